//! The reports as JSON: the fields of their structs, and a few that follow from those. Scripts rely on the names: add
//! to them, but never rename one.

use serde::Serialize;
use serde_json::{Value, json};

use crate::evaluate::Comparison;
use crate::large::Finished;
use crate::{Difference, MeshInfo, Report, Verification};

/// A run from file to file.
pub fn finished(job: &Finished) -> Value {
    let files = json!({
        "input": job.paths.input.to_string_lossy(),
        "output": job.paths.output.to_string_lossy(),
        "vertices": job.vertices,
        "triangles": job.triangles,
    });
    let mut all = merged(files, report(&job.report));
    all["seconds"] = merged(json!({ "read": job.read_seconds }), all["seconds"].take());
    all["seconds"]["write"] = job.write_seconds.into();
    all["seconds"]["total"] = job.total_seconds.into();
    if let Some(blocks) = &job.blocks {
        all["blocks"] = fields(blocks);
    }
    all
}

/// A run of the solver.
pub fn report(report: &Report) -> Value {
    with_noise_level(fields(report), f64::from(report.noise) * report.mean_edge_length)
}

/// A mesh's size, noise and findings.
pub fn info(info: &MeshInfo) -> Value {
    with_noise_level(fields(info), f64::from(info.noise) * info.mean_edge_length)
}

/// The error measures.
pub fn comparison(comparison: &Comparison, is_nearest: bool) -> Value {
    let mut all = merged(fields(comparison), json!({ "matched": if is_nearest { "nearest" } else { "order" } }));
    if comparison.vertex_distances.is_empty() {
        all["distance"] = Value::Null;
    }
    all
}

/// The differences between the back ends.
pub fn verification(verification: &Verification) -> Value {
    let row = |row: &Difference| merged(fields(row), json!({ "passed": row.passed() }));
    json!({
        "passed": verification.passed(),
        "adapter": verification.adapter,
        "tiles": verification.tiles,
        "stages": verification.stages.iter().map(row).collect::<Value>(),
        "finished": verification.finished.iter().map(row).collect::<Value>(),
    })
}

/// The fields of two objects, in order.
pub fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

/// By way of text, since `to_value` would widen the `f32` 0.3 to 0.30000001192092896.
fn fields(report: &impl Serialize) -> Value {
    serde_json::to_string(report).and_then(|text| serde_json::from_str(&text)).expect("a report is plain data")
}

/// Puts the noise in the file's unit after the noise in edge lengths.
fn with_noise_level(mut report: Value, level: f64) -> Value {
    let fields = report.as_object_mut().expect("a report is an object");
    let noise = fields.keys().position(|name| name == "noise").expect("a report has the noise");
    fields.shift_insert(noise + 1, "noise_level".into(), level.into());
    report
}
