//! Calls through pointers, checks that trap, and an end to poison.

use std::ops::Range;

use terrace_ir::constraint::{AnyType, Index};
use terrace_ir::interpret::Interpret;
use terrace_ir::{Callee, Ir, Result, Verify, op};

use super::types::Storable;
use super::{Ptr, Size};

/// Calls the function at an address. `variadic N` calls a C function that has `N` parameters before
/// its `...`; the other arguments must have been promoted as C would.
#[op(
    "quad.call",
    syntax = "$callee `(` $arguments `)` (`variadic` $variadic^)? attr-dict `:` functional-type($arguments, $results)",
    Verify,
    terrace_ir::Call
)]
pub struct Call {
    #[ty(fixed)]
    callee: In<Ptr>,
    arguments: Vec<In<AnyType>>,
    variadic: Option<Attr<Size>>,
    results: Vec<Out<AnyType>>,
}

impl terrace_ir::Call for Call {
    fn target(self, ir: &Ir) -> Callee {
        Callee::Value(self.callee(ir))
    }

    fn argument_range(self, ir: &Ir) -> Range<usize> {
        self.arguments_range(ir)
    }
}

impl Verify for Call {
    fn verify(self, ir: &Ir) -> Result {
        let passed = self.arguments(ir).len();
        match self.variadic(ir) {
            Some(fixed) if fixed > passed as u64 => Err(ir.error(
                self,
                format_args!("passes {passed} arguments, but the callee has {fixed} fixed ones"),
            )),
            _ => Ok(()),
        }
    }
}

/// Traps, reporting its location, unless `index < bound` as unsigned numbers. A negative index is
/// therefore out of any array's range.
#[op("quad.check", syntax = "$index `below` $bound attr-dict", Interpret)]
pub struct Check {
    index: In<Index>,
    bound: In<Index>,
}

/// The same value, with some fixed number in each lane that is poison. The interpreter chooses zero.
#[op("quad.freeze", syntax = "$value attr-dict `:` type($value)", NoEffects, Interpret)]
pub struct Freeze {
    value: In<Storable>,
    #[ty(value)]
    result: Out<Storable>,
}
