//! A search for the order of passes that does best on some programs.
//!
//! It starts from the best of some given pipelines, and climbs: a random edit of the current pipeline is kept if
//! it is no worse, so that a pass which only prepares for another can wait for that to come. At the end, each
//! pass that the result does not need is taken out.

mod trail;

use std::time::{Duration, Instant};

use terrace_generate::Random;
use terrace_ir::Ir;
use terrace_ir::pass::{OpSet, Passes, Pipeline, PipelineError};

pub use self::trail::size;
use self::trail::{Bench, Trail};

/// The most passes in a pipeline, unless one to start from has more.
const LONGEST: usize = 64;
/// After so many edits that gained nothing, it goes back to the best pipeline.
const PATIENCE: usize = 60;
/// The share of the time that is kept for taking passes out.
const TIME_TO_PRUNE: f64 = 0.15;
/// Passes that are no optimisations, and that their contracts do not show to be lowerings.
const NO_OPTIMISATIONS: [&str; 4] = ["apply-rules", "expand-ops", "insert-range-checks", "reg2pseudo"];

/// What one version of a program costs, and what it does.
#[derive(Clone)]
pub struct Reading {
    /// Less is better.
    pub cost: f64,
    /// What every version must agree on, such as its output.
    pub behaviour: Vec<u8>,
}

/// What measures programs.
pub trait Meter {
    /// Measures a version of the program at this position. It may give up on one that costs far more than
    /// `original`, which is not given for the original itself.
    fn measure(&self, program: usize, module: &Ir, original: Option<f64>) -> Result<Reading, Refusal>;

    /// Checks, where `measure` cannot, that a version which is about to become the best means the same.
    fn confirm(&self, _original: &Ir, _module: &Ir) -> Result<(), String> {
        Ok(())
    }

    /// By what share two readings of one version may differ.
    fn noise(&self) -> f64 {
        0.0
    }
}

/// Why a version has no reading.
#[derive(Clone)]
pub enum Refusal {
    /// It is too large or too slow to be of interest.
    TooCostly,
    /// It is wrong, for this reason.
    Fault(String),
}

/// A pipeline, and how it does.
#[derive(Clone)]
#[non_exhaustive]
pub struct Candidate {
    /// Its passes, with their options.
    pub passes: Vec<String>,
    /// The cost of each program.
    pub costs: Vec<f64>,
    /// The geometric mean of those costs over the originals'.
    pub ratio: f64,
}

/// What a search found.
#[non_exhaustive]
pub struct Outcome {
    /// The programs as they were.
    pub original: Candidate,
    /// How each of the pipelines to start from did, unless it failed or there was no budget left.
    pub starts: Vec<Option<Candidate>>,
    /// The best pipeline.
    pub best: Candidate,
    /// How many pipelines were tried.
    pub tried: usize,
    /// The pipelines that failed or changed what a program does: the position of that, the passes and why.
    pub faults: Vec<(usize, String, String)>,
    /// The programs whose behaviour differs from run to run, and so could not be compared.
    pub unsteady: Vec<usize>,
}

/// Where a search has got to.
#[non_exhaustive]
pub struct Progress<'a> {
    /// How many pipelines it has tried.
    pub tried: usize,
    /// The share of its budget that it has spent.
    pub spent: f64,
    /// The best pipeline so far.
    pub best: &'a Candidate,
    /// Whether that is new.
    pub has_improved: bool,
}

/// A search, and its budget. Without a time or a noisy meter, the same seed gives the same outcome.
#[non_exhaustive]
pub struct Search<'a> {
    passes: &'a Passes,
    /// The passes that it may add, each with its options. By default, every optimisation.
    pub choices: Vec<String>,
    /// The pipelines to start from, besides the empty one.
    pub starts: Vec<Vec<String>>,
    /// The most pipelines to try.
    pub budget: usize,
    /// The most time to take. A pipeline that has been started is finished.
    pub time: Option<Duration>,
    /// Chooses the edits.
    pub seed: u64,
}

/// The passes of a pipeline, one by one.
pub fn elements(passes: &Passes, text: &str) -> Result<Vec<String>, PipelineError> {
    let mut pipeline = Pipeline::default();
    pipeline.append_text(passes, text).map(|()| pipeline.elements())
}

impl<'a> Search<'a> {
    /// A search among these passes.
    pub fn new(passes: &'a Passes) -> Self {
        let keeping = passes.infos().filter(|info| matches!(info.contract.removes, OpSet::Only([])));
        let names = keeping.map(|info| info.name);
        let choices = names.filter(|name| !name.starts_with("print-") && !NO_OPTIMISATIONS.contains(name));
        let choices = choices.map(str::to_owned).collect();
        Self { passes, choices, starts: Vec::new(), budget: 1000, time: None, seed: 0 }
    }

    /// Searches on verified modules, until the budget is spent or `watch` gives false. The error is the position
    /// of a program that cannot be measured as it is, and why.
    pub fn run(
        &self,
        programs: &[&Ir],
        meter: &dyn Meter,
        watch: &mut dyn FnMut(Progress<'_>) -> bool,
    ) -> Result<Outcome, (usize, String)> {
        let start = Instant::now();
        let (bench, empty) = Bench::new(self.passes, meter, programs)?;
        let original = empty.candidate.clone();
        let mut climb = Climb { search: self, bench, best: empty, watch, start, tried: 0, is_stopped: false };
        let mut starts = Vec::new();
        for passes in &self.starts {
            let trail = climb.may_go_on(0).then(|| climb.attempt(passes)).flatten();
            starts.push(trail.map(|trail| trail.candidate));
        }
        climb.explore(&mut Random::new(self.seed));
        climb.prune();
        let Climb { mut bench, best, tried, .. } = climb;
        Ok(Outcome {
            original,
            starts,
            best: bench.measured_again(&best),
            tried,
            faults: bench.faults,
            unsteady: bench.unsteady,
        })
    }
}

struct Climb<'a> {
    search: &'a Search<'a>,
    bench: Bench<'a>,
    best: Trail,
    watch: &'a mut dyn FnMut(Progress<'_>) -> bool,
    start: Instant,
    tried: usize,
    is_stopped: bool,
}

impl Climb<'_> {
    fn time_spent(&self) -> f64 {
        self.search.time.map_or(0.0, |time| self.start.elapsed().div_duration_f64(time))
    }

    /// Whether the budget allows one more pipeline, and then this many to take passes out.
    fn may_go_on(&self, reserved: usize) -> bool {
        let limit = if reserved > 0 { 1.0 - TIME_TO_PRUNE } else { 1.0 };
        !self.is_stopped && self.tried + reserved < self.search.budget && self.time_spent() < limit
    }

    /// Tries a pipeline, which becomes the best if it costs less, or is shorter and costs no more.
    fn attempt(&mut self, passes: &[String]) -> Option<Trail> {
        self.tried += 1;
        let trail = self.bench.follow(passes);
        let (best, noise) = (&self.best.candidate, self.bench.meter.noise());
        let costs_less = |found: &Candidate| found.ratio < best.ratio * (1.0 - noise);
        let is_simpler =
            |found: &Candidate| found.passes.len() < best.passes.len() && found.ratio <= best.ratio;
        let better = trail.as_ref().filter(|trail| {
            // The best of many noisy readings is a lucky one.
            (is_simpler(&trail.candidate)
                || costs_less(&trail.candidate) && costs_less(&self.bench.measured_again(trail)))
                && self.bench.confirm(trail)
        });
        let has_improved = better.is_some_and(|trail| costs_less(&trail.candidate));
        if let Some(better) = better {
            self.best = better.clone();
        }
        let spent = self.time_spent().max(self.tried as f64 / self.search.budget as f64).min(1.0);
        let progress = Progress { tried: self.tried, spent, best: &self.best.candidate, has_improved };
        self.is_stopped = !(self.watch)(progress);
        trail
    }

    fn explore(&mut self, random: &mut Random) {
        let (mut current, mut waited) = (self.best.clone(), 0);
        let longest = self.search.starts.iter().map(Vec::len).fold(LONGEST, usize::max);
        while !self.search.choices.is_empty() && self.may_go_on(self.best.candidate.passes.len()) {
            let mut passes = self.edited(&current, random);
            passes.truncate(longest);
            let ratio = self.best.candidate.ratio;
            let bearable = current.candidate.ratio.min(ratio * 1.1) * (1.0 + self.bench.meter.noise());
            let trail = self.attempt(&passes);
            waited = if self.best.candidate.ratio < ratio { 0 } else { waited + 1 };
            // Now and then a step back is taken too, as a loop transformation may cost before it pays.
            let is_kept = |trail: &Trail| trail.candidate.ratio <= bearable;
            if waited % PATIENCE == 0 {
                current = self.best.clone();
            } else if let Some(trail) =
                trail.filter(|trail| is_kept(trail) || waited % PATIENCE == PATIENCE / 2)
            {
                current = trail;
            }
        }
    }

    /// The pipeline with passes added, or one of them removed, moved or replaced, or with a part repeated.
    fn edited(&self, trail: &Trail, random: &mut Random) -> Vec<String> {
        let mut passes = trail.candidate.passes.clone();
        let length = passes.len();
        let edit = if length == 0 { 0 } else { random.below(10) };
        // The ends are where most can be gained: loops are whole at the start, and anything may be left over.
        let at = [0, length, random.below(length + 1), random.below(length + 1)][random.below(4)];
        let choices = &self.search.choices;
        let untried = |random: &mut Random| {
            let mut picks = std::iter::repeat_with(|| random.pick(choices)).take(choices.len());
            picks.find(|pass| !self.bench.is_idle(trail, at, pass)).unwrap_or_else(|| choices[0].clone())
        };
        match edit {
            0..=5 => {
                let mut added = vec![untried(random)];
                added.extend((0..edit.saturating_sub(3)).map(|_| random.pick(choices)));
                // What was worth running once may be so again, after what is new.
                if at == length && length > 0 && random.below(2) == 0 {
                    added.extend_from_slice(&passes[random.below(length)..]);
                }
                passes.splice(at..at, added);
            }
            6 => _ = passes.remove(random.below(length)),
            7 => {
                let moved = passes.remove(random.below(length));
                passes.insert(random.below(length), moved);
            }
            8 => passes[at.min(length - 1)] = untried(random),
            _ => passes.extend_from_within(random.below(length)..),
        }
        passes
    }

    /// Takes out each pass without which the best pipeline is no worse.
    fn prune(&mut self) {
        let bearable = self.best.candidate.ratio * (1.0 + self.bench.meter.noise());
        for position in (0..self.best.candidate.passes.len()).rev() {
            let mut passes = self.best.candidate.passes.clone();
            if position < passes.len() && self.may_go_on(0) {
                passes.remove(position);
                let shorter = self.attempt(&passes).filter(|trail| trail.candidate.ratio <= bearable);
                // With an exact meter, the attempt has made it the best already.
                if let Some(shorter) =
                    shorter.filter(|it| self.bench.meter.noise() > 0.0 && self.bench.confirm(it))
                {
                    self.best = shorter;
                }
            }
        }
    }
}
