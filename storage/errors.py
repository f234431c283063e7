"""Failures that are told to the user in words, never as a traceback."""

from pathlib import Path


class StrandlineError(Exception):
    """The work failed for a reason outside the program. The command line exits with 1."""


class InputError(StrandlineError):
    """The user's file, option or config is wrong. The command line exits with 2.

    Args:
        cause: What is wrong, and how to fix it.
        path: The file at fault, which the message names first.
        line: The line of that file, counted from 1.
    """

    def __init__(self, cause: str, path: Path | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        if self.path is None:
            return self.cause
        where = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{where}: {self.cause}"
