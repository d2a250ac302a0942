//! Checks expression rules: by proof with z3 where their operations have an encoding, and else by testing.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! A rule is right if its replacement refines its pattern. Wherever the pattern is defined the replacement
//! must be, and wherever the pattern is not poison the replacement must give the same.

mod corpus;
mod encode;
mod instance;
mod program;
mod proof;
mod sampling;
mod solver;

use std::io;
use std::path::Path;
use std::time::Duration;

pub use corpus::{Corpus, Firings};
use terrace_ir::Context;
use terrace_patterns::Rule;

use crate::solver::Solver;

/// How hard to look.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The widths of the integers that a rule is proved at, each from 1 to 128.
    pub widths: Vec<u32>,
    /// How long z3 may spend on one case at one choice of types.
    pub timeout: Duration,
    /// How many programs a [`Corpus`] has, and are made for each case of a rule that is not proved.
    pub programs: u32,
    /// Chooses those programs.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { widths: vec![1, 8, 32, 64], timeout: Duration::from_secs(20), programs: 100, seed: 0 }
    }
}

/// What was found out about a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is right at each of these types that it can apply to.
    Proved(Vec<String>),
    /// It cannot be put to z3, for this reason, and tests found nothing wrong.
    Tested(String, Tests),
    /// It is neither proved nor refuted, for this reason, such as a time-out.
    Undecided(String, Tests),
    /// It is wrong, as these lines show.
    Wrong(String),
}

/// How a rule fared on programs made from its pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tests {
    /// How many were made.
    pub programs: u32,
    /// In how many it applied.
    pub fired: u32,
    /// How many of those could be run, and so compared.
    pub compared: u32,
}

/// Checks rules one after another, with one z3 process, which it starts when it first needs it.
pub struct Prover {
    context: Context,
    options: Options,
    solver: Solver,
}

impl Prover {
    /// A prover for the rules of `context` that runs the program `z3`.
    pub fn new(context: Context, z3: &Path, options: Options) -> Self {
        Self { context, options, solver: Solver::new(z3) }
    }

    /// Checks a rule. An error means that z3 could not be run.
    pub fn check(&mut self, rule: &Rule) -> io::Result<Verdict> {
        let (verdict, reason): (fn(String, Tests) -> Verdict, _) = match self.prove(rule)? {
            proof::Attempt::Proved(types) => return Ok(Verdict::Proved(types)),
            proof::Attempt::Refuted(example) => return Ok(Verdict::Wrong(example)),
            proof::Attempt::Licensed(reason) => return Ok(Verdict::Undecided(reason, Tests::default())),
            proof::Attempt::Unencodable(reason) => (Verdict::Tested, reason),
            proof::Attempt::Undecided(reason) => (Verdict::Undecided, reason),
        };
        Ok(match sampling::test(self.context, rule, &self.options) {
            Ok(tests) if tests.compared == 0 => Verdict::Undecided(reason, tests),
            Ok(tests) => verdict(reason, tests),
            Err(example) => Verdict::Wrong(example),
        })
    }
}
