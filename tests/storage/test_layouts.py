"""Each declared layout, on its own sample."""

from datetime import UTC, datetime

import numpy as np
import pytest

from storage.errors import InputError
from storage.formats.beach.positions import read_positions
from storage.formats.beach.shorelines import read_shorelines
from storage.formats.beach.transects import read_transects
from storage.formats.cameras.gcps import GcpOptions, read_horizon, read_survey
from storage.formats.tables.layouts import known_layouts
from storage.formats.tables.options import ReadOptions
from storage.formats.tables.table import read_table
from storage.formats.water.tides import read_tides
from storage.formats.water.wave_records import read_waves
from tests.samples import SAMPLES

UTM, NAN = "EPSG:32618", np.nan
MAY_2021, MAY_2024 = 1_620_950_400, 1_715_644_800  # The 14th, at 00:00 UTC.
POINT = [432510.12, 4004210.45, 3.21]
ZONELESS = ("noaa", "rijkswaterstaat", "campbell", "solinst")


def tides(path, options):
    """The datum, and levels by the minute of the day."""
    found = read_tides(path, options)
    minutes = (found.seconds - (MAY_2024 if found.seconds[0] > 1.7e9 else MAY_2021)) // 60
    return found.datum, dict(zip(minutes[:3].tolist(), found.levels_m.tolist(), strict=False))


def waves(path, options):
    """The minute of the day, the height, the period, the direction and the period's kind."""
    return [[row[0] % 86_400 // 60, *row[1:]] for row in read_waves(path, options).tolist()]


def positions(path, options):
    time = datetime(2021, 5, 14, tzinfo=UTC) if "cco" in path.name else None
    found = read_positions(path, options, any_zone=True, time=time)
    day = str(found.seconds[0].astype("M8[s]"))[:10]
    return found.transect[0], day, found.position_m[:3].tolist(), found.are_profiles


def lines(path, options):
    line = read_shorelines(path, UTM, options=options)[0]
    values = (
        round(float(line.vertices[name][0]), 3) for name in ("water_level_m", "uncertainty_m")
    )
    return f"{line.time:%F %R}", line.source, len(line.parts), *values


def transects(path, options):
    found, ways = read_transects(path, UTM, options=options)
    return [each.name for each in found], ways.tolist()


def gcps(path, options):
    found = read_survey(path, 0, options, GcpOptions(z_m=3.21))
    return found.names, found.crs, [*found.world[0], *found.pixels[0]]


def pixels(path, options):
    return read_horizon(path, 0, options).tolist()


RIGHT = {
    "waves_export.csv": [[0, 1.2, 5.5, 90, 1]],
    "positions_export.csv": ("A", "2021-05-14", [80], False),
    "lines_export.geojson": ("2021-05-14 00:00", "camera", 1, NAN, NAN),
    "tide_noaa_predictions.json": ("", {0: 1.24, 6: 1.271}),
    "tide_noaa.json": ("", {0: 1.24, 6: 1.271}),
    "tide_noaa_api_feet.csv": ("", {0: 4.068, 6: 4.17}),
    "tide_bodc.txt": ("CD", {0: 1.24, 45: 1.33}),
    "tide_uhslc_legacy.dat": ("", {210: 1.24, 990: 1.61}),
    "tide_uhslc_erddap.csv": ("", {0: 1.24, 60: 1.61}),
    "tide_gesla.txt": ("CD", {0: 1.24, 60: 1.61, 240: 1.33}),
    "tide_gesla_erddap.csv": ("", {0: 1.24}),
    "tide_cco_flag8.txt": ("ODN", {0: 0.41, 30: 0.72}),
    "waves_cco_flags.txt": [
        [0, 1.2, 8.3, 210, 0],
        [120, 1.25, NAN, NAN, 0],
        [180, 1.3, 8.7, NAN, 0],
        [240, 1.35, 8.9, 213, 0],
        [300, 1.4, 9.1, 214, 0],
    ],
    "profiles_cco.txt": ("_6a00001", "2021-05-14", [0, 10, 30], True),
    "tide_open_meteo.csv": ("MSL", {240: 0.31, 300: 0.12, 360: -0.17}),
    "tide_open_meteo.json": ("MSL", {240: 0.31, 300: 0.12, 360: -0.17}),
    "waves_spotter.json": [[10, 1.12, 9.3, 101.5, 0], [70, 1.26, 10.2, 101.5, 0]],
    "waves_spotter_card.csv": [[10, 1.12, 9.3, 101.5, 0], [70, 1.26, 10.2, 101.5, 0]],
    "tide_cwa.json": ("", {-60: 0.64, 0: 0.38}),
    "tide_cwa_forecast.json": ("TWVD2001", {0: 0.64, 360: -0.12}),
    "tide_odv.txt": ("", {0: 1.24, 15: 1.31, 30: 1.38}),
    "tide_copernicus_long.csv": ("", {0: 1.24, 60: 1.61}),
    "tide_qartod.csv": ("NAVD88", {0: 1.24}),
    "tide_erddap.json": ("", {0: 1.24}),
    "tide_ioc.json": ("", {0: 1.24, 1: 1.25}),
    "tide_ioc.txt": ("", {0: 4.112, 1: 4.118, 2: 4.121}),
    "tide_jma.txt": ("", {-540: 1, -480: 1.05, -420: 1.1}),
    "tide_usgs.rdb": ("", {240: 1.2405, 255: 1.2832}),
    "waves_ndbc_realtime.txt": [[110, 1.4, 9, 285, 0]],
    "waves_meds.csv": [[20, 1.2, 9.1, NAN, 0]],
    "tide_bom.csv": ("", {0: 1.24}),
    "tide_refmar.txt": ("zero_hydrographique", {0: 1.24, 60: 1.61, 120: 2.42}),
    "tide_rijkswaterstaat.csv": ("NAP", {1270: -0.12, 1280: -0.04}),
    "tide_smhi.csv": ("", {0: 0.04, 60: 0.06}),
    "tide_campbell.dat": ("", {0: 1.24}),
    "tide_solinst.csv": ("", {0: 1.24, 10: 1.31}),
    "lines_water_edge.geojson": ("2020-02-03 15:40", "coastguard", 1, 0.8, NAN),
    "lines_coastsat_joined.geojson": ("2020-02-03 15:40", "coastsat", 2, NAN, NAN),
    "positions_numbered_transects.csv": ("1", "2001-03-04", [100.5, 80.25, 60.75], False),
    "transects_coastseg_config.geojson": (["t1", "t2"], [0, 0]),
    "lines_ambur_accuracy.geojson": ("1931-06-15 00:00", "", 1, NAN, 12.5),
    "lines_month_year.geojson": ("1995-03-15 00:00", "", 1, NAN, 12),
    "lines_two_uncertainties.geojson": ("1980-07-15 00:00", "", 2, NAN, 2),
    "positions_dsas_intersects.csv": ("1", "1980-07-15", [-90.5, -100.5, -110.5], False),
    "transects_offshore.geojson": (["1"], [-1]),
    "positions_dea.csv": ("r3x", "1990-07-01", [-20, 90, 0], False),
    "lines_year_field.geojson": ("2001-07-01 00:00", "", 1, NAN, NAN),
    "profiles_frf.csv": ("62", "2021-05-14", [80, 100, 120], True),
    "gcp_metashape.txt": (("target 1", "target 2"), UTM, [*POINT, NAN, NAN]),
    "gcp_qgis.points": (("1",), None, [*POINT, 100, 200]),
    "gcp_odm.txt": (("A", "B"), UTM, [*POINT, 100, 200]),
    "gcp_odm_unpicked.txt": (("A", "B"), UTM, [*POINT, NAN, NAN]),
    "gcp_uclick.txt": (("A",), None, [*POINT, NAN, NAN]),
    "gcp_ucalib.txt": (("1",), None, [*POINT, 100, 200]),
    "horizon_ucalib.txt": [[29.1, 156.9], [637.2, 132.2]],
}


@pytest.mark.parametrize("layout", known_layouts(), ids=lambda layout: layout.sample)
def test_a_layout_is_recognised_and_read(layout):
    path, prefix = SAMPLES / layout.sample, layout.sample.partition("_")[0]
    assert layout.text or layout.titles
    if layout.refusal:
        with pytest.raises(InputError, match=layout.refusal):
            read_table(path, kind=layout.kinds[0])
        return
    zone = "UTC" if any(name in path.name for name in ZONELESS) else None
    options = ReadOptions(
        zone, columns=(("level", "rad"),) * (path.name == "tide_ioc.txt")
    ).noting()
    read = globals()[prefix if prefix in layout.kinds else layout.kinds[0]]
    np.testing.assert_equal(read(path, options), RIGHT[layout.sample])
    assert options.reading.facts["Layout"].value == layout.name
