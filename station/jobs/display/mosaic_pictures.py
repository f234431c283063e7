"""A round's mosaic for viewing, made again if retention has dropped it."""

import numpy as np

from station.folder import Station
from station.jobs.process.mosaic import RoundReader, render
from storage import mosaics
from storage.errors import InputError
from storage.formats.imagery.pictures import read_picture, write_picture
from storage.images import Round


def mosaic_picture(station: Station, round_id: int) -> tuple[np.ndarray, np.ndarray]:
    """The RGB picture and its cell matrix. `InputError` says why there is none."""
    mosaic = mosaics.of_round(station.db, round_id)
    if mosaic is None:
        raise InputError("this round is not processed yet")
    if mosaic.path is None:
        raise InputError(f"this round has no mosaic: {mosaic.reason}")
    if (station.root / mosaic.path).exists():
        return read_picture(station.root / mosaic.path), mosaic.grid.cell_matrix
    rendering = render(station.root, RoundReader(station).read(Round(round_id, mosaic.time)))
    if rendering.image is None:
        raise InputError("the mosaic and its images are missing; restore them from a backup")
    if station.grid == mosaic.grid:
        write_picture(station.root / mosaic.path, rendering.image, 88)
    return rendering.image, station.grid.cell_matrix
