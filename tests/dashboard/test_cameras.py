"""Fixed cameras in Set-up."""

from station.folder import Station
from station.jobs.capture.rig import open_rig
from station.jobs.scheduler import camera_requests
from station.jobs.scheduler.camera_work import perform
from tests.dashboard.reading import press, words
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
    for name, address in (("c1", "gone"), ("C1", "frames"), ("c2", "rtsp://u:s3cret@127.0.0.1/1")):
        app = save(name, address)
    assert "The view of c1" in words(press(app, "Look"))
    assert "s3cret" not in str([table.value.to_numpy().tolist() for table in app.dataframe])
    with Station(tmp_path) as station:
        assert [preset.video[:6] for preset in station.config.presets] == ["frames", "rtsp:/"]
