//! Which operations are written inside the expression that uses them.
//!
//! Folding moves an operation down to the statement that its result ends up in. Variables are assigned only
//! on leaving a block, so within one that is always safe for arithmetic, and safe for a load unless
//! something may write memory in between.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dialects::{arith, quad, scf};
use terrace_ir::{Block, Ir, Op, SideTable, Traits, Use};

use crate::prepare::arrays::Subscripts;

/// How many operations one statement takes in, apart from those that compute addresses from subscripts.
const MAX_FOLDED: usize = 12;

/// The statement that an operation is evaluated in.
#[derive(Clone, Copy)]
struct Home {
    statement: Op,
    /// How many operations of the block that may write memory come after its operands are evaluated.
    later_writes: usize,
    /// Whether it is evaluated again and again, as the bound of a loop is.
    is_repeated: bool,
}

pub(super) fn plan(ir: &Ir, block: Block, is_folded: &mut SideTable<Op, bool>) {
    let (mut homes, mut sizes) = (FxHashMap::<Op, Home>::default(), FxHashMap::<Op, usize>::default());
    let (mut subscripting, mut later_writes) = (FxHashSet::default(), 0);
    for op in std::iter::successors(ir.last_op(block), |&op| ir.previous_op(op)) {
        let reads = ir.is::<quad::Load>(op) || ir.is::<quad::Get>(op);
        let computes = ir.regions(op).is_empty() && ir.is_free_of_effects(op);
        later_writes += usize::from(!reads && !computes);
        if let Some(subscripts) = ir.cast(op).and_then(|offset| Subscripts::of(ir, offset)) {
            subscripting.extend(subscripts.arithmetic.into_iter().chain([op]));
        }
        let is_free = subscripting.contains(&op);
        let users_home = only_use(ir, op)
            .filter(|it| (reads || computes) && (is_free || takes_expressions(ir, it.op)))
            .and_then(|it| {
                let home = *homes.get(&it.op)?;
                Some(Home {
                    is_repeated: home.is_repeated || ir.is::<scf::For>(it.op) && (1..3).contains(&it.index),
                    ..home
                })
            });
        let home = users_home.filter(|home| {
            let size = sizes.entry(home.statement).or_default();
            let fits = is_free
                || *size < MAX_FOLDED && (computes || home.later_writes == later_writes && !home.is_repeated);
            *size += usize::from(fits && !is_free);
            fits
        });
        is_folded[op] = home.is_some();
        homes.insert(op, home.unwrap_or(Home { statement: op, later_writes, is_repeated: false }));
    }
}

/// The one use of the one scalar that the operation computes.
fn only_use(ir: &Ir, op: Op) -> Option<Use> {
    let result =
        ir.results(op).get(0).filter(|_| ir.results(op).len() == 1 && !ir.has(op, Traits::CONSTANT))?;
    ir.uses(result)
        .next()
        .filter(|_| ir.has_one_use(result) && ir.ty(result).as_vector().is_none() && !is_over_lanes(ir, op))
}

fn is_over_lanes(ir: &Ir, op: Op) -> bool {
    let mut values = ir.operands(op).iter().copied().chain(ir.results(op));
    values.any(|value| ir.ty(value).as_vector().is_some())
}

/// Whether the operation is written with each operand once, before it has any effect.
fn takes_expressions(ir: &Ir, op: Op) -> bool {
    let is_plain =
        !ir.regions(op).is_empty() || ir.results(op).len() <= 1 || ir.name(op).starts_with("func.");
    let repeats_operands =
        ir.is::<quad::Atomic>(op) || ir.is::<quad::Check>(op) || ir.is::<arith::ScalingTruncF>(op);
    is_plain && !repeats_operands && !is_over_lanes(ir, op)
}
