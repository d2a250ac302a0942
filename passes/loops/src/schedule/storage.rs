//! How much room each temporary needs under the new loops, and where it is allocated.

use itertools::Itertools;

use super::{Loop, Node, Planner};
use crate::Result;
use crate::linear::{Linear, Var};
use crate::model::Nest;
use crate::solver::Range;

/// The subscripts that one dimension of a temporary must have room for at a time.
pub(crate) enum Extent {
    /// So many, from the first.
    Window(Linear, i64),
    /// All in these ranges.
    Whole(Vec<Range>),
}

pub(crate) struct Storage {
    pub array: usize,
    pub extents: Vec<Extent>,
    /// The counter of the parallel loop whose every trip has one of its own.
    pub private_to: Option<Var>,
}

fn uses(node: &Node, array: usize) -> bool {
    match node {
        Node::Loop(_, body) => body.iter().any(|inner| uses(inner, array)),
        Node::Kernel(kernel) => {
            kernel.all_statements().flat_map(|it| it.accesses()).any(|(_, _, it)| it.array == array)
        }
    }
}

/// The loops that hold every use of an array, outermost first.
fn loops_around(mut nodes: &[Node], array: usize) -> Vec<&Loop> {
    let mut loops = Vec::new();
    while let Ok(Node::Loop(outer, body)) = nodes.iter().filter(|node| uses(node, array)).exactly_one() {
        loops.push(outer);
        nodes = body;
    }
    loops
}

impl Planner<'_> {
    pub(crate) fn storage(&self, nest: &Nest, nodes: &[Node]) -> Result<Vec<Storage>> {
        let is_needed = |&array: &usize| {
            self.arrays[array].memref.is_none()
                && (nest.results.contains(&array) || nodes.iter().any(|it| uses(it, array)))
        };
        let each = (0..self.arrays.len()).filter(is_needed).map(|array| {
            let loops = loops_around(nodes, array);
            let Some(windows) = self.buffers.get(&array) else { return self.contracted(nest, array, &loops) };
            let extents = windows.iter().map(|(first, size)| Extent::Window(first.clone(), *size)).collect();
            Ok(Storage {
                array,
                extents,
                private_to: loops.iter().find(|it| it.is_parallel).map(|it| it.counter),
            })
        });
        each.collect()
    }

    /// While each element lives within one trip of a loop, the trips can take turns with the same room.
    fn contracted(&self, nest: &Nest, array: usize, loops: &[&Loop]) -> Result<Storage> {
        let users =
            nest.statements.iter().positions(|it| it.accesses().any(|(_, _, access)| access.array == array));
        let users = users.collect_vec();
        let (mut windows, mut private_to) = (vec![None; self.arrays[array].rank], None);
        for outer in loops {
            let rows = outer.rows.iter().filter(|(number, _)| users.contains(number));
            let Ok(row) = rows.map(|(_, row)| row).all_equal_value() else { break };
            let &[(Var::Iter(depth), 1)] = row.terms() else { break };
            let Some(window) = windows.get_mut(depth) else { break };
            *window = Some((Linear::from(outer.counter) - row.constant, outer.step));
            private_to = private_to.or(outer.is_parallel.then_some(outer.counter));
        }
        let largest_rank = nest.arrays.iter().filter(|it| it.memref.is_some()).map(|it| it.rank).max();
        if windows.iter().filter(|window| window.is_none()).count() > largest_rank.unwrap_or(0).max(1) {
            return Err("a scalar would have to become an array that is larger than any other".into());
        }
        let mut extents = Vec::new();
        for (depth, window) in windows.into_iter().enumerate() {
            let ranges = users
                .iter()
                .map(|&user| self.solver.range(&nest.statements[user].domain, &Var::Iter(depth).into()));
            extents.push(match window {
                Some((first, size)) => Extent::Window(first, size),
                None => {
                    Extent::Whole(ranges.flatten_ok().process_results(|ranges| ranges.dedup().collect())?)
                }
            });
        }
        Ok(Storage { array, extents, private_to })
    }
}
