//! Changing where a branch goes and what it passes.

use smallvec::SmallVec;
use terrace_ir::{AnyBranch, Block, Ir, Op, OpKind, Rewriter, Value};

use super::{Br, CondBr, Switch};

/// A longer run of empty blocks is shortened from its far end, and a circle of them is left alone.
const LONGEST_DETOUR: usize = 8;

type Passed = SmallVec<[Value; 4]>;

/// Whether [`set_successor_operands`] can change how many values the terminator passes.
pub fn can_set_successor_operands(ir: &Ir, op: Op) -> bool {
    ir.is::<Br>(op) || ir.is::<CondBr>(op) || ir.is::<Switch>(op)
}

/// Makes a branch pass `values` to its successor number `successor`.
///
/// # Panics
/// Unless [`can_set_successor_operands`].
pub fn set_successor_operands(rewriter: &mut Rewriter<'_>, op: Op, successor: usize, values: &[Value]) {
    assert!(can_set_successor_operands(rewriter, op), "'{}' is not a branch of 'cf'", rewriter.name(op));
    let (Some(switch), Some(case)) = (rewriter.cast::<Switch>(op), successor.checked_sub(1)) else {
        // Each has a field for each successor, after the condition if there is one.
        let field = successor + usize::from(!rewriter.is::<Br>(op));
        return rewriter.set_operand_field(op, field, values);
    };
    let mut counts = switch.case_operand_segments(rewriter).to_vec();
    let mut operands = switch.case_operands(rewriter).to_vec();
    let start = counts[..case].iter().sum::<i32>() as usize;
    operands.splice(start..start + counts[case] as usize, values.iter().copied());
    counts[case] = values.len() as i32;
    switch.set_case_operands(rewriter, &operands);
    switch.set_case_operand_segments(rewriter, &counts);
}

pub(super) fn passed(ir: &Ir, op: Op, successor: usize) -> Passed {
    ir.operands(op)[AnyBranch::of(ir, op).expect("it is a branch").successor_operands(ir, successor)].into()
}

/// The jump that is all a block does, if nothing else needs the block's arguments.
fn only_jump(ir: &Ir, block: Block) -> Option<Br> {
    let jump =
        ir.cast::<Br>(ir.first_op(block)?).filter(|jump| ir.discardable_attributes(jump.op()).is_empty())?;
    ir.arguments(block)
        .iter()
        .all(|&argument| ir.users(argument).all(|user| user == jump.op()))
        .then_some(jump)
}

/// Where an edge leads, and with what, once it has passed through blocks that only jump.
fn end_of_detour(ir: &Ir, op: Op, successor: usize) -> Option<(Block, Passed)> {
    let mut block = ir.successors(op)[successor];
    only_jump(ir, block)?;
    let mut values = passed(ir, op, successor);
    for _ in 0..LONGEST_DETOUR {
        let Some(jump) = only_jump(ir, block) else { return Some((block, values)) };
        let given = |&value: &Value| {
            ir.arguments(block).iter().position(|&it| it == value).map_or(value, |at| values[at])
        };
        (values, block) = (jump.operands(ir).iter().map(given).collect(), jump.dest(ir));
    }
    None
}

/// Makes each edge of a branch skip the blocks that only jump, and says whether any did.
///
/// # Panics
/// Unless [`can_set_successor_operands`].
pub fn skip_detours(rewriter: &mut Rewriter<'_>, op: Op) -> bool {
    let mut changed = false;
    for successor in 0..rewriter.successors(op).len() {
        if let Some((block, values)) = end_of_detour(rewriter, op, successor) {
            rewriter.set_successor(op, successor, block);
            set_successor_operands(rewriter, op, successor, &values);
            changed = true;
        }
    }
    changed
}

/// Puts a block on the edge from the terminator `op` to its successor number `successor`, and gives it. The
/// block holds only a `cf.br`, and has arguments only if `op` is not a branch of `cf`.
pub fn split_edge(rewriter: &mut Rewriter<'_>, op: Op, successor: usize) -> Block {
    let (from, to) =
        (rewriter.parent_block(op).expect("it ends a block"), rewriter.successors(op)[successor]);
    rewriter.set_current_location(rewriter.location(op));
    let block = match AnyBranch::of(rewriter, op).filter(|_| can_set_successor_operands(rewriter, op)) {
        Some(branch) => {
            let passed = rewriter.operands(op)[branch.successor_operands(rewriter, successor)].to_vec();
            set_successor_operands(rewriter, op, successor, &[]);
            let block = rewriter.create_block_after(from, &[]);
            rewriter.inside(block, |rewriter| Br::build(rewriter, to, &passed));
            block
        }
        None => forwarding_block(rewriter, from, to),
    };
    rewriter.set_successor(op, successor, block);
    block
}

/// A block after `previous` that passes its arguments on to `to`.
fn forwarding_block(rewriter: &mut Rewriter<'_>, previous: Block, to: Block) -> Block {
    let block = rewriter.create_block_after(previous, &rewriter.types(rewriter.arguments(to)));
    let arguments = rewriter.arguments(block).to_vec();
    rewriter.inside(block, |rewriter| Br::build(rewriter, to, &arguments));
    block
}

/// Leads edges that go to one block, each a terminator and the number of its successor, through a new block
/// that goes nowhere else. Gives that block, if there is any edge.
pub fn gather_edges(rewriter: &mut Rewriter<'_>, edges: &[(Op, usize)]) -> Option<Block> {
    let (&(last, successor), others) = edges.split_last()?;
    if others.is_empty() {
        return Some(split_edge(rewriter, last, successor));
    }
    rewriter.set_current_location(rewriter.location(last));
    let block =
        forwarding_block(rewriter, rewriter.parent_block(last)?, rewriter.successors(last)[successor]);
    edges.iter().for_each(|&(op, successor)| rewriter.set_successor(op, successor, block));
    Some(block)
}
