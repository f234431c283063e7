"""`python -m training.swash FIELD WORK`: train the swash network, and score it on unseen stacks.

Each finished stage is kept in WORK, so that a run which is stopped goes on where it was.
"""

import logging
import sys
from collections.abc import Sequence
from pathlib import Path

import cv2
import torch

from station.runup.edge import WEIGHTS
from training.export import export
from training.fit import fit
from training.model import SwashNetwork, pretrained
from training.swash.crops import Batches
from training.swash.stacks import Stack, model_labelled, open_sea, picked, score

# Steps, peak learning rate, and how many crops of each eight are real.
_BASE, _LONGER, _TUNING = (3000, 3e-3, 0), (2500, 2e-3, 0), (300, 8e-4, 4)
_FINAL = (700, 1e-3, 4)
_MODEL_LABELLED_SHARE, _OPEN_SEA_SHARE = 0.2, 0.06
# An unpicked stack that is, or may be, of a picked one's beach is left out with it.
_SAME_BEACH = {"onemile": "timestack", "nov2010": "swashtracer-example"}

_log = logging.getLogger("training")


def stage(
    path: Path,
    start: Path | None,
    schedule: tuple[int, float, int],
    seed: int,
    real: Sequence[tuple[Stack, float]] = (),
) -> Path:
    """Train on from `start`, or from ImageNet, and write the result for PyTorch and as ONNX."""
    if not path.exists():
        _log.info("training %s", path.stem)
        torch.manual_seed(seed)
        network = SwashNetwork() if start else pretrained(SwashNetwork())
        if start:
            network.load_state_dict(torch.load(start))
        steps, rate, count = schedule
        batches = Batches([stack for stack, _ in real], [share for _, share in real], count, seed)
        fit(network, batches, steps, rate, whole=True, settled=0.3 if real else 0)
        export(network, path.with_suffix(".onnx"))
        torch.save(network.state_dict(), path)
    return path


def main(field: Path, work: Path) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    _log.setLevel(logging.INFO)
    # Crops this small gain little from more.
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    work.mkdir(parents=True, exist_ok=True)
    painted = stage(work / "longer.pt", stage(work / "base.pt", None, _BASE, 0), _LONGER, 1)
    by_people = picked(field)
    labelled = model_labelled(field, painted.with_suffix(".onnx"))
    real = [(each, 1.0) for each in by_people] + [(e, _MODEL_LABELLED_SHARE) for e in labelled]
    for seed, left in enumerate(by_people, start=2):
        aside = (left.name, _SAME_BEACH.get(left.name.partition("-")[0]))
        others = [each for each in real if each[0].name not in aside]
        fold = stage(work / f"without-{left.name}.pt", painted, _TUNING, seed, others)
        _log.info("%s, left out: %s", left.name, score(left, fold.with_suffix(".onnx")))
    real += [(each, _OPEN_SEA_SHARE) for each in open_sea(field)]
    final = stage(work / "final.pt", painted, _FINAL, 9, real)
    WEIGHTS.write_bytes(final.with_suffix(".onnx").read_bytes())


if __name__ == "__main__":
    if len(sys.argv) != 3 or not Path(sys.argv[1], "runup").is_dir():
        sys.exit("usage: python -m training.swash FIELD WORK, where FIELD holds the field data")
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
