import tracemalloc

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.imaging.reduction import Reducer
from storage.formats.imagery.pictures import read_picture, write_picture
from tests.commands import run


def expected(frames):
    return {
        "snap": frames[0],
        "timex": frames.mean(axis=0),
        "var": frames.std(axis=0),
        "bright": frames.max(axis=0),
        "dark": frames.min(axis=0),
    }


def random_frames(count, low=0, seed=0):
    return np.random.default_rng(seed).integers(low, 256, (count, 36, 16, 3), dtype=np.uint8)


def assert_written(folder, frames):
    for kind, truth in expected(frames).items():
        assert (
            np.abs(read_picture(folder / f"{kind}.png") - truth.astype(float)).max() <= 0.5 + 1e-9
        )


def test_sums_of_squares_stay_exact_beyond_32_bits():
    frames = np.random.default_rng(0).integers(250, 256, (70_000, 1, 4, 3), dtype=np.uint8)
    reducer = Reducer(frames[0])
    for frame in frames[1:]:
        reducer.add(frame)
    assert np.array_equal(reducer.products()["var"], np.rint(frames.std(axis=0)))


@given(
    st.sampled_from([1, 2, 7, 255, 256, 257, 1200]), st.sampled_from([0, 250]), st.integers(0, 9)
)
def test_products_are_exact_to_rounding(count, low, seed):
    frames = random_frames(count, low, seed)
    reducer = Reducer(frames[0])
    for frame in frames[1:]:
        reducer.add(frame)
    products = reducer.products()
    for kind, truth in expected(frames).items():
        # Half a grey level is the rounding to 8 bits.
        assert np.abs(products[kind] - truth.astype(float)).max() <= 0.5 + 1e-9


def test_memory_does_not_grow_with_the_exposure():
    frame = np.zeros((120, 160, 3), np.uint8)
    peaks = []
    for count in (300, 3000):
        tracemalloc.start()
        reducer = Reducer(frame)
        for _ in range(count):
            reducer.add(frame)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Keeping the frames would take ten times as much.
    assert peaks[1] == pytest.approx(peaks[0], rel=0.05)


def test_a_folder_is_read_in_natural_order_and_bad_frames_are_skipped(tmp_path):
    frames = random_frames(11)
    for index, frame in enumerate(frames):
        write_picture(tmp_path / "in" / f"f-{index + 2}.png", frame)
    (tmp_path / "in" / "f-1.jpg").write_bytes(b"\xff\xd8 not a picture")
    write_picture(tmp_path / "in" / "f-99.png", frames[0][:8])
    outcome = run("reduce", tmp_path / "in", "--out", tmp_path / "out", "--format", "png")
    assert "f-1.jpg" in outcome.err and "16 x 8" in outcome.err
    assert_written(tmp_path / "out", frames)


def test_a_video_gives_the_same_products(tmp_path):
    frames = random_frames(9)
    with av.open(tmp_path / "clip.mkv", "w") as container:
        stream = container.add_stream("ffv1", rate=2, width=16, height=36, pix_fmt="bgr0")
        for frame in [*(av.VideoFrame.from_ndarray(f, format="rgb24") for f in frames), None]:
            container.mux(stream.encode(frame))
    run("reduce", tmp_path / "clip.mkv", "--out", tmp_path / "out", "--format", "png")
    assert_written(tmp_path / "out", frames)


def test_nothing_to_reduce_is_an_input_error(tmp_path):
    assert "no pictures" in run("reduce", tmp_path, "--out", tmp_path / "out", status=2).err
    (tmp_path / "clip.mp4").write_text("text")
    assert "not a video" in run("reduce", tmp_path / "clip.mp4", "--out", tmp_path, status=2).err
