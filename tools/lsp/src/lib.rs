//! A language server for `.mlir` and `.rules` files. `docs/editor.md` says what it offers.
//!
//! Each language turns a text into an index of its faults, definitions and mentions, from which every
//! request but completion is answered alike.
//!
//! This crate is internal to Terrace: its API may change in any release.

mod document;
mod index;
mod ir;
mod protocol;
mod requests;
mod rules;
mod server;
mod text;
mod transport;
mod vocabulary;

use std::io::{self, Read, Write};
use std::process::ExitCode;

use terrace_opt::Toolkit;

/// How the server judges a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether to pass over what belongs to an unknown dialect, or warn of it.
    pub allow_unregistered: bool,
}

/// Serves one editor, with the dialects, passes and rules in `toolkit`, until it says `exit` or `input` ends.
/// The status is a success if it asked for `shutdown` first. It fails only if `output` does.
pub fn serve(
    toolkit: Toolkit,
    settings: Settings,
    input: impl Read + Send + 'static,
    output: impl Write,
) -> io::Result<ExitCode> {
    let incoming = transport::listen(input);
    let server = server::Server::new(vocabulary::Vocabulary::new(toolkit, settings), output);
    terrace_opt::with_deep_stack(|| server.run(&incoming))
}
