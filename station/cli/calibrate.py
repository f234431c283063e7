"""`calibrate lens`, `joint`, `import`, `export` and `list`."""

import re
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from station.cli import common
from station.cli.common import AsJson, OutFile, counted, say, warn
from station.cli.groups import calibrate
from storage.errors import InputError
from storage.times import now

Preset = Annotated[
    str, typer.Argument(help="The preset (camera view) that the calibration is for.")
]
Reference = Annotated[
    Path | None,
    typer.Option(
        metavar="REF", help="The image that was calibrated. Camera drift is measured from it."
    ),
]
ValidFrom = Annotated[
    str | None,
    typer.Option(
        metavar="TIME|all",
        help="Apply the calibration from this ISO time. By default it applies to all images, "
        "but it needs `all` to move those that are measured already.",
    ),
]


LensPreset = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Keep the lens for this preset's camera; by default for the pan-tilt head.",
    ),
]
LensZoom = Annotated[
    float | None,
    typer.Option(min=1, help="Keep the lens for this magnification; by default the preset's."),
]


def parse_valid_from(text: str | None) -> datetime | None:
    from station.jobs.calibrate.past_rounds import ALL_IMAGES

    return ALL_IMAGES if text == "all" else common.parse_time(text, "--valid-from")


def parse_pair(text: str, option: str, example: str) -> tuple[int, int]:
    pair = re.fullmatch(r"\s*([1-9]\d{0,4})\s*[xX\u00d7,]\s*([1-9]\d{0,4})\s*", text)
    if pair is None:
        raise InputError(f"{option} {text!r} is not two whole numbers; write it like {example}")
    return int(pair[1]), int(pair[2])


@calibrate.command()
def lens(
    context: typer.Context,
    photos: Annotated[
        list[Path],
        typer.Argument(
            metavar="PHOTO...", help="Photographs of the calibration board, or a folder of them."
        ),
    ],
    board: Annotated[
        str,
        typer.Option(
            metavar="9x6", help="A chessboard's inner corners, or a ChArUco board's squares."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the lens to this .json, .mat or .yml file."),
    ] = None,
    charuco: Annotated[
        str | None, typer.Option(metavar="DICT", help="A ChArUco board's markers, such as 4X4_50.")
    ] = None,
    marker_ratio: Annotated[
        float, typer.Option(help="A ChArUco marker's side, as a fraction of its square's.")
    ] = 0.7,
    method: Annotated[
        Literal["full", "radial"],
        typer.Option(help="full fits many photographs; radial fits one, taken square-on."),
    ] = "full",
    focal_px: Annotated[
        float | None,
        typer.Option(
            min=1, max=1e6, help="The data sheet's focal length in pixels, for --method radial."
        ),
    ] = None,
    preset: LensPreset = None,
    zoom: LensZoom = None,
    as_json: AsJson = False,
) -> None:
    """Solve a lens from photographs of a chessboard or a ChArUco board.

    Example: strandline calibrate lens photos/ --board 9x6 --out lens.json
    """
    from calibration.boards import Board
    from station.jobs.calibrate.cameras import keep_lens
    from station.jobs.calibrate.lenses import lens_from_photos
    from storage.formats.cameras import camera_json, lenses

    if not (out or preset or zoom):
        raise InputError("give --out for a file, or --preset to keep it in the station")
    if (method == "radial") != (focal_px is not None):
        raise InputError("--method radial goes with --focal-px, which one photograph cannot tell")
    pattern = Board(*parse_pair(board, "--board", "9x6"), charuco, marker_ratio)
    report = lens_from_photos(photos, pattern, focal_px)
    if out:
        lenses.write_calibration(out, report.lens, None, report.values)
    if preset or zoom:
        keep_lens(common.open_station(context), report.lens, "photographs", preset, zoom)
    for name, why in report.values["left_out"].items():
        warn(f"left out {name}: {why}")
    if as_json:
        common.print_json(camera_json.lens_to_dict(report.lens) | report.values)
    else:
        used = report.values["photo_rms_px"].keys() - report.values["left_out"].keys()
        say(
            f"Focal length {report.lens.fx:.1f} px; {counted(len(used), 'photograph')} fit to "
            f"{report.values['rms_px']:.2f} px RMS."
        )


@calibrate.command()
def joint(
    context: typer.Context,
    near: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="For presets with no control points, use the images nearest this time.",
        ),
    ] = None,
    valid_from: ValidFrom = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Report the solution, and store nothing.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Solve the presets of the pan-tilt head together.

    It uses the picks in some and the overlaps between them. A fixed camera is solved by itself.

    Example: strandline calibrate joint --valid-from 2024-06-01 --dry-run
    """
    from station.jobs.calibrate.joint import solve_jointly, store_jointly
    from storage.formats.cameras.camera_json import camera_to_dict

    station, since = common.open_station(context), parse_valid_from(valid_from)
    with common.progress_bars() as progress:
        fit = solve_jointly(station, common.parse_time(near, "--near"), progress)
    if not dry_run:
        store_jointly(station, fit, since)
    for warning in fit.warnings:
        warn(warning)
    reported = ("picks", "ties", "rms_px", "angle_error_deg", "position_error_m")
    if as_json:
        rows = {
            name: camera_to_dict(own.camera) | {key: getattr(own, key) for key in reported}
            for name, own in fit.presets.items()
        }
        worst_m = max(own.position_error_m for own in fit.presets.values())
        common.print_json({"presets": rows, "position_error_m": worst_m})
        return
    say(f"{'preset':<16} azimuth    tilt    roll   error  picks  RMS px  ties  position")
    for name, own in fit.presets.items():
        pose, rms = own.camera.pose, "-" if own.rms_px is None else f"{own.rms_px:.2f}"
        angles = (pose.azimuth_deg, pose.tilt_deg, pose.roll_deg, own.angle_error_deg)
        say(
            f"{name:<16}{''.join(f'{angle:8.3f}' for angle in angles)}{own.picks:7}{rms:>8}"
            f"{own.ties:6}  {', '.join(f'{axis:.2f}' for axis in pose.position)} "
            f"± {own.position_error_m:.2f} m"
        )
    say(f"{fit.summary}.")


@calibrate.command("import")
def import_(
    context: typer.Context,
    preset: Preset,
    file: Annotated[
        Path, typer.Argument(help="The calibration: our camera.json, or one of CIRN or Argus.")
    ],
    image: Reference = None,
    valid_from: ValidFrom = None,
    lens: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The lens, where CIRN's pose is in a file of its own."),
    ] = None,
    local: Annotated[
        bool,
        typer.Option(
            "--local", help="The pose is in Argus coordinates, those of the station's grid."
        ),
    ] = False,
) -> None:
    """File an existing calibration under a preset.

    Example: strandline calibrate import north camera.json --image north.jpg --valid-from 2024-06-01
    """
    from station.jobs.calibrate.versions import import_calibration, spans_governed

    since = parse_valid_from(valid_from)
    station = common.open_station(context)
    stored = import_calibration(station, preset, file, image, since, lens=lens, local=local)
    say("\n".join(spans_governed(station, stored.preset)))


@calibrate.command("export")
def export(
    context: typer.Context,
    preset: Preset,
    out: OutFile,
    time: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Write the calibration in force at this ISO time."),
    ] = None,
) -> None:
    """Write a preset's calibration to a file.

    The format follows the extension: .json, CIRN's .mat, or OpenCV's .yml or .xml.

    Example: strandline calibrate export north --out north.mat
    """
    from storage import calibrations
    from storage.formats.cameras.lenses import write_calibration

    station = common.open_station(context)
    name, when = station.preset(preset).name, common.parse_time(time, "--time") or now()
    version = calibrations.in_force(calibrations.history(station.db), name, when)
    if version is None:
        raise InputError(f"{name} has no calibration at that time; see `strandline calibrate list`")
    errors = {"rms_px": version.rms_px, "angle_error_deg": version.angle_error_deg}
    write_calibration(out, version.camera.lens, version.camera.pose, errors)
    say(f"Wrote {out}.")


@calibrate.command("list")
def list_(context: typer.Context, as_json: AsJson = False) -> None:
    """List every version of every preset's calibration.

    Example: strandline calibrate list
    """
    from storage import calibrations

    versions = calibrations.history(common.open_station(context).db)
    if as_json:
        common.print_json(versions)
        return
    for version in sorted(versions, key=lambda each: each.preset):
        span = calibrations.governs(versions, version)
        drift = "with" if version.reference_path else "no"
        say(f"{version.id:>4} governs {version.preset} {span}: {version.origin}, {drift} reference")
    if not versions:
        say("No preset is calibrated.")
