"""Measures of meshes: against a reference, against what they were, and by themselves."""

import json
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _files, _native, _solver
from ._types import Comparison, Direction, Path


def compare(
    vertices: ArrayLike, truth: ArrayLike, faces: ArrayLike, truth_faces: ArrayLike | None = None
) -> Comparison:
    """Measure how far `vertices` are from the `truth`, two (n, 3) arrays that share their `faces`.

    With `truth_faces` the truth is any other mesh, such as a CAD model, and each face is matched with the nearest.
    """
    mesh, true = _points("vertices", vertices), _points("truth", truth)
    if truth_faces is None and len(mesh) != len(true):
        raise ValueError(f"the mesh has {len(mesh) // 3} vertices and the truth has {len(true) // 3}")
    theirs = None if truth_faces is None else _arrays.indices(truth_faces)
    return _comparison(*_native.compare(mesh, true, _arrays.indices(faces), theirs))


def compare_files(
    mesh: Path,
    truth: Path,
    *,
    error_map: Path | None = None,
    distance_map: Path | None = None,
    nearest: bool = False,
    view: Direction | None = None,
) -> Comparison:
    """Do what `planish compare` does, with its flags as keywords. Saved normals have NaN for their `vertex_error`."""
    compared, messages = _native.compare_files(mesh, truth, nearest, error_map, distance_map, _files.view(view))
    _solver.warn(messages)
    return _comparison(*compared)


def deviations(before: ArrayLike, after: ArrayLike, faces: ArrayLike) -> NDArray[np.float64]:
    """Return how far each vertex has moved, which is positive toward the front of its faces."""
    return _native.deviations(_points("before", before), _points("after", after), _arrays.indices(faces))


def count_crossings(vertices: ArrayLike, faces: ArrayLike) -> int:
    """Return how many faces cut through another, as `planish info --crossings` does."""
    return _native.count_crossings(_points("vertices", vertices), _arrays.indices(faces))


def _points(name: str, values: ArrayLike) -> NDArray[np.float64]:
    return _arrays.flat(_arrays.triples(name, values), np.float64)


def _comparison(text: str, angles: NDArray[np.float64], distances: NDArray[np.float64]) -> Comparison:
    figures = json.loads(text)
    if figures["vertex_error"] is None:
        figures["vertex_error"] = math.nan
    return Comparison(**figures, face_angles_deg=angles, vertex_distances=distances)
