//! Turns the page's controls into options, and into the command that has the same ones.

use std::path::Path;

use planish::files::Format;
use planish::present::words::{self, BOUNDARIES, METHODS, choose, short};
use planish::{Backend, Error, Options};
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
    keep_volume: bool,
}

impl Settings {
    /// The options, and the flags for those that are not the default.
    pub fn spell(
        &self,
        source: &Source,
        edge: f64,
        mask: Option<Vec<f32>>,
        backend: Backend,
    ) -> Result<(Options, Vec<String>), String> {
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
        options.validate().map_err(|error| match error {
            Error::InvalidOption { name: "along", allowed, .. } => format!("the direction must be {allowed}"),
            Error::InvalidOption { name: "toward", allowed, .. } => format!("the point must be {allowed}"),
            other => other.to_string(),
        })?;
        (options.keep_volume, options.mask) = (self.keep_volume, mask);

        let flags = [
            ("--strength", (options.strength != usual.strength).then(|| self.strength.to_string())),
            ("--noise-width", width),
            ("--method", (options.method != usual.method).then(|| self.method.clone())),
            ("--boundary", (options.boundary != usual.boundary).then(|| self.boundary.clone())),
            ("--along", self.along.as_ref().map(|along| along.replace(char::is_whitespace, ""))),
            ("--toward", self.toward.as_ref().map(|toward| toward.replace(char::is_whitespace, ""))),
            ("--mask", options.mask.as_ref().map(|_| quoted(&mask_name(source)))),
            ("--backend", (backend != Backend::Auto).then(|| backend.name().to_owned())),
        ];
        let flags = flags.into_iter().filter_map(|(flag, value)| Some(format!("{flag} {}", value?)));
        Ok((options, flags.chain(self.keep_volume.then(|| "--keep-volume".into())).collect()))
    }
}

/// The input's name without its extension, and its `.gz` if it has one.
fn stem(source: &Source) -> (&str, &str) {
    let is_packed = Path::new(&source.name).extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let (name, packing) = source.name.split_at(source.name.len() - if is_packed { ".gz".len() } else { 0 });
    (name.rsplit_once('.').filter(|_| Format::from_path(name).is_some()).map_or(name, |(stem, _)| stem), packing)
}

/// `scan.ply.gz` gives `scan.clean.ply.gz`. The extension is that of the content, whatever the input's says.
pub fn output_name(source: &Source) -> String {
    let (stem, packing) = stem(source);
    format!("{stem}.clean.{}{packing}", source.mesh.format().to_string().to_lowercase())
}

pub fn mask_name(source: &Source) -> String {
    format!("{}.mask.txt", stem(source).0)
}

fn quoted(name: &str) -> String {
    let path = if name.starts_with('-') { format!("./{name}") } else { name.to_owned() };
    shlex::try_quote(&path).map_or_else(|_| format!("{path:?}"), Into::into)
}

/// For a POSIX shell.
pub fn command_line(source: &Source, flags: &[String]) -> String {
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
