//! Analyses: what passes may know of the IR. Nothing here changes it.

#[doc(hidden)]
pub mod affine_inputs;
pub mod alias;
pub mod constants;
#[doc(hidden)]
pub mod cycles;
pub mod dependence;
pub mod expressions;
mod facts;
#[doc(hidden)]
pub mod flow_order;
#[doc(hidden)]
pub mod forwarding;
pub mod induction;
pub mod liveness;
pub mod loops;
#[doc(hidden)]
pub mod numbering;
#[doc(hidden)]
pub mod overlap;
mod print;
pub mod ranges;
pub mod reaching;
pub mod speculation;
#[doc(hidden)]
pub mod symbol_uses;

#[doc(hidden)]
pub use print::ANALYSES;
use terrace_ir::RegistryError;
use terrace_ir::pass::Passes;

/// Adds the passes of this crate, which only show analyses.
#[doc(hidden)]
pub fn register(passes: &mut Passes) -> Result<(), RegistryError> {
    passes.add::<dependence::PrintDependences>()?;
    passes.add::<print::PrintDataflow>()
}
