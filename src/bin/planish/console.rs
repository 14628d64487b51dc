//! Results go to standard output; progress, the summary, warnings and errors go to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use planish::large::{JobError, streams};
use serde::Serialize;

#[derive(Clone, Copy)]
pub struct Console {
    pub json: bool,
    pub quiet: bool,
}

impl Console {
    /// Prints the result in the form that was asked for.
    pub fn result(self, json: &impl Serialize, text: &str) -> Result<(), JobError> {
        let mut out = io::BufWriter::new(io::stdout().lock());
        let written = if self.json {
            serde_json::to_writer_pretty(&mut out, json).map_err(io::Error::from).and_then(|()| writeln!(out))
        } else {
            write!(out, "{text}")
        };
        match written.and_then(|()| out.flush()) {
            // A reader such as `head` has seen enough.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written.map_err(|cause| JobError::writing(Path::new("standard output"), cause)),
        }
    }

    /// What `--json` takes, for [`streams::refuse_to_share`].
    pub fn json_use(self) -> (&'static str, Option<&'static Path>) {
        ("--json", self.json.then_some(Path::new("-")))
    }

    pub fn summary(self, line: impl Display) {
        if !self.quiet {
            print_to_stderr(line);
        }
    }

    /// A bar on a terminal, and nothing elsewhere. It is wiped when dropped.
    pub fn progress(self, label: String) -> Bar {
        Bar((!self.quiet && io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template(
                "{prefix} {msg:10} {wide_bar:.cyan/blue} {percent:>3}% {elapsed:>3}, {eta:>3} left",
            )
            .expect("the template is valid")
            .progress_chars("━╸─");
            let bar =
                ProgressBar::new(Bar::STEPS).with_style(style).with_prefix(printable(label)).with_message("reading");
            bar.enable_steady_tick(Duration::from_millis(100));
            bar.with_finish(ProgressFinish::AndClear)
        }))
    }
}

pub struct Bar(Option<ProgressBar>);

impl Bar {
    const STEPS: u64 = 1000;

    /// Takes the bar away while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn show(&self, stage: &'static str, fraction: f32) {
        if let Some(bar) = &self.0 {
            bar.set_position((fraction * Self::STEPS as f32) as u64);
            bar.set_message(stage);
        }
    }
}

pub fn warn(about: &Path, warnings: &[String]) {
    let about = streams::input_name(about).display();
    warnings.iter().for_each(|warning| print_to_stderr(format_args!("warning: {about}: {warning}")));
}

pub fn error(error: impl Display) {
    print_to_stderr(format_args!("error: {error}"));
}

/// Unlike `eprintln!`, this does not panic when standard error is closed, and parallel runs do not mix their lines.
fn print_to_stderr(line: impl Display) {
    let _ = io::stderr().write_all(format!("{}\n", printable(line)).as_bytes());
}

/// A file's name may hold line breaks, or codes that a terminal would obey.
pub fn printable(text: impl Display) -> String {
    let escape = |letter: char| if letter.is_control() { letter.escape_debug().collect() } else { letter.to_string() };
    text.to_string().chars().map(escape).collect()
}
