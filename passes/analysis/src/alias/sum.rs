//! Subscripts and offsets as sums of multiples of values, so that two can be subtracted.

use smallvec::SmallVec;
use terrace_dialects::affine::{self, AppliedMap};
use terrace_dialects::arith;
use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineOp};
use terrace_ir::{Ir, Value};

/// How many definitions are followed for one sum.
const BUDGET: u32 = 24;

/// An `index`, exact modulo 2^64 as `index` arithmetic is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    constant: i64,
    /// Sorted, and with no zero coefficient.
    terms: SmallVec<[(Term, i64); 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Value(Value),
    /// An expression that is not linear, with the number of dimensions and the operands of its map.
    Applied(AffineExpr, u32, Box<[Value]>),
}

impl Term {
    fn values(&self) -> &[Value] {
        match self {
            Self::Value(value) => std::slice::from_ref(value),
            Self::Applied(_, _, operands) => operands,
        }
    }
}

impl Sum {
    pub fn constant(constant: i64) -> Self {
        Self { constant, terms: SmallVec::new() }
    }

    pub fn of(ir: &Ir, value: Value) -> Self {
        let mut reader = Reader { ir, sum: Self::default(), budget: BUDGET };
        reader.value(value, 1);
        reader.sum
    }

    pub fn of_expression(ir: &Ir, expression: AffineExpr, applied: AppliedMap<'_>) -> Self {
        let mut reader = Reader { ir, sum: Self::default(), budget: BUDGET };
        reader.expression(expression, applied, 1);
        reader.sum
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, other: &Self, factor: i64) {
        self.add_constant(other.constant, factor);
        for (term, coefficient) in &other.terms {
            self.add_term(term.clone(), coefficient.wrapping_mul(factor));
        }
    }

    fn add_constant(&mut self, number: i64, factor: i64) {
        self.constant = self.constant.wrapping_add(number.wrapping_mul(factor));
    }

    fn add_term(&mut self, term: Term, factor: i64) {
        match self.terms.iter_mut().find(|(known, _)| *known == term) {
            Some((_, coefficient)) => *coefficient = coefficient.wrapping_add(factor),
            None => {
                let position = self.terms.partition_point(|(known, _)| known.values() <= term.values());
                self.terms.insert(position, (term, factor));
            }
        }
        self.terms.retain(|(_, coefficient)| *coefficient != 0);
    }

    /// Its constant, and its terms with their coefficients.
    pub fn parts(&self) -> (i64, &[(Term, i64)]) {
        (self.constant, &self.terms)
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// `self - other`, if that is a constant.
    pub fn distance_from(&self, other: &Self) -> Option<i64> {
        (self.terms == other.terms).then(|| self.constant.wrapping_sub(other.constant))
    }

    /// The sum with each value replaced, unless one has no replacement or is inside a nonlinear term.
    pub fn with_values(&self, ir: &Ir, replacement: &dyn Fn(Value) -> Option<Value>) -> Option<Self> {
        let mut sum = Self::constant(self.constant);
        for (term, factor) in &self.terms {
            let part = match term {
                _ if term.values().iter().all(|&value| replacement(value) == Some(value)) => {
                    Self { constant: 0, terms: smallvec::smallvec![(term.clone(), 1)] }
                }
                Term::Value(value) => Self::of(ir, replacement(*value)?),
                Term::Applied(..) => return None,
            };
            sum.add(&part, *factor);
        }
        Some(sum)
    }

    pub fn values(&self) -> impl Iterator<Item = Value> + '_ {
        self.terms.iter().flat_map(|(term, _)| term.values()).copied()
    }
}

struct Reader<'a> {
    ir: &'a Ir,
    sum: Sum,
    budget: u32,
}

impl Reader<'_> {
    fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    fn value(&mut self, value: Value, factor: i64) {
        if let Some(number) = self.ir.constant_i64(value) {
            self.sum.add_constant(number, factor);
        } else if !self.spend() || self.definition(value, factor).is_none() {
            self.sum.add_term(Term::Value(value), factor);
        }
    }

    /// Adds the value by way of its definition, or adds nothing if that is not linear.
    fn definition(&mut self, value: Value, factor: i64) -> Option<()> {
        let ir = self.ir;
        let op = ir.defining_op(value)?;
        if let Some(apply) = ir.cast::<affine::Apply>(op) {
            let applied = AppliedMap { map: apply.map(ir), operands: ir.operands(op) };
            self.expression(*applied.map.results.first()?, applied, factor);
            return Some(());
        }
        let &[lhs, rhs] = ir.operands(op) else { return None };
        if ir.is::<arith::AddI>(op) || ir.is::<arith::SubI>(op) {
            self.value(lhs, factor);
            self.value(rhs, if ir.is::<arith::AddI>(op) { factor } else { factor.wrapping_neg() });
        } else if ir.is::<arith::MulI>(op) {
            let scaled = |value, by| Some((value, ir.constant_i64(by)?));
            let (value, by) = scaled(lhs, rhs).or_else(|| scaled(rhs, lhs))?;
            self.value(value, factor.wrapping_mul(by));
        } else if ir.is::<arith::ShLI>(op) {
            self.value(lhs, factor.checked_shl(ir.constant_i64(rhs)?.try_into().ok()?)?);
        } else {
            return None;
        }
        Some(())
    }

    fn expression(&mut self, expression: AffineExpr, applied: AppliedMap<'_>, factor: i64) {
        let (dims, symbols) = applied.dims_and_symbols();
        match expression.kind() {
            AffineExprKind::Constant(number) => self.sum.add_constant(number, factor),
            AffineExprKind::Dim(position) => self.value(dims[position as usize], factor),
            AffineExprKind::Symbol(position) => self.value(symbols[position as usize], factor),
            AffineExprKind::Binary(AffineOp::Add, lhs, rhs) if self.spend() => {
                self.expression(lhs, applied, factor);
                self.expression(rhs, applied, factor);
            }
            AffineExprKind::Binary(AffineOp::Mul, lhs, rhs)
                if let AffineExprKind::Constant(by) = rhs.kind()
                    && self.spend() =>
            {
                self.expression(lhs, applied, factor.wrapping_mul(by));
            }
            AffineExprKind::Binary(..) => {
                self.sum
                    .add_term(Term::Applied(expression, applied.map.dims, applied.operands.into()), factor);
            }
        }
    }
}
