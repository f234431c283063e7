"""The Python interface: what was released keeps working, and its examples are true."""

import doctest
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest

import station
from tests import stations
from tests.test_docs import ROOT
from tests.test_released import RELEASED

SIGNATURES = json.loads((RELEASED / "python-api-1.json").read_text())
PAGE = (ROOT / "docs" / "python-api.md").read_text("utf-8")


def spelt(parameter):
    if parameter.default is parameter.empty:
        return parameter.name
    plain = isinstance(parameter.default, str | int | float | tuple | None)
    return f"{parameter.name}={repr(parameter.default) if plain else '...'}"


def test_released_names_keep_their_arguments_and_defaults():
    for path, released in SIGNATURES.items():
        name, _, member = path.partition(".")
        found = getattr(station, name)
        if member:
            assert hasattr(found, member) or member in getattr(found, "__annotations__", ()), path
        if released is not None:
            now = list(inspect.signature(resolve_name(f"station:{path}")).parameters.values())
            kept = now[: len(released)]
            assert all(each.kind is not each.KEYWORD_ONLY for each in kept), path
            for old, new in zip(released, map(spelt, kept), strict=True):
                assert old == (new if "=" in old else new.partition("=")[0]), path
            assert all("=" in spelt(each) for each in now[len(released) :]), path


def test_the_manual_lists_the_front_door_and_each_argument_is_described():
    rows = re.findall(r"(?m)^\| (`.*?) \|", PAGE)
    assert sorted(re.findall(r"`(\w+)`", " ".join(rows))) == sorted(station.__all__)
    for name in station.__all__:
        found = getattr(station, name)
        if name not in ("StrandlineError", "CalibrationError"):
            described = re.findall(r"(?m)^ +(\w+): ", found.__doc__)
            assert not inspect.signature(found).parameters.keys() - set(described), name


def test_the_front_door_loads_nothing_until_it_is_used():
    code = "import sys, station.cli.main; sys.exit(bool({'numpy', 'cv2'} & sys.modules.keys()))"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = stations.measured(tmp_path / "my-station")
    (folder / "tide.csv").rename("tide.csv")
    stations.save(Path("new-images"), stations.picture(), kind="snap")
    names = {name: getattr(station, name) for name in station.__all__} | {"Path": Path, "np": np}
    runner, parser = doctest.DocTestRunner(), doctest.DocTestParser()
    for name in station.__all__:
        runner.run(parser.get_doctest(names[name].__doc__, names, name, None, None))
    assert (runner.failures, runner.tries >= 15) == (0, True)
    exec(re.search(r"(?s)```python\n(.*?)```", PAGE)[1], {})
    assert Path("positions.csv").exists()


def test_an_unknown_name():
    with pytest.raises(ImportError):
        from station import nothing  # noqa: F401
