//! LLVM's types for ours.

use inkwell::types::FunctionType;
use terrace_dialects::quad;
use terrace_ir::{FloatKind, Int, Ir, Op, Result, Type, TypeKind};

use crate::emit::{Emitter, Ty, vector_of};

/// LLVM's code generator cannot split much longer vectors.
const MAX_LANES: i64 = 1 << 14;

/// The type that holds a value inside a function. `op` is blamed if there is none.
pub(super) fn value_type<'c>(code: &Emitter<'c>, ir: &Ir, op: Op, ty: Type) -> Result<Ty<'c>> {
    let refuse =
        |why: &str| ir.error(op, format_args!("cannot be compiled with a value of type '{ty}'{why}"));
    let lane = match ty.as_vector().map_or(ty, |vector| vector.element).kind() {
        &TypeKind::Integer(width @ 1..=Int::MAX_WIDTH, _) => code.int_type(width),
        TypeKind::Integer(..) => return Err(refuse(": an integer must have from 1 to 128 bits")),
        TypeKind::Index => code.int_type(64),
        TypeKind::Float(FloatKind::BF16) => code.int_type(16),
        TypeKind::Float(FloatKind::F16) => code.context.f16_type().into(),
        TypeKind::Float(FloatKind::F32) => code.context.f32_type().into(),
        TypeKind::Float(FloatKind::F64) => code.context.f64_type().into(),
        TypeKind::Float(FloatKind::F80) if cfg!(target_arch = "x86_64") => code.context.x86_f80_type().into(),
        TypeKind::Float(FloatKind::F128) => code.context.f128_type().into(),
        TypeKind::Float(_) => return Err(refuse(": a float must be f16, bf16, f32, f64, f128 or x86's f80")),
        TypeKind::Function(_) => code.ptr_type(),
        _ if quad::is_ptr(ty) => code.ptr_type(),
        _ => return Err(refuse("")),
    };
    let Some(vector) = ty.as_vector() else { return Ok(lane) };
    match vector.shape[..] {
        [] => Ok(vector_of(lane, 1)),
        [count @ ..=MAX_LANES] if !vector.scalable[0] => Ok(vector_of(lane, count as u32)),
        _ => Err(refuse(&format!(": a vector must have one fixed dimension of at most {MAX_LANES} lanes"))),
    }
}

/// The type in which a value held as `held` is passed to or from a function.
pub(super) fn passed_type<'c>(code: &Emitter<'c>, ty: Type, held: Ty<'c>) -> Ty<'c> {
    // C passes a `__bf16` in a vector register, exactly as it does a `_Float16`.
    let (half, is_bf16) = (code.context.f16_type().into(), ty.scalar().float_kind() == Some(FloatKind::BF16));
    match crate::emit::lanes(held) {
        Some(count) if is_bf16 => vector_of(half, count),
        None if is_bf16 => half,
        _ => held,
    }
}

/// The type of a function. Several results are returned as one struct, as MLIR returns them.
pub(super) fn signature<'c>(
    code: &Emitter<'c>,
    ir: &Ir,
    op: Op,
    inputs: &[Type],
    results: &[Type],
    variadic: bool,
) -> Result<FunctionType<'c>> {
    let passed = |types: &[Type]| -> Result<Vec<_>> {
        types.iter().map(|&ty| Ok(passed_type(code, ty, value_type(code, ir, op, ty)?))).collect()
    };
    let result = match passed(results)?[..] {
        [] => None,
        [result] => Some(result),
        ref results => Some(code.context.struct_type(results, false).into()),
    };
    Ok(code.function_type(&passed(inputs)?, result, variadic))
}
