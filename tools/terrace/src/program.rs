//! What the compiling commands share: loading plugins, reading the program and reporting its faults.

use std::process::ExitCode;

use terrace_ir::text::ParseOptions;
use terrace_ir::{Context, Diagnostic, Ir};
use terrace_llvm::Language;
use terrace_opt::Toolkit;
use terrace_opt::source::Source;

use crate::flags::Compile;
use crate::import;
use crate::stages::{Faults, Stages};

pub(crate) fn with_program(
    flags: &Compile,
    mut toolkit: Toolkit,
    work: impl FnOnce(Ir, &Stages<'_>) -> Result<ExitCode, Faults>,
) -> Result<ExitCode, String> {
    flags.plugins.load(&mut toolkit).map_err(|problem| format!("error: {problem}"))?;
    let (language, context) = (Language::of(&flags.file), Context::new(toolkit.dialects));
    let source = if language.is_some() { import::source_of(&flags.file) } else { Source::read(&flags.file)? };
    let report = |diagnostic: &Diagnostic| source.report(context, diagnostic);
    let mut stages = Stages::new(&toolkit.passes);
    stages.validation = flags.validate.validation();
    stages.remarks = flags.remarks.then_some(&report);
    stages.source = Some((source.name(), source.text()));

    let mut options = ParseOptions::default();
    options.file_name = source.name();
    // They are refused by name if they have to be run.
    options.allow_unregistered = true;
    let read = || -> Result<Ir, Faults> {
        let Some(language) = language else {
            let module = (toolkit.reader)(context, source.text(), options)?.ir;
            return terrace_ir::verify(&module, true).map(|()| module).map_err(Faults);
        };
        // As with any other program, what is built can go into a shared library.
        let usual = if flags.fast_math { &["-fPIC", "-ffast-math"][..] } else { &["-fPIC"] };
        let imported = terrace_llvm::import(context, &flags.file, language, &flags.front_end.flags(usual))?;
        imported.remarks.iter().for_each(stages.remarks.unwrap_or(&|_| {}));
        Ok(imported.module)
    };
    let outcome = read().and_then(|mut module| {
        if flags.checked {
            stages.insert_checks(&mut module)?;
        }
        work(module, &stages)
    });
    Ok(outcome.unwrap_or_else(|faults| faults.report(report)))
}
