//! One run of the tool: read, verify, transform, print.

use std::io::{self, Write};
use std::process::ExitCode;

use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::text::{self, ParseOptions, ParsedFile, PrintOptions};
use terrace_ir::{Context, Diagnostic, Location, Severity};

use crate::dumps::Dumps;
use crate::expectations::Expectations;
use crate::flags::{Expecting, Flags};
use crate::output::{Output, say};
use crate::source::Source;
use crate::split::{self, Part};
use crate::timing::{self, Timing};
use crate::{Reader, Toolkit, Validation, listing, save_reproducer};

pub(crate) fn run(toolkit: Toolkit, flags: &Flags, pipeline: Pipeline) -> ExitCode {
    let context = Context::new(toolkit.dialects);
    let mut run = Run {
        context,
        passes: &toolkit.passes,
        rules: &toolkit.rules,
        flags,
        pipeline,
        reader: toolkit.reader,
        timing: Timing::start(),
        validation: flags.validate.validation(),
    };
    match run.file() {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        // The reader has seen all it wants, as `head` does.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: cannot write '{}': {error}\n", flags.output.display()));
            ExitCode::FAILURE
        }
    }
}

struct Run<'a> {
    context: Context,
    passes: &'a Passes,
    rules: &'a terrace_rules::RuleSet,
    flags: &'a Flags,
    pipeline: Pipeline,
    reader: Reader,
    timing: Timing,
    validation: Option<Validation>,
}

impl Run<'_> {
    /// Says whether the input was free of faults. An error is a failure to write.
    fn file(&mut self) -> io::Result<bool> {
        let flags = self.flags;
        if flags.list_passes {
            return listing::passes(self.passes, &mut io::stdout().lock()).map(|()| true);
        } else if let Some(shell) = flags.completions {
            let script = crate::completions::script(shell, crate::flags::for_completion(self.passes));
            return io::stdout().write_all(&script).map(|()| true);
        } else if flags.show_dialects {
            return listing::dialects(self.context.registry(), &mut io::stdout().lock()).map(|()| true);
        } else if let Some(folder) = &flags.write_reference {
            let written = listing::reference(self.context.registry(), self.passes, self.rules, folder);
            return Ok(written
                .map_err(|error| {
                    say(format_args!("error: cannot write to '{}': {error}\n", folder.display()))
                })
                .is_ok());
        } else if flags.dump_pass_pipeline {
            say(format_args!("{}\n", self.pipeline));
        }
        let Ok(source) =
            self.timing.measure("Input", || Source::read(&flags.file)).map_err(|error| say(error + "\n"))
        else {
            return Ok(false);
        };
        let mut out = Output::create(&flags.output)?;
        let parts = split::parts(source.text(), flags.split_input_file.as_deref());
        let mut succeeded = true;
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                writeln!(out, "{}", flags.output_split_marker)?;
            }
            let (file, diagnostics) = self.transform(&source, part);
            succeeded &= self.report(&source, part, diagnostics);
            if let Some(file) = &file {
                self.print(file, &mut out)?;
            }
            if index + 1 == parts.len() {
                // The process is about to end, which frees it faster.
                std::mem::forget(file);
            }
        }
        self.validation.iter().for_each(Validation::report);
        if flags.mlir_pass_statistics {
            say(timing::banner("Pass statistics report") + &self.pipeline.statistics());
        }
        if flags.mlir_timing {
            say(self.timing.report(&self.pipeline.times()));
        }
        if succeeded { out.keep().map(|()| true) } else { Ok(false) }
    }

    fn parse_options<'a>(&self, file_name: &'a str) -> ParseOptions<'a> {
        let mut options = ParseOptions::default();
        options.file_name = file_name;
        options.allow_unregistered = self.flags.allow_unregistered_dialect;
        options.parallel = !self.flags.mlir_disable_threading;
        options
    }

    fn print_options(&self) -> PrintOptions {
        let mut options = PrintOptions::default();
        options.generic = self.flags.mlir_print_op_generic;
        options.locations = self.flags.mlir_print_debuginfo;
        options.local_scope = self.flags.mlir_print_local_scope;
        options.parallel = !self.flags.mlir_disable_threading;
        options
    }

    /// The result, unless there is an error among the diagnostics.
    fn transform(&mut self, source: &Source, part: &Part<'_>) -> (Option<ParsedFile>, Vec<Diagnostic>) {
        self.try_transform(source, part)
            .map_or_else(|errors| (None, errors), |(file, remarks)| (Some(file), remarks))
    }

    fn try_transform(
        &mut self,
        source: &Source,
        part: &Part<'_>,
    ) -> Result<(ParsedFile, Vec<Diagnostic>), Vec<Diagnostic>> {
        let mut options = self.parse_options(source.name());
        options.first_line = part.first_line;
        let parsed = self.timing.measure("Parser", || (self.reader)(self.context, part.text, options));
        let mut file = parsed.map_err(|error| vec![error])?;
        self.timing.measure("Verifier", || terrace_ir::verify(&file.ir, options.parallel))?;

        let remarks = self.run_passes(&mut file)?;
        if self.flags.verify_roundtrip {
            [false, true]
                .into_iter()
                .try_for_each(|generic| self.check_roundtrip(&file, generic))
                .map_err(|error| vec![error])?;
        }
        Ok((file, remarks))
    }

    fn run_passes(&mut self, file: &mut ParsedFile) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let saved = self
            .flags
            .run_reproducer
            .then(|| self.saved_pipeline(file))
            .transpose()
            .map_err(|error| vec![error])?;
        let pipeline = saved.as_ref().unwrap_or(&self.pipeline);
        let dumps = Dumps::new(&self.flags.dumps, self.print_options());
        let mut manager = PassManager::new(self.passes);
        manager.parallel = !self.flags.mlir_disable_threading;
        manager.verify_each = self.flags.verify_each;
        manager.remarks = self.flags.remarks;
        if let Some(dumps) = &dumps {
            manager.instruments.push(dumps);
        }
        let input = self.flags.crash_reproducer.as_ref().map(|path| (path, file.ir.clone()));
        let outcome = self.timing.measure(timing::PASSES, || {
            if let Some(validation) = &self.validation {
                return validation.run(manager, pipeline, &mut file.ir, &file.metadata);
            }
            let remarks = manager.run(pipeline, &mut file.ir)?;
            if !manager.verify_each && !pipeline.is_empty() {
                terrace_ir::verify(&file.ir, manager.parallel)?;
            }
            Ok(remarks)
        });
        outcome.map_err(|mut errors: Vec<Diagnostic>| {
            errors.extend(
                input.map(|(path, ir)| save_reproducer(path, &ir, &file.metadata, &pipeline.to_string())),
            );
            errors
        })
    }

    /// The pipeline of the command line, and then the one saved in the file.
    fn saved_pipeline(&self, file: &mut ParsedFile) -> terrace_ir::Result<Pipeline> {
        let fault = |problem: String| Diagnostic::error(Location::UNKNOWN, problem);
        let saved = file
            .metadata
            .take_reproducer()
            .ok_or_else(|| fault("the file holds no pipeline to reproduce".to_owned()))?;
        let mut pipeline = Pipeline::default();
        for text in [self.pipeline.to_string(), saved] {
            pipeline
                .append_text(self.passes, &text)
                .map_err(|error| fault(format!("in the saved pipeline: {error}")))?;
        }
        Ok(pipeline)
    }

    fn check_roundtrip(&self, file: &ParsedFile, generic: bool) -> terrace_ir::Result {
        let text_of = |file: &ParsedFile, generic| {
            let mut options = PrintOptions::default();
            options.generic = generic;
            text::print_to_string(&file.ir, options)
        };
        let again = text::parse(self.context, &text_of(file, generic), self.parse_options("<printed text>"))?;
        if text_of(&again, true) == text_of(file, true) {
            return Ok(());
        }
        let form = if generic { "generic" } else { "custom" };
        Err(file
            .ir
            .error(file.ir.root(), format_args!("reads back as something else when printed in {form} form")))
    }

    /// Shows the diagnostics, or how they differ from those expected, and says whether all is well.
    fn report(&self, source: &Source, part: &Part<'_>, mut diagnostics: Vec<Diagnostic>) -> bool {
        if let Some(expecting) = self.flags.verify_diagnostics {
            let file = self.context.name(source.name());
            let mut expected =
                Expectations::new(file, part.text, part.first_line, expecting == Expecting::All);
            diagnostics.iter().for_each(|diagnostic| expected.observe(self.context, diagnostic));
            diagnostics = expected.finish();
        }
        diagnostics.iter().for_each(|diagnostic| source.report(self.context, diagnostic));
        diagnostics.iter().all(|diagnostic| diagnostic.severity() != Severity::Error)
    }

    fn print(&mut self, file: &ParsedFile, out: &mut Output) -> io::Result<()> {
        let options = self.print_options();
        self.timing.measure("Output", || text::print(&file.ir, &file.metadata, options, out))?;
        if options.local_scope { Ok(()) } else { writeln!(out) }
    }
}
