//! Prints the errors of every method, with no options, on folders of `NAME.noisy.EXT` and `NAME.truth.EXT` pairs.
//!
//! `cargo bench --bench accuracy -- FOLDER...`; with no folder, it takes the sample in `assets`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use planish::evaluate::{Mesh, compare};
use planish::files::MeshFile;
use planish::{Backend, Denoiser, Method, Options};

const METHODS: [Method; 4] = [Method::Auto, Method::SemiSparse, Method::Tv, Method::Ho];

/// The mean angle, E_v and the number of flipped faces.
type Errors = [f64; 3];

fn main() -> ExitCode {
    // Cargo adds a flag of its own.
    let mut folders: Vec<PathBuf> =
        std::env::args_os().skip(1).filter(|argument| argument != "--bench").map(PathBuf::from).collect();
    if folders.is_empty() {
        folders.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets"));
    }
    println!("Each cell: mean angle in degrees / E_v in mean edge lengths / flipped faces");
    for folder in folders {
        if let Err(error) = print_table(&folder) {
            eprintln!("{}: {error}", folder.display());
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn print_table(folder: &Path) -> Result<(), Box<dyn Error>> {
    let files = folder.read_dir()?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut files = files.collect::<std::io::Result<Vec<String>>>()?;
    files.sort();
    let names: Vec<(&str, &String)> =
        files.iter().filter_map(|file| Some((file.rsplit_once(".noisy.")?.0, file))).collect();
    if names.is_empty() {
        return Err("no file is named NAME.noisy.EXT".into());
    }

    println!("\n| mesh | input | {} |", METHODS.map(|method| format!("`{}`", method.name())).join(" | "));
    println!("{}|", "| --- ".repeat(METHODS.len() + 2));
    let mut means = [[0.0; 3]; METHODS.len() + 1];
    for &(name, noisy) in &names {
        let stem = format!("{name}.truth.");
        let truth = files.iter().find(|file| file.starts_with(&stem)).ok_or(format!("{noisy} has no truth"))?;
        let row = errors(&MeshFile::read(folder.join(noisy))?, &MeshFile::read(folder.join(truth))?)
            .map_err(|error| format!("{noisy}: {error}"))?;
        print_row(name, &row);
        for (mean, error) in means.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
            *mean += error / names.len() as f64;
        }
    }
    print_row("mean", &means);
    Ok(())
}

/// Of the input, then of each method's result.
fn errors(noisy: &MeshFile, truth: &MeshFile) -> Result<Vec<Errors>, Box<dyn Error>> {
    let denoiser = Denoiser::new(Backend::Auto, None)?;
    let truth = Mesh::new(truth.positions(), truth.triangles())?;
    let mut results = vec![noisy.positions().to_vec()];
    for method in METHODS {
        let mut options = Options::default();
        options.method = method;
        results.push(denoiser.denoise(noisy.positions(), noisy.triangles(), &options)?.positions);
    }
    let measure = |positions: &Vec<f64>| {
        let comparison = compare(Mesh::new(positions, noisy.triangles())?, truth)?;
        Ok([comparison.mean_angle_deg, comparison.vertex_error, comparison.flipped_faces as f64])
    };
    results.iter().map(measure).collect()
}

fn print_row(name: &str, row: &[Errors]) {
    let cells: Vec<String> =
        row.iter().map(|[angle, distance, flipped]| format!("{angle:.2} / {distance:.3} / {flipped:.0}")).collect();
    println!("| {name} | {} |", cells.join(" | "));
}
