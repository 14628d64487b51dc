//! `planish denoise`, on one file or several.

use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::process::ExitCode;
use std::{panic, thread};

use planish::frontend::{certain_backend, json, peak_memory, set_up, tune_allocator};
use planish::large::{Batch, Event, Finished, JobError, Resources, streams};
use planish::present::words::{Spelling, bytes, changes, short};
use planish::{Backend, Denoiser, Options, Warning};
use serde::{Serialize, Serializer};
use serde_json::json;

use crate::args::Denoise;
use crate::console::{self, Console};
use crate::{allocator, interrupt, plan};

pub fn run(arguments: &Denoise, console: Console) -> Result<ExitCode, JobError> {
    let options = arguments.solver.options()?;
    let adapter = arguments.solver.adapter.as_deref();
    if adapter.is_some() && arguments.backend == Backend::Cpu {
        return Err(JobError::Usage("--adapter picks a GPU, so it cannot go with --backend cpu".to_owned()));
    }
    let printed =
        [("-o", Some(&*arguments.output)), ("--save-normals", arguments.save_normals.as_deref()), console.json_use()];
    streams::refuse_to_share("output", &printed)?;
    let mut resources = Resources::default();
    (resources.total_memory, resources.scratch) = (arguments.total_memory, arguments.scratch.clone());
    resources.spelling = Spelling::Flags;
    tune_allocator(resources.total_memory);
    let batch = Batch::new(plan::jobs(arguments)?, resources)?;
    let jobs = batch.files();
    let is_many = jobs.len() > 1 || plan::is_folder(&arguments.output);

    let mut run = Run { arguments, options, batch: &batch, console, denoiser: None };
    let (mut reports, mut failed) = (Vec::new(), 0);
    for (place, files) in jobs.chunks(if arguments.join { jobs.len() } else { 1 }).enumerate() {
        let name = streams::input_name(&files[0].input).file_name().unwrap_or_default().display();
        let outcome = run.denoise(
            place..place + files.len(),
            match files.len() {
                1 if is_many => format!("[{}/{}] {name}", place + 1, jobs.len()),
                1 => name.to_string(),
                count => format!("{count} files"),
            },
        );
        match outcome {
            Ok(finished) => {
                finished.iter().for_each(|file| console::warn(&file.paths.input, &file.report.warnings));
                console.summary(summary(&finished, &arguments.output));
                reports.extend(finished.into_iter().filter(|_| console.json).map(|file| Outcome::Done(Box::new(file))));
            }
            Err(failure)
                if is_many && !arguments.join && !matches!(failure, JobError::Usage(_) | JobError::Device(_)) =>
            {
                console::error(&failure);
                failed += 1;
                reports.push(Outcome::Failed(&files[0].input, failure));
            }
            Err(failure) => return Err(failure),
        }
    }

    if jobs.len() > 1 && !arguments.join {
        console.summary(format_args!("denoised {} of {} files", jobs.len() - failed, jobs.len()));
    }
    if let Some((bound, peak)) = arguments.total_memory.zip(peak_memory()).filter(|(bound, peak)| peak > bound) {
        let warning = format!("the run took {} of memory, though --total-memory is {}", bytes(peak), bytes(bound));
        console::warn(&arguments.inputs[0], &[warning]);
    }
    if is_many { console.result(&reports, "") } else { console.result(&reports.first(), "") }?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// What became of one file. Its JSON is made only as it is printed, since there may be very many.
enum Outcome<'a> {
    Done(Box<Finished>),
    Failed(&'a Path, JobError),
}

impl Serialize for Outcome<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Done(file) => json::finished(file),
            Self::Failed(input, failure) => json!({ "input": input.to_string_lossy(), "error": failure.to_string() }),
        }
        .serialize(serializer)
    }
}

/// What all files share.
struct Run<'a> {
    arguments: &'a Denoise,
    options: Options,
    batch: &'a Batch,
    console: Console,
    denoiser: Option<Denoiser>,
}

impl Run<'_> {
    /// Solves some of the files as one surface.
    fn denoise(&mut self, surface: Range<usize>, label: String) -> Result<Vec<Finished>, JobError> {
        let (backend, adapter) = (self.arguments.backend, self.arguments.solver.adapter.as_deref());
        let (input, options) = (&*self.batch.files()[surface.start].input, &self.options);
        let warn = |warning: &Warning| console::warn(input, &[warning.spelled(Spelling::Flags)]);
        allocator::blame(&console::printable(streams::input_name(input).display()));
        let route = self.batch.route(surface, options, certain_backend(backend, adapter))?;
        route.warning.iter().for_each(warn);
        let bar = self.console.progress(label);
        let (opened, denoiser) = match &self.denoiser {
            Some(_) => (route.open(), None),
            // Loading a graphics driver takes as long as reading a million faces, so both happen at once.
            None => thread::scope(|scope| {
                let expected = route.has_room().then_some(input);
                let set_up = move || set_up(backend, adapter, options, expected);
                let (started, opened) = (thread::Builder::new().spawn_scoped(scope, set_up), route.open());
                let joined =
                    started.map(|thread| thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)));
                (opened, Some(joined.unwrap_or_else(|_| set_up())))
            }),
        };
        if let Some(denoiser) = denoiser {
            self.denoiser = Some(denoiser.map_err(JobError::Device)?);
        }
        let (opened, denoiser) = (opened?, self.denoiser.as_ref().expect("it was just set up"));
        let mut tell = |event: Event| {
            match event {
                Event::Progress { stage, fraction, .. } => bar.show(stage, fraction),
                Event::Warning(warning) => bar.suspend(|| warn(warning)),
                _ => {}
            }
            if interrupt::is_pending() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match opened.is_in_blocks() {
            true => interrupt::deferred(|| opened.run(denoiser, &mut tell)),
            false => opened.run(denoiser, &mut tell),
        }
    }
}

fn summary(files: &[Finished], output: &Path) -> String {
    let (job, report) = (&files[0], &files[0].report);
    let (from, to) = match files.len() {
        1 => (streams::input_name(&job.paths.input).display().to_string(), streams::output_name(&job.paths.output)),
        count => (format!("{count} files"), output),
    };
    let pieces = match &job.blocks {
        Some(blocks) if blocks.count > 1 => format!(" in {} blocks", blocks.count),
        _ if report.tiles > 1 => format!(" in {} tiles", report.tiles),
        _ => String::new(),
    };
    let device = match &report.adapter {
        Some(adapter) if adapter.software => format!("the software adapter {}", adapter.name),
        Some(adapter) => adapter.name.clone(),
        None => "the CPU".to_owned(),
    };
    let level = short(f64::from(report.noise) * report.mean_edge_length);
    let size = format!(" (level {level}, width {} in the file's unit)", short(report.noise_width));
    let size = if report.noise > 0.0 { size } else { String::new() };
    let steps = report.step_height.map(|height| format!(", steps {} high", short(height))).unwrap_or_default();
    let [moved, volume] = changes(report);
    let changes = moved
        .map(|moved| format!("; moved {moved}"))
        .into_iter()
        .chain(volume.map(|volume| format!("; volume {volume}")));
    let changes: String = changes.collect();
    format!(
        "{from} -> {}: {} triangles, {}; noise {:.3} edge lengths{size}{steps}{changes}; {} s on {device}{pieces}",
        to.display(),
        files.iter().map(|file| file.triangles).sum::<usize>(),
        report.findings,
        report.noise,
        short(job.total_seconds),
    )
}
