import json

import cv2
import numpy as np
import pytest
from scipy.io import savemat

from station.runup.edge import WEIGHTS
from station.runup.measure import measure, trace
from station.runup.statistics import runup_statistics
from storage.formats.imagery.swash_stacks import encode_stack, stack_notes
from tests.commands import read_csv, run
from tests.station.runup.beaches import stack


def save(path, picture):
    path.parent.mkdir(exist_ok=True)
    cv2.imwrite(str(path), np.ascontiguousarray(picture[..., ::-1]))
    return path


def profile(folder, heights, first=0):
    rows = "".join(f"{pixel},{z}\n" for pixel, z in enumerate(heights, first))
    (folder / "profile.csv").write_text(f"pixel,z_m\n{rows}")
    return folder / "profile.csv"


def measured(path, *options, sea="left"):
    out = path.parent / "out"
    run("runup", path, "--sea", sea, "--out", out, *options)
    return json.loads((out / f"{path.stem}.json").read_text()), read_csv(out / f"{path.stem}.csv")


@pytest.mark.parametrize("sea", ["left", "right", "top", "bottom"])
def test_the_run_up_is_the_simulator_s_whichever_way_the_stack_lies(tmp_path, sea):
    picture, heights, true = stack()
    if sea in ("right", "bottom"):
        picture, heights = picture[:, ::-1], heights[::-1]
    picture = picture.swapaxes(0, 1) if sea in ("top", "bottom") else picture
    options = ("--dt", 0.5, "--profile", profile(tmp_path, heights))
    summary, rows = measured(save(tmp_path / "a.png", picture), *options, sea=sea)
    assert list(rows[0])[:4] == ["time_index", "pixel", "confidence", "z_m"]
    z = np.array([float(row["z_m"]) for row in rows])
    assert np.sqrt(np.mean((z - true) ** 2)) < 0.06
    assert z == pytest.approx(
        np.interp([float(r["pixel"]) for r in rows], range(200), heights), abs=0.002
    )
    for name, value in runup_statistics(true, 0.5).columns().items():
        if "uncertainty" not in name:
            assert summary[name] == pytest.approx(value, abs=0.1 if "swash" in name else 0.08), name
    assert cv2.imread(str(tmp_path / "out" / "a.overlay.png")).shape == picture.shape


def spoilt(kind):
    picture = stack()[0]
    noise = np.random.default_rng(0).normal(0, 2, picture.shape)
    return (
        {
            "dark": lambda: 0.08 * picture + noise,
            "fog": lambda: 0.04 * picture + 180 + noise,
            "still": lambda: picture[:1] + noise,
            "sand": lambda: picture[:, 176:],
            "sea": lambda: picture[:, :70],
            "brief": lambda: picture[:120],
            "one row": lambda: picture[:1],
            "tips cut": lambda: picture[:, :145],
            "backwash cut": lambda: picture[:, 122:],
            "mirrored": lambda: picture[:, ::-1],
        }[kind]()
        .clip(0, 255)
        .astype(np.uint8)
    )


@pytest.mark.parametrize(
    ("kind", "flags"),
    [
        ("dark", "dark"),
        ("fog", "fog"),
        ("still", "no_swash"),
        ("sand", "no_swash fog"),
        ("sea", "no_swash"),
        ("brief", "too_short"),
        ("one row", "too_short"),
        ("tips cut", "off_end"),
        ("backwash cut", "off_end"),
        ("mirrored", "no_swash"),
    ],
)
def test_a_stack_that_cannot_show_the_run_up_gets_a_reason_and_no_number(tmp_path, kind, flags):
    options = ("--dt", 0.5, "--profile", profile(tmp_path, stack()[1]))
    summary, _ = measured(save(tmp_path / "a.png", spoilt(kind)), *options)
    assert summary["quality"] in flags.split() and summary["reason"]
    assert {value for name, value in summary.items() if name.endswith("_m")} == {None}


def test_swash_that_runs_out_of_sight_still_bounds_the_level():
    found = measure(trace(spoilt("tips cut")), 0.5 * np.arange(600), stack()[1][:145])
    assert found.statistics is None
    assert found.at_least_m == pytest.approx(stack()[1][144], abs=0.05)


def test_no_height_is_made_up_beyond_the_profile(tmp_path):
    picture, heights, true = stack()
    options = ("--dt", 0.5, "--profile", profile(tmp_path, heights[:145]))
    summary, rows = measured(save(tmp_path / "a.png", picture), *options)
    assert (summary["quality"], summary["r2_m"]) == ("off_profile", None)
    assert rows[true.argmax()]["z_m"] == "" and rows[true.argmin()]["z_m"]


def test_both_of_cirn_s_layouts_bring_their_own_times_and_profile(tmp_path):
    picture, heights, true = stack()
    seconds, grey = 1.7e9 + 0.5 * np.arange(600), picture.mean(axis=2)
    xyz = np.column_stack([heights, heights, heights])
    savemat(tmp_path / "argus.mat", {"RAW": grey.astype("u1"), "T": seconds, "XYZ": xyz})
    line = {"type": "xTransect", "Irgb": picture.swapaxes(0, 1), "Z": heights}
    tools = np.array([{"type": "Grid"}, line], object)
    savemat(tmp_path / "toolbox.mat", {"pixInst": tools, "t": 738000 + np.arange(600) / 172800})
    for name in ("argus", "toolbox"):
        summary, _ = measured(tmp_path / f"{name}.mat")
        assert summary["dt_s"] == 0.5
        assert summary["r2_m"] == pytest.approx(runup_statistics(true, 0.5).r2.m, abs=0.08)


def test_a_bad_file_does_not_stop_a_folder(tmp_path):
    folder = save(tmp_path / "in" / "good.png", stack()[0]).parent
    (folder / "cut.jpg").write_bytes(b"\xff\xd8\xff")
    savemat(folder / "other.mat", {"x": 1})
    outcome = run("runup", folder, "--sea", "left", "--out", folder, "--json")
    assert len(outcome.json["unreadable"]) == 2 and "RAW" in outcome.err
    assert "--dt and --profile" in outcome.json["stacks"]["good"]["reason"]
    assert "--dt" in run("runup", folder, "--sea", "left", "--out", folder, "--dt", 0, status=2).err


def test_the_noisiest_stack_stays_under_a_megabyte_with_its_times(tmp_path):
    picture = np.random.default_rng(0).integers(0, 256, (1200, 640, 3), np.uint8)
    times = 1.7e9 + np.cumsum(np.random.default_rng(0).uniform(0.4, 0.6, 1200))
    size = (tmp_path / "a.jpg").write_bytes(encode_stack(picture, times, {}))
    assert size < 1e6 and WEIGHTS.stat().st_size < 6e6
    assert stack_notes(tmp_path / "a.jpg")["times_s"] == pytest.approx(times, abs=0.002)
