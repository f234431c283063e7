"""WaMoS II .pol files, and the CORDC layout that shares their header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.radar.compressed import read_decompressed
from storage.formats.radar.radar_scans import Antenna, PolarScan, require_size

_LIGHT_MS = 299_792_458
_TICK = 1 << 13
_CORDC_TURN = 8192
_FRAME = re.compile(r"F\d{4}\s+(\d\d-\d\d-\d{4})\s+([\d:.]+)\s+(-?[\d.]+)")
_DEGREES = re.compile(r"(\d+)\D+([\d.]+)\s*([NSEW])")


@dataclass(frozen=True)
class Rotation:
    """`echo` (pulse, range) and each pulse's angle from the picture's start, at `heading_deg`."""

    seconds: float
    echo: np.ndarray
    angles_deg: np.ndarray
    heading_deg: float


@dataclass(frozen=True)
class PolFile:
    header: dict[str, str]
    ranges_m: np.ndarray
    rotations: list[Rotation]
    truncated: bool


def is_pol(path: Path) -> bool:
    return ".pol" in (suffix.lower() for suffix in path.suffixes)


def read_pol(path: Path) -> PolFile:
    data = read_decompressed(path)
    end = re.search(rb"(?m)^EOH.*\n", data[:200_000])
    if end is None:
        raise InputError("this is not a WaMoS file: its header has no EOH line", path)
    lines = data[: end.start()].decode("latin-1").splitlines()
    words = (re.split(r"(?:^|\s)CC", line)[0].split() for line in lines)
    header = {each[0]: " ".join(each[1:]) for each in words if each}
    try:
        samples, cordc = int(header["FIFO"]), "CORDC" in header.get("OWNER", "")
        if not 8 <= samples <= 32_000:
            raise ValueError(f"FIFO is {samples}")
        if cordc:
            ranges = 1000 * float(header["RANGE"]) / float(header["SCALE"]) * np.arange(samples)
        else:
            cell_m = _LIGHT_MS / (2e6 * float(header["SFREQ"]))
            ranges = float(header["SDRNG"]) + cell_m * np.arange(samples)
        blocks = list(_blocks(memoryview(data)[end.end() :], samples + 2 if cordc else 2 * samples))
        stamps = _stamps(header, lines, len(blocks))
    except (KeyError, ValueError, ZeroDivisionError) as error:
        raise InputError(f"the header lacks a key or has a wrong value ({error})", path) from None
    decode = _cordc_pulses if cordc else _wamos_pulses
    rotations = [
        Rotation(seconds, *decode(block, samples), heading)
        for block, (seconds, heading) in zip(blocks, stamps, strict=True)
        if block is not None
    ]
    if not rotations:
        raise InputError("it holds no whole rotation; it may be cut short, so copy it again", path)
    return PolFile(header, ranges, rotations, len(rotations) < len(blocks))


def read_pol_files(paths: Sequence[Path]) -> PolarScan:
    """One sequence. A file that cannot be read is left out with a note, if others can be."""
    first, notes, spokes = None, [], 0
    frames: dict[float, tuple[np.ndarray, float]] = {}
    for path in paths:
        try:
            file = read_pol(path)
            if first and not np.array_equal(file.ranges_m, first.ranges_m):
                raise InputError("its ranges differ from those of the first file", path)
        except InputError as error:
            notes.append(str(error))
            continue
        first, spokes = first or file, spokes or min(len(file.rotations[0].echo), 4096)
        notes += [f"{path} is cut short; its whole rotations are used"] * file.truncated
        require_size((len(frames) + len(file.rotations), spokes, len(file.ranges_m)), path)
        frames |= {
            turn.seconds: (_north_up(turn, spokes), turn.heading_deg) for turn in file.rotations
        }
    if first is None:
        raise InputError("\n".join(notes))
    header, times = first.header, sorted(frames)
    moving = _number(header, "SHIPS") > 0.5 and header.get("SFIXD") != "1"
    bearings = np.arange(spokes) * 360 / spokes
    turn_s = max(_number(header, "RPT"), 0)
    delays = (bearings - frames[times[0]][1]) % 360 / 360 * turn_s
    antenna = Antenna.at(_angle(header.get("LAT", "")), _angle(header.get("LONG", "")))
    echo = np.array([frames.pop(seconds)[0] for seconds in times])
    full_scale = 255 if echo.dtype == np.uint8 else 2 ** int(_number(header, "DABIT") or 12) - 1
    axes = (np.array(times), bearings, first.ranges_m)
    return PolarScan(echo, *axes, delays, antenna, full_scale, tuple(notes), moving)


def _blocks(data: memoryview, pulse_bytes: int) -> Iterator[memoryview | None]:
    """Each rotation's bytes, and None for one that is cut short."""
    while len(data) > 10:
        count = bytes(data[:10]).strip()
        size = int(count) if count.isdigit() else 0
        if not 8 * pulse_bytes <= size <= len(data) - 10 or size % pulse_bytes:
            yield None
            return
        yield data[10 : 10 + size]
        data = data[10 + size :]


def _stamps(header: dict[str, str], lines: list[str], count: int) -> list[tuple[float, float]]:
    """Each rotation's Unix time, and the bearing at which its picture starts."""

    def seconds(date: str, clock: str) -> float:
        day = datetime.strptime(date, "%m-%d-%Y").replace(tzinfo=UTC).timestamp()
        hours, minutes, rest = map(float, clock.split(":"))
        return day + 3600 * (hours - _number(header, "ZONE")) + 60 * minutes + rest

    def start(heading: float) -> float:
        return max(heading, 0) + _number(header, "BO2RA") + _number(header, "HDGDL")

    frames = [found for line in lines if (found := _FRAME.match(line))]
    if len(frames) >= count:
        return [(seconds(f[1], f[2]), start(float(f[3]))) for f in frames[:count]]
    began, turn_s = (
        seconds(header["DATE"], header["TIME"]),
        float(header["RPT"]) if count > 1 else 0,
    )
    return [(began + n * turn_s, start(_number(header, "GYROC"))) for n in range(count)]


def _wamos_pulses(block: memoryview, samples: int) -> tuple[np.ndarray, np.ndarray]:
    """A bit marks equal steps of angle, by toggling or by one-pulse ticks, however many
    there are.
    """
    words = np.frombuffer(block, "<u2").reshape(-1, samples)
    marked, pulses = (words[:, 0] & _TICK) > 0, np.arange(len(words))
    steps = np.flatnonzero(np.diff(marked)) + 1
    if len(steps) > 2 and not (marked[1:] & marked[:-1]).any() and marked.mean() < 0.45:
        steps = np.flatnonzero(marked)
    if len(steps) < 36:
        return words & 0xFFF, pulses * 360 / len(words)
    spacing = (steps[-1] - steps[0]) / (len(steps) - 1)
    before, after = steps[0] / spacing, (len(words) - steps[-1]) / spacing
    counted = np.concatenate(
        [[0], before + np.arange(len(steps)), [before + len(steps) - 1 + after]]
    )
    return words & 0xFFF, np.interp(pulses, [-1e-9, *steps, len(words)], counted) * 360 / counted[
        -1
    ]


def _cordc_pulses(block: memoryview, samples: int) -> tuple[np.ndarray, np.ndarray]:
    spokes = np.frombuffer(block, [("angle", "<u2"), ("echo", "u1", samples)])
    return spokes["echo"], spokes["angle"] * (360 / _CORDC_TURN)


def _north_up(turn: Rotation, spokes: int) -> np.ndarray:
    """The nearest pulse to each bearing, and nothing where the antenna sent none."""
    bearings = (turn.angles_deg + turn.heading_deg) % 360
    order, wanted = np.argsort(bearings), np.arange(spokes) * 360 / spokes
    ring = np.concatenate([bearings[order[-1:]] - 360, bearings[order], bearings[order[:1]] + 360])
    nearest = np.rint(np.interp(wanted, ring, np.arange(len(ring)))).astype(int)
    sent = abs(ring[nearest] - wanted) < max(1.5, 720 / spokes)
    return turn.echo[order[(nearest - 1) % len(order)]] * sent[:, None]


def _number(header: dict[str, str], key: str) -> float:
    found = re.match(r"-?\d+\.?\d*", header.get(key, ""))
    return float(found[0]) if found else 0.0


def _angle(text: str) -> float | None:
    found = _DEGREES.match(text)
    return (
        (int(found[1]) + float(found[2]) / 60) * (-1 if found[3] in "SW" else 1) if found else None
    )
