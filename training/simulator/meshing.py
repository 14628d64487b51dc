"""The ways in which tools turn a grid into a mesh, and rework a mesh afterwards."""

from itertools import permutations
from typing import Any

import igl
import numpy as np
import pymeshlab
from skimage.measure import marching_cubes

from ..mesh import Array, Mesh
from .chance import Rng, sometimes


def cubes(field: Array) -> Mesh:
    """The zero level by marching cubes."""
    return Mesh.of(*marching_cubes(field, 0, allow_degenerate=False)[:2])


def tetrahedra(field: Array, nodes: Array) -> Mesh:
    """The zero level on six tetrahedra a cell, whose corners are at `nodes`. Its faces are wound at random."""
    values, strides = field.ravel(), np.array([field.shape[1] * field.shape[2], field.shape[2], 1])
    cells = np.arange(field.size).reshape(field.shape)[:-1, :-1, :-1].ravel()
    paths = np.array([np.r_[0, np.cumsum(strides[list(order)])] for order in permutations(range(3))])
    cells = cells[np.ptp(np.sign(values[cells[:, None] + np.unique(paths)]), axis=1) > 0]
    tets = (cells[:, None, None] + paths).reshape(-1, 4)
    tets = np.take_along_axis(tets, np.argsort(values[tets], axis=1), axis=1)
    inside = (values[tets] < 0).sum(1)
    # The edges that each triangle cuts, by how many corners are inside. Those come first.
    cuts = {1: [[0, 1, 0, 2, 0, 3]], 2: [[0, 2, 0, 3, 1, 3], [0, 2, 1, 3, 1, 2]], 3: [[0, 3, 1, 3, 2, 3]]}
    edges = np.concatenate([tets[inside == count][:, cut].reshape(-1, 2) for count, cut in cuts.items()])
    keys, faces = np.unique(edges[:, 0] * field.size + edges[:, 1], return_inverse=True)
    low, high = np.divmod(keys, field.size)
    share = (values[low] / (values[low] - values[high]))[:, None]
    at = nodes.reshape(-1, 3)
    return Mesh.of(at[low] + share * (at[high] - at[low]), faces.reshape(-1, 3))


def voxel_walls(labels: Array) -> Mesh:
    """Two triangles on each wall between voxels of different labels."""
    quads = []
    for axis in range(3):
        cells = np.argwhere(np.diff(labels, axis=axis) != 0)
        normal, u, v = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        corners = cells[:, None] + normal + np.array([0 * u, u, u + v, v])
        rising = labels[tuple(cells.T)] < labels[tuple((cells + normal).T)]
        quads.append(np.where(rising[:, None, None], corners, corners[:, [0, 3, 2, 1]]))
    shape = np.array(labels.shape) + 1
    keys, ids = np.unique(
        np.ravel_multi_index(tuple(np.concatenate(quads).reshape(-1, 3).T), shape), return_inverse=True
    )
    return Mesh.of(np.c_[np.unravel_index(keys, shape)] - 0.5, ids.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))


def meshlab(mesh: Mesh, name: str, **settings: Any) -> Mesh:
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(mesh.points, mesh.faces))
    getattr(meshes, name)(**settings)
    return Mesh.of(meshes.current_mesh().vertex_matrix(), meshes.current_mesh().face_matrix())


def remeshed(mesh: Mesh, edge: float, crease_angle: float = 20, iterations: int = 4) -> Mesh:
    """With edges of about one length, and vertices on the creases."""
    lengths = {"targetlen": pymeshlab.PureValue(edge), "maxsurfdist": pymeshlab.PureValue(0.1 * edge)}
    return meshlab(
        mesh, "meshing_isotropic_explicit_remeshing", iterations=iterations, featuredeg=crease_angle, **lengths
    )


def decimated(rng: Rng, mesh: Mesh, share: float) -> Mesh:
    return meshlab(
        mesh,
        "meshing_decimation_quadric_edge_collapse",
        targetperc=share,
        qualitythr=rng.choice([0.3, 0.3, 0.05, 0.8]),
        preservenormal=True,
        preserveboundary=True,
        optimalplacement=sometimes(rng, 0.7),
    )


def subdivided(mesh: Mesh) -> Mesh:
    """Each face in four, in its own plane."""
    sides = np.sort(mesh.faces[:, [1, 2, 2, 0, 0, 1]].reshape(-1, 2), axis=1)
    edges, middles = np.unique(sides, axis=0, return_inverse=True)
    ids = np.c_[mesh.faces, len(mesh.points) + middles.reshape(-1, 3)]
    faces = ids[:, [0, 5, 4, 1, 3, 5, 2, 4, 3, 3, 4, 5]].reshape(-1, 3)
    return Mesh.of(np.r_[mesh.points, mesh.points[edges].mean(1)], faces)


def relaxed(mesh: Mesh, sweeps: int, reach: float = np.inf, inflate: bool = False) -> Mesh:
    """Laplacian smoothing, or Taubin's if it may `inflate`. No coordinate changes by more than `reach`."""
    neighbours, points = igl.adjacency_matrix(mesh.faces).astype(float), mesh.points
    counts = np.maximum(neighbours @ np.ones((len(points), 1)), 1)
    for step in [0.5, -0.53] * sweeps if inflate else [0.5] * sweeps:
        points = points + step * (neighbours @ points / counts - points)
        points = points.clip(mesh.points - reach, mesh.points + reach)
    return mesh.moved(points)
