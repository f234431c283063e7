"""The shore parts open sea from land that reaches the picture's edge, whatever breaks near it."""

import numpy as np
import pytest

from station.radar.echoes import summarise
from station.radar.shoreline import find_shore
from storage.formats.radar.radar_scans import GridScan

ROWS, COLUMNS = np.indices((120, 110))
SHORE = 90


def surf(shore, waves=7.0, seed=0):
    """Cells of 3 m: weak waves, two patches of breakers, a dark beach and a bright town."""
    random, times = np.random.default_rng(seed), 1.43 * np.arange(48)
    crests = np.cos(2 * np.pi * (COLUMNS / 18 + ROWS / 200 - times[:, None, None] / 9))
    patches = sum(np.exp(-(((ROWS - r) / 20) ** 4 + ((COLUMNS - 62) / 9) ** 4)) for r in (10, 80))
    sea = 30 + waves * crests + 150 * patches * crests.clip(0) ** 2
    echo = np.where(shore > COLUMNS, sea, np.where(shore + 8 > COLUMNS, 24, 110))
    echo = (echo + random.normal(0, 4.5, echo.shape)).clip(1, 255).astype(np.uint8)
    return GridScan(echo, times, np.diag([3.0, -3, 0])[:2], np.ones(ROWS.shape, bool))


@pytest.mark.parametrize("method", ["auto", "deviation"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_beach_is_drawn_and_the_breakers_are_sea(method, seed):
    scan = surf(SHORE, seed=seed)
    shore = find_shore(scan, summarise(scan), method)
    columns, rows = np.vstack(shore.parts).T
    # Two cells, as the sea flickers only half as much again as the land.
    assert abs(columns - (SHORE - 0.5)).max() < 2
    assert np.ptp(rows) > 110
    assert shore.sea[:, : SHORE - 3].all()


@pytest.mark.parametrize("method", ["auto", "deviation", "mean"])
@pytest.mark.parametrize("waves", [0, 7])
def test_breakers_with_no_land_in_view_give_no_line(method, waves):
    scan = surf(shore=999, waves=waves)
    shore = find_shore(scan, summarise(scan), method)
    assert shore.parts == ()
    assert shore.sea.all()
