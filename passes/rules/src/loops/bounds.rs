//! The bounds of a counted loop as expressions: reading them, setting them, and counting trips.

use terrace_dialects::arith;
use terrace_dialects::loops::LoopRange;
use terrace_ir::{Ir, OpKind, Rewriter, Value};

use super::Attempt;
use super::arithmetic::Arithmetic;
use super::counted::{Counted, precedes};
use super::discard::{definers, discard_ops};
use super::expr::Expr;
use super::maps::to_map;
use super::wrap::Spans;

/// A variable runs from the greatest of `lower`, by `step`, while it is below the least of `upper`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Bounds {
    pub lower: Vec<Expr>,
    pub upper: Vec<Expr>,
    pub step: i128,
}

impl Bounds {
    pub fn new(lower: impl Into<Expr>, upper: impl Into<Expr>, step: i128) -> Self {
        Self { lower: vec![lower.into()], upper: vec![upper.into()], step }
    }

    pub fn all(&self) -> impl Iterator<Item = &Expr> {
        self.lower.iter().chain(&self.upper)
    }

    pub fn map(&self, change: impl Fn(&Expr) -> Expr) -> Self {
        let [lower, upper] = [&self.lower, &self.upper].map(|side| side.iter().map(&change).collect());
        Self { lower, upper, step: self.step }
    }

    /// The one expression that it starts from.
    pub fn start(&self) -> Attempt<&Expr> {
        match self.lower.as_slice() {
            [only] => Ok(only),
            _ => Err("it has a step, and starts from the greatest of several values"),
        }
    }
}

impl Counted {
    pub fn bounds(self, ir: &Ir) -> Attempt<Bounds> {
        let bounds = match self {
            Self::Affine(op) => {
                let [lower, upper] = op.bounds(ir).map(|bound| Expr::results(ir, bound));
                Bounds { lower, upper, step: op.step(ir).into() }
            }
            Self::Structured(op) if op.unsigned(ir) || !(2..=64).contains(&self.width(ir)) => {
                return Err("its variable is not a signed integer of at most 64 bits");
            }
            Self::Structured(op) => Bounds {
                lower: operands_of_extreme::<arith::MaxSI>(ir, op.lower(ir), 3),
                upper: operands_of_extreme::<arith::MinSI>(ir, op.upper(ir), 3),
                step: ir.constant_int(op.step(ir)).ok_or("its step is not a constant")?.signed(),
            },
        };
        if bounds.step > 0 { Ok(bounds) } else { Err("its step is not positive") }
    }

    /// Changes its bounds, whose values must be defined before it.
    pub fn set_bounds(self, rw: &mut Rewriter<'_>, bounds: &Bounds) {
        match self {
            Self::Affine(op) => {
                let (lower, upper) = (to_map(rw, &bounds.lower), to_map(rw, &bounds.upper));
                op.set_lower_map(rw, lower.0);
                op.set_lower_operands(rw, &lower.1);
                op.set_upper_map(rw, upper.0);
                op.set_upper_operands(rw, &upper.1);
                op.set_step(rw, bounds.step as i64);
            }
            Self::Structured(op) => {
                let (old, unused) = (op.bounds(rw), definers(rw, self.op()));
                let is_same = |value, exprs: &[Expr]| {
                    exprs == [Expr::of(rw, value)]
                        && rw.defining_op(value).is_some_and(|it| precedes(rw, it, self.op()))
                };
                let same = [
                    is_same(old.lower, &bounds.lower),
                    is_same(old.upper, &bounds.upper),
                    is_same(old.step, &[bounds.step.into()]),
                ];
                rw.before(op);
                let [lower, upper, step] = Arithmetic::of(rw, self, |x| {
                    [
                        if same[0] { old.lower } else { x.greatest(&bounds.lower) },
                        if same[1] { old.upper } else { x.least(&bounds.upper) },
                        if same[2] { old.step } else { x.constant(bounds.step) },
                    ]
                });
                op.set_lower(rw, lower);
                op.set_upper(rw, upper);
                op.set_step(rw, step);
                discard_ops(rw, unused);
            }
        }
    }

    /// Its lower and its upper bound, computed at the rewriter's point.
    pub fn ends(self, x: &mut Arithmetic<'_, '_>) -> [Value; 2] {
        match self {
            Self::Affine(op) => {
                let [lower, upper] = op.bounds(x.rw).map(|bound| Expr::results(x.rw, bound));
                [x.greatest(&lower), x.least(&upper)]
            }
            Self::Structured(op) => [op.lower(x.rw), op.upper(x.rw)],
        }
    }

    /// How many trips it makes, if its bounds are constants or a constant distance apart.
    pub fn trips(self, ir: &Ir) -> Option<u128> {
        let known = match self {
            Self::Affine(op) => op.trip_count(ir),
            Self::Structured(op) => op.trip_count(ir),
        };
        known.or_else(|| {
            let Bounds { lower, upper, step } = Spans::at(ir, self).tidied(self.bounds(ir).ok()?);
            let ([lower], [upper]) = (lower.as_slice(), upper.as_slice()) else { return None };
            let distance = (upper.clone() - lower).as_constant()?.try_into().ok()?;
            let range = LoopRange::of_indices(0, distance, step as i64)?;
            Spans::at(ir, self).all_fit([lower, upper]).then(|| range.trip_count())
        })
    }
}

/// The expressions of which a bound is the greatest, or the least, where some of them vary.
fn operands_of_extreme<K: OpKind>(ir: &Ir, value: Value, depth: u32) -> Vec<Expr> {
    let extreme = ir.defined_by::<K>(value).filter(|_| depth > 0);
    let operands = extreme.into_iter().flat_map(|op| ir.operands(op.op()));
    let parts: Vec<Expr> =
        operands.flat_map(|&operand| operands_of_extreme::<K>(ir, operand, depth - 1)).collect();
    if parts.iter().any(|part| part.varies(ir)) { parts } else { vec![Expr::of(ir, value)] }
}
