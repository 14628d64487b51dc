//! What the page says of a result, with numbers written as the command writes them.

use planish::Report;
use planish::present::scale::Scale;
use planish::present::words::short;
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
        "warnings": ([&source.warnings[..], &report.warnings].concat()),
        "command": command,
        "scale": {
            "labels": up_to_largest(scale.steps).map(short).collect::<Value>(),
            "colours": up_to_largest(COLOURS - 1).map(|value| scale.colour(value)).collect::<Vec<_>>(),
        },
    })
}
