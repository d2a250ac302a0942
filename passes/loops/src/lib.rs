//! The automatic loop optimiser, which `-O3` runs.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! `model` reads a nest as statements over arrays, `schedule` chooses new loops for them, `kernel` chooses the
//! blocks of registers inside those, and `emit` writes the result. `docs/loop-optimizer.md` tells the whole story.

mod dependences;
mod emit;
mod kernel;
mod linear;
mod model;
mod nests;
mod pass;
mod schedule;
mod solver;
mod target;

use terrace_ir::pass::Passes;
use terrace_ir::{Location, RegistryError};

/// Adds the passes of this crate.
pub fn register(passes: &mut Passes) -> std::result::Result<(), RegistryError> {
    passes.add::<pass::OptimizeLoops>()
}

/// Why a nest is left as it is.
struct Obstacle {
    reason: String,
    /// Where the reason is, if that is one operation.
    place: Option<Location>,
}

type Result<T> = std::result::Result<T, Obstacle>;

impl From<&str> for Obstacle {
    fn from(reason: &str) -> Self {
        Self { reason: reason.to_owned(), place: None }
    }
}

impl From<terrace_isl::Error> for Obstacle {
    fn from(error: terrace_isl::Error) -> Self {
        error.to_string().as_str().into()
    }
}
