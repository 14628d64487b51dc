//! What the page says of a result, with numbers written as the command writes them.

use planish::present::scale::Scale;
use planish::present::words::{changes, short};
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
    let [moved, volume] = changes(report);
    // It says more of a clean mesh than a warning would.
    let (idle, others): (Vec<&Warning>, Vec<&Warning>) =
        report.typed_warnings.iter().partition(|warning| **warning == Warning::NothingMoved);
    let verdict = match report.moved {
        _ if idle.is_empty() => "Done.",
        Some(moved) if moved.max > 0.0 => "No noise found. The mesh is all but unchanged.",
        _ => "No noise found. The mesh is unchanged.",
    };
    json!({
        "verdict": verdict,
        "width": report.noise_width / report.mean_edge_length,
        "moved": moved.unwrap_or_default().replace(", ", "\n"),
        "volume": volume.unwrap_or("nothing is closed".into()),
        "noise": format!("{:.3} edge lengths{size}{steps}", report.noise),
        "findings": report.findings.to_string().replace(", ", "\n"),
        "adapter": report.adapter.as_ref().map(|adapter| json!({ "software": adapter.software })),
        "time": format!("{} s", short(report.seconds.total)),
        "warnings": source.warnings.iter().cloned().chain(others.into_iter().map(worded)).collect::<Value>(),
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
        Warning::MuchRemoved { .. } => "Much more than the noise was removed. Lower Strength or Noise width.".into(),
        Warning::VolumeChanged { parts, change, .. } => {
            let which = if *parts > 0 { "A closed part" } else { "The wall between closed parts" };
            format!("{which} changed its volume by {:+.1}%. Keep volume, under More, prevents that.", 100.0 * change)
        }
        Warning::NothingSelected => "The brush has protected all of the mesh, so nothing moved.".into(),
        Warning::SoftwareAdapter { .. } => "This GPU is only imitated in software. The CPU would be faster.".into(),
        other => other.to_string(),
    }
}
