//! What commands read and show.

use std::{
    fs::File,
    io::{self, Read, Seek, Write},
    path::Path,
    time::Duration,
};

use grantbook_shared::{Code, Error, Result, files::Problem, limits::FILE_BYTES, wording};
use grantbook_support::progress::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Writes a line to standard output. A reader that has gone away is no reason to stop.
pub fn say(line: impl std::fmt::Display) {
    writeln!(io::stdout(), "{line}").ok();
}

/// A line on standard error, if that is a terminal. It goes away with the last copy of the handle.
pub fn progress(doing: &str) -> Progress {
    let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    let bar = ProgressBar::new_spinner()
        .with_style(style)
        .with_message(doing.to_owned())
        .with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(120));
    Progress::new(move |doing| bar.set_message(doing))
}

/// A file, or for `-` standard input. One that is too large is refused before it takes memory.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |failure: io::Error| Code::Invalid.because(format!("Cannot read {}: {failure}", path.display()));
    let mut file = open(path).map_err(unreadable)?;
    wording::require_importable(path, file.metadata().map_err(unreadable)?.len())?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map(|_| bytes).map_err(unreadable)
}

/// A pipe has no size to look at, so it is copied to a file first.
fn open(path: &Path) -> io::Result<File> {
    let source: Box<dyn Read> = match path {
        _ if path == Path::new("-") => Box::new(io::stdin()),
        _ if path.is_file() => return File::open(path),
        _ => Box::new(File::open(path)?),
    };
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut source.take(FILE_BYTES + 1), &mut copy)?;
    copy.rewind().map(|()| copy)
}

/// A temporary file that can take the place of `path` in one step.
pub fn draft_of(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    tempfile::NamedTempFile::new_in(Path::new(".").join(path).parent().unwrap_or(path))
}

/// One error that lists all of a file's problems.
pub fn rejection(path: &Path, problems: &[Problem], consequence: &str) -> Error {
    let lines: String = problems.iter().map(|problem| format!("\n  {problem}")).collect();
    let count = if problems.len() == 1 { "a problem".to_owned() } else { format!("{} problems", problems.len()) };
    Code::Invalid.because(format!("{} has {count}. {consequence}{lines}", path.display()))
}
