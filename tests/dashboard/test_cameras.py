"""Fixed cameras in Set-up."""

from station.folder import Station
from station.jobs.capture.rig import open_rig
from station.jobs.scheduler import camera_requests
from station.jobs.scheduler.camera_work import perform
from tests import stations
from tests.dashboard.reading import field, press, words
from tests.station.camera.bench import write_config, write_frames


def test_a_fixed_camera_is_added_and_looked_through(visit, tmp_path, monkeypatch):
    def save(name, address):
        for box in app.text_input:
            if box.label in ("Camera name", "Address"):
                box.set_value(name if box.label == "Camera name" else address)
        return press(app, "Save the fixed camera")

    def answer(station, kind, **arguments):
        with open_rig(station) as rig:
            return perform(station, rig, kind, arguments)

    write_frames(write_config(tmp_path, presets=""))
    monkeypatch.setattr(camera_requests, "scheduler_runs", lambda station: True)
    monkeypatch.setattr(camera_requests, "ask_and_wait", answer)
    app = visit(tmp_path, "setup", tab="2 Camera")
    assert "rtsp://" in words(save("c1", "ftp://127.0.0.1/a"))
    save("c1", "gone")
    assert "c1 has the address gone. Replace it?" in words(save("C1", "frames"))
    press(app, "Yes")
    save("c2", "rtsp://u:s3cret@127.0.0.1/1")
    assert "The view of c1" in words(press(app, "Look"))
    assert "s3cret" not in str([table.value.to_numpy().tolist() for table in app.dataframe])
    with Station(tmp_path) as station:
        assert [preset.video[:6] for preset in station.config.presets] == ["frames", "rtsp:/"]


def test_an_aim_replaces_a_calibrated_one_only_when_asked(visit, tmp_path, monkeypatch):
    folder = stations.build(tmp_path, '[camera]\ncontrol = "serial://none"\nvideo = "frames"\n')
    stations.edit_config(folder, 'name = "c1"', 'name = "c1"\npan_deg = 20\ntilt_deg = -5')
    write_frames(folder)
    answer = {"pan_deg": 1.0, "tilt_deg": -9.0, "zoom": 1.0, "path": "frames/0.png"}
    monkeypatch.setattr(camera_requests, "scheduler_runs", lambda station: True)
    monkeypatch.setattr(camera_requests, "ask_and_wait", lambda *_, **__: answer)
    app = press(visit(folder, "setup", tab="2 Camera"), "Move and look")
    field(app, "Name of the view").set_value("C1")
    for reply, pan_deg in (("No", 20), ("Yes", 1)):
        assert "is calibrated there" in words(press(app, "Save as a view"))
        press(app, reply)
        with Station(folder) as station:
            assert station.preset("c1").pan_deg == pan_deg
