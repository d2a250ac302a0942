//! The driver: runs textual IR, or compiles it to native code.

mod flags;
mod interpret;
mod native;

use std::process::ExitCode;

use clap::Parser;
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::text::{self, ParseOptions};
use terrace_ir::{Context, Diagnostic, Ir};
use terrace_opt::source::Source;
use terrace_opt::{Toolkit, optimization_pipeline};

use crate::flags::{Command, Emit};

/// The faults that stopped a command.
struct Faults(Vec<Diagnostic>);

impl From<Diagnostic> for Faults {
    fn from(fault: Diagnostic) -> Self {
        Self(vec![fault])
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    terrace_opt::with_deep_stack(|| execute(&command))
}

fn execute(command: &Command) -> ExitCode {
    let source = match Source::read(&command.compile().file) {
        Ok(source) => source,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    };
    let Toolkit { dialects, passes, .. } = Toolkit::standard();
    let context = Context::new(dialects);
    load(context, &source).and_then(|module| dispatch(command, &passes, module)).unwrap_or_else(
        |Faults(faults)| {
            faults.iter().for_each(|fault| source.report(context, fault));
            ExitCode::FAILURE
        },
    )
}

fn load(context: Context, source: &Source) -> Result<Ir, Faults> {
    let mut options = ParseOptions::default();
    options.file_name = source.name();
    // They are refused by name if they have to be run.
    options.allow_unregistered = true;
    let module = text::parse(context, source.text(), options)?.ir;
    terrace_ir::verify(&module, true).map_err(Faults)?;
    Ok(module)
}

fn dispatch(command: &Command, passes: &Passes, mut module: Ir) -> Result<ExitCode, Faults> {
    let flags = command.compile();
    match command {
        Command::Run(run) if run.interpret => {
            transform(&mut module, passes, flags.level.unwrap_or(0), None)?;
            return Ok(interpret::run(module, run)?);
        }
        // Lowering would take the memrefs out of the signatures.
        Command::Build(build) if build.emit == Emit::Header => {}
        _ => {
            terrace_levels::link_runner_utilities(&mut module)?;
            transform(&mut module, passes, flags.native_level(), Some("quad"))?;
        }
    }
    match command {
        Command::Run(_) => Ok(native::run(&module, flags)?),
        Command::Build(build) => Ok(native::build(&module, build).map(|()| ExitCode::SUCCESS)?),
    }
}

/// Optimises the module and, given a `target` level, lowers it and optimises what the templates made.
fn transform(module: &mut Ir, passes: &Passes, level: u8, target: Option<&str>) -> Result<(), Faults> {
    const VALID: &str = "the standard pipelines are made of standard passes";
    let mut pipeline = Pipeline::default();
    pipeline.append_text(passes, optimization_pipeline(level)).expect(VALID);
    if let Some(target) = target {
        pipeline.append_lowering(passes, target).expect(VALID);
        pipeline.append_text(passes, optimization_pipeline(level)).expect(VALID);
    }
    if pipeline.is_empty() {
        return Ok(());
    }
    let mut manager = PassManager::new(passes);
    manager.verify_each = false;
    manager.run(&pipeline, module).map_err(Faults)?;
    terrace_ir::verify(module, true).map_err(Faults)
}
