"""The linear operators on a mesh whose weights the network sets, with their gradients."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import torch
from torch import Tensor
from torch.autograd import Function

from .graph import Graph
from .native import applied, call

# The momentum of sweep k is k / (k + DAMPING), so that a diffusion's reach grows with k and not with its square root.
DAMPING = 6


@cache
def schedule(taps: tuple[int, ...]) -> tuple[Tensor, int, Tensor]:
    sweeps = torch.arange(taps[-1] + 1.0)
    return sweeps / (sweeps + DAMPING), len(taps), torch.tensor(taps, dtype=torch.int32)


class Gather(Function):
    @staticmethod
    def forward(context: Any, values: Tensor, index: Tensor) -> Tensor:
        context.saved = index, values.shape[1]
        gathered = values.new_empty(len(values), *index.shape)
        call("gather", *values.shape, index.numel(), index, values, gathered)
        return gathered

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return scatter(gradient, *context.saved), None


class Scatter(Function):
    @staticmethod
    def forward(context: Any, values: Tensor, index: Tensor, count: int) -> Tensor:
        context.index = index
        sums = values.new_empty(len(values), count)
        call("scatter", *sums.shape, index.numel(), index, values, sums)
        return sums

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        return gather(gradient, context.index), None, None


class Diffuse(Function):
    @staticmethod
    def forward(context: Any, graph: Graph, source: Tensor, taps: tuple[int, ...], feed: Tensor) -> Tensor:
        context.saved = graph.vertices, graph.rows, graph.ring, graph.shares, *schedule(taps), feed
        levels = source.new_empty(len(taps), 4, graph.vertices)
        call("diffuse", *context.saved, source, levels)
        return levels

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[None, Tensor, None, None]:
        by_source = gradient.new_empty(gradient.shape[1:])
        call("diffuse_adjoint", *context.saved, gradient, by_source)
        return None, by_source, None, None


class Filter(Function):
    @staticmethod
    def forward(context: Any, graph: Graph, weights: Tensor, source: Tensor, taps: tuple[int, ...]) -> Tensor:
        kept, levels = source.new_empty(taps[-1] + 1, graph.faces, 4), source.new_empty(len(taps), 3, graph.faces)
        call("filter", graph.faces, graph.others, weights, *schedule(taps), source, kept, levels)
        context.graph, context.taps = graph, taps
        context.save_for_backward(weights, kept)
        return levels

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[None, Tensor, Tensor, None]:
        graph, (weights, kept) = context.graph, context.saved_tensors
        by_weights, by_source = gradient.new_empty(2, 3, graph.faces)
        connectivity = graph.faces, graph.others, graph.across
        call("filter_adjoint", *connectivity, weights, *schedule(context.taps), kept, gradient, by_weights, by_source)
        return None, by_weights, by_source, None


class AreaVectors(Function):
    @staticmethod
    def forward(context: Any, graph: Graph, points: Tensor) -> Tensor:
        context.saved = graph.vertices, graph.faces, graph.corners, points.detach()
        vectors = points.new_empty(3, graph.faces)
        call("area_vectors", *context.saved, vectors)
        return vectors

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[None, Tensor]:
        by_points = gradient.new_empty(3, context.saved[0])
        call("area_vectors_adjoint", *context.saved, gradient, by_points)
        return None, by_points


class Pull(Function):
    @staticmethod
    def forward(context: Any, graph: Graph, points: Tensor, normals: Tensor) -> Tensor:
        context.saved = graph.vertices, graph.faces, graph.corners, points.detach(), normals.detach()
        pulls = points.new_empty(3, graph.vertices)
        call("pull", *context.saved, pulls)
        return pulls

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[None, Tensor, Tensor]:
        by_points, by_normals = gradient.new_empty(3, context.saved[0]), gradient.new_empty(3, context.saved[1])
        call("pull_adjoint", *context.saved, gradient, by_points, by_normals)
        return None, by_points, by_normals


class Around(Function):
    @staticmethod
    def forward(context: Any, graph: Graph, values: Tensor, apex: Tensor) -> Tensor:
        context.saved = *values.shape, graph.faces, graph.corners, apex
        sums = values.new_empty(len(values), 3 * graph.faces)
        call("around", *context.saved, values, sums)
        return sums

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[None, Tensor, None]:
        by_values = gradient.new_empty(context.saved[:2])
        call("around_adjoint", *context.saved, gradient, by_values)
        return None, by_values, None


class Unit(Function):
    @staticmethod
    def forward(context: Any, vectors: Tensor, softness: float) -> Tensor:
        units, factors = vectors.new_empty(vectors.shape), vectors.new_empty(vectors.shape[1])
        call("unit", len(factors), softness, vectors, units, factors)
        context.save_for_backward(units, factors)
        return units

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        by_vectors = gradient.new_empty(gradient.shape)
        call("unit_adjoint", gradient.shape[1], *context.saved_tensors, gradient, by_vectors)
        return by_vectors, None


def gather(values: Tensor, index: Tensor) -> Tensor:
    """`values[:, index]`."""
    return applied(Gather, values, index)


def scatter(values: Tensor, index: Tensor, count: int) -> Tensor:
    """The adjoint of `gather`: each of `count` columns sums the values whose index names it."""
    return applied(Scatter, values, index, count)


def diffuse(graph: Graph, source: Tensor, taps: tuple[int, ...], feed: Sequence[float] = (0, 0, 0, 0)) -> Tensor:
    """Four channels on the vertices, after each number of sweeps in `taps`.

    A sweep takes the mean over each ring, adds `feed` times the source, and goes on past that by its momentum. A
    channel that is fed approaches the solution of Poisson's equation, short waves first.
    """
    return applied(Diffuse, graph, source, taps, torch.tensor(feed, dtype=torch.float32))


def filter_faces(graph: Graph, weights: Tensor, source: Tensor, taps: tuple[int, ...]) -> Tensor:
    """Vectors on the faces, after each number of sweeps in which they approach their neighbours' by `weights`."""
    return applied(Filter, graph, weights, source, taps)


def area_vectors(graph: Graph, points: Tensor) -> Tensor:
    """Twice as long as each face's area."""
    return applied(AreaVectors, graph, points)


def pull(graph: Graph, points: Tensor, normals: Tensor) -> Tensor:
    """The sum of the ways from each vertex to its faces' planes, which have `normals` and hold the centroids."""
    return applied(Pull, graph, points, normals)


def around(graph: Graph, values: Tensor, apex: Tensor) -> Tensor:
    """For each side: the values at its two ends, and `apex` times that opposite. Channels come in fours."""
    return applied(Around, graph, values, apex)


def turns(graph: Graph, own: Tensor, theirs: Tensor) -> Tensor:
    """For each side: the squared difference between its face's `own` vector and the one that its neighbour has."""
    squares = own.new_empty(3, graph.faces)
    call("turns", graph.faces, graph.others, own, theirs, squares)
    return squares


def sum_faces(graph: Graph, values: Tensor) -> Tensor:
    """Over each vertex's faces."""
    return scatter(values[:, None].expand(-1, 3, -1), graph.corners, graph.vertices)


def dot(a: Tensor, b: Tensor) -> Tensor:
    return (a * b).sum(0)


def square(vectors: Tensor) -> Tensor:
    return dot(vectors, vectors)


def unit(vectors: Tensor, softness: float = 1e-24) -> Tensor:
    """Vectors whose squares are near `softness` come out shorter than 1, so that a sum that cancels does no harm."""
    return applied(Unit, vectors, softness)
