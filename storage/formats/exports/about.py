"""Reading back the vertical datum that one of our exports states."""

import json
import re
from contextlib import suppress
from pathlib import Path

_HEAD_BYTES = 2**16


def exported_datum(path: Path) -> str:
    """Empty for any other file. Call it once the file has been read, and so is known to open."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        about = _about(path)
        if str(about["software"]).startswith("Strandline"):
            return str(about["vertical_datum"]).replace("not stated", "")
    return ""


def _about(path: Path) -> dict[str, object]:
    suffix = path.suffix.lower()
    if suffix == ".nc":
        import netCDF4

        with netCDF4.Dataset(path) as file:
            return dict(file.__dict__)
    if suffix == ".gpkg":
        import pyogrio

        return pyogrio.read_info(path, 0)["layer_metadata"]
    if suffix == ".xlsx":
        import openpyxl

        with path.open("rb") as file:
            return dict(openpyxl.load_workbook(file, read_only=True)["About"].values)  # type: ignore[arg-type]
    if suffix == ".geojson":
        with path.open("rb") as file:
            found = re.findall(rb'"about": (\{.*\}),\n', file.read(_HEAD_BYTES))
        return json.loads(found[0])
    return json.loads(path.with_name(f"{path.name}.json").read_bytes())
