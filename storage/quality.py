"""The one table of quality codes, for files that store a quality as a number.

A code is its place in `QUALITIES`, and means the same in every file of every release. So add a new
quality at the end, and never move or remove one.
"""

QUALITIES = (
    "good",
    "doubtful",
    "outlier",
    "other_gap",
    "no_line",
    "out_of_view",
    "ambiguous",
    "rejected",
    "night",
    "glare",
    "fog",
    "blur",
    "wet_lens",
    "unreadable",
    "wrong_size",
    "pose_rejected",
    "uncalibrated",
    "misses_grid",
    "no_image",
    "unposed",
    "rain",
    "cloud",
    "dark",
    "repeated",
    "wrong_scale",
)

_CODES = {quality: code for code, quality in enumerate(QUALITIES)}


def quality_code(quality: str) -> int:
    """An imported gap may give a reason in its own words, which is `other_gap`."""
    return _CODES.get(quality, _CODES["other_gap"])
