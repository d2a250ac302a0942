//! Updates of one element that no other thread can interleave with.

use terrace_ir::constraint::{AnyType, Index, element_of};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter, RegionStyle};
use terrace_ir::{Ir, OpKind, OpState, Result, Syntax, Verify, op};

use super::access::print_element;
use super::classes::{Number, Numbers};
use super::layout::check_subscripts;
use crate::arith::AtomicRMWKind;
use crate::check::{check_types, check_yielded};

/// Atomically combines `value` into an element, and gives the value that the element had before.
#[op(
    "memref.atomic_rmw",
    syntax = "$kind $value `,` $memref `[` $indices `]` attr-dict
        `:` `(` type($value) `,` type($memref) `)` `->` type($result)",
    Verify,
    Interpret
)]
pub struct AtomicRmw {
    kind: Attr<AtomicRMWKind>,
    #[ty(element_of(memref))]
    value: In<Number>,
    #[effect(Read, Write)]
    memref: In<Numbers>,
    indices: Vec<In<Index>>,
    #[ty(value)]
    result: Out<Number>,
}

impl Verify for AtomicRmw {
    fn verify(self, ir: &Ir) -> Result {
        let (kind, ty) = (self.kind(ir), ir.ty(self.value(ir)));
        if !kind.accepts(ty) {
            return Err(ir.error(self, format_args!("cannot apply '{kind}' to '{ty}'")));
        }
        check_subscripts(ir, self, self.memref(ir), self.indices(ir))
    }
}

/// Atomically replaces an element by what the body makes of it, and gives the value it had before.
#[op("memref.generic_atomic_rmw", terminator = "memref.atomic_yield", Syntax, Verify, Interpret)]
pub struct GenericAtomicRmw {
    #[effect(Read, Write)]
    memref: In<Numbers>,
    indices: Vec<In<Index>>,
    #[ty(element_of(memref))]
    result: Out<Number>,
    /// Takes the current value. It may be run more than once, so it must be free of effects.
    #[one_block]
    body: Region,
}

impl Verify for GenericAtomicRmw {
    fn verify(self, ir: &Ir) -> Result {
        check_subscripts(ir, self, self.memref(ir), self.indices(ir))?;
        let arguments = ir.entry_block(self.body(ir)).map_or(&[][..], |body| ir.arguments(body));
        check_types(ir, self.op(), "body argument", arguments, &[ir.ty(self.result(ir))], "the element")?;
        // The effects of an unknown dialect's operations are for that dialect to judge.
        let has_effects = |&op: &_| {
            ir.def(op).is_registered() && ir.own_effects(op).is_none_or(|effects| !effects.is_empty())
        };
        match ir.descendants(self.op()).find(has_effects) {
            Some(op) => Err(ir.error(op, "has effects, so it cannot be in 'memref.generic_atomic_rmw'")),
            None => Ok(()),
        }
    }
}

impl Syntax for GenericAtomicRmw {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let (memref, indices) = (p.operand()?, p.operands_in("[", "]")?);
        p.expect(":")?;
        let (start, ty) = (p.mark(), p.ty()?);
        let element =
            ty.as_memref().ok_or_else(|| p.error_at(start, "expected a memref of known rank"))?.element;
        state.result_types.push(element);
        p.add_operands(state, &[memref], ty)?;
        p.add_operands(state, &indices, ty.context().index_type())?;
        p.region(state, &[])?;
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        print_element(p, self.memref(ir), self.indices(ir));
        p.write(" : ");
        p.types_of([self.memref(ir)]);
        p.write(" ");
        p.region(self.body(ir), RegionStyle::PlainWithTerminator);
        p.attr_dict(self, &[]);
    }
}

/// Ends the body of a `memref.generic_atomic_rmw`, giving the value to store.
#[op(
    "memref.atomic_yield",
    syntax = "$value attr-dict `:` type($value)",
    parent = "memref.generic_atomic_rmw",
    Pure,
    ReturnLike,
    Verify
)]
pub struct AtomicYield {
    value: In<AnyType>,
}

impl Verify for AtomicYield {
    fn verify(self, ir: &Ir) -> Result {
        check_yielded(ir, self.op(), "the element")
    }
}
