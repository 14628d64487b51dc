"""The weights file that the crate embeds. `src/stages/auto/weights.rs` has the same layout.

It is a list of little-endian 32-bit floats. Each layer has its biases, and then its weights in blocks of 4 by 4, as a
shader's `mat4x4f` takes them. Sizes are padded with zeros to multiples of 4.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from .layers import Dense
from .model import BANDS, Context, Network, Pass, Perception, Round


def padded(count: int) -> int:
    return -(-count // 4) * 4


def layer(weight: Tensor, bias: Tensor) -> Iterator[Tensor]:
    outputs, inputs = weight.shape
    yield nn.functional.pad(bias, (0, padded(outputs) - outputs))
    whole = nn.functional.pad(weight, (0, padded(inputs) - inputs, 0, padded(outputs) - outputs))
    yield whole.view(padded(outputs) // 4, 4, -1, 4).permute(0, 2, 3, 1)


def layers(*modules: nn.Module) -> Iterator[Tensor]:
    for module in modules:
        assert isinstance(module, Dense)
        yield from layer(module.weight, module.bias)


def rounds(network: Network) -> list[Round]:
    return [module for module in network.rounds if isinstance(module, Round)]


def arrange(network: Network) -> Tensor:
    """The parameters in the file's order."""
    parts = [*layers(network.spokes, network.start)]
    for refine in rounds(network):
        parts += layer(refine.bands.matrix(), torch.zeros(BANDS))
        parts += layers(refine.decide)
    for perception in (module for module in network.modules() if isinstance(module, Perception)):
        parts += layers(perception.hidden, perception.change)
    for context in (module for module in network.modules() if isinstance(module, Context)):
        parts += layers(context.tell, *context.listen)
    for two_steps in (module for module in network.modules() if isinstance(module, Pass)):
        parts += layers(two_steps.blend, two_steps.hidden)
        parts += [two_steps.weigh.weight, two_steps.weigh.bias, torch.zeros(3), two_steps.sweeps]
    return torch.cat([part.flatten() for part in parts])


def write(network: Network, path: Path) -> None:
    draft = path.with_suffix(".draft")
    draft.write_bytes(arrange(network).detach().numpy().astype("<f4").tobytes())
    draft.replace(path)


def read(path: Path) -> Network:
    network, values = Network(), torch.from_numpy(np.fromfile(path, "<f4"))
    arranged = arrange(network)
    if path.stat().st_size != 4 * len(arranged):
        raise ValueError(f"{path} has {path.stat().st_size} bytes, and this network's weights have {4 * len(arranged)}")
    # Arranging only reorders, so its adjoint undoes it. But it also multiplies each mixing by its basis.
    torch.autograd.backward(arranged, values)
    with torch.no_grad():
        for parameter in network.parameters():
            assert parameter.grad is not None
            parameter.copy_(parameter.grad)
        for refine in rounds(network):
            basis = refine.bands.basis.double()
            refine.bands.mixing.copy_(torch.linalg.solve(basis @ basis.T, refine.bands.mixing.double(), left=False))
    network.zero_grad()
    return network
