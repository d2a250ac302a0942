//! The driver: runs textual IR, or compiles it to native code.

mod flags;
mod interpret;

use std::process::ExitCode;

use clap::Parser;
use terrace_ir::text::{self, ParseOptions};
use terrace_ir::{Context, Diagnostic, Ir, STACK_SIZE};
use terrace_opt::source::Source;

use crate::flags::Command;

/// The faults that stopped a command.
struct Faults(Vec<Diagnostic>);

impl From<Diagnostic> for Faults {
    fn from(fault: Diagnostic) -> Self {
        Self(vec![fault])
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    let worker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || execute(&command));
    match worker {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => {
            eprintln!("error: cannot start a thread: {error}");
            ExitCode::FAILURE
        }
    }
}

fn execute(command: &Command) -> ExitCode {
    let source = match Source::read(&command.compile().file) {
        Ok(source) => source,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    };
    let context = Context::new(terrace_dialects::registry());
    load(context, &source).and_then(|module| dispatch(command, module)).unwrap_or_else(|Faults(faults)| {
        faults.iter().for_each(|fault| source.report(context, fault));
        ExitCode::FAILURE
    })
}

fn load(context: Context, source: &Source) -> Result<Ir, Faults> {
    let mut options = ParseOptions::default();
    options.file_name = source.name();
    let module = text::parse(context, source.text(), options)?.ir;
    terrace_ir::verify(&module, true).map_err(Faults)?;
    Ok(module)
}

fn dispatch(command: &Command, module: Ir) -> Result<ExitCode, Faults> {
    match command {
        Command::Run(run) if run.interpret => Ok(interpret::run(&module, run, &[])?),
        Command::Run(_) | Command::Build(_) => Err(module.error(module.root(), "has no back end").into()),
    }
}
