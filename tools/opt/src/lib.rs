//! The `terrace-opt` tool as a library, and the parts of it that other tools share.

mod decode;
mod expectations;
mod flags;
pub mod output;
mod run;
pub mod source;

use std::process::ExitCode;

use clap::Parser;
use terrace_ir::{Context, Registry};

/// Runs the tool on the process's arguments, with the dialects in `registry`.
pub fn main(registry: Registry) -> ExitCode {
    let flags = flags::Flags::parse_from(flags::with_two_dashes(std::env::args_os()));
    run::run(Context::new(registry), &flags)
}
