"""One seeded run of training."""

import logging
from collections.abc import Callable

import numpy as np
import torch

from training.model import Network

_log = logging.getLogger(__name__)


def fit(
    network: Network,
    batches: Callable[[int], list[tuple[np.ndarray, ...]]],
    steps: int,
    rate: float,
    whole: bool = False,
    settled: float = 0.0,
) -> None:
    """Train in place, on crops that each give an input, its labels and their weights.

    Unless `whole`, the first stage stays as it is, which saves a third of the time. The last
    `settled` share of the steps normalise as the network will in use, not by the batch.
    """
    optimiser = torch.optim.AdamW(network.parameters(), rate, weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, rate, steps, pct_start=0.1, cycle_momentum=False, final_div_factor=10
    )
    network.to(memory_format=torch.channels_last).train()
    network.bn1.train(whole)
    network.layer1.train(whole).requires_grad_(whole)
    losses = []
    for step in range(steps):
        if step == round((1 - settled) * steps):
            network.eval()
        crops = zip(*batches(step), strict=True)
        images, labels, weights = (torch.from_numpy(np.stack(part)) for part in crops)
        errors = network.errors(images.contiguous(memory_format=torch.channels_last), labels)
        loss = (errors * weights).sum() / weights.sum().clamp(min=1)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if (step + 1) % 100 == 0:
            _log.info("step %d of %d: loss %.3f", step + 1, steps, np.mean(losses[-100:]))
    network.to(memory_format=torch.contiguous_format).eval()
