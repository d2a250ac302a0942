//! Ranks: how early a value could be computed.

use terrace_analysis::loops::{LoopId, Loops};
use terrace_ir::{Block, Handle, Ir, SideTable, Traits, Value};

/// What is combined first has the lower rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// How many of the loops around the use change it.
    pub(super) level: usize,
    /// It comes from the last trip. Combining it last keeps the chain from trip to trip short.
    is_carried: bool,
    number: usize,
}

#[derive(Clone, Copy, Default)]
struct Origin {
    varies_in: Option<LoopId>,
    is_carried: bool,
}

pub(super) struct Ranks<'a> {
    loops: &'a Loops,
    origins: SideTable<Value, Option<Origin>>,
}

impl<'a> Ranks<'a> {
    /// A pure operation varies only as its operands do, even if it has not been hoisted yet.
    pub(super) fn new(ir: &Ir, loops: &'a Loops) -> Self {
        let mut ranks = Self { loops, origins: SideTable::default() };
        let blocks = loops.ids().flat_map(|id| &loops[id].own_blocks);
        blocks.flat_map(|&block| ir.ops(block)).for_each(|op| ranks.add(ir, op));
        ranks
    }

    /// Notes the rank of the operation's results.
    pub(super) fn add(&mut self, ir: &Ir, op: terrace_ir::Op) {
        let is_plain = ir.has(op, Traits::PURE) && ir.regions(op).is_empty();
        let Some(block) = ir.parent_block(op).filter(|_| is_plain) else { return };
        let origins = ir.operands(op).iter().map(|&operand| self.origin(ir, operand, block));
        let latest = origins.max_by_key(|origin| (self.level_of(origin.varies_in), origin.is_carried));
        ir.results(op).iter().for_each(|result| self.origins[result] = Some(latest.unwrap_or_default()));
    }

    /// The rank of a value that is used in `block`.
    pub(super) fn of(&self, ir: &Ir, value: Value, block: Block) -> Rank {
        let Origin { varies_in, is_carried } = self.origin(ir, value, block);
        Rank { level: self.level_of(varies_in), is_carried, number: value.index() }
    }

    /// How many loops are around the block.
    pub(super) fn level(&self, block: Block) -> usize {
        self.level_of(self.loops.of_block(block))
    }

    fn level_of(&self, id: Option<LoopId>) -> usize {
        id.map_or(0, |id| self.loops[id].depth + 1)
    }

    fn origin(&self, ir: &Ir, value: Value, used_in: Block) -> Origin {
        let origin = self.origins[value].unwrap_or_else(|| {
            let owner = ir.defining_block(value).filter(|_| ir.defining_op(value).is_none());
            let is_carried = owner.and_then(|block| self.loops.headed_by(block)).is_some();
            Origin { varies_in: self.loops.of_value(ir, value), is_carried }
        });
        let around_use = origin
            .varies_in
            .and_then(|id| self.loops.outwards(id).find(|&id| self.loops.contains(id, used_in)));
        Origin { varies_in: around_use, is_carried: origin.is_carried && around_use == origin.varies_in }
    }
}
