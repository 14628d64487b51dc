//! The subcommands other than `denoise`.

use std::path::Path;
use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;
use planish::evaluate::{self, Distance, Mesh};
use planish::files::MeshFile;
use planish::frontend::{Compared, Comparing, compare_files, json, refuse_to_overwrite};
use planish::large::{JobError, streams};
use planish::present::words::short;
use planish::{AdapterInfo, Difference, Error};
use serde_json::{Value, json};

use crate::args::{Arguments, Compare, DIRECTIONS, NoiseFlags, Verify, as_usage};
use crate::console::{self, Console};

pub fn info(input: &Path, counts_crossings: bool, console: Console) -> Result<(), JobError> {
    let mesh = read(input)?;
    let failed = |error| JobError::Solve(input.into(), error);
    let info = planish::inspect(mesh.positions(), mesh.triangles()).map_err(failed)?;
    let crossings = counts_crossings
        .then(|| planish::count_crossings(mesh.positions(), mesh.triangles()))
        .transpose()
        .map_err(failed)?;
    let format = mesh.format().to_string();
    let noise_length = short(f64::from(info.noise) * info.mean_edge_length);
    let mut rows = vec![
        ("format", format.clone()),
        ("vertices", info.vertices.to_string()),
        ("triangles", info.triangles.to_string()),
        ("bounding diagonal", short(info.bbox_diagonal)),
        ("mean edge length", short(info.mean_edge_length)),
        ("estimated noise", format!("{:.3} edge lengths, or {noise_length} in the file's unit", info.noise)),
        ("noise width", format!("{} from crest to crest", short(info.noise_width))),
        ("steps", info.step_height.map_or("none".to_owned(), |height| format!("about {} high", short(height)))),
        ("boundary edges", info.findings.boundary_edges.to_string()),
        ("non-manifold edges", info.findings.non_manifold_edges.to_string()),
        ("found", info.findings.to_string()),
    ];
    let mut report =
        json::merged(json!({ "input": input.to_string_lossy(), "format": format.to_lowercase() }), json::info(&info));
    if let Some(crossings) = crossings {
        rows.push(("crossing faces", crossings.to_string()));
        report["crossing_faces"] = crossings.into();
    }
    console.result(&with_warnings(report, mesh.warnings()), &table(&rows))
}

pub fn compare(arguments: Compare, console: Console) -> Result<(), JobError> {
    let Compare { mesh, truth, nearest, error_map, distance_map, view } = arguments;
    let Compared { comparison, is_nearest, warnings } =
        compare_files(&mesh, &truth, &Comparing { nearest, error_map, distance_map, view })?;
    console::warn(&mesh, &warnings);
    let Distance { max, mean, rms, .. } = comparison.distance;
    let matching = if is_nearest { ", to the nearest faces and weighted by area" } else { "" };
    let mut rows = vec![
        ("mean angle", format!("{:.3} degrees{matching}", comparison.mean_angle_deg)),
        ("flipped faces", format!("{} of {}", comparison.flipped_faces, comparison.face_angles_deg.len())),
    ];
    if !comparison.vertex_distances.is_empty() {
        rows.insert(1, ("vertex error", format!("{:.4} edge lengths", comparison.vertex_error)));
        rows.push((
            "distance",
            format!("{} at most, {} on average, {} RMS, in the file's unit", short(max), short(mean), short(rms)),
        ));
    }
    console.result(&with_warnings(json::comparison(&comparison, is_nearest), &warnings), &table(&rows))
}

pub fn noise(arguments: &NoiseFlags, console: Console) -> Result<(), JobError> {
    let NoiseFlags { input, output, sigma, seed, direction, impulsive, copy_textures } = arguments;
    let mut noise = evaluate::Noise::new(*sigma);
    (noise.seed, noise.direction, noise.fraction) = (*seed, *direction, impulsive.unwrap_or(1.0));
    noise.validate().map_err(as_usage)?;

    streams::refuse_to_share("output", &[("-o", Some(output)), console.json_use()])?;
    refuse_to_overwrite(&[input], &[], [(&**output, Some(&**input))])?;
    let pending = streams::create_mesh(output)?.copy_textures(*copy_textures);
    let file = read(input)?;
    let failed = |error| JobError::invalid(input, error);
    let mesh = Mesh::new(file.positions(), file.triangles()).map_err(failed)?;
    let warnings = file.write(&evaluate::add_noise(mesh, &noise).map_err(failed)?, pending)?;
    console::warn(input, &warnings);

    let edge = mesh.mean_edge_length();
    let (from, to, length) =
        (streams::input_name(input).display(), streams::output_name(output).display(), short(sigma * edge));
    console
        .summary(format_args!("{from} -> {to}: added noise of {sigma} edge lengths, or {length} in the file's unit"));
    let report = json!({
        "input": input.to_string_lossy(),
        "output": output.to_string_lossy(),
        "sigma": sigma,
        "seed": seed,
        "direction": DIRECTIONS.iter().find(|choice| choice.1 == *direction).map(|choice| choice.0),
        "fraction": noise.fraction,
        "mean_edge_length": edge,
    });
    console.result(&with_warnings(report, &[file.warnings(), &warnings].concat()), "")
}

pub fn verify(arguments: &Verify, console: Console) -> Result<ExitCode, JobError> {
    let Verify { input, solver } = arguments;
    let mut options = solver.options()?;
    let mesh = read(input)?;
    options.mask = solver.mask.as_ref().map(|mask| mesh.read_mask(mask)).transpose()?;
    let verification = planish::verify(mesh.positions(), mesh.triangles(), &options, solver.adapter.as_deref())
        .map_err(|error| JobError::Solve(input.clone(), error))?;

    let section = |title: &str, rows: &[Difference]| {
        let row = |row: &Difference| {
            let verdict = if row.passed() { "ok" } else { "FAILED" };
            format!("  {:32}{:>12.2e}{:>12.2e}  {verdict}\n", row.name, row.value, row.tolerance)
        };
        format!("\n{title:34}{:>12}{:>12}\n{}", "difference", "tolerance", rows.iter().map(row).collect::<String>())
    };
    let text = [
        format!("{} against the CPU\n", describe(&verification.adapter)),
        section("each stage, relative", &verification.stages),
        section("finished meshes", &verification.finished),
        if verification.passed() { "\nThe back ends agree.\n".to_owned() } else { String::new() },
    ];
    console.result(&json::verification(&verification), &text.concat())?;
    if verification.passed() {
        return Ok(ExitCode::SUCCESS);
    }
    let adapter = &verification.adapter.name;
    console::error(format_args!("{}: {adapter} differs from the CPU by more than the tolerance", input.display()));
    Ok(ExitCode::FAILURE)
}

pub fn devices(console: Console) -> Result<(), JobError> {
    let adapters = planish::adapters();
    if adapters.is_empty() {
        console.summary(Error::NoAdapter);
    } else if adapters.iter().all(|adapter| adapter.software) {
        console.summary("there is no hardware GPU, so --backend auto runs on the CPU");
    }
    let text: String = adapters.iter().map(|adapter| format!("{}  {}\n", adapter.index, describe(adapter))).collect();
    console.result(&json!({ "adapters": adapters }), &text)
}

pub fn completions(shell: Shell, console: Console) -> Result<(), JobError> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "planish", &mut script);
    let script = String::from_utf8_lossy(&script);
    console.result(&json!({ "shell": shell.to_string(), "script": script }), &script)
}

fn read(path: &Path) -> Result<MeshFile, JobError> {
    let mesh = streams::read(path)?;
    console::warn(path, mesh.warnings());
    Ok(mesh)
}

pub fn describe(AdapterInfo { name, kind, api, driver, .. }: &AdapterInfo) -> String {
    format!("{name} [{kind}, {api}, {driver}]")
}

fn table(rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|(name, _)| name.len() + 2).max().unwrap_or_default();
    rows.iter().map(|(name, value)| format!("{name:width$}{value}\n")).collect()
}

fn with_warnings(report: Value, warnings: &[String]) -> Value {
    json::merged(report, json!({ "warnings": warnings }))
}
