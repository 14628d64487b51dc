//! What the default method must not do.

use crate::shapes::Point;
use crate::specimens::*;
use crate::*;

#[test]
fn a_clean_mesh_stays() {
    for (name, clean) in [("machined", machined()), ("ribbed", ribbed()), ("pipe", pipe())] {
        assert_below(denoise(&clean).angle_to(&clean), 0.2, name);
    }
}

#[test]
fn a_drawing_with_a_groove_keeps_every_bit() {
    // As exported: fine around the axis, and one long face from each corner of the profile to the next.
    let profile = [[4.0, 0.0], [9.0, 0.0], [9.5, 6.0], [7.0, 6.0], [7.0, 6.8], [9.5, 6.8], [9.0, 13.0], [4.0, 13.0]];
    let drawing = Shape::grid(500, profile.len(), [true; 2], |column, row| {
        let (sine, cosine) = (std::f64::consts::TAU * column as f64 / 500.0).sin_cos();
        Point::new(profile[row][0] * cosine, profile[row][0] * sine, profile[row][1])
    });
    for (result, _) in on_both(&drawing, |_| {}) {
        assert!(result.positions == drawing.positions);
    }
}

/// Each triangle in four, in its own plane. The solver welds the copies of a vertex.
fn subdivided(shape: &Shape) -> Shape {
    let mut finer = Shape::default();
    for face in shape.faces() {
        let [a, b, c] = face.map(|vertex| shape.point(vertex as usize));
        let ids = [a, b, c, (b + c) / 2.0, (c + a) / 2.0, (a + b) / 2.0].map(|point| finer.add_vertex(point));
        finer.triangles.extend([0, 5, 4, 1, 3, 5, 2, 4, 3, 3, 4, 5].map(|corner| ids[corner]));
    }
    finer
}

#[test]
fn a_subdivided_solid_is_not_taken_for_voxels() {
    let solid =
        |corners: &[[f64; 3]], triangles: &[u32]| Shape { positions: corners.concat(), triangles: triangles.to_vec() };
    let cube = solid(
        &[0, 1, 2, 3, 4, 5, 6, 7].map(|corner| [1, 2, 4].map(|bit| f64::from(corner & bit != 0))),
        &[0, 2, 3, 0, 3, 1, 4, 5, 7, 4, 7, 6, 0, 1, 5, 0, 5, 4, 2, 6, 7, 2, 7, 3, 0, 4, 6, 0, 6, 2, 1, 3, 7, 1, 7, 5],
    );
    let tetrahedron =
        solid(&[[0.0; 3], [1.0, 1.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]], &[0, 1, 2, 0, 3, 1, 0, 2, 3, 1, 3, 2]);
    let brick = cube.map(|point| Point::new(2.0 * point.x, point.y, point.z));
    for (name, mut clean) in [("cube", cube), ("brick", brick), ("tetrahedron", tetrahedron)] {
        for level in 1..=4 {
            clean = subdivided(&clean);
            assert!(denoise(&clean).positions == clean.positions, "{name} {level}");
        }
    }
}

#[test]
fn a_scrap_that_is_all_border_keeps_every_bit() {
    let strip = Shape::grid(12, 2, [false; 2], |column, row| Point::new(column as f64, row as f64, 0.0));
    let strip = along_normals(&strip, 0.2);
    for (result, _) in on_both(&strip, |_| {}) {
        assert!(result.positions == strip.positions);
    }
}

#[test]
fn a_long_base_under_a_scan_stays() {
    let scan = Shape::roof(60, 0.2);
    let rim = |i: usize| i == 0 || i == 59;
    let mut based = scan.clone();
    for vertex in (0..3600).filter(|vertex| rim(vertex % 60) || rim(vertex / 60)) {
        based.positions[3 * vertex + 2] = -50.0;
    }
    for (result, _) in on_both(&based, |_| {}) {
        assert_below(result.distances(&based).into_iter().fold(0.0, f64::max), 2.5, "farthest");
    }
}

#[test]
fn the_tip_of_a_cone_is_no_spike() {
    let cone = crate::scans::heights(crate::scans::hill, 41, |p| -1.2 * p.xy().norm());
    assert_below(denoise(&cone).distances(&cone)[41 * 20 + 20], 0.1, "tip");
}

#[test]
fn the_volume_stays() {
    for truth in [machined(), carved()] {
        let noisy = along_normals(&truth, 0.3);
        assert_below((denoise(&noisy).volume() / noisy.volume() - 1.0).abs(), 0.0033, "volume");
    }
}

#[test]
fn a_fine_part_does_as_well_beside_a_coarse_or_noisier_one() {
    for (truth, other) in [(machined(), carved()), (carved(), machined())] {
        let noisy = along_normals(&truth, 0.1);
        let alone = denoise(&noisy).angle_to(&truth);
        for (scale, sigma) in [(10.0, 0.1), (1.0, 0.5), (10.0, 0.0)] {
            let mut both = noisy.clone();
            both.append(&along_normals(&other, sigma).map(|point| scale * point + Point::new(0.0, 0.0, 200.0)));
            assert_below(truth.angle_to(&denoise(&both)) / alone, 1.05, ("beside", scale, sigma));
        }
    }
}

#[test]
fn a_quiet_half_does_as_well_joined_to_a_noisy_half() {
    let truth = carved();
    let (quiet, mut mixed) = (along_normals(&truth, 0.05), along_normals(&truth, 0.4));
    for vertex in (0..truth.vertex_count()).filter(|&vertex| truth.point(vertex).x > 0.0) {
        mixed.positions[3 * vertex..][..3].copy_from_slice(quiet.point(vertex).as_slice());
    }
    let mut half = truth.clone();
    half.triangles =
        truth.faces().iter().filter(|face| truth.point(face[0] as usize).x > 0.0).flatten().copied().collect();
    assert_below(half.angle_to(&denoise(&mixed)) / half.angle_to(&denoise(&quiet)), 1.2, "joined");
}

#[test]
fn vertices_do_not_slide() {
    for truth in [machined(), carved()] {
        let noisy = along_normals(&truth, 0.2);
        let result = denoise(&noisy);
        let slides = vertex_normals(&truth).into_iter().enumerate();
        let squares: f64 = slides.map(|(i, n)| (result.point(i) - noisy.point(i)).cross(&n).norm_squared()).sum();
        assert_below((squares / truth.vertex_count() as f64).sqrt(), 0.032, "slide");
    }
}

#[test]
fn long_thin_triangles_stay_long_and_thin() {
    let (truth, noisy) = (pipe(), along_normals(&pipe(), 0.02));
    let result = denoise(&noisy);
    let growth = truth.faces().iter().map(|&face| result.area_vector(face).norm() / truth.area_vector(face).norm());
    assert_below(growth.map(|ratio| (ratio - 1.0).abs()).sum::<f64>() / truth.faces().len() as f64, 0.05, "area");
    assert_below(result.angle_to(&truth), 0.25 * noisy.angle_to(&truth), "angle");
}

#[test]
fn strength_acts_smoothly_and_in_one_direction() {
    for truth in [machined(), carved()] {
        let noisy = along_normals(&truth, 0.2);
        let strengths = [0.0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0, 4.0];
        let moved =
            strengths.map(|strength| denoise_with(&noisy, |options| options.strength = strength).rms_to(&noisy));
        println!("{moved:.4?}");
        for pair in moved.windows(2) {
            assert!(pair[1] > pair[0] && pair[1] < (pair[0] + 0.045).max(1.4 * pair[0]), "{moved:?}");
        }
    }
}

#[test]
fn a_part_does_not_notice_another() {
    let noisy = along_normals(&carved(), 0.1);
    let (alone, steps) = (denoise(&noisy), crate::scans::voxels(crate::scans::pebble, [1.0; 3]));
    for other in [steps.map(|point| 3.0 * point), along_normals(&machined(), 0.5)] {
        let mut both = noisy.clone();
        both.append(&other.map(|point| point + Point::new(0.0, 0.0, 300.0)));
        let beside = noisy.with_positions(&denoise(&both).positions[..noisy.positions.len()]);
        assert_below(beside.rms_to(&alone), 0.002, "beside");
    }
}
