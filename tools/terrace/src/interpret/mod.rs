//! `terrace run --interpret`.

mod arguments;
mod process;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use terrace_dialects::func::Func;
use terrace_ir::interpret::{Budget, Datum, Machine, StopKind};
use terrace_ir::{Diagnostic, Ir, Location, Result, Symbols};
use terrace_opt::output::Output;

use self::process::Process;
use crate::flags::Run;

/// Runs the module's entry function.
pub(crate) fn run(mut module: Ir, flags: &Run) -> Result<ExitCode> {
    let utilities = terrace_levels::link_runner_utilities(&mut module)?;
    let module = &module;
    let entry = flags.compile.entry.as_str();
    check_entry(module, entry)?;
    let mut process = Process::new(module, &flags.compile.shared_libs)?;
    let mut machine = Machine::new(module, &mut process, Budget::default());
    let outcome = machine.run(entry, &[]);
    let counts = machine.counts(|function| !utilities.contains(&function));
    // Before any error is reported, so that it follows what the program printed.
    let flushed = process.flush();
    let status = match outcome {
        Ok(results) => exit_status(module, &results)?,
        Err(stop) => match stop.kind() {
            StopKind::Exit(status) => status as u8,
            _ => return Err(stop.to_diagnostic()),
        },
    };
    flushed.map_err(|stop| stop.to_diagnostic())?;
    if let Some(path) = &flags.count {
        write_counts(path, &counts).map_err(|error| {
            Diagnostic::error(Location::UNKNOWN, format_args!("cannot write '{}': {error}", path.display()))
        })?;
    }
    Ok(ExitCode::from(status))
}

fn check_entry(module: &Ir, name: &str) -> Result {
    match Symbols::new(module).get_str(name).and_then(|op| module.cast::<Func>(op)) {
        Some(entry) if entry.types(module).inputs.is_empty() => Ok(()),
        Some(entry) => Err(module.error(entry, "is the entry point, so it cannot have arguments")),
        None => Err(module.error(module.root(), format_args!("has no function '@{name}' to start in"))),
    }
}

fn exit_status(module: &Ir, results: &[Datum]) -> Result<u8> {
    if results.iter().any(Datum::has_poison) {
        return Err(module.error(module.root(), "has an entry point that returns poison"));
    }
    Ok(results.first().and_then(|result| result.int().ok()).map_or(0, |status| status.unsigned() as u8))
}

fn write_counts(path: &Path, counts: &BTreeMap<&str, u64>) -> io::Result<()> {
    let mut output = Output::create(path)?;
    serde_json::to_writer_pretty(&mut output, counts)?;
    writeln!(output)?;
    output.keep()
}
