//! `terrace lab`.

mod commands;
mod interactions;
mod matrix;
mod meters;
mod prompt;
mod search;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Subcommand, value_parser};
use terrace_ir::pass::Passes;
use terrace_ir::text::{FileMetadata, ParseOptions};
use terrace_ir::{Context, Diagnostic, Ir};
use terrace_lab::search::elements;
use terrace_llvm::Language;
use terrace_opt::output::{say, write_whole};
use terrace_opt::source::Source;
use terrace_opt::{PluginFlags, Reader, Toolkit};
use terrace_rules::RuleSet;

use crate::import::{self, FrontEnd};
use crate::stages::{Faults, Stages};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show which rules can enable or disable which, and which really do in some programs
    Interactions(interactions::Flags),
    /// Find a good order of passes for some programs, and print it for --pass-pipeline
    Search(search::Flags),
    /// List application points, apply one, see the difference and undo, at a prompt or from a script
    Step(prompt::Flags),
}

/// How the programs are read.
#[derive(Args)]
struct Reading {
    #[command(flatten)]
    plugins: PluginFlags,
    #[command(flatten)]
    front_end: FrontEnd,
}

/// Programs in files, and generated ones.
#[derive(Args)]
struct Programs {
    /// The programs, which by their extensions may also be C, Fortran or LLVM IR
    files: Vec<PathBuf>,
    /// Also take this many generated programs, of which every other one is only loop nests
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = value_parser!(u64).range(..=100_000))]
    generate: u64,
    /// About how many statements a generated program has
    #[arg(long, value_name = "N", default_value_t = 3, requires = "generate", value_parser = value_parser!(u32).range(1..=1000))]
    size: u32,
    /// The seed of the first generated program, and of any other random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

/// Why a command ends early.
enum Stop {
    /// The command line is wrong.
    Usage(String),
    /// Ready to be shown.
    Problem(String),
    /// The faults have been shown.
    Shown,
}

pub(crate) fn run(command: &Command, toolkit: Toolkit) -> Result<ExitCode, String> {
    let outcome = match command {
        Command::Interactions(flags) => interactions::run(flags, toolkit),
        Command::Search(flags) => search::run(flags, toolkit),
        Command::Step(flags) => prompt::run(flags, toolkit),
    };
    match outcome {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(Stop::Shown) => Ok(ExitCode::FAILURE),
        Err(Stop::Problem(problem)) => Err(problem),
        Err(Stop::Usage(problem)) => {
            say(format_args!("error: {problem}\n"));
            Ok(ExitCode::from(2))
        }
    }
}

/// The dialects, passes and rules, with those of the command line loaded.
struct Lab<'a> {
    context: Context,
    passes: Passes,
    rules: RuleSet,
    reader: Reader,
    front_end: &'a FrontEnd,
}

struct Program {
    source: Source,
    module: Ir,
    metadata: FileMetadata,
}

impl Program {
    fn report(&self, diagnostics: &[Diagnostic]) -> Stop {
        report(&self.source, self.module.context(), diagnostics)
    }
}

fn report(source: &Source, context: Context, diagnostics: &[Diagnostic]) -> Stop {
    diagnostics.iter().for_each(|diagnostic| source.report(context, diagnostic));
    Stop::Shown
}

impl<'a> Lab<'a> {
    fn new(reading: &'a Reading, mut toolkit: Toolkit) -> Result<Self, Stop> {
        reading.plugins.load(&mut toolkit).map_err(|problem| Stop::Problem(format!("error: {problem}")))?;
        let Toolkit { dialects, passes, rules, reader, .. } = toolkit;
        Ok(Self { context: Context::new(dialects), passes, rules, reader, front_end: &reading.front_end })
    }

    /// The passes of some pipelines from the command line, one by one.
    fn elements(&self, pipelines: &[String]) -> Result<Vec<String>, Stop> {
        let each = pipelines.iter().map(|text| elements(&self.passes, text));
        Ok(each.collect::<Result<Vec<_>, _>>().map_err(|error| Stop::Usage(error.to_string()))?.concat())
    }

    /// Reads the programs, and runs some passes on each.
    fn programs(&self, wanted: &Programs, pipelines: &[String]) -> Result<Vec<Program>, Stop> {
        let passes = self.elements(pipelines)?;
        let generated = (0..wanted.generate).map(|number| {
            let seed = wanted.seed.wrapping_add(number);
            let generate =
                [terrace_generate::Program::of_nests, terrace_generate::Program::new][seed as usize % 2];
            let text = generate(seed, wanted.size).unchecked();
            // Its first line is the command that writes it.
            let source =
                Source::unread(Path::new(text.lines().next().unwrap_or_default().trim_start_matches("// ")));
            let module = self.parse(source.name(), &text);
            self.prepared(source, module, &passes)
        });
        wanted.files.iter().map(|path| self.read(path, &passes)).chain(generated).collect()
    }

    fn read(&self, path: &Path, passes: &[String]) -> Result<Program, Stop> {
        let Some(language) = Language::of(path) else {
            let source = Source::read(path).map_err(Stop::Problem)?;
            let module = self.parse(source.name(), source.text());
            return self.prepared(source, module, passes);
        };
        let imported = terrace_llvm::import(self.context, path, language, &self.front_end.flags(&["-fPIC"]));
        self.prepared(
            import::source_of(path),
            imported.map(|it| (it.module, FileMetadata::default())).map_err(Faults::from),
            passes,
        )
    }

    fn parse(&self, name: &str, text: &str) -> Result<(Ir, FileMetadata), Faults> {
        let mut options = ParseOptions::default();
        (options.file_name, options.allow_unregistered) = (name, true);
        let file = (self.reader)(self.context, text, options)?;
        terrace_ir::verify(&file.ir, true).map(|()| (file.ir, file.metadata)).map_err(Faults)
    }

    fn prepared(
        &self,
        source: Source,
        read: Result<(Ir, FileMetadata), Faults>,
        passes: &[String],
    ) -> Result<Program, Stop> {
        let shown = |faults: Faults| report(&source, self.context, &faults.0);
        let (mut module, metadata) = read.map_err(shown)?;
        let passes: Vec<&str> = passes.iter().map(String::as_str).collect();
        Stages::new(&self.passes).run(&mut module, &passes).map_err(shown)?;
        Ok(Program { source, module, metadata })
    }
}

fn print(text: &str) -> Result<(), String> {
    write_whole(Path::new("-"), text.as_bytes())
}

impl From<String> for Stop {
    fn from(problem: String) -> Self {
        Self::Problem(format!("error: {problem}"))
    }
}

/// `1 rule`, `2 rules`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
