"""Picture files, to and from 8-bit RGB arrays."""

import io
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import cv2
import numpy as np
from PIL import ExifTags, Image

from storage.errors import InputError
from storage.files import natural_order, read_bytes, write_bytes

SUFFIXES = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp", ".webp")
MAX_PIXELS = 120_000_000

# Damage is reported by our own messages.
cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
# MAX_PIXELS is checked before decoding, so Pillow's lower threshold is only noise.
warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)


@dataclass(frozen=True)
class PictureInfo:
    """Upright (width, height), and the EXIF time, which is naive unless it has an offset."""

    size: tuple[int, int]
    taken: datetime | None


def find_pictures(paths: Iterable[Path], *, recursive: bool = True) -> list[Path]:
    """The given files, and the pictures in the given folders in natural order."""
    found: list[Path] = []
    for path in paths:
        if path.is_dir():
            inside = path.rglob("*") if recursive else path.iterdir()
            found += sorted(filter(_is_picture, inside), key=natural_order)
        elif path.exists():
            found.append(path)
        else:
            raise InputError("no such file or folder; check the path", path)
    return list(dict.fromkeys(found))


def read_picture(path: Path) -> np.ndarray:
    """An upright (rows, columns, 3) RGB array, whatever the file's depth, channels or rotation."""
    return decode_picture(read_bytes(path), path)


def decode_picture(data: bytes, path: Path) -> np.ndarray:
    """As `read_picture`, for bytes already read; `path` is for messages."""
    _open(data, path).close()
    picture = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR_RGB)
    if picture is None:
        raise _damaged(path)
    return picture


def inspect_picture(data: bytes, path: Path) -> PictureInfo:
    """Prove that the bytes are a whole picture, faster than decoding them in full."""
    with _open(data, path) as image:
        width, height = image.size
        try:
            image.draft("L", (width // 8, height // 8))
            image.load()
            exif = image.getexif()
        except (OSError, SyntaxError, ValueError):
            raise _damaged(path) from None
        # Pillow turns a TIFF upright itself, and other formats not.
        if image.format != "TIFF" and exif.get(ExifTags.Base.Orientation, 1) in (5, 6, 7, 8):
            width, height = height, width
        return PictureInfo((width, height), _exif_time(exif))


def encode_picture(picture: np.ndarray, suffix: str, quality: int = 95) -> bytes:
    """An RGB or grey array as file content. JPEG keeps full colour resolution."""
    options = []
    if suffix.lower() in (".jpg", ".jpeg"):
        sampling = (cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444)
        options = [cv2.IMWRITE_JPEG_QUALITY, quality, *sampling]
    stored = cv2.cvtColor(picture, cv2.COLOR_RGB2BGR) if picture.ndim == 3 else picture
    return bytes(cv2.imencode(suffix, stored, options)[1])


def write_picture(path: Path, picture: np.ndarray, quality: int = 95) -> None:
    write_bytes(path, encode_picture(picture, path.suffix, quality))


def _is_picture(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES and not path.name.startswith(".") and path.is_file()


def _open(data: bytes, path: Path) -> Image.Image:
    too_large = InputError(
        f"the picture is over the limit of {MAX_PIXELS:,} pixels; reduce it", path
    )
    try:
        image = Image.open(io.BytesIO(data))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        raise _damaged(path) from None
    if image.width * image.height > MAX_PIXELS:
        raise too_large
    return image


def _damaged(path: Path) -> InputError:
    return InputError("the picture is truncated or damaged; copy it again from its source", path)


def _exif_time(exif: Image.Exif) -> datetime | None:
    details = exif.get_ifd(ExifTags.IFD.Exif)
    text = details.get(ExifTags.Base.DateTimeOriginal) or exif.get(ExifTags.Base.DateTime) or ""
    offset = str(details.get(ExifTags.Base.OffsetTimeOriginal, "")).strip("\0 :")
    try:
        return datetime.fromisoformat(str(text).strip("\0 ").replace(":", "-", 2) + offset)
    except ValueError:
        return None
