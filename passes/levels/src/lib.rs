//! Moving between levels: the templates that expand high operations into lower ones, and raising.
//!
//! This crate is internal to Terrace: its API may change in any release.

mod affine;
mod fact;
mod memref;
mod raise;
mod runner;
mod scf;
mod threads;

pub use runner::link_runner_utilities;
use terrace_ir::RegistryError;
use terrace_ir::pass::{Level, Passes};

/// Terrace's own dialects, all of which the interpreter runs.
pub const STANDARD: Level = Level::new(
    "standard",
    &["builtin", "func", "cf", "scf", "affine", "memref", "arith", "math", "ub", "vector", "quad", "fact"],
    &[],
);

/// What the code generator takes: no structured loops, and no memrefs.
const QUAD: Level = Level::new(
    "quad",
    &["builtin.module", "func", "cf", "arith", "math", "ub", "vector", "quad"],
    ON_MEMREFS,
)
.also_needing("expand-memref", memref::is_needed);

/// The same with structured loops and conditionals, which is what C is written from.
const STRUCTURED: Level = Level::new(
    "structured",
    &["builtin.module", "func", "cf", "scf", "arith", "math", "ub", "vector", "quad"],
    ON_MEMREFS,
)
.also_needing("expand-memref", memref::is_needed);

const ON_MEMREFS: &[&str] =
    &["vector.load", "vector.store", "vector.maskedload", "vector.maskedstore", "quad.view"];

/// Adds the passes and the levels of this crate.
pub fn register(passes: &mut Passes) -> Result<(), RegistryError> {
    passes.add_level(STANDARD)?;
    passes.add_level(STRUCTURED)?;
    passes.add_level(QUAD)?;
    passes.add::<scf::SerializeParallelLoops>()?;
    passes.add::<threads::ForkParallelLoops>()?;
    passes.add::<affine::ExpandAffine>()?;
    passes.add::<fact::DropFacts>()?;
    passes.add::<scf::ExpandScf>()?;
    passes.add::<memref::ExpandMemRef>()?;
    passes.add::<raise::Raise>()
}
