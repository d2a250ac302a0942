//! Updates that other threads see whole, and all in one order.

use terrace_ir::constraint::Bool;
use terrace_ir::interpret::Interpret;
use terrace_ir::{Ir, Result, Verify, op};

use super::Ptr;
use super::attributes::words;
use super::types::StorableScalar;
use crate::arith::AtomicRMWKind;

words! {
    /// How `quad.atomic` combines two values: as the `arith` operation of the same name does.
    #[non_exhaustive]
    pub enum AtomicKind {
        Exchange = "exchange",
        AddI = "addi", MulI = "muli", AndI = "andi", OrI = "ori", XOrI = "xori",
        MaxSI = "maxsi", MinSI = "minsi", MaxUI = "maxui", MinUI = "minui",
        AddF = "addf", MulF = "mulf",
        MaximumF = "maximumf", MinimumF = "minimumf", MaxNumF = "maxnumf", MinNumF = "minnumf",
    }
}

impl From<AtomicRMWKind> for AtomicKind {
    fn from(kind: AtomicRMWKind) -> Self {
        match kind {
            AtomicRMWKind::Assign => Self::Exchange,
            AtomicRMWKind::AddI => Self::AddI,
            AtomicRMWKind::MulI => Self::MulI,
            AtomicRMWKind::AndI => Self::AndI,
            AtomicRMWKind::OrI => Self::OrI,
            AtomicRMWKind::XOrI => Self::XOrI,
            AtomicRMWKind::MaxS => Self::MaxSI,
            AtomicRMWKind::MinS => Self::MinSI,
            AtomicRMWKind::MaxU => Self::MaxUI,
            AtomicRMWKind::MinU => Self::MinUI,
            AtomicRMWKind::AddF => Self::AddF,
            AtomicRMWKind::MulF => Self::MulF,
            AtomicRMWKind::MaximumF => Self::MaximumF,
            AtomicRMWKind::MinimumF => Self::MinimumF,
            AtomicRMWKind::MaxNumF => Self::MaxNumF,
            AtomicRMWKind::MinNumF => Self::MinNumF,
        }
    }
}

/// Combines `value` into the memory at a naturally aligned address, and gives what was there before.
#[op("quad.atomic", syntax = "$kind $value `,` $address attr-dict `:` type($value)", Verify, Interpret)]
pub struct Atomic {
    kind: Attr<AtomicKind>,
    value: In<StorableScalar>,
    #[ty(fixed)]
    address: In<Ptr>,
    #[ty(value)]
    result: Out<StorableScalar>,
}

impl Verify for Atomic {
    fn verify(self, ir: &Ir) -> Result {
        use AtomicKind::*;
        let ty = ir.ty(self.value(ir));
        let (fits, wanted) = match self.kind(ir) {
            Exchange => return Ok(()),
            AddI | MulI | AndI | OrI | XOrI | MaxSI | MinSI | MaxUI | MinUI => {
                (ty.int_width().is_some() || ty.is_index(), "an integer or an index")
            }
            AddF | MulF | MaximumF | MinimumF | MaxNumF | MinNumF => (ty.float_kind().is_some(), "a float"),
        };
        if fits {
            Ok(())
        } else {
            Err(ir.error(self, format_args!("of this kind needs {wanted}, not '{ty}'")))
        }
    }
}

/// Stores `value` at a naturally aligned address if the bits there are those of `expected`. Gives what
/// was there before, and whether it stored.
#[op(
    "quad.compare_exchange",
    syntax = "$value `,` $address `if` $expected attr-dict `:` type($value)",
    Interpret
)]
pub struct CompareExchange {
    value: In<StorableScalar>,
    #[ty(fixed)]
    address: In<Ptr>,
    #[ty(value)]
    expected: In<StorableScalar>,
    #[ty(value)]
    #[printed_as = "old"]
    old: Out<StorableScalar>,
    #[printed_as = "stored"]
    stored: Out<Bool>,
}

words! {
    /// How an atomic access or a fence is ordered with the accesses around it, as by C's `memory_order`.
    pub enum Ordering {
        Relaxed = "relaxed", Acquire = "acquire", Release = "release", AcquireRelease = "acq_rel",
        Sequential = "seq_cst",
    }
}

/// Orders the accesses around it as C's `atomic_thread_fence` does, or with `signal` as
/// `atomic_signal_fence` does.
#[op("quad.fence", syntax = "(`signal` $signal^)? $ordering attr-dict", Interpret)]
pub struct Fence {
    ordering: Attr<Ordering>,
    signal: Flag,
}
