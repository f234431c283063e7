"""Making calibrations, and filing them in a station."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from calibration.errors import CalibrationError
from calibration.lens import Lens
from calibration.plausibility import ADVICE, refutation
from station.coordinate_system import require_true_scale
from station.folder import Station
from station.jobs.calibrate.local_pose import on_the_map
from station.jobs.calibrate.past_rounds import ALL_IMAGES, require_past_unmoved
from station.jobs.ingest.originals import without_personal_data
from storage import archive, calibrations, ledger
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.files import checksum, read_bytes, write_bytes
from storage.formats.cameras import camera_json
from storage.formats.cameras.lenses import read_cirn_camera, read_lens_file
from storage.formats.imagery.pictures import inspect_picture


def read_lens(path: Path) -> Lens:
    """A lens from our JSON, an OpenCV file or a CIRN .mat."""
    return read_lens_file(path)[0]


def import_calibration(
    station: Station,
    preset: str,
    path: Path,
    reference: Path | None = None,
    valid_from: datetime | None = None,
    *,
    lens: Path | None = None,
    local: bool = False,
) -> Calibration:
    """File a camera.json, or a calibration of CIRN's, under a preset.

    CIRN's may have its `lens` in another file, and be `local`: in the frame of the station's grid.
    """
    if camera := read_cirn_camera(path, lens):
        camera, rms_px, error_deg = on_the_map(station, camera, local, path), None, None
    elif lens or local:
        raise InputError("it has its own lens and place; leave out --lens and --local", path)
    else:
        camera, rms_px, error_deg = camera_json.read_camera(path)
    calibration = Calibration(preset, camera, path.name, valid_from, rms_px, None, error_deg)
    given = {"preset": preset, "image": reference, "valid_from": valid_from}
    with ledger.recording(station.db, "calibrate import", path, given):
        return store_calibration(station, calibration, reference)


def store_calibration(
    station: Station, calibration: Calibration, reference: Path | None = None
) -> Calibration:
    """File a new version, with a copy of the image that drift is measured from."""
    calibration = replace(calibration, preset=station.preset(calibration.preset).name)
    handheld = station.preset(calibration.preset).handheld
    if why := refutation(calibration.rms_px, calibration.camera.lens.size, handheld):
        raise CalibrationError(f"the camera of {calibration.preset} is not stored: {why}. {ADVICE}")
    x, y, _ = calibration.camera.pose.position
    require_true_scale(station.config, station.db, None if station.config.grid else (x, y))
    if reference is None and handheld:
        raise InputError(
            f"{calibration.preset} is hand-held, so its other photographs are solved against this "
            "one; give it with --image"
        )
    if reference:
        size = inspect_picture(read_bytes(reference), reference).size
        if reason := calibration.size_mismatch(size):
            raise InputError(reason, reference)
        path, _ = _as_reference(station, calibration.preset, reference)
        calibration = replace(calibration, reference_path=path)
    if calibration.valid_from == ALL_IMAGES:
        calibration = replace(calibration, valid_from=None)
    elif calibration.valid_from is None:
        require_past_unmoved(station, calibration)
    if reference:
        keep_reference(station, calibration.preset, reference)
    given = {"preset": calibration.preset, "valid_from": calibration.valid_from}
    with ledger.recording(station.db, "calibrate", calibration.origin, given):
        return replace(calibration, id=calibrations.add(station.db, calibration))


def spans_governed(station: Station, preset: str) -> list[str]:
    """A sentence for each of a preset's calibrations that is in force at some time."""
    versions = calibrations.history(station.db)
    latest = {each.valid_from: each for each in versions if each.preset == preset}
    return [
        f"Calibration {each.id} governs {preset} {calibrations.governs(versions, each)}."
        for each in latest.values()
    ]


def keep_reference(station: Station, preset: str, picture: Path) -> str:
    """Copy a picture to where retention never reaches, and return its path in the station."""
    path, data = _as_reference(station, preset, picture)
    write_bytes(station.root / path, data)
    return path


def _as_reference(station: Station, preset: str, picture: Path) -> tuple[str, bytes]:
    data = without_personal_data(station, preset, read_bytes(picture), picture)
    inspect_picture(data, picture)
    return archive.reference_path(preset, checksum(data), picture.suffix.lower()), data
