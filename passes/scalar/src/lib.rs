//! Scalar optimisations. They know operations only through interfaces, so they work at every level.

mod canonicalize;
mod cse;
pub mod edit;

use terrace_ir::RegistryError;
use terrace_ir::pass::Passes;

/// Adds the passes of this crate.
pub fn register(passes: &mut Passes) -> Result<(), RegistryError> {
    passes.add::<canonicalize::Canonicalizer>()?;
    passes.add::<cse::CSE>()
}
