"""The Spanish plan views and their score: the share of the reference within 5 px of a line."""

import numpy as np
from scipy.spatial import KDTree

from station.shoreline.detection import PlanView, detect
from station.shoreline.detector.borders import pictured
from station.shoreline.teaching.lessons import example_of
from station.shoreline.teaching.line_training import train
from station.shoreline.teaching.site_model import SiteModel
from storage.formats.imagery.pictures import find_pictures, read_picture
from storage.records import LEAST_CONFIDENCE

SEA = {"agrelo": "left", "cies": "right", "cadiz": "left"}


def load(field, site):
    cases = []
    for path in find_pictures([field / "planviews" / site]):
        image = read_picture(path)
        reference = np.loadtxt(path.with_suffix(".reference.csv"), delimiter=",", skiprows=1)
        cases.append((PlanView(image, pictured(image)), reference))
    return cases


def score(cases, site, method="default", model=None):
    shares = []
    for view, reference in cases:
        parts = detect(view, SEA[site], method, model).parts
        shares.append(np.mean(KDTree(np.vstack(parts)).query(reference)[0] <= 5) if parts else 0)
    return float(np.mean(shares))


def teach(cases, site, seed, method="default"):
    """The model that ten images drawn at random teach, and the other images."""
    cases = [cases[index] for index in np.random.default_rng(seed).permutation(len(cases))]
    examples = [example_of(view, SEA[site], reference, method) for view, reference in cases[:10]]
    return SiteModel(method, train([item for item in examples if item]).model), cases[10:]


def errors_by_flag(cases, site, method="default"):
    """The distances in pixels to the reference of the good vertices, and of the doubtful ones."""
    errors, good = [], []
    for view, reference in cases:
        found = detect(view, SEA[site], method)
        errors.append(KDTree(reference).query(np.vstack(found.parts))[0])
        good.append(found.confidence >= LEAST_CONFIDENCE)
    errors, good = np.concatenate(errors), np.concatenate(good)
    return errors[good], errors[~good]
