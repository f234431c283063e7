"""The methods' scores on the Spanish plan views and at Duck.

The shipped network was trained on these pictures. `make network` scores it on others.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.common import field_folder
from tests.commands import exported, run
from tests.field import duck, planviews

DRAWS = 3
SETTINGS = ('follow = "water_edge"', 'method = "colour"', 'method = "sobel"', 'method = "ccd"')


def spanish(field):
    for site in planviews.SEA:
        cases = planviews.load(field, site)
        for method in ("sobel", "ccd", "colour", "default"):
            start = time.process_time()
            share = planviews.score(cases, site, method)
            each_s = (time.process_time() - start) / len(cases)
            print(f"{site} {method}: {share:.2f} within 5 px, {each_s:.2f} CPU s an image")
        for seed in range(DRAWS):
            model, others = planviews.teach(cases, site, seed)
            taught, untaught = (planviews.score(others, site, model=m) for m in (model, None))
            print(f"{site} taught, draw {seed}: {taught:.3f}, untaught {untaught:.3f}")


def positions(field, folder, **options):
    run("-C", duck.build_station(field, folder, **options), "process")
    return exported(folder, "positions")


def at_duck(field, scratch, settings=SETTINGS):
    whole = positions(field, scratch / "whole")
    print("Duck:", {name: round(value, 2) for name, value in duck.scores(field, whole).items()})
    print(f"Duck, whole: {len(duck.good_positions(whole))} good of {len(whole)}")
    paths = sorted((field / "duck" / "images").glob("*.jpg"))
    parts = {f"c{n}": [path for path in paths if f".c{n}." in path.name] for n in range(1, 7)}
    for name, pictures in {"grey": duck.greyed(paths, scratch / "in"), **parts}.items():
        good, wrong = duck.against(whole, positions(field, scratch / name, pictures=pictures))
        print(f"Duck, {name}: {good} good, {wrong} of them over 10 m from the whole run's")
    for setting in settings:
        rows = positions(field, scratch / "whole", extra=f"[shoreline]\n{setting}\n")
        print(f"Duck, {setting}:", {n: round(v, 2) for n, v in duck.scores(field, rows).items()})


def main():
    spanish(field_folder())
    with tempfile.TemporaryDirectory() as scratch:
        at_duck(field_folder(), Path(scratch))


if __name__ == "__main__":
    main()
