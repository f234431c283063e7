"""Bars, the intertidal map and crest speeds, each beside a survey."""

import numpy as np
from scipy.interpolate import LinearNDInterpolator

from station.jobs.morphology import surf_history
from station.jobs.process.intertidal import intertidal_map
from station.morphology.shoaling import to_world
from tests.station.morphology.swell import wavenumber

CASTELLDEFELS_LEVEL_M = 0.183
SURVEYED_FROM_Y_M = 575


def _bed(path):
    survey = np.loadtxt(path, delimiter=",", skiprows=1)
    return LinearNDInterpolator(survey[:, :2], survey[:, 2])


def duck_intertidal(field, station):
    found, summary = intertidal_map(station)
    x, y = np.meshgrid(found.across_m, found.along_m)
    error = found.elevation_m - _bed(field / "duck" / "survey-2015-10-14.csv")(x, y)
    known = np.isfinite(error) & (y >= SURVEYED_FROM_Y_M)
    return {
        "lines": summary.lines,
        "profiles_mapped": float(known.any(axis=1).sum() * station.grid.cell_m / 425),
        "bias_m": float(error[known].mean()),
        "deviation_m": float(error[known].std()),
        "stated_error_m": float(np.median(found.uncertainty_m[known])),
        "within_two_errors": float(np.mean((abs(error) < 2 * found.uncertainty_m)[known])),
        "slope": float(np.nanmedian(found.slope[known.any(axis=1)])),
    }


def duck_bars(field, station):
    """Against the surveyed crest: the highest bed seaward of a trough at least 0.2 m deeper."""
    found = surf_history.bar_map(station)
    across = np.arange(100.0, 320)
    bed = _bed(field / "duck" / "survey-2015-10-14.csv")(across, found.alongshore_m[:, None])
    relief = np.nan_to_num(bed - np.fmin.accumulate(bed, axis=1))
    barred = (relief.max(axis=1) >= 0.2) & (found.alongshore_m >= SURVEYED_FROM_Y_M)
    error = (found.cross_shore_m - across[relief.argmax(axis=1)])[:, barred]
    return {
        "found": float(np.isfinite(error).mean()),
        "bias_m": float(np.nanmean(error)),
        "deviation_m": float(np.nanstd(error)),
        "median_error_m": float(np.nanmedian(abs(error))),
    }


def castelldefels_speeds(field, shoaling):
    """Against linear theory at the surveyed depth and the measured period."""
    known = np.isfinite(shoaling.speed_map[..., 0])
    points = to_world(shoaling.cell_matrix, np.argwhere(known)[:, ::-1])
    depth = CASTELLDEFELS_LEVEL_M - _bed(field / "castelldefels" / "survey.csv")(points)
    wet = depth > 0.3
    speed, stated = shoaling.speed_map[known][wet].T
    expected = 2 * np.pi / shoaling.period_s / wavenumber(shoaling.period_s, depth[wet])
    return {
        "cells": len(speed),
        "bias_ms": float(np.mean(speed - expected)),
        "rms_ms": float(np.sqrt(np.mean((speed - expected) ** 2))),
        "rms_of_one_speed_ms": float(expected.std()),
        "within_two_errors": float(np.mean(abs(speed - expected) < 2 * stated)),
    }
