//! One order for all the reachable code of a body, branches and regions alike.

use std::sync::Arc;

use smallvec::SmallVec;
use terrace_dataflow::{Target, Transfer};
use terrace_ir::{Analysis, AnyRegionFlow, Block, Dominators, Ir, Op, Region, SideTable, Traits, Value};

use crate::cycles::may_loop_for_ever;

/// One step of a [`FlowOrder`].
#[derive(Clone, Copy, Debug)]
pub enum Visit {
    /// What follows, up to the matching `Close`, is dominated by this operation and dominates nothing else.
    /// The operation holds the next block, or ends the block that immediately dominates it.
    Open(Op),
    /// Ends the latest `Open`.
    Close,
    /// Control arrives, and defines the target's inputs.
    Arrive(Target),
    /// An operation runs or, if it has regions, is entered.
    Op(Op),
}

/// A preorder of the dominator tree, in which regions come straight after their operation. Only edges
/// that close cycles go against it, unless the graph is irreducible. Graph regions are left out.
#[derive(Default)]
pub struct FlowOrder {
    visits: Vec<Visit>,
    ops: SideTable<Op, usize>,
    blocks: SideTable<Block, usize>,
    ends: SideTable<Op, usize>,
}

/// Whether control can go inside the operation.
pub fn has_body(ir: &Ir, op: Op) -> bool {
    ir.regions(op).iter().any(|&region| ir.entry_block(region).is_some())
}

/// Whether the operation has a body, and does more with it than pass control along known edges.
pub fn is_opaque(ir: &Ir, op: Op) -> bool {
    has_body(ir, op)
        && (AnyRegionFlow::of(ir, op).is_none()
            || ir.has(op, Traits::GRAPH_REGIONS)
            || ir.own_effects(op).is_none_or(|effects| !effects.is_empty()))
}

impl Analysis for FlowOrder {
    const NAME: &'static str = "flow-order";

    fn compute(ir: &Ir) -> Self {
        let mut order = Self::default();
        order.add_regions(ir, ir.root(), &mut Trees::new(ir));
        order
    }
}

impl FlowOrder {
    /// The steps, in order. A *position* is an index here.
    pub fn visits(&self) -> &[Visit] {
        &self.visits
    }

    /// The operations, in order.
    pub fn ops(&self) -> impl Iterator<Item = Op> + '_ {
        self.visits.iter().filter_map(|&visit| if let Visit::Op(op) = visit { Some(op) } else { None })
    }

    /// The position of an operation, which is 0 only if it is left out.
    pub fn of_op(&self, op: Op) -> usize {
        self.ops[op]
    }

    /// The position at which control arrives.
    pub fn of_target(&self, target: Target) -> usize {
        match target {
            Target::Block(block) => self.blocks[block],
            Target::After(op) => self.ends[op],
        }
    }

    /// The position at which the value is defined.
    pub fn of_value(&self, ir: &Ir, value: Value) -> usize {
        match ir.defining_op(value) {
            Some(op) => self.ends[op],
            None => ir.defining_block(value).map_or(0, |block| self.blocks[block]),
        }
    }

    /// Whether the transfer goes against the order. Every cycle has one that does.
    pub fn goes_back(&self, transfer: &Transfer) -> bool {
        self.of_target(transfer.to) <= self.of_op(transfer.from)
    }

    /// Whether the transfer closes a cycle that control might never leave.
    pub fn may_repeat_for_ever(&self, ir: &Ir, transfer: &Transfer) -> bool {
        self.goes_back(transfer) && transfer.region_op().is_none_or(|op| may_loop_for_ever(ir, op))
    }

    fn push(&mut self, visit: Visit) -> usize {
        self.visits.push(visit);
        self.visits.len() - 1
    }

    fn add_regions(&mut self, ir: &Ir, op: Op, trees: &mut Trees) {
        for &region in ir.regions(op).iter().filter(|_| !ir.has(op, Traits::GRAPH_REGIONS)) {
            let blocks = match ir.blocks(region).nth(1) {
                Some(_) => trees.blocks_in_order(ir, region),
                None => ir.blocks(region).collect(),
            };
            let mut open: Vec<Block> = Vec::new();
            for block in blocks {
                while open.pop_if(|above| !trees.dominators.dominates(*above, block)).is_some() {
                    self.push(Visit::Close);
                }
                self.push(Visit::Open(open.last().and_then(|&above| ir.last_op(above)).unwrap_or(op)));
                open.push(block);
                self.add_block(ir, block, trees);
            }
            self.visits.extend(open.iter().map(|_| Visit::Close));
        }
    }

    fn add_block(&mut self, ir: &Ir, block: Block, trees: &mut Trees) {
        self.blocks[block] = self.push(Visit::Arrive(Target::Block(block)));
        for op in ir.ops(block) {
            self.ops[op] = self.push(Visit::Op(op));
            self.ends[op] = self.ops[op];
            if has_body(ir, op) {
                self.add_regions(ir, op, trees);
                self.ends[op] = self.push(Visit::Arrive(Target::After(op)));
            }
        }
    }
}

/// The dominator trees, and the tables in which their children are put in order.
struct Trees {
    dominators: Arc<Dominators>,
    children: SideTable<Block, SmallVec<[Block; 4]>>,
    is_seen: SideTable<Block, bool>,
}

impl Trees {
    fn new(ir: &Ir) -> Self {
        Self { dominators: ir.analysis(), children: SideTable::default(), is_seen: SideTable::default() }
    }

    /// A preorder of the region's dominator tree, with siblings in reverse postorder of the branches.
    fn blocks_in_order(&mut self, ir: &Ir, region: Region) -> Vec<Block> {
        let entry = ir.entry_block(region);
        let mut path: Vec<_> =
            entry.into_iter().map(|entry| (entry, ir.block_successors(entry).iter())).collect();
        while let Some((block, successors)) = path.last_mut() {
            if let Some(&next) = successors.rfind(|&&next| !std::mem::replace(&mut self.is_seen[next], true))
            {
                path.push((next, ir.block_successors(next).iter()));
            } else {
                if let Some(parent) = self.dominators.immediate_dominator(*block) {
                    self.children[parent].push(*block);
                }
                path.pop();
            }
        }
        let (mut order, mut pending) = (Vec::new(), Vec::from_iter(entry));
        while let Some(block) = pending.pop() {
            order.push(block);
            pending.extend(&self.children[block]);
        }
        order
    }
}
