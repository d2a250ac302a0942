//! Dominance between the blocks of a region.

use crate::storage::Span;
use crate::{Block, Ir, Region, SideTable};

/// The dominator trees of some regions of one [`Ir`].
#[derive(Default)]
pub struct Dominators {
    nodes: SideTable<Block, Node>,
    /// The reachable blocks of one region after another.
    order: Vec<Block>,
    spans: SideTable<Region, Span>,
    /// The successors of one block after another. A search of this copy seldom waits for memory.
    targets: Vec<Block>,
}

/// `enter..leave` numbers the block's subtree. It is empty for an unreachable block.
#[derive(Clone, Copy, Default)]
struct Node {
    parent: Option<Block>,
    enter: u32,
    leave: u32,
    /// One past the block's number in the depth-first search.
    visited: u32,
    /// Its part of `targets`.
    successors: Span,
}

impl Dominators {
    /// The trees of all the regions in `ir`. [`Ir::analysis`] gives the same, and keeps it.
    pub fn new(ir: &Ir) -> Self {
        let mut dominators = Self::default();
        ir.all_regions().for_each(|region| dominators.add_tree(ir, region));
        dominators
    }

    /// Adds the tree of one region, and gives its [reachable blocks](Self::reachable_blocks).
    #[doc(hidden)]
    pub fn add_region(&mut self, ir: &Ir, region: Region) -> Vec<Block> {
        self.add_tree(ir, region);
        self.reachable_blocks(region).to_vec()
    }

    /// The blocks that can be reached from the region's entry, each before those it dominates.
    #[inline]
    pub fn reachable_blocks(&self, region: Region) -> &[Block] {
        &self.order[self.spans[region].range()]
    }

    fn add_tree(&mut self, ir: &Ir, region: Region) {
        let start = self.order.len();
        match ir.entry_block(region) {
            Some(entry) if ir.next_block(entry).is_some() => {
                for block in ir.blocks(region) {
                    let successors = ir.block_successors(block);
                    self.nodes[block].successors = Span::new(self.targets.len(), successors.len());
                    self.targets.extend(successors);
                }
                self.add_graph(entry);
            }
            Some(only) => {
                self.nodes[only] = Node { leave: 1, ..Node::default() };
                self.order.push(only);
            }
            None => {}
        }
        self.spans[region] = Span::new(start, self.order.len() - start);
    }

    /// The semi-NCA algorithm.
    fn add_graph(&mut self, entry: Block) {
        let search = self.search(entry);
        let parents = immediate_dominators(&search);
        let mut sizes = vec![1_u32; parents.len()];
        for number in (1..parents.len()).rev() {
            sizes[parents[number] as usize] += sizes[number];
        }
        // The next free number in each subtree.
        let mut free = vec![1; parents.len()];
        let start = self.order.len();
        self.order.extend(&search.blocks);
        for (number, &block) in search.blocks.iter().enumerate() {
            let parent = parents[number] as usize;
            let enter = if number == 0 { 0 } else { free[parent] };
            if number > 0 {
                free[parent] += sizes[number];
                free[number] = enter + 1;
            }
            let parent = (number > 0).then(|| search.blocks[parent]);
            self.nodes[block] = Node { parent, enter, leave: enter + sizes[number], ..Node::default() };
            self.order[start + enter as usize] = block;
        }
    }

    fn search(&mut self, entry: Block) -> Search {
        let mut search = Search::default();
        let mut pending = vec![(entry, 0)];
        while let Some((block, from)) = pending.pop() {
            if self.nodes[block].visited == 0 {
                let number = search.blocks.len() as u32;
                self.nodes[block].visited = number + 1;
                search.blocks.push(block);
                search.parents.push(from);
                search.last_edge.push(NO_EDGE);
                let successors = &self.targets[self.nodes[block].successors.range()];
                pending.extend(successors.iter().rev().map(|&next| (next, number)));
            }
            let last = &mut search.last_edge[self.nodes[block].visited as usize - 1];
            search.edges.push((from, *last));
            *last = search.edges.len() as u32 - 1;
        }
        search
    }

    /// Whether the block can be reached from the entry of its region.
    #[inline]
    pub fn is_reachable(&self, block: Block) -> bool {
        self.nodes[block].leave > 0
    }

    /// The nearest other block that dominates this one.
    pub fn immediate_dominator(&self, block: Block) -> Option<Block> {
        self.nodes[block].parent
    }

    /// Whether every path to `second` goes through `first`. They must be in the same region.
    #[inline]
    pub fn dominates(&self, first: Block, second: Block) -> bool {
        let first = &self.nodes[first];
        !self.is_reachable(second) || (first.enter..first.leave).contains(&self.nodes[second].enter)
    }
}

const NO_EDGE: u32 = u32::MAX;

/// A depth-first search, with blocks named by their number in it.
#[derive(Default)]
struct Search {
    blocks: Vec<Block>,
    parents: Vec<u32>,
    /// The edges into each block, as a list of (source, previous edge) that starts at `last_edge`.
    edges: Vec<(u32, u32)>,
    last_edge: Vec<u32>,
}

fn immediate_dominators(search: &Search) -> Vec<u32> {
    let count = search.blocks.len() as u32;
    let mut ancestors = search.parents.clone();
    let mut semi: Vec<u32> = (0..count).collect();
    // The least semidominator on the compressed path from each block up to its ancestor.
    let mut least = semi.clone();
    let mut path = Vec::new();
    for block in (1..count).rev() {
        let mut edge = search.last_edge[block as usize];
        while edge != NO_EDGE {
            let (source, previous) = search.edges[edge as usize];
            edge = previous;
            let mut top = source as usize;
            while top > block as usize && ancestors[top] > block {
                path.push(top);
                top = ancestors[top] as usize;
            }
            while let Some(below) = path.pop() {
                least[below] = least[below].min(least[top]);
                ancestors[below] = ancestors[top];
                top = below;
            }
            semi[block as usize] = semi[block as usize].min(least[source as usize]);
        }
        least[block as usize] = semi[block as usize];
    }
    let mut dominators = search.parents.clone();
    for block in 1..count as usize {
        while dominators[block] > semi[block] {
            dominators[block] = dominators[dominators[block] as usize];
        }
    }
    dominators
}
