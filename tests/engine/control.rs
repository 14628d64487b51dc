//! Options, errors and progress.

use std::ops::ControlFlow;

use planish::{Boundary, Error, Topology};

use crate::shapes::{Point, Shape};
use crate::*;

fn roof() -> Shape {
    Shape::roof(40, 0.2)
}

#[test]
fn every_method_removes_most_of_the_noise() {
    let (truth, noisy) = (Shape::ring(8000, 0.0), Shape::ring(8000, 0.2));
    for method in METHODS {
        let (result, report) = run(&CPU, &noisy, &options(|o| o.method = method));
        assert_below(result.angle_to(&truth), 0.3 * noisy.angle_to(&truth), method);
        assert_eq!(report.parameters.method, method);
    }
}

#[test]
fn strength_zero_changes_no_bit() {
    let shape = roof().map(|p| -p);
    for denoiser in both() {
        let result = run(denoiser, &shape, &options(|o| (o.strength, o.alpha) = (0.0, Some(1.0)))).0;
        assert_eq!(bits(&result.positions), bits(&shape.positions));
    }
}

#[test]
fn the_mask_scales_each_displacement() {
    let mask: Vec<f32> = (0..1600).map(|vertex| [0.0, 0.25, 1.0][vertex % 3]).collect();
    for (denoiser, tile_faces) in both().into_iter().flat_map(|denoiser| [(denoiser, None), (denoiser, Some(1000))]) {
        let free = run(denoiser, &roof(), &options(|o| o.tile_faces = tile_faces)).0.distances(&roof());
        let masked = run(
            denoiser,
            &roof(),
            &options(|o| (o.mask, o.feather, o.tile_faces) = (Some(mask.clone()), Some(0.0), tile_faces)),
        )
        .0;
        for ((moved, free), &weight) in masked.distances(&roof()).into_iter().zip(free).zip(&mask) {
            assert_below((moved - f64::from(weight) * free).abs(), if weight == 0.0 { 0.0 } else { 1e-4 }, weight);
        }
    }
}

#[test]
fn a_masked_vertex_holds_those_that_coincide_with_it() {
    let mut shape = roof();
    let twin = shape.add_vertex(shape.point(500));
    *shape.triangles.iter_mut().find(|vertex| **vertex == 500).unwrap() = twin;
    let mask = (0..=twin).map(|vertex| f32::from(vertex != twin)).collect();
    let moved = run(&CPU, &shape, &options(|o| o.mask = Some(mask))).0.distances(&shape);
    assert!(moved[500] == 0.0 && moved[twin as usize] == 0.0 && moved[501] > 0.0);
}

#[test]
fn the_cap_holds_even_where_single_precision_is_coarse() {
    for (denoiser, offset) in both().into_iter().flat_map(|denoiser| [(denoiser, 0.0), (denoiser, 2e5)]) {
        let positions = roof().map(|p| 7.0 * p + Point::repeat(offset)).single();
        let result =
            denoiser.denoise(&positions, &roof().triangles, &options(|o| o.max_displacement = Some(0.3))).unwrap();
        let moved = roof().with_positions(&result.positions).distances(&roof().with_positions(&positions));
        let farthest = moved.into_iter().fold(0.0, f64::max);
        assert!((0.29..=0.3).contains(&farthest), "{farthest}");
    }
}

#[test]
fn a_fixed_boundary_stays_and_tile_borders_do_not() {
    for (denoiser, tile_faces) in both().into_iter().flat_map(|denoiser| [(denoiser, None), (denoiser, Some(500))]) {
        let result = run(denoiser, &roof(), &options(|o| (o.boundary, o.tile_faces) = (Boundary::Fixed, tile_faces))).0;
        for (vertex, moved) in result.distances(&roof()).into_iter().enumerate() {
            let on_border = [vertex % 40, vertex / 40].iter().any(|i| i % 39 == 0);
            assert_eq!(moved == 0.0, on_border, "{vertex}");
        }
    }
}

#[test]
fn a_fixed_boundary_holds_a_triangle_that_hangs_by_one_vertex() {
    let mut shape = roof();
    let [near, far] = [-0.5, 0.5].map(|y| shape.add_vertex(shape.point(500) + Point::new(0.0, y, 1.0)));
    shape.triangles.extend([500, near, far]);
    for (denoiser, method) in both().into_iter().flat_map(|denoiser| METHODS.map(|method| (denoiser, method))) {
        let result = run(denoiser, &shape, &options(|o| (o.boundary, o.method) = (Boundary::Fixed, method))).0;
        let moved = result.distances(&shape);
        assert_eq!([500, near, far].map(|vertex| moved[vertex as usize]), [0.0; 3], "{method:?}");
        assert!(moved[501] > 0.0);
    }
}

#[test]
fn zero_vertex_iterations_make_no_sweep() {
    for method in METHODS {
        let runs = [0, 1, 2]
            .map(|sweeps| run(&GPU, &roof(), &options(|o| (o.method, o.vertex_iterations) = (method, Some(sweeps)))));
        let [none, one, two] = runs.each_ref().map(|(_, report)| report.gpu.unwrap().dispatches);
        assert!(none < one && one - none == two - one, "{method:?}: {none}, {one}, {two}");
        assert!(runs[0].0.positions == roof().positions, "{method:?}");
    }
}

#[test]
fn overrides_are_used_and_reported() {
    let options = options(|o| {
        (o.method, o.alpha, o.rho2, o.iterations, o.cg_steps) =
            (Method::SemiSparse, Some(0.4), Some(0.05), Some(7), Some(2));
    });
    for denoiser in both() {
        let Report { parameters: used, iterations, .. } = run(denoiser, &roof(), &options).1;
        assert_eq!((used.alpha, used.rho2, used.cg_steps, iterations), (0.4, 0.05, 2, 7));
        assert!(used.beta > 0.0 && used.lambda == 1.0);
    }
}

#[test]
fn the_stopping_rule_gives_what_that_many_iterations_give() {
    for denoiser in both() {
        let mut options = options(|o| (o.method, o.tolerance) = (Method::SemiSparse, Some(1e-4)));
        let (stopped, report) = run(denoiser, &roof(), &options);
        assert!((2..report.parameters.iterations).contains(&report.iterations), "{}", report.iterations);
        (options.tolerance, options.iterations) = (Some(0.0), Some(report.iterations));
        assert_eq!(run(denoiser, &roof(), &options).0.positions, stopped.positions);
    }
}

#[test]
fn extreme_options_give_finite_results() {
    let extremes: [fn(&mut Options); 9] = [
        |o| (o.noise, o.noise_width) = (Some(1e300), Some(1e300)),
        |o| (o.noise, o.noise_width, o.along) = (Some(1e-300), Some(0.0), Some([1e-300, 0.0, 0.0])),
        |o| o.toward = Some([f64::MAX, f64::MIN, 0.0]),
        |o| o.strength = 1e3,
        |o| (o.iterations, o.vertex_iterations) = (Some(0), Some(0)),
        |o| (o.lambda, o.rho1, o.rho2) = (Some(1e-6), Some(1e6), Some(1e6)),
        |o| (o.lambda, o.alpha, o.beta, o.rho1, o.rho2) = (Some(1e6), Some(1e6), Some(1e6), Some(1e-6), Some(1e-6)),
        |o| (o.sigma_e, o.sigma_l, o.cg_steps, o.iterations) = (Some(1e-6), Some(1e-6), Some(200), Some(2)),
        |o| (o.max_displacement, o.tolerance) = (Some(f64::INFINITY), Some(1e6)),
    ];
    for (method, (number, extreme)) in
        METHODS.into_iter().flat_map(|method| extremes.iter().enumerate().map(move |e| (method, e)))
    {
        let mut options = options(extreme);
        (options.method, options.keep_normals) = (method, true);
        let result = CPU.denoise(&roof().single(), &roof().triangles, &options).unwrap();
        assert!(result.positions.iter().chain(&result.normals.unwrap()).all(|x| x.abs() < 1e3), "{method:?} {number}");
    }
}

#[test]
fn bad_input_gets_a_typed_error() {
    let Shape { positions, triangles } = roof();
    let fails = |positions: &[f64], triangles: &[u32], options: &Options| {
        CPU.denoise(positions, triangles, options).unwrap_err()
    };
    let default = &Options::default();
    assert_eq!(fails(&positions[1..], &triangles, default), Error::NotTriples { array: "positions", length: 4799 });
    assert_eq!(fails(&positions, &[0, 1], default), Error::NotTriples { array: "triangles", length: 2 });
    assert_eq!(fails(&positions, &[], default), Error::NoTriangles);
    let beyond = Error::IndexOutOfRange { triangle: 1, index: 1600, vertices: 1600 };
    assert_eq!(fails(&positions, &[0, 1, 2, 3, 1600, 4], default), beyond);
    let short = Error::VertexCountMismatch { array: "mask", found: 2, expected: 1600 };
    assert_eq!(fails(&positions, &triangles, &options(|o| o.mask = Some(vec![1.0; 2]))), short);
    assert!(matches!(Topology::new(usize::MAX, &[0, 1, 2]), Err(Error::TooLarge { what: "vertices", .. })));
    assert!(matches!(Denoiser::new(Backend::Gpu, Some("no such adapter")), Err(Error::UnknownAdapter { .. })));

    for (field, options) in [
        ("strength", options(|o| o.strength = f32::NAN)),
        ("alpha", options(|o| o.alpha = Some(-1.0))),
        ("rho1", options(|o| o.rho1 = Some(0.0))),
        ("cg_steps", options(|o| o.cg_steps = Some(0))),
        ("max_displacement", options(|o| o.max_displacement = Some(f64::NAN))),
        ("noise", options(|o| o.noise = Some(-0.1))),
        ("noise_width", options(|o| o.noise_width = Some(f64::INFINITY))),
        ("along", options(|o| o.along = Some([0.0; 3]))),
        ("toward", options(|o| o.toward = Some([0.0, f64::NAN, 0.0]))),
        ("toward", options(|o| (o.along, o.toward) = (Some([1.0; 3]), Some([1.0; 3])))),
        ("mask", options(|o| o.mask = Some(vec![1.5; 1600]))),
    ] {
        assert!(matches!(fails(&positions, &triangles, &options), Error::InvalidOption { name, .. } if name == field));
    }
}

#[test]
fn progress_rises_to_one_and_can_cancel_at_any_time() {
    let Shape { positions, triangles } = roof();
    for (denoiser, tile_faces) in both().into_iter().flat_map(|denoiser| [(denoiser, None), (denoiser, Some(1000))]) {
        let options = options(|o| o.tile_faces = tile_faces);
        let mut seen = Vec::new();
        let watch = |progress: planish::Progress| {
            seen.push(progress.fraction);
            ControlFlow::Continue(())
        };
        let whole = denoiser.denoise_with_progress(&positions, &triangles, &options, watch).unwrap();
        assert!(seen.is_sorted() && seen.len() > 2 && (seen[0], seen[seen.len() - 1]) == (0.0, 1.0), "{seen:?}");
        for limit in [0.0, 0.3, 1.0] {
            let cancel = |progress: planish::Progress| {
                if progress.fraction < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            assert_eq!(
                denoiser.denoise_with_progress(&positions, &triangles, &options, cancel).unwrap_err(),
                Error::Cancelled
            );
        }
        assert_eq!(denoiser.denoise(&positions, &triangles, &options).unwrap().positions, whole.positions);
    }
}
