//! `--lower-affine`.

mod control;
mod expressions;
mod memory;

pub(crate) use expressions::Inputs;
use terrace_dialects::affine;
use terrace_ir::expand::Templates;
use terrace_ir::pass::{Pass, PassContext};
use terrace_ir::{Result, pass};

/// Replaces affine operations by structured loops, plain memory accesses and arithmetic.
///
/// Affine sums and products wrap, so the arithmetic has no overflow flags. Divisions are exact for every
/// dividend, the most negative included.
#[pass(
    "lower-affine",
    on = Any,
    accepts = any,
    removes = [affine],
    produces = [arith, memref, scf, ub, vector]
)]
pub(crate) struct ExpandAffine;

impl Pass for ExpandAffine {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        Templates::new()
            .with(expressions::expand_apply)
            .with(expressions::expand_min)
            .with(expressions::expand_max)
            .with(expressions::expand_linearize)
            .with(expressions::expand_delinearize)
            .with(control::expand_for)
            .with(control::expand_parallel)
            .with(control::expand_if)
            .with(control::expand_yield)
            .with::<affine::Load>(memory::expand_scalar_access)
            .with::<affine::Store>(memory::expand_scalar_access)
            .with::<affine::VectorLoad>(memory::expand_vector_access)
            .with::<affine::VectorStore>(memory::expand_vector_access)
            .with(memory::expand_prefetch)
            .with(memory::expand_dma_start)
            .with(memory::expand_dma_wait)
            .expand(cx)
    }
}
