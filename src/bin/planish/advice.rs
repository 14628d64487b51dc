//! Puts a mistake on the command line into one line, with the fix where one can be found.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};
use planish::large::streams;

use crate::args::Arguments;

/// A habit from elsewhere: how to mend a command line that shows it, and what to say.
type Habit = (fn(&[String], &clap::Error) -> Option<Vec<String>>, &'static str);

const HABITS: [Habit; 3] = [
    (add_subcommand, "the subcommand `denoise` is missing"),
    (drop_input_flag, "the input takes no flag such as -i"),
    (use_decimal_point, "a number takes a decimal point, not a comma"),
];

/// `line` is the command line that `error` is about, with the program's name.
pub fn explain(error: &clap::Error, line: impl Iterator<Item = OsString>) -> String {
    let mut words: Vec<String> = line.map(|word| word.to_string_lossy().into_owned()).collect();
    let mut causes = Vec::new();
    // One mistake may hide the next. Each mends a word for good, so this ends.
    while let Err(error) = Arguments::try_parse_from(&words)
        && let Some((mended, cause)) = HABITS.iter().find_map(|(mend, cause)| Some((mend(&words, &error)?, *cause)))
    {
        words = mended;
        causes.extend((!causes.contains(&cause)).then_some(cause));
    }
    if causes.is_empty() {
        return one_line(error);
    }
    let quoted = |word: &String| if word.contains(char::is_whitespace) { format!("{word:?}") } else { word.clone() };
    let mended = format!(
        "{}: write `planish {}`",
        causes.join(", and "),
        words[1..].iter().map(quoted).collect::<Vec<_>>().join(" ")
    );
    match Arguments::try_parse_from(&words) {
        Err(left) if left.use_stderr() => format!("{mended}; also, {}", one_line(&left)),
        _ => mended,
    }
}

fn add_subcommand(words: &[String], _: &clap::Error) -> Option<Vec<String>> {
    let first = words.iter().skip(1).find(|word| !["--json", "--quiet", "-q"].contains(&word.as_str()))?;
    let is_subcommand = |word: &String| word == "help" || Arguments::command().find_subcommand(word).is_some();
    let is_path = |word: &String| {
        let path = Path::new(word);
        streams::is_standard(path) || path.exists() || path.extension().is_some()
    };
    // Any other first word is a misspelt subcommand, for which the parser has a tip.
    let is_meant = (first.starts_with('-') || is_path(first)) && words[1..].iter().any(is_path);
    (is_meant && !words[1..].iter().any(is_subcommand))
        .then(|| [&words[..1], &["denoise".into()], &words[1..]].concat())
}

fn drop_input_flag(words: &[String], error: &clap::Error) -> Option<Vec<String>> {
    let flag = error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument)?.to_string();
    let at = words.iter().position(|word| word.split('=').next() == Some(&flag))?;
    let value = words[at].split_once('=').map(|(_, value)| value.to_owned());
    ["-i", "--in", "--input"]
        .contains(&flag.as_str())
        .then(|| [&words[..at], value.as_slice(), &words[at + 1..]].concat())
}

fn use_decimal_point(words: &[String], error: &clap::Error) -> Option<Vec<String>> {
    let value = error.get(ContextKind::InvalidValue)?.to_string();
    let flag = error.get(ContextKind::InvalidArg)?.to_string();
    let flag = flag.split(' ').next()?;
    let at = (1..words.len())
        .find(|&at| words[at] == value && words[at - 1] == flag || words[at] == format!("{flag}={value}"))?;
    let mut mended = words.to_vec();
    mended[at] = mended[at].replace(',', ".");
    // The comma was not the mistake if the flag takes three numbers, or a whole one.
    let is_refused = Arguments::try_parse_from(&mended).is_err_and(|again| {
        again.get(ContextKind::InvalidValue).is_some()
            && again.get(ContextKind::InvalidArg) == error.get(ContextKind::InvalidArg)
    });
    (value.contains(',') && !is_refused).then_some(mended)
}

/// The parser's complaint and its tip, without the usage that follows them.
fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let kept = paragraphs.take_while(|text| !text.starts_with("Usage:") && !text.starts_with("For more information"));
    let kept: Vec<String> = kept.map(|text| text.lines().map(str::trim).collect::<Vec<_>>().join(" ")).collect();
    kept.join("; ") + " (see --help)"
}
