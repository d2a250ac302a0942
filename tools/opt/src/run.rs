//! One run of the tool.

use std::io::{self, Write};
use std::process::ExitCode;

use terrace_ir::text::{self, ParseOptions, PrintOptions};
use terrace_ir::{Context, Diagnostic};

use crate::expectations::Expectations;
use crate::flags::Flags;
use crate::output::Output;
use crate::source::Source;

const MARKER: &str = "// -----";

pub(crate) fn run(context: Context, flags: &Flags) -> ExitCode {
    let source = match Source::read(&flags.file) {
        Ok(source) => source,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    };
    match all(context, flags, &source) {
        Ok(true) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}

fn all(context: Context, flags: &Flags, source: &Source) -> io::Result<bool> {
    let mut out = Output::create(&flags.output)?;
    let parts: Vec<&str> =
        if flags.split_input_file { source.text().split(MARKER).collect() } else { vec![source.text()] };
    let (mut ok, mut line) = (true, 1);
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            writeln!(out, "{MARKER}")?;
        }
        let mut options = ParseOptions::default();
        (options.file_name, options.first_line) = (source.name(), line);
        (options.allow_unregistered, options.parallel) =
            (flags.allow_unregistered_dialect, !flags.mlir_disable_threading);
        let mut errors: Vec<Diagnostic> = Vec::new();
        match text::parse(context, part, options) {
            Err(error) => errors.push(error),
            Ok(file) => match terrace_ir::verify(&file.ir, options.parallel) {
                Err(found) => errors = found,
                Ok(()) => {
                    let mut print = PrintOptions::default();
                    (print.generic, print.locations) =
                        (flags.mlir_print_op_generic, flags.mlir_print_debuginfo);
                    (print.local_scope, print.parallel) = (flags.mlir_print_local_scope, options.parallel);
                    text::print(&file.ir, &file.metadata, print, &mut out)?;
                    if !print.local_scope {
                        writeln!(out)?;
                    }
                }
            },
        }
        if flags.verify_diagnostics {
            let mut expected = Expectations::new(context.name(source.name()), part, line);
            errors.iter().for_each(|error| expected.observe(context, error));
            errors = expected.finish();
        }
        errors.iter().for_each(|error| source.report(context, error));
        ok &= errors.is_empty();
        line += part.matches('\n').count() as u32;
    }
    if ok {
        out.keep()?;
    }
    Ok(ok)
}
