//! Times each stage and each kernel on generated meshes, on both back ends, beside this machine's limits.
//!
//! usage: `cargo bench --bench stages [-- [cpu|gpu] [METHOD] [FACES...]]`
//!
//! `cargo bench --bench stages -- write FILE FACES` writes the noisy mesh instead, for timing the command.

#[path = "../tests/engine/shapes.rs"]
mod shapes;

use std::error::Error;
use std::hint::black_box;
use std::io::Write;
use std::time::Instant;

use fearless_simd::prelude::*;
use planish::profile::{KernelCost, profile};
use planish::{Backend, Denoiser, Method, Options, Report};
use rayon::prelude::*;
use shapes::Shape;

const NOISE: f64 = 0.2;
const SIZES: &[usize] = &[100_000, 1_600_000, 6_400_000];
/// A software adapter gets smaller meshes.
const SOFTWARE_SIZES: &[usize] = &[100_000, 400_000];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [command, path, faces] = &arguments[..]
        && command == "write"
    {
        return Ok(write_ply(path, &Shape::ring(faces.parse()?, NOISE))?);
    }
    let (mut backends, mut sizes, mut options) = (vec![Backend::Cpu, Backend::Gpu], Vec::new(), Options::default());
    for argument in &arguments {
        let method =
            [Method::Auto, Method::SemiSparse, Method::Tv, Method::Ho].into_iter().find(|m| m.name() == argument);
        match (argument.as_str(), method) {
            ("cpu" | "gpu", _) => backends.retain(|backend| backend.name() == argument),
            (_, Some(method)) => options.method = method,
            _ => sizes.push(argument.parse().map_err(|_| format!("{argument} is no back end, method or face count"))?),
        }
    }

    print_machine_limits();
    for backend in backends {
        let denoiser = match Denoiser::new(backend, None) {
            Ok(denoiser) => denoiser,
            Err(error) => {
                println!("\n## {}: {error}", backend.name());
                continue;
            }
        };
        let software = denoiser.adapter().is_some_and(|adapter| adapter.software);
        let name = denoiser
            .adapter()
            .map_or(format!("{} threads", rayon::current_num_threads()), |adapter| adapter.name.clone());
        println!(
            "\n## {}: {name}{}",
            backend.name(),
            if software { " (software: these are not a GPU's times)" } else { "" }
        );
        let sizes = if !sizes.is_empty() {
            &sizes[..]
        } else if software {
            SOFTWARE_SIZES
        } else {
            SIZES
        };
        print_stages(&denoiser, sizes, &options)?;
        print_kernels(&denoiser, &Shape::ring(sizes[sizes.len() / 2], NOISE), &options)?;
    }
    Ok(())
}

/// The least of three times.
fn fastest(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..3).map(time).fold(f64::MAX, f64::min)
}

fn print_stages(denoiser: &Denoiser, sizes: &[usize], options: &Options) -> Result<(), Box<dyn Error>> {
    println!("\nSeconds, the best of three runs.\n");
    println!("| faces | tiles | topology | measure | normals | vertices | total | M faces/s | shuffled / ordered |");
    println!("| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
    let mut counts = None;
    for &size in sizes {
        let ordered = Shape::ring(size, NOISE);
        let shapes = [ordered.shuffled(1).0, ordered].map(|shape| (shape.single(), shape.triangles));
        let mut runs: [Vec<Report>; 2] = Default::default();
        for which in [0, 1].repeat(3) {
            runs[which].push(denoiser.denoise(&shapes[which].0, &shapes[which].1, options)?.report);
        }
        runs.iter_mut().for_each(|runs| runs.sort_by(|a, b| a.seconds.total.total_cmp(&b.seconds.total)));
        let (faces, Report { seconds, tiles, gpu, .. }) = (shapes[0].1.len() / 3, &runs[1][0]);
        println!(
            "| {faces} | {tiles} | {:.3} | {:.3} | {:.3} | {:.3} | {:.3} | {:.2} | {:.2} |",
            seconds.topology,
            seconds.measure,
            seconds.normals,
            seconds.vertices,
            seconds.total,
            faces as f64 / seconds.total / 1e6,
            runs[0][0].seconds.total / seconds.total,
        );
        counts = *gpu;
    }
    counts.iter().for_each(|counts| println!("\nThe last row: {counts:?}"));
    Ok(())
}

fn print_kernels(denoiser: &Denoiser, shape: &Shape, options: &Options) -> Result<(), Box<dyn Error>> {
    let mut profile = profile(denoiser, &shape.single(), &shape.triangles, options)?;
    let faces = profile.faces as f64;
    println!(
        "\nOne tile of {faces} faces in {:.0} bytes a face, by {}.\n",
        profile.bytes as f64 / faces,
        profile.clock
    );
    println!(
        "| kernel | dispatches | bytes a face, each | ns a face, each | GB/s | G multiply-adds/s | ns a face, in all |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    profile.kernels.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    let mut all = KernelCost { name: "all", ..KernelCost::default() };
    for kernel in &profile.kernels {
        all.dispatches += kernel.dispatches;
        all.seconds += kernel.seconds;
        all.bytes += kernel.bytes;
        all.multiply_adds += kernel.multiply_adds;
    }
    for &KernelCost { name, dispatches, seconds, bytes, multiply_adds } in profile.kernels.iter().chain([&all]) {
        let visits = dispatches as f64 * faces;
        println!(
            "| {name} | {dispatches} | {:.0} | {:.2} | {:.1} | {:.1} | {:.1} |",
            bytes as f64 / visits,
            1e9 * seconds / visits,
            bytes as f64 / seconds / 1e9,
            multiply_adds as f64 / seconds / 1e9,
            1e9 * seconds / faces,
        );
    }
    let [bytes, multiply_adds] = [all.bytes, all.multiply_adds].map(|count| count as f64 / faces);
    println!(
        "\nFor each face the kernels move {bytes:.0} bytes, and their layers make {multiply_adds:.0} multiply-adds."
    );
    Ok(())
}

/// What one thread can do while all are busy, to hold the CPU kernels against.
fn print_machine_limits() {
    let threads = rayon::current_num_threads();
    let on_all = |work: fn(usize) -> f64, size| {
        (0..threads).into_par_iter().with_max_len(1).map(|_| work(size)).sum::<f64>() / threads as f64
    };
    println!("## Limits of one thread, with all {threads} busy\n");
    for bytes in [1 << 19, 8 << 20, 32 << 20, 256 << 20] {
        println!("- streaming over {} KiB: {:.1} GB/s", bytes >> 10, on_all(streaming, bytes) / 1e9);
    }
    println!("- fused multiply-adds: {:.0} G/s", on_all(arithmetic, 1 << 22) / 1e9);
    println!(
        "- gathering vec4s from the first-level cache, untransposed: {:.2} ns each",
        on_all(gathering, 1024) * 1e9
    );
}

/// Bytes a second of `a += b`, counting two reads and a write.
fn streaming(bytes: usize) -> f64 {
    let (mut sums, terms, passes) = (vec![1f32; bytes / 8], vec![1f32; bytes / 8], (1 << 30) / bytes);
    let seconds = fastest(|| {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _ => for _ in 0..passes {
            black_box(&mut sums).iter_mut().zip(&terms).for_each(|(sum, term)| *sum += term);
        });
    });
    1.5 * (bytes * passes) as f64 / seconds
}

/// Multiply-adds a second.
fn arithmetic(rounds: usize) -> f64 {
    #[inline(always)]
    fn chains<S: Simd>(simd: S, rounds: usize) -> usize {
        let mut values = black_box([S::f32s::splat(simd, 1.0); 12]);
        for _ in 0..rounds {
            for value in &mut values {
                *value = value.mul_add(0.5, 1.0);
            }
        }
        rounds * black_box(values).len() * S::f32s::LEN
    }
    let mut operations = 0;
    let seconds =
        fastest(|| operations = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => chains(simd, rounds)));
    operations as f64 / seconds
}

/// Seconds to load an index and add up the vec4 that it names.
fn gathering(count: usize) -> f64 {
    const PASSES: usize = 20_000;
    #[inline(always)]
    fn sums<S: Simd>(simd: S, indices: &[u8]) {
        let zero = fearless_simd::f32x4::splat(simd, 0.0);
        let (table, mut sums) = (black_box([zero; 256]), [zero; 8]);
        for _ in 0..PASSES {
            for indices in black_box(indices).as_chunks::<8>().0 {
                for (sum, &index) in sums.iter_mut().zip(indices) {
                    *sum += table[usize::from(index)];
                }
            }
        }
        black_box(sums);
    }
    let indices: Vec<u8> = shapes::permutation(1, count).into_iter().map(|index| index as u8).collect();
    fastest(|| fearless_simd::dispatch!(fearless_simd::Level::new(), simd => sums(simd, &indices)))
        / (PASSES * count) as f64
}

/// Binary PLY with single precision, as scanners write it.
fn write_ply(path: &str, shape: &Shape) -> std::io::Result<()> {
    let mut file = std::io::BufWriter::new(std::fs::File::create(path)?);
    let (vertices, faces) = (shape.vertex_count(), shape.faces().len());
    writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}")?;
    writeln!(file, "property float x\nproperty float y\nproperty float z\nelement face {faces}")?;
    writeln!(file, "property list uchar uint vertex_indices\nend_header")?;
    shape.positions.iter().try_for_each(|&x| file.write_all(&(x as f32).to_le_bytes()))?;
    for face in shape.faces() {
        file.write_all(&[3])?;
        file.write_all(face.map(u32::to_le_bytes).as_flattened())?;
    }
    file.flush()
}
