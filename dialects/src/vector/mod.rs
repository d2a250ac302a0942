//! The part of MLIR's `vector` dialect that plain SIMD code needs. Only vectors of one dimension run.

mod construct;
mod lanes;
mod memory;
mod print;
mod reduce;

pub use construct::{Broadcast, ConstantMask, CreateMask, FromElements, Step};
pub use lanes::{Extract, Insert, Shuffle};
pub use memory::{Load, MaskedLoad, MaskedStore, Store};
pub use print::{Print, Punctuation};
pub use reduce::{CombiningKind, Fma, Reduction};
use terrace_ir::types::VectorType;
use terrace_ir::{Dialect, Ir, Op, Result, Value, constraints, dialect};

/// The `vector` dialect. Its other operations are kept as those of an unknown dialect are.
pub fn dialect() -> Dialect {
    #[rustfmt::skip]
    let dialect = dialect!("vector", "Values of several lanes, and printing.", [
        Broadcast, FromElements, Step, CreateMask, ConstantMask, Extract, Insert, Shuffle, Fma, Reduction,
        Load, Store, MaskedLoad, MaskedStore, Print, CombiningKind, Punctuation,
    ]);
    dialect.partial()
}

constraints! {
    pub Lanes = "a vector of one dimension or more", |ty| ty.as_vector().is_some_and(|ty| !ty.shape.is_empty());
    pub FixedVector = "a vector that is not scalable", |ty| ty.as_vector().is_some_and(|ty| !ty.scalable.contains(&true));
    pub FloatVector = "a vector of floats", |ty| ty.as_vector().is_some_and(|ty| ty.element.float_kind().is_some());
    pub Mask = "a vector of i1", |ty| ty.as_vector().is_some_and(|ty| ty.element.is_bool());
}

/// The type of a value that its operation declares to be a vector.
fn vector(ir: &Ir, value: Value) -> &'static VectorType {
    ir.ty(value).as_vector().expect("the declaration asks for a vector")
}

/// Fails with the message unless the condition holds.
fn require(ir: &Ir, op: impl Into<Op>, holds: bool, message: impl std::fmt::Display) -> Result {
    if holds { Ok(()) } else { Err(ir.error(op, message)) }
}
