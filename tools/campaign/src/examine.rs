//! Putting one program through its trials.

use std::collections::HashMap;
use std::io;

use terrace_generate::{Kind, Program, compare_output, read};
use terrace_ir::interpret::{Budget, Machine, Stop, StopKind};
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::text::{self, PrintOptions};
use terrace_ir::{Context, Diagnostic, Ir};
use terrace_llvm::{Exports, Jit, Options};

use crate::Campaign;
use crate::journal::{Event, Journal};
use crate::process::{self, Capture, Child};
use crate::trials::Trial;

/// The interpreter's budget, per statement of the program. It is far more than lowering can account for.
const STEPS_PER_STATEMENT: u64 = 500_000;
/// How many statements a kernel on large arrays counts as.
const LARGE_STATEMENTS: u32 = 300;
const MEMORY_BYTES: u64 = 1 << 30;
/// How many lines of a crashed process's output are reported.
const LAST_WORDS: usize = 4;

pub(crate) struct Examiner<'a> {
    pub campaign: &'a Campaign,
    pub context: Context,
    pub passes: &'a Passes,
    pub tested: &'a [&'static str],
}

/// A program and what is known about it.
struct Subject {
    text: String,
    /// What it prints.
    expected: String,
    /// What was wrong, if anything, with each transformed version that has been interpreted.
    verdicts: HashMap<String, Result<(), String>>,
}

impl Examiner<'_> {
    /// Runs the trials in a child process, and after a crash runs the rest in another.
    pub fn examine(&self, seed: u64) -> io::Result<Vec<Event>> {
        let (mut events, mut done) = (Vec::new(), 0);
        loop {
            let (journal, capture) = (Journal::new()?, Capture::new()?);
            let status = process::isolate(&capture, |child| self.in_child(seed, done, child, &journal))?;
            let written = journal.read()?;
            let started = written.iter().filter(|event| matches!(event, Event::Started(_))).count();
            let is_finished = matches!(written.last(), Some(Event::Finished));
            events.extend(written);
            if is_finished {
                return Ok(events);
            }
            let output = capture.take()?;
            let lines: Vec<_> =
                output.lines().filter(|line| !line.is_empty() && line.parse::<i64>().is_err()).collect();
            let last_words = lines[lines.len().saturating_sub(LAST_WORDS)..].iter();
            events.push(Event::Failed(
                last_words.fold(process::describe(status), |text, line| text + "\n" + line),
            ));
            // The first trial is of the program as written, without which there is nothing to compare with.
            if started <= 1 {
                return Ok(events);
            }
            done += started - 1;
        }
    }

    fn in_child(&self, seed: u64, done: usize, child: &Child<'_>, journal: &Journal) -> io::Result<()> {
        let start = |trial: &Trial| {
            child.start_trial(self.campaign.timeout_seconds.get())?;
            journal.write(&Event::Started(trial.clone()))
        };
        start(&Trial::interpreted("as written", &[]))?;
        let generate = self.campaign.kind.generator();
        let program = generate(seed, self.campaign.size);
        journal.write(&Event::Program(program.unchecked()))?;
        let (mut subject, module) = match self.subject(&program) {
            Ok(both) => both,
            Err(fault) => {
                journal.write(&Event::Failed(fault.message().to_owned()))?;
                return journal.write(&Event::Finished);
            }
        };
        journal.write(&Event::Program(subject.text.clone()))?;
        let original = print(&module);
        for trial in self.trials(seed, &module).iter().skip(done) {
            start(trial)?;
            let verdict = match (self.transformed(&subject, &trial.pipeline), trial.native) {
                (Err(_), None) if self.is_refused(&subject, &trial.pipeline) => {
                    journal.write(&Event::Refused)?;
                    continue;
                }
                (Err(problem), _) => Err(problem),
                (Ok(module), Some(levels)) => run_natively(&module, levels, child, &subject.expected),
                (Ok(module), None) => {
                    let after = print(&module);
                    if let Some(preparation) = trial.preparation.as_deref() {
                        let is_unchanged = match preparation {
                            "" => after == original,
                            _ => self.transformed(&subject, preparation).is_ok_and(|it| print(&it) == after),
                        };
                        if !is_unchanged {
                            journal.write(&Event::Changed(trial.name.clone()))?;
                        }
                    }
                    let verdict = subject.verdicts.entry(after);
                    verdict.or_insert_with(|| self.check_interpreted(module, &subject.expected)).clone()
                }
            };
            verdict.or_else(|problem| journal.write(&Event::Failed(problem)))?;
        }
        journal.write(&Event::Finished)
    }

    fn subject(&self, program: &Program) -> terrace_ir::Result<(Subject, Ir)> {
        let text = program.self_checking(self.context)?;
        let module = read(self.context, &text)?;
        match self.interpret(&module) {
            (expected, None) => {
                Ok((Subject { text, expected, verdicts: HashMap::from([(print(&module), Ok(()))]) }, module))
            }
            (_, Some(stop)) => Err(stop.to_diagnostic()),
        }
    }

    fn transformed(&self, subject: &Subject, pipeline: &str) -> Result<Ir, String> {
        let mut module = read(self.context, &subject.text).map_err(|fault| fault.message().to_owned())?;
        self.transform(&mut module, pipeline, true).map(|()| module)
    }

    /// Whether the pipeline fails because a lowering pass, asked for by name, declines valid IR. Contracts
    /// cannot say all that such a pass needs: a loop cannot become branches while a higher one encloses it.
    fn is_refused(&self, subject: &Subject, pipeline: &str) -> bool {
        let Ok(mut module) = read(self.context, &subject.text) else { return false };
        for step in pipeline.split(',') {
            if let Err(problem) = self.transform(&mut module, step, false) {
                return self.lowering_passes().any(|pass| pass == step) && !problem.contains("panicked");
            }
            if terrace_ir::verify(&module, false).is_err() {
                break;
            }
        }
        false
    }

    fn transform(&self, module: &mut Ir, text: &str, verify: bool) -> Result<(), String> {
        let mut pipeline = Pipeline::default();
        pipeline.append_text(self.passes, text).map_err(|error| error.to_string())?;
        let mut manager = PassManager::new(self.passes);
        // A forked process has none of its parent's threads.
        manager.parallel = false;
        manager.verify_each = verify;
        let faults = manager.run(&pipeline, module).err().unwrap_or_default();
        faults
            .first()
            .map(Diagnostic::message)
            .map_or(Ok(()), |fault| Err(format!("the pipeline failed: {fault}")))
    }

    fn interpret(&self, module: &Ir) -> (String, Option<Stop>) {
        let (mut output, mut budget) = (Vec::new(), Budget::default());
        let statements =
            if self.campaign.kind == Kind::LargeArrays { LARGE_STATEMENTS } else { self.campaign.size };
        budget.steps = Some(STEPS_PER_STATEMENT * (u64::from(statements) + 1));
        budget.memory = Some(MEMORY_BYTES);
        let stop = Machine::new(module, &mut output, budget).run("main", &[]).err();
        (String::from_utf8_lossy(&output).into_owned(), stop)
    }

    fn check_interpreted(&self, mut module: Ir, expected: &str) -> Result<(), String> {
        let (mut output, mut stop) = self.interpret(&module);
        // A plugin's pass may make operations whose only meaning is their template.
        if stop.as_ref().is_some_and(|stop| stop.kind() == StopKind::Unsupported) {
            self.transform(&mut module, "lower-to{level=standard}", true)?;
            (output, stop) = self.interpret(&module);
        }
        match stop {
            Some(stop) if expected.starts_with(&output) => Err(format!("it stopped: {stop}")),
            _ => compare_output(&output, expected),
        }
    }
}

fn print(module: &Ir) -> String {
    let mut options = PrintOptions::default();
    options.parallel = false;
    text::print_to_string(module, options)
}

fn run_natively(
    module: &Ir,
    (level, llvm_level): (u8, u8),
    child: &Child<'_>,
    expected: &str,
) -> Result<(), String> {
    let mut options = Options::default();
    (options.optimizer_level, options.codegen_level) = (llvm_level, level);
    options.exports = Exports::Runner("main".to_owned());
    let jit =
        Jit::new(module, &options).map_err(|fault| format!("it did not compile: {}", fault.message()))?;
    compare_output(&child.run(&jit).map_err(|error| format!("its output was lost: {error}"))?, expected)
}
