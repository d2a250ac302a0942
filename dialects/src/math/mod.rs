//! Mathematical functions, lane by lane on vectors and tensors.

mod exact;
mod functions;
mod libm;
mod power;

pub use exact::*;
pub use functions::*;
pub use power::{FPowI, IPowI};
use terrace_ir::{Dialect, dialect};

const DOC: &str = "Mathematical functions, lane by lane on vectors and tensors.

An operation that names a C function calls the system's: `sin` for `f64` and `sinf` for `f32`. A narrower \
float is widened to `f32`, and the result rounded back to nearest. Such operations cannot be run on `f80` or \
`f128`. Poison and NaN are treated as in `arith`.";

/// The `math` dialect.
#[rustfmt::skip]
pub fn dialect() -> Dialect {
    dialect!("math", DOC, [
        AbsI, CountLeadingZeros, CountTrailingZeros, CtPop,
        AbsF, CopySign, ClampF, Fma, Ceil, Floor, Trunc, Round, RoundEven, IsFinite, IsInf, IsNaN, IsNormal,
        Sin, Cos, Sincos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
        Exp, Exp2, ExpM1, Log, Log2, Log10, Log1p, Erf, Erfc,
        Sqrt, Rsqrt, Cbrt, PowF, FPowI, IPowI,
    ])
}
