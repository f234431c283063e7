"""Bars, rips and a storm sequence on the simulated station."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from station.folder import Station
from station.jobs.morphology import surf_history
from station.jobs.morphology.crests import track_sequences
from station.jobs.process.bars import measure_surf, surf_settings
from station.jobs.process.mosaic import RoundReader, render
from station.jobs.simulated.demo import build_demo
from station.simulation import beach
from station.simulation.optics import Optics
from station.simulation.scene import _PLAN_CELL_M, _PLAN_CORNER_M, View, _sea_plan
from storage import crests, images, sequences, shorelines, surf
from storage.records import Line
from storage.timed_video import TimedVideoWriter
from storage.times import Span
from tests.commands import exported, run


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    build_demo(folder, days=(113, 262), instruments=False)
    with Station(folder) as station:
        for days, reason in ((1, "night"), (2, "no_breaking")):
            time = beach.YEAR_START.replace(day=days)
            surf.save(
                station.db, images.add_round(station.db, time, "ingest"), surf.Surf.gap(reason)
            )
        yield station


def test_exported_crests_lie_on_the_true_bar(station):
    rows = exported(station.root, "bars")
    assert [(row["x"], row["quality"]) for row in rows[:2]] == [("", "night"), ("", "no_breaking")]
    names = ("x", "y", "uncertainty_m")
    found = np.array([[row[name] for name in names] for row in rows if row["x"]], float)
    x, y = station.grid.world_to_local(found[:, :2]).T
    error = x - beach.Beach(0).bar_x(y)
    assert len(error) > 0.9 * len(rows)
    # The foam centres a little landward, where the bar's back is shallower than its front.
    assert -4 < error.mean() < 0 and error.std() < 1.2
    assert np.mean(abs(error) < 2 * found[:, 2]) > 0.95


def test_the_one_rip_is_found_in_every_round(station, tmp_path):
    rows = exported(station.root, "rips")
    assert [row["quality"] for row in rows] == ["night", "no_breaking", "good", "good"]
    # A rip is placed between profiles that lie several metres apart.
    assert [float(row["alongshore_m"]) for row in rows[2:]] == pytest.approx(
        [beach.RIP_Y_M] * 2, abs=3
    )
    run("-C", station.root, "export", "rips", "--out", tmp_path / "rips.geojson")
    features = json.loads((tmp_path / "rips.geojson").read_text())["features"]
    assert features[-1]["geometry"]["coordinates"] == pytest.approx([120.26, 22.62], abs=0.01)
    assert "ending in" in run("-C", station.root, "export", "bars", "--out", "a.txt", status=2).err


def test_series_for_display(station):
    columns = ("time", "round_id", *surf.SUMMARY_COLUMNS)
    series = pd.DataFrame(surf.summaries(station.db), columns=columns)
    assert series["bars"].tolist() == [0, 0, 1, 1]
    assert series["rips"].fillna(-1).tolist() == [-1, -1, 1, 1]
    assert series["used_variance"].iloc[-1]
    assert surf_history.rip_series(station)["round_id"].tolist() == [1, 2]
    whole, thinned = (surf_history.bar_map(station, most_times=most) for most in (9, 2))
    assert np.isnan(whole.cross_shore_m[:2]).all()
    assert thinned.round_ids.tolist() == [1, 2]
    # A bar's foam is tens of metres wide, and its centre is found to a few.
    assert np.nanmax(abs(thinned.cross_shore_m - beach.Beach(0).bar_x(thinned.alongshore_m))) < 6
    nothing = Span(until=beach.YEAR_START.replace(year=2000))
    assert surf_history.rip_series(station, nothing).empty
    assert surf_history.bar_map(station, nothing).offshore_m.size == 0


def test_a_round_without_a_line_or_a_mean_says_so(station):
    source = RoundReader(station).read(images.rounds(station.db)[-1])
    rendering, settings = render(station.root, source), surf_settings(station)
    assert measure_surf(rendering, Line.from_parts([]), settings).summary.quality == "no_shoreline"
    snaps = tuple(replace(view, images={"snap": view.images["snap"]}) for view in rendering.used)
    line = shorelines.of_round(station.db, source.round.id).line
    found = measure_surf(replace(rendering, used=snaps), line, settings)
    assert found.summary.quality == "no_mean_image"


def test_a_sequence_is_handled_once_and_its_speeds_outlive_it(station):
    lost, view = images.views_of_round(station.db, 1)[4:6]
    aim, start = view.exposure, view.exposure.time.timestamp()
    scene = View(Optics(aim.pan_deg, aim.tilt_deg, aim.zoom), beach.Beach(start))
    with TimedVideoWriter(station.root / "storm.mkv", 1.25) as writer:
        for seconds in start + np.arange(0, 72, 0.8):
            writer.add(seconds, scene.frame(seconds))
    kept = sequences.add(station.db, view.id, "storm.mkv", writer.count, 0, "a")
    sequences.add(station.db, lost.id, "lost.mkv", 90, 0, "b")

    assert track_sequences(station, limit=1).waiting == 1
    assert run("-C", station.root, "crests", "process", "--json").json["processed"] == 1
    assert track_sequences(station).up_to_date == 2
    (station.root / "storm.mkv").unlink()
    track_sequences(station, force=True)
    sequences.delete(station.db, kept)

    gap, *rows = exported(station.root, "crest-speeds")
    assert gap["quality"] == "unreadable"
    assert float(rows[0]["period_s"]) == pytest.approx(beach.WAVE_PERIOD_S, abs=0.2)
    good = np.array(
        [(r["x"], r["y"], r["speed_ms"]) for r in rows if r["quality"] == "good"], float
    )
    # The scene's waves wander from linear theory on purpose, so the truth is their own phase.
    cycles = _sea_plan(start // 7200)[..., 0] / 64
    per_metre = np.hypot(*np.gradient(cycles, _PLAN_CELL_M))
    cells = (station.grid.world_to_local(good[:, :2]) - _PLAN_CORNER_M) / _PLAN_CELL_M
    expected = 1 / beach.WAVE_PERIOD_S / per_metre[*cells.round().astype(int).T[::-1]]
    assert len(good) > 12 and np.median(abs(good[:, 2] / expected - 1)) < 0.06
    assert (station.root / crests.of_view(station.db, view.id).folder / "timestack.nc").exists()
