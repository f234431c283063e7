"""Which column plays which role, by the titles that `roles.toml` lists. All readers share this."""

import re
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from storage.formats.tables import titles
from storage.formats.tables.dates import is_time
from storage.formats.tables.numerals import NUMBER


@dataclass(frozen=True)
class Role:
    match: Sequence[str] = ()
    if_distinct: Sequence[str] = ()
    unless: str = "(?!)"
    never: str = "(?!)"
    cells: str = ""
    sole: bool = False
    hidden: bool = False

    @property
    def usual_titles(self) -> list[str]:
        return [title for entry in self.match if entry[0] != "~" for title in entry.split()]


@dataclass(frozen=True)
class Heading:
    """A column's title, the file's own description of it, and its first cells that are not null."""

    title: str
    described: str
    cells: Sequence[str]


@cache
def _declared() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parents[1] / "roles.toml").read_text("utf-8"))


@cache
def roles_of(kind: str) -> dict[str, Role]:
    """A kind of table's roles, in the order in which they take their columns."""
    groups = _declared()["kinds"].get(kind, ())
    return {name: Role(**role) for group in groups for name, role in _declared()[group].items()}


@cache
def pattern(text: str) -> re.Pattern[str]:
    """A pattern of whole words, in which <name> stands for that list in `roles.toml`."""
    lists = _declared()["words"]
    return re.compile(re.sub(r"<(\w+)>", lambda m: rf"(?<![a-z])(?:{lists[m[1]]})(?![a-z])", text))


def says(text: str, words: str) -> bool:
    return pattern(words).search(titles.words(text)) is not None


def is_usual(title: str) -> bool:
    """Whether some role of any kind of table goes by this title."""
    return titles.key(title) in _usual_keys()


@cache
def _usual_keys() -> set[str]:
    every = (role for kind in _declared()["kinds"] for role in roles_of(kind).values())
    return {titles.key(title) for role in every for title in role.usual_titles}


def best_columns(
    role: Role, free: dict[int, Heading], distinct: Callable[[int], bool]
) -> list[int]:
    """The columns that fit a role best: none, one, or several that fit it equally."""
    free = {at: head for at, head in free.items() if _may_play(role, head)}
    by_key: dict[str, list[int]] = {}
    for at, head in free.items():
        by_key.setdefault(titles.key(head.title), []).append(at)
    for entry in (*role.match, *role.if_distinct):
        if entry[0] == "~":
            ranks = [[at for at, head in free.items() if _has_words(role, entry[1:], head)]]
        else:
            ranks = [by_key.get(titles.key(title), []) for title in entry.split()]
        for rank in ranks:
            if found := [at for at in rank if entry in role.match or distinct(at)]:
                return found
    return []


def is_measure(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or titles.split_measure(cell)[1])


def _may_play(role: Role, head: Heading) -> bool:
    if says(f"{head.title} {head.described}", role.never):
        return False
    if role.cells == "length" and titles.parse(head.title).unit == titles.OTHER_UNIT:
        return False
    if role.cells in ("length", "number"):
        return any(map(is_measure, head.cells))
    return role.cells in ("", "time") or re.fullmatch(role.cells, head.cells[0]) is not None


def _has_words(role: Role, wanted: str, head: Heading) -> bool:
    if role.cells == "time" and not is_time(head.cells[0]):
        return bool(wanted and re.fullmatch(r"1\d{9}(?:\d{3}|\.\d+)?", head.cells[0])) and (
            says(head.title, wanted) and not says(head.title, role.unless)
        )
    # What is in brackets can speak for a role, but not against it.
    named = ((text, titles.parse(text).name) for text in (head.title, head.described or head.title))
    return any(
        (says(text, wanted) or says(name, wanted)) and not says(name, role.unless)
        for text, name in named
    )
