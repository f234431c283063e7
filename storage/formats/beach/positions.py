"""Positions on transects: one to a row, a column to a transect, or a column to a year."""

import re
from collections import Counter
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.beach import history_columns as columns
from storage.formats.exports.table_export import from_text
from storage.formats.maps import points
from storage.formats.maps.gis import Placing, is_gis, read_features
from storage.formats.tables import measures, names, series_keys, table_times, titles, units
from storage.formats.tables.flags import flagged
from storage.formats.tables.reading import Reading, listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_table

_ROLES = (
    "transect",
    "position",
    "corrected",
    "level",
    "uncertainty",
    "source",
    "quality",
    "unit",
    "flag",
)
_POSITION = (
    *("position_m", "distance", "chainage", "cross_distance", "shoreline_position"),
    *("cross_shore_distance", "cross_shore_position", "位置", "距離"),
)
_CORRECTED = ("corrected_m", "corr_m")
_ABOUT_A_LINE = (
    *("satname", "satellite", "geoaccuracy", "cloud_cover", "source", "quality", "index", "idx"),
    *("slope", "beach_slope", "filename", "threshold", "mndwi_threshold", "notes", "comment"),
    *("object_id", "fid", "sheet", "method", "origin", "time_zone", "unit", "units", "year"),
)
_PLACE = re.compile(r"(?:intersect|shore)?[xy]|" + "|".join((*points.LONGITUDE, *points.LATITUDE)))
_NO_TRANSECT = re.compile(
    r"(?:(?:significant|peak|mean|sea|water) )*(?:hs|hsig|hm0|tp|tz|tide|tidal|level|wl|ssh|swl"
    r"|surge|wave|waves|wind|run ?up|set ?up|temp\w*|sst|period|direction|dir)"
    r"(?: (?:level|height|period|dir|direction|speed|elevation|energy|power))*"
)
_ABOUT_A_TRANSECT = re.compile(r"(.+ )?(?:flag|qc|std|stdev|sigma|error|uncertainty)|month|day")
_QUALITIES = ("good", "doubtful", "outlier", "rejected")
_NAMED_CORRECTED = re.compile(r"(?<!not )(?<!non )\btid(?:e|al|ally) corrected\b")
_SAME_M = 0.0005


@dataclass(frozen=True)
class Positions:
    """Equally long arrays, NaN or empty where the file says nothing. `timed`: not a bare date."""

    seconds: np.ndarray
    timed: np.ndarray
    source: np.ndarray
    transect: np.ndarray
    position_m: np.ndarray
    water_level_m: np.ndarray
    corrected_m: np.ndarray
    uncertainty_m: np.ndarray
    quality: np.ndarray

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
) -> Positions:
    """Every row, with any repeats; see `without_repeats`. With `any_zone`, times need no zone."""
    table = _by_year(_table(path, options, layer))
    table.expect(*_ROLES, *table_times.ROLES)
    if (stamps := columns.find_stamps(table)) is None:
        raise table.lacks("time", "time", "date", "year")
    seconds, timed = columns.times(table, stamps, any_zone)
    source = np.array(columns.labels(table, "source"), object)
    if table.find("dates", "satname") is not None:
        source[source == ""] = "coastsat"
    if _is_by_row(table):
        transects, position, corrected, uncertainty = _by_row(table, stamps.columns)
        row = np.arange(len(seconds))
    else:
        transects, position = _by_column(table, stamps.columns)
        row = np.repeat(np.arange(len(seconds)), len(transects) // len(seconds))
        corrected, uncertainty = np.full(len(row), np.nan), columns.uncertainties(table)
    if np.isnan(position).all() and table.find("quality") is None:
        raise InputError("the file holds no positions", path)
    found = Positions(
        *(seconds[row], timed[row], source[row], np.array(transects, object), position),
        *(columns.levels(table)[row], corrected, uncertainty[row]),
        _qualities(table, row, np.isnan(position)),
    )
    found = _in_one_spelling(found, table.reading)
    if _is_by_row(table):
        _require_one_series(table, found, stamps.columns)
    table.reading.note("Transects", listed(found.transect, 6))
    table.reading.note_range("Positions", position)
    table.reading.drop(
        np.isnan(position).sum(), "empty, flagged or with a null code, which are gaps"
    )
    return found


def is_named_corrected(path: Path) -> bool:
    """CoastSat and CoastSeg say only in a file's name that its positions are tidally corrected."""
    return _NAMED_CORRECTED.search(titles.words(path.stem)) is not None


def without_repeats(found: Positions, reading: Reading) -> tuple[Positions, int]:
    """One position for each transect, source and time, and the count of those that disagreed.

    It is the mean of the rows of the best quality, so the order of the rows does not matter.
    """
    keys = found.keys()
    if (size := keys.max(initial=-1) + 1) == len(keys):
        return found, 0
    ranks = {quality: rank for rank, quality in enumerate(_QUALITIES)}
    rank = np.array([ranks.get(quality, len(ranks)) for quality in found.quality])
    rank = 2 * np.where(np.isnan(found.position_m), len(ranks), rank) + np.isnan(found.corrected_m)
    best = np.full(size, rank.max())
    np.minimum.at(best, keys, rank)
    pairs = series_keys.clashes(keys, found.position_m[:, None], _SAME_M)
    if len(pairs):
        reading.warn(
            "rows tie: they give different positions for the same transect, source and time, on "
            f"{listed(found.transect[pairs[:, 0]], 5)}; each tie counts once, as its mean"
        )
    reading.drop(len(keys) - size, "joined to another row of their transect and time")
    found, keys = found.take(rank == best[keys]), keys[rank == best[keys]]
    means = {
        name: series_keys.group_means(keys, getattr(found, name), size)
        for name in ("position_m", "water_level_m", "corrected_m", "uncertainty_m")
    }
    return replace(found.take(np.unique(keys, return_index=True)[1]), **means), len(pairs)


def _table(path: Path, options: ReadOptions, layer: str | None) -> Table:
    if path.suffix.lower() == ".nc":
        from storage.formats.exports import history_netcdf

        table = history_netcdf.read_positions(path)
        return replace(table, options=replace(options, decimal="point")).selected()[0]
    if is_gis(path):
        return read_features(path, Placing(None, layer), options, "Point").table
    return read_table(path, options)


def _by_year(table: Table) -> Table:
    """DEA Coastlines has a row for each point, with its position in each year as dist_1988."""
    titled = (re.fullmatch(r"(?i)dist_(\d{4})", title) for title in table.header)
    years = {column: found[1] for column, found in enumerate(titled) if found}
    if len(years) < 2:
        return table
    column = names.name_column(table, "transect", ("uid", *columns.TRANSECT, "name", "id"), years)
    own = (names.names_or_numbers(table, column, "point"), columns.labels(table, "outl_time"))
    certainty = columns.labels(table, "certainty")
    rows, lines = [], []
    for row, line, name, outliers, sure in zip(
        table.rows, table.lines, *own, certainty, strict=True
    ):
        quality = "good" if sure in ("", "good") else "doubtful"
        rows += [
            (name, y, row[at], "outlier" if y in outliers else quality) for at, y in years.items()
        ]
        lines += [line] * len(years)
    table.reading.columns.clear()
    table.reading.note("Layout", "DEA Coastlines, with a column dist_YEAR for each year")
    header, options = (
        ("transect", "year", "position_m", "quality"),
        replace(table.options, columns=()),
    )
    return Table(table.path, header, rows, lines, options)


def _is_by_row(table: Table) -> bool:
    if table.options.named("transect") or table.find(*columns.TRANSECT) is not None:
        return True
    return (
        not table.options.named("position") and measures.first_titled(table, *_POSITION) is not None
    )


def _by_row(
    table: Table, used: tuple[int, ...]
) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
    """The transects, and the positions as measured and corrected, with their uncertainties."""
    corrected = measures.find_length(table, "corrected", *_CORRECTED)
    position = measures.find_length(table, "position", *_POSITION, *_CORRECTED)
    if position is None:
        raise table.lacks("position", *_POSITION[:4])
    about = (table.find(name) for name in _ABOUT_A_LINE)
    taken = (*used, position, corrected, *about)
    column = names.name_column(table, "transect", (*columns.TRANSECT, "name", "id"), taken, False)
    if column is None:
        raise table.lacks("transect", *columns.TRANSECT[:4], "name", "id")
    transects = list(map(from_text, table.column(column)))
    if not all(transects):
        raise table.error(transects.index(""), "the transect is missing; name it")
    if table.find("intersect_x") is not None:
        table.reading.note("Direction", "Distance grows seaward", "assumed, as DSAS signs it")
    corrected_m, position_m = columns.metres(table, corrected), columns.metres(table, position)
    if table.options.named("flag") or table.find("quality") is None:
        position_m[flagged(table, position, coded=False)] = np.nan
    return transects, position_m, corrected_m, columns.uncertainties(table, position)


def _by_column(table: Table, used: tuple[int, ...]) -> tuple[list[str], np.ndarray]:
    chosen = [table.locate(name, "--column position") for name in table.options.named("position")]
    found: dict[str, np.ndarray] = {}
    chosen = chosen or _transect_columns(table, used)
    # KM 12 and Ft Pierce are names, so a unit counts only in brackets or at the end.
    header = list(table.header)
    for column in chosen:
        unit = re.search(r"(?i)[(\[].*|[_ ](?:[cm]?m|ft|ftus|feet)$", table.title(column))
        header[column : column + 1] = [f"position {unit[0] if unit else ''}".strip()]
    unnamed = replace(table, header=header)
    for column in chosen:
        name = re.sub(r"(?i)^transect\s+|\s*[(\[]\w+[)\]]$", "", from_text(table.title(column)))
        if name in found:
            raise InputError(f"two columns are headed {name!r}; rename one", table.path)
        found[name] = columns.metres(unnamed, column)
    if not found:
        raise InputError(
            "there are no positions; give columns time, transect and position_m, "
            "or time and then one for each transect",
            table.path,
        )
    table.reading.columns["position"] = "a column for each transect"
    return list(found) * len(table.rows), np.column_stack(list(found.values())).ravel()


def _transect_columns(table: Table, used: tuple[int, ...]) -> list[int]:
    known = (*columns.LEVEL, *columns.UNCERTAINTY, *_ABOUT_A_LINE)
    others = {*used, *(measures.first_titled(table, name) for name in known)}
    others |= {table.choose(role) for role in _ROLES if table.options.named(role)}
    times = list(zip(*map(table.column, used), strict=True))
    repeated = len(set(times)) < 0.9 * len(times)
    found, passed, keys = list[int](), list[int](), set(map(titles.key, table.header))
    for column, title in enumerate(table.header):
        # pandas leaves its index unnamed, and calls it "Unnamed: 0" on a second saving.
        if column in others or not title or title.startswith("Unnamed:"):
            continue
        words = titles.bare_words(units.without_unit(title))
        cells = table.sample(column, 20)
        worded = bool(cells) and not any(re.match(r"\W?\d", cell) for cell in cells)
        naming = worded or names.is_identifier(title)
        if naming and repeated:
            raise InputError(
                f"{title} seems to name each row's transect; if so, give --column "
                f'"transect={title}" and --column position=NAME, one of {table.choices()}; if not, '
                f'--column "ignore={title}"',
                table.path,
            )
        about = _ABOUT_A_TRANSECT.fullmatch(words)
        if about and (not about[1] or titles.key(about[1]) in keys):
            naming = True
        foreign = _NO_TRANSECT.fullmatch(words) or units.is_other_unit(title) or naming
        (passed if foreign else found).append(column)
    if passed:
        table.reading.warn(
            f"not taken for transects: {listed(map(table.title, passed))}; to choose the "
            "transects, give --column position=NAME for each"
        )
    return found


def _in_one_spelling(found: Positions, reading: Reading) -> Positions:
    """Names that differ only in case are one transect, unless both are measured at one time."""
    for group in names.spellings(found.transect.tolist()):
        own = np.isin(found.transect, group)
        times = [set(found.seconds[found.transect == name].tolist()) for name in group]
        if sum(map(len, times)) > len(set().union(*times)):
            reading.warn(
                f"{' and '.join(group)} share times, so they are kept as separate transects"
            )
        else:
            reading.warn(f"{' and '.join(map(repr, group))} are taken as one transect, {group[0]}")
            found.transect[own] = group[0]
    return found


def _require_one_series(table: Table, found: Positions, used: tuple[int, ...]) -> None:
    """A beach profile, or several sites or kinds of line, are not repeats of one shoreline."""
    site = table.find("site", "site_id", "site_name", "beach", "location", "region", "baseline_id")
    if site is not None and not series_keys.is_chosen(table, site):
        places = zip(found.transect, table.column(site), strict=True)
        sites = Counter(name for name, _ in {(name, names.folded(at)) for name, at in places if at})
        if shared := sorted(name for name, count in sites.items() if count > 1):
            also = f'; or, if it is one place, give --column "ignore={table.title(site)}"'
            cause = f"transect {shared[0]} is at several sites"
            raise series_keys.choose_rows(table, site, cause, also)
    pairs = series_keys.clashes(found.keys(), found.position_m[:, None], _SAME_M)
    if not len(pairs):
        return
    known = (*_POSITION, *_CORRECTED, *columns.LEVEL, *columns.UNCERTAINTY, *_ABOUT_A_LINE, "id")
    taken = {*used, *(measures.first_titled(table, name) for name in known)}
    taken |= {table.choose(role) for role in _ROLES if table.options.named(role)}
    taken |= {at for at, title in enumerate(table.header) if _PLACE.fullmatch(titles.key(title))}
    taken |= {at for at, title in enumerate(table.header) if title.startswith("Unnamed:")}
    column = series_keys.telling_column(table, pairs, {at for at in taken if at is not None})
    if column is not None:
        first = pairs[0, 0]
        count = (found.keys() == found.keys()[first]).sum()
        cause = (
            f"transect {found.transect[first]} has {count} positions for one time, from line "
            f"{table.lines[first]}"
        )
        also = f'; or take their mean with --column "ignore={table.title(column)}"'
        if titles.HEIGHT.search(titles.words(table.title(column))):
            also = (
                ". If these are beach profiles, find where each crosses one level, and import that"
            )
        raise series_keys.choose_rows(table, column, cause, also)


def _qualities(table: Table, row: np.ndarray, gap: np.ndarray) -> np.ndarray:
    quality = np.array(
        ["_".join(text.casefold().split()) for text in columns.labels(table, "quality")], object
    )[row]
    quality[gap & np.isin(quality, ("", "good", "doubtful", "outlier"))] = "no_line"
    quality[quality == ""] = "good"
    unknown = ~gap & ~np.isin(quality, _QUALITIES)
    if unknown.any():
        index = int(unknown.argmax())
        cause = f"the quality {quality[index]!r} is not one of {', '.join(_QUALITIES)}"
        raise table.error(int(row[index]), f"{cause}; change it, or give --column quality=none")
    return quality
