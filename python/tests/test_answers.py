"""What moved, regions, the guarantees and other references."""

import numpy as np
import pytest
import trimesh

import planish


def test_the_report_and_the_deviations_tell_the_same_move(sample):
    result = planish.denoise(sample.noisy, sample.faces, full_output=True)
    moves = planish.deviations(sample.noisy, result.vertices, sample.faces)
    np.testing.assert_allclose(abs(moves), np.linalg.norm(result.vertices - sample.noisy, axis=1))
    assert result.report["moved"]["max"] == pytest.approx(abs(moves).max()) and moves.min() < 0 < moves.max()


def test_regions_and_guarantees_are_keywords(sample):
    regions, is_inside = ["box:0,-inf,-inf,inf,inf,inf"], sample.noisy[:, 0] >= 0
    for region, invert in ((regions, False), (regions[0], True)):
        clean = planish.denoise(sample.noisy, sample.faces, region=region, invert_mask=invert, feather=0)
        assert ((clean != sample.noisy).any(axis=1) == (is_inside != invert)).mean() > 0.999
    with pytest.raises(ValueError, match="region.*box:X0"):
        planish.denoise(sample.noisy, sample.faces, region="cube:1")
    clean = planish.denoise(sample.noisy, sample.faces, strength=3, keep_volume=True, avoid_crossings=True)
    before, after = (np.linalg.det(points[sample.faces]).sum() for points in (sample.noisy, clean))
    assert after == pytest.approx(before, rel=1e-3)
    assert planish.count_crossings(clean, sample.faces) <= planish.count_crossings(sample.noisy, sample.faces)


def test_a_reference_may_have_other_faces(tmp_path):
    box = trimesh.creation.box((2, 2, 2))
    scan = box.subdivide().subdivide().apply_scale(1.01)
    found = planish.compare(scan.vertices, box.vertices, scan.faces, box.faces)
    assert found.matched == "nearest" and found.mean_angle_deg < 1e-6
    assert found.vertex_distances.min() == pytest.approx(0.01) and found.distance["max"] == pytest.approx(0.01 * 3**0.5)
    scan.export(tmp_path / "scan.ply"), box.export(tmp_path / "box.stl")
    of_files = planish.compare_files(
        tmp_path / "scan.ply", tmp_path / "box.stl", distance_map=tmp_path / "map.png", view="-z"
    )
    assert of_files.distance == pytest.approx(found.distance, rel=1e-4) and (tmp_path / "map.png").exists()
