"""The input options that FFmpeg knows. It ignores any other without a word."""

import ctypes
import difflib
from collections.abc import Iterable
from functools import cache


def misspelt_options(keys: Iterable[str]) -> list[str]:
    """A message for each key of `video_options` that no format, device or protocol takes."""
    messages = []
    for key in keys:
        if (known := _known_options()) and key not in known:
            close = difflib.get_close_matches(key.lower(), known, n=1)
            fix = f"did you mean {close[0]}?" if close else "remove it"
            messages.append(f"video_options has {key!r}, which FFmpeg does not know; {fix}")
    return messages


@cache
def _known_options() -> frozenset[str]:
    """PyAV does not list them, so its FFmpeg is asked. Empty on a build that hides its symbols."""
    import av._core

    pointer = ctypes.c_void_p
    try:
        library = ctypes.CDLL(av._core.__file__)
        root = ctypes.CFUNCTYPE(pointer)(("avformat_get_class", library))
        next_option, next_child = (
            ctypes.CFUNCTYPE(pointer, pointer, pointer)((name, library))
            for name in ("av_opt_next", "av_opt_child_class_iterate")
        )
    except (OSError, AttributeError):
        return frozenset()
    names, seen, waiting = set(), set(), [root()]
    while waiting:
        if (owner := waiting.pop()) in seen:
            continue
        seen.add(owner)
        option, place = None, pointer()
        while option := next_option(ctypes.byref(pointer(owner)), option):
            # An AVOption begins with its name.
            names.add((ctypes.c_char_p.from_address(option).value or b"").decode())
        while child := next_child(owner, ctypes.byref(place)):
            waiting.append(child)
    return frozenset(names)
