"""Tables in JSON: a list of records, as NOAA and IOC send, or lists of equal length."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from storage.errors import InputError
from storage.formats.tables.cells import Cells
from storage.formats.tables.layout import MOST_COLUMNS, TableLayout

_DEEPEST = 4


def json_layout(text: str, path: Path) -> TableLayout | None:
    """None if the text is not JSON. Line numbers count records."""
    if not re.match(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])', text):
        return None
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON ({error.msg})", path, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("this JSON is not a table; save it as CSV", path) from None
    first = document[0] if isinstance(document, list) and document else document
    if isinstance(first, dict) and (fault := first.get("error")):
        message = fault.get("message", fault) if isinstance(fault, dict) else fault
        raise InputError(f"this is a service's error, not data: {str(message).strip()}", path)
    header, rows = max(_tables(document), key=lambda found: len(found[1]), default=([], []))
    if len(header) > MOST_COLUMNS:
        raise InputError(f"it has more than the limit of {MOST_COLUMNS:,} columns", path)
    cells = Cells((tuple(map(_text, row)) for row in rows), len(header))
    return TableLayout(list(_notes(document)), header, cells, range(1, len(rows) + 1))


def _notes(node: Any, depth: int = 0) -> Iterator[str]:
    """The single values beside the table, also those under a key such as `metadata`."""
    for name, value in node.items() if isinstance(node, dict) and depth < 2 else ():
        if isinstance(value, str | int | float):
            yield f"{name}: {value}"
        elif not name.endswith("_units"):
            yield from _notes(value, depth + 1)


def _tables(node: Any, name: str = "", units: Any = None, depth: int = 0) -> Iterator[Any]:
    """The titles and rows of everything that could be a table."""
    if isinstance(node, list) and node and all(isinstance(row, dict) for row in node):
        keys = list(dict.fromkeys(key for row in node for key in row))
        # NOAA's predictions differ from its measurements only by the name of their list.
        header = ["predicted" if (key, name) == ("v", "predictions") else key for key in keys]
        yield header, [[row.get(key) for key in keys] for row in node]
    elif isinstance(node, dict) and depth < _DEEPEST:
        lists = {key: value for key, value in node.items() if isinstance(value, list)}
        if {"columnNames", "rows"} <= set(lists):
            named = dict(
                zip(map(str, lists["columnNames"]), lists.get("columnUnits", ()), strict=False)
            )
            header = [_titled(str(key), named) for key in lists["columnNames"]]
            yield header, [row for row in lists["rows"] if isinstance(row, list)]
        elif len(lists) > 1 and len(set(map(len, lists.values()))) == 1:
            yield [_titled(key, units) for key in lists], list(zip(*lists.values(), strict=True))
        for key, value in node.items():
            yield from _tables(value, key, node.get(f"{key}_units"), depth + 1)


def _titled(name: str, units: Any) -> str:
    return f"{name} ({units[name]})" if isinstance(units, dict) and units.get(name) else name


def _text(value: Any) -> str:
    return "" if value is None else str(value).replace("\0", "").strip()
