//! What the compiling commands share: loading plugins, reading the program and reporting its faults.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use terrace_explain::Recorder;
use terrace_ir::pass::{Passes, Pipeline};
use terrace_ir::text::ParseOptions;
use terrace_ir::{Context, Diagnostic, Ir};
use terrace_llvm::Language;
use terrace_opt::output::say;
use terrace_opt::source::Source;
use terrace_opt::{Reader, Toolkit};

use crate::flags::Compile;
use crate::import;
use crate::stages::{Faults, Stages};

pub(crate) fn with_program(
    flags: &Compile,
    toolkit: Toolkit,
    work: impl FnOnce(Ir, &Stages<'_>) -> Result<ExitCode, Faults>,
) -> Result<ExitCode, String> {
    with_recorded_program(flags, toolkit, None, work)
}

pub(crate) fn with_recorded_program(
    flags: &Compile,
    toolkit: Toolkit,
    recorder: Option<&Recorder>,
    work: impl FnOnce(Ir, &Stages<'_>) -> Result<ExitCode, Faults>,
) -> Result<ExitCode, String> {
    let compiler = Compiler { recorder, ..Compiler::new(flags, toolkit)? };
    if let Err(error) =
        compiler.requested.iter().try_for_each(|text| Pipeline::default().append_text(&compiler.passes, text))
    {
        say(format_args!("error: {error}\n"));
        return Ok(ExitCode::from(2));
    }
    let outcome = match Language::of(&flags.file) {
        Some(language) => {
            // As with any other program, what is built can go into a shared library.
            let usual = if flags.fast_math { &["-fPIC", "-ffast-math"][..] } else { &["-fPIC"] };
            compiler.with_imported(&flags.file, language, &flags.front_end.flags(usual), work)
        }
        None => compiler.with_parsed(&Source::read(&flags.file)?, work),
    };
    Ok(outcome.unwrap_or(ExitCode::FAILURE))
}

/// Reads programs and hands each to some work. Where there is no result, the faults have been shown.
pub(crate) struct Compiler<'a> {
    flags: &'a Compile,
    context: Context,
    passes: Passes,
    reader: Reader,
    /// The pipelines that run before the optimiser.
    requested: Vec<String>,
    recorder: Option<&'a Recorder>,
}

impl<'a> Compiler<'a> {
    pub fn new(flags: &'a Compile, mut toolkit: Toolkit) -> Result<Self, String> {
        flags.plugins.load(&mut toolkit).map_err(|problem| format!("error: {problem}"))?;
        let loaded = || toolkit.rules.loaded().iter().map(|rule| rule.name.to_owned()).collect();
        Ok(Self {
            flags,
            requested: if flags.pipelines.is_empty() { loaded() } else { flags.pipelines.clone() },
            context: Context::new(toolkit.dialects),
            passes: toolkit.passes,
            reader: toolkit.reader,
            recorder: None,
        })
    }

    fn with_parsed<T>(
        &self,
        source: &Source,
        work: impl FnOnce(Ir, &Stages<'_>) -> Result<T, Faults>,
    ) -> Option<T> {
        let mut options = ParseOptions::default();
        options.file_name = source.name();
        // They are refused by name if they have to be run.
        options.allow_unregistered = true;
        let read = |_: &Stages<'_>| {
            let module = (self.reader)(self.context, source.text(), options)?.ir;
            terrace_ir::verify(&module, true).map(|()| module).map_err(Faults)
        };
        self.with_module(source, read, work)
    }

    pub fn with_imported<T>(
        &self,
        path: &Path,
        language: Language,
        front_end: &[OsString],
        work: impl FnOnce(Ir, &Stages<'_>) -> Result<T, Faults>,
    ) -> Option<T> {
        let read = |stages: &Stages<'_>| {
            let imported = terrace_llvm::import(self.context, path, language, front_end)?;
            imported.remarks.iter().for_each(stages.remarks.unwrap_or(&|_| {}));
            self.recorder.inspect(|recorder| recorder.remark_on_source(&imported.remarks));
            Ok(imported.module)
        };
        self.with_module(&import::source_of(path), read, work)
    }

    fn with_module<T>(
        &self,
        source: &Source,
        read: impl FnOnce(&Stages<'_>) -> Result<Ir, Faults>,
        work: impl FnOnce(Ir, &Stages<'_>) -> Result<T, Faults>,
    ) -> Option<T> {
        let flags = self.flags;
        let report = |diagnostic: &Diagnostic| source.report(self.context, diagnostic);
        let mut stages = Stages::new(&self.passes);
        stages.validation = flags.validate.validation();
        stages.threads = flags.threads;
        stages.llvm_level = flags.llvm_opt;
        stages.remarks = flags.remarks.then_some(&report);
        stages.fast_math = flags.fast_math;
        stages.source = Some((source.name(), source.text()));
        stages.recorder = self.recorder;
        let start = Instant::now();
        let outcome = read(&stages).and_then(|mut module| {
            if let Some(recorder) = self.recorder {
                let language = crate::explain::language_of(&flags.file);
                recorder.start(source.name(), source.text(), language, &module, start.elapsed());
            }
            if flags.checked {
                stages.insert_checks(&mut module)?;
            }
            stages.run(&mut module, &self.requested.iter().map(String::as_str).collect::<Vec<_>>())?;
            work(module, &stages)
        });
        outcome.map_err(|faults| faults.report(report)).ok()
    }
}
