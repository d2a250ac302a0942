//! Simplifying the blocks of a region, for any dialect's branches.

use smallvec::SmallVec;

use super::{Point, Rewriter};
use crate::{Analysis, AnyBranch, Block, Ir, Op, Region, SideTable, Value};

/// A mark that no block is unreachable or can be merged, which lasts until control flow changes.
struct Merged;

impl Analysis for Merged {
    const NAME: &'static str = "blocks-merged";
    const CONTROL_FLOW_ONLY: bool = true;

    fn compute(_: &Ir) -> Self {
        Self
    }
}

impl Rewriter<'_> {
    /// Erases unreachable blocks, merges each block into a predecessor that only it follows, and erases
    /// unused block arguments. It says whether anything changed.
    pub fn simplify_blocks(&mut self) -> bool {
        let version = self.version();
        let (is_merged, mut edges_in) = (self.cached_analysis::<Merged>().is_some(), SideTable::default());
        let regions = self.regions_with_branches();
        for &region in &regions {
            if self.region_op(region).is_none() {
                continue;
            }
            if !is_merged {
                let reachable = count_edges(self, region, &mut edges_in);
                erase_unreachable(self, region, &edges_in);
                reachable.iter().for_each(|&block| absorb_successors(self, block, &edges_in));
            }
            erase_unused_arguments(self, region);
        }
        if !regions.is_empty() {
            self.analysis::<Merged>();
        }
        self.version() != version
    }
}

impl Rewriter<'_> {
    /// Erases the blocks that no path from the entry of their region reaches, and counts them.
    pub fn erase_unreachable_blocks(&mut self) -> usize {
        let (mut edges_in, mut erased) = (SideTable::default(), 0);
        for region in self.regions_with_branches() {
            if self.region_op(region).is_some() {
                erased += self.blocks(region).count() - count_edges(self, region, &mut edges_in).len();
                erase_unreachable(self, region, &edges_in);
            }
        }
        erased
    }
}

/// Counts the edges into each block from those that can be reached, and lists those.
fn count_edges(ir: &Ir, region: Region, edges_in: &mut SideTable<Block, u32>) -> Vec<Block> {
    let mut reachable = Vec::from_iter(ir.entry_block(region));
    let mut next = 0;
    while let Some(&block) = reachable.get(next) {
        next += 1;
        for &successor in ir.block_successors(block) {
            edges_in[successor] += 1;
            reachable.extend((edges_in[successor] == 1).then_some(successor));
        }
    }
    reachable
}

fn erase_unreachable(rewriter: &mut Rewriter<'_>, region: Region, edges_in: &SideTable<Block, u32>) {
    let dead: Vec<Block> = rewriter.blocks(region).skip(1).filter(|&block| edges_in[block] == 0).collect();
    dead.into_iter().for_each(|block| rewriter.erase_block(block));
}

fn absorb_successors(rewriter: &mut Rewriter<'_>, block: Block, edges_in: &SideTable<Block, u32>) {
    while let Some(jump) = rewriter.last_op(block)
        && let &[next] = rewriter.successors(jump)
        && next != block
        && edges_in[next] == 1
        && rewriter.is_free_of_effects(jump)
        && let Some(branch) = AnyBranch::of(rewriter, jump)
    {
        let passed =
            SmallVec::<[Value; 4]>::from(&rewriter.operands(jump)[branch.successor_operands(rewriter, 0)]);
        rewriter.erase(jump);
        rewriter.inline_block(next, Point::End(block), &passed);
    }
}

fn erase_unused_arguments(rewriter: &mut Rewriter<'_>, region: Region) {
    let ir = &**rewriter;
    let blocks: Vec<Block> = ir.blocks(region).collect();
    let has_unused = |&block: &Block| ir.arguments(block).iter().any(|&argument| !ir.is_used(argument));
    let terminators =
        || blocks.iter().filter_map(|&block| ir.last_op(block)).filter(|&op| !ir.successors(op).is_empty());
    let can_drop_operands = |op| AnyBranch::of(ir, op).is_some() && ir.has(op, crate::Traits::FORWARDING);
    if !blocks.iter().skip(1).any(has_unused) || !terminators().all(can_drop_operands) {
        return;
    }
    let unused = |block| ir.arguments(block).iter().map(|&argument| !ir.is_used(argument));
    let edits: Vec<(Op, Vec<usize>)> = terminators()
        .filter(|&op| ir.successors(op).iter().any(has_unused))
        .filter_map(|op| {
            let (branch, mut kept) = (AnyBranch::of(ir, op)?, vec![1; ir.operands(op).len()]);
            for (index, &successor) in ir.successors(op).iter().enumerate() {
                branch
                    .successor_operands(ir, index)
                    .zip(unused(successor))
                    .for_each(|(at, unused)| kept[at] = usize::from(!unused));
            }
            Some((op, kept))
        })
        .collect();
    // Decided before any operand goes, since that may leave more arguments unused.
    let positions = |&block: &Block| {
        unused(block).enumerate().filter_map(move |(index, unused)| unused.then_some((block, index)))
    };
    let doomed: Vec<(Block, usize)> = blocks.iter().skip(1).flat_map(positions).collect();
    edits.into_iter().for_each(|(op, kept)| rewriter.keep_operands(op, &kept));
    doomed.into_iter().rev().for_each(|(block, index)| rewriter.erase_argument(block, index));
}
