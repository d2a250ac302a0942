//! Applying each rule at each of its points, to see what that does to the points of the others.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::Arc;

use rayon::prelude::*;
use terrace_generate::Random;
use terrace_ir::{Diagnostic, Ir, Location, Result};

use crate::bodies::{Body, applied};
use crate::points::{Step, Survey};
use crate::{Effect, Entry, Interaction, difference, listing};

/// How thoroughly to look.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Observer {
    /// The most points of one rule at which it is applied in one function. They are spread over all.
    pub tries: usize,
    /// How many times to go on from one of the applications, and look again.
    pub depth: usize,
    /// How many functions to work on at a time; by default, one for each core. It changes no result.
    pub jobs: Option<NonZero<usize>>,
}

impl Default for Observer {
    fn default() -> Self {
        Self { tries: 16, depth: 0, jobs: None }
    }
}

/// What occurred in some programs. Rules are known by their positions in the list that was given.
#[derive(Default)]
#[non_exhaustive]
pub struct Observations {
    /// The application points of each rule in the programs as they were given.
    pub points: Vec<usize>,
    /// How often each rule was applied.
    pub applied: Vec<usize>,
    /// The interactions that occurred.
    pub seen: BTreeMap<Interaction, Tally>,
}

/// How often an interaction occurred.
#[non_exhaustive]
pub struct Tally {
    /// After how many applications.
    pub count: usize,
    /// One of them, in the smallest function that had any.
    pub example: Example,
}

/// One occurrence of an interaction.
#[non_exhaustive]
pub struct Example {
    /// The position of the program.
    pub program: usize,
    /// The function, as `@name`.
    pub function: String,
    /// The rules that had been applied to it already, if the observer has a depth.
    pub earlier: Vec<String>,
    /// Where the first rule was applied.
    pub applied: String,
    /// The point that the second gained or lost.
    pub point: String,
    size: usize,
    listings: Arc<[String; 2]>,
}

impl Example {
    /// What the application did to the function.
    pub fn difference(&self) -> String {
        difference(&self.listings[0], &self.listings[1])
    }
}

impl Observations {
    fn none(rules: usize) -> Self {
        Self { points: vec![0; rules], applied: vec![0; rules], seen: BTreeMap::new() }
    }

    /// After how many applications the interaction occurred.
    pub fn count(&self, interaction: Interaction) -> usize {
        self.seen.get(&interaction).map_or(0, |tally| tally.count)
    }

    fn merge(mut self, later: Self) -> Self {
        for (totals, counts) in [(&mut self.points, later.points), (&mut self.applied, later.applied)] {
            totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
        for (interaction, mut tally) in later.seen {
            if let Some(earlier) = self.seen.remove(&interaction) {
                tally.count += earlier.count;
                if earlier.example.size <= tally.example.size {
                    tally.example = earlier.example;
                }
            }
            self.seen.insert(interaction, tally);
        }
        self
    }
}

impl Observer {
    /// Observes the rules on verified modules. `progress` is told of each function that is done, and how many
    /// there are. An error is a fault of a rule's, and comes with the position of the program.
    pub fn observe(
        &self,
        entries: &[Entry],
        programs: &[&Ir],
        progress: &(dyn Fn(usize) + Sync),
    ) -> std::result::Result<Observations, (usize, Diagnostic)> {
        let bodies = programs.iter().enumerate();
        let bodies: Vec<(usize, Body<'_>)> = bodies
            .flat_map(|(program, ir)| Body::all(ir).into_iter().map(move |body| (program, body)))
            .collect();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.jobs.map_or(0, NonZero::get))
            .stack_size(terrace_ir::STACK_SIZE)
            .build()
            .map_err(|error| (0, Diagnostic::error(Location::UNKNOWN, error)))?;
        let observe = |(program, body): &(usize, Body<'_>)| {
            let observed = self.function(entries, *program, body).map_err(|fault| (*program, fault));
            progress(bodies.len());
            observed
        };
        pool.install(|| {
            let each = bodies.par_iter().with_max_len(1).map(observe);
            each.reduce(|| Ok(Observations::none(entries.len())), |earlier, later| Ok(earlier?.merge(later?)))
        })
    }

    fn function(&self, entries: &[Entry], program: usize, body: &Body<'_>) -> Result<Observations> {
        let (symbols, mut observed) = (body.symbols(), Observations::none(entries.len()));
        let mut before = Survey::new(body.ir.clone(), symbols.as_ref(), entries)?;
        observed.points = before.points.iter().map(Vec::len).collect();
        let (mut random, mut earlier) = (Random::new(before.ir.op_count() as u64), Vec::new());
        for _ in 0..=self.depth {
            let rules: Vec<usize> =
                (0..entries.len()).filter(|&rule| !before.points[rule].is_empty()).collect();
            if rules.is_empty() {
                break;
            }
            let (followed, mut next) = (random.pick(&rules), None);
            for first in rules {
                let points = &before.points[first];
                let tries = self.tries.min(points.len());
                for application in (0..tries).map(|number| &points[number * points.len() / tries]) {
                    let edited = applied(&before.ir, symbols.as_ref(), application)?;
                    let after = Survey::new(edited, symbols.as_ref(), entries)?;
                    let step = Step { before: &before, application, after: &after };
                    record(&mut observed, first, &step, (program, body, &earlier));
                    if first == followed && next.is_none() {
                        next = Some(after);
                    }
                }
            }
            let Some(next) = next else { break };
            earlier.push(entries[followed].label.clone());
            before = next;
        }
        Ok(observed)
    }
}

/// Counts what an application of the rule `first` did to each rule.
fn record(
    observed: &mut Observations,
    first: usize,
    step: &Step<'_>,
    (program, body, earlier): (usize, &Body<'_>, &[String]),
) {
    observed.applied[first] += 1;
    let (before, after) = (&step.before.ir, &step.after.ir);
    let listings = LazyCell::new(|| Arc::new([before, after].map(listing)));
    for second in 0..observed.applied.len() {
        let changes =
            [(Effect::Enables, step.gained(second), after), (Effect::Disables, step.lost(second), before)];
        for (effect, point, ir) in changes {
            let Some(point) = point else { continue };
            let example = || Example {
                program,
                function: body.name(),
                earlier: earlier.to_vec(),
                applied: step.application.describe(before),
                point: point.describe(ir),
                size: before.op_count(),
                listings: Arc::clone(&listings),
            };
            let tally = observed.seen.entry((first, effect, second));
            tally.or_insert_with(|| Tally { count: 0, example: example() }).count += 1;
        }
    }
}
