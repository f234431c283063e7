"""Making the archive what the claims in force make it.

A picture at a wrong time can draw others into its round or keep them out. So the pictures around
it are filed afresh in a scratch database, and the station is then changed only where it differs.
"""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from station.folder import Station
from station.jobs.ingest import placement
from storage import images, inventory, ledger, withdrawals
from storage.database import Database
from storage.images import Exposure, Image, View
from storage.ledger import Claim, Key
from storage.times import Span, from_seconds, to_seconds

Place = tuple[str, int]


def replay_images(station: Station, keys: set[Key]) -> None:
    gap_s = station.config.ingest.round_gap_s
    reach = int(gap_s + 2 * placement.SAME_MOMENT.total_seconds())
    with closing(Database(Path(":memory:"))) as scratch, scratch.transaction():
        known: list[View] = []
        for first, last in _stretches(station.db, sorted(key[0] for key in keys), reach):
            views = list(images.views_between(station.db, _span(first, last)))
            claims = list(ledger.claims(station.db, placement.SUBJECT, first, last))
            _refile(station.db, scratch, views, claims, gap_s)
            known += views
        _match(station, known, scratch)


def _stretches(db: Database, seconds: list[int], reach: int) -> Iterator[tuple[int, int]]:
    """Spans about these times, each so wide that no round or neighbour reaches across its ends."""
    spans: list[tuple[int, int]] = []
    for second in seconds:
        if spans and second <= spans[-1][1] - reach:
            continue
        span = (second - reach, second + reach)
        while True:
            if spans and span[0] <= spans[-1][1]:
                earlier = spans.pop()
                span = (min(earlier[0], span[0]), max(earlier[1], span[1]))
            times = images.extent_of_rounds(db, *span)
            times += ledger.extent(db, placement.SUBJECT, *span)
            wider = (min([*times, second]) - reach, max([*times, second]) + reach)
            if span[0] <= wider[0] and wider[1] <= span[1]:
                break
            span = (min(span[0], wider[0]), max(span[1], wider[1]))
        spans.append(span)
    return iter(spans)


def _refile(
    db: Database, scratch: Database, views: list[View], claims: list[Claim], gap_s: float
) -> None:
    """File the pictures that no entry brought, and then each claim in force."""
    earliest = {claim.key: claim.before for claim in reversed(claims)}
    for view in views:
        for kind, image in view.images.items():
            if placement.key_of(view.exposure.preset, image) not in earliest:
                _file_as_before(scratch, placement.filed(db, view, kind))
    for key, before in earliest.items():
        # What blocked a picture may be its neighbour of a few seconds, which has its own key.
        if before and placement.picture_second(Image(**before["image"])) == key[0]:
            _file_as_before(scratch, before)
    in_force = (claim for claim in claims if claim.in_force)
    for claim in sorted(in_force, key=lambda claim: (claim.entry_id, claim.key[0])):
        second, preset, kind = claim.key
        exposure = Exposure(preset, from_seconds(second))
        home = placement.view_for(scratch, exposure, kind)
        there = home is not None and kind in home.images
        if claim.offered and not there:
            image, companions = Image(**claim.offered["image"]), claim.offered["companions"]
            placement.place(scratch, exposure, image, companions, gap_s)
        elif home and there and not claim.offered:
            images.delete_image(scratch, home.id, kind)
            if len(home.images) == 1:
                withdrawals.delete_view(scratch, home.id)
                withdrawals.settle_round(scratch, home.round_id, frozen=False)


def _file_as_before(scratch: Database, filed: dict[str, Any]) -> None:
    exposure = Exposure(**{**filed["exposure"], "time": from_seconds(filed["exposure"]["time"])})
    view_id = view.id if (view := _view_at(scratch, _place(exposure))) else None
    if view_id is None:
        others = filter(None, (_view_at(scratch, place) for place in filed["round"]))
        round_id = _round_with_room(scratch, (other.round_id for other in others), exposure)
        round_id = round_id or images.add_round(scratch, exposure.time, filed["origin"])
        view_id = images.add_view(scratch, round_id, exposure)
    if not view or filed["image"]["kind"] not in view.images:
        images.add_image(scratch, view_id, Image(**filed["image"]))


def _match(station: Station, known: list[View], scratch: Database) -> None:
    """Change the station's `known` views into those of `scratch`."""
    db, root = station.db, station.root
    wanted = {_place(v.exposure): v for v in images.views_between(scratch, Span(None, None))}
    staying = {image for view in wanted.values() for image in view.images.values()}
    present = {image for view in known for image in view.images.values()}
    dropped, frozen = inventory.dropped_paths(db), inventory.frozen_rounds(db)
    rounds: dict[int, int] = {}
    for view in known:
        new = wanted.get(_place(view.exposure))
        if new and view.round_id not in rounds.values():
            rounds.setdefault(new.round_id, view.round_id)
        stays = new is not None and rounds.get(new.round_id) == view.round_id
        for kind, image in view.images.items():
            if image not in staying:
                withdrawals.take_out(db, root, image)
            elif not (new and stays and new.images.get(kind) == image):
                images.delete_image(db, view.id, kind)
        if not stays:
            withdrawals.delete_view(db, view.id)
    for place, new in wanted.items():
        if new.round_id not in rounds:
            origin = images.round_origin(scratch, new.round_id)
            rounds[new.round_id] = images.add_round(db, new.exposure.time, origin)
        there = _view_at(db, place)
        view_id = there.id if there else images.add_view(db, rounds[new.round_id], new.exposure)
        for image in set(new.images.values()) - set(there.images.values() if there else ()):
            image_id = images.add_image(db, view_id, image)
            if image in present:
                whole = image.path not in dropped
            else:
                whole = withdrawals.bring_back(db, root, image)
            if not whole:
                inventory.mark_dropped(db, image_id)
    frozen = (frozen - set(rounds.values())) | inventory.frozen_rounds(db)
    for round_ in images.rounds(scratch):
        if round_.id in rounds:
            images.move_round(db, rounds[round_.id], to_seconds(round_.time))
    for round_id in {view.round_id for view in known} | set(rounds.values()):
        withdrawals.settle_round(db, round_id, round_id in frozen)


def _round_with_room(db: Database, round_ids: Iterator[int], exposure: Exposure) -> int | None:
    for round_id in round_ids:
        if all(v.exposure.preset != exposure.preset for v in images.views_of_round(db, round_id)):
            return round_id
    return None


def _view_at(db: Database, place: Place) -> View | None:
    return next(images.views_between(db, _span(place[1], place[1]), place[0]), None)


def _place(exposure: Exposure) -> Place:
    return exposure.preset, to_seconds(exposure.time)


def _span(first: int, last: int) -> Span:
    return Span(from_seconds(first), from_seconds(last))
