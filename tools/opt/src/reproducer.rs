//! Saving a failure, so that `--run-reproducer` can show it again.

use std::path::Path;

use terrace_ir::text::{self, FileMetadata, PrintOptions};
use terrace_ir::{Diagnostic, Ir, Location, Severity};

use crate::output::Output;

/// Saves valid IR with the text of a pipeline, and gives the note that says where, or why it could not.
pub(crate) fn save_reproducer(path: &Path, ir: &Ir, metadata: &FileMetadata, pipeline: &str) -> Diagnostic {
    let (mut metadata, mut options) = (metadata.clone(), PrintOptions::default());
    metadata.set_reproducer(pipeline, false, true);
    options.locations = true;
    let saved = Output::create(path)
        .and_then(|mut out| text::print(ir, &metadata, options, &mut out).and_then(|()| out.keep()));
    let message = match saved {
        Ok(()) => {
            format!("saved a reproducer; run it with `terrace-opt --run-reproducer {}`", path.display())
        }
        Err(error) => format!("cannot save a reproducer as '{}': {error}", path.display()),
    };
    Diagnostic::new(Severity::Note, Location::UNKNOWN, message)
}
