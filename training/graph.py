"""The connectivity of a batch of meshes. Tensors have a row for each channel, and a column for each element."""

import numpy as np
import torch
from torch import Tensor

from .mesh import Array
from .native import call

# As in operators.c.
RING_STEP = 8


def indices(values: Array) -> Tensor:
    return torch.from_numpy(np.ascontiguousarray(values, np.int32))


def floats(values: Array) -> Tensor:
    return torch.from_numpy(np.ascontiguousarray(values, np.float32))


class Graph:
    def __init__(self, vertices: int, faces: Array, across: Array) -> None:
        """`across` is as `Mesh.across` gives it."""
        self.vertices, self.faces = vertices, len(faces)
        others, sides = np.divmod(across.T, 3)
        self.corners, self.others, self.across = indices(faces.T), indices(others), indices(sides * len(faces) + others)
        self.valences = floats(np.bincount(faces.ravel(), minlength=vertices))

        # A spoke is a side with two faces, seen from the vertex where it starts. Its ends are that vertex's ring.
        paired = (others != np.arange(len(faces))).ravel()
        starts, ends = (np.roll(faces.T, -shift, axis=0).ravel()[paired] for shift in (1, 2))
        self.spoke_starts, self.spoke_ends = indices(starts), indices(ends)
        self.spoke_faces = indices(np.stack([np.tile(np.arange(len(faces)), 3)[paired], others.ravel()[paired]]))
        counts = np.bincount(starts, minlength=vertices)
        self.spokes, self.shares = floats(counts), floats(1 / counts.clip(1))
        self.rows = indices(np.r_[0, np.cumsum(-(-counts.clip(1) // RING_STEP) * RING_STEP)])
        self.ring = torch.full((int(self.rows[-1]),), vertices, dtype=torch.int32)
        call("fill_rings", vertices, len(starts), self.spoke_starts, self.spoke_ends, self.rows, self.ring)
