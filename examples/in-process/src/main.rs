//! Builds a function with the builder, compiles it in this process, and calls it on two slices.

use terrace::{Argument, Compiled, Toolkit};
use terrace_dialects::{arith, func, memref, scf};
use terrace_ir::builtin::Module;
use terrace_ir::prelude::*;
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Diagnostic, FloatKind, Location};

/// A module with `@axpy(a, x, y)`, which adds `a * x[i]` to each `y[i]`.
fn build_axpy(context: Context) -> Ir {
    let number = context.float_type(FloatKind::F32);
    let array = context.memref_type(&[DYNAMIC], number, None, None);
    let mut module = Module::new_ir(context, Location::UNKNOWN);
    func::Func::with_body(
        &mut Builder::new(&mut module),
        "axpy",
        &[number, array, array],
        &[],
        |b, arguments| {
            let (a, x, y) = (arguments[0], arguments[1], arguments[2]);
            let (zero, one) = (arith::index(b, 0), arith::index(b, 1));
            let length = memref::Dim::emit(b, y, zero);
            scf::For::with_body(b, scf::Bounds { lower: zero, upper: length, step: one }, &[], |b, i, _| {
                let (from_x, from_y) = (memref::Load::emit(b, x, &[i]), memref::Load::emit(b, y, &[i]));
                let scaled = arith::MulF::emit(b, a, from_x);
                let sum = arith::AddF::emit(b, scaled, from_y);
                memref::Store::build(b, sum, y, &[i]);
                vec![]
            });
            vec![]
        },
    );
    module
}

fn main() -> std::result::Result<(), Vec<Diagnostic>> {
    let toolkit = Toolkit::standard();
    let compiled = Compiled::new(build_axpy(Context::new(toolkit.dialects)), &toolkit.passes, 3)?;

    let (mut x, mut y) = ([1.0_f32, 2.0, 3.0], [10.0_f32, 20.0, 30.0]);
    let arguments = [Argument::number(0.5_f32), Argument::array(&mut x, &[3]), Argument::array(&mut y, &[3])];
    // SAFETY: `x` is as long as `y`, so `@axpy` stays in bounds.
    unsafe { compiled.call("axpy", &arguments) }.map_err(|error| vec![error])?;
    println!("{y:?}");
    Ok(())
}
