"""Made-up records of one transect, which share no code with the model."""

import numpy as np
from scipy.signal import lfilter

from station.history.estimate import Estimate
from station.history.model import Problem, fit, weigh
from station.history.record import Record

FIRST_DAY = 18_262  # 1 January 2020


def wandering(random, days, memory_days=30, wander_m=6, season_m=5):
    """The true position on each day, of a beach with no trend."""
    keeps = np.exp(-1 / memory_days)
    steps = random.normal(0, wander_m * np.sqrt(1 - keeps**2), days)
    steps[0] = random.normal(0, wander_m)
    season = np.sin(2 * np.pi * np.arange(days) / 365.25 + random.uniform(0, 7))
    return 50 + lfilter([1], [1, -keeps], steps) + season_m * season


def record(time, metres, source=0, sources=("camera",), doubtful=False, count=1):
    """Without the positions that are NaN."""
    columns = np.broadcast_arrays(np.asarray(time, float), metres, count, doubtful, source)
    order = np.argsort(columns[0], kind="stable")
    time, metres, *rest = (each[order][np.isfinite(columns[1][order])] for each in columns)
    unstated, raw = np.full(len(time), np.nan), (False,) * len(sources)
    return Record(time.astype(int), time, time, time, metres * 1.0, unstated, *rest, sources, raw)


def fitted(record, events=()):
    parameters = fit(problem := Problem(record, events))
    return Estimate(problem, parameters, weigh(problem, parameters))
