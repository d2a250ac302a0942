//! Where control can go round.

use rustc_hash::FxHashMap;
use terrace_dialects::{affine, scf};
use terrace_ir::{AnyRegionFlow, Block, Dominators, EdgeTarget, Ir, Op, Region};

/// Whether the operation may run a region after one of its regions has ended, as a loop does.
pub fn continues_in_regions(ir: &Ir, flow: AnyRegionFlow) -> bool {
    let mut edges = flow.sources(ir).skip(1).flat_map(|exit| flow.edges(ir, exit, &|_| None));
    edges.any(|edge| matches!(edge.to, EdgeTarget::Region(_)))
}

/// Whether control may go round for ever in the regions of `op` itself, whatever is nested in them.
pub fn may_loop_for_ever(ir: &Ir, op: Op) -> bool {
    if ir.regions(op).is_empty() {
        return false;
    }
    let is_counted = ir.is::<scf::For>(op)
        || ir.is::<affine::For>(op)
        || ir.is::<scf::Parallel>(op)
        || ir.is::<scf::Forall>(op);
    !is_counted && AnyRegionFlow::of(ir, op).is_some_and(|flow| continues_in_regions(ir, flow))
        || ir.regions(op).iter().any(|&region| has_cycle(ir, region, |_, _| true))
}

/// Whether the region has a cycle of branches that can be entered at several blocks.
pub fn is_irreducible(ir: &Ir, region: Region, dominators: &Dominators) -> bool {
    has_cycle(ir, region, |from, to| !dominators.dominates(to, from))
}

/// Whether the branches that `count` make a cycle.
fn has_cycle(ir: &Ir, region: Region, count: impl Fn(Block, Block) -> bool + Copy) -> bool {
    let successors = |from| ir.block_successors(from).iter().copied().filter(move |&to| count(from, to));
    let mut edges_in: FxHashMap<Block, usize> = FxHashMap::default();
    ir.blocks(region).flat_map(successors).for_each(|block| *edges_in.entry(block).or_default() += 1);
    let mut ready: Vec<Block> = ir.blocks(region).filter(|block| !edges_in.contains_key(block)).collect();
    while let Some(block) = ready.pop() {
        for successor in successors(block) {
            let left = edges_in.entry(successor).or_default();
            *left -= 1;
            ready.extend((*left == 0).then_some(successor));
        }
    }
    edges_in.values().any(|&left| left > 0)
}
