//! Affine expressions as arithmetic.

use smallvec::SmallVec;
use terrace_dialects::affine::{AppliedMap, Apply, DelinearizeIndex, Extent, LinearizeIndex, Max, Min};
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineOp};
use terrace_ir::expand::Expander;
use terrace_ir::{Builder, Result, Value};

pub(super) type Values = SmallVec<[Value; 4]>;

/// Makes one value of two.
pub(super) type Combine = fn(&mut Builder<'_>, Value, Value) -> Value;

/// The values of dimensions and symbols, held apart from the IR so that it can be edited.
pub(crate) struct Inputs {
    dims: Values,
    symbols: Values,
}

impl Inputs {
    pub(crate) fn new((dims, symbols): (&[Value], &[Value])) -> Self {
        Self { dims: dims.into(), symbols: symbols.into() }
    }

    /// Computes `expr`.
    pub(crate) fn emit(&self, builder: &mut Builder<'_>, expr: AffineExpr) -> Value {
        let (op, lhs, rhs) = match expr.kind() {
            AffineExprKind::Dim(position) => return self.dims[position as usize],
            AffineExprKind::Symbol(position) => return self.symbols[position as usize],
            AffineExprKind::Constant(number) => return arith::index(builder, number),
            AffineExprKind::Binary(op, lhs, rhs) => (op, lhs, rhs),
        };
        let (combine, rhs): (Combine, _) = match (op, rhs.as_binary_with_constant(AffineOp::Mul)) {
            (AffineOp::Add, Some((subtracted, -1))) => (arith::SubI::emit, subtracted),
            (AffineOp::Add, _) => (arith::AddI::emit, rhs),
            (AffineOp::Mul, _) => (arith::MulI::emit, rhs),
            (AffineOp::FloorDiv, _) => (floor_div, rhs),
            (AffineOp::CeilDiv, _) => (arith::CeilDivSI::emit, rhs),
            (AffineOp::Mod, _) => (modulo, rhs),
        };
        let (lhs, rhs) = (self.emit(builder, lhs), self.emit(builder, rhs));
        combine(builder, lhs, rhs)
    }
}

/// Some results of a map, ready to be computed.
pub(super) struct Results {
    inputs: Inputs,
    exprs: &'static [AffineExpr],
}

impl Results {
    pub(super) fn all(applied: AppliedMap<'_>) -> Self {
        Self::some(applied, &applied.map.results)
    }

    pub(super) fn some(applied: AppliedMap<'_>, exprs: &'static [AffineExpr]) -> Self {
        Self { inputs: Inputs::new(applied.dims_and_symbols()), exprs }
    }

    pub(super) fn emit(self, builder: &mut Builder<'_>) -> Values {
        self.exprs.iter().map(|&expr| self.inputs.emit(builder, expr)).collect()
    }

    pub(super) fn least(self, builder: &mut Builder<'_>) -> Value {
        self.reduce(builder, arith::MinSI::emit)
    }

    pub(super) fn greatest(self, builder: &mut Builder<'_>) -> Value {
        self.reduce(builder, arith::MaxSI::emit)
    }

    fn reduce(self, builder: &mut Builder<'_>, combine: Combine) -> Value {
        let values = self.emit(builder).into_iter();
        values.reduce(|lhs, rhs| combine(builder, lhs, rhs)).expect("the verifier asks for a result")
    }
}

/// The quotient rounded down. LLVM does not find the shift in the general sequence by itself.
fn floor_div(builder: &mut Builder<'_>, dividend: Value, divisor: Value) -> Value {
    match builder.constant_i64(divisor).filter(|&divisor| divisor > 0 && divisor.count_ones() == 1) {
        Some(power) => {
            let amount = arith::index(builder, power.ilog2().into());
            arith::ShRSI::emit(builder, dividend, amount)
        }
        None => arith::FloorDivSI::emit(builder, dividend, divisor),
    }
}

/// The remainder that is never negative, for a positive divisor.
fn modulo(builder: &mut Builder<'_>, dividend: Value, divisor: Value) -> Value {
    let remainder = arith::RemSI::emit(builder, dividend, divisor);
    let zero = arith::index(builder, 0);
    let is_negative = arith::CmpI::emit(builder, CmpIPredicate::Slt, remainder, zero);
    let raised = arith::AddI::emit(builder, remainder, divisor);
    arith::Select::emit(builder, is_negative, raised, remainder)
}

pub(super) fn expand_apply(op: Apply, x: &mut Expander<'_, '_>) -> Result {
    let results = Results::all(op.applied(x)).emit(x);
    x.replace(op, &results);
    Ok(())
}

pub(super) fn expand_min(op: Min, x: &mut Expander<'_, '_>) -> Result {
    let least = Results::all(op.applied(x)).least(x);
    x.replace(op, &[least]);
    Ok(())
}

pub(super) fn expand_max(op: Max, x: &mut Expander<'_, '_>) -> Result {
    let greatest = Results::all(op.applied(x)).greatest(x);
    x.replace(op, &[greatest]);
    Ok(())
}

fn extent_value(builder: &mut Builder<'_>, extent: Extent) -> Value {
    match extent {
        Extent::Static(number) => arith::index(builder, number),
        Extent::Dynamic(value) => value,
    }
}

pub(super) fn expand_linearize(op: LinearizeIndex, x: &mut Expander<'_, '_>) -> Result {
    let mut digits = Values::from(op.multi_index(x)).into_iter();
    let mut index = digits.next().unwrap_or_else(|| arith::index(x, 0));
    for (digit, extent) in digits.zip(op.inner_extents(x)) {
        let extent = extent_value(x, extent);
        let scaled = arith::MulI::emit(x, index, extent);
        index = arith::AddI::emit(x, scaled, digit);
    }
    x.replace(op, &[index]);
    Ok(())
}

/// Digits are taken from the last, so that no product of extents is needed, which could wrap.
pub(super) fn expand_delinearize(op: DelinearizeIndex, x: &mut Expander<'_, '_>) -> Result {
    let (mut rest, mut digits) = (op.linear_index(x), Values::new());
    for extent in op.inner_extents(x).into_iter().rev() {
        let extent = extent_value(x, extent);
        digits.push(modulo(x, rest, extent));
        rest = floor_div(x, rest, extent);
    }
    digits.extend((!op.multi_index(x).is_empty()).then_some(rest));
    digits.reverse();
    x.replace(op, &digits);
    Ok(())
}
