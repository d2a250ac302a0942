//! Scalar optimisations. They know operations only through interfaces, so they work at every level.
//!
//! This crate is internal to Terrace: its API may change in any release.

mod calls;
mod canonicalize;
mod checks;
mod cse;
mod dead;
pub mod edit;
mod induction;
mod propagate;
mod reassociate;
mod redundancy;
mod simplify_cfg;
mod storage;

use terrace_ir::RegistryError;
use terrace_ir::pass::Passes;

/// Adds the passes of this crate.
pub fn register(passes: &mut Passes) -> Result<(), RegistryError> {
    passes.add::<calls::Inliner>()?;
    passes.add::<calls::Specialize>()?;
    passes.add::<calls::TailRecursion>()?;
    passes.add::<simplify_cfg::SimplifyCfg>()?;
    passes.add::<canonicalize::Canonicalizer>()?;
    passes.add::<checks::InsertRangeChecks>()?;
    passes.add::<checks::OptimizeRangeChecks>()?;
    passes.add::<propagate::CopyPropagation>()?;
    passes.add::<propagate::IntRangeOptimizations>()?;
    passes.add::<propagate::Sccp>()?;
    passes.add::<dead::DeadCode>()?;
    passes.add::<dead::DeadStores>()?;
    passes.add::<dead::Sink>()?;
    passes.add::<dead::SymbolDCE>()?;
    passes.add::<redundancy::Gvn>()?;
    passes.add::<redundancy::Hoist>()?;
    passes.add::<redundancy::LazyCodeMotion>()?;
    passes.add::<redundancy::LoopInvariantCodeMotion>()?;
    passes.add::<storage::Mem2Reg>()?;
    passes.add::<storage::Promote>()?;
    passes.add::<storage::Reg2Pseudo>()?;
    passes.add::<reassociate::Reassociate>()?;
    passes.add::<induction::StrengthReduce>()?;
    passes.add::<induction::RewriteInductionVariables>()?;
    passes.add::<cse::CSE>()
}
