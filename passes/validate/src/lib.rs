//! Checks that a pass keeps a program's behaviour, by interpreting it before and after.
//!
//! A [`Validator`] watches a pass manager; [`compare`] judges two modules directly. Both call each function
//! that a change can affect with generated arguments, and require the new version to refine the old in its
//! results, final memory, output and external calls. Nothing outside the interpreter is ever run.

mod convention;
mod inputs;
mod instrument;
mod judge;
mod numbers;
mod observe;
mod program;
mod refine;
mod summary;
mod trial;
mod world;

pub use instrument::Validator;
pub use judge::compare;
pub use summary::Summary;

/// How hard to look. The same options give the same verdict on every run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Chooses the arguments.
    pub seed: u64,
    /// On how many inputs with defined behaviour each function is compared.
    pub trials: u32,
    /// How many operations one run of the original may take. One with no arguments has ten times as many.
    pub steps: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { seed: 0, trials: 64, steps: 100_000 }
    }
}

/// What a transformation may count on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Nothing about callers, so private functions and globals must behave as before.
    EachFunction,
    /// That it sees every use of a private symbol. Those are judged only through public functions.
    WholeModule,
}
