import io

import pytest
from PIL import Image

from station.folder import Station
from station.jobs.ingest.run import ingest
from storage import images
from storage.formats.imagery.pictures import inspect_picture
from storage.times import from_seconds, iso
from tests import stations
from tests.commands import run
from tests.samples import SAMPLES
from tests.stations import NOON, picture, save


@pytest.fixture
def folder(tmp_path):
    return stations.build(tmp_path / "station")


def rounds_of(folder):
    with Station(folder) as station:
        return [
            [
                (view.exposure.preset, int(view.exposure.time.timestamp()) - NOON, *view.images)
                for view in images.views_of_round(station.db, round_.id)
            ]
            for round_ in images.rounds(station.db)
        ]


def test_originals_are_copied_unchanged_under_argus_names(folder, tmp_path):
    source = save(tmp_path / "海灘 2023", picture(), suffix=".JPG")
    run("-C", folder, "ingest", source.parent)
    name = "1700000000.Tue.Nov.14_22_13_20.GMT.2023.tiny.c1.timex.jpg"
    assert (folder / "archive/2023/c1/318_Nov.14" / name).read_bytes() == source.read_bytes()


def test_bad_pictures_are_set_aside_and_the_rest_go_on(folder, tmp_path):
    save(tmp_path / "in", picture())
    cut = save(tmp_path / "in", picture(), "c2", suffix=".jpg")
    whole = cut.read_bytes()
    cut.write_bytes(whole[: len(whole) * 3 // 4])
    small = save(tmp_path / "in", picture()[:100], time=NOON + 3600)
    stranger = save(tmp_path / "in", picture(), "c7")
    report = run("-C", folder, "ingest", tmp_path / "in", "--json").json
    assert report["added"] == 1
    assert "truncated" in report["set_aside"][str(cut)]
    assert "200 x 100" in report["set_aside"][str(small)]
    assert "c7" in report["set_aside"][str(stranger)]

    cut.write_bytes(whole)
    assert run("-C", folder, "ingest", tmp_path / "in", "--json").json["added"] == 1
    with Station(folder) as station:
        assert {name for (name,) in station.db.rows("SELECT name FROM set_aside")} == {
            small.name,
            stranger.name,
        }


def test_a_second_picture_of_a_kind_at_a_view_s_own_time_is_set_aside(folder, tmp_path):
    save(tmp_path / "in", picture())
    save(tmp_path / "in", picture(), time=NOON + 5, kind="snap")
    run("-C", folder, "ingest", tmp_path / "in")
    rival = save(tmp_path / "later", picture(70), kind="snap")
    report = run("-C", folder, "ingest", rival, "--json", status=2).json
    assert list(report["set_aside"]) == [str(rival)]
    assert "never overwritten" in report["set_aside"][str(rival)]
    assert [len(views) for views in rounds_of(folder)] == [1]


def test_an_original_is_never_overwritten(folder, tmp_path):
    first = save(tmp_path / "a", picture())
    run("-C", folder, "ingest", first)
    outcome = run("-C", folder, "ingest", save(tmp_path / "b", picture(70)), status=2)
    assert "never overwritten" in outcome.err
    assert next(folder.glob("archive/**/*.png")).read_bytes() == first.read_bytes()


def test_a_lost_original_comes_back_when_ingested_again(folder, tmp_path):
    source = save(tmp_path / "in", picture())
    run("-C", folder, "ingest", source)
    archived = next(folder.glob("archive/**/*.png"))
    archived.unlink()
    run("-C", folder, "ingest", source)
    assert archived.read_bytes() == source.read_bytes()


@pytest.mark.parametrize("order", [("c1", "c2"), ("c2", "c1")])
def test_rounds_do_not_depend_on_the_order_of_ingesting(folder, tmp_path, order):
    for start in (0, 3600):
        save(tmp_path / "c1", picture(), "c1", NOON + start)
        save(tmp_path / "c2", picture(), "c2", NOON + start + 610)
    for name in order:
        run("-C", folder, "ingest", tmp_path / name)
    assert rounds_of(folder) == [
        [("c1", 0, "timex"), ("c2", 610, "timex")],
        [("c1", 3600, "timex"), ("c2", 4210, "timex")],
    ]


def test_a_missing_camera_is_not_borrowed_from_the_next_collection(folder, tmp_path):
    for preset, offset in (("c2", 0), ("c1", 600), ("c2", 601)):
        save(tmp_path / "in", picture(), preset, NOON + offset)
    run("-C", folder, "ingest", tmp_path / "in")
    assert rounds_of(folder) == [[("c2", 0, "timex")], [("c1", 600, "timex"), ("c2", 601, "timex")]]


def test_products_stamped_a_second_apart_are_one_view(folder, tmp_path):
    save(tmp_path / "in", picture(), kind="snap")
    save(tmp_path / "in", picture(), time=NOON + 1)
    run("-C", folder, "ingest", tmp_path / "in")
    assert rounds_of(folder) == [[("c1", 0, "snap", "timex")]]
    assert run("-C", folder, "ingest", tmp_path / "in", "--json").json["already_present"] == 2


def test_a_rotated_photograph_is_dated_by_exif_once_its_zone_is_given(folder, tmp_path):
    exif = Image.Exif()
    exif[0x0112], exif[0x0132] = 6, "2024:03:05 10:00:00"
    data = io.BytesIO()
    Image.fromarray(picture()).rotate(90, expand=True).save(data, "JPEG", exif=exif)
    path = tmp_path / "IMG_1.jpg"
    path.write_bytes(data.getvalue())
    assert "--preset" in run("-C", folder, "ingest", path, status=2).err
    assert "--timezone" in run("-C", folder, "ingest", path, "--preset", "c1", status=2).err
    run("-C", folder, "ingest", path, "--preset", "c1", "--timezone", "Asia/Taipei")
    with Station(folder) as station:
        assert iso(images.rounds(station.db)[0].time) == "2024-03-05T02:00:00Z"


def named(folder, *names):
    """Pictures that all differ, under these names."""
    for shore_x, name in enumerate(names, start=50):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(picture(shore_x)).save(folder / name, "JPEG")
    return folder


def test_an_unknown_kind_is_no_snap_beside_another_picture_of_its_view(folder, tmp_path):
    names = ("cam_averaged.jpg", "cam_snapshot.jpg", "cam_standard_deviation.jpg", "cam_other.jpg")
    options = ("--preset", "c1", "--time", iso(from_seconds(NOON)), "--json")
    report = run("-C", folder, "ingest", named(tmp_path / "in", *names), *options).json
    assert "--kind" in report["set_aside"][str(tmp_path / "in/cam_other.jpg")]
    assert sorted(rounds_of(folder)[0][0][2:]) == ["snap", "timex", "var"]


def test_a_pattern_reads_any_scheme_and_a_dry_run_stores_nothing(folder, tmp_path):
    source = named(tmp_path / "in", "141123/C2-221320-mean.jpg", "141123/notes.jpg")
    command = ("-C", folder, "ingest", source, "--timezone", "UTC", "--json", "--pattern")
    assert "%Y" in run(*command, "%d%m", status=2).err
    command += ("%d%m%y/{preset}-%H%M%S-{kind}",)
    before = run("-C", folder, "imports", "--json").json, sorted(folder.rglob("*.jpg"))
    tried = run(*command, "--dry-run").json
    assert (run("-C", folder, "imports", "--json").json, sorted(folder.rglob("*.jpg"))) == before
    with Station(folder) as station:
        assert not station.db.rows("SELECT name FROM set_aside")
    assert run(*command).json == tried | {"dry_run": False}
    assert (rounds_of(folder), len(tried["set_aside"])) == ([[("c2", 0, "timex")]], 1)


def test_whatever_looks_like_a_picture_is_taken_or_named(folder, tmp_path):
    source = named(tmp_path / "in", f"c1/2023/11/14/{NOON}.jpg", "a.jpg.part", "bare", ".b.jpg")
    (source / "raw.CR2").write_bytes(b"raw")
    (source / "notes.txt").write_text("no picture")
    report = run("-C", folder, "ingest", source, "--json").json
    assert (report["added"], len(report["set_aside"])) == (1, 4)


def test_numbered_frames_in_a_dated_folder_are_not_times_of_day(folder, tmp_path):
    source = named(tmp_path / "in", "2023-11-14/0001.jpg", "2023-11-14/0002.jpg")
    options = ("--preset", "c1", "--timezone", "UTC")
    assert "--pattern" in run("-C", folder, "ingest", source, *options, status=2).err


def test_a_heic_photograph_is_archived_as_it_is(tmp_path):
    (tmp_path / "station.toml").write_text('[site]\nname = "a"\n[[presets]]\nname = "a"\n')
    assert "2021-05-14T12:00:00Z" in run("-C", tmp_path, "ingest", SAMPLES / "phone.heic").out
    (archived,) = tmp_path.glob("archive/**/*.heic")
    assert archived.read_bytes() == (SAMPLES / "phone.heic").read_bytes()
    run("-C", tmp_path, "verify")


def test_of_two_ingests_at_once_the_later_overwrites_nothing(folder, tmp_path, monkeypatch):
    first, second = (save(tmp_path / f"{x}", picture(x)) for x in (50, 70))

    def inspect_while_another_is_taken(data, path):
        monkeypatch.undo()
        run("-C", folder, "ingest", first)
        return inspect_picture(data, path)

    monkeypatch.setattr("station.jobs.ingest.run.inspect_picture", inspect_while_another_is_taken)
    with Station(folder) as station:
        assert "never overwritten" in ingest(station, [second]).set_aside[str(second)]
    assert next(folder.glob("archive/2023/*/*/*")).read_bytes() == first.read_bytes()
    run("-C", folder, "verify")


def test_an_unlisted_original_is_kept_apart_and_a_damaged_one_mended(folder, tmp_path):
    source = save(tmp_path / "in", picture())
    place = folder / "archive/2023/c1/318_Nov.14" / source.name
    place.parent.mkdir(parents=True)
    place.write_bytes(b"left by a power cut")
    run("-C", folder, "ingest", source)
    assert next(folder.glob("archive/withdrawn/*/*")).read_bytes() == b"left by a power cut"
    place.write_bytes(b"rotten")
    assert "Put back 1 file" in run("-C", folder, "ingest", source).out
    run("-C", folder, "verify")


def test_a_name_and_an_exif_that_disagree_need_to_be_told_which_is_right(folder, tmp_path):
    path = save(tmp_path / "in", picture()).rename(tmp_path / "in" / "20231114_100000.png")
    stations.with_exif_time(path, "2023:11:14 12:00:00")
    command = ("-C", folder, "ingest", tmp_path / "in", "--preset", "c1", "--timezone", "UTC")
    assert "--time-from" in run(*command, status=2).err
    for source, time in (("name", "T10:00:00Z"), ("exif", "T12:00:00Z")):
        assert time in run(*command, "--time-from", source, "--dry-run").out
