//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, ValueEnum, value_parser};
use terrace_ir::pass::Passes;
use terrace_llvm::Cpu;
use terrace_opt::{PluginFlags, ValidateFlags, completions};

/// Runs textual IR, or compiles it to native code.
#[derive(Parser)]
#[command(name = "terrace", version)]
pub(crate) enum Command {
    /// Compile a program in memory and run it
    Run(Run),
    /// Compile a program ahead of time
    Build(Build),
    /// Compile and link C and Fortran, in place of cc; see `terrace cc --help`
    Cc,
    /// Read C, Fortran or LLVM IR, and write it as Terrace IR
    Import(crate::import::Import),
    /// Write a page that shows what each pass does to a program
    Explain(crate::explain::Explain),
    /// Write a random program, or test the compiler on many
    Generate(crate::generate::Generate),
    /// Shrink a file, and a pipeline, to the least that still shows a fault
    Reduce(crate::reduce::Flags),
    /// Check that rules are right
    #[command(subcommand)]
    Rules(crate::rules::Command),
    /// Serve an editor, over standard input and output
    Lsp(crate::lsp::Flags),
    /// Experiment with rules: how they interact, a good order of passes, and one step at a time
    #[command(subcommand)]
    Lab(crate::lab::Command),
    /// Write a plugin crate, with an operation, a pass and a test
    New(New),
    /// Write a script that completes this command in a shell
    Completions {
        /// The shell
        shell: completions::Shell,
    },
}

impl Command {
    /// The command line as a shell should know it.
    pub fn for_completion(passes: &Passes) -> clap::Command {
        let with_passes = |command| completions::with_pass_flags(command, passes);
        ["run", "build", "explain"]
            .into_iter()
            .fold(Self::command(), |whole, name| whole.mut_subcommand(name, with_passes))
    }

    /// Reads the process's arguments. To `run`, `build` and `explain`, a pass's name is a flag.
    pub fn read(passes: &Passes) -> Result<Self, clap::Error> {
        let mut arguments: Vec<OsString> = std::env::args_os().collect();
        let whole = Self::command();
        let name = arguments.get(1).filter(|&name| name == "run" || name == "build" || name == "explain");
        if let Some(command) = name.and_then(|name| whole.find_subcommand(name)) {
            let end = arguments.iter().position(|argument| argument == "--").unwrap_or(arguments.len());
            // The names of rules are not known until their files are loaded, so any new name may be one.
            let has_rules = arguments[..end].iter().filter_map(long_flag).any(|(name, _)| name == "rules");
            for argument in &mut arguments[..end] {
                let Some((name, options)) = long_flag(argument) else { continue };
                let is_own =
                    name == "help" || command.get_arguments().any(|flag| flag.get_long() == Some(name));
                if !is_own && (has_rules || passes.infos().any(|info| info.name == name)) {
                    *argument = format!("--pass-pipeline={name}{{{options}}}").into();
                }
            }
        }
        Self::try_parse_from(arguments)
    }
}

/// The two sides of `--NAME=VALUE`.
fn long_flag(argument: &OsString) -> Option<(&str, &str)> {
    let flag = argument.to_str()?.strip_prefix("--")?;
    Some(flag.split_once('=').unwrap_or((flag, "")))
}

#[derive(Args)]
pub(crate) struct New {
    /// The folder to make; its name is also the crate's and the dialect's
    pub name: PathBuf,
    /// In a crate that exists, only bring the copy of Terrace's sources up to date with this tool
    #[arg(long)]
    pub refresh: bool,
}

/// What the compiling commands share.
#[derive(Args)]
pub(crate) struct Compile {
    /// The program, which by its extension may also be C, Fortran or LLVM IR; `-` is standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// How hard to optimise, from 0 to 3 [default: 2]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = value_parser!(u8).range(..=3), overrides_with = "level")]
    pub level: Option<u8>,
    /// The level of LLVM's own IR optimiser [default: that of -O]
    #[arg(long, value_name = "LEVEL", value_parser = value_parser!(u8).range(..=3))]
    pub llvm_opt: Option<u8>,
    /// Treat every float operation as `fastmath<fast>`
    #[arg(long)]
    pub fast_math: bool,
    /// How many threads share the trips of a parallel loop
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = thread_count(), overrides_with = "threads")]
    pub threads: u32,
    /// Check every subscript of a memref, and trap at an access that is out of range
    #[arg(long)]
    pub checked: bool,
    /// The processor to compile for, or `native` [default: native for `run`, any of the host's family for `build`]
    #[arg(long, value_name = "CPU")]
    pub target_cpu: Option<Cpu>,
    /// The function that the program starts in
    #[arg(long, short, value_name = "NAME", default_value = "main")]
    pub entry: String,
    /// Shared libraries that define functions which the program declares
    #[arg(long, value_name = "FILE,...", value_delimiter = ',')]
    pub shared_libs: Vec<PathBuf>,
    /// Run these passes before the optimiser; `--PASS[=OPTIONS]` names one [default: the rules of --rules]
    #[arg(long = "pass-pipeline", value_name = "PIPELINE")]
    pub pipelines: Vec<String>,
    /// Show what each pass did, and what it declined to do
    #[arg(long)]
    pub remarks: bool,
    #[command(flatten)]
    pub validate: ValidateFlags,
    #[command(flatten)]
    pub plugins: PluginFlags,
    #[command(flatten)]
    pub front_end: crate::import::FrontEnd,
}

impl Compile {
    /// The level at which native code is optimised.
    pub fn native_level(&self) -> u8 {
        self.level.unwrap_or(2)
    }
}

#[derive(Args)]
pub(crate) struct Run {
    /// Run the IR as written, checking for undefined behaviour, instead of compiling it
    #[arg(long)]
    pub interpret: bool,
    /// Write how often each operation ran, as JSON; `-` is standard output
    #[arg(long, value_name = "OUT", requires = "interpret")]
    pub count: Option<PathBuf>,
    /// Stop with an error after this many operations [default: no limit]
    #[arg(long, value_name = "N", requires = "interpret")]
    pub max_steps: Option<u64>,
    /// Stop with an error rather than hold more memory than this, such as 4096, 64K, 512M or 2G [default: no limit]
    #[arg(long, value_name = "BYTES", requires = "interpret", value_parser = byte_count)]
    pub max_memory: Option<u64>,
    #[command(flatten)]
    pub compile: Compile,
}

pub(crate) fn thread_count() -> clap::builder::RangedI64ValueParser<u32> {
    value_parser!(u32).range(1..=i64::from(terrace_dialects::quad::Fork::MAX_THREADS))
}

fn byte_count(text: &str) -> Result<u64, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KIB" => Some(10),
        "M" | "MIB" => Some(20),
        "G" | "GIB" => Some(30),
        _ => None,
    };
    let count = digits.trim_end().parse::<u64>().ok().zip(shift);
    count
        .and_then(|(count, shift)| count.checked_mul(1 << shift))
        .ok_or("expected a whole number of bytes below 2^64, which may end in K, M or G")
}

#[derive(Args)]
pub(crate) struct Build {
    /// Where to write; `-` is standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// What to write
    #[arg(long, value_name = "KIND", value_enum, default_value_t = Emit::Exe)]
    pub emit: Emit,
    #[command(flatten)]
    pub compile: Compile,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Emit {
    /// An executable
    Exe,
    /// A shared library
    Shared,
    /// An object file
    Obj,
    /// Assembly
    Asm,
    /// LLVM IR, as text
    Llvm,
    /// A C header that declares the public functions
    Header,
    /// The program as C
    C,
}
