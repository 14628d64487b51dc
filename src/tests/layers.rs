//! Imports point one way, as `docs/architecture.md` says.

use std::fs;
use std::path::Path;

/// From the bottom up. A module may name only those before it, and what the crate exports by name.
const LAYERS: [&str; 11] =
    ["platform", "schedule", "simd", "topology", "stages", "cpu", "gpu", "tiles", "denoiser", "verify", "profile"];
const STAGES: [&str; 6] = ["geometry", "io", "survey", "semi_sparse", "auto", "program"];

fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path.with_extension("rs")).unwrap(),
    }
}

#[test]
fn no_module_imports_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (folder, order, prefixes) in [("", &LAYERS[..], &["crate"][..]), ("stages", &STAGES, &["stages", "super"])] {
        for (place, module) in order.iter().enumerate() {
            let source = source(&root.join(folder).join(module));
            for (above, prefix) in order[place + 1..].iter().flat_map(|above| prefixes.iter().map(move |p| (above, p)))
            {
                assert!(!source.contains(&format!("{prefix}::{above}::")), "{module} imports {above}");
            }
        }
    }
}
