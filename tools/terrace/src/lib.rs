//! The `terrace` driver as a library: the tool itself, and compiling a module in process with [`Compiled`].

mod cc;
mod compiled;
mod explain;
mod flags;
mod generate;
mod import;
mod interpret;
mod lab;
mod lsp;
mod native;
mod new;
mod program;
mod progress;
mod reduce;
mod rules;
mod stages;
mod stdout;

use std::path::Path;
use std::process::ExitCode;

pub use compiled::{Argument, Compiled, Number};
use terrace_llvm::Cpu;
pub use terrace_opt::Toolkit;
use terrace_opt::output::{say, write_whole};

use crate::flags::{Command, Emit};
use crate::program::with_program;

/// Runs the tool on the process's arguments, with the dialects and passes in `toolkit`.
pub fn main(toolkit: Toolkit) -> ExitCode {
    // A C compiler's flags follow rules of their own.
    if let Some(arguments) = cc::arguments() {
        return terrace_opt::with_deep_stack(|| cc::run(arguments, toolkit));
    }
    let command = match Command::read(&toolkit.passes) {
        Ok(command) => command,
        Err(usage) => return terrace_opt::show_usage(&usage),
    };
    terrace_opt::with_deep_stack(|| execute(&command, toolkit)).unwrap_or_else(|problem| {
        say(format_args!("{problem}\n"));
        ExitCode::FAILURE
    })
}

/// An error is one that has no place in the input, ready to be shown.
fn execute(command: &Command, toolkit: Toolkit) -> Result<ExitCode, String> {
    match command {
        Command::Run(run) if run.interpret => with_program(&run.compile, toolkit, |mut module, stages| {
            stages.for_interpreter(&mut module, run.compile.level.unwrap_or(0))?;
            Ok(interpret::run(module, run)?)
        }),
        Command::Run(run) => with_program(&run.compile, toolkit, |mut module, stages| {
            stages.for_code_generator(
                &mut module,
                run.compile.native_level(),
                run.compile.target_cpu.unwrap_or(Cpu::NATIVE),
            )?;
            Ok(native::run(&module, &run.compile)?)
        }),
        Command::Build(build) if build.emit == Emit::C => {
            with_program(&build.compile, toolkit, |module, stages| {
                let text = stages.to_c(module, build.compile.native_level(), &build.compile.entry)?;
                Ok(native::write_output(build, text.as_bytes()).map(|()| ExitCode::SUCCESS)?)
            })
        }
        Command::Build(build) => with_program(&build.compile, toolkit, |mut module, stages| {
            // Lowering all the way would take the memrefs out of the signatures.
            if build.emit == Emit::Header {
                stages.for_header(&mut module)?;
            } else {
                stages.for_code_generator(
                    &mut module,
                    build.compile.native_level(),
                    build.compile.target_cpu.unwrap_or(Cpu::BASELINE),
                )?;
            }
            Ok(native::build(&module, build).map(|()| ExitCode::SUCCESS)?)
        }),
        Command::Cc => Ok(cc::run(vec!["--help".into()], toolkit)),
        Command::Import(flags) => Ok(import::run(flags, toolkit)),
        Command::Explain(flags) => explain::run(flags, toolkit),
        Command::Generate(flags) => generate::run(flags, toolkit),
        Command::Reduce(flags) => reduce::run(flags, toolkit),
        Command::Rules(command) => rules::run(command, toolkit),
        Command::Completions { shell } => {
            let script = terrace_opt::completions::script(*shell, Command::for_completion(&toolkit.passes));
            write_whole(Path::new("-"), &script)
                .map(|()| ExitCode::SUCCESS)
                .map_err(|why| format!("error: {why}"))
        }
        Command::Lsp(flags) => lsp::run(flags, toolkit),
        Command::Lab(command) => lab::run(command, toolkit),
        Command::New(new) => new::write_crate(new).map(|()| ExitCode::SUCCESS),
    }
}
