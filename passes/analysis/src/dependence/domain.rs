//! What holds whenever an operation runs: the bounds of its loops, its guards, and the facts before it.

use terrace_dialects::arith::CmpIPredicate;
use terrace_dialects::loops::Order;
use terrace_dialects::{affine, scf};
use terrace_ir::affine::IntegerSet;
use terrace_ir::{Ir, Op, Value};

use super::body::Body;
use super::linear::{Clause, Constraint, Linear};
use super::numbers::{Reader, width};
use super::pairing::{induction_variables, outwards};
use crate::facts::has_run_before;
use crate::ranges::{Conditions, Relation, Term, implied_by};

/// How many of the comparisons on the way to an operation are used, from the nearest.
const MOST_RELATIONS: usize = 24;

/// The trips on which an operation runs.
pub(super) struct Domain {
    /// The induction variables around it, whose definitions hold the bounds of their loops.
    pub counters: Vec<Linear>,
    pub guards: Vec<Clause>,
}

impl Domain {
    pub fn of(ir: &Ir, body: &Body, op: Op) -> Self {
        let (loops, conditions) = (body.loops(ir), ir.analysis::<Conditions>());
        let around = loops.of_op(ir, op).into_iter().flat_map(|id| loops.outwards(id));
        let variables = around.flat_map(|id| induction_variables(ir, &loops[id]));
        body.read(ir, |reader| {
            let counters = variables.filter_map(|(variable, _)| reader.wrapped(variable)).collect();
            let mut guards = Vec::new();
            for inner in outwards(ir, op) {
                if let Some(guard) = ir.parent_op(inner).and_then(|parent| ir.cast::<affine::If>(parent)) {
                    guards.extend(outcome(
                        reader,
                        guard.into(),
                        ir.parent_region(inner) == Some(guard.then_region(ir)),
                    ));
                }
            }
            let relations = ir.parent_block(op).map(|block| conditions.in_force(block)).unwrap_or_default();
            let usable = relations.into_iter().filter(|relation| is_usable(ir, &conditions, relation, op));
            guards.extend(usable.take(MOST_RELATIONS).filter_map(|relation| comparison(reader, relation)));
            Self { counters, guards }
        })
    }
}

/// What follows if the condition of an `affine.if` or an `scf.if` is `truth`.
pub(super) fn outcome(reader: &mut Reader<'_>, conditional: Op, truth: bool) -> Vec<Clause> {
    let ir = reader.ir;
    if let Some(guard) = ir.cast::<affine::If>(conditional) {
        return membership(reader, guard.condition(ir), ir.operands(conditional), truth);
    }
    let condition = ir.cast::<scf::If>(conditional).map(|guard| guard.condition(ir));
    let relations = condition.into_iter().flat_map(|condition| implied_by(ir, condition, truth));
    relations.filter_map(|relation| comparison(reader, &relation)).collect()
}

/// What follows if the operands are a point of the set, or if they are not.
pub(super) fn membership(
    reader: &mut Reader<'_>,
    set: &IntegerSet,
    operands: &[Value],
    truth: bool,
) -> Vec<Clause> {
    let constraints = set.constraints.iter().map(|constraint| {
        let term = Term::of(constraint.expr, operands.split_at(set.dims as usize));
        Some(Constraint {
            form: reader.exact_term(&term, Order::Signed)?,
            is_equality: constraint.is_equality,
        })
    });
    if truth {
        return constraints.flatten().map(Constraint::alone).collect();
    }
    let failures: Option<Vec<Clause>> = constraints.map(|constraint| constraint?.negated()).collect();
    Vec::from_iter(failures.map(|all| all.into_iter().flatten().collect()))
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
