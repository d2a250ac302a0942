//! Which operands are only handed on, to block arguments or to results.

use smallvec::SmallVec;
use terrace_ir::{AnyBranch, AnyRegionFlow, Edges, Ir, Op, Use, Value};

/// The edges that start at `op`: into its own regions, or out of the region that it ends.
pub fn region_edges(ir: &Ir, op: Op) -> Edges {
    let leaves = ir.next_op(op).is_none() && ir.successors(op).is_empty();
    let owners = [Some(op), ir.parent_op(op).filter(|_| leaves)];
    let flows = owners.into_iter().flatten().filter_map(|owner| AnyRegionFlow::of(ir, owner));
    flows.flat_map(|flow| flow.edges(ir, op, &|_| None)).collect()
}

/// Each operand that `op` hands on, with a value that it becomes. An operand may be listed twice.
pub fn forwarded_operands(ir: &Ir, op: Op) -> SmallVec<[(Use, Value); 4]> {
    let mut pairs = SmallVec::new();
    let operand = |index| Use { op, index };
    if let Some(branch) = AnyBranch::of(ir, op) {
        for (number, &successor) in ir.successors(op).iter().enumerate() {
            let operands = branch.successor_operands(ir, number).map(operand);
            pairs.extend(operands.zip(ir.arguments(successor).iter().copied()));
        }
    } else if !ir.operands(op).is_empty() {
        for edge in region_edges(ir, op) {
            pairs.extend(edge.forwarded.map(operand).zip(edge.to.inputs(ir).into_iter().skip(edge.produced)));
        }
    }
    pairs
}

/// The block arguments and results that some edge from `op` defines otherwise than by handing on an operand.
pub fn produced_inputs(ir: &Ir, op: Op) -> SmallVec<[Value; 4]> {
    if AnyBranch::of(ir, op).is_none() && !ir.successors(op).is_empty() {
        return ir.successors(op).iter().flat_map(|&block| ir.arguments(block)).copied().collect();
    }
    region_edges(ir, op).iter().flat_map(|edge| edge.to.inputs(ir).into_iter().take(edge.produced)).collect()
}
