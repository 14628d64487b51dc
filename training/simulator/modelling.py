"""Clean shapes as a modelling program meshes them: in even grids, which a mask's voxels resemble."""

from itertools import product

import numpy as np
from manifold3d import Manifold

from ..mesh import Array, Mesh, unit
from . import solids
from .chance import Rng, pick, sometimes, spread
from .meshing import subdivided, voxel_walls


def diagonals(rng: Rng, count: int) -> Array:
    """Which cells take the other diagonal: none, every second, or any."""
    styles = [np.zeros(count, bool), np.arange(count) % 2 == 0, rng.random(count) < 0.5]
    return np.asarray(styles[rng.choice(3, p=[0.7, 0.1, 0.2])])


def grid(rng: Rng, points: Array) -> Mesh:
    return Mesh.grid(points, diagonals(rng, (points.shape[0] - 1) * (points.shape[1] - 1)))


def welded(meshes: list[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes[:-1])])
    points, ids = np.unique(
        np.concatenate([mesh.points for mesh in meshes]).round(7) + 0.0, axis=0, return_inverse=True
    )
    return Mesh.of(points, ids.ravel()[np.concatenate([m.faces + at for m, at in zip(meshes, starts, strict=True)])])


def stretched(rng: Rng, mesh: Mesh) -> Mesh:
    return mesh.moved(mesh.points * np.exp(rng.uniform(-0.6, 0.6, 3) * rng.choice([0, 0, 1], 3)))


def blocks(rng: Rng) -> Mesh:
    """A box, or a few that are fused or share walls. Their steps are wider than a mask's."""
    count = int(rng.choice([1, 1, 1, 2, 2, 3]))
    cell = 1 if count == 1 else int(rng.integers(3, 9))
    labels, is_fused = np.zeros((20 // cell + 1,) * 3, int), sometimes(rng, 0.6)
    for label in range(1, count + 1):
        sizes = np.array([spread(rng, 2, 20) for _ in range(3)] if sometimes(rng, 0.5) else [spread(rng, 2, 16)] * 3)
        low = rng.integers(0, 2, 3)
        labels[tuple(map(slice, low, low + np.maximum(sizes // cell, 1).astype(int)))] = 1 if is_fused else label
    walls = voxel_walls(np.pad(np.kron(labels, np.ones((cell,) * 3, int)), 1))
    a, b, c, _, _, d = walls.faces.reshape(-1, 6).T
    other = np.column_stack([a, b, d, b, c, d])
    faces = np.where(diagonals(rng, len(a))[:, None], other, walls.faces.reshape(-1, 6))
    return stretched(rng, Mesh.of(walls.points, faces.reshape(-1, 3)))


def regular(rng: Rng) -> Manifold:
    """A Platonic solid, or one between them."""
    golden = (1 + 5**0.5) / 2
    seeds = [[[1, 0, 0]], [[0, 1, golden]], [[0, 1 / golden, golden], [1, 1, 1]], [[1, 1, 0]], [[1, 1, 1]]]
    signs = np.array(list(product([-1, 1], repeat=3)))
    signs = signs[signs.prod(1) > 0] if sometimes(rng, 0.2) else signs
    corners = [np.roll(seed, turn) * signs for seed in seeds[rng.choice([0, 0, 1, 1, 2, 3, 4])] for turn in range(3)]
    return Manifold.hull_points(np.concatenate(corners).astype(float))


def geodesic(rng: Rng) -> Mesh:
    """A ball of few, even triangles."""
    mesh = solids.mesh_of(regular(rng).refine(int(spread(rng, 2, 7))))
    return stretched(rng, mesh.moved(unit(mesh.points)))


def refined(rng: Rng) -> Mesh:
    """A coarse solid whose faces have been cut up in their own planes."""
    style = pick(rng, {"cube": 2, "regular": 4, "hull": 1, "ball": 1, "prism": 2, "primitive": 2, "assembly": 1})
    segments = int(spread(rng, 4, 33))
    if style == "cube":
        solid = Manifold.cube((1, 1, 1))
    elif style == "regular":
        solid = regular(rng)
    elif style == "hull":
        solid = Manifold.hull_points(rng.normal(size=(int(spread(rng, 4, 30)), 3)))
    elif style == "ball":
        solid = Manifold.sphere(1, min(segments, 16))
    elif style == "prism":
        solid = Manifold.cylinder(spread(rng, 0.7, 3), 1, rng.choice([0, 1, 1, rng.random()]), segments - 1)
    else:
        solid = solids.primitive(rng, 20, segments) if style == "primitive" else solids.assemble(rng, segments)
    cuts = max(2, round((spread(rng, 40, 12_000) / max(solid.num_tri(), 1)) ** 0.5))
    mesh = solids.mesh_of(solid.refine(cuts) if sometimes(rng, 0.6) else solid)
    while len(mesh.faces) < solid.num_tri() * cuts**2 / 2:
        mesh = subdivided(mesh)
    return stretched(rng, mesh)


def profile(rng: Rng, pieces: int, turns: tuple[float, float]) -> Array:
    """Straight pieces with corners between them, in steps of 1, that start along the first axis."""
    headings = np.cumsum([0, *(rng.choice([-1, 1]) * spread(rng, *turns) for _ in range(pieces - 1))])
    steps = np.repeat(headings, [int(spread(rng, 3, 20)) for _ in range(pieces)])
    return np.asarray(np.r_[np.zeros((1, 2)), np.cumsum(np.c_[np.cos(steps), np.sin(steps)], axis=0)])


def turned(rng: Rng) -> Mesh:
    """A ball, a ring or a stepped shaft, in rings and meridians."""
    around, rings = int(spread(rng, 10, 64)), int(spread(rng, 6, 33))
    style = pick(rng, {"ball": 1, "ring": 1, "shaft": 2.5})
    if style == "shaft":
        radii, heights = profile(rng, int(rng.integers(1, 5)), (0.5, 2)).T[:: rng.choice([1, -1])]
        radii = radii - radii.min() + (spread(rng, 2, 10) if np.ptp(radii) < 1 or sometimes(rng, 0.5) else 0)
    else:
        angles = np.linspace(0, np.pi if style == "ball" else 2 * np.pi, rings + 1)
        radii, heights = np.sin(angles) + (spread(rng, 1.5, 5) if style == "ring" else 0), -np.cos(angles)
    angles = np.linspace(0, 2 * np.pi, around + 1)[:, None]
    points = np.stack([radii * np.cos(angles), radii * np.sin(angles), heights + 0 * angles], axis=-1)
    return welded([grid(rng, points)])


def plates(rng: Rng) -> Mesh:
    """Sheets along a bent line: two make a fold, and more a junction."""
    line = profile(rng, int(rng.integers(1, 4)), (0.15, 0.9))
    spine, count = np.c_[line[:, 1], 0 * line[:, 1], line[:, 0]], int(rng.integers(1, 5))
    angles = rng.uniform(0, 7) + 2 * np.pi / count * (
        np.arange(count) + rng.choice([0, 0.25]) * rng.uniform(-1, 1, count)
    )
    reaches = [np.arange(int(spread(rng, 4, 20)))[:, None] * [np.cos(angle), np.sin(angle), 0] for angle in angles]
    return welded([grid(rng, spine[:, None] + reach) for reach in reaches])


def modelled(rng: Rng) -> Mesh:
    return pick(rng, {blocks: 4, refined: 6, geodesic: 1, turned: 1.5, plates: 1.5})(rng)
