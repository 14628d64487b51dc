"""The zip, installed in Blender and run as its users run it."""

import os
import re

import bpy
import numpy as np
import pytest

SIDE = 41


@pytest.fixture(scope="session", autouse=True)
def installed():
    bpy.ops.extensions.package_install_files(
        filepath=os.environ["PLANISH_EXTENSION"], repo="user_default", enable_on_install=True
    )


@pytest.fixture(autouse=True)
def empty_scene():
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.batch_remove(bpy.data.objects)


def read(items, field="co", width=3):
    values = np.empty((len(items), width), np.float32)
    items.foreach_get(field, values.ravel())
    return values


def points():
    return read(bpy.context.object.data.vertices)


def place(values):
    bpy.context.object.data.vertices.foreach_set("co", np.float32(values).ravel())
    bpy.context.object.data.update()
    return points()


def noisy_grid():
    """Quads with edges of 1, and UVs."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=SIDE - 1, y_subdivisions=SIDE - 1, size=SIDE - 1)
    return place(points() + np.random.default_rng(0).normal(0, 0.2, (SIDE**2, 1)) * [0, 0, 1])


def denoise(*arguments, **properties):
    assert bpy.ops.object.planish_denoise(*arguments, **properties) == {"FINISHED"}


def test_the_library_is_the_zips_and_both_menus_have_the_operator():
    import planish

    assert planish.__file__.startswith(os.environ["BLENDER_USER_RESOURCES"])
    for menu in (bpy.types.VIEW3D_MT_object, bpy.types.VIEW3D_MT_edit_mesh):
        assert [draw.__name__ for draw in menu.draw._draw_funcs].count("draw_entry") == 1


def test_it_keeps_quads_uvs_colours_and_shape_keys_and_reports_the_move(capfd):
    before, mesh = noisy_grid(), bpy.context.object.data
    colours = np.random.default_rng(1).random((SIDE**2, 4), np.float32)
    mesh.color_attributes.new("paint", "FLOAT_COLOR", "POINT").data.foreach_set("color", colours.ravel())
    uvs = read(mesh.uv_layers[0].uv, "vector", 2)
    basis, raised = (bpy.context.object.shape_key_add(name=name) for name in ("Basis", "Raised"))
    lift = before[:, :1] * np.float32([0, 0, 0.1])
    raised.data.foreach_set("co", (before + lift).ravel())
    denoise()

    assert points()[:, 2].std() < 0.25 * before[:, 2].std()
    assert {len(polygon.vertices) for polygon in mesh.polygons} == {4}
    assert (read(mesh.uv_layers[0].uv, "vector", 2) == uvs).all()
    assert (read(mesh.color_attributes["paint"].data, "color", 4) == colours).all()
    assert (read(basis.data) == points()).all()
    np.testing.assert_allclose(read(raised.data) - points(), lift, atol=1e-5)
    farthest = re.search(r"Grid.*: moved ([\d.]+) cm at most", capfd.readouterr().out)
    assert float(farthest[1]) == pytest.approx(100 * np.linalg.norm(points() - before, axis=1).max(), rel=0.02)


def test_in_edit_mode_only_the_selection_moves():
    before, mesh = noisy_grid(), bpy.context.object.data
    is_selected = before[:, 0] > 0
    for items in (mesh.polygons, mesh.edges):
        items.foreach_set("select", np.zeros(len(items), bool))
    mesh.vertices.foreach_set("select", is_selected)
    bpy.ops.object.mode_set(mode="EDIT")
    denoise()
    assert bpy.context.mode == "EDIT_MESH" and mesh.total_vert_sel == is_selected.sum()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert (points()[~is_selected] == before[~is_selected]).all()
    assert points()[before[:, 0] > 8, 2].std() < 0.06


@pytest.mark.parametrize("invert", [False, True])
def test_a_vertex_group_is_the_mask(invert):
    before = noisy_grid()
    is_member = before[:, 1] > 0
    bpy.context.object.vertex_groups.new(name="other").add(range(SIDE**2), 1, "REPLACE")
    bpy.context.object.vertex_groups.new(name="half").add(np.flatnonzero(is_member).tolist(), 1, "REPLACE")
    denoise(vertex_group="half", invert_group=invert, fade=False)
    assert ((points() != before).any(axis=1) == (is_member != invert)).all()


@pytest.mark.parametrize("scale", [(8, 8, 8), (2, 1, 4)])
def test_the_result_is_that_of_the_object_as_it_is_seen(scale):
    before = noisy_grid()
    denoise(noise_width=12)
    expected = points()
    place(before / scale)
    bpy.context.object.scale = scale
    bpy.context.view_layer.update()
    denoise(noise_width=12)
    np.testing.assert_allclose(points() * scale, expected, atol=1e-3)


def test_the_boundary_and_the_guarantees_apply():
    import planish

    before = noisy_grid()
    denoise(boundary="fixed")
    is_border = abs(before[:, :2]).max(axis=1) > SIDE / 2 - 1
    assert (points()[is_border] == before[is_border]).all()

    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4)
    before = place(points() * np.random.default_rng(0).normal(1, 0.06, (len(points()), 1)))
    faces = np.array([polygon.vertices for polygon in bpy.context.object.data.polygons])
    volume = np.linalg.det(before[faces]).sum()
    denoise(strength=3)
    assert np.linalg.det(points()[faces]).sum() != pytest.approx(volume, rel=1e-3)
    place(before)
    denoise(strength=3, keep_volume=True, avoid_crossings=True)
    assert np.linalg.det(points()[faces]).sum() == pytest.approx(volume, rel=1e-3)
    assert planish.count_crossings(points(), faces) == 0


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_it_is_one_undo_step(mode):
    def shown():
        bpy.context.object.update_from_editmode()
        return points()

    before = noisy_grid()
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.ed.undo_push(message="Scan")
    denoise("EXEC_DEFAULT", True)
    after = shown()
    bpy.ops.ed.undo()
    assert (shown() == before).all() and (after != before).any() and bpy.context.object.mode == mode
    bpy.ops.ed.redo()
    assert (shown() == after).all()


def test_faults_are_reports_and_change_nothing():
    def refused(words, **properties):
        with pytest.raises(RuntimeError, match=words) as error:
            denoise(**properties)
        assert "Traceback" not in str(error.value)

    refused("Select a mesh")
    before, grid = noisy_grid(), bpy.context.object
    refused('no vertex group "missing"', vertex_group="missing")
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    refused("Select the vertices")
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.mesh.primitive_circle_add()
    grid.select_set(True)
    refused("Circle: it has no faces")
    assert (read(grid.data.vertices) == before).all()
    bpy.data.objects.remove(bpy.context.object)
    grid.scale.z = 0
    bpy.context.view_layer.update()
    refused("its scale is 0")
