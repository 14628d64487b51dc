"""Dense layers on tensors that have a row for each channel."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn
from torch.autograd import Function

from .native import applied, call

# As in layers.c.
MOST_ROWS = 64


def addresses(parts: Sequence[Tensor | None], like: Sequence[Tensor]) -> Tensor:
    """Of each row of each part, or null."""
    pairs = zip(parts, like, strict=True)
    return torch.tensor(
        [0 if p is None else p.data_ptr() + 4 * p.stride(0) * r for p, x in pairs for r in range(len(x))]
    )


class Affine(Function):
    @staticmethod
    def forward(
        context: Any, weight: Tensor, bias: Tensor, added: Tensor | None, rectify: bool, *parts: Tensor
    ) -> Tensor:
        assert max(weight.shape) <= MOST_ROWS and sum(map(len, parts)) == weight.shape[1]
        parts = tuple(part if part.stride(1) == 1 else part.contiguous() for part in parts)
        outputs = weight.new_empty(len(weight), parts[0].shape[1])
        call("dense", outputs.shape[1], *weight.T.shape, rectify, addresses(parts, parts), weight, bias, added, outputs)
        context.save_for_backward(weight, outputs if rectify else None, *parts)
        return outputs

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        (weight, rectified, *parts), (_, _, adds, _, *needed) = context.saved_tensors, context.needs_input_grad
        by_parts = [part.new_empty(part.shape) if wanted else None for part, wanted in zip(parts, needed, strict=True)]
        by_weight, by_bias = weight.new_empty(weight.shape), weight.new_empty(len(weight))
        masked = gradient.new_empty(gradient.shape) if adds and rectified is not None else None
        inputs = addresses(parts, parts), weight, rectified, gradient
        outputs = addresses(by_parts, parts), by_weight, by_bias, masked
        call("dense_adjoint", gradient.shape[1], *weight.T.shape, *inputs, *outputs)
        return by_weight, by_bias, gradient if adds and masked is None else masked, None, *by_parts


def affine(
    weight: Tensor, bias: Tensor, parts: Sequence[Tensor], added: Tensor | None = None, rectify: bool = False
) -> Tensor:
    """`weight @ cat(parts) + bias + added`, and no less than 0 if it is to `rectify`."""
    return applied(Affine, weight, bias, added, rectify, *parts)


class Dense(nn.Module):
    def __init__(self, inputs: int, outputs: int, gain: float = 1.0, rectify: bool = False) -> None:
        super().__init__()
        self.weight = nn.Parameter(gain * inputs**-0.5 * torch.randn(outputs, inputs))
        self.bias = nn.Parameter(torch.zeros(outputs))
        self.rectify = rectify

    def forward(self, *parts: Tensor, added: Tensor | None = None) -> Tensor:
        return affine(self.weight, self.bias, parts, added, self.rectify)
