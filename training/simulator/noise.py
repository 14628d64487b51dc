"""Noise that moves a mesh's own vertices. Each kind takes a clean mesh with edges about 1 long, and gives the moves."""

from collections.abc import Callable

import numpy as np

from ..mesh import Array, Mesh
from .chance import Rng, direction, islands, pose, sometimes, spread, waves

Noise = Callable[[Rng, Mesh], Array]


def lifted(rng: Rng, mesh: Mesh, heights: Array) -> Array:
    """Along the normals or toward a scanner, and perhaps in places only."""
    if sometimes(rng, 0.2):
        heights = heights * (rng.choice([0, 0.05, 0.2]) + islands(rng, mesh.points))
    lines = mesh.vertex_normals()
    if sometimes(rng, 0.15):
        mean = lines.mean(0)
        lines = mean + 0.4 * np.linalg.norm(mean) * direction(rng) if np.linalg.norm(mean) > 0.5 else lines
    return np.asarray(heights[:, None] * lines)


def independent(rng: Rng, mesh: Mesh, level: float) -> Array:
    count = len(mesh.points)
    if sometimes(rng, 0.12):
        return rng.normal(0, 0.6 * level, (count, 3))
    draws = [rng.normal(size=count), rng.uniform(-1.7, 1.7, count), rng.laplace(0, 0.7, count)]
    return lifted(rng, mesh, level * draws[rng.choice(3, p=[0.85, 0.07, 0.08])])


def white(rng: Rng, mesh: Mesh) -> Array:
    """Independent from vertex to vertex, as from a laser."""
    return independent(rng, mesh, rng.uniform(0.08, 0.36) if sometimes(rng, 0.7) else spread(rng, 0.08, 0.7))


def faint(rng: Rng, mesh: Mesh) -> Array:
    """The same from a scanner so good that the relief under it can be trusted."""
    return independent(rng, mesh, spread(rng, 0.015, 0.1))


def peel(rng: Rng, mesh: Mesh) -> Array:
    """Smooth bumps with nothing finer on them, as stereo matching leaves."""
    blur = rng.uniform(1.3, 2.7)
    return lifted(rng, mesh, blur * rng.uniform(0.06, 0.3) * waves(rng, mesh.points, blur))


def wide(rng: Rng, mesh: Mesh) -> Array:
    """Bumps of some edges, with finer ones on them."""
    blur = spread(rng, 0.6, 3.3)
    level = rng.choice([spread(rng, 0.05, 0.45), min(blur * rng.uniform(0.1, 0.5), 1)])
    heights = level * waves(rng, mesh.points, blur)
    if sometimes(rng, 0.5):
        heights += level * spread(rng, 0.3, 1) * waves(rng, mesh.points, blur * spread(rng, 0.2, 0.5))
    if level > 0.2 and sometimes(rng, 0.3):
        heights += rng.normal(0, level * rng.uniform(0.3, 0.7), len(heights))
    return lifted(rng, mesh, heights)


def spikes(rng: Rng, mesh: Mesh) -> Array:
    """Outliers, alone or in small clumps."""
    count = len(mesh.points)
    heights = rng.normal(0, spread(rng, 0.4, 3), count) * (rng.random(count) < spread(rng, 0.003, 0.4))
    if sometimes(rng, 0.5):
        heights[:], tallest = 0, spread(rng, 1.5, 7)
        for centre in mesh.points[rng.choice(count, int(spread(rng, 4, 40)))]:
            clump = np.linalg.norm(mesh.points - centre, axis=1) < rng.uniform(0.3, 2.4)
            heights[clump] = rng.choice([-1, 1]) * tallest * rng.uniform(0.5, 1)
    return lifted(rng, mesh, heights + rng.normal(0, spread(rng, 0.01, 0.25), count))


def stripes(rng: Rng, mesh: Mesh) -> Array:
    """Scan lines that each have an error of their own."""
    across = (mesh.points @ direction(rng))[:, None]
    heights = waves(rng, across, spread(rng, 0.3, 1.1)) + rng.normal(0, rng.uniform(0.15, 0.7), len(across))
    return lifted(rng, mesh, spread(rng, 0.04, 0.25) * heights)


def rounding(rng: Rng, mesh: Mesh) -> Array:
    """Coordinates that were stored with too few digits."""
    axes, step = pose(rng), spread(rng, 0.08, 0.6)
    return np.asarray(step * np.round(mesh.points @ axes / step) @ axes.T - mesh.points)


def none(rng: Rng, mesh: Mesh) -> Array:
    return np.zeros_like(mesh.points)


# How often each is drawn.
NOISES: dict[Noise, float] = {white: 46, faint: 16, wide: 21, peel: 12, spikes: 9, stripes: 2, rounding: 2, none: 20}
