"""Files that may be compressed, told by their first bytes."""

import bz2
import gzip
import io
import lzma
import zlib
from pathlib import Path
from typing import Any

from storage.errors import InputError
from storage.files import read_bytes

MOST_DECOMPRESSED_MB = 1024


def read_decompressed(path: Path) -> bytes | bytearray:
    """The content of a plain, gzip, bzip2, xz, lzma or Zstandard file."""
    import zstandard

    data = read_bytes(path)
    openers: dict[bytes, Any] = {
        b"\x1f\x8b": gzip.open,
        b"BZh": bz2.open,
        b"\xfd7zXZ": lzma.open,
        b"\x5d\x00\x00": lzma.open,
        b"\x28\xb5\x2f\xfd": zstandard.open,
    }
    opener = next((each for mark, each in openers.items() if data.startswith(mark)), None)
    if opener is None:
        return data
    try:
        # Counted before it is kept, so that an endless stream is refused in little memory.
        with opener(io.BytesIO(data), "rb") as stream:
            content, size = bytearray(), 0
            while piece := stream.read(2**24):
                size += len(piece)
                if size > MOST_DECOMPRESSED_MB * 2**20:
                    raise InputError(
                        f"it unpacks to over the limit of {MOST_DECOMPRESSED_MB} MB", path
                    )
                if size <= 2**26:
                    content += piece
        if size == len(content):
            return content
        with opener(io.BytesIO(data), "rb") as stream:
            return bytes(stream.read())
    except (OSError, EOFError, lzma.LZMAError, zlib.error, zstandard.ZstdError) as error:
        raise InputError(f"it cannot be unpacked ({error}); copy it again", path) from None
