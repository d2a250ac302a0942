//! Editing the edges that branches make.

use std::sync::Arc;

use terrace_analysis::loops::{Jump, Loop, LoopId, Loops};
use terrace_dialects::cf;
pub use terrace_dialects::cf::{can_set_successor_operands, set_successor_operands};
use terrace_ir::{AnyBranch, Block, Ir, Op, Rewriter};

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
            rewriter.inside(block, |rewriter| cf::Br::build(rewriter, to, &passed));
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
    rewriter.inside(block, |rewriter| cf::Br::build(rewriter, to, &arguments));
    block
}

/// Gives a [preheader](Loop::preheader) to each `wanted` loop of branches that has none, and returns the
/// loops as they then are.
pub fn with_preheaders(
    rewriter: &mut Rewriter<'_>,
    mut wanted: impl FnMut(&Ir, &Loops, LoopId) -> bool,
) -> Arc<Loops> {
    let loops = rewriter.analysis::<Loops>();
    let lacks_one =
        |&id: &LoopId| loops[id].op(rewriter).is_none() && loops[id].preheader(rewriter).is_none();
    let lacking: Vec<LoopId> =
        loops.ids().filter(lacks_one).filter(|&id| wanted(rewriter, &loops, id)).collect();
    lacking.into_iter().for_each(|id| make_preheader(rewriter, &loops[id]));
    rewriter.analysis()
}

fn make_preheader(rewriter: &mut Rewriter<'_>, natural: &Loop) {
    let branch = |&entry: &Jump| match entry {
        Jump::Branch { from, successor } => Some((from, entry.op(rewriter), successor)),
        _ => None,
    };
    match *natural.entries.iter().filter_map(branch).collect::<Vec<_>>() {
        [] => {}
        [(_, op, successor)] => _ = split_edge(rewriter, op, successor),
        ref entries @ [.., (last, op, _)] => {
            rewriter.set_current_location(rewriter.location(op));
            let block = forwarding_block(rewriter, last, natural.header);
            entries.iter().for_each(|&(_, op, successor)| rewriter.set_successor(op, successor, block));
        }
    }
}
