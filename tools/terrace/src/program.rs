//! What the compiling commands share: loading plugins, reading the program and reporting its faults.

use std::process::ExitCode;

use terrace_ir::text::ParseOptions;
use terrace_ir::{Context, Diagnostic, Ir};
use terrace_opt::Toolkit;
use terrace_opt::source::Source;

use crate::flags::Compile;
use crate::stages::{Faults, Stages};

pub(crate) fn with_program(
    flags: &Compile,
    mut toolkit: Toolkit,
    work: impl FnOnce(Ir, &Stages<'_>) -> Result<ExitCode, Faults>,
) -> Result<ExitCode, String> {
    flags.plugins.load(&mut toolkit).map_err(|problem| format!("error: {problem}"))?;
    let (source, context) = (Source::read(&flags.file)?, Context::new(toolkit.dialects));
    let report = |diagnostic: &Diagnostic| source.report(context, diagnostic);
    let mut stages = Stages::new(&toolkit.passes);
    stages.validation = flags.validate.validation();
    stages.remarks = flags.remarks.then_some(&report);

    let mut options = ParseOptions::default();
    options.file_name = source.name();
    // They are refused by name if they have to be run.
    options.allow_unregistered = true;
    let outcome = (toolkit.reader)(context, source.text(), options).map_err(Faults::from).and_then(|file| {
        terrace_ir::verify(&file.ir, true).map_err(Faults)?;
        let mut module = file.ir;
        if flags.checked {
            stages.insert_checks(&mut module)?;
        }
        work(module, &stages)
    });
    Ok(outcome.unwrap_or_else(|Faults(faults)| {
        faults.iter().for_each(report);
        ExitCode::FAILURE
    }))
}
