//! What holds whenever an operation runs: the bounds of its loops, its guards, and the facts before it.

use terrace_dialects::affine;
use terrace_dialects::arith::CmpIPredicate;
use terrace_dialects::loops::Order;
use terrace_ir::{Ir, Op};

use super::linear::{Clause, Constraint};
use super::numbers::{Reader, width};
use crate::facts::has_run_before;
use crate::ranges::{Conditions, Relation, Term};

/// How many of the comparisons on the way to an operation are used, from the nearest.
const MOST_RELATIONS: usize = 24;

/// The guards of the operation. The bounds of its loops come with their induction variables.
pub(super) fn guards(reader: &mut Reader<'_>, conditions: &Conditions, op: Op) -> Vec<Clause> {
    let (ir, mut clauses) = (reader.ir, Vec::new());
    for inner in std::iter::once(op).chain(ir.ancestors(op)) {
        if let Some(guard) = ir.parent_op(inner).and_then(|parent| ir.cast::<affine::If>(parent)) {
            let constraints = members_of_set(reader, guard);
            if ir.parent_region(inner) == Some(guard.then_region(ir)) {
                clauses.extend(constraints.into_iter().flatten().map(Constraint::alone));
            } else {
                let failures = constraints.into_iter().map(|constraint| constraint?.negated());
                clauses.extend(
                    failures.collect::<Option<Vec<_>>>().map(|all| all.into_iter().flatten().collect()),
                );
            }
        }
    }
    let relations = ir.parent_block(op).map(|block| conditions.in_force(block)).unwrap_or_default();
    let usable = relations.into_iter().filter(|relation| is_usable(ir, conditions, relation, op));
    clauses.extend(usable.take(MOST_RELATIONS).filter_map(|relation| comparison(reader, relation)));
    clauses
}

/// Each constraint of the guard's set, if it can be read.
fn members_of_set(reader: &mut Reader<'_>, guard: affine::If) -> Vec<Option<Constraint>> {
    let (set, inputs) = (guard.condition(reader.ir), guard.dims_and_symbols(reader.ir));
    let read = |constraint: &terrace_ir::affine::Constraint| {
        let form = reader.exact_term(&Term::of(constraint.expr, inputs), Order::Signed)?;
        Some(Constraint { form, is_equality: constraint.is_equality })
    };
    set.constraints.iter().map(read).collect()
}

/// A fact about a value that is defined later in the block says nothing yet of what that is computed from.
fn is_usable(ir: &Ir, conditions: &Conditions, relation: &Relation, op: Op) -> bool {
    width(ir, relation.subject).is_some_and(|width| width > 1)
        && ir.defining_op(relation.subject).is_none_or(|definer| has_run_before(ir, conditions, definer, op))
}

fn comparison(reader: &mut Reader<'_>, relation: &Relation) -> Option<Clause> {
    use CmpIPredicate::{Eq, Ne, Sge, Sgt, Sle, Slt, Uge, Ugt, Ule, Ult};
    let order =
        if matches!(relation.predicate, Ult | Ule | Ugt | Uge) { Order::Unsigned } else { Order::Signed };
    let (lhs, rhs) = (reader.exact(relation.subject, order)?, reader.exact_term(&relation.other, order)?);
    let constraint = match relation.predicate {
        Eq => Constraint::equal(&lhs, &rhs),
        Ne => return Constraint::unequal(&lhs, &rhs),
        Slt | Ult => Constraint::ordered(&lhs, 1, &rhs),
        Sle | Ule => Constraint::ordered(&lhs, 0, &rhs),
        Sgt | Ugt => Constraint::ordered(&rhs, 1, &lhs),
        Sge | Uge => Constraint::ordered(&rhs, 0, &lhs),
    };
    constraint.map(Constraint::alone)
}
