"""Finding the shoreline of a rendered round."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from station.folder import Station
from station.jobs.fingerprint import fingerprint
from station.jobs.process import changes
from station.jobs.process.mosaic import Rendering
from station.jobs.process.site_models import STATION_MODEL, station_model
from station.shoreline import detection, verdict
from station.shoreline.detection import Method, PlanView, Side
from station.shoreline.mapping import map_line, seaward_side
from station.shoreline.teaching.site_model import SiteModel
from storage import inventory, line_features, transects
from storage.doubts import Doubt
from storage.files import checksum
from storage.records import Line
from storage.times import ALL_TIME, Span


@dataclass(frozen=True)
class DetectorSettings:
    """All that the line depends on besides the pictures. It is stored with each line."""

    method: Method
    sea: Side
    follow: str
    masks: str
    model: str
    version: int = 1


@dataclass(frozen=True)
class Detector:
    """The settings, with the masks and the site model whose digests they hold."""

    settings: DetectorSettings
    masks: tuple[np.ndarray, ...]
    model: SiteModel | None


def sea_side(station: Station) -> Side:
    return station.config.shoreline.sea or seaward_side(station.grid, transects.load(station.db))


def station_detector(station: Station) -> Detector:
    config, path = station.config.shoreline, station.root / STATION_MODEL
    model = station_model(station)
    corners = [mask.points for mask in config.masks]
    settings = DetectorSettings(
        config.method,
        sea_side(station),
        config.follow,
        fingerprint("masks", {}, corners=corners) if corners else "",
        checksum(path.read_bytes())[:20] if model else "",
        detection.VERSIONS[config.method],
    )
    return Detector(settings, tuple(map(np.array, corners)), model)


def rounds_of_other_methods(station: Station, span: Span = ALL_TIME) -> int:
    """How many rounds `process` will redo because another method, or version, made their lines."""
    method = station.config.shoreline.method
    if not changes.shared_inputs_changed(station):
        return 0
    made = line_features.rounds_made_otherwise(station.db, method, detection.VERSIONS[method], span)
    return len(made - inventory.frozen_rounds(station.db))


def plan_view(rendering: Rendering, detector: Detector) -> PlanView:
    assert rendering.image is not None
    grid, valid = rendering.layout.grid, rendering.layout.seen.astype(np.uint8)
    for mask in detector.masks:
        cv2.fillPoly(valid, [np.rint(grid.world_to_cells(mask)).astype(np.int32)], 0)
    averaged = rendering.averaged and detector.settings.follow == "shore_break"
    return PlanView(rendering.image, valid > 0, grid.cell_m, averaged)


def find_line(
    rendering: Rendering, detector: Detector, variance: np.ndarray | None = None
) -> tuple[Line, str]:
    """The line, and the feature of the picture that it follows."""
    if rendering.image is None:
        return Line.from_parts([]), ""
    settings, view = detector.settings, replace(plan_view(rendering, detector), variance=variance)
    found = detection.detect(view, settings.sea, settings.method, detector.model)
    records = [used.record for used in rendering.used]
    levels = [np.nan if r.water_level_m is None else r.water_level_m for r in records]
    pose_errors = [used.pose_uncertainty_deg for used in rendering.used]
    ids = [record.view_id for record in records]
    line = map_line(found, rendering.layout, ids, levels, pose_errors, view.valid)
    unconfirmed = [used.record.view_id for used in rendering.used if not used.confirmed]
    raised = np.isin(line.vertices["view_id"], unconfirmed)
    return verdict.with_objection(line, Doubt.UNCONFIRMED_VIEW, raised), found.feature
