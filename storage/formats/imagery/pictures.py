"""Picture files, to and from 8-bit RGB arrays."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import cv2
import numpy as np
from PIL import ExifTags, Image

from storage.errors import InputError
from storage.files import PARTIAL_PREFIX, checksum, natural_order, read_bytes, write_bytes

_HEIF = (".heic", ".heif")
SUFFIXES = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp", ".webp", ".jpe", ".jfif", *_HEIF)
MAX_PIXELS = 120_000_000

_UNREAD = re.compile(
    r"(?i)\.(?:gif|avif|jxl|jp2|j2k|p[bgpn]m|tga|psd|exr|ras|dng|cr[23w]|nef|arw|orf|rw2|raf|pef|hif"
    r"|(?:jpe?g|png|tiff?)[._~-]\w*)$"
)
_BESIDE_A_PICTURE = (".json", ".xml", ".txt", ".csv", ".xmp", ".md5", ".wld", ".ovr")
_HEIF_START = re.compile(rb"(?s).{4}ftyp(?:hei[cxms]|hev[cx]|m[is]f1)")
_PICTURE_START = re.compile(rb"\xff\xd8\xff|\x89PNG|II\*\0|MM\0\*|GIF8|(?s:RIFF.{4}WEBP)")

# Damage is reported by our own messages.
cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
# MAX_PIXELS is checked before decoding, so Pillow's lower threshold is only noise.
warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)


@dataclass(frozen=True)
class PictureInfo:
    """Upright (width, height), and the EXIF time, which is naive unless it has an offset.

    `bits` is how many a 16-bit picture uses, if that is fewer. `scene` is a digest of its
    pixels, without the top and bottom, where a camera writes the time even on a frozen picture.
    """

    size: tuple[int, int]
    taken: datetime | None
    bits: int | None = None
    scene: str = ""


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


def passed_over(paths: Iterable[Path]) -> dict[Path, str]:
    """What `find_pictures` leaves in these folders that looks like a picture, and why."""
    found = {}
    for path in (inside for folder in paths if folder.is_dir() for inside in folder.rglob("*")):
        if _is_picture(path) or path.name.startswith(("._", PARTIAL_PREFIX)):
            continue
        if path.is_symlink() and path.is_dir():
            found[path] = "it is a link to a folder, which is not followed; give that folder too"
        elif path.suffix.lower() in SUFFIXES and not path.is_dir():
            hidden = "it is hidden; name the file itself to take it"
            found[path] = hidden if path.is_file() else "it is a link to nothing; mend the link"
        elif path.is_file() and path.suffix.lower() not in _BESIDE_A_PICTURE and _looks_like(path):
            found[path] = (
                "it looks like a picture, but is not named as a JPEG, PNG, TIFF, BMP, WebP or "
                "HEIC; convert or rename it"
            )
    return dict(sorted(found.items()))


def read_picture(path: Path) -> np.ndarray:
    """An upright (rows, columns, 3) RGB array, whatever the file's depth, channels or rotation."""
    return decode_picture(read_bytes(path), path)


def read_reduced(path: Path, grey: bool, half_of: tuple[int, int] | None = None) -> np.ndarray:
    """As `read_picture`, but perhaps (rows, columns) of grey, which a JPEG gives twice as fast.

    A JPEG whose width and height are `half_of` comes at half that size, twice as fast again.
    """
    data = read_bytes(path)
    with open_picture(data, path) as image:
        halved = image.size == half_of and image.getexif().get(ExifTags.Base.Orientation, 1) == 1
        if image.format != "JPEG":
            whole = decode_picture(data, path)
            return cv2.cvtColor(whole, cv2.COLOR_RGB2GRAY) if grey else whole
    flags = cv2.IMREAD_GRAYSCALE if grey else cv2.IMREAD_COLOR_RGB
    # This flag is the halving alone, since that of grey is 0.
    flags |= cv2.IMREAD_REDUCED_GRAYSCALE_2 if halved else 0
    if (picture := cv2.imdecode(np.frombuffer(data, np.uint8), flags)) is None:
        raise _damaged(path)
    return picture


def decode_picture(data: bytes, path: Path) -> np.ndarray:
    """As `read_picture`, for bytes already read; `path` is for messages."""
    with open_picture(data, path) as image:
        if image.format == "HEIF":
            try:
                return np.array(image.convert("RGB"))
            except (OSError, SyntaxError, ValueError, EOFError, RuntimeError):
                raise _damaged(path) from None
        deep, bits = _fewer_bits(image, data)
    if deep is not None and bits:
        return cv2.convertScaleAbs(deep, alpha=255 / (2**bits - 1))
    picture = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR_RGB)
    if picture is None:
        raise _damaged(path)
    return picture


def inspect_picture(data: bytes, path: Path) -> PictureInfo:
    """Prove that the bytes are a whole picture, faster than decoding them in full."""
    with open_picture(data, path) as image:
        width, height = image.size
        bits = _fewer_bits(image, data)[1]
        try:
            image.draft("L", (width // 8, height // 8))
            image.load()
            exif = image.getexif()
        except (OSError, SyntaxError, ValueError, EOFError, RuntimeError):
            raise _damaged(path) from None
        # Pillow turns a TIFF upright itself, and other formats not.
        if image.format != "TIFF" and exif.get(ExifTags.Base.Orientation, 1) in (5, 6, 7, 8):
            width, height = height, width
        middle = image.crop((0, image.height // 6, image.width, image.height - image.height // 6))
        return PictureInfo((width, height), _exif_time(exif), bits, checksum(middle.tobytes()))


def time_taken(data: bytes, path: Path) -> datetime | None:
    """The EXIF time alone, which is quick to read. It is naive unless it has an offset."""
    with open_picture(data, path) as image:
        try:
            return _exif_time(image.getexif())
        except (OSError, SyntaxError, ValueError):
            raise _damaged(path) from None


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


def _looks_like(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(16)
    except OSError:
        start = b""
    return bool(
        _UNREAD.search(path.name) or _PICTURE_START.match(start) or _HEIF_START.match(start)
    )


def _fewer_bits(image: Image.Image, data: bytes) -> tuple[np.ndarray | None, int | None]:
    """A 16-bit picture, and the bits that it uses if a camera wrote fewer without scaling them.

    A dim picture could have 10 or 14 only by chance, so those count when it reaches their limit.
    """
    depth = getattr(image, "tag_v2", {}).get(ExifTags.Base.BitsPerSample, ())
    if 16 not in (data[24:25] if image.format == "PNG" else np.ravel(depth).tolist()):
        return None, None
    deep = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR_RGB | cv2.IMREAD_ANYDEPTH)
    if deep is None or deep.dtype != np.uint16:
        return None, None
    top = int(deep.max())
    # Eight bits that were scaled up are multiples of 256 or 257, however dark the picture is.
    if top < 4096 and not ((deep % 257).any() and (deep % 256).any()):
        return deep, None
    return deep, {255: 8, 1023: 10, 16383: 14}.get(top, 12 if top < 4096 else None)


def open_picture(data: bytes, path: Path) -> Image.Image:
    """Its header is read, and no pixel yet."""
    too_large = InputError(
        f"the picture is over the limit of {MAX_PIXELS:,} pixels; reduce it", path
    )
    if is_heif(data) and path.suffix.lower() not in _HEIF:
        raise InputError("it is a HEIC picture under another name; rename it to end in .heic", path)
    # The decoder passes over tags that are cut short, and the time would be lost with them.
    if is_heif(data) and any(k == b"mdat" and c.stop > len(data) for k, _, c in heif_boxes(data)):
        raise _damaged(path)
    try:
        image = (_heif_reader() if is_heif(data) else Image.open)(io.BytesIO(data))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError, EOFError, RuntimeError):
        raise _damaged(path) from None
    if image.width * image.height > MAX_PIXELS:
        raise too_large
    return image


def is_heif(data: bytes) -> bool:
    return bool(_HEIF_START.match(data))


def heif_boxes(data: bytes) -> Iterator[tuple[bytes, int, slice]]:
    """The kind of each outermost box, where it begins, and where it says that its content lies."""
    at = 0
    while at + 8 <= len(data):
        size, head = int.from_bytes(data[at : at + 4]), 8
        if size == 1:
            size, head = int.from_bytes(data[at + 8 : at + 16]), 16
        content = slice(at + head, at + size if size >= head else len(data))
        yield data[at + 4 : at + 8], at, content
        at = content.stop


def _heif_reader() -> Callable[[io.BytesIO], Image.Image]:
    """It is not registered with Pillow, which would then hand it any file, whatever its name."""
    from pillow_heif import HeifImageFile

    return HeifImageFile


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
