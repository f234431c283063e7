"""Made-up swash: bores that cross the surf, run up the beach in parabolas, and drain back."""

from dataclasses import dataclass

import numpy as np

from training.painter import noise


@dataclass(frozen=True)
class Motion:
    """Times are in periods, and lengths in spans of the swash. Maps have a row for each time."""

    edge: np.ndarray  # in columns
    depth: np.ndarray  # how far seaward of the edge; negative on the beach
    wave: np.ndarray  # the last wave whose front has passed
    age: np.ndarray  # since that front passed
    ebb: np.ndarray  # since that wave turned back; negative in its uprush
    carried: np.ndarray  # how far that wave has carried its foam
    bare: np.ndarray  # since the water left
    shore: np.ndarray  # each column's place, from the mean edge


def between(random: np.random.Generator, low: float, high: float) -> float:
    """As likely in each octave as in the next."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def move(
    random: np.random.Generator, shape: tuple[int, int], period: float, span: float, foot: float
) -> Motion:
    """`foot` is the column where the bores collapse."""
    rows, columns = shape
    time = np.arange(rows, dtype=np.float32) / period
    place = (np.arange(columns, dtype=np.float32) - foot) / span
    gaps = random.lognormal(-0.1, random.uniform(0.15, 0.65), int(1.5 * time[-1]) + 16)
    starts = np.cumsum(gaps) - 5
    # On a flat beach the bores are small, and ride on a slow surge.
    flat = random.random() < 0.35
    slow = random.uniform(0.15, 0.3) if flat else random.uniform(0.02, 0.12)
    surge = slow * noise(random, (rows, 1), 1, period * between(random, 1.2, 3.5))[:, 0]
    size = random.lognormal(0, random.uniform(0.15, 0.45), len(starts))
    reach = size * (random.uniform(0.2, 0.5) if flat else random.uniform(0.55, 0.8))
    rise = np.sqrt(size) * random.uniform(0.45, 0.95) * random.lognormal(0, 0.12, len(starts))
    ebb = time[None] - (starts + rise)[:, None]
    back = random.uniform(0.8, 1.7) * random.lognormal(0, 0.15, (len(starts), 1))
    phase = np.where(ebb < 0, -ebb, ebb / back) / rise[:, None]
    sharp = np.where(ebb < 0, random.uniform(1.5, 2.3), random.uniform(1.5, 2.8))
    fronts = reach[:, None] * (1 - np.minimum(phase, 9) ** sharp)
    # Seaward of its collapse a bore keeps a steady speed.
    speed = 2 * np.median(reach / rise) * random.uniform(0.8, 1.8)
    approach = (time[None] - starts[:, None]) * speed
    fronts = np.where(approach < 0, approach, fronts) + surge
    fronts += random.uniform(0, 0.012) * noise(random, fronts.shape, period / 5, 1)
    edge = np.maximum(fronts.max(axis=0), surge - random.uniform(0.05, 0.4))
    if random.random() < 0.08:
        edge = np.minimum(edge, np.percentile(edge, random.uniform(80, 98)))  # a wall or a scarp
    wave, age = _last_front(fronts, time, place)
    at = (wave, np.arange(rows)[:, None])
    depth = (edge[:, None] - place).astype(np.float32)
    wet_at = np.maximum.accumulate(np.where(depth > 0, time[:, None], np.float32(-99)), axis=0)
    earlier = np.maximum(place - np.percentile(edge, 70), 0) * between(random, 5, 60) + 0.5
    drift = reach[:, None] * (1 - np.minimum(phase, 2.5) ** 2) + surge
    return Motion(
        foot + span * edge,
        depth,
        wave,
        age,
        ebb[at].astype(np.float32),
        drift[at].astype(np.float32),
        (time[:, None] - np.maximum(wet_at, -earlier)).astype(np.float32),
        (place - edge.mean()).astype(np.float32),
    )


def _last_front(
    fronts: np.ndarray, time: np.ndarray, place: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    furthest = np.maximum.accumulate(fronts, axis=1) + 1e-6 * time
    arrivals = np.array([np.interp(place, front, time, -1, np.inf) for front in furthest])
    passed = np.zeros((len(time) + 1, len(place)), np.int32)
    columns = np.arange(len(place))
    for wave, arrival in enumerate(arrivals):
        passed[np.searchsorted(time, arrival), columns] = wave
    latest = np.maximum.accumulate(passed[:-1], axis=0)
    return latest, (time[:, None] - arrivals[latest, columns]).clip(0, 9).astype(np.float32)
