"""`export mosaics`: lossless GeoTIFFs, made again from the originals."""

from dataclasses import dataclass, field
from pathlib import Path

from station.folder import Station
from station.jobs.parallel import run_tasks
from station.jobs.process.mosaic import RoundInput, RoundReader, render
from station.jobs.progress import Progress, no_progress
from station.jobs.provenance import cited
from storage import images, mosaics
from storage.errors import InputError
from storage.formats.maps.geotiff import write_geotiff
from storage.times import ALL_TIME, Span, compact, iso


@dataclass
class MosaicExport:
    """The files written, and by time why any other round has none."""

    written: list[Path] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)


def export_mosaics(
    station: Station, folder: Path, span: Span = ALL_TIME, progress: Progress = no_progress
) -> MosaicExport:
    rounds = [r for r in images.rounds(station.db, span) if mosaics.of_round(station.db, r.id)]
    if not rounds:
        raise InputError("no round has been processed in that time; run `strandline process`")
    root, crs, site = station.root, station.crs, station.config.site
    citation = cited(station, "Plan-view mosaic")

    def export(source: RoundInput) -> Path | str:
        rendering = render(root, source)
        if rendering.image is None:
            return "; ".join(dict.fromkeys(view.record.reason for view in rendering.left_out))
        path = folder / f"{compact(source.round.time)}.tif"
        tags = {
            "site": site.name + (" (simulated)" if site.simulated else ""),
            "time": iso(source.round.time),
            "kind": "timex" if rendering.averaged else "snap",
            "water_levels_m": ", ".join(f"{v.preset}: {v.level_m}" for v in rendering.used),
        }
        tags |= citation
        matrix = source.grid.cell_matrix
        write_geotiff(path, rendering.image, matrix, crs, valid=rendering.layout.seen, tags=tags)
        return path

    report = MosaicExport()
    outcomes = run_tasks(export, map(RoundReader(station).read, rounds))
    for done, (round_, outcome) in enumerate(zip(rounds, outcomes, strict=True), start=1):
        if isinstance(outcome, Path):
            report.written.append(outcome)
        else:
            report.skipped[iso(round_.time)] = outcome
        progress("Exporting mosaics", done, len(rounds))
    return report
