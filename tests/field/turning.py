"""Duck images turned by known rotations, and registered to another time of day."""

from dataclasses import dataclass

import cv2
import numpy as np

from calibration.camera import Camera, Pose
from calibration.lens import Lens
from station.config.drift import DriftConfig
from station.drift import tracker
from station.drift.detail import Detail
from station.drift.evidence import Candidate, gather_evidence, impression
from station.drift.registration import Reference
from storage.formats.cameras.lenses import read_cirn_camera

CONFIG = DriftConfig()


@dataclass(frozen=True)
class Trial:
    """`error_deg` takes the cameras as fixed all day; `turn_back` undoes the known turn."""

    status: str
    error_deg: float
    turn_back: np.ndarray


def random_turn(random, least_deg, most_deg):
    axis = random.normal(size=3)
    angle = np.radians(random.uniform(least_deg, most_deg))
    return cv2.Rodrigues(axis / np.linalg.norm(axis) * angle)[0]


def angle_deg(first, second):
    return float(np.degrees(np.linalg.norm(cv2.Rodrigues(first @ second.T)[0])))


def turn_picture(picture, lens, turn, replicate=False):
    """What the camera would see after the turn. The Duck lenses have next to no distortion."""
    border = cv2.BORDER_REPLICATE if replicate else cv2.BORDER_CONSTANT
    warp = lens.matrix @ turn @ np.linalg.inv(lens.matrix)
    return cv2.warpPerspective(picture, warp, lens.size, borderMode=border)


class DuckView:
    """One camera's eight pictures in grey, at full size or `shrink` times smaller."""

    def __init__(self, field, number, shrink=1):
        duck = field / "duck"
        self.camera = read_cirn_camera(duck / "cameras" / f"C{number}_FixedMultiCamDemo.mat")
        self.paths = sorted((duck / "images").glob(f"*.c{number}.timex.jpg"))
        lens = self.camera.lens
        size = (lens.size[0] // shrink, lens.size[1] // shrink)
        centre = ((value + 0.5) / shrink - 0.5 for value in (lens.cx, lens.cy))
        lens = Lens(size, lens.fx / shrink, lens.fy / shrink, *centre, lens.distortion)
        self.camera = Camera(lens, self.camera.pose)
        greys = (cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in self.paths)
        self.pictures = [cv2.resize(grey, size, interpolation=cv2.INTER_AREA) for grey in greys]

    def reference(self, hour):
        return Reference.of(Detail.of(self.pictures[hour], self.camera.lens), self.camera.pose)

    def trial(self, reference, hour, turn, replicate=False):
        """One picture against one reference, with no history to help."""
        lens, home = self.camera.lens, self.camera.pose
        detail = Detail.of(turn_picture(self.pictures[hour], lens, turn, replicate), lens)
        evidence = gather_evidence(detail, Candidate("", reference), [], home, CONFIG.max_error_deg)
        track = tracker.Track(tracker.angles_of(home))
        if evidence.found and not evidence.found.doubt:
            verdict = tracker.judge_measured(track, evidence, track.angles, CONFIG)
        else:
            seen = impression(detail, reference, home)
            verdict = tracker.judge_unmeasured(track, evidence, seen, CONFIG)
        back = turn.T @ Pose(home.position, *verdict.angles).rotation
        return Trial(verdict.status, self.error_deg(verdict.angles, turn), back)

    def error_deg(self, angles, turn):
        return angle_deg(Pose((0, 0, 0), *angles).rotation, turn @ self.camera.pose.rotation)
