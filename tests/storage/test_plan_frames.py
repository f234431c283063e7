from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from storage.errors import InputError
from storage.formats.imagery import plan_frames
from storage.formats.imagery.pictures import encode_picture
from storage.formats.imagery.plan_frames import frame_times, read_plan_frames
from storage.formats.maps.world_file import read_world_file


def times(names, rate_hz=None):
    seconds = np.array(list(frame_times([Path(f"{n}.png") for n in names], rate_hz)[0].values()))
    return (seconds - seconds[0]).round(3).tolist()


@pytest.mark.parametrize(
    "names",
    [
        ("000000plw", "000500plw", "001500plw"),
        ("cam2_1444314601000", "cam2_1444314601500", "cam2_1444314602500"),
        ("t10.0", "t9.5", "t11"),
        ("20151008T143059.500Z", "20151008T143100.000Z", "20151008T143101.000Z"),
        ("2015-10-08_14-30-59-500", "2015-10-08_14-31-00-000", "2015-10-08_14-31-01-000"),
    ],
)
def test_names_give_real_times(names):
    assert times(names) == [0, 0.5, 1.5]


@given(st.lists(st.integers(20, 5000), min_size=2, max_size=20), st.randoms())
def test_any_milliseconds_in_any_order(steps, random):
    names = np.cumsum([0, *steps]).tolist()
    assert times(random.sample(names, len(names))) == [name / 1000 for name in names]


def test_counted_frames_need_a_rate_and_keep_their_gaps():
    names = ("f8", "f9", "f10", "f12")
    with pytest.raises(InputError, match="--rate"):
        times(names)
    assert times(names, 2) == [0, 0.5, 1, 2]
    with pytest.raises(InputError, match="same time"):
        times(("0500", "500", "1000"))


@pytest.fixture
def folder(tmp_path):
    for index in range(8):
        picture = np.full((6, 9, 3), 100 + index, np.uint8)
        picture[0], picture[1] = 0, 255
        (tmp_path / f"{index * 500}.png").write_bytes(encode_picture(picture, ".png"))
    (tmp_path / "w.pgw").write_text("\ufeff2,0\r\n1\r\n0.5\r\n-3\r\n100\r\n200\r\n\r\n", "utf-8")
    return tmp_path


def test_bad_frames_are_skipped_and_borders_are_not_valid(folder):
    (folder / "0.png").write_bytes(encode_picture(np.eye(4, dtype=np.uint8), ".png"))
    (folder / "1000.png").write_bytes(b"broken")
    (folder / "2000.png").write_bytes(encode_picture(np.zeros((6, 9), np.uint8), ".png"))
    (folder / "mean.png").write_bytes((folder / "500.png").read_bytes())
    plan = read_plan_frames(folder, folder / "w.pgw")
    assert plan.times_s.tolist() == [0.5, 1.5, 2.5, 3, 3.5]
    assert plan.frames[:, 3, 3].tolist() == [101, 103, 105, 106, 107]
    assert len(plan.skipped) == 4
    assert plan.valid.all(axis=1).tolist() == [False, False, True, True, True, True]
    assert (plan.cell_matrix @ (1, 2, 1)).tolist() == [103, 195]


def test_too_much_is_refused_before_it_is_read(folder, monkeypatch):
    monkeypatch.setattr(plan_frames, "MAX_SAMPLES", 400)
    with pytest.raises(InputError, match="over the limit"):
        read_plan_frames(folder, folder / "w.pgw")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n0\n0\n-1\n5", "5 numbers"),
        ("1\n0\nx\n-1\n5\n6", "line 3"),
        ("1\n0\n0\n-1\nnan\n6", "line 5"),
        ("2e-5\n0\n0\n-2e-5\n2.1\n41", "not degrees"),
        ("1\n1\n1\n1\n5\n6", "cells measure"),
    ],
)
def test_bad_world_files(tmp_path, text, message):
    (tmp_path / "w.pgw").write_text(text)
    with pytest.raises(InputError, match=message):
        read_world_file(tmp_path / "w.pgw")
