"""Bars and rips in painted mosaics."""

import numpy as np
import pytest

from calibration.grid import Grid
from station.morphology.bars import find_bars
from station.morphology.frame import ShoreFrame
from station.morphology.rips import find_rips
from station.morphology.surf import surf_zone
from storage.records import Line

X, Y = np.meshgrid(np.arange(401.0), np.arange(400.0, -1, -1))
CREST = 130 + 15 * np.sin(Y / 50)
CHANNEL = 1 - np.exp(-(((Y - 250) / 18) ** 2))


def band(centre, width=15):
    return np.exp(-(((X - centre) / width) ** 2))


def picture(foam, gain=1.0):
    foam = np.maximum(foam, band(44, 7))[..., None]
    colour = np.where(X[..., None] < 40, (190, 170, 130), (1 - foam) * (50, 80, 95) + foam * 200)
    noise = np.random.default_rng(0).normal(0, 1.5, colour.shape)
    return (gain * colour + noise).clip(0, 255).astype(np.uint8)


def measure(mean, variance=None, seen=X >= 0, turns=0):
    """The picture is turned anticlockwise, so that the sea lies on each side in turn."""
    grid = Grid((500.0, 900.0), -90.0 * turns, (-200, 200), (-200, 200), 1.0)
    frame = ShoreFrame(grid, ("right", "top", "left", "bottom")[turns])
    line = Line.from_parts([np.array([[340.0, 700.0], [340.0, 1100.0]])])
    mean, seen = (np.ascontiguousarray(np.rot90(raster, turns)) for raster in (mean, seen))
    zone = surf_zone(mean, variance, seen, line, frame, (15, 500))
    bars = find_bars(zone, 0.08)
    places = [frame.to_world(bar.across_m, zone.along_m) - (300, 700) for bar in bars]
    rips = find_rips(zone, bars[0], 0.08)[0]
    rips = [frame.to_world(np.array(r.across_m), np.array(r.along_m)) - (300, 700) for r in rips]
    return bars, places, rips


@pytest.mark.parametrize(("turns", "gain"), [(0, 1), (1, 1), (2, 0.4), (3, 1.2)])
def test_two_bars_and_a_rip_on_any_side_at_any_exposure(turns, gain):
    foam = 0.5 * band(CREST) * CHANNEL + 0.7 * band(290, 25)
    _, (inner, outer), rips = measure(picture(foam, gain), turns=turns)
    # Profiles are coarser than the picture, so a crest is good to a cell or two.
    assert np.isfinite(inner[:, 0]).mean() > 0.9
    assert np.nanmax(abs(inner[:, 0] - 130 - 15 * np.sin(inner[:, 1] / 50))) < 1.5
    assert abs(outer[:, 0] - 290).max() < 1
    assert np.allclose(rips, [[115.6, 250]], atol=3)


def test_a_calm_sea_is_a_gap_and_not_a_flat_bed():
    (bar,), _, rips = measure(picture(0 * X))
    assert (set(bar.quality), rips) == ({"no_breaking"}, [])


def test_surf_without_a_trough_has_no_crest_but_shows_its_rip():
    (bar,), _, rips = measure(picture(0.8 * CHANNEL * np.clip((150 - X) / 40, 0, 1)))
    assert not bar.found.any()
    # The few profiles in the rip channel have no foam, and so another reason.
    assert np.mean(bar.quality == "no_trough") > 0.9
    assert [round(y, -1) for _, y in rips] == [250]


def test_a_pier_a_blind_strip_and_glare_are_gaps_and_not_rips():
    mean = picture(0.6 * band(CREST))
    pier = abs(Y - 305) < 12
    mean[pier] = np.where((X + Y) % 12 < 6, 20, 90)[pier][:, None]
    mean[(abs(Y - 60) < 20) & (X < 220)] = 255
    (bar,), _, rips = measure(mean, seen=abs(Y - 180) > 15)
    assert bar.quality[[6, 12, 18, 30]].tolist() == ["glare", "good", "out_of_view", "obstructed"]
    assert rips == []


def test_the_variance_confirms_faint_foam_and_doubts_a_steady_band():
    def variance(foam):
        return np.repeat((6 + 20 * foam)[..., None], 3, axis=2).astype(np.uint8)

    faint, bright = picture(0.033 * band(CREST)), picture(0.5 * band(CREST))
    assert not measure(faint)[0][0].found.any()
    # A profile or two at the ends may be lost.
    assert measure(faint, variance(band(CREST)))[0][0].found.mean() > 0.9
    assert set(measure(bright, variance(band(CREST)))[0][0].quality) == {"good"}
    assert set(measure(bright, variance(0 * X))[0][0].quality) == {"doubtful"}
