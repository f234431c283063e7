"""What an import of a CoastSnap site tells."""

from dataclasses import dataclass, field
from pathlib import Path

from storage.formats.imagery.argus import anonymous

KINDS = ("photograph", "geometry", "shoreline", "control point", "transect", "water level")


@dataclass
class SiteReport:
    """`added` counts what was new by kind, and `not_used` says why for all that was left."""

    site: str
    created: bool
    added: dict[str, int] = field(default_factory=lambda: dict.fromkeys(KINDS, 0))
    photographs_present: int = 0
    calibrated: bool = False
    not_used: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    next_steps: list[str] = field(default_factory=list)

    def leave(self, path: Path, why: str) -> None:
        self.not_used.append(anonymous(f"{path.name}: {why}"))

    @property
    def summary(self) -> str:
        counts = [
            f"{count:,} {kind if count == 1 else kind.replace('try', 'trie') + 's'}"
            for kind, count in self.added.items()
            if count
        ]
        return f"Added {', '.join(counts)}" if counts else "Nothing is new"
