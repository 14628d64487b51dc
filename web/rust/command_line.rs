//! Turns the page's controls into options, and into the command that has the same ones.

use std::path::Path;

use planish::files::Format;
use planish::present::words::{self, BOUNDARIES, METHODS, choose, short};
use planish::{Backend, Options};
use serde::Deserialize;

use crate::source::Source;

/// In the words of the command line.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Settings {
    strength: f32,
    /// In mean edge lengths.
    noise_width: Option<f64>,
    method: String,
    boundary: String,
    along: Option<String>,
    toward: Option<String>,
}

impl Settings {
    /// The options, and the flags for those that are not the default.
    pub fn spell(&self, edge: f64, backend: Backend) -> Result<(Options, Vec<String>), String> {
        let (usual, mut options) = (Options::default(), Options::default());
        // Rounded before it is used, so that the flag is exact.
        let width = self.noise_width.map(|edges| short(edges * edge));
        options.strength = self.strength;
        options.noise_width = width.as_ref().and_then(|width| width.parse().ok());
        options.method = choose(METHODS, &self.method).map_err(|cause| format!("the method {cause}"))?;
        options.boundary = choose(BOUNDARIES, &self.boundary).map_err(|cause| format!("the boundary {cause}"))?;
        let along = self.along.as_deref().map(words::direction).transpose();
        let toward = self.toward.as_deref().map(words::point).transpose();
        options.along = along.map_err(|cause| format!("the direction {cause}"))?;
        options.toward = toward.map_err(|cause| format!("the point {cause}"))?;
        options.validate().map_err(|error| error.to_string())?;

        let flags = [
            ("--strength", (options.strength != usual.strength).then(|| self.strength.to_string())),
            ("--noise-width", width),
            ("--method", (options.method != usual.method).then(|| self.method.clone())),
            ("--boundary", (options.boundary != usual.boundary).then(|| self.boundary.clone())),
            ("--along", self.along.as_ref().map(|along| along.replace(char::is_whitespace, ""))),
            ("--toward", self.toward.as_ref().map(|toward| toward.replace(char::is_whitespace, ""))),
            ("--backend", (backend != Backend::Auto).then(|| backend.name().to_owned())),
        ];
        Ok((options, flags.into_iter().filter_map(|(flag, value)| Some(format!("{flag} {}", value?))).collect()))
    }
}

/// `scan.ply.gz` gives `scan.clean.ply.gz`. The extension is that of the content, whatever the input's says.
pub fn output_name(source: &Source) -> String {
    let is_packed = Path::new(&source.name).extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let (name, packing) = source.name.split_at(source.name.len() - if is_packed { ".gz".len() } else { 0 });
    let stem = name.rsplit_once('.').filter(|_| Format::from_path(name).is_some()).map_or(name, |(stem, _)| stem);
    format!("{stem}.clean.{}{packing}", source.mesh.format().to_string().to_lowercase())
}

/// For a POSIX shell.
pub fn command_line(source: &Source, flags: &[String]) -> String {
    let quoted = |name: &str| {
        let path = if name.starts_with('-') { format!("./{name}") } else { name.to_owned() };
        shlex::try_quote(&path).map_or_else(|_| format!("{path:?}"), Into::into)
    };
    let output = output_name(source);
    // A download is one file, so it holds its buffers, as the command's standard output does.
    let redirection = match (source.has_company, output.to_lowercase().ends_with(".gz")) {
        (true, true) => "- | gzip > ",
        (true, false) => "- > ",
        (false, _) => "",
    };
    let flags: String = flags.iter().map(|flag| format!(" {flag}")).collect();
    format!("planish denoise {}{flags} -o {redirection}{}", quoted(&source.name), quoted(&output))
}
