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
mod interpret;
mod layout;
mod queries;
mod reshapes;
mod slices;

pub use access::{Copy, Load, Prefetch, Store};
pub(crate) use access::{parse_prefetch_hints, print_prefetch_hints};
pub use allocation::{Alloc, Alloca, AllocaScope, AllocaScopeReturn, Dealloc, Realloc};
pub use atomic::{AtomicRmw, AtomicYield, GenericAtomicRmw};
pub use casts::{AssumeAlignment, Cast, DistinctObjects, MemorySpaceCast};
pub(crate) use classes::Alignment;
pub use dma::{DmaStart, DmaWait};
pub use global::{GetGlobal, Global};
#[doc(hidden)]
pub use layout::allocation_alignment;
pub(crate) use layout::check_subscripts;
pub use queries::{Dim, ExtractAlignedPointerAsIndex, ExtractStridedMetadata, Rank};
pub use reshapes::{CollapseShape, ExpandShape, Reshape, Transpose};
pub use slices::{ReinterpretCast, SubView, View};
use terrace_ir::{Dialect, Ir, Value, dialect};

/// The `memref` dialect.
pub fn dialect() -> Dialect {
    #[rustfmt::skip]
    let dialect = dialect!("memref", "Arrays in memory, and views of them.", [
        Alloc, Alloca, AllocaScope, AllocaScopeReturn, Realloc, Dealloc, Global, GetGlobal,
        Load, Store, Copy, Prefetch, AtomicRmw, GenericAtomicRmw, AtomicYield, DmaStart, DmaWait,
        Dim, Rank, ExtractStridedMetadata, ExtractAlignedPointerAsIndex,
        Cast, MemorySpaceCast, AssumeAlignment, DistinctObjects,
        SubView, View, ReinterpretCast, Reshape, ExpandShape, CollapseShape, Transpose,
    ]);
    dialect
}

/// The memref that this one is directly a view or a cast of, if it can reach none but that one's elements.
#[doc(hidden)]
pub fn enclosing(ir: &Ir, memref: Value) -> Option<Value> {
    let op = ir.defining_op(memref)?;
    let may_reach_further = ir.is::<View>(op)
        || ir.is::<ReinterpretCast>(op)
        || ir.is::<Reshape>(op)
        || ir.is::<ExtractStridedMetadata>(op);
    viewed(ir, memref).filter(|_| !may_reach_further)
}

/// The memref that this one is directly a view or a cast of, and so shares a buffer with.
#[doc(hidden)]
pub fn viewed(ir: &Ir, memref: Value) -> Option<Value> {
    let op = ir.defining_op(memref)?;
    let position = ir.results(op).iter().position(|result| result == memref)?;
    let is_view = ir.is::<Cast>(op)
        || ir.is::<SubView>(op)
        || ir.is::<View>(op)
        || ir.is::<ReinterpretCast>(op)
        || ir.is::<Reshape>(op)
        || ir.is::<ExpandShape>(op)
        || ir.is::<CollapseShape>(op)
        || ir.is::<Transpose>(op)
        || ir.is::<MemorySpaceCast>(op)
        || ir.is::<AssumeAlignment>(op)
        || ir.is::<DistinctObjects>(op)
        || ir.is::<ExtractStridedMetadata>(op);
    ir.operands(op).get(position).copied().filter(|_| is_view)
}
