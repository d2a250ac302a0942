//! The system's C maths library. Native code calls the same functions, so the two agree bit for bit.

use std::sync::LazyLock;

use terrace_ir::number::Rounding;
use terrace_ir::{Float, FloatKind, Unsupported};

/// A float, or why it cannot be computed.
pub(super) type Computed = Result<Float, Unsupported>;

/// Computes in `f64` if that is the operands' format. Any narrower one is widened to `f32` and rounded back.
pub(super) fn compute<const N: usize>(
    operands: [Float; N],
    single: impl FnOnce([f32; N]) -> f32,
    double: impl FnOnce([f64; N]) -> f64,
) -> Computed {
    let widen =
        |operand: Float| f32::from_bits(operand.convert(FloatKind::F32, Rounding::NearestEven).bits() as u32);
    match operands[0].kind() {
        FloatKind::F80 | FloatKind::F128 => Err(Unsupported("this function of an f80 or f128")),
        FloatKind::F64 => Ok(double(operands.map(Float::to_f64)).into()),
        FloatKind::F32 => Ok(single(operands.map(|operand| f32::from_bits(operand.bits() as u32))).into()),
        narrow => Ok(Float::from(single(operands.map(widen))).convert(narrow, Rounding::NearestEven)),
    }
}

macro_rules! functions {
    ($($double:ident $single:ident($($operand:ident),*);)*) => {
        mod c {
            // SAFETY: these are the C standard's signatures, and each function accepts every value.
            #[allow(unsafe_code)]
            unsafe extern "C" {$(
                pub(super) safe fn $double($($operand: f64),*) -> f64;
                pub(super) safe fn $single($($operand: f32),*) -> f32;
            )*}
        }

        $(pub(super) fn $double($($operand: Float),*) -> Computed {
            compute([$($operand),*], |[$($operand),*]| c::$single($($operand),*), |[$($operand),*]| c::$double($($operand),*))
        })*
    };
}

functions! {
    sin sinf(x); cos cosf(x); tan tanf(x);
    asin asinf(x); acos acosf(x); atan atanf(x); atan2 atan2f(y, x);
    sinh sinhf(x); cosh coshf(x); tanh tanhf(x);
    asinh asinhf(x); acosh acoshf(x); atanh atanhf(x);
    exp expf(x); exp2 exp2f(x); expm1 expm1f(x);
    log logf(x); log2 log2f(x); log10 log10f(x); log1p log1pf(x);
    pow powf(x, y); sqrt sqrtf(x);
    erf erff(x); erfc erfcf(x);
}

/// Rust's runtime has a cube root of its own, which the linker prefers and whose last bit often differs. So the
/// system's is looked up in the running process, as a JIT would look it up.
pub(super) fn cbrt(x: Float) -> Computed {
    static SINGLE: LazyLock<Option<extern "C" fn(f32) -> f32>> = LazyLock::new(|| look_up("cbrtf"));
    static DOUBLE: LazyLock<Option<extern "C" fn(f64) -> f64>> = LazyLock::new(|| look_up("cbrt"));
    let (single, double) =
        SINGLE.zip(*DOUBLE).ok_or(Unsupported("a cube root without the system's maths library"))?;
    compute([x], |[x]| single(x), |[x]| double(x))
}

#[allow(unsafe_code)]
fn look_up<T>(name: &str) -> Option<extern "C" fn(T) -> T> {
    // SAFETY: both callers give the C standard's signature, and the maths library is never unloaded.
    unsafe { libloading::os::unix::Library::this().get(name).ok().map(|function| *function) }
}
