"""A satellite product as it is downloaded: a folder, zip or tar with a file for each band."""

import re
import tarfile
import zipfile
import zlib
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from storage.errors import InputError

_TARS = (".tar", ".tar.gz", ".tgz")
_MOST_TEXT_BYTES = 2**24
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error),
    *(EOFError, NotImplementedError, RuntimeError),
)


@dataclass(frozen=True)
class Package:
    """`names` are those of its files, from its top, without what macOS adds."""

    path: Path
    names: list[str]

    def matching(self, pattern: str) -> list[str]:
        return [name for name in self.names if re.search(pattern, name, re.IGNORECASE)]

    def for_gdal(self, name: str) -> str:
        if self.path.is_dir():
            return str(self.path / name)
        return f"/{'vsitar' if _is_tar(self.path) else 'vsizip'}/{{{self.path.resolve()}}}/{name}"

    def text(self, name: str) -> str:
        try:
            data = self._bytes(name)
        except _DAMAGE as error:
            raise _damaged(self.path, error) from None
        return data.decode(
            "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8", "replace"
        )

    def _bytes(self, name: str) -> bytes:
        if self.path.is_dir():
            with (self.path / name).open("rb") as file:
                return file.read(_MOST_TEXT_BYTES)
        if not _is_tar(self.path):
            with zipfile.ZipFile(self.path) as archive:
                return archive.open(name).read(_MOST_TEXT_BYTES)
        with tarfile.open(self.path) as tar:
            member = tar.extractfile(next(m for m in tar if m.name.removeprefix("./") == name))
            return member.read(_MOST_TEXT_BYTES) if member else b""


@dataclass(frozen=True)
class Product:
    """File names in the `package` by role. Reflectance is value x gain + offset, in `scales`.

    `satellite` and `detectors` are Sentinel-2's, and `quality` is Landsat's mask of cloud.
    """

    package: Package
    bands: dict[str, str]
    scales: dict[str, tuple[float, float]]
    time: datetime | None
    satellite: str = ""
    detectors: dict[str, str] = field(default_factory=dict)
    quality: str | None = None
    offset_unknown: bool = False
    notes: tuple[str, ...] = ()


def lacking(names: dict[str, str], bands: dict[str, str]) -> list[str]:
    """A note on the bands, named by role, that a product does not hold."""
    absent = ", ".join(f"{name} ({role})" for role, name in names.items() if role not in bands)
    return [f"the product has no {absent}"] if absent else []


def is_package(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".zip" or _is_tar(path)


def open_package(path: Path) -> Package:
    try:
        if path.is_dir():
            names = [f.relative_to(path).as_posix() for f in path.rglob("*") if f.is_file()]
        elif _is_tar(path):
            with tarfile.open(path) as tar:
                names = [member.name.removeprefix("./") for member in tar if member.isfile()]
        else:
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if not name.endswith("/")]
    except _DAMAGE as error:
        raise _damaged(path, error) from None
    return Package(path, sorted(n for n in names if not re.search(r"(^|/)(__MACOSX/|\._)", n)))


def _is_tar(path: Path) -> bool:
    return path.name.lower().endswith(_TARS)


def _damaged(path: Path, error: Exception) -> InputError:
    kind, cause = "tar" if _is_tar(path) else "zip", str(error).partition("\n")[0].rstrip(":")
    return InputError(f"the {kind} cannot be read ({cause}); download it again", path)
