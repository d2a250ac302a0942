//! Finding the loops, in one pass over the regions from the outside in.

use std::sync::Arc;

use smallvec::SmallVec;
use terrace_ir::{Block, Dominators, Handle, Ir, Op, Region, SideTable};

use super::{Jump, Loop, LoopId, Loops};

pub(super) fn find(ir: &Ir) -> Loops {
    let mut finder = Finder {
        ir,
        loops: Vec::new(),
        innermost: SideTable::default(),
        dominators: ir.analysis(),
        branches_to: SideTable::default(),
        outermost: SideTable::default(),
        order: Vec::new(),
    };
    let mut pending: Vec<_> = ir.regions(ir.root()).iter().map(|&region| (region, None)).collect();
    while let Some((region, around)) = pending.pop() {
        for block in finder.add_region(region, around).into_iter().rev() {
            let backwards = std::iter::successors(ir.last_op(block), |&op| ir.previous_op(op));
            for op in backwards.filter(|&op| !ir.regions(op).is_empty()) {
                finder.add_op(op, finder.innermost[block], &mut pending);
            }
        }
    }
    finder.finish()
}

struct Finder<'a> {
    ir: &'a Ir,
    loops: Vec<Loop>,
    innermost: SideTable<Block, Option<LoopId>>,
    dominators: Arc<Dominators>,
    branches_to: SideTable<Block, SmallVec<[Jump; 2]>>,
    /// A loop known to be around each natural loop, as in a union-find structure.
    outermost: SideTable<LoopId, Option<LoopId>>,
    /// The reachable blocks, each after those that dominate it or hold it.
    order: Vec<Block>,
}

impl Finder<'_> {
    fn add_loop(&mut self, header: Block, entries: Vec<Jump>, latches: Vec<Jump>) -> LoopId {
        let (own_blocks, dead_entries, exits) = Default::default();
        let (parent, depth, is_structured, nest) = (None, 0, false, 0..0);
        self.loops.push(Loop {
            header,
            parent,
            depth,
            own_blocks,
            entries,
            dead_entries,
            latches,
            exits,
            is_structured,
            nest,
        });
        LoopId::from_index(self.loops.len() - 1)
    }

    /// Finds the natural loops of a region, inner ones first, and gives its reachable blocks.
    fn add_region(&mut self, region: Region, around: Option<LoopId>) -> Vec<Block> {
        let blocks = self.dominators.reachable_blocks(region).to_vec();
        for &from in &blocks {
            for (successor, &to) in self.ir.block_successors(from).iter().enumerate() {
                self.branches_to[to].push(Jump::Branch { from, successor });
            }
        }
        let first = self.loops.len();
        for &header in blocks.iter().rev() {
            let is_back =
                |jump: &Jump| jump.from().is_some_and(|from| self.dominators.dominates(header, from));
            if self.branches_to[header].iter().any(is_back) {
                let (latches, entries) = self.branches_to[header].iter().copied().partition(is_back);
                let id = self.add_loop(header, entries, latches);
                self.claim_blocks(id);
            }
        }
        for from in self.ir.blocks(region).filter(|&block| !self.dominators.is_reachable(block)) {
            for (successor, &to) in self.ir.block_successors(from).iter().enumerate() {
                if let Some(id) = self.innermost[to].filter(|id| self.loops[id.index()].header == to) {
                    self.loops[id.index()].dead_entries.push(Jump::Branch { from, successor });
                }
            }
        }
        self.loops[first..].iter_mut().for_each(|found| found.parent = found.parent.or(around));
        blocks.iter().for_each(|&block| self.innermost[block] = self.innermost[block].or(around));
        self.order.extend(&blocks);
        blocks
    }

    /// Walks back from the latches to the header, stepping over the loops found before.
    fn claim_blocks(&mut self, id: LoopId) {
        self.innermost[self.loops[id.index()].header] = Some(id);
        let mut pending = SmallVec::<[Jump; 8]>::from_slice(&self.loops[id.index()].latches);
        while let Some(block) = pending.pop().and_then(Jump::from) {
            match self.innermost[block].map(|inner| self.outermost_so_far(inner)) {
                None => {
                    self.innermost[block] = Some(id);
                    pending.extend_from_slice(&self.branches_to[block]);
                }
                Some(inner) if inner != id => {
                    (self.loops[inner.index()].parent, self.outermost[inner]) = (Some(id), Some(id));
                    pending.extend_from_slice(&self.loops[inner.index()].entries);
                }
                Some(_) => {}
            }
        }
    }

    fn outermost_so_far(&mut self, mut id: LoopId) -> LoopId {
        while let Some(above) = self.outermost[id] {
            self.outermost[id] = self.outermost[above].or(Some(above));
            id = above;
        }
        id
    }

    /// Makes a loop of the operation's regions that lie on a cycle with one way in.
    fn add_op(&mut self, op: Op, around: Option<LoopId>, pending: &mut Vec<(Region, Option<LoopId>)>) {
        let ir = self.ir;
        let jumps = Jump::all_of(ir, op);
        let ends = |jump: &Jump| [jump.from(), jump.to(ir)].map(|block| ir.block_region(block?));
        let between: Vec<_> = jumps.iter().map(ends).filter_map(|[from, to]| from.zip(to)).collect();
        let reversed: Vec<_> = between.iter().map(|&(from, to)| (to, from)).collect();
        let header_and_cycle = between.iter().find_map(|&(_, header)| {
            let (after, before) = (reached_from(header, &between), reached_from(header, &reversed));
            let cycle: Vec<Region> = after.into_iter().filter(|region| before.contains(region)).collect();
            let is_inside = |region: Option<Region>| region.is_some_and(|region| cycle.contains(&region));
            let mut ways_in = jumps.iter().map(ends).filter(|&[from, to]| !is_inside(from) && is_inside(to));
            let has_one_door = ways_in.clone().next().is_some() && ways_in.all(|[_, to]| to == Some(header));
            ir.entry_block(header).filter(|_| has_one_door).zip(Some(cycle))
        });
        let Some((header, cycle)) = header_and_cycle else {
            return pending.extend(ir.regions(op).iter().rev().map(|&region| (region, around)));
        };
        let is_inside =
            |jump: &Jump, end: usize| ends(jump)[end].is_some_and(|region| cycle.contains(&region));
        let to_header = jumps.iter().copied().filter(|jump| jump.to(ir) == Some(header));
        let (latches, entries) = to_header.partition(|jump| is_inside(jump, 0));
        let id = self.add_loop(header, entries, latches);
        let found = &mut self.loops[id.index()];
        (found.parent, found.is_structured) = (around, true);
        found.exits.extend(jumps.iter().filter(|jump| is_inside(jump, 0) && !is_inside(jump, 1)));
        let loop_of = |region| if cycle.contains(&region) { Some(id) } else { around };
        pending.extend(ir.regions(op).iter().rev().map(|&region| (region, loop_of(region))));
    }

    /// Numbers the loops so that each nest is a range, and lists their blocks and exits.
    fn finish(self) -> Loops {
        let Self { ir, loops: mut found, mut innermost, dominators, order, .. } = self;
        let mut sizes = vec![1; found.len()];
        // The first block of a loop to be listed is one of its own, so parents come before their loops.
        let mut is_listed = vec![false; found.len()];
        let mut outer_first: Vec<usize> =
            order.iter().filter_map(|&block| innermost[block]).map(LoopId::index).collect();
        outer_first.retain(|&index| !std::mem::replace(&mut is_listed[index], true));
        for &index in outer_first.iter().rev() {
            if let Some(parent) = found[index].parent {
                sizes[parent.index()] += sizes[index];
            }
        }
        // The end of each range is the next free number in it, until all its loops have theirs.
        let mut free = 0;
        for index in outer_first {
            let parent = found[index].parent.map(|parent| (parent.index(), found[parent.index()].nest.start));
            let next = parent.map_or(&mut free, |(parent, _)| &mut found[parent].nest.end);
            let start = std::mem::replace(next, *next + sizes[index]);
            found[index].depth = parent.map_or(0, |(parent, _)| found[parent].depth + 1);
            found[index].parent = parent.map(|(_, number)| LoopId(number));
            found[index].nest = start..start + 1;
        }
        for &block in &order {
            if let Some(old) = innermost[block] {
                found[old.index()].own_blocks.push(block);
                innermost[block] = Some(LoopId(found[old.index()].nest.start));
            }
        }
        found.sort_by_cached_key(|found| found.nest.start);
        let mut loops = Loops { loops: found, innermost, dominators };
        order.into_iter().for_each(|block| add_exits(ir, &mut loops, block));
        loops
    }
}

fn add_exits(ir: &Ir, loops: &mut Loops, from: Block) {
    for (successor, &to) in ir.block_successors(from).iter().enumerate() {
        let mut left = loops.of_block(from);
        while let Some(id) = left.filter(|&id| !loops.contains(id, to)) {
            loops.loops[id.index()].exits.push(Jump::Branch { from, successor });
            left = loops[id].parent;
        }
    }
}

/// The regions at the end of a path of one edge or more from `start`.
fn reached_from(start: Region, edges: &[(Region, Region)]) -> Vec<Region> {
    let (mut reached, mut pending) = (Vec::new(), vec![start]);
    while let Some(region) = pending.pop() {
        for &(from, to) in edges {
            if from == region && !reached.contains(&to) {
                reached.push(to);
                pending.push(to);
            }
        }
    }
    reached
}
