"""The view and round that an ingested picture belongs to, and the ledger's note of it."""

from collections.abc import Collection
from dataclasses import asdict, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from storage import images, ledger
from storage.database import Database
from storage.images import Exposure, Image, View
from storage.ledger import Key
from storage.times import Span, to_seconds

# An Argus station stamps the cameras and products of one collection a few seconds apart.
SAME_MOMENT = timedelta(seconds=20)
SUBJECT = "images"


def view_for(db: Database, exposure: Exposure, kind: str) -> View | None:
    """The stored view that a picture is a product of."""
    for view in _near(db, exposure.time, SAME_MOMENT, exposure.preset):
        known = view.images.get(kind)
        # Two views of a preset cannot begin in one second.
        taken = (picture_second(known), to_seconds(view.exposure.time)) if known else ()
        if not known or to_seconds(exposure.time) in taken:
            return view
    return None


def own_second(db: Database, exposure: Exposure, kind: str, sha256: str) -> Exposure:
    """Visitors' photographs are timed to the minute, so each further one takes the next second."""
    while (view := view_for(db, exposure, kind)) and kind in view.images:
        if view.images[kind].sha256 == sha256:
            break
        exposure = replace(exposure, time=exposure.time + timedelta(seconds=1))
    return exposure


def place(
    db: Database, exposure: Exposure, image: Image, companions: Collection[str], gap_s: float
) -> None:
    """Add a picture to its view, or to a new one. `companions` are the presets taken with it."""
    with db.transaction():
        if view := view_for(db, exposure, image.kind):
            view_id = view.id
        else:
            view_id = images.add_view(db, _round_for(db, exposure, companions, gap_s), exposure)
        images.add_image(db, view_id, image)


def claim(
    db: Database, exposure: Exposure, image: Image, companions: Collection[str], outcome: str
) -> None:
    """Tell the ledger of a picture that is offered. Call it before `place`."""
    view = view_for(db, exposure, image.kind)
    before = filed(db, view, image.kind) if view and image.kind in view.images else None
    offered = {"image": asdict(image), "companions": sorted(companions)}
    ledger.claim(db, SUBJECT, [(key_of(exposure.preset, image), before, offered)], {outcome: 1})


def filed(db: Database, view: View, kind: str) -> dict[str, Any]:
    """All that is needed to file a stored picture again as it is now."""
    others = images.views_of_round(db, view.round_id)
    return {
        "image": asdict(view.images[kind]),
        "exposure": {**asdict(view.exposure), "time": to_seconds(view.exposure.time)},
        "origin": images.round_origin(db, view.round_id),
        "round": [(each.exposure.preset, to_seconds(each.exposure.time)) for each in others],
    }


def key_of(preset: str, image: Image) -> Key:
    return picture_second(image), preset, image.kind


def picture_second(image: Image) -> int:
    """A picture's own Unix time, which begins its name and may differ from its view's."""
    return int(Path(image.path).name.partition(".")[0])


def _near(db: Database, time: datetime, reach: timedelta, preset: str | None) -> list[View]:
    views = images.views_between(db, Span(time - reach, time + reach), preset)
    return sorted(views, key=lambda view: abs(view.exposure.time - time))


def _round_for(db: Database, item: Exposure, companions: Collection[str], gap_s: float) -> int:
    """The nearest round that has none of the presets taken with this picture, or a new one."""
    for neighbour in _near(db, item.time, timedelta(seconds=gap_s), None):
        held = [view.exposure for view in images.views_of_round(db, neighbour.round_id)]
        if not any(
            other.preset == item.preset
            or (other.preset in companions and abs(other.time - item.time) > SAME_MOMENT)
            for other in held
        ):
            return neighbour.round_id
    return images.add_round(db, item.time, "ingest")
