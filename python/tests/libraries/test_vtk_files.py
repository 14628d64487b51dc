"""VTK writes a file, planish denoises it, and VTK reads it again; and the other way round."""

import numpy as np
import pytest
import pyvista as pv
import vtk
from vtk.util.numpy_support import vtk_to_numpy

import planish

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def specimen(dtype=np.float32):
    """A noisy sheet of quads, triangles and a strip, with points, lines and every kind of array."""
    rng, side = np.random.default_rng(0), 60
    index = np.arange(side * side).reshape(side, side)
    points = np.c_[np.indices((side, side)).reshape(2, -1).T, rng.normal(0, 0.2, side * side)].astype(dtype)
    quads = np.stack([index[1:-1, :-1], index[2:, :-1], index[2:, 1:], index[1:-1, 1:]], -1).reshape(-1, 4)
    faces = pv.CellArray.from_irregular_cells([quads[0, :3], quads[0, [0, 2, 3]], *quads[1:]])
    mesh = pv.PolyData(points, faces, lines=[3, 5, 6, 7], verts=[1, 9], strips=[2 * side, *index[:2].T.ravel()])
    mesh.point_data["wall shear, 50%"] = rng.random(mesh.n_points)
    mesh.point_data["ids"] = rng.integers(2**60, 2**62, mesh.n_points)
    mesh.point_data["RGB"] = rng.integers(0, 256, (mesh.n_points, 3), np.uint8)
    mesh.point_data.set_vectors(rng.random((mesh.n_points, 3), np.float32), "flow")
    mesh.point_data["flow"].VTKObject.SetComponentName(1, "v")
    mesh.point_data.active_normals = np.tile(np.float32([0, 0, 1]), (mesh.n_points, 1))
    mesh.active_texture_coordinates = np.float32(points[:, :2] / side)
    mesh.point_data.active_scalars_name = "RGB"
    mesh.cell_data["label"] = np.arange(mesh.n_cells, dtype=np.int16)
    mesh.cell_data.active_normals = np.tile(np.float32([0, 0, -1]), (mesh.n_cells, 1))
    mesh.field_data["patient"] = ["a b", "", "long " * 30]
    mesh.field_data["time"] = [0.25]
    # Its range is now in the array's metadata.
    mesh.GetPoints().GetData().GetRange(-1)
    return mesh


def write_xml(mesh, path, mode="Appended", raw=False, compressor="None", header=32, order="LittleEndian", pieces=1):
    writer = vtk.vtkXMLPolyDataWriter()
    for setting in (
        f"DataModeTo{mode}",
        f"CompressorTypeTo{compressor}",
        f"HeaderTypeToUInt{header}",
        f"ByteOrderTo{order}",
    ):
        getattr(writer, f"Set{setting}")()
    writer.SetEncodeAppendedData(not raw)
    writer.SetNumberOfPieces(pieces)
    source = vtk.vtkExtractPolyDataPiece(create_ghost_cells=False) if pieces > 1 else vtk.vtkPassThrough()
    source.SetInputData(mesh)
    writer.SetInputConnection(source.GetOutputPort())
    writer.SetFileName(str(path))
    assert writer.Write()


def write_legacy(mesh, path, binary, version):
    writer = vtk.vtkPolyDataWriter(file_name=str(path), file_version=version, file_type=1 + binary)
    writer.SetInputData(mesh)
    assert writer.Write()


def read(path):
    reader = vtk.vtkXMLPolyDataReader() if path.suffix == ".vtp" else vtk.vtkPolyDataReader()
    complaints = []
    for event in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(event, lambda *_: complaints.append(path))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints
    return pv.wrap(reader.GetOutput())


def assert_only_denoised(before, after, tolerance=0):
    assert after.points[:, 2].std() < 0.3 * before.points[:, 2].std()
    for cells in ("verts", "lines", "faces", "strips"):
        np.testing.assert_array_equal(getattr(after, cells), getattr(before, cells))
    for owner in ("point_data", "cell_data", "field_data"):
        old, new = getattr(before, owner), getattr(after, owner)
        assert set(new.keys()) == set(old.keys())
        for name in set(old.keys()) - {"Normals"}:
            assert new[name].dtype == old[name].dtype
            if tolerance and old[name].dtype.kind == "f":
                np.testing.assert_allclose(new[name], old[name], rtol=tolerance)
            else:
                np.testing.assert_array_equal(new[name], old[name])
    for role in ("GetScalars", "GetVectors", "GetTCoords", "GetNormals"):
        assert getattr(after.GetPointData(), role)().GetName() == getattr(before.GetPointData(), role)().GetName()
    # Each keeps its side, and follows the surface.
    normals, of_cells = after.point_data["Normals"], after.cell_data["Normals"]
    assert normals[:, 2].min() > 0.9 and of_cells[:, 2].max() < -0.9
    assert (normals[:, 0] != 0).mean() > 0.9 and (of_cells[:, 0] != 0).mean() > 0.9


XML = [
    {"mode": "Ascii"},
    {"mode": "Binary"},
    {"mode": "Binary", "compressor": "ZLib", "header": 64},
    {},
    {"raw": True, "order": "BigEndian"},
    {"raw": True, "pieces": 3, "compressor": "ZLib"},
    *({"compressor": compressor, "raw": raw} for compressor in ("ZLib", "LZ4", "LZMA") for raw in (False, True)),
]
FORMS = [("vtp", write_xml, form) for form in XML] + [
    ("vtk", write_legacy, {"binary": binary, "version": version}) for binary in (False, True) for version in (42, 51)
]
every_form = pytest.mark.parametrize(("extension", "write", "form"), FORMS, ids=[str(form[2]) for form in FORMS])


@every_form
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_only_points_and_normals_change(tmp_path, extension, write, form, dtype):
    scan, clean = tmp_path / f"scan.{extension}", tmp_path / f"clean.{extension}"
    write(specimen(dtype), scan, **form)
    planish.denoise_file(scan, clean, strength=0)
    assert clean.read_bytes() == scan.read_bytes()
    assert planish.denoise_file(scan, clean)["triangles"] == 2 * 59 * 59
    assert_only_denoised(read(scan), read(clean))
    assert read(clean).points.dtype == read(scan).points.dtype


@every_form
def test_vtks_two_formats_convert_whole(tmp_path, extension, write, form):
    scan, clean = tmp_path / f"scan.{extension}", tmp_path / ("clean.vtk" if extension == "vtp" else "clean.vtp")
    write(specimen(), scan, **form)
    if "pieces" in form:
        with pytest.warns(RuntimeWarning, match="dropped.*the point array `flow`"):
            planish.denoise_file(scan, clean)
    else:
        planish.denoise_file(scan, clean)
        assert_only_denoised(read(scan), read(clean), tolerance=1e-6)


@pytest.mark.parametrize("extension", ["vtp", "vtk"])
def test_other_formats_convert_with_their_colours_and_slicers_axes(tmp_path, extension):
    text = "# SPACE=RAS\nv 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 1 1 0 0 0 1\nv 0 1 0.5 1 1 1\nf 1 2 3 4\n"
    (tmp_path / "quad.obj").write_text(text)
    planish.denoise_file(tmp_path / "quad.obj", tmp_path / f"quad.{extension}", strength=0)
    mesh = read(tmp_path / f"quad.{extension}")
    assert mesh.faces.tolist() == [4, 0, 1, 2, 3] and mesh.points[3].tolist() == [0, 1, 0.5]
    assert vtk_to_numpy(mesh.GetPointData().GetScalars())[2].tolist() == [0, 0, 255]
    assert extension == "vtk" or mesh.field_data["SPACE"].tolist() == ["RAS"]
    planish.denoise_file(tmp_path / f"quad.{extension}", tmp_path / "back.obj", strength=0)
    back = (tmp_path / "back.obj").read_text()
    assert back.startswith("# SPACE=RAS\n") and back.endswith(text[text.index("v 0 0") :])


def test_a_point_array_is_a_mask_and_the_deviation_is_the_active_scalar(tmp_path):
    mesh = specimen()
    mesh.point_data["free"] = np.uint8(mesh.points[:, 0] > 30)
    write_xml(mesh, tmp_path / "scan.vtp")
    planish.denoise_file(
        tmp_path / "scan.vtp", tmp_path / "clean.vtp", mask="free", save_deviation=tmp_path / "moved.vtp"
    )
    moves, shown = read(tmp_path / "clean.vtp").points - mesh.points, read(tmp_path / "moved.vtp")
    assert (moves.any(axis=1) == mesh.point_data["free"]).all()
    assert shown.GetPointData().GetScalars().GetName() == "deviation"
    np.testing.assert_allclose(abs(shown["deviation"]), np.linalg.norm(moves, axis=1), atol=1e-5)
    assert np.corrcoef(shown["deviation"], moves[:, 2])[0, 1] > 0.95


def test_a_volume_is_refused_with_the_way_out(tmp_path):
    for name in ("grid.vtk", "grid.vtu"):
        pv.Sphere().cast_to_unstructured_grid().save(tmp_path / name)
        with pytest.raises(ValueError, match="extract its surface"):
            planish.denoise_file(tmp_path / name, tmp_path / "clean.vtp")
