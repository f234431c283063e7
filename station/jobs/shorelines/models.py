"""Site models to and from their files."""

from pathlib import Path

from station.shoreline.detector import features
from station.shoreline.detector.site_model import SiteModel
from storage.formats.site_model import ModelFile, read_model_file, write_model_file

STATION_MODEL = "site-model.json"


def read_model(path: Path) -> SiteModel:
    file = read_model_file(path, features.VERSION, features.COUNT)
    return SiteModel(file.weights, file.biases, file.votes, file.lights)


def write_model(path: Path, model: SiteModel, taught_by: list[str]) -> None:
    file = ModelFile(model.weights, model.biases, model.votes, model.lights)
    write_model_file(path, file, features.VERSION, taught_by)
