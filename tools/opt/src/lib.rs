//! The `terrace-opt` tool as a library: give [`main`] a [`Toolkit`] to make a tool of your own.
//!
//! The hidden items are shared with Terrace's other tools, and are no part of the API.

#[doc(hidden)]
pub mod completions;
mod decode;
mod dumps;
mod expectations;
mod flags;
mod huge_pages;
mod levels;
mod listing;
#[doc(hidden)]
pub mod output;
mod plugins;
mod reproducer;
mod run;
#[doc(hidden)]
pub mod source;
mod split;
mod timing;
mod toolkit;
mod validation;

use std::process::ExitCode;

#[doc(hidden)]
pub use huge_pages::HugePages;
#[doc(hidden)]
pub use levels::Recipe;
#[doc(hidden)]
pub use plugins::{PluginFlags, load_rules};
use reproducer::save_reproducer;
pub use toolkit::{Reader, Toolkit};
#[doc(hidden)]
pub use validation::{ValidateFlags, Validation};

/// The exit status for a wrong command line.
const WRONG_USAGE: u8 = 2;

/// Runs the tool on the process's arguments, with the dialects and passes in `toolkit`.
pub fn main(mut toolkit: Toolkit) -> ExitCode {
    // Plugins and rules come first, since their passes are flags.
    if let Err(problem) = flags::plugins(std::env::args_os()).load(&mut toolkit) {
        output::say(format_args!("error: {problem}\n"));
        return ExitCode::FAILURE;
    }
    with_deep_stack(|| match flags::read(std::env::args_os(), &toolkit.passes) {
        Ok((flags, pipeline)) => run::run(toolkit, &flags, pipeline),
        Err(error) => show_usage(&error),
    })
}

/// Shows the help, the version or what is wrong with the command line, and gives the exit status.
#[doc(hidden)]
pub fn show_usage(usage: &clap::Error) -> ExitCode {
    match usage.print() {
        _ if usage.use_stderr() => ExitCode::from(WRONG_USAGE),
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            output::say(format_args!("error: cannot write '-': {error}\n"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Runs `work` with enough stack for the most deeply nested input that can be read.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(terrace_ir::STACK_SIZE, work)
}
