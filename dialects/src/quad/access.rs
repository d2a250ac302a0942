//! Reading and writing memory.

use terrace_ir::constraint::{BoolLike, Index, bool_like};
use terrace_ir::interpret::Interpret;
use terrace_ir::{Ir, Result, Verify, op};

use super::types::{Byte, Storable, StorableVector};
use super::{Alignment, Ordering, Ptr, Size, Storage};

/// Reads a value. The address must be a multiple of `align`, by default the alignment of the type or
/// of its lanes. `nontemporal` hints that the bytes are not worth caching.
#[op(
    "quad.load",
    syntax = "(`nontemporal` $nontemporal^)? $address (`align` $align^)? (`in` $storage^)? attr-dict `:` type($result)",
    Interpret
)]
pub struct Load {
    #[ty(fixed)]
    #[effect(Read)]
    address: In<Ptr>,
    align: Option<Attr<Alignment>>,
    storage: Option<Attr<Storage>>,
    nontemporal: Flag,
    result: Out<Storable>,
}

/// Writes a value. The attributes are those of `quad.load`.
#[op(
    "quad.store",
    syntax = "(`nontemporal` $nontemporal^)? $value `,` $address (`align` $align^)? (`in` $storage^)? attr-dict `:` type($value)",
    Interpret
)]
pub struct Store {
    value: In<Storable>,
    #[ty(fixed)]
    #[effect(Write)]
    address: In<Ptr>,
    align: Option<Attr<Alignment>>,
    storage: Option<Attr<Storage>>,
    nontemporal: Flag,
}

/// A load that may have any effect, so that no pass removes, repeats or reorders it. An `atomic` one is
/// seen whole by other threads, and ordered as in C.
#[op(
    "quad.volatile_load",
    syntax = "(`atomic` $atomic^)? $address (`align` $align^)? attr-dict `:` type($result)",
    Interpret
)]
pub struct VolatileLoad {
    #[ty(fixed)]
    address: In<Ptr>,
    align: Option<Attr<Alignment>>,
    atomic: Option<Attr<Ordering>>,
    result: Out<Storable>,
}

/// A store that may have any effect, so that no pass removes, repeats or reorders it. It may be `atomic`
/// too.
#[op(
    "quad.volatile_store",
    syntax = "(`atomic` $atomic^)? $value `,` $address (`align` $align^)? attr-dict `:` type($value)",
    Interpret
)]
pub struct VolatileStore {
    value: In<Storable>,
    #[ty(fixed)]
    address: In<Ptr>,
    align: Option<Attr<Alignment>>,
    atomic: Option<Attr<Ordering>>,
}

/// Reads the lanes where `mask` is set and takes the rest from `otherwise`, not touching their memory.
#[op(
    "quad.masked_load",
    syntax = "$address `if` $mask `else` $otherwise (`align` $align^)? (`in` $storage^)? attr-dict `:` type($result)",
    Interpret
)]
pub struct MaskedLoad {
    #[ty(fixed)]
    #[effect(Read)]
    address: In<Ptr>,
    #[ty(bool_like(otherwise))]
    mask: In<BoolLike>,
    otherwise: In<StorableVector>,
    align: Option<Attr<Alignment>>,
    storage: Option<Attr<Storage>>,
    #[ty(otherwise)]
    result: Out<StorableVector>,
}

/// Writes the lanes where `mask` is set, not touching the memory of the rest.
#[op(
    "quad.masked_store",
    syntax = "$value `,` $address `if` $mask (`align` $align^)? (`in` $storage^)? attr-dict `:` type($value)",
    Interpret
)]
pub struct MaskedStore {
    value: In<StorableVector>,
    #[ty(fixed)]
    #[effect(Write)]
    address: In<Ptr>,
    #[ty(bool_like(value))]
    mask: In<BoolLike>,
    align: Option<Attr<Alignment>>,
    storage: Option<Attr<Storage>>,
}

/// Copies `size` bytes, as if through a buffer. `disjoint` promises that the two ranges are either
/// the same or apart.
#[op("quad.copy", syntax = "(`disjoint` $disjoint^)? $source `to` $target `size` $size attr-dict", Interpret)]
pub struct CopyBytes {
    #[ty(fixed)]
    #[effect(Read)]
    source: In<Ptr>,
    #[ty(fixed)]
    #[effect(Write)]
    target: In<Ptr>,
    size: In<Index>,
    disjoint: Flag,
}

/// Sets `size` bytes to one value.
#[op("quad.fill", syntax = "$value `to` $target `size` $size attr-dict", Interpret)]
pub struct Fill {
    #[ty(fixed)]
    value: In<Byte>,
    #[ty(fixed)]
    #[effect(Write)]
    target: In<Ptr>,
    size: In<Index>,
}

/// Hints that an address, which need not be valid, will soon be read, written or run. `locality` goes
/// from 0, used once, to 3, worth keeping in every cache.
#[op(
    "quad.prefetch",
    syntax = "(`write` $write^)? (`code` $code^)? $address `locality` $locality attr-dict",
    Verify,
    Interpret
)]
pub struct Prefetch {
    #[ty(fixed)]
    address: In<Ptr>,
    locality: Attr<Size>,
    write: Flag,
    code: Flag,
}

impl Verify for Prefetch {
    fn verify(self, ir: &Ir) -> Result {
        match self.locality(ir) {
            0..=3 => Ok(()),
            locality => Err(ir.error(self, format_args!("has locality {locality}, but the greatest is 3"))),
        }
    }
}
