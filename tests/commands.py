"""Running `strandline` in this process, as a user would see it."""

import csv
import io
import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

from station.cli.main import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments, status=0):
    """Run a command and check its exit status. A traceback fails the test."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    assert code in (status if isinstance(status, tuple) else (status,)), (
        out.getvalue() + err.getvalue()
    )
    return Outcome(code, out.getvalue(), err.getvalue())


def read_csv(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def exported(folder, what, *options):
    """The rows of a station's CSV export."""
    path = folder / f"exported-{what}.csv"
    run("-C", folder, "export", what, "--out", path, *options)
    return read_csv(path)
