"""Smooth shapes as medical scans have them: lumps, vessels, shells and sponges."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import ndimage

from ..mesh import Array, Mesh
from .chance import Rng, blurred_noise, pick, pose, sometimes, spread, waves
from .meshing import cubes

CELL = 0.7
SIDE = 84
GRID = (np.moveaxis(np.indices((SIDE,) * 3, np.float32), 0, -1) - SIDE / 2) * CELL


def warped(rng: Rng, bend: float, blur: float) -> Array:
    return np.asarray(GRID + bend * np.stack([waves(rng, GRID, blur, 4) for _ in range(3)], axis=-1))


def ellipsoid(rng: Rng, points: Array, radius: float) -> Array:
    return np.asarray(np.linalg.norm(points @ (pose(rng) * rng.uniform(0.8, 1.35, 3)).astype("f4"), axis=-1) - radius)


def lump(rng: Rng) -> Array:
    radius = spread(rng, 8, 22)
    return ellipsoid(rng, warped(rng, radius * rng.uniform(0, 0.13), radius * rng.uniform(0.3, 0.7)), radius)


def specks(rng: Rng) -> Array:
    """A few small bodies, which must not shrink."""
    points, largest = warped(rng, rng.uniform(0, 0.7), 4), spread(rng, 2.5, 8)
    places = rng.permutation(np.indices((2, 2, 2)).reshape(3, -1).T - 0.5)[:5] * 20
    return np.asarray(np.min([ellipsoid(rng, points - at, largest * rng.uniform(0.4, 1)) for at in places], axis=0))


def vessels(rng: Rng) -> Array:
    points, thickest, field = warped(rng, rng.uniform(0, 3.5), 8), spread(rng, 1.5, 7), np.full(GRID.shape[:3], 30.0)
    for _ in range(rng.integers(2, 6)):
        local = (points - rng.normal(0, 5, 3).astype("f4")) @ pose(rng).astype("f4")
        radial, along = np.hypot(local[..., 0], local[..., 1]), local[..., 2]
        tube = np.hypot(radial - rng.uniform(9, 18), along) if sometimes(rng, 0.3) else radial
        field = -np.logaddexp(-field, thickest * rng.uniform(0.45, 1) - tube)
    return field


def shell(rng: Rng) -> Array:
    """A wall that may be thinner than a voxel."""
    return np.asarray(abs(lump(rng)) - spread(rng, 0.5, 1.8))


def sponge(rng: Rng) -> Array:
    """Pores and struts, or the folded sheet between two levels."""
    blur = spread(rng, 2, 7)
    level = blurred_noise(rng, GRID.shape[:3], blur / CELL) + rng.uniform(0, 1.2)
    slope = ndimage.gaussian_filter(np.linalg.norm(np.gradient(level, CELL), axis=0), 2)
    return np.asarray(abs(level / slope) - spread(rng, 0.6, 2) if blur > 3 and sometimes(rng, 0.4) else level)


def organ(rng: Rng, kinds: Mapping[Callable[[Rng], Array], float]) -> Mesh:
    mesh = cubes(pick(rng, kinds)(rng))
    return mesh.moved((mesh.points - SIDE / 2) * CELL)
