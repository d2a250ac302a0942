//! A small dialect for the core's own tests.
#![allow(dead_code, reason = "each test file uses a part")]

use terrace_ir::constraint::{AnyType, IntLike};
use terrace_ir::text::{self, ParseOptions, PrintOptions};
use terrace_ir::{Context, Function, Ir, Registry, Rewriter, SymbolName, Type, TypedAttr, dialect, op};

#[op("toy.func", Isolated, Symbol, Function)]
pub struct Func {
    sym_name: Attr<SymbolName>,
    signature: Attr<Type>,
    body: Region,
}

impl Function for Func {
    fn signature(self, ir: &Ir) -> Type {
        Func::signature(self, ir)
    }

    fn set_signature(self, rewriter: &mut Rewriter<'_>, signature: Type) {
        Func::set_signature(self, rewriter, signature);
    }
}

#[op("toy.const", syntax = "attr-dict $value", Pure, Constant)]
pub struct Const {
    value: Attr<TypedAttr>,
    #[ty(value)]
    result: Out<AnyType>,
}

#[op("toy.add", syntax = "$lhs `,` $rhs attr-dict `:` type($result)", Pure, SameType)]
pub struct Add {
    lhs: In<IntLike>,
    rhs: In<IntLike>,
    result: Out<IntLike>,
}

#[op("toy.double", syntax = "$input attr-dict `:` type($result)", Pure, SameType)]
pub struct Double {
    input: In<IntLike>,
    result: Out<IntLike>,
}

#[op("toy.end", syntax = "attr-dict ($values^ `:` type($values))?", ReturnLike, Forwarding)]
pub struct End {
    values: Vec<In<AnyType>>,
}

pub fn context() -> Context {
    let mut registry = Registry::default();
    registry.add(dialect!("toy", "", [Func, Const, Add, Double, End])).unwrap();
    Context::new(registry)
}

pub fn options() -> ParseOptions<'static> {
    let mut options = ParseOptions::default();
    options.allow_unregistered = true;
    options
}

pub fn parse(text: &str) -> Ir {
    let ir = text::parse(context(), text, options()).unwrap().ir;
    terrace_ir::verify(&ir, false).unwrap();
    ir
}

pub fn print(ir: &Ir) -> String {
    text::print_to_string(ir, PrintOptions::default())
}

/// The text of a function of one `i32`, `%x`.
pub fn function(name: &str, body: &str) -> String {
    let header = format!("<{{sym_name = \"{name}\", signature = (i32) -> ()}}>");
    format!("\"toy.func\"() {header} ({{\n^entry(%x: i32):\n{body}\n}}) : () -> ()\n")
}
