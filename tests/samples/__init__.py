"""Small made-up files in the layouts that agencies and programs write."""

from pathlib import Path

SAMPLES = Path(__file__).parent


def sample(folder, given, name="given.csv"):
    """The sample of this name, or else a file of this text."""
    if "\n" not in given:
        return SAMPLES / given
    (folder / name).write_text(given, encoding="utf-8")
    return folder / name
