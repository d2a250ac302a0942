//! Conditionals that compare a loop's variable, read as constraints.

use terrace_analysis::cycles::may_loop_for_ever;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::{affine, scf, vector};
use terrace_ir::{Ir, Op, Region, Rewriter, Value};

use super::counted::Counted;
use super::discard::{definers, discard_ops};
use super::expr::Expr;
use super::hoist::{hoist, is_invariant, is_safe_early};
use super::maps::{constraints, is_at_top, is_dimension, set_constraints};
use super::trip::replace;

/// One part of a condition.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    /// This is zero, or it is not negative. `None` if the clause is not arithmetic.
    pub constraint: Option<(Expr, bool)>,
    /// What the program computes to test it, which must not wrap for the constraint to be what it means.
    pub computed: Vec<Expr>,
    /// Its `i1`, in an `scf.if`.
    truth: Option<Value>,
}

/// A conditional, as the clauses that must all hold for one of its branches to run.
pub(super) struct Guard {
    pub op: Op,
    /// Whether that is its first branch. If not, there is one clause.
    pub side: bool,
    pub clauses: Vec<Clause>,
}

pub(super) fn is_conditional(ir: &Ir, op: Op) -> bool {
    ir.is::<scf::If>(op) || ir.is::<affine::If>(op)
}

fn region(ir: &Ir, conditional: Op, side: bool) -> Region {
    ir.regions(conditional)[usize::from(!side)]
}

/// Replaces a conditional by one of its branches.
pub(super) fn resolve(rw: &mut Rewriter<'_>, conditional: Op, side: bool) {
    let region = region(rw, conditional, side);
    rw.before(conditional);
    let results = if rw.entry_block(region).is_some() { rw.inline_region(region, &[]) } else { Vec::new() };
    replace(rw, conditional, &results);
}

impl Guard {
    /// The condition under which the given branch runs.
    pub fn of(ir: &Ir, op: Op, side: bool) -> Option<Self> {
        let clauses = if let Some(conditional) = ir.cast::<affine::If>(op) {
            let mut all = constraints(ir, conditional);
            let computed: Vec<Expr> = all.iter().map(|(expr, _)| expr.clone()).collect();
            if !side {
                let [(expr, false)] = all.as_slice() else { return None };
                all = vec![(-expr.clone() - 1, false)];
            }
            let clause = |(constraint, computed)| Clause {
                constraint: Some(constraint),
                computed: vec![computed],
                truth: None,
            };
            all.into_iter().zip(computed).map(clause).collect()
        } else {
            let (mut pending, mut clauses) = (vec![ir.cast::<scf::If>(op)?.condition(ir)], Vec::new());
            while let Some(truth) = pending.pop() {
                match ir
                    .defined_by::<arith::AndI>(truth)
                    .filter(|_| side && clauses.len() + pending.len() < 16)
                {
                    Some(both) => pending.extend([both.rhs(ir), both.lhs(ir)]),
                    None => clauses.push(comparison(ir, truth, side)),
                }
            }
            clauses
        };
        Some(Self { op, side, clauses })
    }

    /// The conditional without whose one branch a trip of the loop does nothing.
    pub fn of_loop(ir: &Ir, counted: Counted) -> Option<Self> {
        let mut acting =
            counted.statements(ir).into_iter().filter(|&op| !is_idle(ir, op) || is_conditional(ir, op));
        let op = acting.next().filter(|&op| is_conditional(ir, op) && acting.next().is_none())?;
        let does_nothing = |side| {
            let block = ir.entry_block(region(ir, op, side));
            let given =
                block.map_or(&[][..], |block| ir.operands(ir.last_op(block).expect("a branch has an end")));
            let through = |value| {
                ir.results(op).iter().position(|result| result == value).map_or(value, |at| given[at])
            };
            block.into_iter().flat_map(|block| ir.ops(block)).all(|op| is_idle(ir, op))
                && counted.yielded(ir).into_iter().map(through).eq(counted.carried(ir))
        };
        [true, false].into_iter().find(|&side| does_nothing(!side)).and_then(|side| Self::of(ir, op, side))
    }

    /// The clauses, by position, that are linear in the loop's variable and otherwise fit for its bounds.
    pub fn on_variable(&self, ir: &Ir, counted: Counted, is_equality: bool) -> Vec<(usize, Expr)> {
        let (variable, ty) = (counted.variable(ir), counted.ty(ir));
        let is_usable = |value: Value| {
            let is_affine = ir.is::<affine::If>(self.op) || is_at_top(ir, value) || is_variable(ir, value);
            ir.ty(value) == ty
                && (is_affine || !counted.is_affine(ir))
                && self.is_safe_before(ir, value, counted)
        };
        let usable = |(at, clause): (usize, &Clause)| {
            let (expr, _) = clause.constraint.clone().filter(|&(_, kind)| kind == is_equality)?;
            let (coefficient, rest) = expr.split(variable)?;
            (coefficient != 0 && !rest.may_trap() && rest.values().into_iter().all(is_usable))
                .then_some((at, expr))
        };
        self.clauses.iter().enumerate().filter_map(usable).collect()
    }

    /// Whether the value is invariant, and either harmless to test early or tested on every trip.
    fn is_safe_before(&self, ir: &Ir, value: Value, counted: Counted) -> bool {
        is_safe_early(ir, &[value], counted.op())
            || is_invariant(ir, &[value], counted.op()) && is_tested_first(ir, self.op, counted)
    }

    /// Takes the clauses at these positions for true.
    pub fn assume(&self, rw: &mut Rewriter<'_>, true_ones: &[usize]) {
        let others = self.clauses.iter().enumerate().filter(|(at, _)| !true_ones.contains(at));
        let others: Vec<&Clause> = others.map(|(_, clause)| clause).collect();
        if others.is_empty() {
            return resolve(rw, self.op, self.side);
        }
        let unused = definers(rw, self.op);
        if let Some(conditional) = rw.cast::<affine::If>(self.op) {
            set_constraints(
                rw,
                conditional,
                &Vec::from_iter(others.iter().filter_map(|it| it.constraint.clone())),
            );
        } else {
            rw.before(self.op);
            let truths = others.iter().filter_map(|clause| clause.truth);
            let condition = truths.reduce(|lhs, rhs| arith::AndI::emit(rw, lhs, rhs));
            rw.set_operand(self.op, 0, condition.expect("some clause is left"));
        }
        discard_ops(rw, unused);
    }

    /// Computes before the loop what the clauses at these positions need besides its variable.
    pub fn hoist(&self, rw: &mut Rewriter<'_>, counted: Counted, positions: &[usize]) {
        let computed = positions.iter().flat_map(|&at| &self.clauses[at].computed);
        let mut values: Vec<Value> = computed.flat_map(Expr::values).collect();
        values.retain(|&value| value != counted.variable(rw));
        if !is_safe_early(rw, &values, counted.op()) {
            super::hoist::only_if_it_runs(rw, counted, counted);
        }
        hoist(rw, &values, counted.op());
    }
}

fn is_variable(ir: &Ir, value: Value) -> bool {
    ir.defining_op(value).is_none() && is_dimension(ir, value)
}

/// Whether every trip gets to the conditional, since nothing before it can end the program or go on for ever.
pub(super) fn is_tested_first(ir: &Ir, conditional: Op, counted: Counted) -> bool {
    let mut earlier = counted.statements(ir).into_iter().take_while(|&op| op != conditional);
    let goes_on =
        |op| (ir.own_effects(op).is_some() || ir.is::<vector::Print>(op)) && !may_loop_for_ever(ir, op);
    ir.parent_op(conditional) == Some(counted.op())
        && earlier.all(|op| ir.descendants(op).chain([op]).all(goes_on))
}

/// Whether the operation at most reads memory.
fn is_idle(ir: &Ir, op: Op) -> bool {
    ir.regions(op).is_empty() && ir.all_effects(op, |effect| effect.kind == terrace_ir::EffectKind::Read)
}

/// The clause that `truth` is `wanted`.
fn comparison(ir: &Ir, truth: Value, wanted: bool) -> Clause {
    let mut clause = Clause { constraint: None, computed: Vec::new(), truth: Some(truth) };
    let is_narrow =
        |compare: &arith::CmpI| ir.ty(compare.lhs(ir)).bit_width().is_some_and(|width| width <= 64);
    if let Some(compare) = ir.defined_by::<arith::CmpI>(truth).filter(is_narrow) {
        let (lhs, rhs) = (Expr::of(ir, compare.lhs(ir)), Expr::of(ir, compare.rhs(ir)));
        let excess = lhs.clone() - &rhs;
        clause.constraint = match if wanted { compare.predicate(ir) } else { compare.predicate(ir).negated() }
        {
            CmpIPredicate::Eq => Some((excess, true)),
            CmpIPredicate::Sge => Some((excess, false)),
            CmpIPredicate::Sgt => Some((excess - 1, false)),
            CmpIPredicate::Sle => Some((-excess, false)),
            CmpIPredicate::Slt => Some((-excess - 1, false)),
            _ => None,
        };
        clause.computed = vec![lhs, rhs];
    }
    clause
}
