"""A segmentation with many labels, whose walls meet three at an edge."""

import numpy as np
from scipy.spatial import KDTree, Voronoi

from ..mesh import Mesh
from .chance import Rng, sometimes, spread
from .meshing import relaxed, voxel_walls
from .truth import CENTRE, NODES, SIDE, Truth


def grains(rng: Rng) -> tuple[Mesh, Truth]:
    far = CENTRE + 200 * (np.indices((2, 2, 2)).reshape(3, -1).T - rng.uniform(0.4, 0.6, (8, 3)))
    seeds = np.r_[rng.uniform(0, SIDE, (int(spread(rng, 6, 40)), 3)), far]
    cells, faces = Voronoi(seeds), []
    for pair, corners in zip(cells.ridge_points, cells.ridge_vertices, strict=True):
        if -1 not in corners:
            spokes = cells.vertices[corners] - cells.vertices[corners].mean(0)
            normal = seeds[pair.max()] - seeds[pair.min()]
            fan = np.array(corners)[np.argsort(np.arctan2(spokes @ np.cross(normal, spokes[0]), spokes @ spokes[0]))]
            faces += [[fan[0], fan[k], fan[k + 1]] for k in range(1, len(fan) - 1)]
    walls = voxel_walls(KDTree(seeds).query(NODES)[1])
    walls = relaxed(walls, int(rng.integers(1, 5)), 0.5) if sometimes(rng, 0.3) else walls
    return walls, Truth(Mesh.of(cells.vertices, np.array(faces)))
