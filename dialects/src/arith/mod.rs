//! Arithmetic on integers and floats, lane by lane on vectors and tensors.

mod bitwise;
mod cast;
mod compare;
mod constant;
mod division;
mod flags;
mod float;
mod identities;
mod integer;
mod reduction;
mod select;
mod shapes;

pub use bitwise::{AndI, OrI, ShLI, ShRSI, ShRUI, XOrI};
pub use cast::{
    Bitcast, ExtF, ExtSI, ExtUI, FPToSI, FPToUI, IndexCast, IndexCastUI, SIToFP, ScalingExtF, ScalingTruncF,
    TruncF, TruncI, UIToFP,
};
pub use compare::{CmpF, CmpFPredicate, CmpI, CmpIPredicate, MaxSI, MaxUI, MinSI, MinUI};
pub use constant::{Constant, float, index, int};
pub use division::{CeilDivSI, CeilDivUI, DivSI, DivUI, FloorDivSI, RemSI, RemUI};
pub use flags::{FastMath, Overflow, RoundingMode};
pub use float::{AddF, DivF, MaxNumF, MaximumF, MinNumF, MinimumF, MulF, NegF, RemF, SubF};
#[doc(hidden)]
pub use identities::IDENTITIES;
pub use integer::{AddI, AddUIExtended, MulI, MulSIExtended, MulUIExtended, SubI};
pub use reduction::AtomicRMWKind;
pub use select::Select;
pub(crate) use shapes::{float_ops, int_ops};
use terrace_ir::{Dialect, dialect};

const DOC: &str = "Arithmetic on integers and floats, lane by lane on vectors and tensors.

Integers have no sign: each operation says how it reads them, and results wrap. An `index` has 64 bits. \
Floats round to nearest, ties to even. Where arithmetic gives a NaN, which NaN is not promised. Unless an \
operation says otherwise, a poison operand makes its result poison.";

/// The `arith` dialect.
#[rustfmt::skip]
pub fn dialect() -> Dialect {
    dialect!("arith", DOC, [
        FastMath, Overflow, Constant, Select, CmpI, CmpF,
        AddI, SubI, MulI, AddUIExtended, MulSIExtended, MulUIExtended,
        DivSI, DivUI, CeilDivSI, CeilDivUI, FloorDivSI, RemSI, RemUI,
        AndI, OrI, XOrI, ShLI, ShRSI, ShRUI, MaxSI, MaxUI, MinSI, MinUI,
        NegF, AddF, SubF, MulF, DivF, RemF, MaximumF, MinimumF, MaxNumF, MinNumF,
        ExtSI, ExtUI, TruncI, IndexCast, IndexCastUI, Bitcast,
        ExtF, TruncF, ScalingExtF, ScalingTruncF, SIToFP, UIToFP, FPToSI, FPToUI,
    ])
    .with_constants(constant::materialize)
}
