//! `--convert-scf-to-cf`.

mod blocks;
mod conditionals;
mod loops;
mod parallel;

use terrace_dialects::scf;
use terrace_ir::expand::Templates;
use terrace_ir::pass::{Pass, PassContext};
use terrace_ir::{Op, OpKind, Result, Rewriter, pass};

use self::blocks::region_with_room;
pub(crate) use self::parallel::turn_foralls_into_parallels;

/// Replaces structured loops and conditionals by branches.
///
/// Parallel loops become sequential ones. An increment that cannot wrap is marked so, and a loop whose body
/// takes stack memory gives it back after each trip.
#[pass(
    "convert-scf-to-cf",
    on = Any,
    accepts = any,
    removes = [scf],
    produces = [cf, arith, quad.stack_save, quad.stack_restore]
)]
pub(crate) struct ExpandScf;

impl Pass for ExpandScf {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        Templates::new()
            .with(|op, x| conditionals::expand_if(op, x))
            .with(conditionals::expand_index_switch)
            .with(conditionals::expand_execute_region)
            .with(loops::expand_for)
            .with(|op, x| loops::expand_while(op, x))
            .with(|op: scf::Parallel, x| {
                region_with_room(x, op.op()).and_then(|_| parallel::expand_parallel(op, x))
            })
            .with(|op: scf::Forall, x| {
                region_with_room(x, op.op()).and_then(|_| parallel::expand_forall(op, x))
            })
            .expand(cx)
    }
}

/// Replaces one `scf.while` or `scf.if` by branches, leaving those inside it as they are.
pub(crate) fn expand_alone(rewriter: &mut Rewriter<'_>, op: Op) -> Result {
    rewriter.before(op);
    match rewriter.cast::<scf::While>(op) {
        Some(op) => loops::expand_while(op, rewriter),
        None => rewriter.cast(op).map_or(Ok(()), |op| conditionals::expand_if(op, rewriter)),
    }
}

/// Replaces each `scf.parallel` and `scf.forall` by a nest of `scf.for`.
#[pass("serialize-parallel-loops", on = Any, accepts = any, produces = [scf, arith])]
pub(crate) struct SerializeParallelLoops;

impl Pass for SerializeParallelLoops {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        Templates::new().with(parallel::expand_parallel).with(parallel::expand_forall).expand(cx)
    }
}
