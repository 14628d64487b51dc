"""A true surface, as a scanner's grid sees it."""

from functools import cached_property

import igl
import numpy as np
from scipy import ndimage

from ..mesh import Array, Mesh, unit

# The cells along each side of the scanned volume.
SIDE = 44
NODES = np.moveaxis(np.indices((SIDE,) * 3, float), 0, -1)
CENTRE = np.full(3, (SIDE - 1) / 2)
# The distances are exact up to so many cells, which is as far as any scan strays.
NEAR = 3.0


class Truth:
    def __init__(self, mesh: Mesh) -> None:
        """`mesh` is in the volume's coordinates. What is far outside it is dropped."""
        corners = np.stack(mesh.corners())
        inside = ((corners.max(0) > -6) & (corners.min(0) < SIDE + 6)).all(1)
        self.mesh = mesh.only(inside & (mesh.areas() > 1e-9))
        self.normals = unit(self.mesh.area_vectors())
        self.tree = igl.AABB()
        self.tree.init(self.mesh.points, self.mesh.faces)

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The nearest points of the surface, and its normals there."""
        _, faces, nearest = self.tree.squared_distance(self.mesh.points, self.mesh.faces, np.ascontiguousarray(points))
        return nearest, self.normals[faces]

    def reach(self, origins: Array, direction: Array) -> Array:
        """How far each ray goes, or NaN if it misses."""
        rays = np.ascontiguousarray(origins), np.tile(direction, (len(origins), 1))
        faces, lengths = self.tree.intersect_ray_first(self.mesh.points, self.mesh.faces, *rays)[:2]
        return np.where(faces >= 0, lengths, np.nan)

    def signed_distances(self, points: Array) -> Array:
        signs = igl.SIGNED_DISTANCE_TYPE_PSEUDONORMAL
        distances: Array = igl.signed_distance(points, self.mesh.points, self.mesh.faces, signs)[0]
        return np.nan_to_num(distances)

    @cached_property
    def field(self) -> Array:
        """The signed distance at each node."""
        coarse = self.signed_distances(np.moveaxis(3.0 * np.indices((SIDE // 3 + 2,) * 3), 0, -1).reshape(-1, 3))
        coarse, at = coarse.reshape((SIDE // 3 + 2,) * 3), np.moveaxis(NODES, -1, 0) / 3
        field = ndimage.map_coordinates(coarse, at, order=1)
        near = ndimage.map_coordinates(abs(coarse), at, order=1) < NEAR
        field[near] = self.signed_distances(NODES[near])
        return np.asarray(field)
