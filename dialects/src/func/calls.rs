//! Calls, and references to functions.

use std::ops::Range;

use terrace_ir::constraint::{AnyFunction, AnyType};
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{
    Callee, Ir, Name, Op, OpKind, OpState, Result, Symbol, Symbols, Syntax, Type, Value, Verify,
    VerifySymbolUses, op,
};

use super::Func;
use super::function::{Dictionaries, regroup_dictionaries};
use crate::check::check_types;
use terrace_ir::{Regroup, Rewriter};

/// Calls the function of this name.
#[op(
    "func.call",
    syntax = "$callee `(` $operands `)` attr-dict `:` functional-type($operands, $results)",
    Forwarding,
    Regroup,
    VerifySymbolUses,
    terrace_ir::Call
)]
pub struct Call {
    callee: Attr<Symbol>,
    operands: Vec<In<AnyType>>,
    arg_attrs: Option<Attr<Dictionaries>>,
    res_attrs: Option<Attr<Dictionaries>>,
    no_inline: Flag,
    results: Vec<Out<AnyType>>,
}

impl terrace_ir::Call for Call {
    fn target(self, ir: &Ir) -> Callee {
        Callee::Symbol(self.callee(ir))
    }

    fn argument_range(self, ir: &Ir) -> Range<usize> {
        self.operands_range(ir)
    }
}

impl Regroup for Call {
    fn regroup(self, rewriter: &mut Rewriter<'_>, operands: &[usize], results: &[usize]) {
        regroup_dictionaries(rewriter, self.op(), operands, results);
    }
}

impl VerifySymbolUses for Call {
    fn verify_symbol_uses(self, ir: &Ir, symbols: &Symbols<'_>) -> Result {
        check_call(ir, self.op(), self.operands(ir), signature_of(ir, self.op(), self.callee(ir), symbols)?)
    }
}

fn signature_of(ir: &Ir, user: Op, name: Name, symbols: &Symbols<'_>) -> Result<Type> {
    let func = symbols.get(name).and_then(|op| symbols.ir().cast::<Func>(op));
    let func =
        func.ok_or_else(|| ir.error(user, format_args!("'@{name}' is not a function of this module")))?;
    Ok(func.function_type(symbols.ir()))
}

fn check_call(ir: &Ir, call: Op, arguments: &[Value], signature: Type) -> Result {
    let signature = signature.as_function().expect("a callee has a function type");
    check_types(ir, call, "argument", arguments, &signature.inputs, "the callee")?;
    check_types(ir, call, "result", ir.results(call), &signature.results, "the callee")
}

/// Calls the function that a value refers to.
#[op("func.call_indirect", Forwarding, Regroup, Syntax, Verify, terrace_ir::Call)]
pub struct CallIndirect {
    callee: In<AnyFunction>,
    operands: Vec<In<AnyType>>,
    arg_attrs: Option<Attr<Dictionaries>>,
    res_attrs: Option<Attr<Dictionaries>>,
    results: Vec<Out<AnyType>>,
}

impl terrace_ir::Call for CallIndirect {
    fn target(self, ir: &Ir) -> Callee {
        Callee::Value(self.callee(ir))
    }

    fn argument_range(self, ir: &Ir) -> Range<usize> {
        self.operands_range(ir)
    }
}

impl Regroup for CallIndirect {
    fn regroup(self, rewriter: &mut Rewriter<'_>, operands: &[usize], results: &[usize]) {
        regroup_dictionaries(rewriter, self.op(), &operands[1..], results);
    }
}

impl Verify for CallIndirect {
    fn verify(self, ir: &Ir) -> Result {
        check_call(ir, self.op(), self.operands(ir), ir.ty(self.callee(ir)))
    }
}

impl Syntax for CallIndirect {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let (callee, arguments) = (p.operand()?, p.operands_in("(", ")")?);
        p.attr_dict(state)?;
        p.expect(":")?;
        let (inputs, results) = p.function_signature()?;
        state.result_types.extend_from_slice(&results);
        p.add_operands(state, &[callee], p.context().function_type(&inputs, &results))?;
        p.add_typed_operands(state, &arguments, &inputs)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.value(self.callee(ir));
        p.write("(");
        p.values(self.operands(ir));
        p.write(")");
        p.attr_dict(self, &[]);
        p.write(" : ");
        p.ty(ir.ty(self.callee(ir)));
    }
}

/// A reference to the function of this name.
#[op(
    "func.constant",
    syntax = "attr-dict $value `:` type($result)",
    Pure,
    Constant,
    Forwarding,
    VerifySymbolUses
)]
pub struct Constant {
    value: Attr<Symbol>,
    #[printed_as = "f"]
    result: Out<AnyType>,
}

impl VerifySymbolUses for Constant {
    fn verify_symbol_uses(self, ir: &Ir, symbols: &Symbols<'_>) -> Result {
        let signature = signature_of(ir, self.op(), self.value(ir), symbols)?;
        check_types(ir, self.op(), "result", [self.result(ir)], &[signature], "the function")
    }
}
