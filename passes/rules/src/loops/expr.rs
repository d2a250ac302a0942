//! Bounds, subscripts and conditions as sums over SSA values, in exact arithmetic.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use terrace_dialects::affine::{self, AnyAccess, AppliedMap};
use terrace_dialects::arith;
use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineOp};
use terrace_ir::{Ir, Op, Value};

use super::counted::Counted;

/// How many definitions deep a value is followed, which bounds the size of its expression.
const DEEPEST: u32 = 6;

/// What a coefficient multiplies.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    Value(Value),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

/// The operations that a sum cannot express.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Operator {
    Product,
    Floor,
    Ceiling,
    Modulo,
}

/// A sum of multiples of atoms, and a constant. Equal sums are equal as data.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Expr {
    pub terms: BTreeMap<Atom, i128>,
    pub offset: i128,
}

impl From<i128> for Expr {
    fn from(offset: i128) -> Self {
        Self { terms: BTreeMap::new(), offset }
    }
}

impl From<Value> for Expr {
    fn from(value: Value) -> Self {
        Atom::Value(value).into()
    }
}

impl From<Atom> for Expr {
    fn from(atom: Atom) -> Self {
        Self { terms: BTreeMap::from([(atom, 1)]), offset: 0 }
    }
}

impl Expr {
    /// An integer of at most 64 bits, followed back through `affine.apply`, and through the sums and
    /// multiples of induction variables.
    pub fn of(ir: &Ir, value: Value) -> Self {
        Self::read(ir, value, DEEPEST, true)
    }

    /// The results of a map.
    pub fn results(ir: &Ir, applied: AppliedMap<'_>) -> Vec<Self> {
        let inputs = applied.dims_and_symbols();
        applied.map.results.iter().map(|&result| Self::of_affine(ir, result, inputs)).collect()
    }

    /// An affine expression with these dimensions and symbols.
    pub fn of_affine(ir: &Ir, expr: AffineExpr, inputs: (&[Value], &[Value])) -> Self {
        Self::read_affine(ir, expr, inputs, DEEPEST)
    }

    /// The subscripts of an affine access, or of a `memref.load` or `memref.store`.
    pub fn subscripts(ir: &Ir, op: Op) -> Option<Vec<Self>> {
        if let Some(access) = AnyAccess::of(ir, op) {
            return Some(Self::results(ir, access.subscripts(ir)));
        }
        let transfer = terrace_analysis::alias::Transfer::of(ir, op)?;
        ir.ty(transfer.reference).as_memref()?;
        Some(transfer.indices(ir).iter().map(|&index| Self::of(ir, index)).collect())
    }

    fn read(ir: &Ir, value: Value, depth: u32, follows_arith: bool) -> Self {
        if let Some(number) = ir.constant_int(value) {
            return number.signed().into();
        }
        let Some(op) = ir.defining_op(value).filter(|_| depth > 0) else { return value.into() };
        if let Some(apply) = ir.cast::<affine::Apply>(op) {
            let applied = apply.applied(ir);
            return Self::read_affine(ir, applied.map.results[0], applied.dims_and_symbols(), depth - 1);
        }
        let operand = |index: usize| Self::read(ir, ir.operands(op)[index], depth - 1, true);
        let followed = match () {
            () if !follows_arith => None,
            () if ir.is::<arith::AddI>(op) => Some(operand(0) + operand(1)),
            () if ir.is::<arith::SubI>(op) => Some(operand(0) - operand(1)),
            () if ir.is::<arith::MulI>(op) => Some(operand(0).times(operand(1))).filter(Self::is_linear),
            () => None,
        };
        followed.filter(|sum| sum.varies(ir)).unwrap_or_else(|| value.into())
    }

    fn read_affine(ir: &Ir, expr: AffineExpr, inputs: (&[Value], &[Value]), depth: u32) -> Self {
        let (op, lhs, rhs) = match expr.kind() {
            AffineExprKind::Dim(at) => return Self::read(ir, inputs.0[at as usize], depth, false),
            AffineExprKind::Symbol(at) => return Self::read(ir, inputs.1[at as usize], depth, false),
            AffineExprKind::Constant(number) => return i128::from(number).into(),
            AffineExprKind::Binary(op, lhs, rhs) => (op, lhs, rhs),
        };
        let [lhs, rhs] = [lhs, rhs].map(|side| Self::read_affine(ir, side, inputs, depth));
        match op {
            AffineOp::Add => lhs + rhs,
            AffineOp::Mul => lhs.times(rhs),
            AffineOp::FloorDiv => Self::binary(Operator::Floor, lhs, rhs),
            AffineOp::CeilDiv => Self::binary(Operator::Ceiling, lhs, rhs),
            AffineOp::Mod => Self::binary(Operator::Modulo, lhs, rhs),
        }
    }

    pub fn binary(operator: Operator, lhs: Self, rhs: Self) -> Self {
        match (operator, lhs.as_constant(), rhs.as_constant()) {
            (Operator::Product, Some(factor), _) => rhs * factor,
            (Operator::Product, _, Some(factor)) => lhs * factor,
            (Operator::Modulo, _, Some(1)) => 0.into(),
            (_, _, Some(1)) => lhs,
            // A dividend beyond 64 bits has wrapped by the time that it is divided.
            (_, Some(dividend), Some(divisor @ 1..)) if i64::try_from(dividend).is_ok() => {
                operator.apply(dividend, divisor).into()
            }
            _ => Atom::Binary(operator, lhs.into(), rhs.into()).into(),
        }
    }

    pub fn times(self, other: Self) -> Self {
        Self::binary(Operator::Product, self, other)
    }

    pub fn floor_div(self, divisor: i128) -> Self {
        Self::binary(Operator::Floor, self, divisor.into())
    }

    pub fn ceil_div(self, divisor: i128) -> Self {
        Self::binary(Operator::Ceiling, self, divisor.into())
    }

    pub fn modulo(self, divisor: i128) -> Self {
        Self::binary(Operator::Modulo, self, divisor.into())
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.offset)
    }

    pub fn as_value(&self) -> Option<Value> {
        match self.terms.first_key_value() {
            Some((&Atom::Value(value), 1)) if self.terms.len() == 1 && self.offset == 0 => Some(value),
            _ => None,
        }
    }

    pub fn is_linear(&self) -> bool {
        self.terms.keys().all(|atom| matches!(atom, Atom::Value(_)))
    }

    /// Whether it may divide by what is not positive.
    pub fn may_trap(&self) -> bool {
        self.terms.keys().any(|atom| match atom {
            Atom::Value(_) => false,
            Atom::Binary(operator, lhs, rhs) => {
                let is_safe = *operator == Operator::Product || rhs.as_constant().is_some_and(|by| by > 0);
                !is_safe || lhs.may_trap() || rhs.may_trap()
            }
        })
    }

    /// The values in it, some perhaps more than once.
    pub fn values(&self) -> Vec<Value> {
        let of_atom = |atom: &Atom| match atom {
            &Atom::Value(value) => vec![value],
            Atom::Binary(_, lhs, rhs) => [lhs.values(), rhs.values()].concat(),
        };
        self.terms.keys().flat_map(of_atom).collect()
    }

    pub fn uses(&self, value: Value) -> bool {
        self.values().contains(&value)
    }

    /// Whether the variable of some loop is in it.
    pub fn varies(&self, ir: &Ir) -> bool {
        self.values().into_iter().any(|value| Counted::of_variable(ir, value).is_some())
    }

    /// It as `coefficient * value + rest`, unless the rest would use the value.
    pub fn split(&self, value: Value) -> Option<(i128, Self)> {
        let mut rest = self.clone();
        let coefficient = rest.terms.remove(&Atom::Value(value)).unwrap_or(0);
        (!rest.uses(value)).then_some((coefficient, rest))
    }

    /// It with `new` in the place of `old`.
    pub fn with(&self, old: Value, new: &Self) -> Self {
        self.terms.iter().fold(self.offset.into(), |sum: Self, (atom, &coefficient)| {
            let atom = match atom {
                &Atom::Value(value) if value == old => new.clone(),
                &Atom::Value(value) => value.into(),
                Atom::Binary(op, lhs, rhs) => Self::binary(*op, lhs.with(old, new), rhs.with(old, new)),
            };
            sum + atom * coefficient
        })
    }

    /// What it is at least, as `value` goes from `first` to `last`. With those exchanged, what it is at most.
    pub fn least(&self, value: Value, first: &Self, last: &Self) -> Option<Self> {
        self.terms.iter().try_fold(self.offset.into(), |sum: Self, (atom, &coefficient)| {
            let (first, last) = if coefficient > 0 { (first, last) } else { (last, first) };
            let whole = Self::from(atom.clone());
            let atom = match atom {
                _ if !whole.uses(value) => whole,
                Atom::Value(_) => first.clone(),
                Atom::Binary(op @ (Operator::Floor | Operator::Ceiling), lhs, rhs) if !rhs.uses(value) => {
                    Self::binary(*op, lhs.least(value, first, last)?, (**rhs).clone())
                }
                Atom::Binary(..) => return None,
            };
            Some(sum + atom * coefficient)
        })
    }
}

impl Operator {
    /// The result, where any divisor is positive.
    pub fn apply(self, lhs: i128, rhs: i128) -> i128 {
        match self {
            Self::Product => lhs.saturating_mul(rhs),
            Self::Floor => lhs.div_euclid(rhs),
            Self::Ceiling => lhs.div_euclid(rhs) + i128::from(lhs % rhs != 0),
            Self::Modulo => lhs.rem_euclid(rhs),
        }
    }
}

// Numbers wrap at 128 bits, so they stay right in every narrower type.
impl<T: Into<Expr>> Add<T> for Expr {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        for (atom, coefficient) in other.terms {
            let sum = self.terms.entry(atom).or_default();
            *sum = sum.wrapping_add(coefficient);
        }
        self.terms.retain(|_, coefficient| *coefficient != 0);
        Self { offset: self.offset.wrapping_add(other.offset), ..self }
    }
}

impl<T: Into<Expr>> Sub<T> for Expr {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl Mul<i128> for Expr {
    type Output = Self;

    fn mul(mut self, factor: i128) -> Self {
        self.terms.values_mut().for_each(|coefficient| *coefficient = coefficient.wrapping_mul(factor));
        self.terms.retain(|_, coefficient| *coefficient != 0);
        Self { offset: self.offset.wrapping_mul(factor), ..self }
    }
}

impl Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}
