//! What the conditionals around a check say of indices.

use std::rc::Rc;

use terrace_analysis::ranges::Term;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::{affine, scf};
use terrace_ir::{Ir, Op, Value};

use super::formula::{Formula, Formulas, Step, binary};

/// How many `andi`s or `ori`s deep a condition is taken apart.
const MOST_DEPTH: usize = 4;

/// Whether the operation is a conditional on data, which is taken not to be what keeps an index in range.
pub(super) fn tests_data(ir: &Ir, op: Op) -> bool {
    let test = ir.cast::<scf::If>(op).and_then(|it| ir.defining_op(it.condition(ir)));
    test.is_some_and(|test| {
        ir.is::<arith::CmpF>(test)
            || ir.cast::<arith::CmpI>(test).is_some_and(|it| !ir.ty(it.lhs(ir)).is_index())
    })
}

/// Formulas that are not negative where `inner`, which is directly in a conditional, runs.
pub(super) fn facts_at(ir: &Ir, formulas: &mut Formulas<'_>, inner: Op) -> Vec<Rc<Formula>> {
    let mut facts = Facts { ir, formulas, found: Vec::new() };
    let Some(outer) = ir.parent_op(inner) else { return facts.found };
    let is_then = ir.parent_region(inner) == Some(ir.regions(outer)[0]);
    if let Some(choice) = ir.cast::<scf::If>(outer) {
        facts.assume(choice.condition(ir), is_then, MOST_DEPTH);
    } else if let Some(choice) = ir.cast::<affine::If>(outer) {
        let (constraints, zero) =
            (&choice.condition(ir).constraints, Term::Constant(terrace_ir::Int::index(0)));
        for constraint in constraints {
            let term = Term::of(constraint.expr, choice.dims_and_symbols(ir));
            match (is_then, constraint.is_equality) {
                (true, true) => facts.equal(&zero, &term),
                (true, false) => facts.ordered(&zero, &term, 0),
                (false, false) if constraints.len() == 1 => facts.ordered(&term, &zero, 1),
                (false, _) => {}
            }
        }
    }
    facts.found
}

struct Facts<'a, 'f> {
    ir: &'a Ir,
    formulas: &'a mut Formulas<'f>,
    found: Vec<Rc<Formula>>,
}

impl Facts<'_, '_> {
    fn assume(&mut self, condition: Value, truth: bool, depth: usize) {
        use CmpIPredicate::{Eq, Ne, Sge, Sgt, Sle, Slt};
        let ir = self.ir;
        let Some(op) = ir.defining_op(condition).filter(|_| depth > 0) else { return };
        if if truth { ir.is::<arith::AndI>(op) } else { ir.is::<arith::OrI>(op) } {
            ir.operands(op).iter().for_each(|&part| self.assume(part, truth, depth - 1));
        } else if let Some(test) = ir.cast::<arith::CmpI>(op).filter(|test| ir.ty(test.lhs(ir)).is_index()) {
            let [lhs, rhs] = [test.lhs(ir), test.rhs(ir)].map(Term::Value);
            match (test.predicate(ir), truth) {
                (Slt, true) | (Sge, false) => self.ordered(&lhs, &rhs, 1),
                (Sle, true) | (Sgt, false) => self.ordered(&lhs, &rhs, 0),
                (Sgt, true) | (Sle, false) => self.ordered(&rhs, &lhs, 1),
                (Sge, true) | (Slt, false) => self.ordered(&rhs, &lhs, 0),
                (Eq, true) | (Ne, false) => self.equal(&lhs, &rhs),
                _ => {}
            }
        }
    }

    fn equal(&mut self, one: &Term, other: &Term) {
        self.ordered(one, other, 0);
        self.ordered(other, one, 0);
    }

    /// Notes that `high` is at least `gap` above `low`.
    fn ordered(&mut self, low: &Term, high: &Term, gap: i64) {
        let sides = self.formulas.of(high).zip(self.formulas.of(low));
        let distance = sides.and_then(|(high, low)| binary(Step::Subtract, high, low));
        self.found
            .extend(distance.and_then(|it| binary(Step::Subtract, it, Rc::new(Formula::Constant(gap)))));
    }
}
