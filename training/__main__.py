"""`python -m training FIELD WORK`: train the shipped network and its error model, and score them.

Each finished stage is kept in WORK, so that a run which is stopped goes on where it was.
"""

import json
import logging
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import torch

from station.shoreline.network.segmentation import WEIGHTS
from station.shoreline.witnesses.error_model import ErrorModel
from training import mosaics, obliques, painter, plan, published, stations
from training.crops import Batches
from training.error_model import refit_shipped
from training.example import Example
from training.export import export
from training.fit import fit
from training.model import Network, pretrained
from training.scores import Case, scores

_log = logging.getLogger("training")


def load(field: Path, work: Path) -> list[Example]:
    made = work / "mosaics"
    if not (made / "simulated").is_dir():
        stations.make_mosaics(field, made)
    return [
        *published.spanish(field),
        *mosaics.duck(made / "duck"),
        *mosaics.manly(made / "manly"),
        *mosaics.simulated(made / "simulated"),
        *obliques.obliques(field),
        *published.aerial(field),
        *published.drone(field),
        *map(painter.paint, range(plan.PAINTINGS)),
    ]


def stage(
    path: Path,
    start: Path | None,
    examples: Sequence[Example],
    shares: Mapping[str, float],
    schedule: tuple[int, float],
    seed: int,
) -> Path:
    """Train on from `start`, or from ImageNet, and write the result for PyTorch and as ONNX."""
    if not path.exists():
        _log.info("training %s", path.stem)
        torch.manual_seed(seed)
        network = Network() if start else pretrained(Network())
        if start:
            network.load_state_dict(torch.load(start))
        settled = {plan.FINAL: 1 / 3, plan.BARE: 1.0}.get(schedule, 0.0)
        fit(network, Batches(examples, shares, seed), *schedule, whole=not start, settled=settled)
        export(network, path.with_suffix(".onnx"))
        torch.save(network.state_dict(), path)
    return path


def train(examples: Sequence[Example], work: Path) -> dict[str, tuple[Path, list[Example]]]:
    """Leaves `final.onnx`. Returns each group of unseen pictures, with a network to score on it."""
    plain = [example for example in examples if example.site in plan.BASE_SHARES]
    base = last = stage(work / "base.pt", None, plain, plan.BASE_SHARES, plan.BASE, 0)
    unseen: dict[str, tuple[Path, list[Example]]] = {}
    # The last fold leaves out no site, and goes on for long from the one before it.
    for number, sites in enumerate([*plan.FOLDS, ()]):
        taken, left = plan.split(examples, sites)
        start, schedule = (base, plan.FOLD) if sites else (last, plan.LONG)
        last = stage(work / f"fold{number}.pt", start, taken, plan.SHARES, schedule, number + 1)
        groups = defaultdict(list)
        for example in left:
            if len(example.line) and (example.site in sites or not sites):
                groups[example.site if sites else f"{example.site}, other pictures"].append(example)
        unseen |= {name: (last.with_suffix(".onnx"), group) for name, group in groups.items()}
    bare = [painter.paint(plan.PAINTINGS + seed, bare=True) for seed in range(plan.PAINTINGS // 2)]
    last = stage(work / "longer.pt", last, [*taken, *bare], plan.SHARES, plan.LONGER, 7)
    last = stage(work / "all.pt", last, [*examples, *bare], plan.SHARES, plan.FINAL, 8)
    lined = {example.site for example in examples if example.oblique and len(example.line)}
    shares = plan.SHARES | {site: plan.OBLIQUE_GAIN * plan.SHARES.get(site, 1) for site in lined}
    shares["bare"] = plan.BARE_SHARE
    stage(work / "final.pt", last, [*examples, *bare], shares, plan.BARE, 9)
    return unseen


def main(field: Path, work: Path) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    _log.setLevel(logging.INFO)
    work.mkdir(parents=True, exist_ok=True)
    unseen = train(load(field, work), work)
    WEIGHTS.write_bytes((work / "final.onnx").read_bytes())
    refit_shipped(field, work)
    errors = ErrorModel(**json.loads(WEIGHTS.with_suffix(".json").read_text("utf-8")))
    for name, (weights, group) in unseen.items():
        figures = scores(list(map(Case.of, group)), errors, weights)
        _log.info("%s, %d pictures: %s", name, len(group), figures)


if __name__ == "__main__":
    if len(sys.argv) != 3 or not Path(sys.argv[1], "planviews").is_dir():
        sys.exit("usage: python -m training FIELD WORK, where FIELD is the folder of field data")
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
