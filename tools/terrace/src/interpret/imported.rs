//! Interpreting a program that came from C or Fortran, which starts and ends as a C program does.

use terrace_dialects::func::{self, Func};
use terrace_dialects::{arith, quad};
use terrace_ir::{Attribute, Ir, Op, OpKind, Result, Rewriter, Symbols};

/// The function that calls `main`.
pub(super) const START: &str = "terrace.start";
/// Marks a function whose definition the interpreter does not have.
const KEPT: &str = "llvm.kept";

/// Adds a function that gives `main` its arguments, if it has a `main`, and says whether it did.
pub(super) fn prepare(module: &mut Ir, program: &str) -> Result<bool> {
    let kept = module.attribute(module.root(), KEPT).and_then(Attribute::as_array).unwrap_or_default();
    let mut lines = kept.iter().filter_map(|line| line.as_str());
    if lines.any(|line| line.starts_with("@llvm.global_ctors") || line.starts_with("@llvm.global_dtors")) {
        return Err(
            module.error(module.root(), "has constructors or destructors, which run only in native code")
        );
    }
    let main = Symbols::new(module).get_str("main").and_then(|op| module.cast::<Func>(op));
    let functions: Vec<Op> = module.children(module.root()).filter(|&op| module.is::<Func>(op)).collect();
    let (context, module) = (module.context(), &mut Rewriter::new(module));
    for op in functions {
        if func::is_variadic(module, op) && !Func::wrap(op).is_declaration(module) {
            module.edit_nested(op, |body| {
                let blocks: Vec<_> = body.blocks(body.regions(body.root())[0]).collect();
                blocks.into_iter().rev().for_each(|block| body.erase_block(block));
            });
            module.set_attribute(op, KEPT, Some(context.unit_attr()));
        }
    }
    let Some(main) = main else { return Ok(false) };
    let (types, pointer) = (main.types(module), quad::ptr_type(context));
    if ![context.int_type(32), pointer, pointer].starts_with(&types.inputs) {
        return Err(module.error(main, "cannot start a program: it must take what C's 'main' does"));
    }
    // The list of arguments, whose end is also that of the empty environment, and then the one argument.
    let list = context.name("terrace.arguments");
    let first = context.array_attr([context.symbol_attr(list), context.i64_attr(16)]);
    let global = quad::Global::build(module, list.as_str(), 17 + program.len() as u64, 8);
    global.set_initial(module, &[first, context.i64_attr(0), context.string_attr(program)]);
    module.set_current_location(module.location(main.op()));
    Func::with_body(module, START, &[], &types.results, |body, _| {
        let (count, word) = (arith::int(body, 1, context.int_type(32)), arith::index(body, 8));
        let arguments = quad::Address::emit(body, list);
        let all = [count, arguments, quad::Offset::emit(body, arguments, word)];
        let call = func::Call::build(body, context.name("main"), &all[..types.inputs.len()], &types.results);
        call.results(body).to_vec()
    });
    Ok(true)
}

/// Why the symbol can be used only by native code, if that is so.
pub(super) fn objection(module: &Ir, symbol: Op) -> Option<&'static str> {
    if module.attribute(symbol, "llvm.intrinsic").is_some() {
        Some("is an intrinsic of LLVM")
    } else {
        let why = if func::is_variadic(module, symbol) { "is variadic" } else { "is kept as LLVM IR" };
        module.attribute(symbol, KEPT).map(|_| why)
    }
}
