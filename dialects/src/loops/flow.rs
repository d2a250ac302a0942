//! How control moves through counted loops and two-way conditionals.

use std::ops::Range;

use terrace_ir::{Edge, Edges, Ir, Op};

/// The edges from `from` in a loop whose body takes one induction variable and the carried values.
/// Those start as its operands at `initial`, and it makes this many `trips` if that is known.
pub(crate) fn counted_edges(ir: &Ir, op: Op, from: Op, initial: Range<usize>, trips: Option<u128>) -> Edges {
    let (values, may_run, may_end) = if from == op {
        (initial, trips != Some(0), trips.is_none_or(|trips| trips == 0))
    } else {
        (0..ir.operands(from).len(), trips != Some(1), true)
    };
    let run = may_run.then(|| Edge::enter(ir.regions(op)[0], 1, values.clone()));
    run.into_iter().chain(may_end.then(|| Edge::leave(op, values))).collect()
}

/// The edges from `from` in an operation with a `then` and an `else` region, whose condition may be known.
pub(crate) fn conditional_edges(ir: &Ir, op: Op, from: Op, condition: Option<bool>) -> Edges {
    if from != op {
        return Edges::from_iter([Edge::leave(op, 0..ir.operands(from).len())]);
    }
    let possible = ir.regions(op).iter().zip([true, false]).filter(|&(_, truth)| condition != Some(!truth));
    let edge =
        |region| ir.entry_block(region).map_or(Edge::leave(op, 0..0), |_| Edge::enter(region, 0, 0..0));
    possible.map(|(&region, _)| edge(region)).collect()
}
