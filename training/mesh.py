"""Triangle meshes as arrays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import igl
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / (np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None] + 1e-30))


@dataclass(frozen=True)
class Mesh:
    points: Array
    faces: Array

    @staticmethod
    def of(points: Array, faces: Array) -> "Mesh":
        """In the types that libigl takes."""
        return Mesh(np.ascontiguousarray(points, np.float64), np.ascontiguousarray(faces, np.int64))

    @staticmethod
    def read(path: Path) -> "Mesh":
        return Mesh.of(*igl.read_triangle_mesh(str(path)))

    @staticmethod
    def grid(points: Array, flipped: Array | bool = False) -> "Mesh":
        """Joins rows and columns of points. Cells that are `flipped` take the other diagonal."""
        ids = np.arange(points.shape[0] * points.shape[1]).reshape(points.shape[:2])
        a, b, c, d = (corner.ravel() for corner in (ids[:-1, :-1], ids[1:, :-1], ids[1:, 1:], ids[:-1, 1:]))
        turned: Array = np.asarray(flipped).reshape(-1, 1)
        pairs = np.where(turned, np.column_stack([a, b, d, b, c, d]), np.column_stack([a, b, c, a, c, d]))
        return Mesh.of(points.reshape(-1, 3), pairs.reshape(-1, 3))

    def moved(self, points: Array) -> "Mesh":
        return Mesh.of(points, self.faces)

    def corners(self) -> tuple[Array, Array, Array]:
        a, b, c = (self.points.take(self.faces[:, j], axis=0) for j in range(3))
        return a, b, c

    def area_vectors(self) -> Array:
        """Twice as long as each face's area."""
        a, b, c = self.corners()
        return np.cross(b - a, c - a)

    def areas(self) -> Array:
        return np.asarray(np.linalg.norm(self.area_vectors(), axis=1) / 2)

    def centroids(self) -> Array:
        a, b, c = self.corners()
        return np.asarray((a + b + c) / 3)

    def vertex_normals(self) -> Array:
        vectors, ids = self.area_vectors().repeat(3, axis=0), self.faces.ravel()
        return unit(np.stack([np.bincount(ids, column, len(self.points)) for column in vectors.T], axis=1))

    def mean_edge(self) -> float:
        a, b, c = self.corners()
        return float(np.linalg.norm(np.concatenate([a - b, b - c, c - a]), axis=1).mean())

    def only(self, faces: Array) -> "Mesh":
        """The faces that a mask or a list selects, and their vertices."""
        used, renumbered = np.unique(np.asarray(self.faces[faces]), return_inverse=True)
        return Mesh.of(self.points[used], renumbered.reshape(-1, 3))

    def around(self, centre: Array, count: int) -> "Mesh":
        """The `count` faces nearest to a point, in their own order."""
        distances = np.linalg.norm(self.centroids() - centre, axis=1)
        return self.only(np.sort(np.argsort(distances)[:count]))

    def across(self) -> Array:
        """The side across each side, or itself if there is not just one that runs the other way.

        Side `3 * face + j` is opposite corner `j`, and runs from corner `j + 1` to corner `j + 2`.
        """
        start, end = (np.roll(self.faces, -shift, axis=1).ravel().astype(np.int64) for shift in (1, 2))
        edges = np.minimum(start, end) * len(self.points) + np.maximum(start, end)
        order = np.argsort(edges)
        _, firsts, counts = np.unique(edges[order], return_index=True, return_counts=True)
        one, other = order[firsts[counts == 2]], order[firsts[counts == 2] + 1]
        opposed = start[one] == end[other]
        across = np.arange(len(edges))
        across[one[opposed]], across[other[opposed]] = other[opposed], one[opposed]
        return across.reshape(-1, 3)
