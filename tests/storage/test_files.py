from datetime import UTC, datetime
from pathlib import PurePosixPath

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from storage import archive
from storage.errors import InputError
from storage.files import atomic_path
from storage.formats.imagery import argus
from storage.formats.imagery.pictures import inspect_picture, read_picture
from storage.times import from_seconds

GREY = np.random.default_rng(0).integers(0, 256, (12, 20), dtype=np.uint8)


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    path = tmp_path / "result.csv"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), atomic_path(path) as partial:
        partial.write_text("half")
        raise OSError("disk full")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_argus_and_coastsnap_names():
    time = datetime(2015, 10, 8, 14, 30, 1, tzinfo=UTC)
    name = "1444314601.Thu.Oct.08_14_30_01.GMT.2015.argus02b.c1.timex.jpg"
    assert argus.format_name(time, "argus02b", "c1", "timex", ".jpg") == name
    assert argus.day_folder(time) == "281_Oct.08"
    snap = argus.parse_name("1528761600.Tue.Jun.12_10_00_00.AEST.2018.manly.snap.Alex.jpg")
    assert snap == argus.ImageName(datetime(2018, 6, 12, tzinfo=UTC), "manly", None, "snap")
    assert argus.parse_name("IMG_0001.jpg") is None


@given(st.text(), st.text(), st.integers(0, 4_000_000_000))
def test_any_names_stay_inside_the_archive_and_read_back(site, preset, seconds):
    time = from_seconds(seconds)
    path = PurePosixPath(archive.image_path(site, preset, 3, time, "var", ".png"))
    assert len(path.parts) == 5 and ".." not in path.parts
    name = argus.parse_name(path.name)
    assert (name.time, name.camera, name.kind) == (time, "c3", "var")


@pytest.mark.parametrize(
    ("suffix", "stored"),
    [
        (".png", GREY),
        (".png", GREY.astype(np.uint16) * 257),
        (".tif", np.dstack([GREY.astype(np.uint16) * 257] * 3)),
        (".png", np.dstack([GREY, GREY, GREY, np.full_like(GREY, 255)])),
    ],
)
def test_grey_deep_and_alpha_pictures_read_the_same(tmp_path, suffix, stored):
    path = tmp_path / f"沙 灘{suffix.upper()}"
    path.write_bytes(cv2.imencode(suffix, stored)[1].tobytes())
    assert np.array_equal(read_picture(path), np.dstack([GREY] * 3))
    assert inspect_picture(path.read_bytes(), path).size == (20, 12)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_exif_rotation_is_applied_alike_by_both_readers(tmp_path, suffix):
    exif = Image.Exif()
    exif[0x0112] = 6
    path = tmp_path / f"turned{suffix}"
    Image.fromarray(GREY).save(path, exif=exif)
    assert read_picture(path).shape == (20, 12, 3)
    assert inspect_picture(path.read_bytes(), path).size == (12, 20)


@given(st.sampled_from([".jpg", ".png"]), st.floats(0, 0.9))
def test_a_truncated_picture_is_refused(suffix, share):
    data = cv2.imencode(suffix, np.tile(GREY, (8, 8)))[1].tobytes()
    with pytest.raises(InputError, match="truncated"):
        inspect_picture(data[: int(len(data) * share)], PurePosixPath("cut"))


@pytest.mark.filterwarnings("ignore:Image size")
def test_a_huge_picture_is_refused_before_it_is_decoded(tmp_path):
    Image.new("1", (12_000, 12_000)).save(tmp_path / "huge.png")
    with pytest.raises(InputError, match="pixels"):
        read_picture(tmp_path / "huge.png")
