"""The simulated stations that the pictures show, each built when it is first needed."""

from dataclasses import dataclass
from pathlib import Path

from station.jobs.simulated.demo import build_demo
from tests.tutorials import DUCK, follow, page


@dataclass(frozen=True)
class Stations:
    work: Path

    def first(self) -> Path:
        return self._tutorial("first-station", page("station"))

    def practice(self) -> Path:
        return self._tutorial("practice", page("archive").split(DUCK)[0] + page("rate"))

    def demo(self) -> Path:
        if not (folder := self.work / "demo").exists():
            build_demo(folder, instruments=False)
        return folder

    def managed(self) -> Path:
        if not (folder := self.work / "managed").exists():
            build_demo(folder, instruments=False, past=True)
        return folder

    def _tutorial(self, name: str, text: str) -> Path:
        if not (self.work / name).exists():
            self.work.mkdir(parents=True, exist_ok=True)
            follow(text, self.work)
        return self.work / name
