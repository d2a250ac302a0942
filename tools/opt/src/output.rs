//! An output file that appears only if the run succeeds.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Standard output, or a file that replaces the one named when it is [kept](Output::keep).
pub struct Output {
    writer: Box<dyn Write>,
    /// The file being written, and the one it will replace.
    pending: Option<(PathBuf, PathBuf)>,
}

impl Output {
    /// Starts writing to `path`, or to standard output for `-`.
    pub fn create(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Self { writer: Box::new(io::stdout().lock()), pending: None });
        }
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            // A device or a pipe cannot be replaced.
            return Ok(Self { writer: Box::new(File::options().write(true).open(path)?), pending: None });
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let temporary = target.with_added_extension(format!("{}.tmp", std::process::id()));
        let file = File::create_new(&temporary)?;
        let permitted = existing.map_or(Ok(()), |existing| file.set_permissions(existing.permissions()));
        let output = Self { writer: Box::new(file), pending: Some((temporary, target)) };
        permitted.map(|()| output)
    }

    /// Finishes writing, and puts the file in its place.
    pub fn keep(mut self) -> io::Result<()> {
        self.writer.flush()?;
        if let Some((temporary, target)) = &self.pending {
            fs::rename(temporary, target)?;
        }
        self.pending = None;
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Some((temporary, _)) = &self.pending {
            // The run has failed already, and has said why.
            let _ = fs::remove_file(temporary);
        }
    }
}

/// Writes a whole file, or standard output for `-`.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<(), String> {
    explained(
        path,
        Output::create(path).and_then(|mut output| output.write_all(contents).and_then(|()| output.keep())),
    )
}

/// The outcome of writing to `path`, in words. It is no fault that a pipe's reader has seen all it wants.
pub fn explained(path: &Path, outcome: io::Result<()>) -> Result<(), String> {
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write '{}': {error}", path.display()))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn say(text: impl std::fmt::Display) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}
