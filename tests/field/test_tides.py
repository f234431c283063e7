"""Gauge files as the agencies publish them."""

import numpy as np
import pytest

from station.tide.records import TideRecord
from storage.formats.water.tides import read_tides
from storage.times import from_seconds, iso


@pytest.mark.parametrize(
    ("name", "first", "level_m"),
    [
        ("1946ABE.txt", "1946-01-01T00:00:00Z", 3.6329),
        ("490-01-JAN-2003_slev.csv", "2003-01-01T05:00:00Z", 0.57),
        ("CO-OPS_8720218_wl.csv", "2019-08-15T00:00:00Z", 0.751),
        ("coastsat_NARRA_tides_jan2024.csv", "2024-01-01T00:00:00Z", 0.4889),
        ("h275a96.dat", "1996-01-01T00:00:00Z", 1.0),
    ],
)
def test_each_agency_is_read_with_no_options(field, name, first, level_m):
    tides = read_tides(field / "tides" / name)
    assert (iso(from_seconds(tides.seconds[0])), tides.levels_m[0]) == (first, level_m)
    # No tide here reaches 6 m, so a wrong unit or a null code would show.
    assert len(tides.seconds) > 2900
    assert np.ptp(tides.levels_m) < 6


def test_a_month_cut_from_halifax_is_predicted_to_within_its_weather(field):
    tides = read_tides(field / "tides" / "h275a96.dat")
    cut = np.arange(len(tides.seconds)) // 720 == 6
    record = TideRecord(tides.seconds[~cut], tides.levels_m[~cut], 3 * 3600, 44.7)
    errors = [record.at(second).level_m for second in tides.seconds[cut]] - tides.levels_m[cut]
    print(f"{np.sqrt(np.mean(errors**2)):.3f} m RMS")  # noqa: T201
    assert np.sqrt(np.mean(errors**2)) < 0.12
