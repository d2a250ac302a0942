//! Arrays in memory: allocating them, viewing them in other shapes, reading and writing them.
//!
//! A memref of known rank is a buffer, an offset into it, and a size and a stride for each dimension.
//! A subscript outside its dimension is undefined behaviour, even if it lands inside the buffer.

mod access;
mod allocation;
mod atomic;
mod casts;
mod classes;
mod dma;
mod global;
mod layout;
mod queries;
mod reshapes;
mod slices;

pub use access::{Copy, Load, Prefetch, Store};
pub(crate) use access::{parse_prefetch_hints, print_prefetch_hints};
pub use allocation::{Alloc, Alloca, AllocaScope, AllocaScopeReturn, Dealloc, Realloc};
pub use atomic::{AtomicYield, GenericAtomicRmw};
pub use casts::{AssumeAlignment, Cast, DistinctObjects, MemorySpaceCast};
pub use classes::Alignment;
pub use dma::{DmaStart, DmaWait};
pub use global::{GetGlobal, Global};
pub use queries::{Dim, ExtractAlignedPointerAsIndex, ExtractStridedMetadata, Rank};
pub use reshapes::{CollapseShape, ExpandShape, Reshape, Transpose};
pub use slices::{ReinterpretCast, SubView, View};
use terrace_ir::{Dialect, dialect};

/// The `memref` dialect.
pub fn dialect() -> Dialect {
    #[rustfmt::skip]
    let dialect = dialect!("memref", "Arrays in memory, and views of them.", [
        Alloc, Alloca, AllocaScope, AllocaScopeReturn, Realloc, Dealloc, Global, GetGlobal,
        Load, Store, Copy, Prefetch, GenericAtomicRmw, AtomicYield, DmaStart, DmaWait,
        Dim, Rank, ExtractStridedMetadata, ExtractAlignedPointerAsIndex,
        Cast, MemorySpaceCast, AssumeAlignment, DistinctObjects,
        SubView, View, ReinterpretCast, Reshape, ExpandShape, CollapseShape, Transpose,
    ]);
    dialect
}
