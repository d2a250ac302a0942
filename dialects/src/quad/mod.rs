//! The low level: addresses, loads, stores and pseudo-registers.

mod access;
mod address;
mod allocate;
mod atomic;
mod attributes;
mod control;
mod fork;
mod global;
mod meaning;
mod register;
mod types;
mod view;

pub use access::{
    CopyBytes, Fill, Load, MaskedLoad, MaskedStore, Prefetch, Store, VolatileLoad, VolatileStore,
};
pub use address::{Address, AssumeAligned, Cmp, FromInt, Null, Offset, Predicate, ToInt};
pub use allocate::{Alloc, Free, Lifetime, LifetimeEdge, Slot, StackRestore, StackSave};
pub use atomic::{Atomic, AtomicKind, CompareExchange, Fence, Ordering};
pub use attributes::{Alignment, Size, Storage};
pub use control::{Call, Check, Freeze};
pub use fork::Fork;
pub use global::Global;
#[doc(hidden)]
pub use global::Piece;
pub use register::{Get, Register, Set};
use terrace_ir::{Dialect, dialect};
pub use types::{Ptr, Storable, is_ptr, ptr_type, register_content, register_type};
pub use view::View;

/// The `quad` dialect.
pub fn dialect() -> Dialect {
    #[rustfmt::skip]
    let dialect = dialect!("quad", "The low level: addresses, loads, stores and pseudo-registers.", [
        Ptr, types::Reg, Null, Address, Offset, ToInt, FromInt, Cmp, AssumeAligned, View,
        Global, Slot, Lifetime, StackSave, StackRestore, Alloc, Free,
        Load, Store, VolatileLoad, VolatileStore, MaskedLoad, MaskedStore, CopyBytes, Fill, Prefetch,
        Atomic, CompareExchange, Fence, Fork, Call, Check, Freeze, Register, Get, Set,
    ]);
    dialect
}
