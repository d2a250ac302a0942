//! Which loops of branches are worth structuring when the aim is affine loops alone.

use terrace_analysis::loops::{LoopId, Loops};
use terrace_dialects::cf;
use terrace_ir::{Block, Ir, Region, SideTable};

use super::plan::Module;

/// Why a loop of branches cannot be counted, whatever the loops inside it are.
pub(super) fn objection(ir: &Ir, module: &Module<'_>, loops: &Loops, id: LoopId) -> Option<&'static str> {
    let ops = || loops[id].own_blocks.iter().flat_map(|&block| ir.ops(block));
    let exits = &loops[id].exits;
    // Both halves of `i < n && i < m` leave for the same place.
    let is_one_test = exits.len() == 1
        || exits.len() == 2
            && exits[0].to(ir) == exits[1].to(ir)
            && exits.iter().all(|exit| {
                exit.from().is_some_and(|from| {
                    from == loops[id].header || ir.block_successors(loops[id].header).contains(&from)
                })
            });
    if exits.is_empty() {
        Some("it has no way out")
    } else if !is_one_test {
        Some("it has several ways out")
    } else if ops().any(|op| ir.is::<cf::Switch>(op)) {
        Some("it holds a switch")
    } else if !ops().all(|op| module.is_quiet(ir, op)) {
        Some("it holds a call, or something else with unknown effects")
    } else if ir.arguments(loops[id].header).is_empty() {
        Some("it has no counter that is an SSA value")
    } else {
        None
    }
}

/// The blocks of the nests that may be counted, with the tests that guard those that are tested last.
pub(super) fn blocks_of_nests(ir: &Ir, module: &Module<'_>, body: Region) -> Option<SideTable<Block, bool>> {
    let loops = ir.analysis::<Loops>();
    let (mut is_refused, mut is_wanted) =
        (SideTable::<LoopId, bool>::default(), SideTable::<Block, bool>::default());
    let mut comes_from = SideTable::<Block, Option<Block>>::default();
    for block in ir.blocks(body) {
        ir.block_successors(block).iter().for_each(|&next| comes_from[next] = Some(block));
    }
    let mut has_any = false;
    for id in loops.ids().rev().filter(|&id| ir.block_region(loops[id].header) == Some(body)) {
        let found = &loops[id];
        if is_refused[id] || objection(ir, module, &loops, id).is_some() {
            found.parent.into_iter().for_each(|parent| is_refused[parent] = true);
            continue;
        }
        has_any = true;
        found.own_blocks.iter().for_each(|&block| is_wanted[block] = true);
        if let (&[entry], &[latch], &[exit]) = (&found.entries[..], &found.latches[..], &found.exits[..])
            && latch.from() == exit.from()
        {
            let guard = entry
                .from()
                .filter(|&from| ir.block_successors(from).len() == 1)
                .and_then(|from| comes_from[from]);
            [entry.from(), guard, exit.to(ir)]
                .into_iter()
                .flatten()
                .for_each(|block| is_wanted[block] = true);
        }
    }
    has_any.then_some(is_wanted)
}
