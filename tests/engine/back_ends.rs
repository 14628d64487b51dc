//! The back ends against each other and against themselves; tiles; prepared topologies.

use std::ops::ControlFlow;

use planish::{Boundary, Error, Topology};

use crate::shapes::Shape;
use crate::*;

#[test]
fn each_shader_agrees_with_its_twin_and_so_do_whole_runs() {
    let mut shape = Shape::ring(3000, 0.3);
    shape.append(&Shape::roof(20, 0.3).map(|p| p.add_scalar(30.0)));
    shape.positions[100] = f64::NAN;
    // Heavy enough to leave folds. The published method's hard threshold would turn rounding into differences there.
    let [mild, heavy] = [0.3, 0.8].map(|noise| {
        let mut both = shape.clone();
        both.append(&Shape::roof(20, noise).map(|p| p.add_scalar(60.0)));
        both
    });
    let mut unchecked: Vec<String> = (std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap())
        .flat_map(|stage| std::fs::read_dir(stage.unwrap().path()).into_iter().flatten())
        .map(|file| file.unwrap().path())
        .filter(|path| std::fs::read_to_string(path).unwrap().contains("@compute"))
        .map(|path| path.file_stem().unwrap().to_string_lossy().into_owned())
        .collect();
    let limit = |o: &mut Options| {
        (o.keep_normals, o.boundary, o.max_displacement) = (true, Boundary::Fixed, Some(0.5));
        o.mask = Some((0..mild.vertex_count()).map(|vertex| (vertex % 5) as f32 / 4.0).collect());
    };
    let flags: [&dyn Fn(&mut Options); 4] = [
        &limit,
        &|o| (o.noise, o.along, o.strength) = (Some(0.2), Some([0.1, 0.2, 1.0]), 0.7),
        &|o| (o.noise_width, o.toward) = (Some(12.0), Some([0.0, 20.0, 200.0])),
        &|o| o.strength = 3.0,
    ];
    let flagged = [Method::Auto, Method::SemiSparse].into_iter().flat_map(|method| flags.map(|flag| (method, flag)));
    for (method, flag) in flagged.chain([Method::Tv, Method::Ho].map(|method| (method, flags[0]))) {
        let options = options(|o| {
            o.method = method;
            flag(o);
        });
        for (shape, is_mild) in [(&mild, true), (&heavy, false)] {
            if is_mild || method == Method::Auto {
                let found = planish::verify(&shape.positions, &shape.triangles, &options, None).unwrap();
                // Over a whole run, folds turn rounding into differences.
                let passed = if is_mild { found.passed() } else { found.stages.iter().all(|stage| stage.passed()) };
                assert!(passed, "{method:?} {:?}: {found:?}", options.strength);
                unchecked.retain(|name| found.stages.iter().all(|stage| stage.name != name));
            }
        }
    }
    assert!(unchecked.is_empty(), "{unchecked:?}");
}

#[test]
fn runs_repeat_bit_for_bit_on_any_number_of_threads() {
    let shape = Shape::ring(40_000, 0.2);
    for (method, tile_faces) in [(Method::Auto, None), (Method::Auto, Some(10_000)), (Method::SemiSparse, None)] {
        let iterations = (method != Method::Auto).then_some(4);
        let options = options(|o| (o.method, o.tile_faces, o.iterations) = (method, tile_faces, iterations));
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| run(&CPU, &shape, &options).0.positions)
        };
        let alone = on(1);
        assert!(alone == on(2) && alone == on(7), "{method:?} {tile_faces:?}");
        assert!(run(&GPU, &shape, &options).0.positions == run(&GPU, &shape, &options).0.positions);
    }
}

#[test]
fn tiles_leave_no_seams() {
    let (truth, shape) = (Shape::ring(40_000, 0.0), Shape::ring(40_000, 0.25));
    let (whole, expected) = run(&CPU, &shape, &Options::default());
    for denoiser in both() {
        let (tiled, report) = run(denoiser, &shape, &options(|o| o.tile_faces = Some(5000)));
        assert_eq!((expected.tiles, report.tiles, report.findings), (1, 8, expected.findings));
        assert_below(tiled.rms_to(&whole), 0.002, report.backend);
        assert_below((tiled.angle_to(&truth) / whole.angle_to(&truth) - 1.0).abs(), 0.01, report.backend);
        assert_below((f64::from(report.noise / expected.noise) - 1.0).abs(), 0.01, "noise");
    }
}

#[test]
fn no_vertex_stands_out_at_a_seam_under_any_method() {
    let shape = Shape::ring(40_000, 0.25);
    let cases = METHODS.map(|method| (method, None)).into_iter().chain([(Method::Auto, Some(0.3))]);
    for (method, beta) in cases {
        // Each tile takes its own step lengths in conjugate gradients. Once they converge, only the halo is left.
        let published = method != Method::Auto || beta.is_some();
        let usual = if method == Method::Ho { 0.2 } else { 0.05 };
        for (cg_steps, limit) in [(None, usual)].into_iter().chain(published.then_some((Some(30), 0.04))) {
            let mut options = options(|o| (o.method, o.beta, o.cg_steps) = (method, beta, cg_steps));
            let whole = run(&CPU, &shape, &options).0;
            options.tile_faces = Some(5000);
            let worst = run(&CPU, &shape, &options).0.distances(&whole).into_iter().fold(0.0, f64::max);
            println!("{method:?}, beta {beta:?}, steps {cg_steps:?}: {worst:.4} edge lengths");
            assert_below(worst, limit, (method, beta, cg_steps));
        }
    }
}

#[test]
fn a_closed_mesh_keeps_its_volume_beside_an_open_scrap_and_in_tiles() {
    let closed = Shape::ring(20_000, 0.25);
    let volume = |shape: &Shape| -> f64 {
        closed.faces().iter().map(|&face| shape.area_vector(face).dot(&shape.point(face[0] as usize)) / 3.0).sum()
    };
    let mut with_scrap = closed.clone();
    with_scrap.append(&Shape::roof(4, 0.25).map(|p| p.add_scalar(200.0)));
    let alone = volume(&clean(&CPU, &closed));
    assert_below((alone / volume(&closed) - 1.0).abs(), 2e-3, "alone");
    for (denoiser, tile_faces) in both().into_iter().flat_map(|denoiser| [(denoiser, None), (denoiser, Some(5000))]) {
        let (result, report) = run(denoiser, &with_scrap, &options(|o| o.tile_faces = tile_faces));
        assert_below((volume(&result) / alone - 1.0).abs(), 2.5e-4, (report.backend, tile_faces));
    }
}

#[test]
fn verify_cuts_a_mesh_as_a_gpu_run_does() {
    // The CPU would tile this.
    let (shape, quick) = (Shape::ring(140_000, 0.2), options(|o| o.strength = 0.0));
    let verification = planish::verify(&shape.positions, &shape.triangles, &quick, None).unwrap();
    assert!(run(&CPU, &shape, &quick).1.tiles > 1);
    assert_eq!(verification.tiles, run(&GPU, &shape, &quick).1.tiles);
}

#[test]
fn a_tile_is_uploaded_once() {
    let shape = Shape::ring(20_000, 0.2);
    let uploaded = |tile_faces, method| {
        let options = options(|o| (o.tile_faces, o.method) = (tile_faces, method));
        run(&GPU, &shape, &options).1.gpu.unwrap().uploaded_bytes as f64 / shape.faces().len() as f64
    };
    // Corners, sides and links take 12 bytes a face each, the vertices 12 in all, and the weights 6.
    assert_below(uploaded(None, Method::Auto), 60.0, "whole");
    for method in [Method::Auto, Method::Tv] {
        assert_below(uploaded(Some(10_000), method), 85.0, method);
    }
}

#[test]
fn tiles_return_normals_in_input_order() {
    let shape = Shape::ring(10_000, 0.2).shuffled(1).0;
    let [whole, tiled] = [None, Some(2500)].map(|tile_faces| {
        let options = options(|o| (o.keep_normals, o.tile_faces) = (true, tile_faces));
        shape.with_positions(&CPU.denoise(&shape.positions, &shape.triangles, &options).unwrap().normals.unwrap())
    });
    assert_below(tiled.rms_to(&whole), 0.005, "normals");
}

#[test]
fn the_memory_budget_is_kept() {
    let shape = Shape::ring(30_000, 0.2);
    let budget = 6 << 20;
    let [on_cpu, on_gpu] = both().map(|denoiser| run(denoiser, &shape, &options(|o| o.memory = Some(budget))).1);
    assert!(on_cpu.tiles > 1 && on_gpu.tiles > 1);
    let counts = on_gpu.gpu.unwrap();
    assert!(counts.peak_bytes <= budget && counts.readbacks == on_gpu.tiles as u64, "{counts:?}");

    // Every face is within a few rings of every other, so halos must be cut short.
    let corners = (0..shape.triangles.len()).map(|i| (shapes::uniform(1, i) * shape.vertex_count() as f64) as u32);
    let tangle = Shape { triangles: corners.collect(), ..shape.clone() };
    assert!(run(&CPU, &tangle, &options(|o| (o.memory, o.strength) = (Some(2 * budget), 0.0))).1.tiles > 1);
    let error = CPU.denoise(&tangle.positions, &tangle.triangles, &options(|o| o.memory = Some(1 << 20)));
    assert!(matches!(error, Err(Error::TooLarge { what: "bytes of working memory", .. })));
}

#[test]
fn a_prepared_topology_serves_many_frames() {
    let frames = [0.1, 0.3].map(|noise| Shape::ring(8000, noise).shuffled(4).0);
    let Shape { positions, triangles } = &frames[0];
    let topologies = [Topology::new(positions.len() / 3, triangles), Topology::welded(positions, triangles)];
    for (topology, denoiser) in topologies.map(Result::unwrap).iter().flat_map(|t| both().map(|denoiser| (t, denoiser)))
    {
        for (frame, tile_faces) in frames.iter().flat_map(|frame| [(frame, None), (frame, Some(4000))]) {
            let options = options(|o| o.tile_faces = tile_faces);
            let result = denoiser.denoise_frame(topology, &frame.positions, &options, |_| ControlFlow::Continue(()));
            assert_below(
                frame.with_positions(&result.unwrap().positions).rms_to(&clean(&CPU, frame)),
                0.002,
                tile_faces,
            );
        }
        let short =
            denoiser.denoise_frame(topology, &positions[3..], &Options::default(), |_| ControlFlow::Continue(()));
        assert!(matches!(short, Err(Error::VertexCountMismatch { array: "positions", .. })));
    }
}

#[test]
fn auto_takes_a_hardware_gpu_or_else_the_cpu() {
    let adapters = planish::adapters();
    let hardware = adapters.iter().find(|adapter| !adapter.software && adapter.api != "gl");
    assert_eq!(Denoiser::new(Backend::Auto, None).unwrap().adapter(), hardware);
    let report = run(&Denoiser::new(Backend::Auto, Some("0")).unwrap(), &Shape::roof(5, 0.1), &Options::default()).1;
    assert_eq!((report.backend, report.adapter.as_ref()), (Backend::Gpu, adapters.first()));
    assert_eq!(report.warnings.iter().any(|warning| warning.contains("software")), adapters[0].software);
}
