//! Taking away branches, blocks and regions.

use terrace_ir::{
    AnyBranch, AnyRegionFlow, Block, EdgeTarget, Ir, Op, OpState, Point, Region, Rewriter, Traits, Value,
};

use super::Edit;
use super::stand_in::{replace_uses, stand_in};

/// Makes a branch always go the same way.
pub(super) const TAKE_BRANCH: Edit = Edit {
    name: "deciding branches",
    choices: |ir, op, _| if ir.successors(op).len() > 1 { ir.successors(op).len() } else { 0 },
    apply: |rewriter, op, index, _| {
        let passed = AnyBranch::of(rewriter, op)?.successor_operands(rewriter, index);
        let jumps = rewriter.context().registry().dialects().flat_map(|dialect| dialect.ops());
        let jump = jumps
            .filter(|def| def.is_jump())
            .min_by_key(|def| def.dialect() != rewriter.def(op).dialect())?;
        let mut state = OpState::new(jump, rewriter.location(op));
        state.operands = rewriter.operands(op)[passed].into();
        state.successors.push(rewriter.successors(op)[index]);
        replace_terminator(rewriter, op, state);
        rewriter.simplify_blocks();
        Some(())
    },
};

pub(super) const SIMPLIFY: Edit = Edit {
    name: "merging blocks",
    choices: |ir, op, _| usize::from(later_blocks(ir, op).next().is_some()),
    apply: |rewriter, _, _, _| rewriter.simplify_blocks().then_some(()),
};

/// Sends a branch to where its successor would have gone next.
pub(super) const SKIP_BLOCK: Edit = Edit {
    name: "skipping blocks",
    choices: |ir, op, _| ir.successors(op).len(),
    apply: |rewriter, op, index, _| {
        let skipped = rewriter.successors(op)[index];
        let types = |block| rewriter.types(rewriter.arguments(block));
        let next = *rewriter.block_successors(skipped).iter().find(|&&next| types(next) == types(skipped))?;
        rewriter.set_successor(op, index, next);
        rewriter.simplify_blocks().then_some(())
    },
};

/// Runs a block on into the next, if nothing else leads there. It needs to know nothing of the terminator.
pub(super) const JOIN_BLOCKS: Edit = Edit {
    name: "joining blocks",
    choices: |ir, op, _| usize::from(block_after(ir, op).is_some()),
    apply: |rewriter, op, _, _| {
        let (block, next) = (rewriter.parent_block(op)?, block_after(rewriter, op)?);
        let leads_there = |other| other != block && rewriter.block_successors(other).contains(&next);
        if rewriter.blocks(rewriter.parent_region(op)?).any(leads_there) {
            return None;
        }
        let types = rewriter.types(rewriter.arguments(next));
        let arguments: Vec<Value> = types.iter().map(|&ty| stand_in(rewriter, op, ty)).collect();
        rewriter.inline_block(next, Point::End(block), &arguments);
        if rewriter.has(op, Traits::TERMINATOR) || !rewriter.successors(op).is_empty() {
            rewriter.results(op).iter().for_each(|result| replace_uses(rewriter, op, result));
            rewriter.erase(op);
        }
        Some(())
    },
};

/// Ends a block the way its region ends, and not with a branch.
pub(super) const LEAVE_EARLY: Edit = Edit {
    name: "leaving early",
    choices: |ir, op, _| usize::from(!ir.successors(op).is_empty()),
    apply: |rewriter, op, _, _| {
        let mut ends =
            rewriter.blocks(rewriter.parent_region(op)?).filter_map(|block| rewriter.last_op(block));
        let exit =
            ends.find(|&end| rewriter.successors(end).is_empty() && rewriter.regions(end).is_empty())?;
        drop(ends);
        let mut state = OpState::copy_of(rewriter, exit);
        for operand in &mut state.operands {
            *operand = stand_in(rewriter, op, rewriter.ty(*operand));
        }
        replace_terminator(rewriter, op, state);
        rewriter.simplify_blocks();
        Some(())
    },
};

/// Puts one run of a region in the place of the operation that holds it.
pub(super) const UNWRAP: Edit = Edit {
    name: "unwrapping regions",
    choices: |ir, op, _| {
        if op == ir.root() || ir.has(op, Traits::TERMINATOR) { 0 } else { ir.regions(op).len() }
    },
    apply: |rewriter, op, index, _| {
        let region = rewriter.regions(op)[index];
        let block = rewriter.entry_block(region).filter(|&block| rewriter.next_block(block).is_none())?;
        let arguments = first_arguments(rewriter, op, region);
        let end = rewriter
            .last_op(block)
            .filter(|&end| rewriter.has(end, Traits::TERMINATOR) || !rewriter.def(end).is_registered());
        rewriter.inline_block(block, Point::Before(op), &arguments);
        let results = rewriter.results(op);
        let yielded = end.map_or_else(Vec::new, |end| rewriter.operands(end).to_vec());
        // Any operands that are not results, such as a loop's condition, come first.
        for (result, &value) in results.iter().rev().zip(yielded.iter().rev()) {
            if rewriter.ty(result) == rewriter.ty(value) {
                rewriter.replace_uses(result, value);
            }
        }
        results.iter().for_each(|result| replace_uses(rewriter, op, result));
        if let Some(end) =
            end.filter(|&end| rewriter.results(end).is_empty() && rewriter.has(end, Traits::TERMINATOR))
        {
            rewriter.erase(end);
        }
        rewriter.erase(op);
        Some(())
    },
};

/// Leaves a region with no blocks: a missing `else`, or any region of an unknown operation.
pub(super) const EMPTY_REGION: Edit = Edit {
    name: "emptying regions",
    choices: |ir, op, _| if op == ir.root() { 0 } else { ir.regions(op).len() },
    apply: |rewriter, op, index, _| {
        let blocks: Vec<Block> = rewriter.blocks(rewriter.regions(op)[index]).collect();
        blocks.into_iter().rev().for_each(|block| rewriter.erase_block(block));
        Some(())
    },
};

/// The blocks after the first in the region that `op` starts.
fn later_blocks(ir: &Ir, op: Op) -> impl Iterator<Item = Block> + '_ {
    let starts = |&region: &Region| ir.entry_block(region).and_then(|entry| ir.first_op(entry)) == Some(op);
    ir.parent_region(op).filter(starts).into_iter().flat_map(|region| ir.blocks(region).skip(1))
}

/// The block that follows the one which `op` ends.
fn block_after(ir: &Ir, op: Op) -> Option<Block> {
    ir.next_block(ir.parent_block(op).filter(|_| ir.next_op(op).is_none())?)
}

fn replace_terminator(rewriter: &mut Rewriter<'_>, op: Op, new: OpState) {
    rewriter.before(op);
    rewriter.create(new);
    rewriter.results(op).iter().for_each(|result| replace_uses(rewriter, op, result));
    rewriter.erase(op);
}

/// What the region's arguments are when `op` first enters it, or else stand-ins.
fn first_arguments(rewriter: &mut Rewriter<'_>, op: Op, region: Region) -> Vec<Value> {
    let edges = AnyRegionFlow::of(rewriter, op).map(|flow| flow.edges(rewriter, op, &|_| None));
    let entry = edges.into_iter().flatten().find(|edge| edge.to == EdgeTarget::Region(region));
    let passed = entry.map_or_else(Vec::new, |edge| rewriter.operands(op)[edge.forwarded].to_vec());
    let types = rewriter.types(rewriter.region_arguments(region));
    let made_up = types[..types.len() - passed.len()].iter().map(|&ty| stand_in(rewriter, op, ty));
    made_up.chain(passed).collect()
}
