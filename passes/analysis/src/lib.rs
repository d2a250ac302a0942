//! Analyses: what passes may know of the IR. Nothing here changes it.

pub mod affine_inputs;
pub mod alias;
pub mod constants;
pub mod cycles;
pub mod dependence;
pub mod expressions;
mod facts;
pub mod flow_order;
pub mod forwarding;
pub mod induction;
pub mod liveness;
pub mod loops;
pub mod numbering;
mod print;
pub mod ranges;
pub mod reaching;
pub mod speculation;

pub use print::{ANALYSES, Reporter};
use terrace_ir::RegistryError;
use terrace_ir::pass::Passes;

/// Adds the passes of this crate, which only show analyses.
pub fn register(passes: &mut Passes) -> Result<(), RegistryError> {
    passes.add::<dependence::PrintDependences>()?;
    passes.add::<print::PrintDataflow>()
}
pub mod symbol_uses;
