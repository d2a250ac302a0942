//! Indices as functions of a loop's counters and of what is known before it.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use terrace_analysis::alias::Transfer;
use terrace_analysis::loops::ExitTest;
use terrace_analysis::ranges::{InductionVariable, Term};
use terrace_dialects::affine::AnyAccess;
use terrace_dialects::loops::Order;
use terrace_dialects::{affine, arith, memref, quad};
use terrace_ir::affine::AffineOp;
use terrace_ir::{Ir, Op, OpKind, Value};

use super::linear::as_extent;

/// How many definitions deep an index is followed.
const MOST_DEPTH: usize = 24;

/// How many casts and views deep a value is followed to see that it is not poison.
const MOST_CASTS: usize = 6;

/// A loop, with those inside it.
pub(super) trait Nest {
    /// Whether the value is defined inside.
    fn defines(&self, ir: &Ir, value: Value) -> bool;

    /// Whether entering the loop is undefined if the value is poison.
    fn observes(&self, _ir: &Ir, _value: Value) -> bool {
        false
    }

    /// The test that keeps the value below a bound, if it counts up in a loop of branches.
    fn test_of(&self, _ir: &Ir, _value: Value) -> Option<ExitTest> {
        None
    }
}

impl Nest for Op {
    fn defines(&self, ir: &Ir, value: Value) -> bool {
        ir.is_defined_inside(value, *self)
    }

    fn observes(&self, ir: &Ir, value: Value) -> bool {
        let first = ir.region_arguments(ir.regions(*self)[0]).first();
        let variable = first.and_then(|&first| InductionVariable::of(ir, first));
        let is_it = |term: &Term| matches!(term, Term::Value(bound) if *bound == value);
        variable.is_some_and(|variable| variable.lower.iter().chain(&variable.upper).any(is_it))
    }
}

/// How an index is computed from what is known before the loop.
pub(super) enum Formula {
    Constant(i64),
    Invariant(Value),
    Extent(Value, usize),
    Binary(Step, Rc<Formula>, Rc<Formula>),
    /// An element of an array that the loop does not write, after the `casts` that make it an index.
    Element {
        load: Transfer,
        subscripts: Vec<Rc<Formula>>,
        casts: Vec<Op>,
    },
    /// From `lower` up to but without `upper`.
    Counter {
        lower: Rc<Formula>,
        upper: Rc<Formula>,
        step: i64,
    },
}

impl Formula {
    /// The formulas that it is made of, the bounds of a counter among them.
    pub fn parts(&self) -> Vec<&Rc<Self>> {
        match self {
            Self::Constant(_) | Self::Invariant(_) | Self::Extent(..) => Vec::new(),
            Self::Binary(_, lhs, rhs) | Self::Counter { lower: lhs, upper: rhs, .. } => vec![lhs, rhs],
            Self::Element { subscripts, .. } => subscripts.iter().collect(),
        }
    }
}

/// That an index is always in range.
pub(super) struct Claim {
    pub index: Rc<Formula>,
    pub bound: Rc<Formula>,
    /// What the conditions around the check show not to be negative.
    pub facts: Vec<Rc<Formula>>,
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
    nest: &'a dyn Nest,
    follows_loads: bool,
    found: FxHashMap<Value, Option<Rc<Formula>>>,
}

impl<'a> Formulas<'a> {
    pub fn new(ir: &'a Ir, nest: &'a dyn Nest) -> Self {
        Self { ir, nest, follows_loads: false, found: FxHashMap::default() }
    }

    /// The same with [`Formula::Element`]s. The caller must see to it that the loop does not write them.
    pub fn with_loads(ir: &'a Ir, nest: &'a dyn Nest) -> Self {
        Self { follows_loads: true, ..Self::new(ir, nest) }
    }

    /// What the check claims, whatever the conditions around it.
    pub fn of_check(&mut self, check: quad::Check) -> Option<Claim> {
        let [index, bound] = [check.index(self.ir), check.bound(self.ir)].map(Term::Value);
        Some(Claim { index: self.of(&index)?, bound: self.of(&bound)?, facts: Vec::new() })
    }

    pub fn of(&mut self, term: &Term) -> Option<Rc<Formula>> {
        self.of_term(term, MOST_DEPTH)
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
        !self.nest.defines(self.ir, value)
            && (is_sound(self.ir, value, MOST_CASTS) || self.nest.observes(self.ir, value))
    }

    fn of_test(&mut self, test: ExitTest, depth: usize) -> Option<Rc<Formula>> {
        let plus = |formula, number| binary(Step::Add, formula, Rc::new(Formula::Constant(number)));
        let lower = self.of_value(test.initial, depth)?;
        // The guard tests that addends are small, and so that the counter cannot wrap past this bound.
        let mut upper = plus(self.of_value(test.bound, depth)?, 0)?;
        if !test.offset.is_zero() {
            // The first trip comes before any test.
            upper = binary(Step::Greatest, upper, plus(lower.clone(), 1)?)?;
        }
        Some(Rc::new(Formula::Counter { lower, upper, step: test.step.signed() as i64 }))
    }

    fn take_apart(&mut self, value: Value, depth: usize) -> Option<Rc<Formula>> {
        let ir = self.ir;
        if let Some(number) = ir.constant_i64(value) {
            return Some(Rc::new(Formula::Constant(number)));
        } else if let Some((array, dimension)) = as_extent(ir, value) {
            return self.is_usable(array).then(|| Rc::new(Formula::Extent(array, dimension)));
        } else if self.is_usable(value) {
            return Some(Rc::new(Formula::Invariant(value)));
        } else if let Some(test) = self.nest.test_of(ir, value) {
            return self.of_test(test, depth);
        } else if let Some(variable) = InductionVariable::of(ir, value).filter(|it| it.order == Order::Signed)
        {
            let lower = self.of_terms(Step::Greatest, &variable.lower, depth)?;
            let upper = self.of_terms(Step::Least, &variable.upper, depth)?;
            let step = variable.step.map_or(1, |step| step.signed() as i64);
            return Some(Rc::new(Formula::Counter { lower, upper, step }));
        }
        let op = ir.defining_op(value)?;
        if let Some(apply) = ir.cast::<affine::Apply>(op) {
            return self.of_terms(Step::Least, &Term::results(apply.applied(ir)), depth);
        } else if let Some(least) = ir.cast::<affine::Min>(op) {
            return self.of_terms(Step::Least, &Term::results(least.applied(ir)), depth);
        } else if let Some(most) = ir.cast::<affine::Max>(op) {
            return self.of_terms(Step::Greatest, &Term::results(most.applied(ir)), depth);
        }
        let step = match ir.name(op) {
            arith::AddI::NAME => Step::Add,
            arith::SubI::NAME => Step::Subtract,
            arith::MulI::NAME => Step::Multiply,
            arith::MinSI::NAME => Step::Least,
            arith::MaxSI::NAME => Step::Greatest,
            arith::FloorDivSI::NAME => Step::FloorDivide,
            arith::CeilDivSI::NAME => Step::CeilDivide,
            _ => return self.of_element(op, depth),
        };
        binary(step, self.of_value(ir.operands(op)[0], depth)?, self.of_value(ir.operands(op)[1], depth)?)
    }

    fn of_element(&mut self, mut op: Op, depth: usize) -> Option<Rc<Formula>> {
        let (ir, mut casts) = (self.ir, Vec::new());
        while casts.len() < MOST_CASTS && is_widening(ir, op) {
            casts.insert(0, op);
            op = ir.defining_op(ir.operands(op)[0])?;
        }
        let is_scalar = ir.is::<memref::Load>(op) || ir.is::<affine::Load>(op);
        let load = Transfer::of(ir, op).filter(|_| self.follows_loads && is_scalar)?;
        if !self.is_usable(load.reference) || !self.nest.defines(ir, load.value) {
            return None;
        }
        let terms = match AnyAccess::of(ir, op) {
            Some(access) => Term::results(access.subscripts(ir)),
            None => load.indices(ir).iter().copied().map(Term::Value).collect(),
        };
        let subscripts = terms.iter().map(|term| self.of_term(term, depth)).collect::<Option<_>>()?;
        Some(Rc::new(Formula::Element { load, subscripts, casts }))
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

pub(super) fn binary(step: Step, lhs: Rc<Formula>, rhs: Rc<Formula>) -> Option<Rc<Formula>> {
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
        name if is_widening(ir, op) || [memref::Cast::NAME, memref::SubView::NAME].contains(&name) => {
            depth > 0 && ir.operands(op).iter().all(|&operand| is_sound(ir, operand, depth - 1))
        }
        _ => false,
    }
}

fn is_widening(ir: &Ir, op: Op) -> bool {
    [arith::IndexCast::NAME, arith::IndexCastUI::NAME, arith::ExtSI::NAME, arith::ExtUI::NAME]
        .contains(&ir.name(op))
}
