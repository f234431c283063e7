"""Tables in JSON: lists of records, however they are nested, or lists of equal length."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from storage.errors import InputError
from storage.formats.tables.cells import MOST_COLUMNS, Table, frame_of
from storage.formats.tables.layouts import Layout
from storage.formats.tables.options import ReadOptions

Record = dict[str, Any]


def is_json(text: str) -> bool:
    return re.match(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])', text) is not None


def json_table(text: str, path: Path, options: ReadOptions, layout: Layout) -> Table:
    """The layout's list, or else the longest. Line numbers count its records."""
    lists: dict[str, list[Record]] = defaultdict(list)
    try:
        document = json.loads(text)
        for name, record in _records(document, "", {}, layout.json):
            lists[name].append(record)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON ({error.msg})", path, error.lineno) from None
    except (RecursionError, ValueError, TypeError):
        raise InputError("this JSON is not a table; save it as CSV", path) from None
    first = document[0] if isinstance(document, list) and document else document
    if isinstance(first, dict) and (fault := first.get("error")):
        message = fault.get("message", fault) if isinstance(fault, dict) else fault
        cause = f"this is a service's error, not data: {str(first.get('reason', message)).strip()}"
        raise InputError(cause, path)
    wanted = (rows for name, rows in lists.items() if re.match(layout.json.get("rows", ""), name))
    records = max(reversed(list(wanted)), key=len, default=[])
    header = list(dict.fromkeys(key for record in records for key in record))
    if len(header) > MOST_COLUMNS:
        raise InputError(f"it has more than the limit of {MOST_COLUMNS:,} columns", path)
    rows = ([_text(record.get(key)) for key in header] for record in records)
    notes = [f"{name}: {value}" for name, value in _single_values(document).items()]
    frame, options = frame_of(enumerate(rows, 1), len(header)), replace(options, decimal="point")
    return Table(path, header, frame, options, notes=notes)


def _records(
    node: Any, name: str, outer: Record, keys: dict[str, str], units: Any = None
) -> Iterator[tuple[str, Record]]:
    """Each record under its list's name, with the single values of the records around it."""
    if isinstance(node, list):
        for item in (item for item in node if isinstance(item, dict)):
            yield name, (record := outer | _single_values(item, keys.get("units")))
            yield from _records(item, f"{name}[]", record, keys)
    elif isinstance(node, dict):
        columns = {} if name.endswith("[]") else _equal_lists(node)
        header = [_with_unit(title, (units or {}).get(title)) for title in columns]
        rows = zip(*columns.values(), strict=True)
        if titled := node.get(keys.get("titles")):
            header = list(map(_with_unit, titled, node.get(keys["units"]) or [""] * len(titled)))
            name, rows = keys["rows"], node.get(keys["rows"], ())
        yield from ((name, outer | dict(zip(header, row, strict=False))) for row in rows)
        for key, value in node.items():
            beside = node.get(keys.get("units", "").replace("*", key))
            yield from _records(value, key, outer, keys, beside if isinstance(beside, dict) else {})


def _equal_lists(node: Record) -> Record:
    lists = {key: value for key, value in node.items() if isinstance(value, list)}
    return lists if len(lists) > 1 and len(set(map(len, lists.values()))) == 1 else {}


def _single_values(node: Any, units: str | None = None) -> Record:
    """Those of a record and of the objects in it. An inner name that is taken gets its object's."""
    items = node.items() if isinstance(node, dict) else ()
    found = {key: value for key, value in items if not isinstance(value, dict | list)}
    for key, value in (item for item in items if not (units and item[0].endswith(units[1:]))):
        for inner, single in _single_values(value).items():
            found[f"{key} {inner}" if inner in found else inner] = single
    return found


def _with_unit(title: Any, unit: Any) -> str:
    return f"{title} ({unit})" if unit else str(title)


def _text(value: Any) -> str:
    return "" if value is None else str(value).replace("\0", "").strip()
