//! `terrace lab step`: where its commands come from.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};
use terrace_opt::Toolkit;
use terrace_opt::output::say;
use terrace_opt::source::Source;

use super::commands::{COMMANDS, Failure, Flow, Stepper};
use super::{Lab, Reading, Stop, print};

const PROMPT: &str = "lab> ";

#[derive(Args)]
pub(crate) struct Flags {
    /// The program, which by its extension may also be C, Fortran or LLVM IR
    file: PathBuf,
    /// Run this command and not those of standard input; may be repeated
    #[arg(short, long = "command", value_name = "COMMAND")]
    commands: Vec<String>,
    /// Run the commands in this file, before those of -c
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Run these passes on the program first
    #[arg(long = "pass-pipeline", value_name = "PIPELINE")]
    pipelines: Vec<String>,
    /// The function in which `cost` starts the program
    #[arg(long, short, value_name = "NAME", default_value = "main")]
    entry: String,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(flags: &Flags, toolkit: Toolkit) -> Result<(), Stop> {
    let is_scripted = flags.script.is_some() || !flags.commands.is_empty();
    if flags.file.as_os_str() == "-" && !is_scripted {
        return Err(Stop::Usage(
            "with the program on standard input, give the commands by -c or --script".to_owned(),
        ));
    }
    let lab = Lab::new(&flags.reading, toolkit)?;
    let program = lab.read(&flags.file, &lab.elements(&flags.pipelines)?)?;
    let mut stepper = Stepper::new(&lab, program, &flags.entry);
    if !is_scripted && io::stdin().is_terminal() {
        return converse(&mut stepper, &lab);
    } else if !is_scripted {
        let lines = io::stdin()
            .lock()
            .lines()
            .map(|line| line.map_err(|error| format!("cannot read a command: {error}")));
        return follow(&mut stepper, "<stdin>", lines).map(|_| ());
    }
    if let Some(path) = &flags.script {
        let script = Source::read(path).map_err(Stop::Problem)?;
        if follow(&mut stepper, script.name(), script.text().lines().map(|line| Ok(line.to_owned())))?
            == Flow::Quit
        {
            return Ok(());
        }
    }
    follow(&mut stepper, "<command>", flags.commands.iter().cloned().map(Ok)).map(|_| ())
}

/// Runs a script, with each command shown before its answer. The first that fails ends it.
fn follow(
    stepper: &mut Stepper<'_>,
    name: &str,
    lines: impl Iterator<Item = Result<String, String>>,
) -> Result<Flow, Stop> {
    for (number, line) in (1..).zip(lines) {
        let line = line?;
        let Some(command) = command_of(&line) else { continue };
        print(&format!("{PROMPT}{command}\n"))?;
        let place = format!("{name}:{number}:{}", line.len() - line.trim_start().len() + 1);
        match stepper.obey(command) {
            Ok(Flow::Quit) => return Ok(Flow::Quit),
            Ok(Flow::Next) => {}
            Err(Failure::Shown) => return Err(Stop::Problem(format!("{place}: note: in '{command}'"))),
            Err(Failure::Problem(problem)) => {
                return Err(Stop::Problem(format!("{place}: error: {problem}")));
            }
        }
    }
    Ok(Flow::Next)
}

/// A line that is neither empty nor a comment.
fn command_of(line: &str) -> Option<&str> {
    Some(line.trim()).filter(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("//"))
}

fn converse(stepper: &mut Stepper<'_>, lab: &Lab<'_>) -> Result<(), Stop> {
    let broken = |error: ReadlineError| format!("cannot read a command: {error}");
    let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor: Editor<Names, DefaultHistory> = Editor::with_config(config).map_err(broken)?;
    let (rules, passes) = (lab.rules.iter().map(|rule| rule.name), lab.passes.infos().map(|info| info.name));
    editor.set_helper(Some(Names { rules: rules.collect(), passes: passes.collect() }));
    stepper.has_colour = io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    print("'rules' lists the rules that apply, and 'help' the other commands. Tab completes names.\n")?;
    loop {
        let line = match editor.readline(PROMPT) {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            line => line.map_err(broken)?,
        };
        match command_of(&line).map(|command| stepper.obey(command)) {
            Some(Ok(Flow::Quit)) => return Ok(()),
            Some(Err(Failure::Problem(problem))) => say(format_args!("error: {problem}\n")),
            _ => {}
        }
    }
}

/// What Tab completes.
struct Names {
    rules: Vec<&'static str>,
    passes: Vec<&'static str>,
}

impl rustyline::completion::Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..end].rfind([' ', ',', '(']).map_or(0, |separator| separator + 1);
        let commands = COMMANDS.map(|(name, ..)| name);
        let names = match line[..start].split_whitespace().next() {
            None => &commands[..],
            Some("run") => &self.passes,
            Some(_) => &self.rules,
        };
        Ok((
            start,
            names
                .iter()
                .filter(|name| name.starts_with(&line[start..end]))
                .map(|&name| name.into())
                .collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
