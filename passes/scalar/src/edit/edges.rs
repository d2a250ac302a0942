//! Editing the edges that branches make.

use std::sync::Arc;

use terrace_analysis::loops::{LoopId, Loops};
use terrace_dialects::cf;
pub use terrace_dialects::cf::{can_set_successor_operands, set_successor_operands, split_edge};
use terrace_ir::{Ir, Rewriter};

/// Gives a [preheader](terrace_analysis::loops::Loop::preheader) to each `wanted` loop of branches that has none, and returns the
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
    for id in lacking {
        let entries = loops[id].entering_branches(rewriter);
        cf::gather_edges(rewriter, &entries);
    }
    rewriter.analysis()
}
