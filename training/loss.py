"""How far a batch's result is from its truth."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from .batch import Batch
from .graph import floats
from .operators import area_vectors, dot, gather, square, unit

DEGREES = 57.3
# Errors count by their logarithms, so that every kind of scan matters alike, down to these degrees and edge lengths.
LEAST_ANGLE, LEAST_DISTANCE = 2.0, 0.04
DISTANCE, SLIDING, FOLDS, GATE = 0.5, 0.5, 8.0, 0.7
# A true point stands for the plane around it. This is what a step along that plane costs, beside one across it.
ALONG_PLANE = 0.02
# The share of the way to the next sheet that a vertex may go.
MOST_OF_GAP = 0.3


@dataclass(frozen=True)
class Errors:
    """For each example. The angle is a chord, in degrees."""

    angle: Tensor
    distance: Tensor
    angle_before: Tensor
    distance_before: Tensor
    loss: Tensor


@torch.no_grad()
def nearest_planes(batch: Batch, moves: Tensor, normals: Tensor) -> tuple[Tensor, Tensor]:
    """The way to the truth from each scanned centroid, and its normal, for where `moves` have taken that centroid.

    A face near a crease may end on either side of it. So it chooses among its own target and its corners'.
    """
    graph = batch.scan.graph
    corners, at_corners = gather(batch.scan.points, graph.corners), gather(batch.vertex_targets, graph.corners)
    at_corners[:3] += corners - corners.mean(1, keepdim=True)
    unpaired = batch.on_faces([not e.paired for e in batch.examples]) > 0

    def cost(targets: Tensor) -> Tensor:
        return dot(targets[:3] - moves, targets[3:]) ** 2 + ALONG_PLANE * square(targets[:3] - moves)

    best, least = batch.face_targets, cost(batch.face_targets)
    for targets in at_corners.unbind(1):
        costs = cost(targets)
        best, least = best.lerp(targets, (unpaired & (costs < least)).float()), torch.minimum(costs, least)
    return best[:3], best[3:] * (1 - 2 * batch.two_sided() * (dot(best[3:], normals) < 0))


def errors(batch: Batch, points: Tensor, gate: Tensor) -> Errors:
    scan, graph = batch.scan, batch.scan.graph
    owners = batch.on_faces(range(len(batch.examples))) == torch.arange(len(batch.examples))[:, None]
    evenly = owners / owners.sum(1, keepdim=True)
    paired = batch.on_faces([e.paired for e in batch.examples])

    def means(areas: Tensor) -> Tensor:
        areas = areas / ((evenly @ areas) @ owners.float() + 1e-12)
        weights = evenly * torch.lerp(areas + 0.15, (10 * scanned_areas / scan.face_size).clamp(max=1) + 1e-6, paired)
        return weights / weights.sum(1, keepdim=True)

    def angle_and_distance(weights: Tensor, normals: Tensor, ways: Tensor, truth: Tensor) -> tuple[Tensor, Tensor]:
        chords = (square(normals - truth) + 1e-6).sqrt()
        return DEGREES * (weights @ chords), (weights @ dot(ways, truth) ** 2 + 1e-6).sqrt()

    vectors, moves = area_vectors(graph, points), gather(points - scan.points, graph.corners).mean(1)
    normals, scanned_areas = unit(vectors / scan.face_size, 1e-10), square(area_vectors(graph, scan.points)).sqrt()
    ways, truth = nearest_planes(batch, moves, normals)
    weights = means(square(vectors.detach()).sqrt())
    angle, distance = angle_and_distance(weights, normals, ways - moves, truth)
    before = angle_and_distance(means(scanned_areas), scan.normals, *batch.face_targets.chunk(2))

    sliding = (weights @ (square(moves) - dot(moves, truth) ** 2).clamp(min=0) + 1e-4).sqrt()
    sharpest = (dot(gather(truth, graph.others), truth[:, None]) - 0.3).clamp(max=-0.2)
    folds = evenly @ (sharpest - dot(gather(normals, graph.others), normals[:, None])).relu().mean(0)

    # Two sheets that each cross half of their gap meet.
    gaps = floats(np.concatenate([e.gaps for e in batch.examples]).T)
    lifts = dot(points - scan.points, gaps[:3])
    closed = torch.maximum(lifts / (gaps[3] + 0.02), -lifts / (gaps[4] + 0.02))
    crossings = evenly @ gather((closed - MOST_OF_GAP).relu().log1p()[None], graph.corners[0])[0]

    wanted = floats(np.concatenate([e.gate for e in batch.examples]))
    astray = (wanted * (0.5 - gather(gate[None], graph.corners[0])[0]) + 1.2 - 0.4 * wanted).relu() * wanted.abs()
    # One vertex that moves spoils a drawing.
    gating = (evenly @ astray**4 + 1e-6).pow(0.25).log1p()

    angles = ((angle + LEAST_ANGLE) / (before[0] + LEAST_ANGLE)).log()
    distances = ((distance + LEAST_DISTANCE) / (before[1] + LEAST_DISTANCE)).log()
    # Ending worse than the input counts more.
    harm = 0.5 * (angles.relu() + distances.relu())
    loss = angles + DISTANCE * distances + harm + SLIDING * sliding.log1p() + FOLDS * (folds + crossings)
    # The gate is what keeps a drawing. Its slivers' normals would teach the filters nothing.
    loss = torch.where(evenly @ wanted < -0.999, DISTANCE * distances, loss) + GATE * gating
    return Errors(angle, distance, *before, loss)
