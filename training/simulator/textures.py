"""True texture for any shape. Each kind gives a height at each vertex."""

from collections.abc import Callable

import numpy as np

from ..mesh import Array, Mesh, unit
from .chance import Rng, direction, islands, sometimes, spread, waves

Texture = Callable[[Rng, Mesh], Array]


def swell(rng: Rng, mesh: Mesh) -> Array:
    """A few waves. Unlike noise, they are all of about one length."""
    length, count = spread(rng, 6, 17), int(rng.integers(1, 6))
    up = mesh.vertex_normals().mean(0) + 0.2 * direction(rng)
    vectors = unit(np.cross(up, rng.normal(size=(count, 3)))).T * rng.uniform(0.9, 1.1, count) * 2 * np.pi / length
    phases = mesh.points @ vectors + rng.uniform(0, 2 * np.pi, count)
    return np.asarray(np.sin(phases).sum(1) * length * spread(rng, 0.015, 0.08) / count**0.5)


def lattice(rng: Rng, mesh: Mesh) -> Array:
    """Bosses and dimples in rows."""
    length, count = spread(rng, 8, 22), int(rng.integers(2, 4))
    axes = np.linalg.qr(rng.normal(size=(3, 3)))[0][:, :count] * rng.uniform(0.75, 1.3, count) * 2 * np.pi / length
    return np.asarray(np.sin(mesh.points @ axes + rng.uniform(0, 7, count)).prod(1) * length * spread(rng, 0.03, 0.14))


def weathering(rng: Rng, mesh: Mesh) -> Array:
    """Irregular relief, as on stone. Only much finer noise on top of it shows that it is not noise itself."""
    blur, slope = spread(rng, 1.4, 4), spread(rng, 0.04, 0.35)
    return np.asarray(sum(slope * b * rng.uniform(0.5, 1) * waves(rng, mesh.points, b, 48) for b in (blur, 2.2 * blur)))


def textured(rng: Rng, mesh: Mesh, texture: Texture) -> Mesh:
    heights = texture(rng, mesh) * (islands(rng, mesh.points) if sometimes(rng, 0.3) else 1)
    return mesh.moved(mesh.points + heights[:, None] * mesh.vertex_normals())
