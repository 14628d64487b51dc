"""Frames that share their faces."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _solver, _types
from ._types import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


class FrameDenoiser:
    """Denoises many frames that share their faces, and prepares the device and the topology only once.

    Args:
        faces: An (m, 3) array of vertex indices.
        vertex_count: The vertices in each frame.
        weld: A frame whose coincident vertices are solved as one in every frame, as seams need.
        backend: As for `denoise`.
        adapter: As for `denoise`.

    Attributes:
        report: The report of the frame that finished last, as in `Denoised`.
    """

    def __init__(
        self,
        faces: ArrayLike,
        vertex_count: int,
        *,
        weld: ArrayLike | None = None,
        backend: _types.Backend = "auto",
        adapter: int | str | None = None,
    ) -> None:
        if operator.index(vertex_count) < 0:
            raise ValueError(f"vertex_count cannot be {vertex_count}")
        reference = None if weld is None else _arrays.flat(_arrays.triples("weld", weld), np.float64)
        if reference is not None and len(reference) != 3 * vertex_count:
            raise ValueError(f"weld covers {len(reference) // 3} vertices, but the mesh has {vertex_count}")
        self._topology = _native.Topology(_arrays.indices(faces), vertex_count, reference)
        self._device = _solver.device(backend, adapter)
        self.report: dict[str, Any] | None = None

    def denoise(
        self,
        vertices: ArrayLike,
        *,
        strength: float = 1.0,
        progress: _types.Progress | None = None,
        **options: Unpack[Options],
    ) -> NDArray[np.floating[Any]]:
        """As `planish.denoise`. A vertex that is NaN in this frame is left out of it, and comes back as NaN."""
        result = _solver.solve(self._device, vertices, self._topology, strength, options, progress, keep_normals=False)
        self.report = result.report
        return result.vertices
