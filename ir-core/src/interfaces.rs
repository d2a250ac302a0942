//! What generic code may ask of an operation. To offer one, list it in `#[op]` and implement it.

use std::ops::Range;

use crate::{Attribute, Ir, Name, Result, Symbols, Type, Value, interface};

/// Checks beyond what the declaration says.
#[interface]
pub trait Verify {
    /// Runs once every operation in `ir` is known to match its declaration, so any accessor is safe.
    fn verify(self, ir: &Ir) -> Result;
}

/// Checks on the symbols that an operation names.
#[interface]
pub trait VerifySymbolUses {
    /// Runs after [`Verify`], with the nearest symbol table.
    fn verify_symbol_uses(self, ir: &Ir, symbols: &Symbols<'_>) -> Result;
}

/// A printed name for the first result that depends on the operation, as `%c42_i32` does.
#[interface]
pub trait ResultName {
    /// Appends the name to `name`, or nothing for a number.
    fn result_name(self, ir: &Ir, name: &mut String);
}

/// A terminator that passes values to its successors.
#[interface]
pub trait Branch {
    /// The positions of the operands that become the arguments of successor number `successor`.
    fn successor_operands(self, ir: &Ir, successor: usize) -> Range<usize>;

    /// The number of the successor that it goes to, if the `known` integers decide that.
    fn taken_successor(self, _ir: &Ir, _known: &crate::KnownInts<'_>) -> Option<usize> {
        None
    }
}

/// What a call calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// The function of this name in the nearest symbol table.
    Symbol(Name),
    /// The function that this value refers to.
    Value(Value),
}

/// An operation that calls a function and gives its results.
#[interface]
pub trait Call {
    /// What it calls.
    fn target(self, ir: &Ir) -> Callee;

    /// The positions of the operands that it passes.
    fn argument_range(self, ir: &Ir) -> Range<usize>;
}

/// An isolated symbol that can be called. Its first region is its body, or empty in a declaration.
#[interface]
pub trait Function {
    /// Its function type.
    fn signature(self, ir: &Ir) -> Type;

    /// Sets its function type. Its body and its callers are the caller's to keep right.
    fn set_signature(self, rewriter: &mut crate::Rewriter<'_>, signature: Type);
}

impl Ir {
    /// The constant that the value is, if an operation with the `Constant` trait defines it.
    #[inline]
    pub fn constant(&self, value: Value) -> Option<Attribute> {
        let op = self.defining_op(value).filter(|&op| self.has(op, crate::Traits::CONSTANT))?;
        self.slot(op, 1).or_else(|| self.def(op).implied(1, self.context()))
    }

    /// The integer or index constant, of at most 128 bits, that the value is.
    pub fn constant_int(&self, value: Value) -> Option<crate::Int> {
        self.constant(value)?.as_int()
    }

    /// The integer or index constant that the value is, read as signed.
    pub fn constant_i64(&self, value: Value) -> Option<i64> {
        self.constant(value)?.as_i64()
    }
}

/// What an operation with one result can be replaced by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folded {
    /// A value that exists already.
    Value(Value),
    /// A constant.
    Constant(Attribute),
}

/// Identities of an operation with one result, such as `x + 0 = x`. Constant operands need none:
/// [`Evaluate`](crate::Evaluate) folds those, and a commutative operation has its constant put last.
#[interface]
pub trait Fold {
    /// What its result is known to be.
    fn fold(self, ir: &Ir) -> Option<Folded>;
}

/// Simplifications that need to edit the IR, such as a branch on a constant.
#[interface]
pub trait Canonicalize {
    /// Makes one simplification, if it can, and says whether it did. The rewriter is just before it.
    fn canonicalize(self, rewriter: &mut crate::Rewriter<'_>) -> bool;
}
