//! Reports on their way to Python.

use planish::frontend::json;
use planish::large::Finished;
use planish::present::words::Spelling;
use planish::{Report, Warning};

/// JSON as the command prints it, and the warnings in Python's words.
pub type Told = (String, Vec<String>);

pub fn worded<'a>(warnings: impl IntoIterator<Item = &'a Warning>) -> Vec<String> {
    warnings.into_iter().map(|warning| warning.spelled(Spelling::Keywords)).collect()
}

pub fn of_mesh(report: &Report) -> Told {
    (json::report(report).to_string(), worded(&report.typed_warnings))
}

/// An array. The warnings that came `early` go into its first report.
pub fn of_files(mut finished: Vec<Finished>, early: &[Warning]) -> Told {
    finished[0].report.warnings.splice(..0, early.iter().map(|warning| warning.spelled(Spelling::Flags)));
    let reports: Vec<String> = finished.iter().map(|file| json::finished(file).to_string()).collect();
    let warnings = early.iter().chain(finished.iter().flat_map(|file| &file.report.typed_warnings));
    (format!("[{}]", reports.join(",")), worded(warnings))
}
