"""Site models to and from their files."""

from pathlib import Path

from station.shoreline.detector import features
from station.shoreline.detector.offset_prior import REACH, OffsetPrior
from station.shoreline.detector.site_model import SiteModel
from storage.errors import InputError
from storage.formats.imagery.site_model import ModelFile, read_model_file, write_model_file

STATION_MODEL = "site-model.json"
TEACHABLE = ("default", "colour")
_SIZES = (features.COUNT, features.TRAITS, features.ANCHORS, 2 * REACH + 1)


def read_model(path: Path, method: str = "default") -> SiteModel:
    file = read_model_file(path, _SIZES)
    if method not in TEACHABLE:
        raise InputError(f"the {method} method takes no site model; leave one of them out", path)
    if method == "colour" and file.version != 1:
        raise InputError(
            "this model was taught on the default method; use that, or teach it again on colour",
            path,
        )
    prior = OffsetPrior(file.traits, file.shares)
    return SiteModel(file.weights, file.biases, file.votes, prior, on_colour=file.version == 1)


def write_model(path: Path, model: SiteModel, taught_by: list[str]) -> None:
    prior, version = model.prior, 1 if model.on_colour else 2
    file = ModelFile(model.weights, model.biases, model.votes, prior.traits, prior.shares, version)
    write_model_file(path, file, taught_by)
