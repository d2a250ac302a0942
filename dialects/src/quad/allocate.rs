//! The stack and the heap.

use terrace_ir::constraint::Index;
use terrace_ir::interpret::Interpret;
use terrace_ir::op;

use super::attributes::words;
use super::{Alignment, Ptr};

/// Takes `size` new, uninitialised bytes of stack. They last until the function returns, or until a
/// `quad.stack_restore` goes back to a mark made before them.
///
/// With `arbitrary` the bytes start as any numbers rather than as poison, so that part of a word can be
/// set while the rest is still unset, as C does to a bit-field. The interpreter chooses zeros.
#[op("quad.slot", syntax = "(`arbitrary` $arbitrary^)? $size `align` $align attr-dict", Interpret)]
pub struct Slot {
    size: In<Index>,
    align: Attr<Alignment>,
    arbitrary: Flag,
    #[ty(fixed)]
    #[effect(Allocate)]
    #[printed_as = "slot"]
    result: Out<Ptr>,
}

words! {
    /// Which end of a slot's use a `quad.lifetime` marks.
    pub enum LifetimeEdge { Start = "start", End = "end" }
}

/// Marks where a slot comes into use or goes out of it, so that slots can share room. A slot that has such
/// marks may be touched only from a `start` to the next `end`, and keeps nothing from one use to the next.
/// It is always right to erase all the marks of a slot.
#[op("quad.lifetime", syntax = "$edge $slot attr-dict", Interpret)]
pub struct Lifetime {
    edge: Attr<LifetimeEdge>,
    #[ty(fixed)]
    #[effect(Read, Write)]
    slot: In<Ptr>,
}

/// Marks the top of the stack. The mark is of use only to `quad.stack_restore`.
#[op("quad.stack_save", syntax = "attr-dict", Interpret)]
pub struct StackSave {
    #[ty(fixed)]
    #[printed_as = "mark"]
    mark: Out<Ptr>,
}

/// Frees the slots taken since this call of the function made the mark.
#[op("quad.stack_restore", syntax = "$mark attr-dict", Interpret)]
pub struct StackRestore {
    #[ty(fixed)]
    mark: In<Ptr>,
}

/// Takes `size` new, uninitialised bytes from C's heap. The program traps if there is no room.
#[op("quad.alloc", syntax = "$size `align` $align attr-dict", Interpret)]
pub struct Alloc {
    size: In<Index>,
    align: Attr<Alignment>,
    #[ty(fixed)]
    #[effect(Allocate)]
    #[printed_as = "alloc"]
    result: Out<Ptr>,
}

/// Gives back what `quad.alloc` or C's `malloc` gave. Freeing null does nothing.
#[op("quad.free", syntax = "$address attr-dict", Interpret)]
pub struct Free {
    #[ty(fixed)]
    #[effect(Free)]
    address: In<Ptr>,
}
