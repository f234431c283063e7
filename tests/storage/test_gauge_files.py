import json

import netCDF4
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from storage.errors import InputError
from storage.formats.tables.cells import Cells
from storage.formats.tables.table import ReadOptions
from storage.formats.water.tides import read_tides
from storage.formats.water.wave_records import read_waves
from storage.water_levels import GRADES
from tests.samples import sample

DAY = 1_620_950_400  # 2021-05-14T00:00Z
UTC = {"timezone": "UTC"}
A, B, C = (f"2021-05-14T0{hour}:00Z" for hour in range(3))
NAIVE = "time,level\n2021-05-14 10:00,1\n"


def tides(folder, given, **options):
    """Levels by minutes since the day began, to the millimetre."""
    found = read_tides(sample(folder, given), ReadOptions(**options))
    return dict(zip(((found.seconds - DAY) // 60).tolist(), found.levels_m.round(3), strict=True))


def reading(folder, given, **options):
    noting = ReadOptions(**options).noting()
    read_tides(sample(folder, given), noting)
    return noting.reading


@pytest.mark.parametrize(
    ("given", "options", "expected"),
    [
        ("tide_cf.nc", {}, {0: 1.24, 120: 1.52}),
        ("tide_copernicus_long.csv", {}, {0: 1.24, 60: 1.61}),
        ("tide_gesla.txt", {}, {0: 1.24, 60: 1.61, 240: 1.33}),
        ("tide_hobo.csv", {}, {240: 0.912, 246: 0.931}),
        ("tide_ioc.txt", {"columns": (("level", "rad"),)}, {0: 4.112, 1: 4.118, 2: 4.121}),
        ("tide_linz.csv", UTC, {0: 5.251, 1: 5.257, 2: 5.263}),
        ("tide_minute_column.csv", {}, {0: 1.24, 30: 1.3, 60: 1.41}),
        ("tide_noaa.json", UTC, {0: 1.24, 6: 1.271}),
        ("tide_noaa_api_feet.csv", UTC | {"units": "ft"}, {0: 1.24, 6: 1.271}),
        ("tide_predicted_observed.csv", {}, {0: 1.74, 60: 2.06}),
        ("tide_puertos.csv", {}, {0: 0.24, 60: 0.28}),
        ("tide_refmar.txt", {}, {0: 1.24, 60: 1.61, 120: 2.42}),
        ("tide_rijkswaterstaat.csv", {"timezone": "CET"}, {1150: -0.12, 1160: -0.04}),
        ("tide_slev_qc.csv", {}, {0: 1.24, 120: 1.52}),
        ("tide_two_stations.csv", UTC | {"where": (("site", "Southport"),)}, {0: 4.82, 10: 4.95}),
        ("tide_uhslc.csv", UTC | {"units": "mm"}, {0: 1.24, 60: 1.61, 180: 1.52}),
        ("tide_unit_column.csv", {}, {0: 0.12, 60: 0.17, 120: -0.08}),
        ("tide_units_note.csv", {}, {0: 1.24, 60: 1.61}),
        ("tide_usgs.rdb", {}, {240: 1.24, 255: 1.283}),
        ("tide_zone_column.csv", {"timezone": "Australia/Brisbane"}, {600: 1.24, 660: 1.61}),
        # ERDDAP's names and units, whose `quality` at UHSLC is no verdict.
        (f"sea_level,time,uhslc_id,quality\nmillimeters,UTC,,\n1240,{A},57,4\n", {}, {0: 1.24}),
        (
            '"TOA5","beach","CR1000"\n"TIMESTAMP","RECORD","BattV","Level"\n"TS","RN","Volts","cm"\n'
            '"","","Min","Avg"\n"2021-05-14 00:00:00",0,12.9,124\n'
            '"2021-05-14 00:10:00",1,12.8,"NAN"\n',
            UTC,
            {0: 1.24},
        ),
        (
            "MEETPUNT_IDENTIFICATIE;GROOTHEID_OMSCHRIJVING;EENHEID_CODE;WAARNEMINGDATUM;"
            "WAARNEMINGTIJD;NUMERIEKEWAARDE;KWALITEITSOORDEEL_CODE;X\n"
            "A;Waterhoogte;cm;14-05-2021;01:00:00;-44;Normale waarde;586550,99\n"
            "A;Waterhoogte;cm;14-05-2021;01:10:00;999999999;Hiaat waarde;586550,99\n",
            {"timezone": "+01:00"},
            {0: -0.44},
        ),
        (f"time,Modelled water level,Measured (m)\n{A},1,1.2\n", {}, {0: 1.2}),
        (f"time,type,level\n{A},observed,1.2\n{A},forecast,1\n", {}, {0: 1.2}),
        ("volts,Epoch Time,level\n4.1,1620950400,1\n", {}, {0: 1}),
        ("datetime,tz_cd,level\n2021-05-13 19:00,EST,1\n2021-05-13 20:00,EST,Eqp\n", {}, {0: 1}),
        ("# FORMAT VERSION 5\n# TIME ZONE HOURS 1\n2021/05/14 01:00:00 1.2 1 1\n", {}, {0: 1.2}),
        (f"Time,Tide,Observed,Residual\n{A},1,1.2,0.2\n", {}, {0: 1.2}),
        (f"time,Level (m),Level (ft)\n{A},1,3.28\n", {}, {0: 1}),
        (f"time,Level (kPa),Stage (in)\n{A},11,10\n", {}, {0: 0.254}),
        (f"time,level,level_flag,temp,temp_flag\n{A},1,1,9,4\n{B},2,4,9,1\n", {}, {0: 1}),
        (f"# Flags: 0 = good, 1 = bad\ntime,level,flag\n{A},1,0\n{B},2,1\n", {}, {0: 1}),
        (f"# Missing values are -5\ntime,level\n{A},1\n{B},-5\n{C},-9.99\n", {}, {0: 1}),
        (f"time,level,grade\n{A},1,predicted\n{A},1.2,verified\n", {}, {0: 1.2}),
        (f"time,level\n{A},1\n{B},2\n{A},1\n", {}, {0: 1, 60: 2}),
        (f"time,level\n{A},1\n{B},3\n{A},2\n", {"duplicates": "mean"}, {0: 1.5, 60: 3}),
        (f"time,level\n{A},1\n{B},3\n{A},2\n", {"duplicates": "first"}, {0: 1, 60: 3}),
        (f"time,level\n{A},1\n{B},3\n{A},2\n", {"duplicates": "last"}, {0: 2, 60: 3}),
        ("Date,Hour,Min,Level\n2021-05-14,1,30,1\n2021-05-14,1,45,2\n", UTC, {90: 1, 105: 2}),
        ("Year,Month,Day,Time,Level\n2021,5,14,01:30,1\n", UTC, {90: 1}),
        ("Date,Hour,Level\n2021-05-14,30,1\n2021-05-14,130,2\n", UTC, {30: 1, 90: 2}),
        ("Time (local),Time (UTC),level\n2021-05-14 10:00,2021-05-14 00:00,1\n", {}, {0: 1}),
        (f"time,level\n{A},10 ft\n{B},50 cm\n", {}, {0: 3.048, 60: 0.5}),
        (f"time,level_m\n,m\n{A},1\n", {}, {0: 1}),
        ("time,level\n2021-05-14 10:00 AEST,1\n", {}, {0: 1}),
        ("time,tz,level\n2021-05-13 19:00,EST,1\n", {"timezone": "America/New_York"}, {0: 1}),
        # GESLA on ERDDAP, SMHI's table of units, and NOAA's lined-up titles.
        (f"time,sea_level,flag1,flag2\n{A},1,1,1\n{B},7,4,1\n{C},3,1,0\n", {}, {0: 1}),
        (
            f"Parameternamn;Enhet\nHavsvattenstånd;cm\n\nTid;Havsvattenstånd;Kvalitet\n{A};4;G\n",
            {},
            {0: 0.04},
        ),
        ("Date \t\tDay\tTime\tPred\n2021/05/14\tFri\t01:00 AM\t1\n", UTC, {60: 1}),
        (f"time,z,water_surface_above_mllw\n{A},0,1\n", {}, {0: 1}),
        (f"time,Signal level,Height\n{A},3,1\n", {}, {0: 1}),
        (f"time,waterLevelFeet\n{A},10\n", {}, {0: 3.048}),
        (f"time,Level (NAVD 88 ft)\n{A},10\n", {}, {0: 3.048}),
        (f"time,level\n,ft NAVD88\n{A},10\n", {}, {0: 3.048}),
        (f"time,level\n{A},10\nNote: levels are in feet\n", {}, {0: 3.048}),
        (f"time,level\n{A},10\n# levels are in feet\n", {}, {0: 3.048}),
        (f"time,value,Wind unit,Unit of measure\n{A},10,km,ft\n", {}, {0: 3.048}),
        (f"time,name,level\n{A},High,1\n{B},Low,0\n{C},High,1\n", {}, {0: 1, 60: 0, 120: 1}),
        (f"time,,level,note\n{A},5,1\n", {}, {0: 1}),
        (f"{A},10,ft\n", {}, {0: 3.048}),
        (f'{{"metadata": {{"units": "ft"}}, "data": [{{"t": "{A}", "v": 10}}]}}\n', {}, {0: 3.048}),
        (f"time,level,WL_QC\n{A},1,1\n{B},5,4\n", {}, {0: 1}),
        (f"time,level,status\n{A},1,4\n{B},5,error\n", {}, {0: 1}),
        (f"time,level_cm\n{A},300\n{B},-99\n", {}, {0: 3}),
        (f"time,level_cm\n{A},-70\n{B},-99\n", {}, {0: -0.7, 60: -0.99}),
        (f"# missing_value: 9\ntime,level\n{A},1\n{B},9\n", {}, {0: 1}),
        (f"# Number of missing values: 120\ntime,level_cm\n{A},120\n", {}, {0: 1.2}),
        ("time_utc,timezone,level\n2021-05-14 01:00,Asia/Tokyo,1\n", {}, {60: 1}),
        ("time,GMT offset,level\n2021-05-14 10:00,+10:00,1\n", UTC, {0: 1}),
        ("time,basis,level\n2021-05-14 01:00,UTC,1\n", {"timezone": "+10:00"}, {60: 1}),
        ("Date,Time,AM/PM,Level\n2021-05-14,02:00,PM,1\n", UTC, {840: 1}),
        ("Date,Time,Level\n20210514,003000,1\n", UTC, {30: 1}),
        ("Date,Level,Uhrzeit\n2021-05-14,1,06:30\n", UTC, {390: 1}),
        ("2021,5,14,1,12,1\n", UTC | {"columns": (("level", "5"),), "units": "cm"}, {60: 0.12}),
        (f"a,b,c\n7,{A},1\n", {"columns": (("level", "3"), ("time", "b"))}, {0: 1}),
    ],
)
def test_levels_and_their_times(tmp_path, given, options, expected):
    assert tides(tmp_path, given, **options) == expected


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        ("tide_two_stations.csv", UTC, "Site: northport, southport.*--where Site=northport"),
        ("tide_per_transect.csv", {}, "transect_id: 1, 2.*--where"),
        (f"station,time,level\nx,{A},1\ny,{B},4\nx,{C},1\n", {}, "station: x, y"),
        (f"record_id,time,level\nx,{A},1\ny,{B},4\nx,{C},1\n", {}, "record_id: x, y"),
        (f"AUCT,{A},1\nWLGT,{B},4\nAUCT,{C},1\n", {}, "--where 1=AUCT"),
        (f"LEVEL\nUNIT: kPa\ntime,LEVEL,TEMPERATURE\n{A},10,12\n", {}, "--column level=NAME"),
        (f"time,Level (0.01 m)\n{A},10\n", {}, "0.01 m; give --units"),
        (f"Levels in tenths of feet\ntime,level\n{A},10\n", {}, "tenths of feet; give --units"),
        (f"time,level\n{A},\n", {}, "level is empty"),
        (f"time,level,kind\n{A},1,raw\n{A},1.1,smooth\n", {}, "kind: raw, smooth"),
        (f"time,level\n{A},1\n{A},2\n", {}, "lines 2 and 3.*--duplicates"),
        ("tide_ioc_battery.txt", {}, r"prs\(m\), rad\(m\); .*--column"),
        (f"time,bat(V)\n{A},12.9\n", {}, "--column level=NAME"),
        (f"time,variable,value\n{A},TEMP,13\n", {}, "variable: TEMP"),
        (
            f"time,variable,v\n{A},SLEV,1\n{B},TEMP,9\n",
            {"columns": (("level", "v"),)},
            "SLEV, TEMP",
        ),
        (f"time,value,unit\n{A},1,m\n{B},13,degC\n", {}, "degC, m.*--where"),
        (f"time,level,qc\n{A},1,4\n", {}, "flag=none"),
        ("tide_cm.csv", {}, "more than any tide.*--units"),
        ("tide_linz.csv", {"columns": (("depth", "3"),)}, "no role 'depth'"),
        ("tide_slev_qc.csv", {"columns": (("level", "WL"),)}, "SLEV_QC"),
        ("tide_two_stations.csv", {"where": (("Site", "east"),)}, "one of: northport, southport"),
        ("tide_sheet_per_year.xlsx", {"sheet": "2019"}, "one of: 2020, 2021"),
        ('{"error": {"message": "No data was found"}}\n', {}, "No data was found"),
    ],
)
def test_a_refusal_names_the_option_and_the_choices(tmp_path, given, options, cause):
    with pytest.raises(InputError, match=cause):
        tides(tmp_path, given, **options)


@pytest.mark.parametrize(
    ("notes", "hours"),
    [
        ("Time zone: AEST, 10 hours ahead of UTC", 10),
        ("Times are 3.5 hours behind GMT", -3.5),
        ("Time zone: UTC+9.5", 9.5),
        ("Time zone: GMT+05.45", 5.75),
        ("# TIME ZONE HOURS 9.5", 9.5),
        ("Times are local standard time (UTC+10)", 10),
        ("All times are NZST", 12),
        ("Times are in UTC; local time is 10 hours ahead of UTC", 0),
        ("Downloaded 2021-06-01 08:00 AEST\nTime zone: UTC", 0),
        ("Download time 2021-06-01 08:00 UTC\nTimes are local standard time", None),
        ("File creation time (UTC): 1 June 2021", None),
        ("Local time is UTC+10", None),
        ("Times are local, not UTC", None),
        ("To convert times to UTC subtract 10 hours", None),
        ("Time zone: UTC-5 with daylight saving", None),
        ("Time zone: CST", None),
        ("Time zone: Etc/GMT+5", -5),
        ("Time zone: UTC+5h30", 5.5),
        ("Data from 2021-05-14, times in UTC", 0),
        ("Report date: 1 June 2021 (UTC)", None),
        ("Hourly data of 2021, time AEST", 10),
        ("Time zone: GMT/BST", None),
        ("Time zone: Eastern (UTC-5/-4)", None),
        ("Time zone: (UTC-05:00) Eastern Time (US & Canada)", None),
        ("Time zone: (UTC-05:00) Eastern Standard Time", -5),
    ],
)
def test_only_a_statement_about_the_table_s_times_gives_their_zone(tmp_path, notes, hours):
    if hours is None:
        with pytest.raises(InputError, match="--timezone"):
            tides(tmp_path, f"{notes}\n{NAIVE}")
    else:
        assert tides(tmp_path, f"{notes}\n{NAIVE}") == {600 - 60 * hours: 1}


@pytest.mark.parametrize(
    ("notes", "metres"),
    [
        ("Example Inlet water levels in feet above NAVD88", 3.048),
        ("Units: rainfall in mm, water level in inches", 0.254),
        ("Units: rain (mm) level (cm) wind (m/s)", 0.1),
        ("Wave height in feet and tide in centimetres", 0.1),
        ("All heights are in US survey feet", 3.048),
        ("Unit,cm", 0.1),
        ("Recorded in 0.01 m steps", 10),
        ("Units: mm for rainfall and cm for water level", 0.1),
        ("Water Level - Feet", 3.048),
        ("Units: english", 3.048),
        ("Units of rainfall: mm", 10),
        ("Tide gauge at Ft Myers, 30 ft from the pier", 10),
        ("The datum is 3.2 ft below NAVD88", 10),
        ("Sensor height in cm", 10),
        ("Water level accuracy in mm", 10),
        ("Water level from a pressure sensor in cm", 0.1),
        ("Sensor elevation (ft): 12", 10),
        ("Dates are in the form yyyy mm dd", 10),
    ],
)
def test_only_a_statement_about_the_levels_gives_their_unit(tmp_path, notes, metres):
    assert tides(tmp_path, f"{notes}\ntime,level\n{A},10\n{B},10\n") == {0: metres, 60: metres}


def test_a_reading_says_what_was_assumed_and_dropped(tmp_path):
    assert "Unit: metres (assumed" in "".join(reading(tmp_path, "tide_noaa.json", **UTC).lines())
    gesla = reading(tmp_path, "tide_gesla.txt")
    assert (sum(gesla.dropped.values()), gesla.facts["Zone"].origin) == (2, "from the file")
    assert "every level is zero" in reading(tmp_path, "tide_all_zero.csv").warnings[0]
    assert "--units" in reading(tmp_path, f"time,level\n{A},14\n{B},2\n").warnings[0]
    assert "outranks" in reading(tmp_path, "tide_title_feet.csv", units="m").warnings[0]


def test_jma_keeps_japan_s_time(tmp_path):
    found = tides(tmp_path, "tide_jma.txt")
    assert (len(found), found[-540], found[900]) == (48, 1.0, 1.01)


def test_sheets_are_named_or_joined(tmp_path):
    assert "2021" in reading(tmp_path, "tide_sheet_per_year.xlsx").warnings[0]
    assert len(tides(tmp_path, "tide_sheet_per_year.xlsx", sheet="all")) == 4
    book = Workbook()
    for name, level in (("north", 1), ("south", 2)):
        sheet = book.create_sheet(name)
        sheet.append(["time", "level"])
        sheet.append([A, level])
    book.save(tmp_path / "two.xlsx")
    assert tides(tmp_path, str(tmp_path / "two.xlsx"), sheet="South") == {0: 2}
    with pytest.raises(InputError, match="sheet: north, south"):
        tides(tmp_path, str(tmp_path / "two.xlsx"), sheet="all")


def test_json_of_noaa_ioc_and_erddap(tmp_path):
    noaa = {"predictions": [{"t": "2021-05-14 00:00", "v": "1.2"}]}
    found = read_tides(sample(tmp_path, json.dumps(noaa) + "\n"), ReadOptions("UTC"))
    assert GRADES[found.grades[0]] == "predicted"
    rows = (("prs", 2.4), ("bat", 12.9))
    ioc = json.dumps([{"slevel": v, "stime": "2021-05-14 00:00:00", "sensor": s} for s, v in rows])
    with pytest.raises(InputError, match="sensor: prs, bat"):
        tides(tmp_path, f"{ioc}\n")
    assert tides(tmp_path, f"{ioc}\n", where=(("sensor", "prs"),)) == {0: 2.4}
    table = {"columnNames": ["time", "sea_level"], "columnUnits": ["UTC", "mm"], "rows": [[A, 900]]}
    assert tides(tmp_path, json.dumps({"table": table}) + "\n") == {0: 0.9}


def test_netcdf_of_several_stations_with_its_own_flags(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "h.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("record_id", 2)
        file.createDimension("time", 3)
        file.createVariable("record_id", "i2", ("record_id",))[:] = [570, 580]
        time = file.createVariable("time", "f8", ("time",))
        time.units, time[:] = "days since 1800-01-01 00:00:00", 80852 + np.arange(3) / 24 - 1e-7
        level = file.createVariable("sea_level", "i2", ("record_id", "time"), fill_value=-32767)
        level.units, level[:] = "millimeters", [[1240, -32767, 1300], [1, 2, 3]]
        flag = file.createVariable("quality", "i1", ("record_id", "time"))
        flag.flag_values, flag.flag_meanings = [1, 4], "suspect research_quality"
        flag[:] = [[4, 4, 1], [4, 4, 4]]
    with pytest.raises(InputError, match="record_id: 570, 580"):
        tides(tmp_path, str(path))
    assert tides(tmp_path, str(path), where=(("record_id", "570"),)) == {0: 1.24}


@pytest.mark.parametrize("zone", ["AEST", "UTC+10", "+10:00"])
def test_the_zone_in_a_netcdf_clock_counts(tmp_path, zone):
    with netCDF4.Dataset(path := tmp_path / "h.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("time", 1)
        time = file.createVariable("time", "f8", ("time",))
        time.units, time[:] = f"hours since 2021-05-14 10:00:00 {zone}", 1
        file.createVariable("sea_level", "f4", ("time",))[:] = 1
    assert tides(tmp_path, str(path)) == {60: 1}


@pytest.mark.parametrize(
    ("given", "options", "first"),
    [
        ("waves_ndbc_realtime.txt", {}, [6600, 1.4, 9, 285]),
        ("waves_puertos.csv", {}, [0, 1.2, 8.1, np.nan]),
        ("waves_two_sites.csv", UTC | {"where": (("Site", "North Buoy"),)}, [0, 2.1, 9.1, 95]),
        (
            "Date/Time (AEST),Hs (m),Hmax (m),Tz (s),Tp (s),Peak Direction (degrees),SST\n"
            "2021-05-14T10:00,1.1,2,5,9,80,22\n2021-05-14T10:30,-99.9,-99.9,-99.9,-99.9,-99.9,22\n",
            {},
            [0, 1.1, 9, 80],
        ),
        (
            f"time,Wind direction,Swell height (ft),Significant wave height (ft),Mean period\n"
            f"{A},10,2,5,6\n",
            {},
            [0, 1.524, 6, np.nan],
        ),
        (
            f"time,variable,value\n{A},VHM0,1.5\n{A},TEMP,13\n{A},VTPK,9\n{A},VMDR,270\n",
            {},
            [0, 1.5, 9, 270],
        ),
        (f"time,wndDir,waveHs,waveMeanDirection\n{A},100,1,200\n", {}, [0, 1, np.nan, 200]),
        (f"time,Direction,Hs,Wave direction\n{A},100,1,200\n", {}, [0, 1, np.nan, 200]),
        (f"time,hs,Wave direction (towards)\n{A},1,90\n", {}, [0, 1, np.nan, 270]),
    ],
)
def test_sea_states(tmp_path, given, options, first):
    rows = read_waves(sample(tmp_path, given), ReadOptions(**options))
    np.testing.assert_equal(rows[0] - (DAY, 0, 0, 0), first)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.permutations(range(6)), st.permutations(range(3)))
def test_two_buoys_are_never_mixed_whatever_the_order(tmp_path_factory, rows, columns):
    cells = [(f"b{row % 2}", (A, B, C)[row // 2], str(1 + row % 2)) for row in rows]
    lines = [",".join(row[at] for at in columns) for row in [("Boei", "time", "Hs"), *cells]]
    path = sample(tmp_path_factory.getbasetemp(), "\n".join(lines))
    with pytest.raises(InputError, match="--where Boei=b"):
        read_waves(path)
    assert read_waves(path, ReadOptions(where=(("Boei", "b1"),)))[:, 1].tolist() == [2, 2, 2]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.text("a1, \n", max_size=3), max_size=4), min_size=1, max_size=5))
def test_packed_cells_come_back(rows):
    rows, padded = rows * 1000, [tuple([*row, "", "", ""][:3]) for row in rows] * 1000
    cells = Cells(rows, 3)
    assert (list(cells), cells[-1], list(cells.of_column(1))[-1]) == (
        padded,
        padded[-1],
        padded[-1][1],
    )
