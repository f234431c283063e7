"""Site models to and from their files."""

from pathlib import Path
from typing import cast

from station.folder import Station
from station.shoreline.methods import Method
from station.shoreline.teaching import features
from station.shoreline.teaching.line_model import LineModel
from station.shoreline.teaching.offset_prior import REACH, OffsetPrior
from station.shoreline.teaching.site_model import SiteModel
from station.shoreline.witnesses.error_model import TERMS, ErrorModel
from storage.errors import InputError
from storage.formats.imagery.site_model import ModelFile, read_model_file, write_model_file

STATION_MODEL = "site-model.json"
TEACHABLE = ("default", "colour")
_SIZES = (features.COUNT, features.TRAITS, features.ANCHORS, 2 * REACH + 1)
_SUMS, _LIMITS = ("size", "gross"), ("most_chance", "uncertainty_per_error")
_NUMBERS = (*(f"{part}_{term}" for part in _SUMS for term in TERMS), *_LIMITS)


def read_model(path: Path, method: str) -> SiteModel:
    """A model that was taught on this method; any other is refused."""
    model = _read(path)
    if method not in TEACHABLE:
        raise InputError(f"the {method} method takes no site model; leave one of them out", path)
    if model.method != method:
        raise InputError(
            f"this model was taught on the {model.method} method; give --method {model.method}, "
            f"or teach it again on the {method} method",
            path,
        )
    return model


def station_model(station: Station) -> SiteModel | None:
    """The station's model, unless it has none or it was taught on another method."""
    path, method = station.root / STATION_MODEL, station.config.shoreline.method
    model = _read(path) if method in TEACHABLE and path.exists() else None
    return model if model and model.method == method else None


def unused_model_warning(station: Station) -> str | None:
    method = station.config.shoreline.method
    if not (station.root / STATION_MODEL).exists() or station_model(station):
        return None
    return (
        f"{STATION_MODEL} was not taught on the {method} method, and is not used. Teach again with "
        "`strandline shoreline teach`, or change shoreline.method back"
    )


def write_model(path: Path, model: SiteModel, taught_by: list[str]) -> None:
    line, errors = {}, {}
    if model.line:
        line = {name: getattr(model.line, name) for name in ("weights", "biases", "votes")}
        line |= vars(model.line.prior)
    if model.errors:
        own = vars(model.errors)
        errors = {f"{part}_{term}": own[part][term] for part in _SUMS for term in TERMS}
        errors |= {name: own[name] for name in _LIMITS}
    write_model_file(path, ModelFile(model.method, line, errors), taught_by)


def _read(path: Path) -> SiteModel:
    file, line, errors = read_model_file(path, _SIZES, _NUMBERS), None, None
    # An earlier release also wrote models that had learnt nothing, with no offsets.
    if file.line and file.line["shares"].any():
        prior = OffsetPrior(file.line["traits"], file.line["shares"])
        line = LineModel(file.line["weights"], file.line["biases"], file.line["votes"], prior)
    if file.errors:
        if min(file.errors[name] for name in _LIMITS) <= 0:
            raise InputError("this is not a site model; make one with `shoreline teach`", path)
        size, gross = ({term: file.errors[f"{part}_{term}"] for term in TERMS} for part in _SUMS)
        errors = ErrorModel(size, gross, *(file.errors[name] for name in _LIMITS))
    return SiteModel(cast(Method, file.method), line, errors)
