"""The networks: three stages of a pretrained ResNet-18, wide context, and a light decoder."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from station.runup.inputs import CHANNELS, DETAIL
from station.shoreline.network.inputs import FINEST

STARTING_WEIGHTS = "timm/resnet18.a1_in1k"
_CONTEXT = 96


class _Block(nn.Module):
    """A residual block, with its parts named as the starting weights name them."""

    def __init__(self, before: int, after: int) -> None:
        super().__init__()
        stride = after // before
        self.conv1 = nn.Conv2d(before, after, 3, stride, 1, bias=False)
        self.conv2 = nn.Conv2d(after, after, 3, 1, 1, bias=False)
        self.bn1, self.bn2 = nn.BatchNorm2d(after), nn.BatchNorm2d(after)
        self.downsample = nn.Sequential()
        if stride > 1:
            self.downsample.append(nn.Conv2d(before, after, 1, stride, bias=False))
            self.downsample.append(nn.BatchNorm2d(after))

    def forward(self, x: Tensor) -> Tensor:
        y = self.bn2(self.conv2(self.bn1(self.conv1(x)).relu_()))
        return (y + self.downsample(x)).relu_()


def _layer(before: int, after: int, size: int, dilation: tuple[int, int] = (1, 1)) -> nn.Module:
    padding = (dilation[0] * (size // 2), dilation[1] * (size // 2))
    convolution = nn.Conv2d(before, after, size, 1, padding, dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(after), nn.ReLU(inplace=True))


def _doubled(x: Tensor) -> Tensor:
    return functional.interpolate(x, scale_factor=2.0, mode="bilinear")


class Network(nn.Module):
    """Logits of land, water and sky, one for every four cells each way."""

    inputs, outputs, blocks = 3, 3, 2
    # The sea is always on the right, so context reaches furthest along the rows.
    dilations = ((1, 2), (2, 4), (1, 6))
    # The first filters are general, and training them would cost a sixth of the time.
    trains_first_filters = False

    def __init__(self) -> None:
        super().__init__()
        self.conv1, self.bn1 = nn.Conv2d(self.inputs, 64, 7, 2, 3, bias=False), nn.BatchNorm2d(64)
        self.layer1, self.layer2, self.layer3 = (
            nn.Sequential(
                _Block(before, after), *(_Block(after, after) for _ in range(1, self.blocks))
            )
            for before, after in ((64, 64), (64, 128), (128, 256))
        )
        self.narrow = _layer(256, _CONTEXT, 1)
        self.context = nn.ModuleList(
            _layer(_CONTEXT, _CONTEXT, 3, dilation) for dilation in self.dilations
        )
        self.from3, self.from2, self.up2 = _layer(96, 48, 1), _layer(128, 48, 1), _layer(48, 32, 3)
        self.from1, self.up1 = _layer(64, 32, 1), _layer(32, 24, 3)
        self.head = nn.Conv2d(24, self.outputs, 1)

    def forward(self, x: Tensor) -> Tensor:
        with torch.set_grad_enabled(self.trains_first_filters and self.layer1.training):
            x = functional.max_pool2d(self.bn1(self.conv1(x)).relu_(), 3, 2, 1)
        first = self.layer1(x)
        second = self.layer2(first)
        x = self.narrow(self.layer3(second))
        for layer in self.context:
            x = x + layer(x)
        x = self.up2(_doubled(self.from3(x)) + self.from2(second))
        return self.head(self.up1(_doubled(x) + self.from1(first)))

    def errors(self, images: Tensor, labels: Tensor) -> Tensor:
        """The loss at each pixel."""
        logits = functional.interpolate(self(images).contiguous(), None, FINEST, "bilinear")
        return functional.cross_entropy(logits, labels.long(), reduction="none")


class SwashNetwork(Network):
    """Half as deep, with a block of logits of water in each cell, since a swash is brief."""

    inputs, outputs, blocks = CHANNELS, DETAIL**2, 1
    dilations = ((1, 2), (2, 1), (2, 4))
    trains_first_filters = True

    def errors(self, images: Tensor, labels: Tensor) -> Tensor:
        with torch.autocast("cpu", torch.bfloat16):
            blocks = self(images)
        logits = functional.pixel_shuffle(blocks.float().contiguous(), DETAIL)
        logits = functional.interpolate(logits, None, FINEST / DETAIL, "bilinear")[:, 0]
        return functional.binary_cross_entropy_with_logits(logits, labels, reduction="none")


def pretrained(network: Network) -> Network:
    """With the encoder as ImageNet left it. The decoder stays random."""
    from huggingface_hub import hf_hub_download
    from safetensors.torch import load_file

    weights = load_file(hf_hub_download(STARTING_WEIGHTS, "model.safetensors"))
    more = (0, 0, 0, 0, 0, network.inputs - 3)
    weights["conv1.weight"] = functional.pad(weights["conv1.weight"], more)
    network.load_state_dict(weights, strict=False)
    return network
