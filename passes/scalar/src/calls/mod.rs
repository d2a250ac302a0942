//! The passes that copy or remove calls.

pub(crate) mod graph;
mod inline;
mod specialize;
mod splice;
mod stack;
mod tail_recursion;

pub(crate) use inline::Inliner;
pub(crate) use specialize::Specialize;
pub(crate) use tail_recursion::TailRecursion;
use terrace_ir::{Greedy, Ir, Rewriter, Traits};

/// What a module may grow by, however small it is.
const FREE_GROWTH: usize = 20_000;

/// How many operations a pass may copy in a module of `size` operations.
fn growth_budget(size: usize, percent: usize) -> usize {
    (size.saturating_mul(percent) / 100).saturating_add(if percent == 0 { 0 } else { FREE_GROWTH })
}

/// The number of operations in a function, apart from constants, which cost nothing to copy.
fn body_size(body: &Ir) -> usize {
    body.descendants(body.root()).filter(|&op| !body.has(op, Traits::CONSTANT)).count()
}

fn canonicalize(body: &mut Rewriter<'_>) {
    let mut greedy = Greedy::default();
    greedy.canonicalize = true;
    greedy.run(body);
}
