import re
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import trimesh

import planish


def test_a_file_is_denoised_with_its_normals_and_pictures(sample, tmp_path):
    clean, normals, preview, errors = (tmp_path / name for name in ("clean.ply", "normals.txt", "a.png", "b.png"))
    report = planish.denoise_file(str(sample.noisy_path), clean, save_normals=normals, preview=preview)
    assert report["triangles"] == len(sample.faces) == len(np.loadtxt(normals))

    from_files = planish.compare_files(clean, sample.truth_path, error_map=errors)
    from_arrays = planish.compare(planish.denoise(sample.noisy, sample.faces), sample.truth, sample.faces)
    assert from_files.mean_angle_deg == pytest.approx(from_arrays.mean_angle_deg, abs=0.001)
    assert from_files.vertex_error == pytest.approx(from_arrays.vertex_error, abs=0.0001)
    assert preview.read_bytes()[:4] == errors.read_bytes()[:4] == b"\x89PNG"


def test_a_mask_is_an_array_or_a_file(sample, tmp_path):
    free = sample.noisy[:, 0] > 0
    np.savetxt(tmp_path / "mask.txt", free)
    for mask in (free, tmp_path / "mask.txt"):
        planish.denoise_file(sample.noisy_path, tmp_path / "clean.ply", mask=mask)
        moved = (trimesh.load_mesh(tmp_path / "clean.ply", process=False).vertices != sample.noisy).any(1)
        assert not moved[~free].any() and moved[free].mean() > 0.9


def test_file_errors_name_the_file(sample, tmp_path):
    (tmp_path / "cut.ply").write_bytes(sample.noisy_path.read_bytes()[:1000])
    with pytest.raises(ValueError, match="cut.ply"):
        planish.denoise_file(tmp_path / "cut.ply", tmp_path / "clean.ply")
    with pytest.raises(FileNotFoundError, match="missing.ply"):
        planish.denoise_file(tmp_path / "missing.ply", tmp_path / "clean.ply")
    assert not (tmp_path / "clean.ply").exists()


def test_what_a_conversion_drops_is_a_warning(tmp_path):
    (tmp_path / "in.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n")
    with pytest.warns(RuntimeWarning, match="dropped") as caught:
        planish.denoise_file(tmp_path / "in.obj", tmp_path / "out.stl")
    assert caught[0].filename == __file__


def test_warnings_name_keywords_and_the_report_keeps_the_command_s_lines(tmp_path):
    (tmp_path / "flat.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    with pytest.warns(RuntimeWarning, match="with noise_width= or"):
        report = planish.denoise_file(tmp_path / "flat.obj", tmp_path / "out.obj")
    assert "--noise-width" in report["warnings"][0]
    with pytest.raises(ValueError, match="total_memory= must be at least"):
        planish.denoise_file(tmp_path / "flat.obj", tmp_path / "out.obj", total_memory="1M")


def test_another_library_reads_a_denoised_glb_as_it_wrote_it(sample: SimpleNamespace, tmp_path: Path) -> None:
    pose = trimesh.transformations.compose_matrix(scale=(2, 1, 3), angles=(0.3, 0.5, 0.7), translate=(9, 8, 7))
    whole = trimesh.Trimesh(sample.noisy, sample.faces, process=False)
    parts = whole.submesh(np.array_split(np.arange(len(sample.faces)), 2), repair=False)
    scene = trimesh.Scene()
    scene.add_geometry(parts[0], geom_name="still")
    scene.add_geometry(parts[1].apply_transform(np.linalg.inv(pose)), geom_name="posed", transform=pose)
    scene.export(tmp_path / "noisy.glb")

    report = planish.denoise_file(tmp_path / "noisy.glb", tmp_path / "clean.glb")
    assert report["findings"]["boundary_edges"] == 0
    clean = {part.metadata["name"]: part for part in trimesh.load_scene(tmp_path / "clean.glb").dump()}
    corners = np.concatenate([clean["still"].triangles, clean["posed"].triangles])
    gaps = np.linalg.norm(corners - planish.denoise(sample.noisy, sample.faces)[sample.faces], axis=2)
    assert np.sqrt(np.mean(gaps**2)) < 0.002 * report["mean_edge_length"]


def test_textures_are_copied_on_request(tmp_path: Path) -> None:
    (tmp_path / "out").mkdir()
    (tmp_path / "in.obj").write_text("mtllib in.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    (tmp_path / "in.mtl").write_text("newmtl a\n")
    planish.denoise_file(tmp_path / "in.obj", tmp_path / "out" / "clean.obj", strength=0, copy_textures=True)
    assert (tmp_path / "out" / "in.mtl").read_text() == "newmtl a\n"


def test_the_examples_in_the_manual_run(sample, tmp_path, monkeypatch):
    assets = sample.noisy_path.parent
    shutil.copytree(assets, tmp_path / "assets")
    monkeypatch.chdir(tmp_path)
    manual = (assets.parent / "docs" / "python.md").read_text(encoding="utf-8")
    Path("manual.py").write_text("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)))
    names = runpy.run_path("manual.py")
    assert names["errors"].flipped_faces == 0 and names["clean"].shape == sample.noisy.shape
