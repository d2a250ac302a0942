//! Running a function on several threads.

use terrace_ir::constraint::{AnyType, Index};
use terrace_ir::interpret::{self, Datum, Flow, Interpret, Machine, Stop};
use terrace_ir::{Int, Ir, Result, Symbol, Symbols, VerifySymbolUses, op};

use crate::check::check_types;
use crate::func::Func;

/// Calls a function once for each number below `threads`, with that number before the other arguments, and
/// waits for all the calls. They may run at the same time or in any order, so one must not wait for another.
/// The interpreter makes them one after another.
#[op(
    "quad.fork",
    syntax = "$callee `(` $arguments `)` `threads` $threads attr-dict (`:` type($arguments)^)?",
    Forwarding,
    VerifySymbolUses,
    Interpret
)]
pub struct Fork {
    callee: Attr<Symbol>,
    /// From 1 to 1,024.
    threads: In<Index>,
    arguments: Vec<In<AnyType>>,
}

impl Fork {
    /// The most threads.
    pub const MAX_THREADS: u32 = 1024;
}

impl VerifySymbolUses for Fork {
    fn verify_symbol_uses(self, ir: &Ir, symbols: &Symbols<'_>) -> Result {
        let (name, module) = (self.callee(ir), symbols.ir());
        let callee = symbols.get(name).and_then(|op| module.cast::<Func>(op));
        let Some(types) = callee.map(|it| it.types(module)).filter(|types| types.results.is_empty()) else {
            return Err(ir.error(self, format_args!("needs '@{name}' to be a function with no results")));
        };
        // The count of threads has the type of a thread's number, and stands in its place.
        check_types(ir, self.into(), "argument", ir.operands(self.into()), &types.inputs, "the callee")
    }
}

impl Interpret for Fork {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let (ir, threads) = (m.ir(), m.index(self.threads(m.ir()))?);
        if !(1..=Self::MAX_THREADS.into()).contains(&threads) {
            return Err(Stop::undefined(format_args!("forking {threads} threads")));
        }
        for thread in 0..threads {
            let rest = self.arguments(ir).iter().map(|&argument| m.get(argument).clone());
            let arguments = [Datum::from(Int::index(thread))].into_iter().chain(rest).collect();
            m.call_procedure(self.callee(ir), arguments)?;
        }
        Ok(Flow::Next)
    }
}
