"""Site models to and from their files."""

from pathlib import Path

from station.shoreline.detector import features
from station.shoreline.detector.habits import REACH, Habits
from station.shoreline.detector.site_model import SiteModel
from storage.formats.site_model import ModelFile, read_model_file, write_model_file

STATION_MODEL = "site-model.json"
_SIZES = (features.COUNT, features.TRAITS, features.ANCHORS, 2 * REACH + 1)


def read_model(path: Path) -> SiteModel:
    file = read_model_file(path, features.VERSION, _SIZES)
    return SiteModel(file.weights, file.biases, file.votes, Habits(file.traits, file.shares))


def write_model(path: Path, model: SiteModel, taught_by: list[str]) -> None:
    file = ModelFile(
        model.weights, model.biases, model.votes, model.habits.traits, model.habits.shares
    )
    write_model_file(path, file, features.VERSION, taught_by)
