//! Finding the operations, values and branches that something observable depends on.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use terrace_analysis::alias::{Aliases, Origin};
use terrace_analysis::cycles::may_loop_for_ever;
use terrace_dialects::cf;
use terrace_ir::{Block, Definition, Ir, Op, Region, SideTable, Traits, Use, Value};

use crate::edit::{Inputs, can_set_successor_operands};

/// How often the branches are looked at again, as needed ones make more code needed, before all are kept.
const MOST_ROUNDS: usize = 8;

/// What is needed in a body whose blocks can all be reached.
#[derive(Default)]
pub(super) struct Marks {
    pub is_needed: SideTable<Op, bool>,
    pub is_kept: SideTable<Value, bool>,
    /// Branches whose choice does not matter, each with the block to jump to.
    pub bypasses: Vec<(Op, Block)>,
    /// Loops that are needed only because they may not end.
    pub endless: Vec<Op>,
}

enum Item {
    Op(Op),
    Value(Value),
}

struct Marker<'a> {
    ir: &'a Ir,
    inputs: &'a Inputs,
    marks: Marks,
    pending: Vec<Item>,
    /// What writes or frees each private allocation, and is needed if that is.
    writers: FxHashMap<Value, SmallVec<[Op; 2]>>,
    has_needed_op: SideTable<Block, bool>,
    /// The blocks of each needed region with branches, in postorder.
    graphs: Vec<Vec<Block>>,
    is_visited: SideTable<Block, bool>,
}

impl Marks {
    pub fn find(ir: &Ir, inputs: &Inputs, aliases: &Aliases) -> Self {
        let mut marker = Marker {
            ir,
            inputs,
            marks: Self::default(),
            pending: vec![Item::Op(ir.root())],
            writers: FxHashMap::default(),
            has_needed_op: SideTable::default(),
            graphs: Vec::new(),
            is_visited: SideTable::default(),
        };
        let mut endless = Vec::new();
        for op in ir.descendants(ir.root()) {
            marker.weigh_effects(op, aliases);
            endless.extend(may_loop_for_ever(ir, op).then_some(op));
        }
        marker.propagate();
        for op in endless {
            marker.marks.endless.extend((!marker.marks.is_needed[op]).then_some(op));
            marker.need(op);
        }
        marker.settle_branches();
        marker.marks
    }
}

impl Marker<'_> {
    fn weigh_effects(&mut self, op: Op, aliases: &Aliases) {
        let footprint = aliases.own_footprint(self.ir, op);
        let mut is_root =
            footprint.is_observable || self.ir.has(op, Traits::SYMBOL) || self.ir.has(op, Traits::ISOLATED);
        for (place, _) in footprint.touches.iter().filter(|(_, usage)| usage.writes) {
            match place.origin() {
                origin @ Origin::Allocation(allocation) if aliases.is_private(origin) => {
                    self.writers.entry(allocation).or_default().push(op);
                }
                _ => is_root = true,
            }
        }
        self.pending.extend(is_root.then_some(Item::Op(op)));
    }

    fn need(&mut self, op: Op) {
        self.pending.push(Item::Op(op));
        self.propagate();
    }

    fn propagate(&mut self) {
        while let Some(item) = self.pending.pop() {
            match item {
                Item::Op(op) if !std::mem::replace(&mut self.marks.is_needed[op], true) => self.mark_op(op),
                Item::Value(value) if !std::mem::replace(&mut self.marks.is_kept[value], true) => {
                    self.mark_value(value)
                }
                _ => {}
            }
        }
    }

    fn mark_op(&mut self, op: Op) {
        let ir = self.ir;
        if let Some(block) = ir.parent_block(op) {
            self.has_needed_op[block] = true;
            self.pending.extend(ir.block_op(block).map(Item::Op));
        }
        let may_forward = ir.next_op(op).is_none() || !ir.regions(op).is_empty();
        for (index, &operand) in ir.operands(op).iter().enumerate() {
            let targets = if may_forward { self.inputs.targets(Use { op, index }) } else { &[] };
            if targets.is_empty() {
                self.pending.push(Item::Value(operand));
            }
            self.pending.extend(
                targets.iter().copied().filter(|&input| self.inputs.is_fixed(input)).map(Item::Value),
            );
        }
        for &region in ir.regions(op) {
            // Whether a branch of `cf` is needed depends on where it leads, unless it passes a fixed value.
            let passes_fixed = |last| {
                ir.successors(last)
                    .iter()
                    .flat_map(|&block| ir.arguments(block))
                    .any(|&input| self.inputs.is_fixed(input))
            };
            let ends = ir
                .blocks(region)
                .filter_map(|block| ir.last_op(block))
                .filter(|&last| ir.has(last, Traits::TERMINATOR));
            let ends = ends.filter(|&last| !can_set_successor_operands(ir, last) || passes_fixed(last));
            self.pending.extend(ends.map(Item::Op));
            if ir.blocks(region).nth(1).is_some() {
                let blocks = self.postorder(region);
                self.graphs.push(blocks);
            }
        }
    }

    fn mark_value(&mut self, value: Value) {
        let ir = self.ir;
        self.pending.extend(match ir.definition(value) {
            Definition::Result(op, _) => Some(Item::Op(op)),
            Definition::Argument(block, _) => ir.block_op(block).map(Item::Op),
        });
        self.pending.extend(self.writers.get(&value).into_iter().flatten().copied().map(Item::Op));
        for &source in self.inputs.sources(value) {
            self.pending.extend([Item::Op(source.op), Item::Value(ir.operands(source.op)[source.index])]);
            self.pending.extend(self.inputs.targets(source).iter().copied().map(Item::Value));
        }
    }

    fn postorder(&mut self, region: Region) -> Vec<Block> {
        let mut order = Vec::new();
        let mut path = Vec::from_iter(self.ir.entry_block(region).map(|entry| (entry, 0)));
        while let Some((block, next)) = path.pop() {
            match self.ir.block_successors(block).get(next) {
                Some(&successor) => {
                    path.push((block, next + 1));
                    path.extend(
                        (!std::mem::replace(&mut self.is_visited[successor], true)).then_some((successor, 0)),
                    );
                }
                None => order.push(block),
            }
        }
        order
    }

    fn settle_branches(&mut self) {
        for round in 0.. {
            self.marks.bypasses.clear();
            let (mut lands, mut is_settled) = (SideTable::default(), true);
            let mut next = 0;
            while let Some(blocks) = self.graphs.get(next).cloned() {
                next += 1;
                for block in blocks {
                    is_settled &= self.settle_branch(block, &mut lands, round < MOST_ROUNDS);
                }
            }
            if is_settled {
                return;
            }
        }
    }

    /// Notes the first block with needed code that control `lands` in from the start of `block`, and says
    /// whether nothing more became needed. A branch that closes a cycle lands nowhere yet, so it is needed.
    fn settle_branch(
        &mut self,
        block: Block,
        lands: &mut SideTable<Block, Option<Block>>,
        may_bypass: bool,
    ) -> bool {
        let ir = self.ir;
        let branch = ir.last_op(block).filter(|&last| !self.marks.is_needed[last]);
        let (Some(branch), [first, others @ ..]) = (branch, ir.block_successors(block)) else {
            lands[block] = Some(block);
            return true;
        };
        let target = lands[*first]
            .filter(|&target| may_bypass && others.iter().all(|&other| lands[other] == Some(target)));
        match target {
            Some(_) if ir.is::<cf::Br>(branch) => {}
            Some(target) => self.marks.bypasses.push((branch, target)),
            None => self.need(branch),
        }
        lands[block] = if self.has_needed_op[block] { Some(block) } else { target };
        target.is_some()
    }
}
