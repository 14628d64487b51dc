"""Depth images, as meshes whose vertices keep to their pixels' rays."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _types
from ._frames import FrameDenoiser
from ._types import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


def denoise_depth(
    depth: ArrayLike,
    *,
    fx: float,
    fy: float,
    cx: float,
    cy: float,
    strength: float = 1.0,
    backend: _types.Backend = "auto",
    adapter: int | str | None = None,
    progress: _types.Progress | None = None,
    **options: Unpack[Options],
) -> NDArray[Any]:
    """Return a denoised copy of a depth image, in its type and unit.

    Args:
        depth: A (height, width) array of floats or integers: the distance along the camera's axis. Whatever is not a
            finite number above 0 is a hole, and stays as it is.
        fx: The focal length in pixels, across.
        fy: The same, down.
        cx: The column of the camera's axis.
        cy: Its row.
        options: As for `denoise`. Lengths are in the image's unit, and a `mask` may be an image.
    """
    image = _arrays.real("depth", depth)
    frames = DepthDenoiser(image.shape, fx=fx, fy=fy, cx=cx, cy=cy, backend=backend, adapter=adapter)
    return frames.denoise(image, strength=strength, progress=progress, **options)


class DepthDenoiser:
    """Denoises many depth images of one camera, and prepares the device and the topology only once.

    Args:
        shape: Each image's height and width. The rest is as for `denoise_depth`.
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        *,
        fx: float,
        fy: float,
        cx: float,
        cy: float,
        backend: _types.Backend = "auto",
        adapter: int | str | None = None,
    ) -> None:
        if len(shape) != 2 or min(shape) < 2:
            raise ValueError(f"a depth image must have the shape (height, width), both at least 2, not {shape}")
        if not all(map(math.isfinite, (fx, fy, cx, cy))) or fx == 0 or fy == 0:
            raise ValueError(
                f"fx, fy, cx and cy must be finite, and fx and fy not 0: they are {fx}, {fy}, {cx} and {cy}"
            )
        rows, columns = np.indices(shape)
        self._rays = np.stack([(columns - cx) / fx, (rows - cy) / fy, np.ones(shape)], axis=-1)
        pixels = rows * shape[1] + columns
        a, b, c, d = pixels[:-1, :-1], pixels[:-1, 1:], pixels[1:, :-1], pixels[1:, 1:]
        faces = np.stack([a, c, b, b, c, d], axis=-1).reshape(-1, 3)
        # No two of them coincide. Positions give rounder tiles than the faces alone.
        self._frames = FrameDenoiser(
            faces, pixels.size, weld=self._rays.reshape(-1, 3), backend=backend, adapter=adapter
        )

    @property
    def report(self) -> dict[str, Any] | None:
        """That of the image that finished last."""
        return self._frames.report

    def denoise(
        self,
        depth: ArrayLike,
        *,
        strength: float = 1.0,
        progress: _types.Progress | None = None,
        **options: Unpack[Options],
    ) -> NDArray[Any]:
        """As `planish.denoise_depth`."""
        image = _arrays.real("depth", depth)
        if image.shape != self._rays.shape[:2]:
            raise ValueError(f"the depth image has the shape {image.shape}, not {self._rays.shape[:2]}")
        if options.get("along") is not None or options.get("toward") is not None:
            raise TypeError("pixels stay on their rays, so neither along= nor toward= can be given")
        if options.get("mask") is not None and np.shape(options["mask"]) == image.shape:  # type: ignore[arg-type]
            options["mask"] = np.ravel(options["mask"])  # type: ignore[arg-type]
        options["toward"] = (0, 0, 0)

        is_seen = np.isfinite(image) & (image > 0)
        points = self._rays * np.where(is_seen, image, np.nan)[..., None]
        moved = self._frames.denoise(points.reshape(-1, 3), strength=strength, progress=progress, **options)
        depths = moved[:, 2].reshape(image.shape)
        if image.dtype.kind != "f":
            depths = np.clip(np.rint(depths), 1, np.iinfo(image.dtype).max)
        clean = image.copy()
        # No pixel may become a hole.
        np.copyto(clean, depths, casting="unsafe", where=is_seen & (depths > 0))
        return clean
