//! Finding the nests of a function, and making them ready to be read.

use itertools::Itertools;
use terrace_analysis::alias::Transfer;
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::{affine, memref};
use terrace_ir::{Ir, Op, Point, Rewriter};

use crate::emit::ORIGINAL;

/// The most nests that are considered together.
const LONGEST_RUN: usize = 6;

/// The outermost affine loops inside an operation, but for those kept as the slow side of a test.
pub(crate) fn inside(ir: &Ir, op: Op) -> Vec<Op> {
    let is_kept = |op: Op| [ORIGINAL, "raise.original"].iter().any(|name| ir.attribute(op, name).is_some());
    let (mut found, mut pending) = (Vec::new(), ir.children(op).collect_vec());
    pending.reverse();
    while let Some(op) = pending.pop() {
        match ir.cast::<affine::For>(op) {
            _ if ir.regions(op).is_empty() || is_kept(op) => {}
            Some(_) => found.push(op),
            None => pending.extend(ir.children(op).collect_vec().into_iter().rev()),
        }
    }
    found
}

/// Moves out of a nest the sizes and views that do not change in it, so that it can treat them as given.
pub(crate) fn hoist_givens(cx: &mut Rewriter<'_>, root: Op) {
    for op in cx.descendants(root).collect_vec() {
        let is_given = cx
            .results(op)
            .iter()
            .any(|result| cx.ty(result).is_index() || cx.ty(result).as_memref().is_some())
            && is_movable(cx, op)
            && !cx.operands(op).iter().any(|&operand| cx.is_defined_inside(operand, root));
        // Each trip's own array may as well be the same array, if it is only loaded from and stored to.
        let is_access = |user| Transfer::of(cx, user).is_some_and(|it| it.value != cx.result(op, 0));
        let is_scratch = cx.is::<memref::Alloca>(op)
            && cx.operands(op).is_empty()
            && cx.users(cx.result(op, 0)).all(is_access);
        if is_given || is_scratch {
            cx.move_op(op, Point::Before(root));
        }
    }
}

fn is_movable(ir: &Ir, op: Op) -> bool {
    ir.regions(op).is_empty() && ir.is_free_of_effects(op) && is_safe_to_speculate(ir, op)
}

/// The nests, in runs that have only movable operations between them and no results before their end.
pub(crate) fn runs(ir: &Ir, roots: &[Op]) -> Vec<Vec<Op>> {
    let follows = |&first: &Op, &second: &Op| {
        let mut later = std::iter::successors(ir.next_op(first), |&op| ir.next_op(op));
        ir.results(first).is_empty() && later.find(|&op| !is_movable(ir, op)) == Some(second)
    };
    roots.chunk_by(follows).flat_map(|run| run.chunks(LONGEST_RUN)).map(<[Op]>::to_vec).collect()
}

/// Moves what lies between the nests of a run to before them.
pub(crate) fn close_up(cx: &mut Rewriter<'_>, run: &[Op]) {
    for pair in run.windows(2) {
        while let Some(op) = cx.next_op(pair[0]).filter(|&op| op != pair[1]) {
            cx.move_op(op, Point::Before(run[0]));
        }
    }
}
