//! `terrace run --interpret`.

mod arguments;
mod imported;
mod process;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use terrace_dialects::func::entry_point;
use terrace_ir::interpret::{self, Budget, Datum, Host, Machine, Stop, StopKind};
use terrace_ir::{Diagnostic, Ir, Location, Result, Scalar, Type};
use terrace_opt::output::Output;

use self::process::Process;
use crate::flags::Run;

/// Runs the module's entry function.
pub(crate) fn run(mut module: Ir, flags: &Run) -> Result<ExitCode> {
    let utilities = terrace_levels::link_runner_utilities(&mut module)?;
    let has_main = terrace_llvm::is_imported(&module)
        && imported::prepare(&mut module, &flags.compile.file.to_string_lossy())?;
    let is_c = has_main && flags.compile.entry == "main";
    let (module, start) = (&module, if is_c { imported::START } else { &flags.compile.entry });
    let entry = entry_point(module, start)?;
    let mut process = Process::new(module, &flags.compile.shared_libs)?;
    let mut budget = Budget::default();
    (budget.steps, budget.memory) = (flags.max_steps, flags.max_memory);
    let mut machine = Machine::new(module, &mut process, budget);
    crate::stdout::end_on_closed_pipe();
    let outcome = machine.run(start, &[]);
    let counts = machine.counts(|function| !utilities.contains(&function) && function != imported::START);
    let outcome = outcome.and_then(|results| {
        if let Some(status) = results.first().filter(|_| is_c) {
            return Err(Stop::new(StopKind::Exit(status.int()?.unsigned() as i32), "'main' returned"));
        }
        let mut results = results.iter().zip(&entry.types(module).results);
        results.try_for_each(|(result, &ty)| print_result(&mut process, result, ty))
    });
    let report = |stop: Stop| stop.at(module.location(entry.into())).to_diagnostic();
    // Before any error is reported, so that it follows what the program printed.
    let flushed = process.flush();
    let status = match outcome {
        Ok(()) => 0,
        Err(stop) => match stop.kind() {
            StopKind::Exit(status) => status as u8,
            _ => return Err(report(stop)),
        },
    };
    flushed.map_err(report)?;
    if let Some(path) = &flags.count {
        write_counts(path, &counts).map_err(|error| {
            Diagnostic::error(Location::UNKNOWN, format_args!("cannot write '{}': {error}", path.display()))
        })?;
    }
    Ok(ExitCode::from(status))
}

/// Prints what the entry function returned, as mlir-runner does.
fn print_result(process: &mut Process<'_>, result: &Datum, ty: Type) -> interpret::Result {
    let text = match result.lane(0) {
        Scalar::Int(int) if ty.is_bool() || ty.is_unsigned_int() => int.unsigned().to_string(),
        Scalar::Int(int) => int.signed().to_string(),
        Scalar::Float(float) => in_exponent_form(float.to_f64()),
        Scalar::Poison => return Err(Stop::undefined("the program's result is poison")),
    };
    process.write(format!("{text}\n").as_bytes())
}

/// C's `%e`.
fn in_exponent_form(number: f64) -> String {
    let sign = if number.is_sign_negative() { "-" } else { "" };
    let text = format!("{:.6e}", number.abs());
    match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((digits, exponent)) => format!("{sign}{digits}e{exponent:+03}"),
        None => format!("{sign}{}", text.to_lowercase()),
    }
}

fn write_counts(path: &Path, counts: &BTreeMap<&str, u64>) -> io::Result<()> {
    let mut output = Output::create(path)?;
    serde_json::to_writer_pretty(&mut output, counts)?;
    writeln!(output)?;
    output.keep()
}
