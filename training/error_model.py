"""`python -m training.error_model FIELD WORK`: fit the error model of the shipped weights.

It also scores each beach by a model that was fitted without it. That leaves the beach out of the
error model only: the network has been trained on all of these pictures.
"""

import csv
import json
import logging
import sys
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import cast

import cv2
import numpy as np

from station.jobs.shorelines.plan_files import FileOptions, read_plan_view
from station.shoreline.detection import Side, detect
from station.shoreline.network.segmentation import WEIGHTS
from station.shoreline.teaching.lessons import errors_of
from station.shoreline.witnesses.error_model import TERMS, ErrorModel, KnownErrors, fit
from storage.formats.imagery.plan_picture import read_reference_line
from training import stations
from training.published import SPANISH_SEA
from training.scores import Case, scores

# How much each set counts. Cadiz is the only wet flat, and the oblique and aerial lines are loose.
_SHARES = {
    **{"agrelo": 1.0, "cies": 0.5, "cadiz": 2.0},
    **{"manly": 2.0, "timex": 0.7, "aerial": 0.4, "grey": 0.5},
}
# The chance of a gross error at which a vertex on plain sand is doubtful. Most are far below it.
_MOST_CHANCE = 0.28
_STIFFNESS = 0.003
_GREY_EVERY = 4

_log = logging.getLogger("training")


def cases(field: Path, manly_mosaics: Path) -> Iterator[tuple[str, Case]]:
    """Each picture that has a reference for the water's edge, with the name of its set."""
    for site, sea in SPANISH_SEA.items():
        for path in sorted((field / "planviews" / site).glob("*.png")):
            yield site, _case(path, sea)
    for name in ("timex", "aerial"):
        with (field / name / "images.csv").open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                if row["sea_side"] and row.get("simple", "1") == "1":
                    case = _case(field / name / f"{row['stem']}.jpg", cast(Side, row["sea_side"]))
                    yield name, replace(case, oblique=name == "timex")
    # Model-labelled by the colour method, on the pictures where that follows the shore.
    lists = tomllib.loads(Path(__file__).with_name("manly.toml").read_text("utf-8"))
    for stem in lists["followed"]:
        view = read_plan_view(manly_mosaics / f"{stem}.tif", FileOptions("right"))[0]
        yield "manly", Case(view, "right", np.vstack(detect(view, "right", "colour").parts))


def known_errors(sets: Sequence[tuple[str, Case]]) -> Iterator[tuple[str, str, KnownErrors]]:
    """The group that it counts in, its set and its errors: of each picture, and some in grey."""
    for index, (name, case) in enumerate(sets):
        views = {name: case.view}
        if index % _GREY_EVERY == 0:
            grey = cv2.cvtColor(case.view.image, cv2.COLOR_RGB2GRAY)
            views["grey"] = replace(case.view, image=np.dstack([grey] * 3))
        for group, view in views.items():
            if errors := errors_of(view, case.sea, case.line):
                yield group, name, errors


def fitted(known: Sequence[tuple[str, str, KnownErrors]], without: str = "") -> ErrorModel:
    kept = [(group, errors) for group, name, errors in known if name != without]
    vertices = Counter[str]()
    for group, line in kept:
        vertices[group] += len(line.errors)
    shares = [_SHARES[group] * len(line.errors) / vertices[group] for group, line in kept]
    start = ErrorModel(dict.fromkeys(TERMS, 0.0), dict.fromkeys(TERMS, 0.0), _MOST_CHANCE, 1.0)
    return fit([line for _, line in kept], shares, start, _STIFFNESS)


def refit_shipped(field: Path, work: Path) -> None:
    """Write the error model beside the shipped weights, and log the scores."""
    mosaics = work / "mosaics" / "manly"
    if not mosaics.is_dir():
        stations.manly_mosaics(field / "coastsnap", work / "manly", mosaics)
    sets = list(cases(field, mosaics))
    known, by_name = list(known_errors(sets)), defaultdict(list)
    text = json.dumps(asdict(fitted(known)), indent=2) + "\n"
    WEIGHTS.with_suffix(".json").write_text(text, "utf-8")
    for name, case in sets:
        by_name[name].append(case)
    for name, own in by_name.items():
        for label, without in (("left out", name), ("shipped", "")):
            figures = scores(own, fitted(known, without))
            _log.info("%s, %d pictures, %s: %s", name, len(own), label, figures)


def _case(path: Path, sea: Side) -> Case:
    view = read_plan_view(path, FileOptions(sea, follow="water_edge"))[0]
    return Case(view, sea, read_reference_line(path.with_suffix(".reference.csv")))


if __name__ == "__main__":
    if len(sys.argv) != 3 or not Path(sys.argv[1], "planviews").is_dir():
        sys.exit("usage: python -m training.error_model FIELD WORK, where FIELD is the field data")
    logging.basicConfig(format="%(message)s", level=logging.INFO)
    refit_shipped(*(Path(argument).resolve() for argument in sys.argv[1:]))
