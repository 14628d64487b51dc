"""What all denoising calls share: the device, the options and the warnings."""

import functools
import json
import os
import sys
import warnings
from collections.abc import Mapping
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _types
from ._types import Denoised, Options


def device(backend: str, adapter: int | str | None) -> _native.Device:
    return _cached_device(os.getpid(), backend, None if adapter is None else str(adapter))


@functools.cache
def _cached_device(process: int, backend: str, adapter: str | None) -> _native.Device:
    """Setting up a device takes longer than denoising a small mesh. A forked `process` cannot use its parent's."""
    return _native.Device(backend, adapter)


def solve(
    device: _native.Device,
    vertices: ArrayLike,
    faces: _native.Topology | NDArray[np.uint32],
    strength: float,
    options: Options,
    progress: _types.Progress | None,
    keep_normals: bool,
) -> Denoised:
    original = _arrays.triples("vertices", vertices)
    given = _arrays.positions(original)
    positions, normals, (text, messages) = device.denoise(
        given, faces, keywords(strength, options), keep_normals, progress
    )
    warn(messages)
    return Denoised(_arrays.like(original, given, positions), normals.reshape(-1, 3), json.loads(text))


def keywords(strength: float, options: Mapping[str, Any]) -> dict[str, Any]:
    mask = options.get("mask")
    return {**options, "strength": strength, "mask": None if mask is None else _arrays.weights(mask)}


def warn(messages: list[str]) -> None:
    """Each warning points at the caller's line, which is the first outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, RuntimeWarning, stacklevel=level)
