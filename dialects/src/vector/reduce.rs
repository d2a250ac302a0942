//! Arithmetic that is particular to vectors.

use terrace_ir::constraint::{AnyType, AnyVector, element_of};
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::{Evaluate, Float, Ir, Result, Scalar, Verify, enum_attr, evaluate, op};

use super::{FloatVector, require, vector};
use crate::arith::{AtomicRMWKind, FastMath};

/// `lhs * rhs + acc` in each lane, rounded once.
#[op(
    "vector.fma",
    syntax = "$lhs `,` $rhs `,` $acc attr-dict `:` type($lhs)",
    Pure,
    SameType,
    Elementwise,
    Evaluate
)]
pub struct Fma {
    lhs: In<FloatVector>,
    rhs: In<FloatVector>,
    acc: In<FloatVector>,
    result: Out<FloatVector>,
}

#[evaluate]
impl Evaluate for Fma {
    fn evaluate(lhs: Float, rhs: Float, acc: Float) -> Float {
        lhs.fma(rhs, acc)
    }
}

/// How a reduction combines two lanes.
#[enum_attr("vector.kind")]
#[allow(missing_docs, reason = "each is the arith operation of that name")]
pub enum CombiningKind {
    Add,
    Mul,
    MinUI,
    MinSI,
    MinNumF,
    MaxUI,
    MaxSI,
    MaxNumF,
    And,
    Or,
    Xor,
    MinimumF,
    MaximumF,
}

impl CombiningKind {
    /// The same, as arith names it for floats or for integers.
    #[doc(hidden)]
    pub fn for_numbers(self, are_floats: bool) -> AtomicRMWKind {
        match self {
            Self::Add if are_floats => AtomicRMWKind::AddF,
            Self::Mul if are_floats => AtomicRMWKind::MulF,
            Self::Add => AtomicRMWKind::AddI,
            Self::Mul => AtomicRMWKind::MulI,
            Self::MinUI => AtomicRMWKind::MinU,
            Self::MinSI => AtomicRMWKind::MinS,
            Self::MinNumF => AtomicRMWKind::MinNumF,
            Self::MaxUI => AtomicRMWKind::MaxU,
            Self::MaxSI => AtomicRMWKind::MaxS,
            Self::MaxNumF => AtomicRMWKind::MaxNumF,
            Self::And => AtomicRMWKind::AndI,
            Self::Or => AtomicRMWKind::OrI,
            Self::Xor => AtomicRMWKind::XOrI,
            Self::MinimumF => AtomicRMWKind::MinimumF,
            Self::MaximumF => AtomicRMWKind::MaximumF,
        }
    }
}

/// Combines `acc` and then each lane, in order. Without `acc`, a sum of floats starts from +0.
#[op(
    "vector.reduction",
    syntax = "$kind `,` $vector (`,` $acc^)? (`fastmath` `` $fastmath^)? attr-dict `:` type($vector) `into` type($result)",
    Pure,
    Verify,
    Interpret
)]
pub struct Reduction {
    kind: Attr<CombiningKind>,
    vector: In<AnyVector>,
    #[ty(result)]
    acc: Option<In<AnyType>>,
    #[default(FastMath::default())]
    fastmath: Attr<FastMath>,
    #[ty(element_of(vector))]
    result: Out<AnyType>,
}

impl Verify for Reduction {
    fn verify(self, ir: &Ir) -> Result {
        let (ty, kind) = (vector(ir, self.vector(ir)), self.kind(ir));
        require(ir, self, ty.shape.len() <= 1, "reduces only vectors of at most one dimension")?;
        let is_float = ty.element.float_kind().is_some();
        let takes_floats =
            kind.for_numbers(is_float).accepts(ir.context().float_type(terrace_ir::FloatKind::F32));
        let fits = ty.element.bit_width().is_some() && takes_floats == is_float;
        require(ir, self, fits, format_args!("cannot combine '{}' by '{kind}'", ty.element))
    }
}

impl Interpret for Reduction {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let (ir, source) = (m.ir(), self.vector(m.ir()));
        let float_kind = ir.ty(self.result(ir)).float_kind();
        let kind = self.kind(ir).for_numbers(float_kind.is_some());
        let zero =
            float_kind.filter(|_| kind == AtomicRMWKind::AddF).map(|kind| Float::from_f64(kind, 0.0).into());
        let start = self.acc(ir).map(|acc| m.scalar(acc)).or(zero);
        let lanes = start.into_iter().chain((0..m.lane_count(source)).map(|lane| m.lane(source, lane)));
        let reduced = lanes.reduce(|so_far, lane| kind.evaluate(so_far, lane));
        m.set(self.result(ir), reduced.unwrap_or(Scalar::Poison));
        Ok(Flow::Next)
    }
}
