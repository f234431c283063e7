"""The paths under which modules of the Python interface were released, before they moved."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "station.jobs.history.exporting": "station.jobs.export.history",
    "station.jobs.images.identifying": "station.jobs.ingest.identity",
    "station.jobs.images.ingesting": "station.jobs.ingest.run",
    "station.jobs.pipeline.processing": "station.jobs.process.run",
    "station.jobs.running.health": "station.jobs.scheduler.health",
}
_GONE_PACKAGES = {"station.jobs.images", "station.jobs.pipeline", "station.jobs.running"}


class ReleasedPaths(MetaPathFinder, Loader):
    """Gives an import of an old path the very module that now does its work."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        if fullname in MOVED or fullname in _GONE_PACKAGES:
            return ModuleSpec(fullname, self, is_package=fullname in _GONE_PACKAGES)
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED:
            sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
