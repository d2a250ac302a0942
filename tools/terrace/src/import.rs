//! `terrace import`, and the reading of C, Fortran and LLVM IR for the other commands.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{ArgAction, Args, ValueEnum, value_parser};
use terrace_ir::text::{self, FileMetadata, PrintOptions};
use terrace_ir::{Context, Diagnostic, Ir, Location};
use terrace_llvm::Language;
use terrace_opt::Toolkit;
use terrace_opt::output::Output;
use terrace_opt::source::Source;

use crate::stages::{Faults, Stages};

#[derive(Args)]
pub(crate) struct Import {
    /// C, Fortran, LLVM IR or bitcode; `-` is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Where to write; `-` is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// The language [default: by the file's extension, or else llvm]
    #[arg(short = 'x', long, value_enum)]
    language: Option<Named>,
    /// Optimise what is imported, from 0 to 3
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 0, value_parser = value_parser!(u8).range(..=3), overrides_with = "level")]
    level: u8,
    /// Show what each pass did, and what it declined to do
    #[arg(long)]
    remarks: bool,
    /// Print source locations
    #[arg(long, value_name = "BOOL", default_value_t = true, action = ArgAction::Set, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    mlir_print_debuginfo: bool,
    #[command(flatten)]
    front_end: FrontEnd,
}

#[derive(Clone, Copy, ValueEnum)]
enum Named {
    C,
    Fortran,
    Llvm,
}

/// What clang or flang is told.
#[derive(Args)]
#[command(next_help_heading = "For C and Fortran")]
pub(crate) struct FrontEnd {
    /// Search this folder for headers and modules
    #[arg(short = 'I', value_name = "FOLDER")]
    include: Vec<OsString>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    define: Vec<OsString>,
    /// A flag of the front end, such as -fwrapv or -ffp-contract=off
    #[arg(short = 'f', value_name = "FLAG")]
    feature: Vec<OsString>,
    /// Ask for line tables, so that a debugger shows source lines
    #[arg(short = 'g')]
    lines: bool,
    /// Any other flags for the front end
    #[arg(last = true, value_name = "FLAGS")]
    others: Vec<OsString>,
}

impl FrontEnd {
    /// The front end's flags, which come after `first` and so override those.
    pub fn flags(&self, first: &[&str]) -> Vec<OsString> {
        let lists = [("-I", &self.include), ("-D", &self.define), ("-f", &self.feature), ("", &self.others)];
        let given = lists.into_iter().flat_map(|(flag, values)| {
            values.iter().map(move |value| OsString::from_iter([flag.as_ref(), value.as_os_str()]))
        });
        first.iter().copied().chain(self.lines.then_some("-g")).map(OsString::from).chain(given).collect()
    }
}

/// What shows diagnostics against a file that a front end reads, and that may not be text.
pub(crate) fn source_of(path: &Path) -> Source {
    let text = path.is_file().then(|| Source::read(path).ok()).flatten();
    text.unwrap_or_else(|| Source::unread(path))
}

pub(crate) fn run(flags: &Import, toolkit: Toolkit) -> ExitCode {
    let (source, context) = (source_of(&flags.file), Context::new(toolkit.dialects));
    let report = |diagnostic: &Diagnostic| source.report(context, diagnostic);
    let language = match flags.language {
        Some(Named::C) => Language::C,
        Some(Named::Fortran) => Language::Fortran,
        Some(Named::Llvm) => Language::LlvmIr,
        None => Language::of(&flags.file).unwrap_or(Language::LlvmIr),
    };
    let import = || -> Result<(), Faults> {
        let mut imported = terrace_llvm::import(context, &flags.file, language, &flags.front_end.flags(&[]))?;
        imported.remarks.iter().for_each(report);
        let mut stages = Stages::new(&toolkit.passes);
        stages.remarks = flags.remarks.then_some(&report);
        stages.for_interpreter(&mut imported.module, flags.level)?;
        let written = terrace_opt::output::explained(&flags.output, write(flags, &imported.module));
        written.map_err(|why| Diagnostic::error(Location::UNKNOWN, why).into())
    };
    import().map_or_else(|faults| faults.report(report), |()| ExitCode::SUCCESS)
}

fn write(flags: &Import, module: &Ir) -> io::Result<()> {
    let mut output = crate::native::create_output(&flags.output, &flags.file)?;
    let mut options = PrintOptions::default();
    options.locations = flags.mlir_print_debuginfo;
    text::print(module, &FileMetadata::default(), options, &mut output)?;
    Output::keep(output)
}
