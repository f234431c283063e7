"""All five products from decoded 1080p frames, beside the `welford` package."""

import itertools

import numpy as np

from benchmarks.common import best_s, resident_mb
from station.imaging.reduction import Reducer

FRAMES = 1200


def reduce(frames):
    reducer = Reducer(frames[0])
    for frame in itertools.islice(itertools.cycle(frames), FRAMES - 1):
        reducer.add(frame)
    reducer.products()


def main():
    from welford import Welford

    frames = list(np.random.default_rng(0).integers(0, 256, (4, 1080, 1920, 3), np.uint8))
    ours, peak = FRAMES / best_s(lambda: reduce(frames), 2), resident_mb(peak=True)
    peer = Welford()
    theirs = 8 / best_s(lambda: [peer.add(frame.astype(float)) for frame in frames * 2])
    print(
        f"Five products at 1080p: {ours:.0f} frames/s, {peak:.0f} MB; welford {theirs:.1f}; "
        f"{ours / theirs:.1f} times"
    )


if __name__ == "__main__":
    main()
