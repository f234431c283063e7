"""`radar`, `waves`, `calibrate radar`, `export seas` and `export maps`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from station.cli import common
from station.cli.common import AsJson, Crs, OutFile, OutFolder, Since, Until, counted, say, warn
from station.cli.groups import app, calibrate, exports
from storage.errors import InputError

if TYPE_CHECKING:
    from station.jobs.inbox import InboxReport

MaybeOut = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="The folder to write into; by default results go into the station."
    ),
]
World = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="The world file (such as .pgw) that places the frames on the map."
    ),
]
Rate = Annotated[
    float | None,
    typer.Option(min=0.01, max=100, help="The frame rate, if the file names hold no times."),
]
Inversion = Annotated[
    Literal["morlet", "inverse_fft"],
    typer.Option(help="Measure local wavenumbers by Morlet wavelet, or by inverse FFT."),
]
Source = Annotated[
    str | None,
    typer.Option(
        metavar="radar|satellite|video", help="Export the results of this instrument alone."
    ),
]

_SHOWN = {
    "peak_period_s": "Peak period {:.1f} s",
    "peak_wavelength_m": "wavelength {:.0f} m",
    "peak_direction_deg": "from {:.0f} degrees",
    "wave_height_m": "height {:.2f} m",
    "current_east_ms": "current east {:+.2f} m/s",
    "current_north_ms": "north {:+.2f} m/s",
    "depth_m": "mean depth {:.1f} m",
}


@app.command()
def radar(
    context: typer.Context,
    sequence: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[SEQUENCE]...",
            help="The radar files, or their folder; by default inbox/radar.",
        ),
    ] = None,
    out: MaybeOut = None,
    method: Inversion = "morlet",
    shoreline: Annotated[
        Literal["auto", "mean", "deviation"],
        typer.Option(help="Find the shoreline in the mean echo, or in its standard deviation."),
    ] = "auto",
    cell_m: Annotated[
        float | None,
        typer.Option(
            min=1, max=100, help="The cell size in metres of the grid that polar files are put on."
        ),
    ] = None,
    range_m: Annotated[
        float | None,
        typer.Option(min=50, help="The greatest range from the antenna to analyse, in metres."),
    ] = None,
    heading_deg: Annotated[
        float,
        typer.Option(min=-360, max=360, help="Add this many degrees to a polar file's bearings."),
    ] = 0,
    height_calibration: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="A B", help="The constants of the wave height's formula, Hs = A + B sqrt(SNR)."
        ),
    ] = None,
    world: World = None,
    rate_hz: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Find shoreline, waves, currents and depth in a radar sequence.

    Example: strandline radar sim/radar.nc --out result/
    """
    from station.config.remote import RadarConfig
    from station.jobs.remote.radar import empty_radar_inbox, load_scan, store_radar, write_radar

    config = RadarConfig.model_construct(
        method=method,
        shoreline=shoreline,
        cell_m=cell_m,
        range_m=range_m,
        heading_deg=heading_deg,
        height_calibration=height_calibration,
    )
    if sequence and out:
        scan = load_scan(sequence, config, world, rate_hz)
        tell(write_radar(scan, config, out).summary, as_json)
    elif out or world or rate_hz or config.model_dump() != RadarConfig().model_dump():
        raise InputError("options go with a SEQUENCE and --out; a station's are under [radar]")
    elif sequence:
        tell(store_radar(common.open_station(context), sequence).summary, as_json)
    else:
        tell_inbox(empty_radar_inbox(common.open_station(context)), as_json)


@app.command()
def waves(
    context: typer.Context,
    frames: Annotated[
        Path | None, typer.Argument(help="A folder of plan views; by default the storm sequences.")
    ] = None,
    world: World = None,
    out: MaybeOut = None,
    method: Inversion = "morlet",
    rate_hz: Rate = None,
    crs: Crs = None,
    as_json: AsJson = False,
) -> None:
    """Find waves, currents and depth in plan-view video.

    Example: strandline waves frames/ --world frames.pgw --out result/
    """
    from station.jobs.remote import video
    from station.jobs.remote.findings import write_findings
    from station.waves.inversion import Settings
    from storage.formats.imagery.plan_frames import read_plan_frames
    from storage.projections import parse_crs

    if frames and world and out:
        plan = read_plan_frames(frames, world, rate_hz)
        findings = video.analyse_video(plan, Settings(method), crs and parse_crs(crs).to_string())
        write_findings(findings, out)
        tell(findings.summary, as_json)
    elif frames or world or out:
        raise InputError(
            "give FRAMES with --world and --out, or nothing for the station's sequences"
        )
    else:
        say(
            f"Analysed {counted(video.invert_sequences(common.open_station(context)), 'sequence')}."
        )


@calibrate.command("radar")
def calibrate_radar(
    context: typer.Context, since: Since = None, until: Until = None, as_json: AsJson = False
) -> None:
    """Fit the radar's wave height to the imported wave record.

    Example: strandline calibrate radar --since 2024-06-01
    """
    from station.jobs.remote.radar_heights import calibrate_heights

    fit = calibrate_heights(common.open_station(context), common.parse_span(since, until))
    if as_json:
        common.print_json(fit)
    else:
        say(f"Saved Hs = {fit.a:g} + {fit.b:g} sqrt(SNR): {fit.rmse_m:g} m RMS, {fit.pairs} runs.")


@exports.command("seas")
def export_seas(
    context: typer.Context,
    out: OutFile,
    source: Source = None,
    since: Since = None,
    until: Until = None,
) -> None:
    """The waves and current of each radar, satellite and video run.

    Example: strandline export seas --source satellite --out seas.csv
    """

    span = common.parse_span(since, until)
    count = common.export(common.open_station(context), "seas", out, span, source)
    say(f"Wrote {counted(count, 'run')} to {out}.")


@exports.command("maps")
def export_maps(
    context: typer.Context,
    out: OutFolder,
    kind: Annotated[
        Literal["tif", "nc"],
        typer.Option("--format", help="Write the maps as GeoTIFF or as NetCDF."),
    ] = "tif",
    source: Source = None,
    since: Since = None,
    until: Until = None,
) -> None:
    """Each run's maps of depth, current and waves.

    A satellite scene's crests and rays are written too.

    Example: strandline export maps --format nc --out maps/
    """

    station, span = common.open_station(context), common.parse_span(since, until)
    count = common.export(station, "maps", out, f".{kind}", span, source)
    say(f"Wrote {counted(count, 'map')} to {out}.")


def tell(summary: dict[str, Any], as_json: bool) -> None:
    for note in summary["notes"]:
        warn(note)
    if as_json:
        common.print_json(summary)
    else:
        axis = " or the opposite" * bool(summary.get("direction_ambiguous"))
        found = (
            text.format(summary[key]) + axis * (key == "peak_direction_deg")
            for key, text in _SHOWN.items()
            if summary.get(key) is not None
        )
        text = ", ".join(found) or "the waves are unresolved"
        say(f"{text[0].upper()}{text[1:]}.")


def tell_inbox(report: "InboxReport", as_json: bool) -> None:
    for name, reason in report.failed.items():
        warn(f"set aside {name}: {reason}")
    if as_json:
        common.print_json(report)
    else:
        say(
            f"{len(report.done)} handled, {len(report.repeated)} seen before, {len(report.failed)} "
            f"set aside, {len(report.waiting)} still being written."
        )
