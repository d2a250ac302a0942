//! Computing expressions as operations, in the type and the dialect of a loop.

use terrace_dialects::affine;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_ir::affine::AffineMap;
use terrace_ir::{Folded, Op, Rewriter, Traits, Type, Value};

use super::counted::Counted;
use super::expr::{Atom, Expr, Operator};
use super::maps::to_map;

pub(super) type Emit = fn(&mut Rewriter<'_>, Value, Value) -> Value;

/// Computes integers of one type at the rewriter's point, folding as it goes.
pub(super) struct Arithmetic<'a, 'r> {
    pub rw: &'a mut Rewriter<'r>,
    ty: Type,
    order: Order,
    is_affine: bool,
    made: Vec<Op>,
}

impl<'a, 'r> Arithmetic<'a, 'r> {
    /// Runs `compute` in the type, the order and the dialect of a loop, then erases whatever it made that is
    /// still unused and not among the values that it returns.
    pub fn of<const N: usize>(
        rw: &'a mut Rewriter<'r>,
        like: Counted,
        compute: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let (ty, order, is_affine) = (like.ty(rw), like.order(rw), like.is_affine(rw));
        let mut this = Self { rw, ty, order, is_affine, made: Vec::new() };
        let results = compute(&mut this);
        for op in this.made.into_iter().rev() {
            if this.rw.is_dead(op) && !results.contains(&this.rw.result(op, 0)) {
                this.rw.erase(op);
            }
        }
        results
    }

    /// Takes charge of a value that has just been made, and gives its simplest form.
    fn folded(&mut self, value: Value) -> Value {
        let op = self.rw.defining_op(value).expect("an operation has made it");
        self.made.push(op);
        match self.rw.fold(op).as_deref() {
            Some(&[Folded::Value(same)]) => same,
            Some(&[Folded::Constant(number)]) if !self.rw.has(op, Traits::CONSTANT) => {
                let constant = arith::Constant::emit(self.rw, number);
                self.folded(constant)
            }
            _ => value,
        }
    }

    pub fn constant(&mut self, number: i128) -> Value {
        let value = arith::int(self.rw, number as i64, self.ty);
        self.folded(value)
    }

    pub fn apply(&mut self, emit: Emit, lhs: Value, rhs: Value) -> Value {
        let value = emit(self.rw, lhs, rhs);
        self.folded(value)
    }

    pub fn add(&mut self, lhs: Value, rhs: Value) -> Value {
        self.apply(arith::AddI::emit, lhs, rhs)
    }

    pub fn subtract(&mut self, lhs: Value, rhs: Value) -> Value {
        self.apply(arith::SubI::emit, lhs, rhs)
    }

    pub fn multiply(&mut self, lhs: Value, rhs: Value) -> Value {
        self.apply(arith::MulI::emit, lhs, rhs)
    }

    pub fn compare(&mut self, predicate: CmpIPredicate, lhs: Value, rhs: Value) -> Value {
        let value = arith::CmpI::emit(self.rw, predicate, lhs, rhs);
        self.folded(value)
    }

    /// Whether `lhs < rhs` in the loop's order.
    pub fn is_less(&mut self, lhs: Value, rhs: Value) -> Value {
        let is_signed = self.order == Order::Signed;
        self.compare(if is_signed { CmpIPredicate::Slt } else { CmpIPredicate::Ult }, lhs, rhs)
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        let value = arith::Select::emit(self.rw, condition, then, otherwise);
        self.folded(value)
    }

    pub fn value(&mut self, expr: &Expr) -> Value {
        if let Some(value) = expr.as_value() {
            return value;
        } else if let Some(number) = expr.as_constant() {
            return self.constant(number);
        } else if self.is_affine {
            let (map, operands) = to_map(self.rw, std::slice::from_ref(expr));
            let value = affine::Apply::emit(self.rw, map, &operands);
            return self.folded(value);
        }
        let mut terms: Vec<_> = expr.terms.iter().collect();
        terms.sort_by_key(|&(_, &coefficient)| coefficient < 0);
        let mut sum = self.constant(0);
        for (atom, &coefficient) in terms {
            let (atom, factor) = (self.atom(atom), self.constant(coefficient.wrapping_abs()));
            let term = self.multiply(atom, factor);
            sum = if coefficient < 0 { self.subtract(sum, term) } else { self.add(sum, term) };
        }
        let offset = self.constant(expr.offset);
        self.add(sum, offset)
    }

    fn atom(&mut self, atom: &Atom) -> Value {
        let (operator, lhs, rhs) = match atom {
            &Atom::Value(value) => return value,
            Atom::Binary(operator, lhs, rhs) => (*operator, self.value(lhs), self.value(rhs)),
        };
        match operator {
            Operator::Product => self.multiply(lhs, rhs),
            Operator::Ceiling => self.apply(arith::CeilDivSI::emit, lhs, rhs),
            Operator::Floor => self.apply(arith::FloorDivSI::emit, lhs, rhs),
            Operator::Modulo => {
                let quotient = self.apply(arith::FloorDivSI::emit, lhs, rhs);
                let multiple = self.multiply(quotient, rhs);
                self.subtract(lhs, multiple)
            }
        }
    }

    pub fn least(&mut self, exprs: &[Expr]) -> Value {
        self.extreme(exprs, affine::Min::emit, arith::MinSI::emit)
    }

    pub fn greatest(&mut self, exprs: &[Expr]) -> Value {
        self.extreme(exprs, affine::Max::emit, arith::MaxSI::emit)
    }

    fn extreme(
        &mut self,
        exprs: &[Expr],
        of_map: fn(&mut Rewriter<'_>, AffineMap, &[Value]) -> Value,
        of_two: Emit,
    ) -> Value {
        if self.is_affine && exprs.len() > 1 {
            let (map, operands) = to_map(self.rw, exprs);
            let value = of_map(self.rw, map, &operands);
            return self.folded(value);
        }
        let values: Vec<Value> = exprs.iter().map(|expr| self.value(expr)).collect();
        values.into_iter().reduce(|lhs, rhs| self.apply(of_two, lhs, rhs)).expect("a bound has a result")
    }
}
