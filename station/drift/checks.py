"""Further checks of a view's verdict: by a fixed pose, by the head's angles, and by its size."""

import math
from dataclasses import replace

from station.config.drift import DriftConfig
from station.drift.evidence import PoseEvidence
from station.drift.tracker import ADVICE, Angles, Verdict, apart_deg

FIXED = "fixed: the calibration has no reference image"

# Readings of the zoom within this share of each other are the same.
_SAME_ZOOM = 0.02
# A changed field of view leaves only the landmarks in one part of the picture in agreement.
_SCALED_SHARE = 0.25


def against_head(verdict: Verdict, head: Angles | None, config: DriftConfig) -> Verdict:
    """Hold a pose that was not measured to the head's own pan, tilt and zoom.

    The track remembers the head's reading for its last good pose.
    """
    track = verdict.track
    if head is None:
        return verdict
    (pan, tilt, zoom), (pan_before, tilt_before, zoom_before) = head, track.head or head
    turn = apart_deg((pan, 90 + tilt, 0), (pan_before, 90 + tilt_before, 0))
    if abs(zoom / zoom_before - 1) > _SAME_ZOOM:
        cause = f"the head reports a zoom of {zoom:.2f}, where the pose is for {zoom_before:.2f}"
    elif track.head is None or verdict.status == "registered":
        return replace(verdict, track=replace(track, head=(pan, tilt, zoom_before)))
    elif turn > config.moved_deg:
        cause = f"the head reports that it points {turn:.1f} degrees from the last sure pose"
    else:
        return replace(verdict, error_deg=max(verdict.error_deg, turn), confirmed=True)
    advice = "Aim the preset as it was, or calibrate it again with --valid-from"
    warning = f"{cause}; its lines are held back. {advice}"
    return replace(verdict, status="rejected", reason=f"moved: {cause}", warning=warning)


def against_size(verdict: Verdict, evidence: PoseEvidence, size: tuple[int, int]) -> Verdict:
    """Accept a picture of another resolution once landmarks have shown the same field of view."""
    found, track = evidence.found, verdict.track
    if found and not found.doubt and found.share >= _SCALED_SHARE:
        return replace(verdict, track=replace(track, size=size))
    if track.size == size or verdict.status == "rejected":
        return verdict
    cause = (
        f"the pictures are now {size[0]} x {size[1]}, and no landmarks show that the field of "
        "view is the same"
    )
    warning = f"{cause}; their lines are held back. Calibrate the preset for this size"
    return replace(verdict, status="rejected", reason=f"wrong_size: {cause}", warning=warning)


def against_fixed_pose(verdict: Verdict, home: Angles, config: DriftConfig) -> Verdict:
    """The verdict where the calibration's pose must serve: what was measured only checks it."""
    turn = apart_deg(verdict.angles, home)
    sure_deg = verdict.error_deg if verdict.status == "registered" else verdict.track.error_deg
    if verdict.status == "rejected":
        if verdict.warning or verdict.track.held:
            return verdict
        return replace(verdict, warning=f"it seems to have turned from its fixed pose. {ADVICE}")
    if turn <= max(config.moved_deg, 3 * sure_deg):
        unseen_deg = 0 if verdict.status == "registered" else verdict.error_deg
        error_deg = math.hypot(turn, unseen_deg)
        return replace(verdict, status="kept", reason=FIXED, error_deg=error_deg)
    cause = f"it has turned {turn:.1f} degrees since the first clear picture of its calibration"
    warning = f"{cause}; its lines are held back. {ADVICE}, and give --image to follow such turns"
    reason = "moved: the view has turned, and its calibration's pose is fixed"
    return replace(verdict, status="rejected", reason=reason, warning=warning)
