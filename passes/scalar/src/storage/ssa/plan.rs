//! Where the assignments to variables meet, and what each read sees.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use terrace_analysis::alias::Transfer;
use terrace_analysis::forwarding::region_edges;
use terrace_ir::{Block, Dominators, Ir, Op, Region, SideTable, Value};

use super::{Carrying, Variable};

/// What a variable holds at some point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Held {
    Nothing,
    Value(Value),
    /// What the merge of this number gives: to the block as an argument, or else as a result.
    Merged(usize, Option<Block>),
}

/// Where assignments meet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Site {
    Block(Block),
    Op(Op),
}

pub(super) struct Merge {
    pub variable: usize,
    pub site: Site,
    /// What arrives from each branch, or from each source of a structured operation's edges.
    pub arriving: SmallVec<[(Op, Held); 2]>,
}

#[derive(Default)]
pub(super) struct Plan {
    pub merges: Vec<Merge>,
    /// Each read's result, with its variable and what it sees.
    pub reads: Vec<(Value, usize, Held)>,
}

impl Plan {
    pub fn new(ir: &Ir, variables: &[Variable]) -> Self {
        let mut planner = Planner { current: vec![Held::Nothing; variables.len()], ..Planner::default() };
        for (number, variable) in variables.iter().enumerate() {
            planner.declared.entry(variable.declaration).or_default().push(number);
            variable.accesses.iter().for_each(|&access| planner.accesses[access.op] = Some((number, access)));
            planner.place_merges(ir, number, variable);
        }
        ir.regions(ir.root()).iter().for_each(|&region| planner.region(ir, region, &[]));
        planner.plan
    }
}

#[derive(Default)]
struct Planner {
    plan: Plan,
    merges_at: FxHashMap<Site, Vec<usize>>,
    declared: FxHashMap<Op, Vec<usize>>,
    accesses: SideTable<Op, Option<(usize, Transfer)>>,
    dominators: Dominators,
    /// The reachable blocks of each region with branches, each before those it dominates.
    orders: FxHashMap<Region, Vec<Block>>,
    frontiers: SideTable<Block, SmallVec<[Block; 2]>>,
    /// One more than the last variable that each block was found to assign, and to merge.
    assigns: SideTable<Block, usize>,
    merges: SideTable<Block, usize>,
    carries: SideTable<Op, usize>,
    current: Vec<Held>,
    /// The earlier contents of `current`, to go back to.
    trail: Vec<(usize, Held)>,
    seen_by_read: SideTable<Value, Option<Held>>,
    /// Whether the walk is in code that cannot be reached, where dominance means nothing.
    is_astray: bool,
}

impl Planner {
    /// Merges go in the iterated dominance frontier of the assignments, and on each operation around one.
    fn place_merges(&mut self, ir: &Ir, number: usize, variable: &Variable) {
        let Some(home) = ir.parent_block(variable.declaration) else { return };
        if Self::is_local(ir, variable) {
            return;
        }
        let stamp = number + 1;
        let stores = variable.accesses.iter().filter(|access| access.is_store);
        let mut pending: Vec<Block> = stores.filter_map(|store| ir.parent_block(store.op)).collect();
        while let Some(block) = pending.pop() {
            let Some(region) = ir.block_region(block).filter(|_| self.assigns[block] != stamp) else {
                continue;
            };
            self.assigns[block] = stamp;
            self.survey(ir, region);
            let is_home = Some(region) == ir.block_region(home);
            for meeting in self.frontiers[block].clone() {
                let is_declared = !is_home || meeting != home && self.dominators.dominates(home, meeting);
                if is_declared && std::mem::replace(&mut self.merges[meeting], stamp) != stamp {
                    self.add_merge(number, Site::Block(meeting));
                    pending.push(meeting);
                }
            }
            if let Some(op) = ir.region_op(region).filter(|_| !is_home)
                && std::mem::replace(&mut self.carries[op], stamp) != stamp
            {
                self.add_merge(number, Site::Op(op));
                pending.extend(ir.parent_block(op));
            }
        }
    }

    /// Whether all the accesses are in one block and the first assigns, so that no value is passed on.
    fn is_local(ir: &Ir, variable: &Variable) -> bool {
        let Some((&first, others)) = variable.accesses.split_first() else { return true };
        let earlier = |first: Transfer, other: &Transfer| {
            (ir.parent_block(first.op) == ir.parent_block(other.op))
                .then(|| if ir.is_before(other.op, first.op) { *other } else { first })
        };
        others.iter().try_fold(first, earlier).is_some_and(|first| first.is_store)
    }

    fn add_merge(&mut self, variable: usize, site: Site) {
        self.merges_at.entry(site).or_default().push(self.plan.merges.len());
        self.plan.merges.push(Merge { variable, site, arriving: SmallVec::new() });
    }

    /// Finds the dominators and dominance frontiers of a region with branches.
    fn survey(&mut self, ir: &Ir, region: Region) {
        if ir.blocks(region).nth(1).is_none() || self.orders.contains_key(&region) {
            return;
        }
        let order = self.dominators.add_region(ir, region);
        let mut edges: Vec<(Block, Block)> = order
            .iter()
            .flat_map(|&from| ir.block_successors(from).iter().map(move |&to| (to, from)))
            .collect();
        edges.sort_by_key(|&(to, _)| terrace_ir::Handle::index(to));
        for (to, from) in edges {
            let mut runner = Some(from);
            while let Some(block) = runner
                && runner != self.dominators.immediate_dominator(to)
                && self.frontiers[block].last() != Some(&to)
            {
                self.frontiers[block].push(to);
                runner = self.dominators.immediate_dominator(block);
            }
        }
        self.orders.insert(region, order);
    }

    fn assign(&mut self, variable: usize, held: Held) {
        self.trail.push((variable, std::mem::replace(&mut self.current[variable], held)));
    }

    fn go_back(&mut self, mark: usize) {
        self.trail.drain(mark..).rev().for_each(|(variable, held)| self.current[variable] = held);
    }

    fn held(&self, variable: usize) -> Held {
        if self.is_astray { Held::Nothing } else { self.current[variable] }
    }

    fn merges_at(&self, site: Site) -> Vec<usize> {
        self.merges_at.get(&site).cloned().unwrap_or_default()
    }

    fn arrive(&mut self, merges: &[usize], from: Op) {
        for &merge in merges {
            let held = self.held(self.plan.merges[merge].variable);
            self.plan.merges[merge].arriving.push((from, held));
        }
    }

    fn resume(&mut self, merges: &[usize], block: Option<Block>) {
        merges
            .iter()
            .for_each(|&merge| self.assign(self.plan.merges[merge].variable, Held::Merged(merge, block)));
    }

    /// Walks a region, whose exits lead to the merges `carried` by its operation.
    fn region(&mut self, ir: &Ir, region: Region, carried: &[usize]) {
        self.survey(ir, region);
        let outer = self.trail.len();
        if let Some(order) = self.orders.remove(&region) {
            let mut open: Vec<(Block, usize)> = Vec::new();
            for block in order {
                while let Some((_, mark)) =
                    open.pop_if(|(above, _)| !self.dominators.dominates(*above, block))
                {
                    self.go_back(mark);
                }
                open.push((block, self.trail.len()));
                self.block(ir, block, carried);
            }
            let was_astray = std::mem::replace(&mut self.is_astray, true);
            for block in ir.blocks(region) {
                if !self.dominators.is_reachable(block) {
                    self.block(ir, block, carried);
                }
            }
            self.is_astray = was_astray;
        } else if let Some(entry) = ir.entry_block(region) {
            self.block(ir, entry, carried);
        }
        self.go_back(outer);
    }

    fn block(&mut self, ir: &Ir, block: Block, carried: &[usize]) {
        self.resume(&self.merges_at(Site::Block(block)), Some(block));
        for op in ir.ops(block) {
            if let Some((variable, access)) = self.accesses[op] {
                self.access(variable, access);
            } else if !ir.regions(op).is_empty() {
                self.structured(ir, op);
            } else if ir.results(op).len() == 1
                && let Some(declared) = self.declared.remove(&op)
            {
                declared.into_iter().for_each(|variable| self.assign(variable, Held::Nothing));
            }
        }
        let Some(last) = ir.last_op(block) else { return };
        for &successor in ir.successors(last) {
            self.arrive(&self.merges_at(Site::Block(successor)), last);
        }
        if !carried.is_empty() && !region_edges(ir, last).is_empty() {
            self.arrive(carried, last);
        }
    }

    fn access(&mut self, variable: usize, access: Transfer) {
        if access.is_store {
            self.assign(variable, self.seen_by_read[access.value].unwrap_or(Held::Value(access.value)));
        } else {
            self.seen_by_read[access.value] = Some(self.held(variable));
            self.plan.reads.push((access.value, variable, self.held(variable)));
        }
    }

    fn structured(&mut self, ir: &Ir, op: Op) {
        let carried = self.merges_at(Site::Op(op));
        let is_threaded = !carried.is_empty() && Carrying::of(ir, op) == Some(Carrying::Threaded);
        if is_threaded || ir.regions(op).iter().any(|&region| ir.entry_block(region).is_none()) {
            self.arrive(&carried, op);
        }
        for &region in ir.regions(op) {
            let mark = self.trail.len();
            if is_threaded {
                self.resume(&carried, ir.entry_block(region));
            }
            self.region(ir, region, &carried);
            self.go_back(mark);
        }
        self.resume(&carried, None);
    }
}
