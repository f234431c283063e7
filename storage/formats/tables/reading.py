"""What an import understood of a file, gathered while it is read and then told to the user."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from storage.times import from_seconds, iso

FILE = "from the file"


@dataclass(frozen=True)
class Fact:
    """`origin` says whether it is from the file, from an option, or assumed."""

    value: str
    origin: str = ""


@dataclass
class Reading:
    """`columns` holds titles by role, `unused` the others, and `dropped` rows by the reason."""

    columns: dict[str, str] = field(default_factory=dict)
    facts: dict[str, Fact] = field(default_factory=dict)
    dropped: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    def use(self, role: str | None, *titles: str) -> None:
        """Note the columns of a role, or with None only that they were used."""
        if role:
            self.columns[role] = " + ".join(titles)
        self.unused = [title for title in self.unused if title not in titles]

    def note(self, label: str, value: str, origin: str = "") -> None:
        self.facts[label] = Fact(value, origin)

    def drop(self, count: int | np.integer, why: str) -> None:
        """`why` follows the count, as in "3 with a bad flag"."""
        if count:
            self.dropped[why] = int(count)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def note_range(self, label: str, values: np.ndarray, unit: str = "m") -> None:
        if len(known := values[np.isfinite(values)]):
            low, high = (f"{round(end, 3) + 0:.12g}" for end in (known.min(), known.max()))
            self.note(label, f"{low} to {high} {unit}")

    def note_times(self, seconds: np.ndarray) -> None:
        if len(seconds):
            first, last = (iso(from_seconds(end)) for end in (seconds.min(), seconds.max()))
            self.note("Times", f"{first} to {last}")

    def lines(self) -> list[str]:
        """The summary, without the warnings."""
        roles = sorted(self.columns, key=lambda role: role not in ("name", "transect", "time"))
        used = "; ".join(f"{role} = {self.columns[role]}" for role in roles)
        lines = [f"Columns: {used}"] if used else []
        lines += [f"Not used: {listed(self.unused, 30)}"] * bool(self.unused)
        for label, fact in self.facts.items():
            lines.append(f"{label}: {fact.value}" + f" ({fact.origin})" * bool(fact.origin))
        if self.dropped:
            reasons = (f"{count:,} {why}" for why, count in self.dropped.items())
            lines.append(f"Dropped: {'; '.join(reasons)}")
        return lines


def listed(names: Iterable[object], most: int = 12) -> str:
    """Distinct names for a message, in their order."""
    distinct = [str(name) or "(empty)" for name in dict.fromkeys(names)]
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more
