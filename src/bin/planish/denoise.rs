//! `planish denoise`, on one file or several.

use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::{panic, thread};

use planish::command::blocks::{self, Event, Resources, Route};
use planish::command::words::{bytes, short};
use planish::command::{Batch, Failure, Finished, Paths, json, streams};
use planish::{Backend, Denoiser, Options, Progress};
use serde::{Serialize, Serializer};
use serde_json::json;

use crate::args::Denoise;
use crate::console::{self, Console};
use crate::{allocator, interrupt, plan};

pub fn run(arguments: &Denoise, console: Console) -> Result<ExitCode, Failure> {
    let options = arguments.solver.options()?;
    let adapter = arguments.solver.adapter.as_deref();
    if adapter.is_some() && arguments.backend == Backend::Cpu {
        return Err(Failure::Usage("--adapter picks a GPU, so it cannot go with --backend cpu".to_owned()));
    }
    let printed =
        [("-o", Some(&*arguments.output)), ("--save-normals", arguments.save_normals.as_deref()), console.json_use()];
    streams::refuse_to_share("output", &printed)?;
    let jobs = plan::jobs(arguments)?;
    let batch = jobs.len() > 1 || plan::is_folder(&arguments.output);

    let resources =
        Resources { total_memory: arguments.total_memory, task_memory: None, scratch: arguments.scratch.clone() };
    blocks::tune_allocator(resources.total_memory);

    let mut run = Run { arguments, options, batch: Batch::new(&jobs, resources)?, console, denoiser: None };
    let (mut reports, mut failed) = (Vec::new(), 0);
    for (place, files) in jobs.chunks(if arguments.join { jobs.len() } else { 1 }).enumerate() {
        let name = streams::input_name(&files[0].input).file_name().unwrap_or_default().display();
        let outcome = run.denoise(
            files,
            match files.len() {
                1 if batch => format!("[{}/{}] {name}", place + 1, jobs.len()),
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
            Err(failure) if batch && !arguments.join && !matches!(failure, Failure::Usage(_) | Failure::Device(_)) => {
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
    if let Some((bound, peak)) = arguments.total_memory.zip(blocks::peak_memory()).filter(|(bound, peak)| peak > bound)
    {
        let warning = format!("the run took {} of memory, though --total-memory is {}", bytes(peak), bytes(bound));
        console::warn(&arguments.inputs[0], &[warning]);
    }
    if batch { console.result(&reports, "") } else { console.result(&reports.first(), "") }?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// What became of one file. Its JSON is made only as it is printed, since there may be very many.
enum Outcome<'a> {
    Done(Box<Finished>),
    Failed(&'a Path, Failure),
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
    batch: Batch,
    console: Console,
    denoiser: Option<Denoiser>,
}

impl Run<'_> {
    /// Solves files as one surface.
    fn denoise(&mut self, files: &[Paths], label: String) -> Result<Vec<Finished>, Failure> {
        let (backend, adapter) = (self.arguments.backend, self.arguments.solver.adapter.as_deref());
        let (Self { batch, console, .. }, paths, mut options) = (&*self, &files[0], self.options.clone());
        allocator::blame(&console::printable(streams::input_name(&paths.input).display()));
        let used = blocks::certain_backend(backend, adapter);
        let route = blocks::route(files, &mut options, used, &batch.resources);
        let options = &options;
        let (Route::InMemory(remark) | Route::InBlocks(remark)) = &route;
        console::warn(&paths.input, remark.as_slice());
        let bar = console.progress(label);
        let in_memory = matches!(route, Route::InMemory(_));
        let open = || batch.open(paths, &route, options.clone(), used);
        let (job, denoiser) = match &self.denoiser {
            Some(_) => (open(), None),
            // Loading a graphics driver takes as long as reading a million faces, so both happen at once.
            None => thread::scope(|scope| {
                // Under a bound, no driver is loaded on a guess.
                let expected = (in_memory && batch.resources.total_memory.is_none()).then_some(&*paths.input);
                let set_up = move || planish::command::set_up(backend, adapter, options, expected);
                let (started, job) = (thread::Builder::new().spawn_scoped(scope, set_up), open());
                let joined =
                    started.map(|thread| thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)));
                (job, Some(joined.unwrap_or_else(|_| set_up())))
            }),
        };
        if let Some(denoiser) = denoiser {
            self.denoiser = Some(denoiser.map_err(Failure::Device)?);
        }
        let denoiser = self.denoiser.as_ref().expect("it was just set up");
        let show = |stage, progress: Progress| {
            bar.show(stage, progress.fraction);
            if interrupt::is_pending() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match job? {
            Some(job) => {
                let stage = |progress: Progress| if progress.fraction < 1.0 { "denoising" } else { "writing" };
                Ok(vec![job.run(denoiser, |progress| show(stage(progress), progress))?])
            }
            None => {
                let mut tell = |event: Event| match event {
                    Event::Progress(stage, progress) => show(stage, progress),
                    Event::Notice(notice) => {
                        bar.suspend(|| console::warn(&paths.input, &[notice.into()]));
                        ControlFlow::Continue(())
                    }
                };
                let run = || blocks::run(files, &self.options, (denoiser, used), &self.batch.resources, &mut tell);
                interrupt::deferred(run).inspect(|finished| self.batch.note(finished))
            }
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
    format!(
        "{from} -> {}: {} triangles, {}; noise {:.3} edge lengths{size}{steps}; {} s on {device}{pieces}",
        to.display(),
        files.iter().map(|file| file.triangles).sum::<usize>(),
        report.findings,
        report.noise,
        short(job.total_seconds),
    )
}
