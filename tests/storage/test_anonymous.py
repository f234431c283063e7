"""Names, serial numbers and GPS leave a picture as it is archived, and its pixels do not change."""

import io
import struct
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, PngImagePlugin
from PIL.ExifTags import GPS, IFD, Base
from pillow_heif import from_pillow

from station.folder import Station
from station.jobs.calibrate.photograph import view_of_file
from station.jobs.calibrate.versions import keep_reference
from station.jobs.ingest import originals
from storage.errors import InputError
from storage.formats.imagery.anonymous import anonymous
from storage.formats.imagery.pictures import decode_picture, inspect_picture
from tests.commands import run

PIXELS = np.random.default_rng(0).integers(0, 255, (48, 64, 3), np.uint8)
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><dc:creator>Jane Citizen</dc:creator></x:xmpmeta>'
LATITUDE_S = 4321
SUFFIXES = (".jpg", ".png", ".tif", ".webp", ".heic")


def photograph(suffix, **options):
    exif, file, image = Image.Exif(), io.BytesIO(), Image.fromarray(PIXELS)
    exif.update({Base.Artist: "Jane Citizen", Base.Orientation: 6, Base.Model: "Phone 9"})
    exif[Base.XPAuthor], exif[Base.HostComputer] = b"Jane", "Jane's phone"
    exif[IFD.Exif] = {
        Base.DateTimeOriginal: "2024:06:01 10:00:00",
        Base.OffsetTimeOriginal: "+10:00",
        Base.BodySerialNumber: "Jane-0451",
        Base.MakerNote: b"serial Jane-0451",
        Base.UserComment: b"ASCII\0\0\0by Jane",
    }
    exif[IFD.GPSInfo] = {GPS.GPSLatitudeRef: "S", GPS.GPSLatitude: (33.0, 47.0, float(LATITUDE_S))}
    if suffix == ".heic":
        from_pillow(image).save(file, exif=exif.tobytes(), xmp=XMP)
        return file.getvalue() + b"\0\0\0\x0csefdJane"
    text = PngImagePlugin.PngInfo()
    text.add_text("Author", "Jane Citizen")
    kind = Image.registered_extensions()[suffix]
    image.save(file, kind, exif=exif.tobytes(), xmp=XMP, pnginfo=text, comment="Jane", **options)
    return file.getvalue() + b"a film by Jane" * (suffix in (".jpg", ".png"))


def is_personal(data):
    return b"Jane" in data or any(struct.pack(f"{o}II", LATITUDE_S, 1) in data for o in "<>")


@pytest.mark.parametrize(
    ("suffix", "options"),
    [*((s, {}) for s in SUFFIXES), (".jpg", {"progressive": True}), (".tif", {"big_tiff": True})],
)
def test_only_what_describes_the_picture_stays(suffix, options):
    data, path = photograph(suffix, **options), Path(f"a{suffix}")
    clean = anonymous(data, path)
    assert is_personal(data) and not is_personal(clean) and b"Phone 9" in clean
    assert np.array_equal(decode_picture(clean, path), decode_picture(data, path))
    assert inspect_picture(clean, path) == inspect_picture(data, path)
    assert inspect_picture(clean, path).taken.isoformat() == "2024-06-01T10:00:00+10:00"
    assert (len(clean), anonymous(clean, path)) == (len(data), clean)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP", "BMP"])
def test_a_mounted_cameras_file_with_its_settings_is_unchanged(kind):
    file = io.BytesIO()
    Image.fromarray(PIXELS).save(file, kind, comment="gain=3", description="gain=3")
    assert anonymous(file.getvalue(), Path("a"), comments=True) == file.getvalue()


@given(st.sampled_from(SUFFIXES[:4]), st.integers(8, 700), st.binary(min_size=1, max_size=4))
def test_a_damaged_file_keeps_its_length(suffix, at, damage):
    data = photograph(suffix)
    for damaged in (data[:at], data[:at] + damage + data[at + len(damage) :]):
        with suppress(InputError):
            assert len(anonymous(damaged, Path(f"a{suffix}"))) == len(damaged)


def test_heic_is_decoded_only_under_its_own_name():
    data = photograph(".heic")
    assert decode_picture(data, Path("a.HEIC")).shape == (64, 48, 3)
    with pytest.raises(InputError, match=r"rename it to end in \.heic"):
        decode_picture(data, Path("a.jpg"))
    assert "HEIF" not in Image.OPEN


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "station" / "inbox" / "images").mkdir(parents=True)
    config = '[site]\nname="x"\n[inbox]\nsettle_s=0\n[[presets]]\nname="c1"\nhandheld=true\n'
    (tmp_path / "station" / "station.toml").write_text(config)
    (tmp_path / "a.jpg").write_bytes(photograph(".jpg"))
    return tmp_path / "station"


def test_no_way_into_a_station_leaves_a_name_in_it(folder):
    source = folder.parent / "a.jpg"
    assert run("-C", folder, "ingest", source, "--json").json["added"] == 1
    assert run("-C", folder, "ingest", source, "--json").json["already_present"] == 1
    (folder / "inbox" / "images" / "b.png").write_bytes(photograph(".png"))
    assert run("-C", folder, "inbox", "--json").json["images"]["done"] == ["b.png"]
    with Station(folder) as station:
        keep_reference(station, "c1", source)
        assert view_of_file(station, "c1", source).main_image.path.endswith(".jpg")
    assert [p for p in folder.rglob("*") if p.is_file() and is_personal(p.read_bytes())] == []
    assert is_personal(source.read_bytes())


def test_a_photograph_that_was_archived_with_its_tags_is_not_taken_twice(folder, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(originals, "anonymous", lambda data, *_, **__: data)
        run("-C", folder, "ingest", folder.parent / "a.jpg")
    assert run("-C", folder, "ingest", folder.parent / "a.jpg", "--json").json["added"] == 0
