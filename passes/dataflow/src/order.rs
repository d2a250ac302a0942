//! The order in which to visit a graph so that each loop is finished before what follows it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A list of numbers for each vertex.
pub(crate) struct Adjacency {
    starts: Vec<usize>,
    items: Vec<usize>,
}

impl Adjacency {
    /// Groups the pairs by their first number, keeping their order.
    pub(crate) fn new(count: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(vertex, _)| starts[vertex + 2] += 1);
        for vertex in 2..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut items = vec![0; starts[count + 1]];
        for (vertex, item) in pairs {
            items[starts[vertex + 1]] = item;
            starts[vertex + 1] += 1;
        }
        Self { starts, items }
    }

    pub(crate) fn of(&self, vertex: usize) -> &[usize] {
        &self.items[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// Searches depth first from `root`, through the vertices not yet `seen`.
    pub(crate) fn search(
        &self,
        root: usize,
        seen: &mut [bool],
        mut enter: impl FnMut(usize),
        mut leave: impl FnMut(usize),
    ) {
        let (mut stack, mut next) = (Vec::new(), Some(root));
        loop {
            if let Some(vertex) = next.filter(|&vertex| !seen[vertex]) {
                seen[vertex] = true;
                enter(vertex);
                stack.push((vertex, self.of(vertex).iter()));
            }
            let Some((vertex, rest)) = stack.last_mut() else { return };
            next = rest.next().copied();
            if next.is_none() {
                leave(*vertex);
                stack.pop();
            }
        }
    }
}

/// Two orders of the vertices that a root reaches. Both keep each loop together and are otherwise
/// topological. The solvers are right in any order; these make them fast.
pub(crate) struct Order {
    /// Each header comes before the rest of its loop.
    pub(crate) headers_first: Vec<usize>,
    /// Each header comes after the rest of its loop.
    pub(crate) headers_last: Vec<usize>,
    ranks: Vec<usize>,
}

const UNREACHED: usize = usize::MAX;

impl Order {
    pub(crate) fn new(
        count: usize,
        root: usize,
        edges: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Self {
        let (preorder, postorder) = Self::depth_first(&Adjacency::new(count, edges.clone()), count, root);
        let predecessors = Adjacency::new(count, edges.map(|(from, to)| (to, from)));
        let headers = loop_headers(&predecessors, count, &preorder, &postorder);
        let members = postorder.iter().rev().map(|&vertex| (headers[vertex].unwrap_or(root), vertex));
        let (headers_first, headers_last) = Self::depth_first(&Adjacency::new(count, members), count, root);
        Self { ranks: positions(&headers_first, count), headers_first, headers_last }
    }

    fn depth_first(graph: &Adjacency, count: usize, root: usize) -> (Vec<usize>, Vec<usize>) {
        let (mut entered, mut left) = (Vec::new(), Vec::new());
        graph.search(
            root,
            &mut vec![false; count],
            |vertex| entered.push(vertex),
            |vertex| left.push(vertex),
        );
        (entered, left)
    }

    /// The vertex's position in `headers_first`, if it is reached.
    pub(crate) fn rank(&self, vertex: usize) -> Option<usize> {
        Some(self.ranks[vertex]).filter(|&rank| rank != UNREACHED)
    }

    /// Every cycle has an edge of which this is true.
    pub(crate) fn goes_back(&self, from: usize, to: usize) -> bool {
        self.ranks[to] <= self.ranks[from]
    }
}

fn positions(vertices: &[usize], count: usize) -> Vec<usize> {
    let mut positions = vec![UNREACHED; count];
    vertices.iter().enumerate().for_each(|(position, &vertex)| positions[vertex] = position);
    positions
}

/// The header of the innermost loop around each vertex, found by collapsing loops from the inside out.
/// The side entrances of an irreducible loop are ignored.
fn loop_headers(
    predecessors: &Adjacency,
    count: usize,
    preorder: &[usize],
    postorder: &[usize],
) -> Vec<Option<usize>> {
    let (entered, left) = (positions(preorder, count), positions(postorder, count));
    let mut headers = vec![None; count];
    let mut collapsed: Vec<usize> = (0..count).collect();
    let mut pending = Vec::new();
    for &header in preorder.iter().rev() {
        let is_below = |&&vertex: &&usize| entered[header] <= entered[vertex] && left[vertex] <= left[header];
        pending.extend(predecessors.of(header).iter().filter(is_below));
        while let Some(mut vertex) = pending.pop() {
            while collapsed[vertex] != vertex {
                collapsed[vertex] = collapsed[collapsed[vertex]];
                vertex = collapsed[vertex];
            }
            if vertex != header {
                (collapsed[vertex], headers[vertex]) = (header, Some(header));
                pending.extend(predecessors.of(vertex).iter().filter(is_below));
            }
        }
    }
    headers
}

/// A set of ranks, taken least first.
pub(crate) struct Worklist {
    heap: BinaryHeap<Reverse<usize>>,
    is_queued: Vec<bool>,
}

impl Worklist {
    pub(crate) fn new(count: usize) -> Self {
        Self { heap: BinaryHeap::new(), is_queued: vec![false; count] }
    }

    pub(crate) fn push(&mut self, rank: usize) {
        if !std::mem::replace(&mut self.is_queued[rank], true) {
            self.heap.push(Reverse(rank));
        }
    }

    pub(crate) fn pop(&mut self) -> Option<usize> {
        let rank = self.heap.pop()?.0;
        self.is_queued[rank] = false;
        Some(rank)
    }
}
