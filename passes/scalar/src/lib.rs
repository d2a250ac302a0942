//! Scalar optimisations. They know operations only through interfaces, so they work at every level.

mod calls;
mod canonicalize;
mod cse;
pub mod edit;
mod simplify_cfg;

use terrace_ir::RegistryError;
use terrace_ir::pass::Passes;

/// Adds the passes of this crate.
pub fn register(passes: &mut Passes) -> Result<(), RegistryError> {
    passes.add::<calls::Inliner>()?;
    passes.add::<calls::Specialize>()?;
    passes.add::<calls::TailRecursion>()?;
    passes.add::<simplify_cfg::SimplifyCfg>()?;
    passes.add::<canonicalize::Canonicalizer>()?;
    passes.add::<cse::CSE>()
}
