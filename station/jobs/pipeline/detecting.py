"""Finding the shoreline of a rendered round."""

from dataclasses import dataclass

import numpy as np

from station.folder import Station
from station.jobs.pipeline.rounds import Rendering
from station.shoreline import detection
from station.shoreline.detection import PlanView, Side
from station.shoreline.mapping import map_line, seaward_side
from storage import transects
from storage.records import Line


@dataclass(frozen=True)
class DetectorSettings:
    """All that the line depends on besides the pictures. It is stored with each line."""

    method: str
    sea: Side
    version: int = detection.VERSION


def detector_settings(station: Station) -> DetectorSettings:
    config = station.config.shoreline
    sea = config.sea or seaward_side(station.grid, transects.load(station.db))
    return DetectorSettings(config.method, sea)


def find_line(rendering: Rendering, settings: DetectorSettings) -> Line:
    if rendering.image is None:
        return Line.from_parts([])
    layout = rendering.layout
    found = detection.detect(
        PlanView(rendering.image, layout.seen, layout.grid.cell_m), settings.sea
    )
    records = [view.record for view in rendering.used]
    levels = [np.nan if r.water_level_m is None else r.water_level_m for r in records]
    pose_errors = [view.pose_uncertainty_deg for view in rendering.used]
    return map_line(found, layout, [record.view_id for record in records], levels, pose_errors)
