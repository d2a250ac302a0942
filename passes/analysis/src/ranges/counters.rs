//! The bounds of the induction variables of structured loops, whatever their dialect.

use smallvec::{SmallVec, smallvec};
use terrace_dialects::affine::{self, AppliedMap};
use terrace_dialects::loops::Order;
use terrace_dialects::scf;
use terrace_ir::affine::{AffineExpr, AffineExprKind, AffineOp};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Definition, Int, Ir, Op, Value};

/// An integer that need not have a value of its own.
#[derive(Clone, Debug)]
pub enum Term {
    /// This value.
    Value(Value),
    /// This number.
    Constant(Int),
    /// A step of an affine expression.
    Binary(AffineOp, Box<[Term; 2]>),
}

/// Some terms, of which the least or the greatest counts.
pub type Terms = SmallVec<[Term; 1]>;

impl Term {
    /// The results of a map.
    pub fn results(applied: AppliedMap<'_>) -> Terms {
        Self::all(applied, &applied.map.results)
    }

    fn all(applied: AppliedMap<'_>, exprs: &[AffineExpr]) -> Terms {
        exprs.iter().map(|&expr| Self::of(expr, applied.dims_and_symbols())).collect()
    }

    /// An expression, given the values of its dimensions and of its symbols.
    pub fn of(expr: AffineExpr, inputs @ (dims, symbols): (&[Value], &[Value])) -> Self {
        match expr.kind() {
            AffineExprKind::Dim(position) => Self::Value(dims[position as usize]),
            AffineExprKind::Symbol(position) => Self::Value(symbols[position as usize]),
            AffineExprKind::Constant(number) => Self::Constant(Int::index(number)),
            AffineExprKind::Binary(op, lhs, rhs) => {
                Self::Binary(op, Box::new([Self::of(lhs, inputs), Self::of(rhs, inputs)]))
            }
        }
    }
}

/// The induction variable of a structured loop.
pub struct InductionVariable {
    /// The loop.
    pub owner: Op,
    /// It starts at the greatest of these.
    pub lower: Terms,
    /// It stays below all of these.
    pub upper: Terms,
    /// What each trip adds, if that is constant.
    pub step: Option<Int>,
    /// How the bounds are read.
    pub order: Order,
}

impl InductionVariable {
    /// The induction variable that the value is.
    pub fn of(ir: &Ir, value: Value) -> Option<Self> {
        let Definition::Argument(block, index) = ir.definition(value) else { return None };
        let owner = ir.block_op(block)?;
        let of_bounds = |bounds: scf::Bounds, order| Self {
            owner,
            lower: smallvec![Term::Value(bounds.lower)],
            upper: smallvec![Term::Value(bounds.upper)],
            step: ir.constant_int(bounds.step),
            order,
        };
        let of_maps = |lower, upper, step| Self {
            owner,
            lower,
            upper,
            step: Some(Int::index(step)),
            order: Order::Signed,
        };
        if let Some(counted) = ir.cast::<scf::For>(owner) {
            (index == 0).then(|| of_bounds(counted.bounds(ir), counted.order(ir)))
        } else if let Some(parallel) = ir.cast::<scf::Parallel>(owner) {
            Some(of_bounds(parallel.bounds(ir).nth(index)?, Order::Signed))
        } else if let Some(forall) = ir.cast::<scf::Forall>(owner) {
            let [lower, upper, step] = forall.limits(ir).map(|(values, numbers)| {
                let earlier = numbers.iter().take(index).filter(|&&number| number == DYNAMIC).count();
                numbers.get(index).map(|&number| match number {
                    DYNAMIC => Term::Value(values[earlier]),
                    _ => Term::Constant(Int::index(number)),
                })
            });
            let step = match step? {
                Term::Constant(step) => Some(step),
                Term::Value(step) => ir.constant_int(step),
                Term::Binary(..) => None,
            };
            Some(Self {
                owner,
                lower: smallvec![lower?],
                upper: smallvec![upper?],
                step,
                order: Order::Signed,
            })
        } else if let Some(counted) = ir.cast::<affine::For>(owner) {
            let [lower, upper] = counted.bounds(ir);
            (index == 0).then(|| of_maps(Term::results(lower), Term::results(upper), counted.step(ir)))
        } else {
            let parallel = ir.cast::<affine::Parallel>(owner)?;
            let ([lower, upper], own) =
                (parallel.bounds(ir), parallel.dimensions(ir).into_iter().nth(index)?);
            Some(of_maps(Term::all(lower, own.lower), Term::all(upper, own.upper), own.step))
        }
    }
}
