//! The stack memory of a function, which a call would have given back on returning.

use terrace_dialects::{memref, quad};
use terrace_ir::{AnyRegionFlow, Block, Ir, Layout, Mapping, Op, Point, Rewriter, Traits};

/// The allocations in `scope` that last until its body ends.
pub(super) fn allocations(ir: &Ir, scope: Op) -> Vec<Op> {
    let lasts = |op| ir.ancestors(op).find(|&it| it == scope || ir.has(it, Traits::ALLOCATION_SCOPE));
    ir.descendants(scope).filter(|&op| is_allocation(ir, op) && lasts(op) == Some(scope)).collect()
}

pub(super) fn is_allocation(ir: &Ir, op: Op) -> bool {
    ir.is::<memref::Alloca>(op) || ir.is::<quad::Slot>(op)
}

/// The size in bytes of an allocation, if it is a constant.
pub(super) fn fixed_size(ir: &Ir, allocation: Op) -> Option<u64> {
    if let Some(slot) = ir.cast::<quad::Slot>(allocation) {
        return ir.constant_i64(slot.size(ir))?.try_into().ok();
    }
    let ty = ir.ty(ir.result(allocation, 0));
    let count = ty.as_memref().filter(|_| ir.operands(allocation).is_empty())?.element_count()?;
    Some(Layout::of(ty.element()?)?.repeated(count.try_into().ok()?)?.size)
}

/// The block that begins the allocation scope around `op`, unless something unknown lies between them.
pub(super) fn start_of_scope(ir: &Ir, mut op: Op) -> Option<Block> {
    loop {
        let parent = ir.parent_op(op)?;
        if ir.has(parent, Traits::ALLOCATION_SCOPE) {
            return ir.entry_block(ir.parent_region(op)?);
        }
        op = AnyRegionFlow::of(ir, parent)?.op();
    }
}

/// Moves an allocation of fixed size to the start of `block`.
pub(super) fn hoist(rewriter: &mut Rewriter<'_>, allocation: Op, block: Block) {
    rewriter.move_op(allocation, rewriter.first_op(block).map_or(Point::End(block), Point::Before));
    if let Some(size) = rewriter.operands(allocation).first().and_then(|&size| rewriter.defining_op(size)) {
        rewriter.before(allocation);
        let copy = rewriter.clone_op(size, &mut Mapping::default());
        rewriter.set_operand(allocation, 0, rewriter.result(copy, 0));
    }
}
