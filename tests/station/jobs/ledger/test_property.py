"""After `undo` and `process`, a station exports what it would have without the mistake."""

import os
import random

import pytest

from tests.commands import run
from tests.station.jobs.ledger import mistakes


@pytest.mark.parametrize("seed", range(int(os.environ.get("STRANDLINE_UNDO_SEEDS", 2))))
def test_random_imports_ingests_undos_and_kills(tmp_path, seed):
    lived, clean = mistakes.play(random.Random(seed), tmp_path, steps=24)
    found, expected = mistakes.exports(lived), mistakes.exports(clean)
    for what in expected:
        assert found[what] == expected[what], what
    assert run("-C", lived, "verify", "--json").json["sound"]
