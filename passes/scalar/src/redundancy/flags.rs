//! The flags of operations that stand in for each other.

use std::ops::BitAnd;

use terrace_dialects::arith::{FastMath, Overflow};
use terrace_ir::{AttrClass, Op, Rewriter};

/// Leaves each of `ops`, which are of one kind, only the overflow and fastmath flags that all of them have.
pub(super) fn intersect_flags(rewriter: &mut Rewriter<'_>, ops: &[Op]) {
    intersect(rewriter, ops, Overflow::NONE);
    intersect(rewriter, ops, FastMath::NONE);
}

fn intersect<F>(rewriter: &mut Rewriter<'_>, ops: &[Op], none: F)
where
    F: for<'a> AttrClass<Value = F, Input<'a> = F> + BitAnd<Output = F> + Copy + PartialEq,
{
    let mut attributes = ops.iter().flat_map(|&op| rewriter.declared_attributes(op));
    let Some((name, _)) = attributes.find(|&(_, value)| F::read(value).is_some()) else { return };
    let own: Vec<F> =
        ops.iter().map(|&op| rewriter.attribute(op, name).and_then(F::read).unwrap_or(none)).collect();
    let common = own.iter().copied().reduce(F::bitand).unwrap_or(none);
    let attribute = F::make(common, rewriter.context());
    for (&op, _) in ops.iter().zip(own).filter(|&(_, own)| own != common) {
        rewriter.set_attribute(op, name, Some(attribute));
    }
}
