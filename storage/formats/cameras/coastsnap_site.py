"""A CoastSnap site: its sheet of the workbook, and where the toolbox keeps its files."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path, PureWindowsPath

from storage.errors import InputError
from storage.formats.tables.workbook import read_sheets

WORKBOOK = "Database/CoastSnapDB.xlsx"

Rows = Sequence[Sequence[str]]
Point = tuple[float, float, float]

_AXES = ("Eastings", "Northings", "Elevation")
_REGION = "Transect averaging region"


@dataclass(frozen=True)
class Listed:
    """A row of the `database` sheet. Its time is doubtful if the toolbox graded it 3."""

    time: datetime
    doubtful: bool


@dataclass(frozen=True)
class Site:
    """What a site's sheet says. `skipped` explains each part of it that cannot be used."""

    name: str
    root: Path
    position: Point
    zone_text: str
    utc_offset_h: float | None
    x_m: tuple[float, float]
    y_m: tuple[float, float]
    cell_m: float
    tidal_offset_m: float
    slope: float | None
    datum: str
    tide_file: str
    transect_file: str
    averaged_transects: tuple[int, ...]
    control_points: tuple[tuple[str, Point], ...]
    listed: tuple[Listed, ...]
    skipped: tuple[str, ...]

    @property
    def timezone(self) -> str | None:
        if self.utc_offset_h is None:
            return None
        hours, minutes = divmod(round(abs(self.utc_offset_h) * 60), 60)
        return f"{'-' if self.utc_offset_h < 0 else '+'}{hours:02}:{minutes:02}"

    def files(self, folder: str, *suffixes: str) -> list[Path]:
        """Those anywhere under a folder, such as `Images/{}/Processed`, in order of name."""
        inside = locate(self.root, folder.format(self.name)).rglob("*")
        found = (p for p in inside if p.suffix.lower() in suffixes and not p.name.startswith("."))
        return sorted(filter(Path.is_file, found), key=lambda path: path.name)


def locate(root: Path, relative: str) -> Path:
    """The path in whatever letter case it has, since sites are mostly kept on Windows."""
    for part in relative.split("/"):
        inside = root.iterdir() if root.is_dir() and not (root / part).exists() else ()
        root = next((p for p in inside if p.name.casefold() == part.casefold()), root / part)
    return root


def read_site(root: Path, name: str | None) -> Site:
    """`root` may also be the folder above. Without a name, the workbook must have one site."""
    roots = [each for each in (root, locate(root, "CoastSnap")) if locate(each, WORKBOOK).is_file()]
    if not roots:
        raise InputError(f"it has no {WORKBOOK}; give the folder that holds Database/", root)
    path = locate(roots[0], WORKBOOK)
    sheets = read_sheets(path)
    sites = [title for title, rows in sheets.items() if _Sheet(rows, path, title).is_site]
    chosen = [each for each in sites if not name or _plain(each) == _plain(name)]
    if len(chosen) != 1:
        cause = f"it has no site {name!r}" if name else "choose a site"
        raise InputError(f"{cause}; give --site one of: {', '.join(sites) or 'none'}", path)
    database = next((rows for title, rows in sheets.items() if _plain(title) == "database"), [])
    return _site(_Sheet(sheets[chosen[0]], path, chosen[0]), roots[0], database)


@dataclass(frozen=True)
class _Sheet:
    """Labels in column A and values in B. A label is sought from row `start`, counted from 0."""

    rows: Rows
    path: Path
    title: str

    @property
    def is_site(self) -> bool:
        return self.find("Station Data") is not None and bool(self.text("Eastings"))

    def find(self, label: str, start: int = 0, end: int | None = None) -> int | None:
        labels = enumerate(self.rows[start:end], start)
        return next((at for at, row in labels if row and _plain(row[0]) == _plain(label)), None)

    def text(self, label: str, start: int = 0, end: int | None = None) -> str:
        at = self.find(label, start, end)
        return "" if at is None else "".join(self.rows[at][1:2]).strip()

    def optional(self, label: str) -> float | None:
        return self.number(label) if self.text(label) else None

    def number(self, label: str, start: int = 0, end: int | None = None) -> float:
        text, at = self.text(label, start, end), self.find(label, start, end)
        with suppress(ValueError):
            if math.isfinite(value := float(text.replace("\N{MINUS SIGN}", "-"))):
                return value
        fault = f"is {text!r}, which is not a number" if text else "has no value"
        raise InputError(
            f"in the sheet {self.title}, {label} {fault}; put one in column B",
            self.path,
            None if at is None else at + 1,
        )

    def point(self, start: int, end: int | None) -> Point:
        x, y, z = (self.number(axis, start, end) for axis in _AXES)
        return x, y, z


def _site(sheet: _Sheet, root: Path, database: Rows) -> Site:
    points, skipped = _control_points(sheet)
    slope = sheet.optional("Characteristic beach slope")
    if slope is not None and not 0 < slope <= 1:
        skipped.append(f"the beach slope {slope:g}: it is not rise over run, so it is estimated")
        slope = None
    if combination := sheet.text("GCP combo"):
        skipped.append(f"GCP combo {combination}: every picked point is used")
    if not (region := _indices(sheet.text(_REGION))) and sheet.text(_REGION):
        skipped.append(f"{_REGION} {sheet.text(_REGION)}: it is not like [1 2 5:9]")
    x0, x1 = sorted(sheet.number(f"Xlimit {side}") for side in ("left", "right"))
    y0, y1 = sorted(sheet.number(f"Ylimit {side}") for side in ("lower", "upper"))
    return Site(
        sheet.title.strip(),
        root,
        sheet.point(sheet.find("Station Data") or 0, sheet.find("GCP name")),
        sheet.text("UTM Zone"),
        sheet.optional("Default Timezone Offset From GMT"),
        (x0, x1),
        (y0, y1),
        sheet.optional("Resolution") or 0.5,
        sheet.optional("Tidal offset") or 0.0,
        slope,
        sheet.text("Tide datum"),
        PureWindowsPath(sheet.text("Tide file")).name,
        PureWindowsPath(sheet.text("Transect file")).name,
        region,
        points,
        _listed(database, sheet),
        tuple(skipped),
    )


def _indices(text: str) -> tuple[int, ...]:
    """MATLAB's, which count from 1, as in "[1 2 5:9]" or "1:2:9". Empty if it is anything else."""
    found: list[int] = []
    for part in re.split(r"[\s,;]+", re.sub(r"\s*:\s*", ":", text.strip("[] "))):
        if not re.fullmatch(r"[1-9]\d{0,4}(:[1-9]\d{0,4}){0,2}", part):
            return ()
        numbers = [int(each) for each in part.split(":")]
        found += range(numbers[0], numbers[-1] + 1, numbers[1] if len(numbers) == 3 else 1)
    return tuple(sorted(set(found)))


def _control_points(sheet: _Sheet) -> tuple[tuple[tuple[str, Point], ...], list[str]]:
    starts = [at for at, row in enumerate(sheet.rows) if row and _plain(row[0]) == "gcp name"]
    points, skipped = [], []
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], None], strict=False), start=1):
        name = sheet.text("GCP name", start) or f"GCP {number}"
        try:
            points.append((name, sheet.point(start, end)))
        except InputError as error:
            if any(sheet.text(label, start, end) for label in ("GCP name", *_AXES)):
                skipped.append(f"the control point {name!r}: {error.cause}")
    return tuple(points), skipped


def _listed(database: Rows, sheet: _Sheet) -> tuple[Listed, ...]:
    """Rows that cannot be understood are passed over, since the photographs' names rule."""
    offsets = {
        _plain(sheet.text(label)): sheet.optional(f"{label} Offset From GMT")
        for label in ("Alternative Timezone", "Default Timezone")
    }
    header, listed = [_plain(title) for title in database[0]] if database else [], []
    for cells in database[1:]:
        row = dict(zip(header, cells, strict=False))
        offset_h = offsets.get(_plain(row.get("timezone", "")))
        if _plain(row.get("site", "")) != _plain(sheet.title) or offset_h is None:
            continue
        try:
            local = datetime.fromisoformat(row.get("photo time", "")).replace(tzinfo=UTC)
        except ValueError:
            continue
        doubtful = row.get("timestamp quality", "").startswith("3")
        listed.append(Listed(local - timedelta(hours=offset_h), doubtful))
    return tuple(listed)


def _plain(label: str) -> str:
    return " ".join(label.casefold().split()).rstrip(":")
