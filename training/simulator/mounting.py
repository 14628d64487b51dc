"""Scans that were closed with long faces, as a dental model is by its base."""

import numpy as np
from manifold3d import Manifold

from ..mesh import Array, Mesh, unit
from .chance import Rng, direction, sometimes, spread, waves
from .solids import mesh_of, outline

# Half the width of a plinth, in the edges that it has before it is decimated.
RADIUS = 55


def mounted(rng: Rng, scan: Mesh, across: Array) -> Mesh:
    """Adds walls below the borders, and perhaps a floor. The scan's vertices and faces come first."""
    faces, sides = np.nonzero(across == np.arange(across.size).reshape(-1, 3))
    borders = np.take_along_axis(scan.faces[faces], (sides[:, None] + np.array([1, 2])) % 3, axis=1)
    rim, ends = np.unique(borders, return_inverse=True)
    ends, down = ends.reshape(-1, 2), unit(0.3 * direction(rng) - unit(scan.area_vectors().sum(0)))
    points, added, upper, level = [scan.points], [scan.faces], rim, (scan.points @ down).max()
    for _ in range(rng.integers(1, 4)):
        level += spread(rng, 3, 30)
        flat = scan.points[rim] * rng.choice([1, spread(rng, 0.8, 2)])
        lower = sum(map(len, points)) + np.arange(len(rim))
        points.append(flat + (level - flat @ down)[:, None] * down)
        (a, b), (c, d) = upper[ends.T], lower[ends.T]
        added += [np.c_[b, a, c], np.c_[b, c, d]]
        upper = lower
    if sometimes(rng, 0.7):
        # Fans from a few hubs, as a polygon's triangulation has.
        hubs = points[-1][rng.choice(len(rim), rng.integers(1, 5))]
        floor = np.linalg.svd(down[None])[2][1:]
        hubs += rng.uniform(0.3, 1) * (points[-1].mean(0) - hubs) + rng.normal(0, 1, (len(hubs), 2)) @ floor
        nearest = np.linalg.norm(points[-1][ends[:, 0], None] - hubs, axis=2).argmin(1)
        added.append(np.c_[upper[ends[:, ::-1]], sum(map(len, points)) + nearest])
        points.append(hubs)
    return Mesh.of(np.concatenate(points), np.concatenate(added))


def plinth(rng: Rng) -> Mesh:
    """A detailed ridge or mound, whose smooth skirt runs down to a block with straight walls."""
    heading, bend, width = unit(rng.normal(size=2)), rng.choice([0, 0.03]) * rng.random(), spread(rng, 5, 16)
    length, skirt, height = rng.choice([width, spread(rng, 25, 50)]), spread(rng, 12, 60), spread(rng, 6, 45)
    blur, curve, wobble = spread(rng, 1.1, 2.5), spread(rng, 0.8, 2.5), rng.choice([0, spread(rng, 0.2, 3)])

    def lift(points: Array) -> Array:
        along, across = points[:, :2] @ heading, points[:, :2] @ (heading[::-1] * [1, -1])
        outside = np.hypot((abs(along) - length + width).clip(0), across + 10 - bend * along**2) - width
        detail = blur * spread(rng, 0.3, 1.3) * waves(rng, points[:, :2], blur) * (-outside / 2).clip(0, 1)
        slope = (1 - outside / skirt).clip(0, 1) ** curve
        heights = (height + wobble * waves(rng, points[:, :2], 6, 24)) * slope + detail
        return np.asarray(points + np.outer(heights * (points[:, 2] > -0.5), [0, 0, 1]))

    depth = spread(rng, 8, 40)
    slab = Manifold.cube((2 * RADIUS, 2 * RADIUS, 1), True).translate((0, 0, -0.5)).refine_to_length(1.3)
    slab = slab.warp_batch(lambda points: lift(points * [1, 1, depth]))
    walls = outline(rng, RADIUS * rng.uniform(0.7, 1), int(spread(rng, 12, 100))).extrude(200)
    return mesh_of(slab ^ walls.translate((0, 0, 1 - depth)))
