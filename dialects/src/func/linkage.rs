//! What a function's annotations say about the calls of it.

use terrace_ir::{Attribute, Ir, Op};

/// Whether the function is marked, as MLIR marks them, as a C function with `...`.
pub fn is_variadic(ir: &Ir, function: Op) -> bool {
    ir.attribute(function, "func.varargs").and_then(Attribute::as_bool) == Some(true)
}

/// Whether the function has a body that tells all that a call of it does. That of a weak function does
/// not, as the linker may choose another, and nor does that of a variadic one.
///
/// `ir` is the module that holds the function, or the function's own.
pub fn has_exact_body(ir: &Ir, function: Op) -> bool {
    let body = ir.nested(function).unwrap_or(ir);
    let linkage = ir.attribute(function, "llvm.linkage").and_then(Attribute::as_str);
    (body.root() == function || ir.nested(function).is_some())
        && body.children(body.root()).next().is_some()
        && matches!(linkage, None | Some("private"))
        && !is_variadic(ir, function)
}
