"""Changing station.toml without disturbing its comments or order."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomlkit

from station.config.loader import parse_config
from storage.files import atomic_path, read_bytes
from storage.formats.tables.text import read_text


@contextmanager
def edited(path: Path, check: Callable[[str], object] | None = None) -> Iterator[Any]:
    """Yield the document, and write it back only if it is still valid and passes `check`."""
    document = tomlkit.parse(read_text(path))
    yield document
    text = tomlkit.dumps(document)
    parse_config(text, path)
    if check:
        check(text)
    if b"\r\n" in read_bytes(path):
        text = text.replace("\r\n", "\n").replace("\n", "\r\n")
    with atomic_path(path.resolve()) as partial:
        # The file may hold a password, so it keeps its permissions.
        partial.touch()
        partial.chmod(path.stat().st_mode)
        partial.write_bytes(text.encode())


def entries(table: Any, key: str) -> Any:
    """The [[key]] entries of a table, begun if there are none."""
    if not table.get(key):
        table.pop(key, None)
        table[key] = tomlkit.aot()
    return table[key]


def set_keys(document: Any, section: str, values: dict[str, Any]) -> None:
    """Set a section's keys. None removes one, which restores its default."""
    table = document.setdefault(section, tomlkit.table())
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
