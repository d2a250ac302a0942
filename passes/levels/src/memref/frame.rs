//! Stack slots of fixed size, which are made once and before all else so that they can become registers.

use terrace_dialects::{affine, arith, memref, quad, scf};
use terrace_ir::{Builder, Ir, Op, Value};

/// Makes a slot at the start of the function around `op`, or of the innermost parallel loop, whose trips
/// cannot share one.
pub(crate) fn fixed_slot(b: &mut Builder<'_>, op: Op, size: i64, align: u64) -> Value {
    let is_parallel =
        |op| b.is::<scf::Parallel>(op) || b.is::<scf::Forall>(op) || b.is::<affine::Parallel>(op);
    let owns_frame = |op| op == b.root() || is_parallel(op) || !b.def(op).is_registered();
    let in_frame =
        std::iter::once(op).chain(b.ancestors(op)).find(|&inner| b.parent_op(inner).is_some_and(owns_frame));
    if let Some(entry) = in_frame.and_then(|inner| b.entry_block(b.parent_region(inner)?)) {
        let location = b.current_location();
        b.at_start(entry);
        b.set_current_location(location);
    }
    let size = arith::index(b, size);
    let slot = quad::Slot::emit(b, size, align);
    b.before(op);
    slot
}

/// Whether `op` is sure to run at most once for each run of the body of the nearest ancestor that `is_scope`.
pub(super) fn runs_once_per(ir: &Ir, op: Op, is_scope: impl Fn(Op) -> bool) -> bool {
    let mut inner = op;
    for parent in ir.ancestors(op) {
        // Only an entry block is known not to be in a cycle.
        if ir.parent_region(inner).and_then(|region| ir.entry_block(region)) != ir.parent_block(inner) {
            return false;
        } else if is_scope(parent) {
            return true;
        }
        let runs_body_once = ir.is::<scf::If>(parent)
            || ir.is::<scf::IndexSwitch>(parent)
            || ir.is::<scf::ExecuteRegion>(parent)
            || ir.is::<affine::If>(parent)
            || ir.is::<memref::AllocaScope>(parent);
        if !runs_body_once {
            return false;
        }
        inner = parent;
    }
    false
}
