"""A Blender mesh as arrays, and back."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import DTypeLike, NDArray


def _read(items: Any, field: str, width: int, dtype: DTypeLike) -> NDArray[Any]:
    values = np.empty((len(items), width), dtype)
    items.foreach_get(field, values.ravel())
    return values


def positions(mesh: bpy.types.Mesh) -> NDArray[np.float32]:
    """Those of the basis, if there are shape keys."""
    if mesh.shape_keys:
        return _read(mesh.shape_keys.reference_key.points, "co", 3, np.float32)
    return _read(mesh.attributes["position"].data, "vector", 3, np.float32)


def triangles(mesh: bpy.types.Mesh) -> NDArray[np.int32]:
    """As Blender cuts its polygons for drawing."""
    corners = _read(mesh.attributes[".corner_vert"].data, "value", 1, np.int32).ravel()
    return np.take(corners, _read(mesh.loop_triangles, "loops", 3, np.uint32))


def selection(mesh: bpy.types.Mesh) -> NDArray[np.bool_]:
    selected = mesh.attributes.get(".select_vert")
    return np.zeros(len(mesh.vertices), bool) if selected is None else _read(selected.data, "value", 1, bool).ravel()


def weights(mesh: bpy.types.Mesh, group: int) -> NDArray[np.float32]:
    """Blender has no way to read a vertex group in bulk."""
    found = np.zeros(len(mesh.vertices), np.float32)
    for index, vertex in enumerate(mesh.vertices):
        for member in vertex.groups:
            if member.group == group:
                found[index] = member.weight
    return found


def move(mesh: bpy.types.Mesh, before: NDArray[np.float32], after: NDArray[np.float32]) -> None:
    """Every shape key moves as the basis does, so each still adds what it did."""
    for key in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
        own = _read(key.points, "co", 3, np.float32)
        key.points.foreach_set("co", np.where(own == before, after, own + np.nan_to_num(after - before)).ravel())
    mesh.attributes["position"].data.foreach_set("vector", after.ravel())
    mesh.update()
