"""`capture`, `camera ...` and `simulate camera`."""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from station.camera.profiles import PROFILES, Aim
from station.cli import common
from station.cli.common import AsJson, OutFile, counted, say, warn
from station.cli.groups import Group, app, simulate
from station.simulation.faults import FAULTS
from storage.errors import InputError, StrandlineError

_FAULT_RATE = 0.02

camera = Group(help="Show the camera's status, move it, and save presets.", no_args_is_help=False)
app.add_typer(camera, name="camera")


@app.command()
def capture(context: typer.Context, as_json: AsJson = False) -> None:
    """Capture one round now from every camera, whatever the hour.

    Example: strandline -C /var/lib/strandline capture
    """
    from station.jobs.capture.controls import preset_problems
    from station.jobs.capture.rounds import require_presets
    from station.jobs.scheduler.camera_requests import use_camera

    station = common.open_station(context)
    problems = preset_problems(station)
    mistake = InputError(
        "; ".join(f"preset {name}: {why}" for name, why in problems.items()), station.config_path
    )
    if len(problems) == len(require_presets(station)):
        raise mistake
    report = use_camera(station, "capture")
    _show(report, as_json, f"Captured {counted(len(report['captured']), 'preset')}.")
    others = [
        f"{n} was not captured: {why}" for n, why in report["failed"].items() if n not in problems
    ]
    if others:
        raise StrandlineError("\n".join([*others, *([str(mistake)] if problems else [])]))
    if problems:
        raise mistake


@camera.callback(invoke_without_command=True)
def _status_by_default(context: typer.Context, as_json: AsJson = False) -> None:
    if context.invoked_subcommand is None:
        status(context, as_json)


@camera.command()
def status(context: typer.Context, as_json: AsJson = False) -> None:
    """Show the head's aim and settings, and the fixed cameras.

    Example: strandline camera status --json
    """
    from station.jobs.scheduler.camera_requests import use_camera

    report = use_camera(common.open_station(context), "camera_status")
    fixed = [f"Fixed:    {name} at {address}" for name, address in report["fixed"].items()]
    if "model" not in report:
        _show(report, as_json, "\n".join([*fixed, "`strandline check` tests them."]))
        return
    codes = ", ".join(f"{key.replace('_', ' ')} {code}" for key, code in report["settings"].items())
    lines = (
        f"Camera:   {report['model']} at {report['control']}",
        f"Aim:      {_aim_text(report)}",
        f"Settings: {codes or 'not reported'}",
        f"Video:    {report['video']}",
        *fixed,
    )
    _show(report, as_json, "\n".join(lines))


@camera.command()
def move(
    context: typer.Context,
    preset: Annotated[
        str | None,
        typer.Argument(metavar="[PRESET]", help="The preset in station.toml to move to."),
    ] = None,
    pan: Annotated[
        float | None,
        typer.Option(
            metavar="DEG",
            help="The pan angle, in degrees to the right of the head's home position.",
        ),
    ] = None,
    tilt: Annotated[
        float | None,
        typer.Option(
            metavar="DEG", help="The tilt angle, in degrees above level; down is negative."
        ),
    ] = None,
    zoom: Annotated[
        float | None,
        typer.Option(metavar="X", help="The magnification, where 1 is the widest view."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Move the head to a preset or to absolute angles.

    An axis left out stays where it is.

    Example: strandline camera move --pan -40 --tilt -12
    """
    from station.jobs.capture.rig import camera_config
    from station.jobs.capture.rounds import preset_aim
    from station.jobs.scheduler.camera_requests import use_camera

    station = common.open_station(context)
    asked = {"pan_deg": pan, "tilt_deg": tilt, "zoom": zoom}
    if preset and station.preset(preset).video:
        raise InputError(f"{preset} is a fixed camera, which cannot be moved")
    target = asdict(preset_aim(station.preset(preset))) if preset else {}
    target |= {key: value for key, value in asked.items() if value is not None}
    if not target:
        raise InputError("say where to: a preset's name, or --pan, --tilt or --zoom")
    profile = camera_config(station).model_profile
    anywhere = Aim(profile.pan_deg[0], profile.tilt_deg[0])
    profile.require_reach(Aim(**asdict(anywhere) | target))
    report = use_camera(station, "move", **asked | target)
    _show(report, as_json, f"The camera is at {_aim_text(report)}.")


@camera.command()
def save(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name to save the view under.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite the preset if one of that name exists.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Save the present view as a preset in station.toml.

    Example: strandline camera save north
    """
    from station.jobs.capture.controls import save_preset
    from station.jobs.capture.rig import camera_config
    from station.jobs.capture.rounds import aimed_presets
    from station.jobs.scheduler.camera_requests import use_camera

    station = common.open_station(context)
    known = name.strip().casefold() in (p.name.casefold() for p in aimed_presets(station.config))
    camera_config(station)
    if known and not replace:
        raise InputError(f"there is a preset {name!r} already; use another name, or --replace")
    report = use_camera(station, "camera_status")
    if report["pan_deg"] is None:
        raise StrandlineError("the camera cannot report its position; write the preset by hand")
    aim = Aim(report["pan_deg"], report["tilt_deg"], report["zoom"])
    save_preset(station, name, aim)
    warnings = [f"if {name} now shows another view, calibrate it again"] if known else []
    _show({"preset": name, **asdict(aim), "warnings": warnings}, as_json, f"Saved {name}: {aim}.")


@camera.command()
def snapshot(
    context: typer.Context,
    out: OutFile,
    preset: Annotated[
        str | None,
        typer.Argument(
            metavar="[PRESET]", help="A fixed camera's preset; by default the pan-tilt camera."
        ),
    ] = None,
) -> None:
    """Write a camera's present picture to a file.

    Example: strandline camera snapshot c1 --out view.jpg
    """
    from station.jobs.scheduler.camera_requests import use_camera
    from storage.formats.imagery.pictures import SUFFIXES, read_picture, write_picture

    if out.suffix.lower() not in SUFFIXES:
        raise InputError(f"end the name in one of {', '.join(SUFFIXES)}", out)
    station = common.open_station(context)
    path = use_camera(station, "snapshot", preset=preset)["path"]
    write_picture(out, read_picture(station.root / path))
    say(f"Wrote {out}.")


@camera.command()
def models(as_json: AsJson = False) -> None:
    """List the built-in models, with their reach on a desktop.

    Example: strandline camera models
    """
    rows = [
        {"model": p.name, "pan_deg": p.pan_deg, "tilt_deg": p.tilt_deg, "zoom": p.zoom_table[-1][0]}
        for p in PROFILES.values()
    ]
    if as_json:
        common.print_json(rows)
        return
    for p in PROFILES.values():
        pan, tilt = (f"{low:g} to {high:g}" for low, high in (p.pan_deg, p.tilt_deg))
        say(f"{p.name:<15}pan {pan}  tilt {tilt}  zoom {p.zoom_table[-1][0]:g}")


@simulate.command("camera")
def simulate_camera(
    transport: Annotated[
        Literal["tcp", "udp", "visca-ip", "serial"],
        typer.Option(help="How VISCA is served; serial is a pseudo-terminal."),
    ] = "tcp",
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, help="The port for VISCA control; 0 takes any free one."),
    ] = 0,
    link: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="With --transport serial, link this path to the pseudo-terminal."
        ),
    ] = None,
    video_port: Annotated[
        int,
        typer.Option(min=0, max=65535, help="The port for the video stream; 0 takes any free one."),
    ] = 0,
    rate_hz: Annotated[
        float, typer.Option(min=0.1, max=60, help="The video's frame rate, in frames per second.")
    ] = 10,
    speed: Annotated[
        float,
        typer.Option(
            min=0.1, max=1000, help="Run the motors this many times faster than real ones."
        ),
    ] = 1,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND[=RATE]",
            help=f"Strike a share of messages or frames, by default {_FAULT_RATE}; repeatable. "
            f"Kinds: {', '.join(FAULTS)}.",
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(help="The random seed of the faults and the head's pointing errors.")
    ] = 0,
    swash: Annotated[
        bool, typer.Option("--swash", help="Draw irregular swash, to try run-up on long exposures.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Serve an EVI-D70 that looks at a simulated beach.

    It listens on loopback until it is interrupted.

    Example: strandline simulate camera --transport visca-ip --fault lost-ack=0.1
    """
    from station.jobs.scheduler.service import stop_signal
    from station.jobs.simulated.camera import serve_camera

    if link and transport != "serial":
        raise InputError("--link names a pseudo-terminal; add --transport serial")
    faults = dict(map(_parse_fault, fault or ()))
    ended = stop_signal()
    with serve_camera(
        transport,
        port=port,
        link=link,
        video_port=video_port,
        rate_hz=rate_hz,
        speed=speed,
        faults=faults,
        seed=seed,
        swash=swash,
    ) as served:
        section = {"model": "evi-d70", "control": served.control, "video": served.video}
        if as_json:
            say(json.dumps(section))
        else:
            say("# A simulated camera. Put this in station.toml; Ctrl+C ends it.\n[camera]")
            say("\n".join(f"{key} = {json.dumps(value)}" for key, value in section.items()))
        ended.wait()


def _parse_fault(text: str) -> tuple[str, float]:
    kind, _, rate = text.partition("=")
    if kind not in FAULTS:
        raise InputError(f"--fault {kind!r} is unknown; choose from {', '.join(FAULTS)}")
    with suppress(ValueError):
        if 0 <= (share := float(rate or _FAULT_RATE)) <= 1:
            return kind, share
    raise InputError(f"--fault {text}: the rate is a number from 0 to 1, as in {kind}=0.05")


def _aim_text(report: dict[str, Any]) -> str:
    if report["pan_deg"] is None:
        return "not reported"
    aim = Aim(report["pan_deg"], report["tilt_deg"], report["zoom"])
    return f"{aim} (preset {report['preset']})" if report["preset"] else str(aim)


def _show(report: dict[str, Any], as_json: bool, text: str) -> None:
    for warning in report.get("warnings", ()):
        warn(warning)
    if as_json:
        common.print_json(report)
    else:
        say(text)
