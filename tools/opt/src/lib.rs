//! The `terrace-opt` tool as a library, and the parts of it that other tools share.

mod decode;
mod dumps;
mod expectations;
mod flags;
mod huge_pages;
mod listing;
pub mod output;
mod plugins;
mod reproducer;
mod run;
pub mod source;
mod split;
mod timing;
mod toolkit;
mod validation;

use std::process::ExitCode;

pub use huge_pages::HugePages;
pub use plugins::PluginFlags;
pub use reproducer::save_reproducer;
pub use toolkit::{Reader, Toolkit, optimization_pipeline};
pub use validation::{ValidateFlags, Validation};

/// The exit status for a wrong command line.
const WRONG_USAGE: u8 = 2;

/// Runs the tool on the process's arguments, with the dialects and passes in `toolkit`.
pub fn main(mut toolkit: Toolkit) -> ExitCode {
    // Plugins come first, since their passes are flags.
    if let Err(problem) = flags::plugins(std::env::args_os()).load(&mut toolkit) {
        output::say(format_args!("error: {problem}\n"));
        return ExitCode::FAILURE;
    }
    with_deep_stack(|| match flags::read(std::env::args_os(), &toolkit.passes) {
        Ok((flags, pipeline)) => run::run(toolkit, &flags, pipeline),
        Err(error) => {
            // There is nowhere left to report a failure to print.
            let _ = error.print();
            if error.use_stderr() { ExitCode::from(WRONG_USAGE) } else { ExitCode::SUCCESS }
        }
    })
}

/// Runs `work` with enough stack for the most deeply nested input that can be read.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(terrace_ir::STACK_SIZE, work)
}
