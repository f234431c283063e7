from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.folder import Station
from station.jobs.water import wave_record
from station.tide.records import TideRecord, wave_lift_m
from storage.errors import InputError
from storage.formats.tables.table import ReadOptions
from storage.formats.water.tides import read_tides
from storage.formats.water.wave_records import read_waves
from storage.times import from_seconds, iso
from tests import stations
from tests.commands import exported, run
from tests.stations import NOON

START = datetime(2024, 3, 1, tzinfo=UTC).timestamp()


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "record.csv"
    path.write_bytes(text.encode(encoding))
    return path


@given(
    st.lists(st.integers(-3000, 3000), min_size=2, max_size=20),
    st.sampled_from([("m", 1000), ("cm", 10), ("mm", 1), ("ft", 304.8)]),
    st.sampled_from(["Level ({})", "tide_{}", "潮位({})"]),
)
def test_any_unit_in_the_header_gives_metres(tmp_path_factory, millimetres, unit, title):
    rows = (
        f"{iso(from_seconds(START + 600 * n))},{mm / unit[1]:.5f}\n"
        for n, mm in enumerate(millimetres)
    )
    path = written(tmp_path_factory.mktemp("t"), f"time,{title.format(unit[0])}\n{''.join(rows)}")
    # The file holds five decimals of its own unit.
    assert read_tides(path).levels_m == pytest.approx(np.array(millimetres) / 1000, abs=1e-4)


def test_a_taiwanese_file_in_big5(tmp_path):
    text = "高雄潮位站\n觀測時間,潮位(公分)\n2024/03/01 08:00,99\n"
    text += "2024/03/01 09:00,-9999\n2024/03/01 10:00,42\n"
    tides = read_tides(written(tmp_path, text, "big5"), ReadOptions("Asia/Taipei"))
    assert (tides.seconds.tolist(), tides.levels_m.tolist()) == (
        [START, START + 7200],
        [0.99, 0.42],
    )


def test_centimetres_with_no_unit_are_refused(tmp_path):
    path = written(tmp_path, "time,level\n2024-03-01T00:00Z,12\n2024-03-01T01:00Z,85\n")
    with pytest.raises(InputError, match=r"line 3.*--units"):
        read_tides(path)
    assert read_tides(path, ReadOptions(units="cm")).levels_m.tolist() == [0.12, 0.85]


def test_a_buoy_file_with_split_times_and_null_codes(tmp_path):
    text = (
        "#YY  MM DD hh mm WDIR WVHT   DPD MWD\n#yr  mo dy hr mn degT    m   sec degT\n"
        "2024 03 01 00 00  120  1.50  9.1 100\n2024 03 01 00 30  120 99.00 99.0 999\n"
        "2024 03 01 01 00  120  1.70 99.0 999\n"
    )
    rows = read_waves(written(tmp_path, text), ReadOptions("UTC"))
    np.testing.assert_equal(
        rows[:, :4], [[START, 1.5, 9.1, 100], [START + 3600, 1.7, np.nan, np.nan]]
    )


def test_a_prediction_never_replaces_a_verified_level(tmp_path):
    folder = stations.build(tmp_path / "s")
    for title, level in (("Preliminary", 0.1), ("Verified", 0.2), ("Predicted", 0.3)):
        path = written(tmp_path, f"time,{title} (m)\n2024-03-01T00:00Z,{level}\n")
        run("-C", folder, "import", "tides", path, "--datum-offset", "-1")
    (row,) = exported(folder, "tides")
    assert (row["water_level_m"], row["grade"]) == ("-0.8", "verified")


def test_an_import_says_how_many_stored_values_it_changes(tmp_path):
    folder = stations.build(tmp_path / "s")
    for what, title in (("tides", "level"), ("waves", "Hs")):
        rows = f"time,{title}\n2024-03-01T00:00Z,1\n2024-03-01T01:00Z,"
        run("-C", folder, "import", what, written(tmp_path, f"{rows}2\n"))
        later = written(tmp_path, f"{rows}1.5\n2024-03-01T02:00Z,1\n")
        said = run("-C", folder, "import", what, later).out
        assert "2 new or changed. It changed 1 stored value." in said


def test_a_mean_period_is_kept_and_used_as_the_peak_period_that_it_implies(tmp_path):
    folder, out = stations.build(tmp_path / "s"), tmp_path / "w.csv"
    run("-C", folder, "import", "waves", written(tmp_path, "time,Hs,Tz\n2024-03-01T00:00Z,1,6\n"))
    run("-C", folder, "export", "waves", "--out", out)
    assert out.read_text("utf-8-sig").split()[1].endswith(",6.0,,zero_crossing,7.74")
    assert "0 new" in run("-C", folder, "import", "waves", out).out
    with Station(folder) as station:
        assert wave_record(station).at(START) == pytest.approx((1, 7.74))


def test_short_gaps_are_interpolated_and_long_ones_predicted():
    def tide(seconds):
        return (
            1
            + np.cos(seconds / 3600 / 12.4206 * 2 * np.pi)
            + 0.3 * np.cos(seconds / 43200 * 2 * np.pi)
        )

    seconds = START + 3600 * np.arange(24 * 40)
    record, later = TideRecord(seconds, tide(seconds), 3 * 3600, 22.6), seconds[-1] + 500_000
    assert record.at(START + 1800).basis == "interpolated"
    assert record.at(later).basis == "predicted"
    # Forty days resolve these two constituents, but nodal corrections are applied to them.
    assert record.at(later).level_m == pytest.approx(tide(later), abs=0.02)
    assert TideRecord(seconds[:100], tide(seconds[:100]), 3 * 3600, 22.6).at(later).level_m is None


def test_set_up_raises_the_level_of_a_line(tmp_path):
    folder = stations.build(tmp_path / "s", '[tide]\nwave_lift = "setup"\n[history]\nslope = 0.1\n')
    time = iso(from_seconds(NOON))
    run("-C", folder, "import", "tides", written(tmp_path, f"time,level\n{time},0.5\n"))
    run("-C", folder, "import", "waves", written(tmp_path, f"time,Hs (m),Tp (s)\n{time},2,10\n"))
    run("-C", folder, "ingest", stations.save(tmp_path / "in", stations.picture()))
    run("-C", folder, "process")
    # Stockdon's formulas by hand, to the millimetre that levels are stored to.
    assert float(exported(folder, "positions")[0]["water_level_m"]) == pytest.approx(
        1.118, abs=2e-3
    )
    assert wave_lift_m(2, 10, 0.1, run_up=True) == pytest.approx(1.634, abs=2e-3)
