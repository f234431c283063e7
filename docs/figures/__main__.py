"""python -m docs.figures [--work DIR] [NAME...]: draw every picture, or those named."""

import argparse
import tempfile
from pathlib import Path

from docs.figures import charts, diagrams, screens
from docs.figures.stations import Stations

FIGURES = {
    "angles": diagrams.grid_and_angles,
    "products": charts.five_products,
    "residuals": charts.residuals,
    "archive": charts.first_and_last,
    "doubt": charts.doubt,
    "shore-break": charts.shore_break,
    "depth": charts.depth,
    "plan": charts.plan,
    "estimate": charts.estimate,
    "rate": screens.rate,
    "report": screens.report,
    "dashboard": screens.dashboard,
    "runup": screens.runup,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(FIGURES))
    parser.add_argument("--work", type=Path, help="keep the simulated stations here, to use again")
    given = parser.parse_args()
    if unknown := set(given.names) - set(FIGURES):
        parser.error(f"there is no picture {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as scratch:
        stations = Stations((given.work or Path(scratch)).resolve())
        for name in given.names or FIGURES:
            FIGURES[name](stations)


if __name__ == "__main__":
    main()
