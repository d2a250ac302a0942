//! Shrinks IR in any dialect, and a pipeline, to the least that still shows a fault.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! A [`Reducer`] tries ever smaller [`Case`]s and keeps each that is valid and passes its [`Test`]. It knows
//! operations only by their traits and interfaces, and leaves it to the verifier to say which edits are legal.
//!
//! Passes and scripts run in a fork of the process, so that they may abort or hang. Only the calling thread
//! lives on in a fork: do not start rayon's pool before reducing.

mod case;
mod edits;
#[doc(hidden)]
pub mod fork;
mod isolate;
mod pipeline;
mod search;
mod symptom;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use case::Case;
use terrace_ir::pass::Passes;

/// What a smaller case must still do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Test {
    /// This program exits with status 0, given these arguments and then the path of the case's file.
    Script(PathBuf, Vec<String>),
    /// The pipeline panics, fails, is killed by a signal or hangs, in the same way as at first.
    Crashes,
    /// The same pass as at first changes what a function does, on an input for which it was defined.
    ChangesResult(terrace_validate::Options),
}

/// Why a reduction could not start, or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The first case does not pass the test. The text says what happened instead.
    #[error("there is nothing to reduce: {0}")]
    NoFault(String),
    /// The stop flag was set.
    #[error("interrupted")]
    Interrupted,
    /// A test could not be run, or the observer failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// Something that has happened in a reduction.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// The first case shows the fault that the text describes.
    Started(&'a Case, &'a str),
    /// One more case has been tested.
    Tested,
    /// This is the best case so far, and the text says what kind of edit led to it.
    Improved(&'a Case, &'a str),
}

/// How to reduce.
#[non_exhaustive]
pub struct Reducer<'a> {
    passes: &'a Passes,
    test: Test,
    /// How long one test may take. By default the first has a minute, and the others ten times what
    /// the first took, but at least a second.
    pub timeout: Option<Duration>,
    /// Whether the pipeline is shrunk too.
    pub shrink_pipeline: bool,
    /// Once this is set, the reduction ends with [`Error::Interrupted`].
    pub stop: Option<&'a AtomicBool>,
}

impl<'a> Reducer<'a> {
    /// A reducer for pipelines of these passes.
    pub fn new(passes: &'a Passes, test: Test) -> Self {
        Self { passes, test, timeout: None, shrink_pipeline: true, stop: None }
    }

    /// Shrinks `case` until no single edit leaves the fault in place. An error from `observe` ends the search.
    pub fn reduce(
        &self,
        case: Case,
        mut observe: impl FnMut(Event<'_>) -> std::io::Result<()>,
    ) -> Result<Case, Error> {
        search::Search::start(self, case, &mut observe)?.finish()
    }
}
