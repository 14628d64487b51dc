"""Removes noise from scanned triangle meshes and keeps their sharp edges.

mesh.vertices = planish.denoise(mesh.vertices, mesh.faces)
"""

from __future__ import annotations

import dataclasses
import functools
import importlib
import json
import operator
import os
import warnings
from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _files, _native, _types
from ._native import __version__
from ._types import Comparison, Denoised, Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Comparison",
    "Denoised",
    "FrameDenoiser",
    "Options",
    "__version__",
    "compare",
    "compare_files",
    "denoise",
    "denoise_file",
    "denoise_files",
]


@overload
def denoise(
    vertices: ArrayLike,
    faces: ArrayLike,
    *,
    strength: float = ...,
    backend: _types.Backend = ...,
    adapter: int | str | None = ...,
    progress: _types.Progress | None = ...,
    full_output: Literal[False] = ...,
    **options: Unpack[Options],
) -> NDArray[np.floating[Any]]: ...
@overload
def denoise(
    vertices: ArrayLike,
    faces: ArrayLike,
    *,
    strength: float = ...,
    backend: _types.Backend = ...,
    adapter: int | str | None = ...,
    progress: _types.Progress | None = ...,
    full_output: Literal[True],
    **options: Unpack[Options],
) -> Denoised: ...
def denoise(
    vertices: ArrayLike,
    faces: ArrayLike,
    *,
    strength: float = 1.0,
    backend: _types.Backend = "auto",
    adapter: int | str | None = None,
    progress: _types.Progress | None = None,
    full_output: bool = False,
    **options: Unpack[Options],
) -> NDArray[np.floating[Any]] | Denoised:
    """Return the denoised vertices as a new array of the input's float type, or float64 for integers.

    Args:
        vertices: An (n, 3) array of any float or integer type and any layout.
        faces: An (m, 3) array of vertex indices, likewise.
        strength: Above 1 smooths more, and below 1 less. 0 changes nothing.
        backend: "auto" takes a hardware GPU if it should finish first, else the CPU.
        adapter: The GPU's index in `planish devices`, or a part of its name.
        progress: Called with the share of the work that is done. An exception that it raises cancels the run.
        full_output: Return a `Denoised`, which also has the filtered normals and the report.
        options: See `Options`.

    Raises:
        ValueError: The mesh or an option is invalid.
        RuntimeError: The GPU that was asked for is missing or failed.
    """
    result = _solve(
        _device(backend, adapter), vertices, _arrays.indices(faces), strength, options, progress, full_output
    )
    return result if full_output else result.vertices


def denoise_file(
    input: _types.Path,
    output: _types.Path,
    *,
    strength: float = 1.0,
    backend: _types.Backend = "auto",
    adapter: int | str | None = None,
    preview: _types.Path | None = None,
    save_normals: _types.Path | None = None,
    copy_textures: bool = False,
    total_memory: int | str | None = None,
    scratch: _types.Path | None = None,
    progress: _types.Progress | None = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Do what `planish denoise` does for one PLY, OBJ, STL, OFF or glTF file, and return what its `--json` prints.

    A mesh that needs more than `total_memory`, in bytes or as in "2G", goes through the folder `scratch`. The other
    arguments are those of `denoise`. A file that cannot be read or written raises `OSError`, and a malformed one
    `ValueError`.
    """
    request = _files.request([(input, output)], options, copy_textures, total_memory, scratch)
    request = dataclasses.replace(request, normals=save_normals, preview=preview)
    device, keywords = _device(backend, adapter), _keywords(strength, options)
    return _reports(device.denoise_files(_native.Batch(request), 0, 1, keywords, progress))[0]


def denoise_files(
    inputs: _types.Path | Iterable[_types.Path],
    output_folder: _types.Path,
    *,
    join: bool = True,
    strength: float = 1.0,
    backend: _types.Backend = "auto",
    adapter: int | str | None = None,
    copy_textures: bool = False,
    total_memory: int | str | None = None,
    scratch: _types.Path | None = None,
    progress: _types.Progress | None = None,
    **options: Unpack[Options],
) -> list[dict[str, Any]]:
    """Denoise files into a folder, where each keeps its name, and return a report for each.

    With `join` they are solved as one surface, so that they still meet, and no output is replaced until all are
    complete. Without it each is solved by itself. The other arguments are those of `denoise_file`.
    """
    request = _files.request(_files.into_folder(inputs, output_folder), options, copy_textures, total_memory, scratch)
    device, keywords, surfaces = _device(backend, adapter), _keywords(strength, options), request.surfaces(join)
    batch, reports = _native.Batch(request), []
    for before, surface in enumerate(surfaces):
        share = None if progress is None else functools.partial(_share, progress, before, len(surfaces))
        reports += _reports(device.denoise_files(batch, surface.start, surface.stop, keywords, share))
    return reports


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
        self._device = _device(backend, adapter)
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
        result = _solve(self._device, vertices, self._topology, strength, options, progress, keep_normals=False)
        self.report = result.report
        return result.vertices


def compare(vertices: ArrayLike, truth: ArrayLike, faces: ArrayLike) -> Comparison:
    """Measure how far `vertices` are from the `truth`, two (n, 3) arrays that share their `faces`."""
    mesh, true = _arrays.triples("vertices", vertices), _arrays.triples("truth", truth)
    if len(mesh) != len(true):
        raise ValueError(f"the mesh has {len(mesh)} vertices and the truth has {len(true)}")
    flat_mesh, flat_truth = _arrays.flat(mesh, np.float64), _arrays.flat(true, np.float64)
    return _comparison(*_native.compare(flat_mesh, flat_truth, _arrays.indices(faces)))


def compare_files(mesh: _types.Path, truth: _types.Path, *, error_map: _types.Path | None = None) -> Comparison:
    """Do what `planish compare` does. `error_map` names a .png picture or a coloured .ply."""
    compared, messages = _native.compare_files(mesh, truth, error_map)
    _warn(messages, depth=1)
    return _comparison(*compared)


def __getattr__(name: str) -> ModuleType:
    """`planish.dask` is imported only when it is used, as it needs Dask."""
    if name == "dask":
        return importlib.import_module("planish.dask")
    raise AttributeError(f"module 'planish' has no attribute {name!r}")


def _device(backend: str, adapter: int | str | None) -> _native.Device:
    return _cached_device(os.getpid(), backend, None if adapter is None else str(adapter))


@functools.cache
def _cached_device(process: int, backend: str, adapter: str | None) -> _native.Device:
    """Setting up a device takes longer than denoising a small mesh. A forked `process` cannot use its parent's."""
    return _native.Device(backend, adapter)


def _solve(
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
    keywords = _keywords(strength, options)
    positions, normals, (text, messages) = device.denoise(given, faces, keywords, keep_normals, progress)
    _warn(messages, depth=2)
    return Denoised(_arrays.like(original, given, positions), normals.reshape(-1, 3), json.loads(text))


def _keywords(strength: float, options: Mapping[str, Any]) -> dict[str, Any]:
    mask = options.get("mask")
    return {**options, "strength": strength, "mask": None if mask is None else _arrays.weights(mask)}


def _share(progress: _types.Progress, before: int, count: int, fraction: float) -> None:
    progress((before + fraction) / count)


def _reports(told: tuple[str, list[str]]) -> list[dict[str, Any]]:
    text, messages = told
    _warn(messages, depth=2)
    reports: list[dict[str, Any]] = json.loads(text)
    return reports


def _comparison(figures: str, angles: NDArray[np.float64]) -> Comparison:
    return Comparison(**json.loads(figures), face_angles_deg=angles)


def _warn(messages: list[str], depth: int) -> None:
    """`depth` counts this package's frames above this one, so that a warning points at the caller's line."""
    for message in messages:
        warnings.warn(message, RuntimeWarning, stacklevel=depth + 2)
