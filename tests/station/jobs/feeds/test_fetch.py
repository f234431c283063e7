"""`fetch` and the scheduler's upkeep. Every feed here names a stand-in on loopback."""

import gzip
import json
import socket
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from urllib.parse import unquote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.config.water import TideFeedConfig
from station.feeds import web
from station.feeds.services import service_of
from station.folder import Station
from station.jobs.feeds import upkeep
from station.jobs.scheduler.run import Scheduler
from station.jobs.scheduler.workers import worker_command
from storage import images, jobs, ledger, water_levels
from storage.errors import StrandlineError
from storage.times import now
from tests import stations
from tests.commands import exported, run
from tests.station.camera.servers import http_server
from tests.station.jobs.feeds.stand_ins import NO_DATA, Erddap, Noaa, level_m

DAY = ("--since", "2020-03-01", "--until", "2020-03-01")
NOAA = 'service = "noaa"\nstation = "8651370"\ndatum = "NAVD"\n'
UHSLC = 'service = "erddap"\nstation = "260"\n'
FRAGMENTS = (
    b'{"data":',
    b'{"error":',
    b"[]",
    b"[1]",
    b"null",
    b"}",
    b"time,sea_level",
    b"\n",
    b",",
)
TABLE = b"time,level (cm)\n2020-03-01T00:00Z,12\n2020-03-01T01:00Z,45\n2020-03-02T01:00Z,70\n"


@pytest.fixture
def noaa(tmp_path):
    with http_server(service := Noaa()) as address:
        service.url = f"{address}/api/prod/datagetter"
        configure(tmp_path, service.url, NOAA)
        yield service


@pytest.fixture
def erddap():
    with http_server(service := Erddap()) as address:
        service.url = f"{address}/erddap"
        yield service


def configure(folder, url, keys, datum="NAVD88", section="tide"):
    assert url.startswith("http://127.0.0.1:")
    site = f'[site]\nname = "a"\nvertical_datum = "{datum}"\n'
    (folder / "station.toml").write_text(f'{site}[{section}.feed]\nurl = "{url}"\n{keys}')


def fetch(folder, *options, status=0):
    return run("-C", folder, "fetch", *options, status=status)


def add_views(folder, *times):
    with Station(folder) as station:
        for each in times:
            round_id = images.add_round(station.db, each, "ingest")
            images.add_view(station.db, round_id, images.Exposure("c1", each))


def errors_m(folder):
    """The set of each stored level's error and grade."""
    return {
        (
            round(float(row["water_level_m"]) - level_m(datetime.fromisoformat(row["time"])), 3),
            row["grade"],
        )
        for row in exported(folder, "tides")
    }


def test_the_archives_span_is_filled_within_the_limit_and_can_be_undone(tmp_path, noaa):
    add_views(tmp_path, datetime(2020, 1, 1, 12, tzinfo=UTC), datetime(2020, 3, 11, 12, tzinfo=UTC))
    (report,) = fetch(tmp_path, "--json").json["feeds"]
    rows = exported(tmp_path, "tides")
    assert (rows[0]["time"], rows[-1]["time"]) == ("2020-01-01T09:00:00Z", "2020-03-11T15:00:00Z")
    assert len(rows) == report["read"] == report["stored"] == 70 * 24 + 7
    assert (len(noaa.asked), errors_m(tmp_path)) == (3, {(0, "verified")})
    run("-C", tmp_path, "undo")
    assert exported(tmp_path, "tides") == []


def test_verified_levels_replace_preliminary_ones_and_never_the_reverse(tmp_path, noaa):
    early, late = datetime(2020, 1, 1, tzinfo=UTC), noaa.verified_until
    for noaa.verified_until, expected in [
        (early, (0.05, "preliminary")),
        (late, (0, "verified")),
    ]:
        assert "24 new or changed" in fetch(tmp_path, *DAY).out
        assert errors_m(tmp_path) == {expected}
    run("-C", tmp_path, "undo")
    assert errors_m(tmp_path) == {(0.05, "preliminary")}
    fetch(tmp_path, *DAY)
    noaa.verified_until = early
    assert "0 new or changed" in fetch(tmp_path, *DAY).out


@pytest.mark.parametrize(
    ("product", "year", "grade"),
    [("water_level", 1985, "verified"), ("predictions", 2020, "predicted")],
)
def test_hourly_levels_of_early_years_and_predictions(tmp_path, noaa, product, year, grade):
    configure(tmp_path, noaa.url, NOAA + f'product = "{product}"')
    fetch(tmp_path, "--since", f"{year}-03-01", "--until", f"{year}-03-01")
    assert errors_m(tmp_path) == {(0, grade)}


def test_an_outage_that_claims_no_data_is_asked_about_again(tmp_path, noaa):
    noaa.faults = [Noaa.error(NO_DATA), Noaa.error(NO_DATA, 400)]
    assert "may be down" in fetch(tmp_path, *DAY).err
    assert "24 new" in fetch(tmp_path, *DAY).out


def test_passing_faults_are_waited_out(tmp_path, noaa, pauses):
    cut_short = (200, {"Content-Length": 999}, b'{"data": [')
    noaa.faults = [(504, {}, b"<html>"), (429, {"Retry-After": 20}, b""), cut_short]
    assert "24 new" in fetch(tmp_path, *DAY).out
    assert pauses == [3, 20, 9]


def test_noaa_is_asked_slowly_and_not_again_once_it_bars_us(tmp_path, noaa, pauses):
    noaa.step_s, noaa.faults = 6 * 3600, [None, None, (403, {}, b"Forbidden")]
    error = fetch(tmp_path, "--since", "2020-01-01", "--until", "2020-06-01", status=1).err
    assert (len(noaa.asked), pauses) == (3, [3, 3])
    assert "asked too often" in error and "station.toml" not in error


def test_a_great_lake_is_stored_on_its_own_datum(tmp_path, noaa):
    configure(tmp_path, noaa.url, NOAA.replace("NAVD", "IGLD"), "IGLD 1985")
    assert "Warning" not in fetch(tmp_path, *DAY).err
    assert errors_m(tmp_path) == {(176, "verified")}


def test_a_buoys_mean_period_is_not_taken_for_its_peak(tmp_path, erddap):
    keys = 'service = "erddap"\nstation = "44056"\ndataset = "buoys"\nvariables = ["wvht", "apd"]'
    configure(tmp_path, erddap.url, keys, section="waves")
    fetch(tmp_path, *DAY)
    with Station(tmp_path) as station:
        # The peak period is 1.2 to 1.4 times the mean one, by the spectrum's shape.
        assert water_levels.waves(station.db)[:, 2] == pytest.approx(7.8, abs=0.6)


def test_samples_that_noaa_flags_are_dropped(tmp_path, noaa):
    flags = ["0,0,0,0", "1,0,1,1", "0,1,0,0", "0,0,0,1", "1,0,0,0", "12,0,0,0"]
    rows = [
        {"t": f"2020-03-01 0{hour}:00", "v": f"0.{hour}", "s": "0.003", "f": flag, "q": "p"}
        for hour, flag in enumerate(flags)
    ]
    noaa.faults = [(200, {}, json.dumps({"data": rows}).encode())]
    fetch(tmp_path, *DAY)
    assert [row["water_level_m"] for row in exported(tmp_path, "tides")] == ["0.0", "0.4", "0.5"]


def test_uhslcs_fast_data_are_asked_for_until_they_are_of_research_quality(
    tmp_path, erddap, monkeypatch
):
    today, erddap.research_until = now(), datetime(2000, 1, 1, tzinfo=UTC)
    configure(tmp_path, erddap.url, UHSLC + "datum_offset_m = -4")
    add_views(tmp_path, today - timedelta(700))

    def requests_on(day):
        monkeypatch.setattr(upkeep, "now", lambda: today + timedelta(day))
        erddap.asked.clear()
        with Station(tmp_path) as station:
            upkeep.keep_up(station, "tides")
        return len(erddap.asked)

    assert (requests_on(0), requests_on(1), errors_m(tmp_path)) == (2, 2, {(0.05, "preliminary")})
    erddap.research_until = today - timedelta(600)
    assert (requests_on(2), requests_on(3)) == (2, 1)
    assert errors_m(tmp_path) == {(0.05, "preliminary"), (0, "verified")}


def test_a_silent_or_absent_service_is_given_up(tmp_path, noaa):
    configure(tmp_path, noaa.url, NOAA + "timeout_s = 0.05")
    noaa.faults = [lambda: time.sleep(0.5)] * 4
    assert "in time" in fetch(tmp_path, *DAY, status=1).err
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        configure(tmp_path, f"http://127.0.0.1:{closed.getsockname()[1]}/", NOAA)
        assert "cannot be reached" in fetch(tmp_path, *DAY, status=1).err


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (Noaa.error("Wrong Datum: Datum cannot be null"), "Wrong Datum"),
        (Noaa.error(NO_DATA, 503), "503"),
        ((200, {}, b"<html>Down for maintenance</html>"), "not with a table"),
        ((200, {}, b'{"data": [{"t": "soon", "v": "high"}]}'), "cannot be read"),
        ((200, {}, b"[1]"), "not with a table"),
    ],
)
def test_an_error_is_a_failure_whatever_its_status(tmp_path, noaa, answer, words):
    noaa.faults = [answer] * 4
    error = fetch(tmp_path, *DAY, status=1).err
    assert words in error and "gave nothing" not in error


@given(
    st.sampled_from([200, 400, 404, 413, 503]),
    st.lists(st.sampled_from(FRAGMENTS), max_size=8).map(b"".join) | st.binary(max_size=20),
)
def test_no_answer_breaks_a_service_or_passes_for_no_data(status, body):
    for keys in ({"service": "noaa", "datum": "MSL"}, {"service": "erddap"}):
        service = service_of(TideFeedConfig(station="1", url="http://127.0.0.1/unused", **keys))
        with suppress(web.FeedError):
            found = service.download(now(), now(), lambda url: web.Answer(status, body))
            assert found or body.startswith((b'{"data":[]}', b"time,sea_level"))


def test_one_bad_month_costs_only_itself_and_a_dead_service_is_left_alone(tmp_path, noaa):
    noaa.step_s, span = 6 * 3600, ("--since", "2020-01-01", "--until", "2020-06-01")
    noaa.faults = [None, *[(500, {}, b"")] * 4]
    fetch(tmp_path, *span, status=1)
    times = [row["time"] for row in exported(tmp_path, "tides")]
    assert (times[0][:10], times[-1][:10], len(times)) == ("2020-01-01", "2020-06-01", 4 * 123)
    noaa.asked, noaa.faults = [], [(500, {}, b"")] * 99
    fetch(tmp_path, *span, status=1)
    assert len(noaa.asked) == 8


def test_a_span_that_the_service_finds_too_long_is_halved(tmp_path, noaa, erddap):
    noaa.limit_days = erddap.limit_days = 2
    for url, keys in ((erddap.url, UHSLC + "datum_offset_m = -4"), (noaa.url, NOAA)):
        configure(tmp_path, url, keys)
        assert "120 new" in fetch(tmp_path, "--since", "2020-03-01", "--until", "2020-03-05").out


def test_uhslc_in_millimetres_with_stamps_a_second_short(tmp_path, erddap):
    configure(tmp_path, erddap.url, UHSLC + "datum_offset_m = -4")
    fetch(tmp_path, "--since", "2020-03-01T02:00Z", "--until", "2020-03-01T11:00Z")
    assert errors_m(tmp_path) == {(0.05, "preliminary")}
    url = f"{erddap.url}/tabledap/global_hourly_rqds.html"
    configure(tmp_path, url, UHSLC + "datum_offset_m = -4\nwhere = ['version=\"A\"']")
    fetch(tmp_path, *DAY)
    assert (len(exported(tmp_path, "tides")), errors_m(tmp_path)) == (24, {(0, "verified")})
    assert '&version="A"&' in unquote(erddap.asked[-1])


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [
        (UHSLC.replace("260", "7"), 0, "gave nothing"),
        (UHSLC + 'dataset = "hourly"', 1, "unknown datasetID"),
        (UHSLC + 'variables = ["height"]', 1, "Unrecognized variable"),
    ],
)
def test_erddaps_errors_are_told_apart(tmp_path, erddap, keys, status, words):
    configure(tmp_path, erddap.url, keys + "\ndatum_offset_m = 0")
    assert words in fetch(tmp_path, *DAY, status=status).err


@pytest.mark.parametrize(
    ("site", "keys", "status", "words"),
    [
        ("navd 88", NOAA, 0, ""),
        ("NAVD88", NOAA.replace("NAVD", "NAVD88"), 0, ""),
        ("", NOAA, 0, "taken to be above NAVD"),
        ("NAVD88", NOAA.replace("NAVD", "MLLW") + "datum_offset_m = -0.667", 0, ""),
        ("local", NOAA.replace("NAVD", "IGLD") + "datum_offset_m = -176", 0, ""),
        ("NAVD88", NOAA.replace("NAVD", "MLLW"), 2, "datum_offset_m"),
        ("NGVD29", NOAA, 2, "datum_offset_m"),
        ("NAVD88", UHSLC, 2, "station zero"),
        ("", UHSLC, 2, "station zero"),
    ],
)
def test_the_datums_must_agree_or_an_offset_be_given(tmp_path, noaa, site, keys, status, words):
    configure(tmp_path, noaa.url, keys, site)
    error = fetch(tmp_path, *DAY, status=status).err
    assert words in error and bool(words) == ("Warning" in error or "Error" in error)
    assert errors_m(tmp_path) == (set() if status else {(0, "verified")})
    assert bool(noaa.asked) == (status == 0)


def test_a_table_with_a_key_a_span_and_a_datum_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setenv("GAUGE_KEY", "s3cret")
    asked, answers = [], [(200, {}, gzip.compress(b"# Datum: AHD\n" + TABLE))]
    with http_server(lambda request: asked.append(request.path) or answers[-1]) as address:
        url = address + "/{since:%Y}.csv.gz?key=${GAUGE_KEY}&to={until}"
        configure(tmp_path, url, 'service = "table"')
        assert "above AHD" in fetch(tmp_path, *DAY, status=2).err
        configure(tmp_path, url, 'service = "table"', "AHD")
        fetch(tmp_path, *DAY)
        answers.append((404, {}, b""))
        assert "gave nothing" in fetch(tmp_path, *DAY).err
        configure(tmp_path, f"{address}/a.csv?key=s3cret", 'service = "table"', "")
        assert "404" in (error := fetch(tmp_path, status=1).err)
        answers.append((200, {}, TABLE))
        assert "3 water levels" in fetch(tmp_path).out
    assert asked[0] == "/2020.csv.gz?key=s3cret&to=2020-03-01T23:59:59Z"
    assert [float(row["water_level_m"]) for row in exported(tmp_path, "tides")] == [0.12, 0.45, 0.7]
    assert "s3cret" not in error + run("-C", tmp_path, "imports", "--json").out


def test_a_table_that_needs_options_names_the_keys_that_give_them(tmp_path):
    table = b"when,site,a,b\n2020-03-01 00:00,north,1.5,9\n2020-03-01 00:00,south,2.5,9\n"
    keys = 'service = "table"\ndatum = "NAVD88"\n'
    with http_server(lambda request: (200, {}, table)) as address:
        configure(tmp_path, f"{address}/a", keys)
        error = fetch(tmp_path, status=1).err
        keys += 'timezone = "+01:00"\ncolumn = ["time=when", "level=a"]\nwhere = ["site=south"]'
        configure(tmp_path, f"{address}/a", keys)
        fetch(tmp_path)
    assert "tide.feed." in error and "--" not in error
    (row,) = exported(tmp_path, "tides")
    assert (row["time"], row["water_level_m"]) == ("2020-02-29T23:00:00Z", "2.5")


def test_waves_from_erddap_and_from_ndbcs_table(tmp_path, erddap):
    keys = 'service = "erddap"\nstation = "44056"\ndataset = "buoys"'
    configure(tmp_path, erddap.url, keys, section="waves")
    assert "23 sea states" in fetch(tmp_path, *DAY).out
    ndbc = (
        b"#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES\n"
        b"#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT   hPa\n"
        b"2020 03 02 01 30  MM   MM   MM   2.1    11   6.2  70     MM\n"
        b"2020 03 02 01 00  MM   MM   MM    MM    MM    MM  MM     MM\n"
    )
    with http_server(lambda request: (200, {}, ndbc)) as address:
        keys = 'service = "table"'
        configure(tmp_path, f"{address}/44056.txt", keys, section="waves")
        fetch(tmp_path)
    rows = [tuple(row.values())[:4] for row in exported(tmp_path, "waves")]
    assert rows[5] == ("2020-03-01T06:00:00Z", "1.25", "9.09", "")
    assert rows[-1] == ("2020-03-02T01:30:00Z", "2.1", "11.0", "70.0")


def test_a_wave_forecast_is_fetched_ahead(tmp_path):
    asked = []

    def answer(request):
        asked.append(request.path)
        return 200, {}, b"time,wave_height_m\n2020-03-02T00:00:00Z,2\n"

    with http_server(answer) as address:
        url = f"{address}/{{until:%Y-%m-%d}}.csv"
        configure(tmp_path, url, 'service = "table"\nahead_days = 10', section="waves")
        fetch(tmp_path)
    assert max(asked) == f"/{now() + timedelta(days=10):%Y-%m-%d}.csv"


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('service = "noaa"\ndatum = "NAVD"', "station is missing"),
        ('service = "noaa"\nstation = "1"', "needs a datum"),
        ('service = "ioc"', "'table'"),
        (NOAA + 'dataset = "a"', 'for service = "erddap"'),
        ('service = "table"\ntimezone = "Mars"', "not a time zone"),
    ],
)
def test_mistakes_in_the_config_are_explained(tmp_path, noaa, keys, cause):
    configure(tmp_path, noaa.url, keys)
    assert cause in fetch(tmp_path, status=2).err


def test_check_tries_the_feed_and_stores_nothing(tmp_path, noaa):
    assert "NOAA 8651370 gives 72 samples" in run("-C", tmp_path, "check").out
    configure(tmp_path, noaa.url, NOAA.replace("8651370", "1"))
    assert "Wrong Station" in run("-C", tmp_path, "check", status=1).out
    assert exported(tmp_path, "tides") == []


def test_without_a_feed_nothing_is_asked(tmp_path):
    (tmp_path / "station.toml").write_text('[site]\nname = "a"')
    assert "[tide.feed]" in fetch(tmp_path, status=2).err
    with Station(tmp_path) as station:
        assert upkeep.keep_up(station, "tides") == ""


def test_the_upkeep_asks_daily_for_what_is_missing_or_preliminary(tmp_path, noaa, monkeypatch):
    today = now()
    verified, lost, rough = (today - timedelta(days) for days in (200, 120, 40))
    add_views(tmp_path, verified, lost, rough)
    noaa.verified_until = today - timedelta(60)
    noaa.has = lambda time: abs(time - lost) > timedelta(1)

    def older_days_asked(hours_on):
        monkeypatch.setattr(upkeep, "now", lambda: today + timedelta(hours=hours_on))
        noaa.asked.clear()
        with Station(tmp_path) as station:
            upkeep.keep_up(station, "tides")
        starts = (path.partition("begin_date=")[2][:8] for path in noaa.asked[1:])
        days = {(today - datetime.fromisoformat(f"{s}T00Z")).days for s in starts}
        return {round(each, -1) for each in days}

    assert older_days_asked(0) == {200, 120, 40}
    assert older_days_asked(1) == set()
    noaa.has, noaa.verified_until = lambda time: True, today - timedelta(20)
    noaa.faults = [(503, {}, b"")] * 8
    with pytest.raises(StrandlineError, match="503"):
        older_days_asked(25)
    assert older_days_asked(26) == {120, 40}
    assert older_days_asked(51) == set()
    add_views(tmp_path, today - timedelta(300))
    assert older_days_asked(52) == {300}
    configure(tmp_path, noaa.url, NOAA + "datum_offset_m = 1")
    assert older_days_asked(53) == {300, 200, 120, 40}
    with Station(tmp_path) as station:
        assert ledger.latest(station.db) is None, "a bare undo is for the operator's own imports"


def test_run_fetches_and_redoes_the_rounds(tmp_path, noaa):
    feed = f'[tide.feed]\nurl = "{noaa.url}"\n{NOAA}'
    folder = stations.build(tmp_path / "station", feed)
    run("-C", folder, "ingest", stations.save(tmp_path / "in", stations.picture()))
    run("-C", folder, "process")
    assert exported(folder, "positions")[0]["corrected_m"] == ""
    deadline = time.monotonic() + 120

    def redone():
        done = jobs.recent(station.db, 9, ("process",), ("done",))
        return bool(done) or time.monotonic() > deadline

    def command(root, kind, limit_s):
        # The first turn of processing and retention have no part in this, and are slow to start.
        fetched = jobs.recent(station.db, 1, ("tide_feed",))
        wanted = kind == "tide_feed" or (kind == "process" and fetched)
        return worker_command(root, kind, limit_s) if wanted else ["echo", "nothing to do"]

    with Station(folder) as station:
        Scheduler(folder, redone, command=command).run()
    south = next(row for row in exported(folder, "positions") if row["transect"] == "south")
    # Hourly samples of this tide interpolate to within 3 cm.
    truth = level_m(datetime.fromtimestamp(stations.NOON, UTC))
    assert float(south["water_level_m"]) == pytest.approx(truth, abs=0.03)
