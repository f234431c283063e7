"""Telling whether a derived result is out of date."""

import hashlib


def fingerprint(*inputs: object) -> str:
    """A short digest of plain values, frozen dataclasses and config sections."""
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:20]
