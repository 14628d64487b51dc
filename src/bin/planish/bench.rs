//! `planish bench`.

use planish::frontend::{Timing, bench};
use planish::large::JobError;
use serde_json::json;

use crate::console::Console;

pub fn run(faces: Option<u32>, adapter: Option<&str>, console: Console) -> Result<(), JobError> {
    let measured = bench(faces.map(|faces| faces as usize), adapter).map_err(JobError::Device)?;
    let row = |Timing { backend, adapter, start_seconds, seconds, lumps_seconds, steps_seconds, .. }: &Timing| {
        let device = adapter.as_ref().map_or(format!("{} threads", measured.threads), crate::tools::describe);
        let rate = measured.triangles as f64 / seconds.max(*lumps_seconds).max(*steps_seconds) / 1e6;
        format!(
            "{backend:8}{start_seconds:>10.3}{seconds:>10.3}{lumps_seconds:>10.3}{steps_seconds:>10.3}{rate:>12.2}  {device}\n"
        )
    };
    let note = match measured.backends.iter().find_map(|timing| timing.adapter.as_ref()) {
        None => "\nThere is no graphics adapter, so only the CPU was timed.\n",
        Some(adapter) if adapter.software => {
            "\nThe adapter is software that runs on the CPU: its times are not a GPU's.\n"
        }
        Some(_) => "",
    };
    let text = format!(
        "{} triangles, from memory to memory; the rate is on the slowest kind\n\n{:8}{:>10}{:>10}{:>10}{:>10}{:>12}  device\n{}{note}",
        measured.triangles,
        "back end",
        "start, s",
        "white, s",
        "lumps, s",
        "steps, s",
        "M faces/s",
        measured.backends.iter().map(row).collect::<String>(),
    );
    console.result(&json!(measured), &text)
}
