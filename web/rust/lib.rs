//! What the page's worker calls: open a file, solve it any number of times, and write the result.
//!
//! Plain data crosses as JSON, whose types are in `src/protocol.ts`.
#![cfg(target_arch = "wasm32")]

mod command_line;
mod display;
mod fatal;
mod source;
mod summary;

use std::fmt::Display;
use std::ops::ControlFlow;

use js_sys::{Array, Function, Uint8Array};
use planish::evaluate::Mesh;
use planish::files::Look;
use planish::present::words::{BACKENDS, choose};
use planish::{Backend, Denoiser, Error, Moved, Progress, Topology, Warning};
use serde_json::json;
use wasm_bindgen::prelude::*;

use command_line::{Settings, command_line, mask_name, output_name};
use display::Scene;
use source::Source;

/// With its file and its result, a mesh of this size fits the 4 GiB that WebAssembly can address.
const MOST_TRIANGLES: usize = 10_000_000;
/// A clean mesh in which no vertex has moved by so many edges is given back as it came.
const IMPERCEPTIBLE: f64 = 0.02;

/// A back end, and the mesh that is open on it.
#[wasm_bindgen]
pub struct Workbench {
    backend: Backend,
    denoiser: Denoiser,
    scan: Option<Scan>,
}

struct Scan {
    source: Source,
    topology: Topology,
    scene: Scene,
    /// The positions of the last solve that finished.
    result: Option<Vec<f64>>,
}

#[wasm_bindgen]
impl Workbench {
    /// `backend` is as on the command line.
    pub async fn start(backend: String) -> Result<Workbench, JsError> {
        let backend = choose(BACKENDS, &backend).map_err(|cause| JsError::new(&format!("backend {cause}")))?;
        Ok(Self { backend, denoiser: Denoiser::new_async(backend, None).await?, scan: None })
    }

    /// Whether it has a GPU, be it a software one.
    pub fn has_adapter(&self) -> bool {
        self.denoiser.adapter().is_some()
    }

    /// Reads the mesh among `files`. If that fails, the one before stays open. Returns its description, its positions,
    /// and the arrays of `Skin` in the order of `src/protocol.ts`.
    ///
    /// `goes_on`, here and below, is told the fraction that is done, and returns false to cancel.
    #[wasm_bindgen(
        unchecked_return_type = "[string, Float32Array, Uint32Array, Uint32Array, Uint32Array, Uint8Array, Float32Array, Uint8Array<ArrayBuffer>[]]"
    )]
    pub fn open(&mut self, files: Vec<web_sys::File>, goes_on: &Function) -> Result<Array, JsError> {
        let source = Source::read(files, &|fraction| ask(goes_on, fraction))?;
        let (positions, triangles) = (source.mesh.positions(), source.mesh.triangles());
        check_size(&source.name, "triangles", triangles.len() as u64 / 3, MOST_TRIANGLES as u64)?;
        let topology = Topology::welded(positions, triangles).map_err(|error| blame(&source.name, error))?;
        let scene = Scene::new(measurable(&source, positions)?);
        let plain =
            || Look { triangles: triangles.to_vec(), runs: vec![(triangles.len() / 3, None)], ..Look::default() };
        let (shown, look) = (scene.positions(positions), source.mesh.look().unwrap_or_else(plain));
        let coarse = scene.coarse_triangles(&shown, &look);
        let about = json!({
            "name": source.name,
            "maskName": mask_name(&source),
            "triangles": triangles.len() / 3,
            "view": scene.view(),
            "runs": look.runs.iter().map(|run| run.0).collect::<Vec<_>>(),
            "coarseRuns": coarse.iter().map(|corners| corners.len() / 3).collect::<Vec<_>>(),
        });
        let images: Array =
            look.runs.iter().map(|run| Uint8Array::from(run.1.as_deref().unwrap_or_default())).collect();
        let (colours, uvs) = (look.colours.into_flattened(), look.uvs.into_flattened());
        let parts: [JsValue; 8] = [
            about.to_string().into(),
            shown.into(),
            look.triangles.into(),
            coarse.concat().into(),
            look.sources.into(),
            colours.into(),
            uvs.into(),
            images.into(),
        ];
        self.scan = Some(Scan { source, topology, scene, result: None });
        Ok(parts.into_iter().collect())
    }

    /// Solves the open mesh, where `mask` has a 1. Returns the summary, the positions, and each vertex's place on the
    /// colour scale.
    #[wasm_bindgen(unchecked_return_type = "[string, Float32Array, Float32Array]")]
    pub async fn solve(
        &mut self,
        settings: String,
        mask: Option<Vec<u8>>,
        goes_on: Function,
    ) -> Result<Array, JsError> {
        let Scan { source, topology, scene, result } = self.scan.as_mut().ok_or_else(nothing_to_do)?;
        let settings: Settings = serde_json::from_str(&settings)?;
        let mask = mask.map(|weights| weights.into_iter().map(f32::from).collect());
        let (options, flags) =
            settings.spell(source, scene.edge, mask, self.backend).map_err(|cause| JsError::new(&cause))?;
        let progress = |progress: Progress| match ask(&goes_on, progress.fraction.into()) {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        let solving = self.denoiser.denoise_frame_async(topology, source.mesh.positions(), &options, progress);
        let mut clean = solving.await.map_err(|error| blame(&source.name, error))?;
        let report = &mut clean.report;
        if report.typed_warnings.contains(&Warning::NothingMoved)
            && report.moved.is_some_and(|moved| moved.max < IMPERCEPTIBLE * report.mean_edge_length)
        {
            (report.moved, report.volume_change) = (Some(Moved::default()), report.volume_change.map(|_| 0.0));
            clean.positions.copy_from_slice(source.mesh.positions());
        }

        let (before, after) = (measurable(source, source.mesh.positions())?, measurable(source, &clean.positions)?);
        let (scale, shares) = scene.displacements(before, after, clean.positions.len() / 3);
        let summary = summary::of(&clean.report, source, command_line(source, &flags), &scale);
        let parts: [JsValue; 3] = [summary.to_string().into(), scene.positions(&clean.positions).into(), shares.into()];
        *result = Some(clean.positions);
        Ok(parts.into_iter().collect())
    }

    /// Writes the last result. Returns the file's name, its content and the warnings.
    #[wasm_bindgen(unchecked_return_type = "[string, Uint8Array<ArrayBuffer>[], string[]]")]
    pub fn write(&self) -> Result<Array, JsError> {
        let Some(Scan { source, result: Some(positions), .. }) = &self.scan else { return Err(nothing_to_do()) };
        let (name, mut content) = (output_name(source), Pieces(Array::new()));
        let buffered = std::io::BufWriter::with_capacity(1 << 20, &mut content);
        let warnings = source.mesh.write_as(positions, &name, buffered)?;
        Ok(Array::of3(&name.into(), &content.0, &warnings.into()))
    }
}

/// Hands what is written to JavaScript, so that it takes none of the module's memory.
struct Pieces(Array);

impl std::io::Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.push(&Uint8Array::from(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

fn ask(goes_on: &Function, fraction: f64) -> bool {
    goes_on.call1(&JsValue::NULL, &fraction.into()).is_ok_and(|answer| answer.is_truthy())
}

fn measurable<'a>(source: &'a Source, positions: &'a [f64]) -> Result<Mesh<'a>, JsError> {
    Mesh::new(positions, source.mesh.triangles()).map_err(|error| blame(&source.name, error))
}

fn check_size(name: &str, what: &'static str, needed: u64, limit: u64) -> Result<(), JsError> {
    if needed > limit { Err(blame(name, too_large(what, needed, limit))) } else { Ok(()) }
}

fn too_large(what: &'static str, needed: u64, limit: u64) -> String {
    format!("{} in a browser; the planish command takes larger ones", Error::TooLarge { what, needed, limit })
}

fn blame(name: &str, cause: impl Display) -> JsError {
    JsError::new(&format!("{name}: {cause}"))
}

fn nothing_to_do() -> JsError {
    JsError::new("open a mesh and denoise it first")
}
