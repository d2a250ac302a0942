//! The test, made before a loop, that checks inside it will all pass.
//!
//! It is interval arithmetic done at run time. Each step also tests that its operands are too small for it to
//! wrap. Nothing in it can trap, and where a loop makes no trips its answer does not matter.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::ranges::{InductionVariable, Term};
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_dialects::{affine, memref};
use terrace_ir::affine::AffineOp;
use terrace_ir::{Builder, Ir, Op, OpKind, Value};

use super::insert::extent;
use super::linear::as_extent;

/// How many definitions deep an index is followed.
const MOST_DEPTH: usize = 24;

/// Numbers of so many bits can be added, and multiplied, in an `index`.
const ADDEND_BITS: u32 = 62;
const FACTOR_BITS: u32 = 32;

type Emit = fn(&mut Builder<'_>, Value, Value) -> Value;

/// How an index is computed from what is known before the loop.
pub(super) enum Formula {
    Constant(i64),
    Invariant(Value),
    Extent(Value, usize),
    Binary(Step, Rc<Formula>, Rc<Formula>),
    /// From `lower` up to but without `upper`.
    Counter {
        lower: Rc<Formula>,
        upper: Rc<Formula>,
        step: i64,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Add,
    Subtract,
    Multiply,
    Least,
    Greatest,
    /// These have a positive constant on the right.
    FloorDivide,
    CeilDivide,
    Modulo,
}

/// Finds formulas for the indices in one loop.
pub(super) struct Formulas<'a> {
    ir: &'a Ir,
    nest: Op,
    found: FxHashMap<Value, Option<Rc<Formula>>>,
}

impl<'a> Formulas<'a> {
    pub fn new(ir: &'a Ir, nest: Op) -> Self {
        Self { ir, nest, found: FxHashMap::default() }
    }

    pub fn of(&mut self, value: Value) -> Option<Rc<Formula>> {
        self.of_value(value, MOST_DEPTH)
    }

    fn of_value(&mut self, value: Value, depth: usize) -> Option<Rc<Formula>> {
        if let Some(found) = self.found.get(&value) {
            return found.clone();
        }
        let formula = self.take_apart(value, depth.checked_sub(1)?);
        self.found.insert(value, formula.clone());
        formula
    }

    /// Whether the guard may branch on the value, which the loop itself might never have looked at.
    fn is_usable(&self, value: Value) -> bool {
        let ir = self.ir;
        let is_bound = || {
            let first = ir.region_arguments(ir.regions(self.nest)[0]).first();
            let variable = first.and_then(|&first| InductionVariable::of(ir, first));
            let is_it = |term: &Term| matches!(term, Term::Value(bound) if *bound == value);
            variable.is_some_and(|variable| variable.lower.iter().chain(&variable.upper).any(is_it))
        };
        !ir.is_defined_inside(value, self.nest) && (is_sound(ir, value, 6) || is_bound())
    }

    fn take_apart(&mut self, value: Value, depth: usize) -> Option<Rc<Formula>> {
        let ir = self.ir;
        if let Some(number) = ir.constant_i64(value) {
            return Some(Rc::new(Formula::Constant(number)));
        } else if let Some((array, dimension)) = as_extent(ir, value) {
            return self.is_usable(array).then(|| Rc::new(Formula::Extent(array, dimension)));
        } else if self.is_usable(value) {
            return Some(Rc::new(Formula::Invariant(value)));
        } else if let Some(variable) = InductionVariable::of(ir, value).filter(|it| it.order == Order::Signed)
        {
            let lower = self.of_terms(Step::Greatest, &variable.lower, depth)?;
            let upper = self.of_terms(Step::Least, &variable.upper, depth)?;
            let step = variable.step.map_or(1, |step| step.signed() as i64);
            return Some(Rc::new(Formula::Counter { lower, upper, step }));
        }
        let op = ir.defining_op(value)?;
        let step = match ir.name(op) {
            affine::Apply::NAME => {
                return self.of_terms(
                    Step::Least,
                    &Term::results(ir.cast::<affine::Apply>(op)?.applied(ir)),
                    depth,
                );
            }
            affine::Min::NAME => {
                return self.of_terms(
                    Step::Least,
                    &Term::results(ir.cast::<affine::Min>(op)?.applied(ir)),
                    depth,
                );
            }
            affine::Max::NAME => {
                return self.of_terms(
                    Step::Greatest,
                    &Term::results(ir.cast::<affine::Max>(op)?.applied(ir)),
                    depth,
                );
            }
            arith::AddI::NAME => Step::Add,
            arith::SubI::NAME => Step::Subtract,
            arith::MulI::NAME => Step::Multiply,
            arith::MinSI::NAME => Step::Least,
            arith::MaxSI::NAME => Step::Greatest,
            arith::FloorDivSI::NAME => Step::FloorDivide,
            arith::CeilDivSI::NAME => Step::CeilDivide,
            _ => return None,
        };
        binary(step, self.of_value(ir.operands(op)[0], depth)?, self.of_value(ir.operands(op)[1], depth)?)
    }

    fn of_terms(&mut self, step: Step, terms: &[Term], depth: usize) -> Option<Rc<Formula>> {
        let terms = Some(terms).filter(|terms| terms.len() <= MOST_DEPTH)?;
        terms.iter().map(|term| self.of_term(term, depth)).reduce(|lhs, rhs| binary(step, lhs?, rhs?))?
    }

    fn of_term(&mut self, term: &Term, depth: usize) -> Option<Rc<Formula>> {
        match term {
            Term::Value(value) => self.of_value(*value, depth),
            Term::Constant(number) => Some(Rc::new(Formula::Constant(number.signed() as i64))),
            Term::Binary(op, sides) => {
                let step = match op {
                    AffineOp::Add => Step::Add,
                    AffineOp::Mul => Step::Multiply,
                    AffineOp::FloorDiv => Step::FloorDivide,
                    AffineOp::CeilDiv => Step::CeilDivide,
                    AffineOp::Mod => Step::Modulo,
                };
                let depth = depth.checked_sub(1)?;
                binary(step, self.of_term(&sides[0], depth)?, self.of_term(&sides[1], depth)?)
            }
        }
    }
}

fn binary(step: Step, lhs: Rc<Formula>, rhs: Rc<Formula>) -> Option<Rc<Formula>> {
    let divides = matches!(step, Step::FloorDivide | Step::CeilDivide | Step::Modulo);
    (!divides || matches!(*rhs, Formula::Constant(1..))).then(|| Rc::new(Formula::Binary(step, lhs, rhs)))
}

/// Whether the value is not poison, provided that the function's arguments are not.
fn is_sound(ir: &Ir, value: Value, depth: usize) -> bool {
    let Some(op) = ir.defining_op(value) else {
        let entry = ir.regions(ir.root()).first().and_then(|&body| ir.entry_block(body));
        return ir.defining_block(value) == entry || InductionVariable::of(ir, value).is_some();
    };
    match ir.name(op) {
        arith::Constant::NAME | memref::Alloc::NAME | memref::Alloca::NAME | memref::GetGlobal::NAME => true,
        arith::IndexCast::NAME
        | arith::IndexCastUI::NAME
        | arith::ExtSI::NAME
        | arith::ExtUI::NAME
        | memref::Cast::NAME
        | memref::SubView::NAME => {
            depth > 0 && ir.operands(op).iter().all(|&operand| is_sound(ir, operand, depth - 1))
        }
        _ => false,
    }
}

/// Builds a guard at the builder's point.
#[derive(Default)]
pub(super) struct Guard {
    /// The least and the greatest value of each formula met, by its address.
    spans: FxHashMap<*const Formula, (Value, Value)>,
    tested: FxHashSet<(Value, u32)>,
    tests: Vec<Value>,
}

impl Guard {
    /// A value that is true only if each index is always below its bound.
    pub fn build(builder: &mut Builder<'_>, checks: &[[Rc<Formula>; 2]]) -> Value {
        let mut guard = Self::default();
        let zero = arith::index(builder, 0);
        for [index, bound] in checks {
            let ((low, high), (bound, _)) = (guard.span(builder, index), guard.span(builder, bound));
            guard.tests.push(arith::CmpI::emit(builder, CmpIPredicate::Sge, low, zero));
            guard.tests.push(arith::CmpI::emit(builder, CmpIPredicate::Slt, high, bound));
        }
        let all = guard.tests.into_iter().reduce(|lhs, rhs| arith::AndI::emit(builder, lhs, rhs));
        all.expect("a guard stands for some check")
    }

    fn span(&mut self, builder: &mut Builder<'_>, formula: &Rc<Formula>) -> (Value, Value) {
        if let Some(&span) = self.spans.get(&Rc::as_ptr(formula)) {
            return span;
        }
        let both = |value| (value, value);
        let span = match &**formula {
            &Formula::Constant(number) => both(arith::index(builder, number)),
            &Formula::Invariant(value) => both(value),
            &Formula::Extent(array, dimension) => both(extent(builder, array, dimension)),
            Formula::Binary(step, lhs, rhs) => {
                let (lhs, rhs) = (self.span(builder, lhs), self.span(builder, rhs));
                self.combine(builder, *step, lhs, rhs)
            }
            Formula::Counter { lower, upper, step } => {
                let ((first, latest_start), (_, end)) =
                    (self.span(builder, lower), self.span(builder, upper));
                let one = arith::index(builder, 1);
                let mut last = arith::SubI::emit(builder, end, one);
                if *step > 1 && first == latest_start {
                    let (step, distance) =
                        (arith::index(builder, *step), arith::SubI::emit(builder, last, first));
                    let beyond = arith::RemUI::emit(builder, distance, step);
                    last = arith::SubI::emit(builder, last, beyond);
                }
                (first, last)
            }
        };
        self.spans.insert(Rc::as_ptr(formula), span);
        span
    }

    fn combine(
        &mut self,
        builder: &mut Builder<'_>,
        step: Step,
        lhs: (Value, Value),
        rhs: (Value, Value),
    ) -> (Value, Value) {
        if matches!(step, Step::Add | Step::Subtract | Step::Multiply) {
            let bits = if step == Step::Multiply { FACTOR_BITS } else { ADDEND_BITS };
            [lhs.0, lhs.1, rhs.0, rhs.1].into_iter().for_each(|end| self.require_fit(builder, end, bits));
        }
        let (emit, rhs): (Emit, _) = match step {
            Step::Add => (arith::AddI::emit, rhs),
            Step::Subtract => (arith::SubI::emit, (rhs.1, rhs.0)),
            Step::Least => (arith::MinSI::emit, rhs),
            Step::Greatest => (arith::MaxSI::emit, rhs),
            Step::FloorDivide => (arith::FloorDivSI::emit, rhs),
            Step::CeilDivide => (arith::CeilDivSI::emit, rhs),
            Step::Multiply => return product(builder, lhs, rhs),
            Step::Modulo => {
                let one = arith::index(builder, 1);
                return (arith::index(builder, 0), arith::SubI::emit(builder, rhs.1, one));
            }
        };
        let low = emit(builder, lhs.0, rhs.0);
        (low, if lhs.0 == lhs.1 && rhs.0 == rhs.1 { low } else { emit(builder, lhs.1, rhs.1) })
    }

    /// Tests that the value is a signed number of so many bits.
    fn require_fit(&mut self, builder: &mut Builder<'_>, value: Value, bits: u32) {
        let half = 1 << (bits - 1);
        let is_small = builder.constant_i64(value).is_some_and(|number| (-half..half).contains(&number));
        if !is_small && self.tested.insert((value, bits)) {
            let [half, whole] = [half, 2 * half].map(|number| arith::index(builder, number));
            let raised = arith::AddI::emit(builder, value, half);
            self.tests.push(arith::CmpI::emit(builder, CmpIPredicate::Ult, raised, whole));
        }
    }
}

fn product(builder: &mut Builder<'_>, lhs: (Value, Value), rhs: (Value, Value)) -> (Value, Value) {
    let ends = |(low, high)| if low == high { vec![low] } else { vec![low, high] };
    let pairs = ends(lhs).into_iter().flat_map(|x| ends(rhs).into_iter().map(move |y| (x, y)));
    let corners: Vec<Value> = pairs.map(|(x, y)| arith::MulI::emit(builder, x, y)).collect();
    let mut extreme =
        |pick: Emit| corners[1..].iter().fold(corners[0], |best, &next| pick(builder, best, next));
    (extreme(arith::MinSI::emit), extreme(arith::MaxSI::emit))
}
