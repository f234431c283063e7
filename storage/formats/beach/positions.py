"""Positions on transects: one to a row, a column to a transect or to a year, or whole profiles."""

import re
from dataclasses import dataclass, fields, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.beach import history_columns as columns
from storage.formats.exports.table_export import from_text
from storage.formats.maps.gis import Placing, is_gis, read_features
from storage.formats.tables import measures, names, roles, series, titles
from storage.formats.tables.flags import flagged
from storage.formats.tables.reading import Reading, listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_table, table_of

QUALITIES = ("good", "doubtful", "outlier", "rejected", "repeated")
# The points of one profile may each have their own time, this far apart at most.
_ONE_SURVEY_S = 300
# Rows to a time: more than duplicate scenes give, and more than any repeats of one line.
_SOME_REPEATS, _MOST_REPEATS = 1.1, 2.9
_PROFILES = "if these are beach profiles, give --column position=NAME and --column z=NAME"


@dataclass(frozen=True)
class Positions:
    """Equally long arrays, NaN or empty where the file says nothing. `timed`: not a bare date.

    `elevation_m` is known only in a file of beach profiles, whose rows are their points.
    `ours` marks the rows of one of our own exports.
    """

    seconds: np.ndarray
    timed: np.ndarray
    source: np.ndarray
    transect: np.ndarray
    position_m: np.ndarray
    water_level_m: np.ndarray
    corrected_m: np.ndarray
    uncertainty_m: np.ndarray
    quality: np.ndarray
    elevation_m: np.ndarray
    ours: np.ndarray

    @property
    def are_profiles(self) -> bool:
        return bool(np.isfinite(self.elevation_m).any())

    def take(self, chosen: np.ndarray) -> "Positions":
        return Positions(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def keys(self) -> np.ndarray:
        """A number for each transect, source and time."""
        codes: dict[tuple[str, str, int], int] = {}
        rows = zip(self.transect, self.source, self.seconds.tolist(), strict=True)
        return np.fromiter((codes.setdefault(row, len(codes)) for row in rows), int)


def read_positions(
    path: Path,
    options: ReadOptions = NO_OPTIONS,
    layer: str | None = None,
    any_zone: bool = False,
    time: datetime | None = None,
) -> Positions:
    """Every row, with any repeats. With `any_zone`, times need no zone."""
    table = _by_date(_table(path, options, layer))
    seconds, timed = columns.times(table, time, any_zone)
    per_time = len(seconds) / len(np.unique(seconds))
    by_row = "position" in table.roles and not options.named("position")
    by_row |= "transect" in table.roles or ("z" in table.roles and per_time > _SOME_REPEATS)
    transects, position, corrected, unit = (_by_row if by_row else _by_column)(table, per_time)
    row = np.repeat(np.arange(len(table)), len(position) // len(table))
    if np.isnan(position).all() and "quality" not in table.roles:
        raise InputError("the file holds no positions", path)
    found = Positions(
        *(seconds[row], timed[row], np.array(columns.sources(table), object)[row]),
        *(np.array(transects, object), position, columns.levels(table)[row], corrected),
        *(columns.uncertainties(table, unit)[row], _qualities(table, row, np.isnan(position))),
        *(np.full(len(row), np.nan), np.full(len(row), bool(table.fact("ours")))),
    )
    _in_one_spelling(found, table.reading)
    if by_row:
        _require_one_site(table, found)
        found = _as_profiles(table, found) or _require_one_series(table, found)
    table.reading.note("Transects", listed(found.transect, 6))
    table.reading.note_range("Distances" if found.are_profiles else "Positions", position)
    table.reading.drop(np.isnan(position).sum(), "empty, flagged or null, which are gaps")
    return found


def is_named_corrected(path: Path) -> bool:
    """CoastSat and CoastSeg say only in a file's name that its positions are tidally corrected."""
    return roles.says(path.stem, r"(?<!not )(?<!non )\btid(?:e|al|ally) corrected\b")


def _table(path: Path, options: ReadOptions, layer: str | None) -> Table:
    if path.suffix.lower() == ".nc":
        from storage.formats.exports import history_netcdf

        return table_of(path, history_netcdf.read_positions(path), options, "positions")
    if is_gis(path):
        return read_features(path, Placing(None, layer), options, "positions").table
    return read_table(path, options, "positions")


def _by_date(table: Table) -> Table:
    """A table with a column for each date, as one with a row for each position."""
    titled = (re.fullmatch(table.fact("dated_titles") or "(?!)", t, re.I) for t in table.header)
    if not (dates := {at: found[1] for at, found in enumerate(titled) if found}):
        return table
    numbers = [str(number) for number in range(1, len(table) + 1)]
    transects = names.labels(table, "transect") if "transect" in table.roles else numbers
    doubts = list(zip(names.labels(table, "outliers"), names.labels(table, "quality"), strict=True))
    stacked = {
        "transect": transects * len(dates),
        "date": [date for date in dates.values() for _ in transects],
        "position": [cell for at in dates for cell in table.texts(at)],
        "quality": [
            "outlier" if d in out else sure for d in dates.values() for out, sure in doubts
        ],
    }
    table.reading.use(None, *map(table.title, dates))
    unused, options = table.reading.unused, replace(table.options, columns=(), where=())
    table = table_of(table.path, stacked, options, table.kind)
    table.reading.unused = unused
    return table


def _by_row(table: Table, per_time: float) -> tuple[list[str], np.ndarray, np.ndarray, str | None]:
    """The transects, the positions as measured and as corrected, and their unit."""
    # A profile may give its distance as x, if it has no y.
    across = "x" if "z" in table.roles and "y" not in table.roles else "position"
    role = next((r for r in ("position", "corrected", across) if r in table.roles), "position")
    found = measures.lengths(table, column := table.need(role))
    found.metres[flagged(table, column, "position", np.isfinite(found.metres))] = np.nan
    at = table.role("corrected")
    corrected = np.full(len(table), np.nan) if at is None else measures.lengths(table, at).metres
    role = "transect" if "transect" in table.roles else "name"
    # An identifier that never repeats numbers the rows of one transect.
    if role == "name" and (role not in table.roles or table.frame[table.roles[role][0]].is_unique):
        if per_time > _SOME_REPEATS and not table.roles.keys() & {"z", "level", "source"}:
            raise InputError(f"{table.lacks('transect').cause}; or {_PROFILES}", table.path)
        table.reading.note("Transect", table.path.stem, "assumed from the file's name")
        return [table.path.stem] * len(table), found.metres, corrected, found.unit
    if not all(transects := names.labels(table, role)):
        raise table.error(transects.index(""), "the transect is missing; name it")
    return transects, found.metres, corrected, found.unit


def _by_column(
    table: Table, per_time: float
) -> tuple[list[str], np.ndarray, np.ndarray, str | None]:
    chosen = [table.locate(name, "--column position") for name in table.options.named("position")]
    found: dict[str, measures.Lengths] = {}
    for column in chosen or _transect_columns(table, per_time > _SOME_REPEATS):
        name = re.sub(r"(?i)^transect\s+|\s*[(\[]\w+[)\]]$", "", from_text(table.title(column)))
        if name in found:
            raise InputError(f"two columns are headed {name!r}; rename one", table.path)
        found[name] = measures.lengths(table, column)
        table.reading.use(None, table.title(column))
    if not found:
        fix = "give columns time, transect and position_m, or time and then one for each transect"
        raise InputError(f"there are no positions; {fix}{table.hint}", table.path)
    if per_time > _MOST_REPEATS and "source" not in table.roles:
        cause = f"it has {per_time:.0f} rows to a time; give --column transect=NAME"
        raise InputError(f"{cause}, or {_PROFILES}", table.path)
    table.reading.columns["position"] = "a column for each transect"
    position = np.column_stack([each.metres for each in found.values()]).ravel()
    return list(found) * len(table), position, np.full(len(position), np.nan), found[name].unit


def _transect_columns(table: Table, repeated: bool) -> list[int]:
    # A transect may well be called N, E or Z, or end in "No".
    loose = ("x", "y", "z", "name", "ellipsoidal", "place")
    others = table.ignored.union(*(at[:1] for role, at in table.roles.items() if role not in loose))
    found, keys = [], set(map(titles.key, table.header))
    for column, title in enumerate(table.header):
        name = titles.parse(title).name
        if column in others or roles.pattern("<no_transect>").fullmatch(name):
            continue
        about = re.fullmatch(r"(.*)\b(?:flag|qc|std|stdev|sigma|error|uncertainty)", name)
        worded = (cells := table.sample(column)) and not any(map(roles.is_measure, cells))
        naming = worded or roles.says(name, "<identifier>")
        if naming and repeated:
            raise InputError(
                f"{title} seems to name each row's transect; if so, give --column "
                f'"transect={title}" and --column position=NAME, one of {table.choices()}; if not, '
                f'--column "ignore={title}"',
                table.path,
            )
        foreign = (about and titles.key(about[1]) in {*keys, ""}) or titles.parse(
            title
        ).unit == titles.OTHER_UNIT
        found += [column] * (not naming and not foreign)
    return found


def _in_one_spelling(found: Positions, reading: Reading) -> None:
    """Names that differ only in case are one transect, unless both are measured at one time."""
    for group in names.spellings(found.transect.tolist()):
        times = [set(found.seconds[found.transect == name].tolist()) for name in group]
        if sum(map(len, times)) == len(set().union(*times)):
            reading.warn(f"{' and '.join(map(repr, group))} are taken as one transect, {group[0]}")
            found.transect[np.isin(found.transect, group)] = group[0]


def _require_one_site(table: Table, found: Positions) -> None:
    for site in (at for at in table.roles.get("place", ())[:1] if not series.is_chosen(table, at)):
        seen: dict[str, str] = {}
        for name, place in zip(found.transect, map(names.folded, table.texts(site)), strict=True):
            if place and seen.setdefault(name, place) != place:
                also = f'; or, if it is one place, give --column "ignore={table.title(site)}"'
                raise series.choose_rows(table, site, f"transect {name} is at several sites", also)


def _as_profiles(table: Table, found: Positions) -> Positions | None:
    """The rows as points of profiles, if most share their survey with one of another height."""
    role = next((role for role in ("z", "level") if role in table.roles), None)
    if role is None or table.fact("ours"):
        return None
    lines = replace(found, seconds=np.zeros_like(found.seconds)).keys()
    order = np.lexsort((found.seconds, lines))
    times, apart_s = found.seconds[order], _ONE_SURVEY_S if role == "z" else 0
    starts = np.r_[True, (np.diff(lines[order]) != 0) | (np.diff(times) > apart_s)]
    surveys, seconds = np.empty_like(order), np.empty_like(times)
    surveys[order] = np.cumsum(starts) - 1
    seconds[order] = times[starts][surveys[order]]
    spread = series.clashes(surveys, measures.numbers(table, table.roles[role][0]))[:, 0]
    if not len(spread) or np.isin(surveys, surveys[spread]).mean() < 0.5:
        return None
    elevations = measures.lengths(table, table.need(role), "Unit of elevations", 50).metres
    measures.datum_of(table, table.need(role))
    unknown = np.full(len(seconds), np.nan)
    return replace(found, seconds=seconds, elevation_m=elevations, water_level_m=unknown)


def _require_one_series(table: Table, found: Positions) -> Positions:
    """Several kinds of line, or the points of a profile, are not repeats of one position."""
    keys = found.keys()
    if not len(pairs := series.clashes(keys, found.position_m)):
        return found
    passed = ("place", "z", "name")
    used = {at for role, columns in table.roles.items() if role not in passed for at in columns}
    named = {at: titles.parse(title).name for at, title in enumerate(table.header)}
    incidental = roles.pattern(r"<no_transect>|id|(?:shore|intersect) [xy]")
    used |= {at for at, name in named.items() if incidental.fullmatch(name)}
    first, count = pairs[0, 0], (keys == keys[pairs[0, 0]]).sum()
    cause = f"transect {found.transect[first]} has {count} positions for one time"
    if (column := series.telling_column(table, pairs, used)) is not None:
        also = f'; {_PROFILES}; or take their mean with --column "ignore={table.title(column)}"'
        raise series.choose_rows(table, column, f"{cause}, from line {table.line(first)}", also)
    if np.bincount(keys).mean() > _MOST_REPEATS and not table.ignored:
        raise table.error(
            first, f"{cause}; name the transects with --column transect=NAME, or {_PROFILES}"
        )
    return found


def _qualities(table: Table, row: np.ndarray, gap: np.ndarray) -> np.ndarray:
    written = ("_".join(text.casefold().split()) for text in names.labels(table, "quality"))
    quality = np.array(list(written), object)[row]
    quality[gap & np.isin(quality, ("", "good", "doubtful", "outlier"))] = "no_line"
    quality[quality == ""] = "good"
    if (unknown := ~gap & ~np.isin(quality, QUALITIES)).any():
        cause = f"the quality {quality[unknown][0]!r} is not one of {', '.join(QUALITIES)}"
        raise table.error(row[unknown][0], f"{cause}; change it, or give --column quality=none")
    return quality
