//! `planish::large`, which the command is a layer over.

use std::ops::ControlFlow::{Break, Continue};

use planish::large::{self, Batch, Event, Job, JobError, Paths, Resources};
use planish::{Backend, Denoiser, Error, Options, Warning};

use crate::blocks::ring;
use crate::*;

fn cpu() -> Denoiser {
    Denoiser::new(Backend::Cpu, None).unwrap()
}

fn within(mebibytes: u64) -> Resources {
    let mut resources = Resources::default();
    resources.total_memory = Some(mebibytes << 20);
    resources
}

fn paths(shell: &Shell, input: &str, output: &str) -> Paths {
    Paths::new(shell.path(input), shell.path(output))
}

#[test]
fn the_library_and_any_executor_give_the_bytes_of_the_command() {
    let (shell, options) = (Shell::new(), Options::default());
    shell.save("scan.ply", &ring());
    shell.run("denoise scan.ply -o command.ply --total-memory 60M", 0);

    let mut seen: Vec<(&str, f32)> = Vec::new();
    let finished =
        large::denoise(vec![paths(&shell, "scan.ply", "library.ply")], &cpu(), &options, within(60), |event| {
            if let Event::Progress { stage, fraction, .. } = event {
                seen.push((stage, fraction));
            }
            Continue(())
        });
    assert!(finished.unwrap()[0].blocks.as_ref().unwrap().count > 1);
    assert!(seen.is_sorted_by(|a, b| a.1 <= b.1) && seen.iter().any(|event| event.0 == "denoising"));
    assert!(seen.last().unwrap().1 == 1.0 && shell.read("library.ply") == shell.read("command.ply"));

    let batch = Batch::new(vec![paths(&shell, "scan.ply", "tasks.ply")], within(60)).unwrap();
    let lease = batch.lease(.., &options, Backend::Cpu).unwrap();
    let open = |closed| Job::open(lease.folder(), closed).unwrap();
    let run = |closed, task| open(closed).run_task(task, &cpu(), 1, &options, |_| Continue(()));
    assert!(open(0).close(&options).is_err() && open(0).finished().is_none());
    let mut closed = 0;
    while let Some(tasks) = open(closed).tasks() {
        assert!(matches!(run(closed, tasks), Err(JobError::Usage(_))));
        // Backwards, and one of them twice.
        (0..tasks).rev().chain((tasks > 0).then_some(0)).for_each(|task| run(closed, task).unwrap());
        closed = open(closed).close(&options).and_then(|_| open(closed).close(&options)).unwrap().closed();
        // What no later stage reads has gone.
        let channels = fs::read_dir(lease.folder()).unwrap().map(|entry| entry.unwrap().file_name());
        let channels: Vec<_> = channels.filter(|name| name == "dealt" || name == "results").collect();
        assert!(channels.len() <= 1, "{channels:?}");
    }
    assert_eq!(open(closed).finished().unwrap()[0].triangles, ring().faces().len());
    drop(lease);
    assert!(shell.read("tasks.ply") == shell.read("command.ply") && shell.hidden(".") == 0);
}

#[test]
fn a_run_that_is_stopped_writes_nothing() {
    let shell = Shell::new();
    let before = shell.contents(".");
    let pair = || vec![paths(&shell, "noisy.ply", "noisy.ply"), paths(&shell, "truth.ply", "other.ply")];
    for surface in [0..1, 0..2] {
        let stop = |event: Event| match event {
            Event::Progress { stage: "denoising", .. } => Break(()),
            _ => Continue(()),
        };
        let stopped =
            Batch::new(pair(), Resources::default()).unwrap().denoise(surface, &cpu(), &Options::default(), stop);
        assert!(matches!(stopped, Err(JobError::Solve(_, Error::Cancelled))) && shell.contents(".") == before);
    }
}

#[test]
fn what_makes_no_sense_is_refused_in_the_words_of_the_library() {
    let shell = Shell::new();
    let error = |files, resources| {
        let denoised = large::denoise(files, &cpu(), &Options::default(), resources, |_| Continue(()));
        denoised.unwrap_err().to_string()
    };
    let (first, mut masked) = (|| paths(&shell, "noisy.ply", "a.ply"), paths(&shell, "truth.ply", "b.ply"));
    masked.mask = Some("red".into());
    for (files, resources, words) in [
        (vec![], within(100), "no inputs"),
        (vec![first(), first()], within(100), "already reads or writes"),
        (vec![first(), masked], within(100), "must share"),
        (vec![first(), paths(&shell, "truth.ply", "elsewhere/b.ply")], within(100), "must share"),
        (vec![first()], within(1), "`total_memory` must be at least 40M"),
    ] {
        let said = error(files, resources);
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn warnings_are_typed_and_keep_their_lines() {
    let shell = Shell::new();
    shell.put("in/flat.obj", "mtllib flat.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2\n");
    shell.put("in/flat.mtl", "newmtl plain\n");
    let said = &shell.json("denoise in/flat.obj -o flat.obj")["warnings"];
    let (batch, options) =
        (Batch::new(vec![paths(&shell, "in/flat.obj", "flat.obj")], within(100)).unwrap(), Options::default());
    let report = batch.denoise(.., &cpu(), &options, |_| Continue(())).unwrap().remove(0).report;
    let typed = &report.typed_warnings[..];
    assert!(
        matches!(typed, [Warning::File(_), Warning::NothingMoved, Warning::BrokenLink { is_taken: false, .. }]),
        "{typed:?}"
    );
    assert!(*said == json!(report.warnings) && report.warnings[2].ends_with("add --copy-textures"));
    assert!(typed.iter().all(|warning| !warning.to_string().contains("--")));
}
