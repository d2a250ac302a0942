//! The plain loads and stores of every level, seen alike.

use terrace_dialects::{affine, memref, quad, vector};
use terrace_ir::{Ir, Op, Value};

/// An operation that does nothing but move one whole value from or to memory or a pseudo-register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// The operation.
    pub op: Op,
    /// The memref, address or pseudo-register.
    pub reference: Value,
    /// What is stored, or the result of the load.
    pub value: Value,
    /// Whether it is a store.
    pub is_store: bool,
}

impl Transfer {
    /// The operation as a transfer, if it is one.
    pub fn of(ir: &Ir, op: Op) -> Option<Self> {
        let load = |reference| Self { op, reference, value: ir.result(op, 0), is_store: false };
        let store = |value, reference| Self { op, reference, value, is_store: true };
        match (ir.operands(op), ir.results(op).len()) {
            (&[reference, ..], 1) if is_load(ir, op) => Some(load(reference)),
            (&[value, reference, ..], 0) if is_store(ir, op) => Some(store(value, reference)),
            (&[register, value], 0) if ir.is::<quad::Set>(op) => Some(store(value, register)),
            _ => None,
        }
    }

    /// The operands that say where in `reference` the value is.
    pub fn indices(self, ir: &Ir) -> &[Value] {
        &ir.operands(self.op)[1 + usize::from(self.is_store)..]
    }
}

fn is_load(ir: &Ir, op: Op) -> bool {
    ir.is::<quad::Load>(op)
        || ir.is::<memref::Load>(op)
        || ir.is::<affine::Load>(op)
        || ir.is::<quad::Get>(op)
        || ir.is::<vector::Load>(op)
        || ir.is::<affine::VectorLoad>(op)
}

fn is_store(ir: &Ir, op: Op) -> bool {
    ir.is::<quad::Store>(op)
        || ir.is::<memref::Store>(op)
        || ir.is::<affine::Store>(op)
        || ir.is::<vector::Store>(op)
        || ir.is::<affine::VectorStore>(op)
}
