"""One seeded run of training."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch.nn import functional

from station.shoreline.network.inputs import FINEST
from training.crops import crop
from training.example import Example
from training.model import Network

# Crops of several shapes keep the network from leaning on where their edges are.
_SHAPES = ((96, 256), (160, 160), (128, 192), (80, 320))
_BATCH = 8
_log = logging.getLogger(__name__)


def fit(
    network: Network,
    examples: Sequence[Example],
    shares: Mapping[str, float],
    steps: int,
    rate: float,
    seed: int,
    whole: bool = False,
    settled: float = 0.0,
) -> None:
    """Train in place. Each site is drawn in proportion to its share, which is 1 if not given.

    Unless `whole`, the first stage stays as it is, which saves a third of the time. The last
    `settled` share of the steps normalise as the network will in use, not by the batch.
    """
    random, sites = np.random.default_rng(seed), defaultdict(list)
    for example in examples:
        sites[example.site].append(example)
    chances = np.array([shares.get(site, 1.0) for site in sites])
    groups = list(sites.values())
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
        drawn = [groups[n] for n in random.choice(len(groups), _BATCH, p=chances / chances.sum())]
        shape = _SHAPES[step % len(_SHAPES)]
        crops = [crop(random, group[random.integers(len(group))], shape) for group in drawn]
        loss = _loss(network, *(torch.from_numpy(np.stack(a)) for a in zip(*crops, strict=True)))
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if (step + 1) % 100 == 0:
            _log.info("step %d of %d: loss %.3f", step + 1, steps, np.mean(losses[-100:]))
    network.to(memory_format=torch.contiguous_format).eval()


def _loss(
    network: Network, images: torch.Tensor, labels: torch.Tensor, weights: torch.Tensor
) -> torch.Tensor:
    logits = network(images.contiguous(memory_format=torch.channels_last)).contiguous()
    logits = functional.interpolate(logits, scale_factor=float(FINEST), mode="bilinear")
    errors = functional.cross_entropy(logits, labels.long(), reduction="none")
    return (errors * weights).sum() / weights.sum().clamp(min=1)
