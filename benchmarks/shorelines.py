"""The detectors' scores on the Spanish plan views and at Duck."""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import field_folder
from tests.commands import exported, run
from tests.field import duck, planviews

DRAWS = 10


def print_flags(name, pairs):
    for flag, errors in zip(("good", "doubtful"), zip(*pairs, strict=True), strict=True):
        pooled = np.concatenate(errors)
        print(
            f"{name}, {flag}: {len(pooled)} vertices, {np.mean(pooled <= 5):.2f} within 5 px, "
            f"median error {np.median(pooled):.1f} px"
        )


def main():
    field, flags = field_folder(), []
    for site in planviews.SEA:
        cases = planviews.load(field, site)
        for method in ("sobel", "ccd", "default"):
            start = time.perf_counter()
            share = planviews.score(cases, site, method)
            each_s = (time.perf_counter() - start) / len(cases)
            print(f"{site} {method}: {share:.2f} within 5 px, {each_s:.2f} s an image")
        flags.append(planviews.errors_by_flag(cases, site))
        print_flags(site, [flags[-1]])
        draws = [planviews.teach(cases, site, seed) for seed in range(DRAWS)]
        taught = [planviews.score(others, site, model=model) for model, others in draws]
        default = {id(case): planviews.score([case], site) for case in cases}
        untaught = np.mean([default[id(case)] for _, others in draws for case in others])
        print(
            f"{site} taught: {np.mean(taught):.3f} ({min(taught):.2f} to {max(taught):.2f}), "
            f"where the default has {untaught:.2f}"
        )
        print_flags(f"{site} taught", [planviews.errors_by_flag(o, site, m) for m, o in draws])
    print_flags("All sites", flags)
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
