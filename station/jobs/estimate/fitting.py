"""Fitting each transect's model, or taking the stored fit where its record is unchanged."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import astuple
from hashlib import sha1

import numpy as np

from station.history.estimate import Estimate
from station.history.model import LONG_DAYS, Events, Parameters, Problem, fit, weigh
from station.history.record import Record
from station.history.smoother import Tails
from station.jobs.progress import Progress, no_progress
from storage.fits import Fit

# Raise it when the same record would give another fit.
_VERSION = 2
# A long record has its parameters fitted anew only once in so many days.
_REFIT_DAYS = 32


def fit_transects(
    records: Mapping[str, Record],
    events: Events,
    stored: Mapping[str, Fit],
    progress: Progress = no_progress,
) -> tuple[dict[str, Estimate], dict[str, Fit]]:
    """The estimates, and the fits that differ from the stored ones."""
    estimates, changed = {}, {}
    for done, (name, record) in enumerate(records.items(), start=1):
        problem, known = Problem(record, events), stored.get(name)
        key = _digest(record, events)
        if known is None or known.tails_key != key:
            changed[name] = known = _refit(name, problem, key, known)
            progress("Estimate", done, len(records))
        tails = np.frombuffer(zlib.decompress(known.tails)).reshape(2, 1, -1)
        estimates[name] = Estimate(problem, _parameters(known.parameters), Tails(*tails))
    return estimates, changed


def _refit(name: str, problem: Problem, key: str, known: Fit | None) -> Fit:
    settled = _settled(name, problem)
    parameters_key = _digest(settled.record, settled.events)
    if known and known.parameters_key == parameters_key:
        parameters = known.parameters
    else:
        parameters = json.dumps(astuple(fit(settled)))
    tails = weigh(problem, _parameters(parameters))
    packed = zlib.compress(tails.wild.tobytes() + tails.jumps.tobytes(), 1)
    return Fit(parameters_key, parameters, key, packed)


def _settled(name: str, problem: Problem) -> Problem:
    """What the parameters are fitted to: a long record lacks its events and last few weeks.

    The cut depends on the record alone, so the order in which lines arrived changes nothing. It
    falls on a different day for each transect, so that no one round refits them all.
    """
    record = problem.record
    if len(record.time) <= LONG_DAYS:
        return problem
    long = np.bincount(record.source) > LONG_DAYS
    cut = record.day[-1] - (record.day[-1] + zlib.crc32(name.encode()) % _REFIT_DAYS) % _REFIT_DAYS
    return Problem(record.only(~long[record.source] | (record.day < cut)))


def _parameters(text: str) -> Parameters:
    memory_days, wander_m, season_m, noise_m = json.loads(text)
    return Parameters(memory_days, wander_m, season_m, tuple(noise_m))


def _digest(record: Record, events: Events = ()) -> str:
    digest = sha1(repr((_VERSION, record.sources, record.corrected, events)).encode())
    for values in record.arrays.values():
        digest.update(np.ascontiguousarray(values).data)
    return digest.hexdigest()
