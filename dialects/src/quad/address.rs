//! Making, moving and comparing addresses.

use terrace_ir::constraint::{Bool, Index};
use terrace_ir::interpret::Interpret;
use terrace_ir::{Ir, Result, Symbol, Symbols, VerifySymbolUses, op};

use super::attributes::words;
use super::{Alignment, Global, Ptr, Size};
use crate::func::Func;

/// The address of nothing.
#[op("quad.null", syntax = "attr-dict", Pure, Interpret)]
pub struct Null {
    #[ty(fixed)]
    #[printed_as = "null"]
    result: Out<Ptr>,
}

/// The address of a global or a function.
#[op("quad.address", syntax = "$symbol attr-dict", Pure, VerifySymbolUses, Interpret)]
pub struct Address {
    symbol: Attr<Symbol>,
    #[ty(fixed)]
    result: Out<Ptr>,
}

impl VerifySymbolUses for Address {
    fn verify_symbol_uses(self, ir: &Ir, symbols: &Symbols<'_>) -> Result {
        check_addressable(ir, self.into(), self.symbol(ir), symbols)
    }
}

pub(super) fn check_addressable(
    ir: &Ir,
    user: terrace_ir::Op,
    name: terrace_ir::Name,
    symbols: &Symbols<'_>,
) -> Result {
    match symbols.get(name) {
        Some(op) if symbols.ir().is::<Global>(op) || symbols.ir().is::<Func>(op) => Ok(()),
        _ => Err(ir.error(user, format_args!("'@{name}' is not a quad.global or a function of this module"))),
    }
}

/// The address `index * scale` bytes after `base`, wrapping around.
///
/// With `inbounds` the result is poison unless the offset is zero, or both addresses are inside or
/// just past one allocation and the signed product does not overflow.
#[op(
    "quad.offset",
    syntax = "(`inbounds` $inbounds^)? $base `+` $index (`*` $scale^)? attr-dict",
    Pure,
    Interpret
)]
pub struct Offset {
    #[ty(fixed)]
    base: In<Ptr>,
    index: In<Index>,
    #[default(1)]
    scale: Attr<Size>,
    inbounds: Flag,
    #[ty(fixed)]
    result: Out<Ptr>,
}

/// An address as a number.
#[op("quad.to_int", syntax = "$address attr-dict", Pure, Interpret)]
pub struct ToInt {
    #[ty(fixed)]
    address: In<Ptr>,
    result: Out<Index>,
}

/// A number as an address, which may be used to reach an allocation whose address `quad.to_int` gave.
#[op("quad.from_int", syntax = "$number attr-dict", Pure, Interpret)]
pub struct FromInt {
    number: In<Index>,
    #[ty(fixed)]
    result: Out<Ptr>,
}

words! {
    /// How `quad.cmp` compares.
    pub enum Predicate { Eq = "eq", Ne = "ne", Lt = "lt", Le = "le", Gt = "gt", Ge = "ge" }
}

/// Compares two addresses as unsigned numbers.
#[op("quad.cmp", syntax = "$predicate $lhs `,` $rhs attr-dict", Pure, Interpret)]
pub struct Cmp {
    predicate: Attr<Predicate>,
    #[ty(fixed)]
    lhs: In<Ptr>,
    #[ty(fixed)]
    rhs: In<Ptr>,
    result: Out<Bool>,
}

/// The same address, promised to be a multiple of `align`. Behaviour is undefined if it is not.
#[op("quad.assume_aligned", syntax = "$address `align` $align attr-dict", NoEffects, Interpret)]
pub struct AssumeAligned {
    #[ty(fixed)]
    address: In<Ptr>,
    align: Attr<Alignment>,
    #[ty(fixed)]
    result: Out<Ptr>,
}
