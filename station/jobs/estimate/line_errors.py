"""Giving each new line the errors of its water level, from which its positions' errors follow."""

import numpy as np

from station.folder import Station
from station.history.record import is_survey
from station.tide import errors
from station.tide.records import END_TOLERANCE_S, TideRecord, WaveRecord
from storage import line_errors, water_levels
from storage.times import ALL_TIME, Span, from_seconds


def update_line_errors(station: Station) -> None:
    db, gap_s = station.db, station.config.tide.max_gap_s
    if not (lines := line_errors.pending(db)):
        return
    reach_s = max(gap_s, END_TOLERANCE_S)
    span = Span(from_seconds(lines[0].time - reach_s), from_seconds(lines[-1].time + reach_s))
    level_m = errors.gauge_errors_m(_tides(station, span), np.array([line.time for line in lines]))
    level_m[[not line.gauged for line in lines]] = errors.GIVEN_LEVEL_M
    if np.isnan(level_m).any():
        level_m[np.isnan(level_m)] = errors.prediction_error_m(_tides(station, ALL_TIME))
    waves, rows = WaveRecord(water_levels.waves(db, span), gap_s), []
    for line, error_m in zip(lines, level_m.round(2).tolist(), strict=True):
        scale_m = 0 if is_survey(line.source) else errors.wave_scale_m(waves.at(line.time))
        snapshot = not (line.averaged or line.source == "radar")
        rows.append((line.id, error_m, round(scale_m, 1), snapshot))
    line_errors.save(db, rows)


def _tides(station: Station, span: Span) -> TideRecord:
    seconds, levels, grades = water_levels.series(station.db, span)
    return TideRecord(seconds, levels, station.config.tide.max_gap_s, forecast=grades == 0)
