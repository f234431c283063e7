"""Making calibrations, and filing them in a station."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from calibration.lens import Lens
from station.folder import Station
from storage import archive, calibrations
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.files import checksum, read_bytes, write_bytes
from storage.formats import camera_json, cirn
from storage.formats.pictures import inspect_picture


def read_lens(path: Path) -> Lens:
    """A lens from our JSON or a CIRN .mat."""
    return cirn.read_lens(path) if path.suffix.lower() == ".mat" else camera_json.read_lens(path)


def import_calibration(
    station: Station,
    preset: str,
    path: Path,
    reference: Path | None = None,
    valid_from: datetime | None = None,
) -> Calibration:
    """File a camera.json or a CIRN .mat under a preset."""
    if path.suffix.lower() == ".mat":
        camera, rms_px = cirn.read_camera(path), None
    else:
        camera, rms_px = camera_json.read_camera(path)
    calibration = Calibration(preset, camera, path.name, valid_from, rms_px)
    return store_calibration(station, calibration, reference)


def store_calibration(
    station: Station, calibration: Calibration, reference: Path | None = None
) -> Calibration:
    """File a new version, with a copy of the image that drift is measured from."""
    calibration = replace(calibration, preset=station.preset(calibration.preset).name)
    if reference:
        data = read_bytes(reference)
        if reason := calibration.size_mismatch(inspect_picture(data, reference).size):
            raise InputError(reason, reference)
        path = archive.reference_path(calibration.preset, checksum(data), reference.suffix.lower())
        write_bytes(station.root / path, data)
        calibration = replace(calibration, reference_path=path)
    return replace(calibration, id=calibrations.add(station.db, calibration))
