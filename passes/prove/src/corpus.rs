//! Testing a rule that cannot be proved, by running it as a pass on whole programs.

use std::cell::OnceCell;

use terrace_generate::{DEFAULT_SIZE, Program, read};
use terrace_ir::interpret::{Budget, Machine, StopKind};
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::{Context, Ir};
use terrace_validate::{Scope, compare};

use crate::Options;

/// The pipelines that make the forms of generated programs. Each pair of seeds takes the next.
const FORMS: [&str; 5] = ["", "canonicalize,cse", "lower-affine", "", "lower-to{level=quad},reg2pseudo"];
/// Far more steps than any version of a generated program takes.
const STEPS: u64 = 20_000_000;
const MEMORY_BYTES: u64 = 1 << 30;

/// Programs to try rules on: generated ones, at each level of the IR, and any that the user adds.
pub struct Corpus<'a> {
    context: Context,
    passes: &'a Passes,
    subjects: Vec<Subject>,
}

struct Subject {
    /// How to get the program.
    origin: String,
    source: Source,
    /// The program, and what it prints if it was generated.
    made: OnceCell<Result<(Ir, Option<String>), String>>,
}

enum Source {
    Generated { seed: u64, only_nests: bool, form: &'static str },
    Given,
}

/// How a rule fared on a [`Corpus`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Firings {
    /// How many programs there were.
    pub programs: usize,
    /// How many of them it changed.
    pub changed: usize,
    /// How often it applied in all.
    pub applied: u64,
}

impl<'a> Corpus<'a> {
    /// The programs that `options` ask for. Each is made when it is first needed.
    pub fn new(context: Context, passes: &'a Passes, options: &Options) -> Self {
        let subject = |number: u32| {
            let seed = options.seed.wrapping_add(number.into());
            let (only_nests, form) = (seed % 2 == 0, FORMS[(seed / 2 % FORMS.len() as u64) as usize]);
            let flag = if only_nests { " --only-nests" } else { "" };
            let prepared = if form.is_empty() {
                String::new()
            } else {
                format!(" | terrace-opt --pass-pipeline='{form}'")
            };
            let origin = format!("terrace generate --seed={seed}{flag}{prepared}");
            Subject { origin, source: Source::Generated { seed, only_nests, form }, made: OnceCell::new() }
        };
        Self { context, passes, subjects: (0..options.programs).map(subject).collect() }
    }

    /// Adds a verified module, whose functions will be compared on generated arguments.
    pub fn add(&mut self, name: &str, module: Ir) {
        let made = OnceCell::from(Ok((module, None)));
        self.subjects.push(Subject { origin: name.to_owned(), source: Source::Given, made });
    }

    /// Adds a few functions with what generated programs lack: facts, and constants in plain sight.
    pub fn add_samples(&mut self) {
        let module = read(self.context, include_str!("samples.mlir")).expect("the samples are valid");
        self.add("the built-in samples", module);
    }

    /// Runs `pass`, which is as in a pipeline and counts what it does as `applied`, on each program. The
    /// error says which program it broke, and how.
    pub fn test(&self, pass: &str) -> Result<Firings, String> {
        let mut firings = Firings { programs: self.subjects.len(), ..Firings::default() };
        for subject in &self.subjects {
            let blame = |problem: String| {
                format!("{problem}\nwhen --pass-pipeline='{pass}' runs on: {}", subject.origin)
            };
            let (before, expected) = subject
                .made
                .get_or_init(|| self.make(&subject.source))
                .as_ref()
                .map_err(|it| blame(it.clone()))?;
            let mut after = before.clone();
            let applied = self.transform(&mut after, pass).map_err(blame)?;
            if applied == 0 {
                continue;
            }
            (firings.changed, firings.applied) = (firings.changed + 1, firings.applied + applied);
            match expected {
                Some(expected) => self.check_output(after, expected),
                None => compare(before, &after, Scope::EachFunction, Default::default())
                    .map(drop)
                    .map_err(crate::sampling::in_words),
            }
            .map_err(blame)?;
        }
        Ok(firings)
    }

    fn make(&self, source: &Source) -> Result<(Ir, Option<String>), String> {
        let &Source::Generated { seed, only_nests, form } = source else { unreachable!("it was given") };
        let generate = if only_nests { Program::of_nests } else { Program::new };
        let mut module = read(self.context, &generate(seed, DEFAULT_SIZE).unchecked())
            .map_err(crate::sampling::in_words)?;
        let expected = output(&module).map_err(|stop| format!("the program as written stopped: {stop}"))?;
        self.transform(&mut module, form)?;
        Ok((module, Some(expected)))
    }

    /// Gives the sum of the statistics called `applied`.
    fn transform(&self, module: &mut Ir, text: &str) -> Result<u64, String> {
        let mut pipeline = Pipeline::default();
        pipeline.append_text(self.passes, text).map_err(|error| error.to_string())?;
        let mut manager = PassManager::new(self.passes);
        manager.parallel = false;
        manager
            .run(&pipeline, module)
            .map_err(|mut faults| crate::sampling::in_words(faults.swap_remove(0)))?;
        let table = pipeline.statistics();
        let counts =
            table.lines().filter_map(|line| line.trim().strip_prefix("(S) ")?.split_once(" applied "));
        Ok(counts.filter_map(|(count, _)| count.parse::<u64>().ok()).sum())
    }

    fn check_output(&self, mut module: Ir, expected: &str) -> Result<(), String> {
        let mut found = output(&module);
        // A rule may make operations whose only meaning is their template.
        if found.as_ref().is_err_and(|stop| stop.kind() == StopKind::Unsupported) {
            self.transform(&mut module, "lower-to{level=standard}")?;
            found = output(&module);
        }
        let found = found.map_err(|stop| format!("the program stops: {stop}"))?;
        terrace_generate::compare_output(&found, expected)
    }
}

fn output(module: &Ir) -> terrace_ir::interpret::Result<String> {
    let (mut output, mut budget) = (Vec::new(), Budget::default());
    (budget.steps, budget.memory) = (Some(STEPS), Some(MEMORY_BYTES));
    Machine::new(module, &mut output, budget).run("main", &[])?;
    Ok(String::from_utf8_lossy(&output).into_owned())
}
