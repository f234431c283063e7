"""Messages in the page's own words.

Jobs word their messages for the command line, with its options, commands and config keys, and with
times in UTC. `for_page` says the same with the labels that the pages show.
"""

import os
import re
import tempfile
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from station.config.loader import section_of
from station.config.model import StationConfig
from storage.doubts import MEANINGS
from storage.formats.imagery.argus import anonymous

# The label of the field that stands for each option. Fields take their labels from here.
OPTIONS = {
    "--as-drawn": "As drawn, though they seem landward",
    "--column": "Columns",
    "--corrected": "Corrected for the tide",
    "--crs": "Coordinate system",
    "--date-order": "Order of dates",
    "--datum-offset": "Datum offset (m)",
    "--decimal": "Decimal mark",
    "--duplicates": "Repeated times",
    "--local": "In the grid's own coordinates (Argus)",
    "--encoding": "Encoding",
    "--good-flags": "Flags of good values",
    "--image": "Reference image",
    "--keep-positions": "Move them under imported positions",
    "--kind": "Product",
    "--layer": "Layer",
    "--lens": "Lens file",
    "--null": "Codes for a missing value",
    "--pattern": "Pattern of the names",
    "--preset": "View",
    "--raw": "Not corrected",
    "--replace": "Replace what differs",
    "--resurveyed": "Surveyed again",
    "--reverse": "Reverse all",
    "--sheet": "Sheet",
    "--since": "From",
    "--site": "Site",
    "--size": "Picture size",
    "--source": "Source",
    "--time": "Time, if the file has none",
    "--time-from": "Which time is right",
    "--timezone": "Time zone",
    "--transect": "Name of its one transect",
    "--trust-times": "Trust unlikely times",
    "--turn-landward": "Reverse those that point landward",
    "--uncertainty": "Uncertainty (m)",
    "--units": "Unit",
    "--until": "To",
    "--valid-from": "In force from",
    "--where": "Only rows where",
    "--z": "Height of all points (m)",
}
PRODUCTS = {
    "timex": "Mean",
    "snap": "Snapshot",
    "var": "Variance",
    "bright": "Brightest",
    "dark": "Darkest",
}
# Config keys that have a field in one of Set-up's numbered steps. The rest are under Settings.
_KEYS = {
    "camera.control": "“Control address” in Set-up",
    "camera.model": "“Model” in Set-up",
    "camera.video": "“Video address” in Set-up",
    "grid.angle_deg": "the way that the beach faces",
    "grid.origin": "the grid's origin",
    "history.slope": "“Beach slope” in Set-up",
    "site.crs": "the site's “Coordinate system”",
    "site.timezone": "the site's “Time zone”",
    "site.vertical_datum": "the site's “Vertical datum”",
}
_NOT_SETTINGS = ("name", "folder", "mask")
# Commands that a page can do instead, by their first words. The longest match counts.
_COMMANDS = {
    "calibrate": "“4 Calibrate” in Set-up",
    "calibrate radar": None,
    "camera": "“2 Camera” in Set-up",
    "capture": "“Capture now” on the Control page",
    "dashboard": "this dashboard",
    "event": "“Events” on the Shoreline page",
    "export": "the Export page",
    "import back-of-beach": "“Back of the beach” in Set-up",
    "import gcps": "“4 Calibrate” in Set-up",
    "import lens": "“Control points and lens” in Set-up",
    "import tides": "“6 Tides” in Set-up",
    "import transects": "“8 Transects” in Set-up",
    "import waves": "“6 Tides” in Set-up",
    "imports": "the Imports page",
    "ingest": "“3 Images” in Set-up",
    "init --propose": "the proposals in Set-up",
    "log": "the log on the Control page",
    "pause": "“Pause” on the Control page",
    "process": "“Process now” on the Imports page",
    "status": "the Control page",
    "undo": "“Undo” on the Imports page",
}
_PHRASES = {
    r"give --valid-from all": "tick “Redo measured images”",
    r"check `video` in station\.toml": "check the video address in Set-up",
    r"add (?:one|it) under \[\[presets\]\]": "add it under “2 Camera” in Set-up",
    r"add a line like crs = \S+ to \[site\]": "give it under “1 Site” in Set-up",
    r"a \[grid\] section with .*cell_m": "a grid; make one under “5 Grid” in Set-up",
    r"Set every_s = (\d+) under \[schedule\]": r"Set the rounds \1 s apart",
    r"exposure_s = (\d+) under \[capture\]": r"the exposure to \1 s",
    r"`process` is": "processing is",
    r"; if the file has them, name them with --bands": "",
    r"give --period or import a wave record": "import a wave record",
    r"\+/-": "±",
    r"give --period-error, or for a wave record": "set",
    r", or go on with --keep-outside": "",
    r"\[grid\]": "grid",
    r"\[camera\] section": "pan-tilt camera",
    r"\[\[presets\]\]": "a view",
    r"(?<![^ ])preset(s?)(?=[ ,;:.]|$)": r"view\1",
    r"\[retention\]": "the Retention settings",
}
_UNITS = {"m": "m", "s": "s", "deg": "degrees", "hz": "Hz", "gb": "GB", "mb": "MB", "px": "px"}
_COUNTED = (
    "round|shoreline|image|position|transect|line|point|value|row|sequence|view|preset|file|day|"
    "edit|photograph|frame|level|pick"
)
_SECTIONS = "|".join(StationConfig.model_fields)
_ALONE = r"(?<![\w./=-])"


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 round", "1,200 rounds" or "no rounds"."""
    return f"{f'{number:,}' if number else 'no'} {noun if number == 1 else plural or f'{noun}s'}"


def without_code(reason: str) -> str:
    """A reason is stored as a short code, often with its meaning after a colon."""
    code, _, meaning = reason.partition(": ")
    if not re.fullmatch(r"[a-z]+(_[a-z]+)*", code):
        return reason
    return meaning or MEANINGS.get(code) or code.replace("_", " ")


def clock_time(moment: datetime, zone: tzinfo) -> str:
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M %Z}"


def setting_label(key: str) -> str:
    """Such as "Wave height (m)" for wave_height_m."""
    name, _, unit = key.rpartition("_")
    words = f"{name} ({_UNITS[unit]})" if name and unit in _UNITS else key
    return words[0].upper() + words[1:].replace("_", " ")


def for_page(message: str, zone: tzinfo, folder: Path) -> str:
    """No page names a photographer, or a path of the server, whose station is in `folder`."""
    message = anonymous(message).replace(f"{folder}{os.sep}", "")
    message = re.sub(rf"{re.escape(tempfile.gettempdir())}/(?:tmp\w+/)+(?:files/)?", "", message)
    for phrase, own in _PHRASES.items():
        message = re.sub(phrase, own, message)
    message = re.sub(
        r"\b\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ(?![\w.]\w)", lambda m: _local(m[0], zone), message
    )
    # What is left of a command is for a terminal, so its options stay as they are.
    parts = re.split(r"((?:[Rr]un )?`[^`]*`)", message)
    parts[::2], parts[1::2] = map(_labelled, parts[::2]), map(_command, parts[1::2])
    return "".join(parts)


def _local(stamp: str, zone: tzinfo) -> str:
    try:
        return clock_time(datetime.fromisoformat(stamp), zone)
    except (ValueError, OverflowError):
        return stamp


def _labelled(words: str) -> str:
    words = re.sub(
        rf"{_ALONE}--[a-z-]+", lambda m: f"“{OPTIONS[m[0]]}”" if m[0] in OPTIONS else m[0], words
    )
    words = re.sub(rf"{_ALONE}(?:{_SECTIONS})(?:\.[a-z_]+)+", _setting, words)
    return re.sub(rf"(?<![\w.,-])1 ((?:new |stored )?(?:{_COUNTED}))s\b", r"1 \1", words)


def is_setting(section: str, key: str, field: FieldInfo) -> bool:
    """Whether Settings has a field for a key. Addresses and paths are not for a browser."""
    if section in ("grid", "dashboard") or f"{section}.{key}" in _KEYS or key in _NOT_SETTINGS:
        return False
    listed = any(get_origin(kind) in (tuple, dict) for kind in _kinds(field))
    return field.repr and not listed and section_of(field.annotation) is None


def _kinds(field: FieldInfo) -> tuple[Any, ...]:
    return (field.annotation, *get_args(field.annotation))


def _setting(found: re.Match[str]) -> str:
    """A file may have a name such as tide.csv, so only a real key counts."""
    if found[0] in _KEYS:
        return _KEYS[found[0]]
    section, _, key = found[0].rpartition(".")
    model: Any = StationConfig
    for name in section.split("."):
        inner = model.model_fields.get(name)
        if not (inner and (model := section_of(inner.annotation))):
            return found[0]
    if key not in model.model_fields or not is_setting(section, key, model.model_fields[key]):
        return found[0]
    return f"“{setting_label(key)}” in the {setting_label(section.replace('.', ' '))} settings"


def _command(quoted: str) -> str:
    verb, command, _ = quoted.split("`")
    words = command.removeprefix("strandline ")
    known = [start for start in _COMMANDS if f"{words} ".startswith(f"{start} ")]
    if known and (place := _COMMANDS[max(known, key=len)]):
        return {"run ": "use ", "Run ": "Use "}.get(verb, "") + place
    return f"{verb}“{command}”"
