//! The `planish` command: arguments in, a call to the library, words out.

mod advice;
mod allocator;
mod args;
mod bench;
mod console;
mod denoise;
mod interrupt;
mod plan;
mod tools;

use std::process::ExitCode;

use args::{Arguments, Command};
use clap::Parser;
use clap::error::ErrorKind;
use console::Console;
use planish::frontend::{spawn_worker, tune_allocator};
use planish::large::JobError;

fn main() -> ExitCode {
    #[cfg(unix)]
    prepare_process();
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => run(arguments),
        Err(help) if !help.use_stderr() || help.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            help.exit()
        }
        Err(error) => Err(JobError::Usage(advice::explain(&error, std::env::args_os()))),
    };
    outcome.unwrap_or_else(|failure| {
        console::error(&failure);
        ExitCode::from(if matches!(failure, JobError::Usage(_)) { 2 } else { 1 })
    })
}

#[cfg(unix)]
fn prepare_process() {
    // A write past `ulimit -f` then fails like any other, with a message.
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };

    // Mesa looks for a Wayland display while it lists adapters, and prints errors if this is unset, as on servers.
    const RUNTIME_FOLDER: &str = "XDG_RUNTIME_DIR";
    if cfg!(target_os = "linux")
        && !std::env::var_os(RUNTIME_FOLDER).is_some_and(|folder| std::path::Path::new(&folder).is_absolute())
    {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var(RUNTIME_FOLDER, "/dev/null") };
    }
}

fn run(arguments: Arguments) -> Result<ExitCode, JobError> {
    let console = Console { json: arguments.json, quiet: arguments.quiet };
    tune_allocator(None);
    // By itself rayon would panic if it could not start.
    rayon::ThreadPoolBuilder::new()
        .spawn_handler(spawn_worker)
        .build_global()
        .map_err(|error| JobError::Threads(error.to_string()))?;
    match arguments.command {
        Command::Denoise(arguments) => return denoise::run(&arguments, console),
        Command::Verify(arguments) => return tools::verify(&arguments, console),
        Command::Info { input, crossings } => tools::info(&input, crossings, console),
        Command::Compare(arguments) => tools::compare(arguments, console),
        Command::Noise(arguments) => tools::noise(&arguments, console),
        Command::Bench { faces, adapter } => bench::run(faces, adapter.as_deref(), console),
        Command::Devices => tools::devices(console),
        Command::Completions { shell } => tools::completions(shell, console),
    }
    .map(|()| ExitCode::SUCCESS)
}
