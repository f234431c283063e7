"""The known layouts of agencies and programs, which `layouts.toml` declares and explains."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from storage.formats.tables import titles


@dataclass(frozen=True)
class FlagKey:
    title: str
    bad: str = "(?!)"
    of: Sequence[str] = ()
    judges: str = "row"


@dataclass(frozen=True)
class Layout:
    name: str = ""
    kinds: Sequence[str] = ()
    sample: str = ""
    note: str = ""
    refusal: str = ""
    text: str = ""
    titles: Sequence[str] = ()
    skip: str = ""
    header: Sequence[str] = ()
    row: str = ""
    section: str = ""
    hourly_width: int = 0
    json: dict[str, str] = field(default_factory=dict)
    carry: str = ""
    rewrite: dict[str, list[list[str]]] = field(default_factory=dict)
    only: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    stated: dict[str, str] = field(default_factory=dict)
    flags: Sequence[FlagKey] = ()


ANY_TABLE = Layout()


@cache
def known_layouts() -> list[Layout]:
    entries = tomllib.loads((Path(__file__).parents[1] / "layouts.toml").read_text("utf-8"))
    return [
        Layout(name, **entry | {"flags": [FlagKey(**key) for key in entry.get("flags", ())]})
        for name, entry in entries.items()
    ]


def recognise(kind: str, text: str = "", header: Sequence[str] = ()) -> Layout:
    """The first layout of this kind whose signature the top of a file, or its titles, bear."""
    for layout in known_layouts():
        titled = all(any(fits(wanted, title) for title in header) for wanted in layout.titles)
        if kind in layout.kinds and titled and re.search(layout.text, text, re.MULTILINE):
            return layout
    return ANY_TABLE


def fits(pattern: str, title: str) -> bool:
    """Whether a title matches, whatever its case, with or without its brackets."""
    plain, pattern = titles.plain(title), pattern.replace("_", "[ _]")
    return any(re.fullmatch(pattern, t, re.I) for t in (plain, re.sub(r"\s*[(\[].*", "", plain)))
