"""`denoise_mesh` on each library's own meshes."""

import subprocess
import sys

import numpy as np
import open3d as o3d
import pymeshlab
import pytest
import pyvista as pv
import trimesh
import vtk
from test_vtk_files import assert_only_denoised, specimen

import planish


@pytest.fixture(scope="module")
def expected(sample):
    return planish.denoise(sample.noisy, sample.faces)


def test_none_is_imported_unasked():
    code = "import planish, sys; assert not {'trimesh', 'vtkmodules', 'pyvista', 'open3d'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_trimesh(sample, expected):
    uv = np.random.default_rng(0).random((len(sample.noisy), 2))
    attributes = {"free": np.zeros(len(uv))}
    mesh = trimesh.Trimesh(
        sample.noisy,
        sample.faces,
        visual=trimesh.visual.TextureVisuals(uv),
        vertex_attributes=attributes,
        metadata={"site": 7},
        process=False,
    )
    rough = mesh.vertex_normals.copy()
    clean = planish.denoise_mesh(mesh)
    assert (
        type(clean) is trimesh.Trimesh and (clean.vertices == expected).all() and (mesh.vertices == sample.noisy).all()
    )
    assert (clean.visual.uv == uv).all() and clean.metadata["site"] == 7 and "free" in clean.vertex_attributes
    assert abs(clean.vertex_normals - rough).mean() > 0.01
    with pytest.warns(RuntimeWarning, match="leave out every vertex") as caught:
        assert (planish.denoise_mesh(mesh, mask="free").vertices == sample.noisy).all()
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="no vertex attribute 'fixed'"):
        planish.denoise_mesh(mesh, mask="fixed")


@pytest.mark.parametrize("kind", [pv.PolyData, vtk.vtkPolyData])
def test_pyvista_and_vtk(kind):
    mesh = kind()
    mesh.DeepCopy(specimen())
    clean = planish.denoise_mesh(mesh)
    assert type(clean) is type(mesh) and pv.wrap(mesh) == specimen()
    assert_only_denoised(specimen(), pv.wrap(clean))
    assert clean.GetBounds()[5] < mesh.GetBounds()[5]


def test_open3d_in_both_forms(sample, expected):
    mesh = o3d.geometry.TriangleMesh(
        o3d.utility.Vector3dVector(np.array(sample.noisy)), o3d.utility.Vector3iVector(np.array(sample.faces))
    )
    mesh.compute_vertex_normals().paint_uniform_color([1, 0.5, 0])
    clean = planish.denoise_mesh(mesh)
    assert type(clean) is type(mesh) and (np.asarray(clean.vertices) == expected).all()
    assert (np.asarray(mesh.vertices) == sample.noisy).all() and (np.asarray(clean.vertex_colors) == [1, 0.5, 0]).all()
    true = trimesh.Trimesh(expected, sample.faces, process=False)
    np.testing.assert_allclose(clean.triangle_normals, true.face_normals, atol=1e-6)
    assert abs(np.asarray(clean.vertex_normals) - true.vertex_normals).mean() < 0.01

    tensors = o3d.t.geometry.TriangleMesh.from_legacy(mesh)
    clean = planish.denoise_mesh(tensors)
    assert type(clean) is type(tensors) and clean.vertex.positions.dtype == tensors.vertex.positions.dtype
    np.testing.assert_allclose(clean.vertex.positions.numpy(), expected, atol=1e-3)
    np.testing.assert_allclose(clean.triangle.normals.numpy(), true.face_normals, atol=0.05)
    assert clean.vertex.colors.allclose(tensors.vertex.colors)


def test_what_is_no_surface_is_refused():
    for other in (np.zeros((3, 3)), trimesh.Scene(), pv.ImageData(), o3d.geometry.PointCloud()):
        with pytest.raises(TypeError, match="is none of"):
            planish.denoise_mesh(other)
    for empty in (
        trimesh.Trimesh(),
        pv.PolyData(np.zeros((3, 3))),
        o3d.geometry.TriangleMesh(),
        o3d.t.geometry.TriangleMesh(),
    ):
        with pytest.raises(ValueError):
            planish.denoise_mesh(empty)


def test_crossings_are_meshlabs():
    def meshlab(vertices):
        meshes = pymeshlab.MeshSet()
        meshes.add_mesh(pymeshlab.Mesh(vertices, ball.faces))
        meshes.compute_selection_by_self_intersections_per_face()
        return meshes.current_mesh().selected_face_number()

    ball = trimesh.creation.icosphere(4)
    crumpled = ball.vertices + np.random.default_rng(0).normal(0, 0.025, ball.vertices.shape)
    assert meshlab(crumpled) > 100 and planish.count_crossings(crumpled, ball.faces) == pytest.approx(
        meshlab(crumpled), rel=0.01
    )
    assert planish.count_crossings(ball.vertices, ball.faces) == meshlab(ball.vertices) == 0
