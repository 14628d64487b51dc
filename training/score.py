"""Runs a network on examples that it was not trained on, or on a whole mesh."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch.utils.hooks import RemovableHandle

from .batch import Batch, Example
from .features import measure_scan
from .graph import Graph, floats
from .layers import Dense
from .loss import errors
from .mesh import Mesh
from .model import Network
from .simulator.captures import HELD_OUT


class Score(NamedTuple):
    kind: str
    angle_before: float
    angle: float
    distance_before: float
    distance: float
    loss: float


@torch.no_grad()
def score(network: Network, examples: Sequence[Example]) -> list[Score]:
    scores = []
    for first in range(0, len(examples), 4):
        batch = Batch.of(examples[first : first + 4])
        found = errors(batch, *network(batch.scan))
        columns = torch.stack([found.angle_before, found.angle, found.distance_before, found.distance, found.loss])
        scores += [Score(e.kind, *figures) for e, figures in zip(batch.examples, columns.T.tolist(), strict=True)]
    return scores


@torch.no_grad()
def dead_channels(network: Network, examples: Sequence[Example]) -> dict[str, float]:
    """For each hidden layer, the share of its channels that are zero throughout. Those cost time, and never recover."""
    shares: dict[str, float] = {}

    def watch(name: str, layer: Dense) -> RemovableHandle:
        def note(_: object, __: object, outputs: torch.Tensor) -> None:
            shares[name] = (outputs.amax(1) == 0).float().mean().item()

        return layer.register_forward_hook(note)

    hooks = [
        watch(name, layer) for name, layer in network.named_modules() if isinstance(layer, Dense) and layer.rectify
    ]
    network(Batch.of(examples).scan)
    for hook in hooks:
        hook.remove()
    return shares


def table(scores: Sequence[Score]) -> str:
    """The means for each kind. Those that are held out of training have a star."""
    starred = {capture.__name__ for capture in HELD_OUT}
    lines = [f"{'':20}{'count':>6}{'angle':>16}{'distance':>16}{'loss':>8}"]
    for kind in [*sorted({found.kind for found in scores}), "all"]:
        rows = [found[1:] for found in scores if kind in (found.kind, "all")]
        figures = "{:8.2f}{:8.2f}{:8.3f}{:8.3f}{:8.3f}".format(*np.mean(rows, axis=0))
        lines.append(f"{kind + '*' * (kind in starred):20}{len(rows):6}{figures}")
    return "\n".join(lines)


@torch.no_grad()
def denoise(network: Network, mesh: Mesh, noise: float | None = None) -> Mesh:
    edge = mesh.mean_edge()
    points = floats((mesh.points - mesh.points.mean(0)).T / edge)
    graph = Graph(len(mesh.points), mesh.faces, mesh.across())
    scan = measure_scan(graph, points, torch.full((graph.vertices,), -1.0 if noise is None else noise / edge))
    return mesh.moved(mesh.points + edge * (network(scan)[0] - points).T.numpy().astype(float))
