//! `terrace lab search`.

use std::fmt::Write;
use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use clap::{ArgGroup, Args, ValueEnum, value_parser};
use signal_hook::consts::SIGINT;
use terrace_lab::search::{Candidate, Meter, Outcome, Search};
use terrace_opt::output::say;
use terrace_opt::{Recipe, Toolkit};

use super::meters::{Operations, Size, Time};
use super::{Lab, Program, Programs, Reading, Stop, counted, print};
use crate::generate::parse_duration;
use crate::progress::Progress;

pub(super) const MAX_STEPS: u64 = 100_000_000;
/// How many of the pipelines that went wrong are shown.
const MOST_FAULTS: usize = 5;
/// The seconds below which starting a process hides the program.
const BRIEFEST: f64 = 0.01;

#[derive(Args)]
#[command(group = ArgGroup::new("programs").args(["files", "generate"]).required(true).multiple(true))]
pub(crate) struct Flags {
    #[command(flatten)]
    programs: Programs,
    /// What to make least
    #[arg(long, value_name = "MEASURE", value_enum, default_value_t = Measure::Operations)]
    by: Measure,
    /// The most pipelines to try [default: 1000, or with --time no limit]
    #[arg(long, value_name = "N")]
    budget: Option<NonZero<usize>>,
    /// The most time to take, as in 90s, 10m or 2h [default: 1m, or with --budget no limit]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time: Option<Duration>,
    /// The passes to choose from, each with any options in braces [default: every optimisation]
    #[arg(long, value_name = "PASS,...")]
    passes: Vec<String>,
    /// A pipeline to start from; may be repeated [default: those of -O1 to -O3, or that of --passes]
    #[arg(long, value_name = "PIPELINE")]
    start: Vec<String>,
    /// The function that the programs start in
    #[arg(long, short, value_name = "NAME", default_value = "main")]
    entry: String,
    /// By operations, the most that a program may run
    #[arg(long, value_name = "N", default_value_t = MAX_STEPS)]
    max_steps: u64,
    /// By time, the longest that a program may take
    #[arg(long, value_name = "TIME", default_value = "1m", value_parser = parse_duration)]
    timeout: Duration,
    /// By time, the level of Terrace's optimiser after the pipeline
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 0, value_parser = value_parser!(u8).range(..=3))]
    level: u8,
    /// By time, the level of LLVM's IR optimiser
    #[arg(long, value_name = "LEVEL", default_value_t = 2, value_parser = value_parser!(u8).range(..=3))]
    llvm_opt: u8,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Measure {
    /// The operations that the interpreter runs
    #[value(alias = "ops")]
    Operations,
    /// The operations that the IR holds
    Size,
    /// The time that the native program takes
    Time,
}

pub(super) fn run(flags: &Flags, toolkit: Toolkit) -> Result<(), Stop> {
    let lab = Lab::new(&flags.reading, toolkit)?;
    let (search, starts) = plan(flags, &lab)?;
    let programs = lab.programs(&flags.programs, &[])?;
    if programs.is_empty() {
        return Err(Stop::Usage("there are no programs to search on".to_owned()));
    }
    let (passes, entry) = (&lab.passes, flags.entry.as_str());
    let meter: &dyn Meter = match flags.by {
        Measure::Operations => &Operations { passes, entry, max_steps: flags.max_steps },
        Measure::Size => &Size,
        Measure::Time => {
            &Time { passes, entry, levels: (flags.level, flags.llvm_opt), timeout: flags.timeout }
        }
    };
    // The first interrupt ends the search with the best so far, and the second ends the process.
    let is_interrupted = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&is_interrupted))
        .and_then(|_| signal_hook::flag::register(SIGINT, Arc::clone(&is_interrupted)))
        .map_err(|error| error.to_string())?;

    let (progress, modules): (_, Vec<_>) = (Progress::new(), programs.iter().map(|it| &it.module).collect());
    let outcome = search.run(&modules, meter, &mut |now| {
        let (ratio, passes) = (now.best.ratio, now.best.passes.len());
        let passes = if passes == 1 { "1 pass".to_owned() } else { format!("{passes} passes") };
        let message =
            format!("{} tried; the best costs {ratio:.3} of the original, with {passes}", now.tried);
        if now.has_improved {
            progress.announce(&message);
        }
        progress.show(now.spent, message);
        !is_interrupted.load(Relaxed)
    });
    drop(progress);
    let outcome = outcome.map_err(|(program, reason)| {
        let advice =
            if flags.by == Measure::Size { "" } else { "\nnote: --by=size does not run the program" };
        Stop::Problem(format!(
            "{}: error: cannot measure it: {reason}{advice}",
            programs[program].source.name()
        ))
    })?;
    say(report(flags.by, &outcome, &starts, &programs));
    Ok(print(&format!("builtin.module({})\n", outcome.best.passes.join(",")))?)
}

/// The search, and a name for each pipeline that it starts from.
fn plan<'a>(flags: &Flags, lab: &'a Lab<'_>) -> Result<(Search<'a>, Vec<String>), Stop> {
    let mut search = Search::new(&lab.passes);
    search.seed = flags.programs.seed;
    match (flags.budget, flags.time) {
        (None, None) => search.time = Some(Duration::from_secs(60)),
        (budget, time) => (search.budget, search.time) = (budget.map_or(usize::MAX, NonZero::get), time),
    }
    let mut starts: Vec<(String, String)> = flags
        .start
        .iter()
        .enumerate()
        .map(|(number, text)| (format!("start {}", number + 1), text.clone()))
        .collect();
    if !flags.passes.is_empty() {
        search.choices = lab.elements(&flags.passes)?;
        starts.extend(flags.start.is_empty().then(|| ("as given".to_owned(), search.choices.join(","))));
    } else if starts.is_empty() {
        starts.extend(
            (1..=3).map(|level| (format!("-O{level}"), Recipe::new(level).optimization(Some(&String::new)))),
        );
    }
    let (names, texts): (Vec<_>, Vec<_>) = starts.into_iter().unzip();
    search.starts = texts.into_iter().map(|text| lab.elements(&[text])).collect::<Result<_, _>>()?;
    Ok((search, names))
}

/// What went wrong on the way, and a table of the costs.
fn report(measure: Measure, outcome: &Outcome, starts: &[String], programs: &[Program]) -> String {
    let (mut text, name) = (String::new(), |program: usize| programs[program].source.name());
    for &program in &outcome.unsteady {
        let _ = writeln!(
            text,
            "{}: warning: its output differs from run to run, so it was not checked",
            name(program)
        );
    }
    let brief = |&program: &usize| measure == Measure::Time && outcome.original.costs[program] < BRIEFEST;
    for program in (0..programs.len()).filter(brief) {
        let _ = writeln!(text, "{}: warning: it is so brief that its time is mostly noise", name(program));
    }
    for (program, passes, reason) in outcome.faults.iter().take(MOST_FAULTS) {
        let _ = writeln!(text, "{}: warning: '{passes}' was rejected: {reason}", name(*program));
    }
    if outcome.faults.len() > MOST_FAULTS {
        let _ = writeln!(text, "warning: {} more were rejected", outcome.faults.len() - MOST_FAULTS);
    }
    let started =
        starts.iter().zip(&outcome.starts).filter_map(|(name, start)| Some((&**name, start.as_ref()?)));
    let columns: Vec<(&str, &Candidate)> = [("original", &outcome.original)]
        .into_iter()
        .chain(started)
        .chain([("found", &outcome.best)])
        .collect();
    let title = measure.to_possible_value().map_or_else(String::new, |value| value.get_name().to_owned());
    let width =
        (0..programs.len()).map(|program| name(program).chars().count()).fold(title.len().max(6), usize::max);
    let mut row = |heading: &str, cell: &dyn Fn(&(&str, &Candidate)) -> String| {
        let cells: String = columns.iter().map(|column| format!(" {:>11}", cell(column))).collect();
        let _ = writeln!(text, "{heading:width$}{cells}");
    };
    row(&title, &|(heading, _)| (*heading).to_owned());
    for program in 0..programs.len() {
        row(name(program), &|(_, candidate)| match candidate.costs[program] {
            seconds if measure == Measure::Time => format!("{:.2} ms", seconds * 1000.0),
            count => count.to_string(),
        });
    }
    row("ratio", &|(_, candidate)| format!("{:.3}", candidate.ratio));
    row("passes", &|(_, candidate)| candidate.passes.len().to_string());
    text + &counted(outcome.tried, "pipeline") + " tried\n"
}
