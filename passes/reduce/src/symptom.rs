//! Running a test, and telling one fault from another.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use terrace_ir::pass::Passes;
use terrace_validate::{Options, Validator};

use crate::isolate::{Limits, Run, isolate};
use crate::pipeline::{self, Trace};
use crate::{Case, Error, Test};

/// How a case went wrong.
pub(crate) struct Symptom {
    /// For people.
    pub description: String,
    /// What stays the same while the fault does.
    pub signature: String,
}

impl Symptom {
    fn exactly(description: String) -> Self {
        Self { signature: description.clone(), description }
    }

    /// Numbers in a message count and place things, so they change as the file shrinks.
    fn apart_from_numbers(description: String) -> Self {
        Self { signature: description.replace(|letter: char| letter.is_ascii_digit(), ""), description }
    }
}

/// A symptom, or else what happened instead.
pub(crate) type Finding = Result<Symptom, String>;

/// Most faults show on a function's first few inputs, and a large file is slow to run on many.
const QUICK_TRIALS: [u32; 2] = [2, 8];

impl Test {
    /// Quicker tests that may miss the fault, ever more thorough, and lastly this one.
    pub(crate) fn stages(&self) -> Vec<Self> {
        let &Self::ChangesResult(full) = self else { return vec![self.clone()] };
        let with_trials = |trials| {
            let mut options = full;
            options.trials = trials;
            Self::ChangesResult(options)
        };
        QUICK_TRIALS
            .into_iter()
            .filter(|&trials| trials < full.trials)
            .chain([full.trials])
            .map(with_trials)
            .collect()
    }

    pub(crate) fn run(&self, passes: &Passes, case: &Case, limits: Limits<'_>) -> Result<Finding, Error> {
        match self {
            Self::Script(program, arguments) => script(program, arguments, case, limits),
            Self::Crashes => crash(passes, case, limits),
            Self::ChangesResult(options) => changed_result(passes, *options, case, limits),
        }
    }
}

fn script(program: &Path, arguments: &[String], case: &Case, limits: Limits<'_>) -> Result<Finding, Error> {
    let mut file = tempfile::Builder::new().prefix("terrace-reduce-").suffix(".mlir").tempfile()?;
    file.write_all(case.file().as_bytes())?;
    let run = isolate(limits, |mut answer| {
        let mut command = Command::new(program);
        command.args(arguments).arg(file.path()).env("TERRACE_PIPELINE", pipeline::text_of(&case.passes));
        write!(answer, "{}", command.exec())
    })?;
    let name = program.display();
    if !run.answer.is_empty() {
        return Err(io::Error::other(format!("cannot run '{name}': {}", run.answer)).into());
    }
    let ending = match run.status {
        Some(status) if status.success() => {
            return Ok(Ok(Symptom::exactly(format!("'{name}' accepts the file"))));
        }
        Some(status) => format!("ended with {status}"),
        None => format!("was still running after {:?}", limits.time),
    };
    let report = format!("'{name}' must exit with status 0 on the input, but {ending}\n{}", run.output);
    Ok(Err(report.trim_end().to_owned()))
}

fn crash(passes: &Passes, case: &Case, limits: Limits<'_>) -> Result<Finding, Error> {
    let run = isolate(limits, |mut answer| {
        match pipeline::run(passes, &case.passes, &case.ir, &[&Trace(answer)])? {
            Ok(_) => Ok(()),
            Err(error) => write!(answer, "{FAILED}{}", error.message()),
        }
    })?;
    Ok(crash_in(&run).ok_or_else(|| "the pipeline succeeds".to_owned()))
}

fn changed_result(
    passes: &Passes,
    options: Options,
    case: &Case,
    limits: Limits<'_>,
) -> Result<Finding, Error> {
    let run = isolate(limits, |mut answer| {
        let validator = Validator::new(&case.ir, options);
        match pipeline::run(passes, &case.passes, &case.ir, &[&Trace(answer), &validator])? {
            Ok(_) => write!(answer, "{AGREED}{}", validator.summary()),
            Err(error) if validator.has_found_fault() => write!(answer, "{DIFFERED}{}", error.message()),
            Err(error) => write!(answer, "{FAILED}{}", error.message()),
        }
    })?;
    if let Some((trace, difference)) = run.answer.split_once(DIFFERED) {
        return Ok(Ok(Symptom { description: difference.trim_end().to_owned(), signature: culprit(trace) }));
    }
    Ok(Err(match crash_in(&run) {
        Some(crash) => format!("there is no result to compare, since {}", crash.description),
        None => {
            let summary = run.answer.split_once(AGREED).map_or("", |(_, summary)| summary.trim_end());
            format!("no pass was seen to change a result\n{summary}")
        }
    }))
}

// An answer is the names of the passes that ran, and then perhaps one of these marks and a message.
const FAILED: &str = "\0failed:";
const DIFFERED: &str = "\0differed:";
const AGREED: &str = "\0agreed:";

fn crash_in(run: &Run) -> Option<Symptom> {
    let (trace, failure) = run.answer.split_once(FAILED).unzip();
    let culprit = culprit(trace.unwrap_or(&run.answer));
    Some(match (run.status, failure, panic_in(&run.output)) {
        (Some(status), None, _) if status.success() => return None,
        (None, ..) => Symptom::exactly(format!("{culprit} hangs")),
        (.., Some((place, message))) => {
            let signature = format!("{culprit} panics at {place}");
            Symptom { description: format!("{signature}: {message}"), signature }
        }
        (_, Some(why), _) => Symptom::apart_from_numbers(format!("{culprit} fails: {why}")),
        (Some(status), ..) => Symptom::exactly(format!("{culprit} ends the process with {status}")),
    })
}

fn culprit(trace: &str) -> String {
    trace.lines().last().map_or_else(|| "the pipeline".to_owned(), |pass| format!("pass '{pass}'"))
}

/// The place and message of a panic. They are read from its report, since a plugin has a panic hook of its own.
fn panic_in(output: &str) -> Option<(&str, &str)> {
    let mut lines = output.split_once(" panicked at ")?.1.lines();
    Some((lines.next()?.trim_end_matches(':'), lines.next().unwrap_or_default()))
}
