//! What the page says of a result, with numbers written as the command writes them.

use planish::present::scale::Scale;
use planish::present::words::short;
use planish::{Report, Warning};
use serde_json::{Value, json};

use crate::source::Source;

const COLOURS: usize = 32;

pub fn of(report: &Report, source: &Source, command: String, scale: &Scale) -> Value {
    let level = short(f64::from(report.noise) * report.mean_edge_length);
    let size = format!("\nlevel {level}, width {} in the file's unit", short(report.noise_width));
    let size = if report.noise > 0.0 { size } else { String::new() };
    let steps = report.step_height.map(|height| format!("\nsteps {} high", short(height))).unwrap_or_default();
    let up_to_largest = |parts: usize| (0..=parts).map(move |part| scale.largest * part as f64 / parts as f64);
    json!({
        "noise": format!("{:.3} edge lengths{size}{steps}", report.noise),
        "findings": report.findings.to_string().replace(", ", "\n"),
        "adapter": report.adapter.as_ref().map(|adapter| json!({ "software": adapter.software })),
        "time": format!("{} s", short(report.seconds.total)),
        "warnings": source.warnings.iter().cloned().chain(report.typed_warnings.iter().map(worded)).collect::<Value>(),
        "command": command,
        "scale": {
            "labels": up_to_largest(scale.steps).map(short).collect::<Value>(),
            "colours": up_to_largest(COLOURS - 1).map(|value| scale.colour(value)).collect::<Vec<_>>(),
        },
    })
}

/// With the page's names for its controls.
fn worded(warning: &Warning) -> String {
    match warning {
        Warning::NothingMoved => {
            "Next to nothing moved. If the mesh is noisy, raise Noise width or Strength.".to_owned()
        }
        other => other.to_string(),
    }
}
