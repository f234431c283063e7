import json

import netCDF4
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from storage.errors import InputError
from storage.formats.tables.table import ReadOptions
from storage.formats.water.tides import read_tides
from storage.formats.water.wave_records import read_waves
from storage.water_levels import GRADES, PERIODS
from tests.samples import sample

DAY = 1_620_950_400  # 2021-05-14T00:00Z
UTC = {"timezone": "UTC"}
GOOD = {"good_flags": ("1",)}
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
        ("tide_units_note.csv", {"units": "m"}, {0: 1.24, 60: 1.61}),
        ("tide_title_feet.csv", {"units": "ft"}, {0: 1.24, 60: 1.609}),
        ("tide_place_named_ft.csv", {}, {0: 1.2, 60: 1.4}),
        ("tide_flag_not_valid.csv", {"good_flags": ("1",)}, {0: 1.2, 120: 1.1}),
        ("tide_year_first.csv", UTC | {"date_order": "ymd"}, {0: 1.2, 1500: 1.3}),
        ("tide_great_lakes.csv", {}, {0: 176.523, 60: 176.541}),
        ("tide_bad_time_on_empty_row.txt", {}, {0: 0.41, 20: 0.61}),
        ("tide_cco_flag8.txt", {"columns": (("level", "Tide_CD"),)}, {0: 2.91, 30: 3.22}),
        (f"time,level,flag\n{A},1,valid\n{B},8,not valid\n{C},2,not checked\n", {}, {0: 1, 120: 2}),
        (f"time,level,flag\n{A},1,1\n{B},,9\n", {}, {0: 1}),
        (f"time,level\n{A},1\n{B},gap\n", {"nulls": ("gap",)}, {0: 1}),
        (
            "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality\n"
            "2021-05-14 00:00,1.2,0.02,3,0,0,0,p\n2021-05-14 00:06,2.5,0.02,1,0,1,1,p\n",
            UTC,
            {0: 1.2},
        ),
        (
            '{"data": [{"t": "2021-05-14 00:00", "v": "1.2", "s": "0", "f": "1,0,0,0", "q": "p"},'
            '{"t": "2021-05-14 00:06", "v": "2.5", "s": "0", "f": "1,0,1,1", "q": "p"}]}\n',
            UTC,
            {0: 1.2},
        ),
        ("tide_usgs.rdb", {}, {240: 1.24, 255: 1.283}),
        ("tide_zone_column.csv", {"timezone": "Australia/Brisbane"}, {600: 1.24, 660: 1.61}),
        # ERDDAP's names and units, whose `quality` at UHSLC is no verdict.
        (f"sea_level,time,uhslc_id,quality\nmillimeters,UTC,,\n1240,{A},57,4\n", {}, {0: 1.24}),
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
        (
            "agency_cd\tsite_no\tdatetime\ttz_cd\t1_62620\n5s\t15s\t20d\t6s\t14n\n"
            "USGS\t1\t2021-05-13 19:00\tEST\t10\nUSGS\t1\t2021-05-13 20:00\tEST\tEqp\n",
            {},
            {0: 3.048},
        ),
        ("# FORMAT VERSION 5\n# TIME ZONE HOURS 1\n2021/05/14 01:00:00 1.2 1 1\n", {}, {0: 1.2}),
        (f"Time,Tide,Observed,Residual\n{A},1,1.2,0.2\n", {}, {0: 1.2}),
        (f"time,Level (m),Level (ft)\n{A},1,3.28\n", {}, {0: 1}),
        (f"time,Level (kPa),Stage (in)\n{A},11,10\n", {}, {0: 0.254}),
        (f"time,level,level_flag,temp,temp_flag\n{A},1,1,9,4\n{B},2,4,9,1\n", GOOD, {0: 1}),
        (f"# Missing value: -5\ntime,level\n{A},1\n{B},-5\n{C},-9.99\n", {}, {0: 1}),
        (f"# Missing values are -5\ntime,level\n{A},1\n{B},-5\n", {"nulls": ("-5",)}, {0: 1}),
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
        # GESLA on ERDDAP, and NOAA's lined-up titles.
        (f"time,sea_level,flag1,flag2\n{A},1,1,1\n{B},7,4,1\n{C},3,1,0\n", {}, {0: 1}),
        ("Date \t\tDay\tTime\tPred\n2021/05/14\tFri\t01:00 AM\t1\n", UTC, {60: 1}),
        (f"time,z,water_surface_above_mllw\n{A},0,1\n", {}, {0: 1}),
        (f"time,Signal level,Height\n{A},3,1\n", {}, {0: 1}),
        (f"time,waterLevelFeet\n{A},10\n", {}, {0: 3.048}),
        (f"time,Level (NAVD 88 ft)\n{A},10\n", {}, {0: 3.048}),
        (f"time,level\n,ft NAVD88\n{A},10\n", {}, {0: 3.048}),
        (f"time,value,Wind unit,Unit of measure\n{A},10,km,ft\n", {}, {0: 3.048}),
        (f"time,name,level\n{A},High,1\n{B},Low,0\n{C},High,1\n", {}, {0: 1, 60: 0, 120: 1}),
        (f"time,,level,note\n{A},5,1\n", {}, {0: 1}),
        (f"{A},10,ft\n", {}, {0: 3.048}),
        (f'{{"metadata": {{"units": "ft"}}, "data": [{{"t": "{A}", "v": 10}}]}}\n', {}, {0: 3.048}),
        (f"time,level,WL_QC\n{A},1,1\n{B},5,4\n", GOOD, {0: 1}),
        (f"time,level,status\n{A},1,4\n{B},5,error\n", {}, {0: 1}),
        (f"time,level_cm\n{A},300\n{B},-99\n", {}, {0: 3}),
        (f"time,level_cm\n{A},-70\n{B},-99\n", {}, {0: -0.7, 60: -0.99}),
        (f"# missing_value: 9\ntime,level\n{A},1\n{B},9\n", {}, {0: 1}),
        (f"# Missing: 120 rows\ntime,level_cm\n{A},120\n", {"nulls": ("none",)}, {0: 1.2}),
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
        (f"LEVEL\nUNIT: kPa\ntime,LEVEL,TEMPERATURE\n{A},10,12\n", {}, "kPa is not a known length"),
        (f"time,Level (0.01 m)\n{A},10\n", {}, r"0.01 m\).*give --units"),
        (f"Levels in tenths of feet\ntime,level\n{A},10\n", {}, "tenths of feet.*give --units"),
        (f"time,level\n{A},\n", {}, "level is empty"),
        (f"time,level,kind\n{A},1,raw\n{A},1.1,smooth\n", {}, "kind: raw, smooth"),
        (f"time,level\n{A},1\n{A},2\n", {}, "lines 2 and 3.*--duplicates"),
        ("tide_ioc_battery.txt", {}, r"prs\(m\), rad\(m\); .*--column"),
        (f"time,bat(V)\n{A},12.9\n", {}, "--column level=NAME"),
        (f"time,variable,value\n{A},TEMP,13\n", {}, "TEMP.*--column level=NAME"),
        (
            f"time,variable,v\n{A},SLEV,1\n{B},TEMP,9\n",
            {"columns": (("level", "v"),)},
            "SLEV, TEMP",
        ),
        (f"time,value,unit\n{A},1,m\n{B},13,degC\n", {}, "degC, m.*--where"),
        (f"time,level,qc\n{A},1,bad\n", {}, "flag=none"),
        ("tide_flag_not_valid.csv", {}, r"flag vary \(1, 4\).*--good-flags"),
        (f"time,level,flag\n{A},1,\n{B},8,M\n", {}, "--good-flags"),
        (f"# Missing values are -5\ntime,level\n{A},1\n{B},-5\n", {}, "--null=-5"),
        (f"time,level\n{A},10\nNote: levels are in feet\n", {}, "--units"),
        (f"time,level\n{A},10\n# levels are in feet\n", {}, "--units"),
        ("tide_prose_unit.csv", {}, "Converted from values in feet.*--units"),
        ("tide_cm.csv", {}, "few tides.*--units"),
        (f"time,level (m)\n{A},1\n{B},55\n{C},1\n", {}, "line 3.*further from the other"),
        ("tide_all_zero.csv", {}, "every level is zero.*--null none"),
        ("tide_fes_constituent.nc", {}, "tidal constants.*predict"),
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
        ("Time zone: UTC+9.5", 9.5),
        ("Time zone: GMT+05.45", 5.75),
        ("Time zone: Etc/GMT+5", -5),
        ("Time zone: UTC+5h30", 5.5),
        ("# timezone = NZST", 12),
        ("Downloaded 2021-06-01 08:00 AEST\nTime zone: UTC", 0),
        ("Time zone: UTC\nTime zone: AEST", None),
        ("Time zone: AEST, 10 hours ahead of UTC", None),
        ("Times are 3.5 hours behind GMT", None),
        ("Download time 2021-06-01 08:00 UTC\nTimes are local standard time", None),
        ("File creation time (UTC): 1 June 2021", None),
        ("Times are local, not UTC", None),
        ("Time zone: UTC-5 with daylight saving", None),
        ("Time zone: CST", None),
        ("Time zone: GMT/BST", None),
        ("Time zone: Eastern (UTC-5/-4)", None),
        ("Time zone: (UTC-05:00) Eastern Time (US & Canada)", None),
    ],
)
def test_only_a_plain_line_gives_the_zone(tmp_path, notes, hours):
    if hours is None:
        with pytest.raises(InputError, match="--timezone"):
            tides(tmp_path, f"{notes}\n{NAIVE}")
    else:
        assert tides(tmp_path, f"{notes}\n{NAIVE}") == {600 - 60 * hours: 1}


@pytest.mark.parametrize(
    ("notes", "metres"),
    [
        ("Units: ft", 3.048),
        ("Unit,cm", 0.1),
        ("# Unit = US survey feet", 3.048),
        ("Tide gauge at Ft Myers", 10),
        ("Levels are in metres", 10),
        ("Dates are in the form yyyy mm dd", 10),
        ("Example Inlet water levels in feet above NAVD88", None),
        ("Units: rainfall in mm, water level in inches", None),
        ("Wave height in feet and tide in centimetres", None),
        ("Units: english", None),
        ("Units: ft\nUnits: m", None),
        ("Sensor elevation (ft): 12", None),
    ],
)
def test_only_a_plain_line_gives_the_unit_and_prose_about_one_is_refused(tmp_path, notes, metres):
    text = f"{notes}\ntime,level\n{A},10\n{B},10\n"
    if metres is None:
        with pytest.raises(InputError, match="--units"):
            tides(tmp_path, text)
        assert tides(tmp_path, text, units="cm") == {0: 0.1, 60: 0.1}
    else:
        assert tides(tmp_path, text) == {0: metres, 60: metres}


@pytest.mark.parametrize(
    ("text", "datum"),
    [
        ("time,level (m NAVD88)", "NAVD88"),
        ("time,level_mAHD", "AHD"),
        ("time,Water level above chart datum (m)", "CD"),
        ("Datum: MLLW\ntime,level", "MLLW"),
        ("Datum: 14.05.2021\ntime,level", ""),
        ("Not converted to NAVD88\ntime,level", "unclear"),
        ("Lat 36.2, lon -75.7\ntime,level", ""),
    ],
)
def test_the_datum_is_the_one_declared(tmp_path, text, datum):
    assert read_tides(sample(tmp_path, f"{text}\n{A},1\n{B},2\n")).datum == datum


def test_a_stuck_gauge_gives_no_levels(tmp_path):
    hours = np.arange(200)
    levels = np.where((hours >= 100) & (hours < 140), 0, np.sin(hours / 1.977).round(3) + 2)
    rows = "".join(
        f"{DAY + 3600 * hour},{level}\n" for hour, level in zip(hours, levels, strict=True)
    )
    found = tides(tmp_path, f"time,level\n{rows}")
    assert (len(found), min(found.values()) > 0) == (160, True)


def test_a_reading_says_what_was_assumed_dropped_and_left(tmp_path):
    said = "\n".join(reading(tmp_path, "tide_noaa.json", **UTC).lines())
    assert all(part in said for part in ("Unit: metres (assumed", "Not used: s\n", "Encoding: "))
    gesla = reading(tmp_path, "tide_gesla.txt")
    assert (sum(gesla.dropped.values()), gesla.facts["Zone"].origin) == (2, "from the file")
    assert "outranks" in reading(tmp_path, "tide_puertos.csv", units="m").warnings[0]


def test_a_garbled_title_is_refused_with_its_encoding(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(f"time,Уровень (см)\n{A},12\n{B},17\n".encode("cp1251"))
    with pytest.raises(InputError, match=r"was read as \w+; if that garbles.*--encoding"):
        read_tides(path)
    options = ReadOptions(encoding="cp1251", units="cm")
    assert read_tides(path, options).levels_m.tolist() == [0.12, 0.17]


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
        (f"time,Hs,Tp\n{A},0,0\n{B},1,8\n", {}, [3600, 1, 8, np.nan]),
        (f"time,Direction,Hs,Wave direction\n{A},100,1,200\n", {}, [0, 1, np.nan, 200]),
        (f"time,hs,Wave direction (towards)\n{A},1,90\n", {}, [0, 1, np.nan, 270]),
    ],
)
def test_sea_states(tmp_path, given, options, first):
    rows = read_waves(sample(tmp_path, given), ReadOptions(**options))
    np.testing.assert_equal(rows[0, :4] - (DAY, 0, 0, 0), first)


@pytest.mark.parametrize(
    ("titles", "kind"),
    [
        ("Tp", "peak"),
        ("Period (s)", "peak"),
        ("Tz", "zero_crossing"),
        ("APD", "zero_crossing"),
        ("VTM02", "zero_crossing"),
        ("Mean zero-crossing period", "zero_crossing"),
        ("Tm01 (s)", "mean"),
        ("meanPeriod", "mean"),
        ("Te", "energy"),
    ],
)
def test_a_period_keeps_its_kind_even_when_it_is_chosen(tmp_path, titles, kind):
    path = sample(tmp_path, f"time,Hs,{titles}\n{A},1,6\n")
    for options in (ReadOptions(), ReadOptions(columns=(("period", "3"),))):
        assert read_waves(path, options)[0, [2, 4]].tolist() == [6, list(PERIODS).index(kind)]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.permutations(range(6)), st.permutations(range(3)))
def test_two_buoys_are_never_mixed_whatever_the_order(tmp_path_factory, rows, columns):
    cells = [(f"b{row % 2}", (A, B, C)[row // 2], str(1 + row % 2)) for row in rows]
    lines = [",".join(row[at] for at in columns) for row in [("Boei", "time", "Hs"), *cells]]
    path = sample(tmp_path_factory.getbasetemp(), "\n".join(lines))
    with pytest.raises(InputError, match="--where Boei=b"):
        read_waves(path)
    assert read_waves(path, ReadOptions(where=(("Boei", "b1"),)))[:, 1].tolist() == [2, 2, 2]
