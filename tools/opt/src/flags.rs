//! The command line. As in `mlir-opt`, a flag takes one dash or two, and a switch may be given `=false`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::BoolishValueParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, CommandFactory, FromArgMatches};
use terrace_ir::internal::nearest_name;
use terrace_ir::pass::{Passes, Pipeline, PipelineError};

use crate::{PluginFlags, Recipe};

pub(crate) const SPLIT_MARKER: &str = "// -----";

const PIPELINE_HELP: &str = "\
Passes, which run in the order given:
      --PASS[='OPTION=VALUE ...']  One pass; --list-passes shows them all
      --pass-pipeline=PIPELINE     Such as 'builtin.module(func.func(cse,canonicalize{top-down=false}))'
  -O1, -O2, -O3                    The optimiser
      --lower-to=LEVEL             Whatever passes it takes to reach LEVEL, such as quad";

/// Reads textual IR, runs passes on it and prints it.
#[derive(clap::Parser)]
#[command(name = "terrace-opt", version, after_help = PIPELINE_HELP, args_override_self = true)]
#[command(override_usage = "terrace-opt [FILE] [-o FILE] [OPTIONS] [PASSES]")]
pub(crate) struct Flags {
    /// The file to read; `-` is standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// The file to write; `-` is standard output
    #[arg(short, alias = "o", default_value = "-", value_name = "FILE")]
    pub output: PathBuf,
    /// Keep operations, types and attributes of unknown dialects
    #[arg(long)]
    pub allow_unregistered_dialect: bool,
    /// Treat the parts between markers, `// -----` by default, as separate files
    #[arg(long, value_name = "MARKER", num_args = 0..=1, require_equals = true, default_missing_value = SPLIT_MARKER)]
    pub split_input_file: Option<String>,
    /// What to print between the parts
    #[arg(long, value_name = "MARKER", default_value = SPLIT_MARKER)]
    pub output_split_marker: String,
    /// Check diagnostics against the `expected-error {{...}}` comments in the file
    #[arg(long, value_name = "WHICH", num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    pub verify_diagnostics: Option<Expecting>,
    /// Verify the IR and the pass's contract after each pass; on unless given `=false`
    #[arg(long, default_value = "true")]
    pub verify_each: bool,
    #[command(flatten)]
    pub validate: crate::ValidateFlags,
    /// Check that the result, printed in either form, reads back as itself
    #[arg(long)]
    pub verify_roundtrip: bool,
    /// Show what each pass did, and what it declined to do
    #[arg(long)]
    pub remarks: bool,
    /// Use one thread
    #[arg(long)]
    pub mlir_disable_threading: bool,
    /// Print every operation in generic form
    #[arg(long)]
    pub mlir_print_op_generic: bool,
    /// Print locations
    #[arg(long)]
    pub mlir_print_debuginfo: bool,
    /// Print maps, sets and locations in place, not through aliases
    #[arg(long)]
    pub mlir_print_local_scope: bool,
    #[command(flatten)]
    pub dumps: DumpFlags,
    /// Report the time that each stage and pass took
    #[arg(long)]
    pub mlir_timing: bool,
    /// Report what each pass counted
    #[arg(long)]
    pub mlir_pass_statistics: bool,
    /// Show the pipeline before running it
    #[arg(long)]
    pub dump_pass_pipeline: bool,
    /// List the passes, with their contracts and options
    #[arg(long)]
    pub list_passes: bool,
    /// List the dialects
    #[arg(long)]
    pub show_dialects: bool,
    /// Write a script that completes this command in a shell
    #[arg(long, value_name = "SHELL")]
    pub completions: Option<crate::completions::Shell>,
    /// Write the reference manual of the dialects and passes, plugins' too, into this folder
    #[arg(long, value_name = "FOLDER")]
    pub write_reference: Option<PathBuf>,
    /// If a pass fails, save the input and the pipeline in this file
    #[arg(long = "mlir-pass-pipeline-crash-reproducer", value_name = "FILE")]
    pub crash_reproducer: Option<PathBuf>,
    /// Run the pipeline that is saved in the input, after any other passes
    #[arg(long)]
    pub run_reproducer: bool,
    #[command(flatten)]
    _plugins: PluginFlags,
}

#[derive(clap::Args)]
pub(crate) struct DumpFlags {
    /// Show the IR before these passes
    #[arg(long = "mlir-print-ir-before", value_name = "PASSES", value_delimiter = ',')]
    pub before: Vec<String>,
    /// Show the IR after these passes
    #[arg(long = "mlir-print-ir-after", value_name = "PASSES", value_delimiter = ',')]
    pub after: Vec<String>,
    /// Show the IR before every pass
    #[arg(long = "mlir-print-ir-before-all")]
    pub before_all: bool,
    /// Show the IR after every pass
    #[arg(long = "mlir-print-ir-after-all")]
    pub after_all: bool,
    /// Show the IR after a pass only if the pass changed it
    #[arg(long = "mlir-print-ir-after-change")]
    pub after_change: bool,
    /// Show the IR after a pass that fails
    #[arg(long = "mlir-print-ir-after-failure")]
    pub after_failure: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Expecting {
    /// Every diagnostic must be expected
    All,
    /// Diagnostics that are not expected are passed over
    OnlyExpected,
}

/// Picks out the plugins and rule files. Any mistake in naming them is left for [`read`] to report.
pub(crate) fn plugins(arguments: impl Iterator<Item = OsString>) -> PluginFlags {
    let mut arguments = arguments.map(with_two_dashes).take_while(|argument| argument != "--");
    let mut found = PluginFlags::default();
    while let Some(argument) = arguments.next() {
        let text = argument.to_str().unwrap_or_default();
        let (flag, value) = text.split_once('=').map_or((text, None), |(flag, value)| (flag, Some(value)));
        let files = match flag {
            "--load-pass-plugin" | "--load-dialect-plugin" => &mut found.load_pass_plugin,
            "--rules" => &mut found.rules,
            _ => continue,
        };
        files.extend(value.map(OsString::from).or_else(|| arguments.next()).map(PathBuf::from));
    }
    found
}

/// Reads the command line. The pass flags are picked out first, since their order matters.
pub(crate) fn read(
    arguments: impl Iterator<Item = OsString>,
    passes: &Passes,
) -> Result<(Flags, Pipeline), clap::Error> {
    let mut command = Flags::command().mut_args(allow_a_value);
    let mut arguments = arguments.map(with_two_dashes);
    let (mut others, mut pipeline) = (Vec::from_iter(arguments.next()), Pipeline::default());
    while let Some(argument) = arguments.next() {
        let text = argument.to_str().unwrap_or_default();
        let (flag, value) = text.split_once('=').map_or((text, None), |(flag, value)| (flag, Some(value)));
        let mut required = || {
            value.map(OsString::from).or_else(|| arguments.next()).and_then(|value| value.into_string().ok())
        };
        let missing = || format!("'{flag}' needs a value");
        let shown = |error: PipelineError| error.to_string();
        let appended = match (flag, flag.strip_prefix("--")) {
            ("-O0" | "-O1" | "-O2" | "-O3", _) => pipeline
                .append_text(passes, &Recipe::new(flag.as_bytes()[2] - b'0').optimization(Some(&String::new)))
                .map_err(shown),
            ("--pass-pipeline" | "-p", _) => required()
                .ok_or_else(missing)
                .and_then(|text| pipeline.append_text(passes, &text).map_err(shown)),
            ("--lower-to", _) => required()
                .ok_or_else(missing)
                .and_then(|level| pipeline.append_lowering(passes, &level).map_err(shown)),
            (_, Some(name)) if passes.infos().any(|info| info.name == name) => {
                pipeline.append(passes, name, value.unwrap_or_default()).map_err(shown)
            }
            ("--", _) => {
                others.extend([argument.clone()].into_iter().chain(&mut arguments));
                Ok(())
            }
            (_, name) => name
                .map_or(Ok(()), |name| check_known(name, &command, passes))
                .map(|()| others.push(argument.clone())),
        };
        appended.map_err(|problem| command.error(ErrorKind::InvalidValue, problem))?;
    }
    let flags = Flags::from_arg_matches(&command.try_get_matches_from_mut(others)?)?;
    match flags
        .dumps
        .before
        .iter()
        .chain(&flags.dumps.after)
        .find(|&name| passes.infos().all(|info| info.name != name))
    {
        Some(name) => Err(command
            .error(ErrorKind::InvalidValue, format!("cannot show the IR around unknown pass '{name}'"))),
        None => Ok((flags, pipeline)),
    }
}

/// The command line as a shell should know it, with the flags that `read` picks out.
pub(crate) fn for_completion(passes: &Passes) -> clap::Command {
    let picked = ["pass-pipeline", "lower-to"].map(|name| Arg::new(name).long(name));
    crate::completions::with_pass_flags(Flags::command().args(picked), passes)
}

fn allow_a_value(flag: Arg) -> Arg {
    if !matches!(flag.get_action(), ArgAction::SetTrue) {
        return flag;
    }
    let flag = if flag.get_default_values().is_empty() { flag.default_value("false") } else { flag };
    let flag = flag.action(ArgAction::Set).value_parser(BoolishValueParser::new()).value_name("BOOL");
    flag.num_args(0..=1)
        .require_equals(true)
        .default_missing_value("true")
        .hide_default_value(true)
        .hide_possible_values(true)
}

fn with_two_dashes(argument: OsString) -> OsString {
    let name = argument.to_str().and_then(|text| text.strip_prefix('-')?.split('=').next());
    match name {
        Some(name) if name.len() > 2 && !name.starts_with('-') => {
            [OsString::from("-"), argument].into_iter().collect()
        }
        _ => argument,
    }
}

/// Refuses an unknown flag here, where passes are among the suggestions.
fn check_known(name: &str, command: &clap::Command, passes: &Passes) -> Result<(), String> {
    let others = ["help", "version", "o", "pass-pipeline", "lower-to"];
    let flags = command.get_arguments().filter_map(Arg::get_long).chain(others);
    let known: Vec<&str> = flags.chain(passes.infos().map(|info| info.name)).collect();
    match nearest_name(name, known) {
        Some(nearest) if nearest == name => Ok(()),
        Some(nearest) => Err(format!("unknown flag or pass '--{name}'; did you mean '--{nearest}'?")),
        None => Err(format!("unknown flag or pass '--{name}'; --list-passes shows the passes")),
    }
}
