"""The meshes of other libraries. Each library is used only if the mesh comes from it, so none is a dependency."""

from __future__ import annotations

import copy
import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _solver, _types
from ._types import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

Mesh = TypeVar("Mesh")
# From vertices, triangles and the mesh's arrays by their names, to the new vertices.
Solve: TypeAlias = Callable[[ArrayLike, ArrayLike, Callable[[str], Any]], NDArray[Any]]


def denoise_mesh(
    mesh: Mesh,
    *,
    strength: float = 1.0,
    backend: _types.Backend = "auto",
    adapter: int | str | None = None,
    progress: _types.Progress | None = None,
    **options: Unpack[Options],
) -> Mesh:
    """Return a denoised copy of a trimesh, PyVista, VTK or Open3D mesh, of its type and with all its data.

    Only the vertices and stored normals differ. A `mask` may also be the name of a vertex attribute or a point array.
    The other arguments are those of `denoise`.

    Raises:
        TypeError: It is no surface mesh of those libraries.
    """

    def solve(vertices: ArrayLike, triangles: ArrayLike, named: Callable[[str], Any]) -> NDArray[Any]:
        if isinstance(name := options.get("mask"), str):
            options["mask"] = named(name)
            if options["mask"] is None:
                raise ValueError(f"the mesh has no vertex attribute {name!r} to take as its mask")
        device, faces = _solver.device(backend, adapter), _arrays.indices(triangles)
        return _solver.solve(device, vertices, faces, strength, options, progress, keep_normals=False).vertices

    for kind in type(mesh).__mro__:
        if adapt := _ADAPTERS.get((kind.__module__.partition(".")[0], kind.__name__)):
            return cast(Mesh, adapt(mesh, solve))
    raise TypeError(
        f"a {type(mesh).__name__} is none of trimesh's Trimesh, VTK's or PyVista's PolyData and Open3D's TriangleMesh: "
        "take a scene's meshes one by one, or extract a grid's surface first"
    )


def _trimesh(mesh: Any, solve: Solve) -> Any:
    clean = mesh.copy()
    # Its copy is shallow in places, and older releases leave the attributes out.
    for name in ("vertex_attributes", "face_attributes"):
        getattr(clean, name).update(copy.deepcopy(dict(getattr(mesh, name))))
    clean.vertices = solve(mesh.vertices, mesh.faces, mesh.vertex_attributes.get)
    return clean


def _open3d(mesh: Any, solve: Solve) -> Any:
    if hasattr(mesh, "vertex"):
        return _open3d_tensors(mesh, solve)
    vector = importlib.import_module("open3d").utility.Vector3dVector
    clean, before, triangles = type(mesh)(mesh), np.asarray(mesh.vertices), np.asarray(mesh.triangles)
    after = solve(before, triangles, lambda _: None)
    clean.vertices = vector(after)
    if mesh.has_vertex_normals():
        clean.vertex_normals = vector(_renewed(np.asarray(mesh.vertex_normals), triangles, before, after, triangles))
    if mesh.has_triangle_normals():
        clean.triangle_normals = vector(
            _renewed(np.asarray(mesh.triangle_normals), np.arange(len(triangles)), before, after, triangles)
        )
    return clean


def _open3d_tensors(mesh: Any, solve: Solve) -> Any:
    def array(attributes: Any, name: str) -> Any:
        return attributes[name].cpu().numpy() if name in attributes else None

    tensor, clean = importlib.import_module("open3d").core.Tensor, mesh.clone()
    before, triangles = array(mesh.vertex, "positions"), array(mesh.triangle, "indices")
    if before is None or triangles is None:
        raise ValueError("the mesh has no triangles; a point cloud must be meshed first")
    after = solve(before, triangles, lambda name: array(mesh.vertex, name))
    clean.vertex["positions"] = tensor(after).to(mesh.device)
    for attributes, users in ((clean.vertex, triangles), (clean.triangle, np.arange(len(triangles)))):
        if (stored := array(attributes, "normals")) is not None:
            attributes["normals"] = tensor(_renewed(stored, users, before, after, triangles)).to(mesh.device)
    return clean


def _vtk(mesh: Any, solve: Solve) -> Any:
    support = importlib.import_module("vtkmodules.util.numpy_support")
    if mesh.GetNumberOfPolys() + mesh.GetNumberOfStrips() == 0:
        raise ValueError("the mesh has no triangles; a point cloud must be meshed first")
    clean = mesh.copy(deep=True) if type(mesh).__module__.startswith("pyvista") else type(mesh)()
    clean.DeepCopy(mesh)

    def point_array(name: str) -> Any:
        found = mesh.GetPointData().GetArray(name)
        return None if found is None else support.vtk_to_numpy(found)

    before, (triangles, cells) = support.vtk_to_numpy(mesh.GetPoints().GetData()), _vtk_triangles(mesh, support)
    after = solve(before, triangles, point_array)
    support.vtk_to_numpy(clean.GetPoints().GetData())[:] = after if before.dtype.kind == "f" else np.rint(after)
    clean.GetPoints().Modified()
    for data, users in ((clean.GetPointData(), triangles), (clean.GetCellData(), cells)):
        normals = data.GetArray("Normals") if data.GetNormals() is None else data.GetNormals()
        if normals is not None and normals.GetNumberOfComponents() == 3:
            stored = support.vtk_to_numpy(normals)
            stored[:] = _renewed(stored, users, before, after, triangles)
            normals.Modified()
    return clean


def _vtk_triangles(mesh: Any, support: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """The triangles of its polygons and strips, and the cell that each comes from."""
    bare, first = type(mesh)(), mesh.GetNumberOfVerts() + mesh.GetNumberOfLines()
    bare.SetPoints(mesh.GetPoints())
    bare.SetPolys(mesh.GetPolys())
    bare.SetStrips(mesh.GetStrips())
    numbers = support.numpy_to_vtk(np.arange(first, mesh.GetNumberOfCells(), dtype=np.int64), deep=True)
    bare.GetCellData().SetScalars(numbers)
    cutter = importlib.import_module("vtkmodules.vtkFiltersCore").vtkTriangleFilter()
    cutter.SetInputData(bare)
    cutter.Update()
    cut = cutter.GetOutput()
    corners, cells = cut.GetPolys().GetConnectivityArray(), cut.GetCellData().GetScalars()
    return support.vtk_to_numpy(corners).reshape(-1, 3).copy(), support.vtk_to_numpy(cells).copy()


def _renewed(
    stored: NDArray[Any], users: NDArray[Any], before: NDArray[Any], after: NDArray[Any], triangles: NDArray[Any]
) -> NDArray[Any]:
    """Each normal as the mean of the triangles that use it, on its old side. `users` has each triangle's normals."""
    users = users.reshape(len(triangles), -1)

    def total(values: NDArray[Any]) -> NDArray[Any]:
        return np.bincount(users.ravel(), np.repeat(values, users.shape[1]), len(stored))

    def sums(points: NDArray[Any]) -> NDArray[Any]:
        a, b, c = points[triangles.T].astype(np.float64)
        return np.stack([total(axis) for axis in np.nan_to_num(np.cross(b - a, c - a)).T], axis=1)

    new, has_moved = sums(after), total((before != after).any(axis=1)[triangles].any(axis=1)) > 0
    lengths = np.linalg.norm(new, axis=1) * np.where((sums(before) * stored).sum(axis=1) < 0, -1, 1)
    changes = has_moved & (lengths != 0) & (stored.dtype.kind == "f")
    renewed = stored.copy()
    renewed[changes] = new[changes] / lengths[changes, None]
    return renewed


_ADAPTERS: dict[tuple[str, str], Callable[[Any, Solve], Any]] = {
    ("trimesh", "Trimesh"): _trimesh,
    ("open3d", "TriangleMesh"): _open3d,
    ("vtkmodules", "vtkPolyData"): _vtk,
}
