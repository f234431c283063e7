"""The detectors' scores on the Spanish plan views and at Duck."""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import field_folder
from tests.commands import exported, run
from tests.field import duck, planviews

DRAWS = 5


def main():
    field, flags = field_folder(), []
    for site in planviews.SEA:
        cases = planviews.load(field, site)
        for method in ("sobel", "ccd", "default"):
            start = time.perf_counter()
            share = planviews.score(cases, site, method)
            each_s = (time.perf_counter() - start) / len(cases)
            print(f"{site} {method}: {share:.2f} within 5 px, {each_s:.2f} s an image")
        taught = [planviews.taught_score(cases, site, seed) for seed in range(DRAWS)]
        print(f"{site} taught: {np.mean(taught):.2f} ({min(taught):.2f} to {max(taught):.2f})")
        flags.append(planviews.errors_by_flag(cases, site))
        print(
            f"{site} within 5 px, good and doubtful:", [f"{np.mean(e <= 5):.2f}" for e in flags[-1]]
        )
    for name, errors in zip(("good", "doubtful"), zip(*flags, strict=True), strict=True):
        pooled = np.concatenate(errors)
        print(f"{name}: {len(pooled)} vertices, median error {np.median(pooled):.1f} px")
    settings = (
        'follow = "shore_break"',
        'follow = "water_edge"',
        'method = "sobel"',
        'method = "ccd"',
    )
    with tempfile.TemporaryDirectory() as scratch:
        for setting in settings:
            folder = duck.build_station(field, Path(scratch), extra=f"[shoreline]\n{setting}\n")
            run("-C", folder, "process")
            scores = duck.scores(field, exported(folder, "positions"))
            print(f"Duck, {setting}:", {name: round(value, 2) for name, value in scores.items()})


if __name__ == "__main__":
    main()
