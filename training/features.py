"""What the network sees. Nothing here depends on pose, unit or winding, and no gradient passes through it."""

from dataclasses import dataclass

import torch
from torch import Tensor

from .graph import Graph
from .operators import area_vectors, diffuse, dot, gather, pull, square, sum_faces, turns, unit

SPOKE_FEATURES, VERTEX_FEATURES, SIDE_FEATURES = 6, 16, 8
SIZE_SWEEPS = 4
NORMAL_TAPS = (1, 3, 6)


def level(squares: Tensor, floor: float) -> Tensor:
    """A logarithm that is 0 at a square of 0.01, and flat below `floor`."""
    return torch.add(1.15, (squares + floor).log_(), alpha=0.25)


@dataclass(frozen=True)
class Scan:
    """What is measured once."""

    graph: Graph
    points: Tensor
    normals: Tensor
    # About the length of an edge near each vertex, and its square near each face.
    size: Tensor
    face_size: Tensor
    spokes: Tensor
    sides: Tensor
    # Whether the noise's level was given, and if so that level.
    hint: Tensor


@torch.no_grad()
def measure_scan(graph: Graph, points: Tensor, noise: Tensor) -> Scan:
    """`noise` is the level that was given for each vertex, or negative."""
    vectors = area_vectors(graph, points)
    areas = square(vectors).sqrt()
    fans = sum_faces(graph, areas[None]) / graph.valences.clamp(min=1)
    size = (0.5 * diffuse(graph, (fans + 1e-18).log().expand(4, -1), (SIZE_SWEEPS,))[0, 0]).exp()
    normals = unit(vectors)

    one, other = gather(torch.cat([normals, areas[None]]), graph.spoke_faces).unbind(1)
    start = gather(torch.cat([points, size[None]]), graph.spoke_starts)
    length = square(gather(points, graph.spoke_ends) - start[:3])
    turn, both = square(one[:3] - other[:3]), one[3] + other[3] + 1e-18
    unequal = ((one[3] - other[3]) / both) ** 2
    spokes = [level(turn, 1e-6), turn, level(unequal, 1e-4), unequal]
    spokes += [level(0.02 * length / both, 1e-5), level(0.01 * length / start[3] ** 2, 1e-5)]

    given = (noise >= 0).float()
    hint = torch.stack([given, given * level((noise / size).clamp(max=4) ** 2, 1e-5)])
    face_size = gather(size[None], graph.corners)[0].mean(0) ** 2
    corners = gather(points, graph.corners)
    lengths = square(corners.roll(1, 1) - corners.roll(-1, 1)) / face_size
    sides = torch.stack([level(turns(graph, normals, normals), 1e-5), level(0.01 * lengths, 1e-5)]).flatten(1)
    return Scan(graph, points, normals, size, face_size, torch.stack(spokes), sides, hint)


@torch.no_grad()
def describe_vertices(scan: Scan, points: Tensor, umbrella: Tensor, guide: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The direction in which heights are measured, the misfit to the `guide` normals along it, and the features."""
    graph, valences = scan.graph, scan.graph.valences.clamp(min=1)
    vectors = area_vectors(graph, points)
    sums = sum_faces(graph, torch.cat([vectors, square(vectors).sqrt()[None]]))
    fan = sums[:3] / (sums[3] + 1e-18)
    spread = level((1 - square(fan)).clamp(min=0), 1e-5)
    near, middle, far = diffuse(graph, torch.cat([fan, spread[None]]), NORMAL_TAPS)
    up = unit(middle[:3] + 0.25 * fan, 1e-2)

    misfit, offset = pull(graph, points, guide) / (valences * scan.size), (scan.points - points) / scan.size
    features = [
        level(square(fan - near[:3]), 1e-5),
        level(square(near[:3] - middle[:3]), 1e-5),
        level(square(middle[:3] - far[:3]), 1e-5),
        level((1 - square(far[:3])).clamp(min=0), 1e-5),
        spread,
        middle[3],
        far[3],
        level(square(umbrella - up * dot(umbrella, up)) / scan.size**2, 1e-3),
        level(square(offset), 1e-4),
        level(square(offset - up * dot(offset, up)), 1e-4),
        level(square(misfit), 1e-5),
        level(0.01 * (sums[3] / (valences * scan.size**2)) ** 2, 1e-6),
        (graph.valences - graph.spokes).clamp(max=3),
        12 / (graph.valences + 2) - 1.5,
    ]
    return up, dot(misfit, up), torch.stack([*features, *scan.hint])


@torch.no_grad()
def describe_sides(scan: Scan, vectors: Tensor, guide: Tensor) -> list[Tensor]:
    """The features of each face's sides. `vectors` are the normals to be filtered, as long as their weights."""
    graph, normals, weight = scan.graph, unit(vectors, 1e-12), level(0.01 * square(vectors), 1e-6)
    features = [
        level(turns(graph, guide, guide), 1e-4),
        level(turns(graph, normals, normals), 1e-4),
        level(turns(graph, normals, guide), 1e-4),
        gather(weight[None], graph.others)[0],
        weight.expand(3, -1),
        level(square(guide - normals), 1e-4).expand(3, -1),
    ]
    return [feature.reshape(1, -1) for feature in features] + [scan.sides]
