"""Removes noise from scanned triangle meshes and keeps their sharp edges.

mesh.vertices = planish.denoise(mesh.vertices, mesh.faces)
"""

from __future__ import annotations

import dataclasses
import functools
import importlib
import json
from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _files, _native, _solver, _types
from ._depth import DepthDenoiser, denoise_depth
from ._frames import FrameDenoiser
from ._measures import compare, compare_files, count_crossings, deviations
from ._meshes import denoise_mesh
from ._native import __version__
from ._types import Comparison, Denoised, Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Comparison",
    "Denoised",
    "DepthDenoiser",
    "FrameDenoiser",
    "Options",
    "__version__",
    "compare",
    "compare_files",
    "count_crossings",
    "denoise",
    "denoise_depth",
    "denoise_file",
    "denoise_files",
    "denoise_mesh",
    "deviations",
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
    result = _solver.solve(
        _solver.device(backend, adapter), vertices, _arrays.indices(faces), strength, options, progress, full_output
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
    view: _types.Direction | None = None,
    save_normals: _types.Path | None = None,
    save_deviation: _types.Path | None = None,
    copy_textures: bool = False,
    total_memory: int | str | None = None,
    scratch: _types.Path | None = None,
    progress: _types.Progress | None = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Do what `planish denoise` does for one file, and return what its `--json` prints.

    A mesh that needs more than `total_memory`, in bytes or as in "2G", goes through the folder `scratch`. The other
    arguments are those of `denoise`. A file that cannot be read or written raises `OSError`, and a malformed one
    `ValueError`.
    """
    request = _files.request([(input, output)], options, copy_textures, total_memory, scratch)
    request = dataclasses.replace(
        request, normals=save_normals, deviation=save_deviation, preview=preview, view=_files.view(view)
    )
    device, keywords = _solver.device(backend, adapter), _solver.keywords(strength, options)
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
    device, keywords, surfaces = (
        _solver.device(backend, adapter),
        _solver.keywords(strength, options),
        request.surfaces(join),
    )
    batch, reports = _native.Batch(request), []
    for before, surface in enumerate(surfaces):
        share = None if progress is None else functools.partial(_share, progress, before, len(surfaces))
        reports += _reports(device.denoise_files(batch, surface.start, surface.stop, keywords, share))
    return reports


def __getattr__(name: str) -> ModuleType:
    """`planish.dask` is imported only when it is used, as it needs Dask."""
    if name == "dask":
        return importlib.import_module("planish.dask")
    raise AttributeError(f"module 'planish' has no attribute {name!r}")


def _share(progress: _types.Progress, before: int, count: int, fraction: float) -> None:
    progress((before + fraction) / count)


def _reports(told: tuple[str, list[str]]) -> list[dict[str, Any]]:
    text, messages = told
    _solver.warn(messages)
    reports: list[dict[str, Any]] = json.loads(text)
    return reports
