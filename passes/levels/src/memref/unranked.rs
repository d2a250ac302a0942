//! Memrefs of unknown rank: a rank, and a pointer to a descriptor in memory.
//!
//! A descriptor is never changed once it is written. A function may use the ones that it is passed only until
//! it returns, so it copies any that it stores. As in MLIR, it returns a copy on the heap for the caller to
//! free. A descriptor that may outlive the trip of the loop that made it stays on the heap for good.

use terrace_dialects::{func, quad};
use terrace_ir::builtin::UnrealizedCast;
use terrace_ir::expand::{Expander, Parts};
use terrace_ir::{AnyCall, Builder, Ir, Layout, Op, Result, Traits, TypeKind, Value};

use super::descriptor::{Descriptor, HEADER, Record, advance};
use super::frame::{fixed_slot, runs_once_per};
use super::number::Number::{self, Dynamic, Static};

#[derive(Clone, Copy)]
pub(super) struct Unranked {
    pub(super) rank: Number,
    descriptor: Value,
}

pub(super) fn is_unranked(ir: &Ir, value: Value) -> bool {
    matches!(ir.ty(value).kind(), TypeKind::UnrankedMemRef(..))
}

impl Unranked {
    pub(super) fn of(x: &mut Expander<'_, '_>, memref: Value) -> Self {
        let parts = x.parts(memref);
        Self { rank: Dynamic(parts[0]), descriptor: parts[1] }
    }

    /// Puts a descriptor in memory that lasts as long as the result of `op` may be used.
    pub(super) fn holding(b: &mut Builder<'_>, op: Op, ranked: &Descriptor) -> Result<Self> {
        let (parts, rank) = (ranked.parts(b), Static(ranked.sizes.len() as i64));
        let record = Record::of(b, &b.types(&parts))?;
        let slot_will_do =
            readers(b, b.result(op, 0)).is_some() || runs_once_per(b, op, |scope| scope == b.root());
        let descriptor = if slot_will_do {
            fixed_slot(b, op, record.size, record.align)
        } else {
            Self::on_heap(b, rank).descriptor
        };
        record.store(b, &parts, descriptor);
        Ok(Self { rank, descriptor })
    }

    /// One with an uninitialised descriptor on the heap.
    pub(super) fn on_heap(b: &mut Builder<'_>, rank: Number) -> Self {
        let size = descriptor_size(b, rank);
        Self { rank, descriptor: quad::Alloc::emit(b, size, Layout::WORD) }
    }

    pub(super) fn copy_to_heap(self, b: &mut Builder<'_>) -> Self {
        let (copy, size) = (Self::on_heap(b, self.rank), descriptor_size(b, self.rank));
        quad::CopyBytes::build(b, self.descriptor, copy.descriptor, size).set_disjoint(b, true);
        copy
    }

    pub(super) fn parts(self, b: &mut Builder<'_>) -> [Value; 2] {
        [self.rank.value(b), self.descriptor]
    }

    /// Reads the descriptor as one of this rank. With rank 0 that is only its pointers and its offset.
    pub(super) fn read(self, b: &mut Builder<'_>, rank: usize) -> Descriptor {
        let (ptr, index) = (quad::ptr_type(b.context()), b.context().index_type());
        let load = |word: usize| {
            let address = self.word(b, Static(word as i64));
            quad::Load::emit(b, address, if word < 2 { ptr } else { index })
        };
        Descriptor::from_parts(&(0..HEADER + 2 * rank).map(load).collect::<Parts>())
    }

    pub(super) fn write_header(self, b: &mut Builder<'_>, header: &Descriptor) -> Result {
        let parts = [header.allocated, header.aligned, header.offset.value(b)];
        Record::of(b, &b.types(parts))?.store(b, &parts, self.descriptor);
        Ok(())
    }

    pub(super) fn size(self, b: &mut Builder<'_>, dim: Number) -> Number {
        let address = self.size_address(b, dim);
        load_index(b, address)
    }

    pub(super) fn stride(self, b: &mut Builder<'_>, dim: Number) -> Number {
        let address = self.stride_address(b, dim);
        load_index(b, address)
    }

    pub(super) fn write_dim(self, b: &mut Builder<'_>, dim: Number, size: Number, stride: Number) {
        for (address, number) in [(self.size_address(b, dim), size), (self.stride_address(b, dim), stride)] {
            let number = number.value(b);
            quad::Store::build(b, number, address);
        }
    }

    /// As [`Number::repeat`], for each dimension from the last to the first.
    pub(super) fn inner_dims_first<const N: usize>(
        self,
        b: &mut Builder<'_>,
        initial: [Number; N],
        body: impl FnOnce(&mut Builder<'_>, Number, [Number; N]) -> [Number; N],
    ) -> [Number; N] {
        let last = self.rank.plus(b, Static(-1));
        self.rank.repeat(b, initial, |b, done, carried| {
            let dim = done.times(b, Static(-1)).plus(b, last);
            body(b, dim, carried)
        })
    }

    fn size_address(self, b: &mut Builder<'_>, dim: Number) -> Value {
        let word = dim.plus(b, Static(HEADER as i64));
        self.word(b, word)
    }

    fn stride_address(self, b: &mut Builder<'_>, dim: Number) -> Value {
        let past_sizes = dim.plus(b, self.rank);
        self.size_address(b, past_sizes)
    }

    fn word(self, b: &mut Builder<'_>, word: Number) -> Value {
        advance(b, self.descriptor, word, Layout::WORD, true)
    }
}

fn load_index(b: &mut Builder<'_>, address: Value) -> Number {
    Dynamic(quad::Load::emit(b, address, b.context().index_type()))
}

fn descriptor_size(b: &mut Builder<'_>, rank: Number) -> Value {
    let word = Layout::WORD as i64;
    rank.times(b, Static(2 * word)).plus(b, Static(HEADER as i64 * word)).value(b)
}

/// The operations that read a memref's descriptor, unless it is also handed on under another name. They are
/// looked for in their expanded form, since users are expanded first.
fn readers(ir: &Ir, memref: Value) -> Option<Vec<Op>> {
    let mut readers = Vec::new();
    for split in ir.users(memref) {
        readers.extend(ir.users(ir.cast::<UnrealizedCast>(split)?.outputs(ir).get(1)?));
    }
    let only_reads = |&op: &Op| {
        ir.is::<quad::Load>(op)
            || ir.is::<quad::Offset>(op)
            || ir.is::<quad::CopyBytes>(op)
            || AnyCall::of(ir, op).is_some()
    };
    readers.iter().all(only_reads).then_some(readers)
}

/// Frees the heap descriptor of a result of `op` at the end of its block, if nothing can read it after that.
pub(super) fn free_after_use(x: &mut Expander<'_, '_>, op: Op, memref: Value) {
    let Some(end) = x.parent_block(op).and_then(|block| x.last_op(block)) else { return };
    let is_before_end = |reader: Op| {
        let mut around = std::iter::once(reader).chain(x.ancestors(reader));
        around.any(|outer| outer != end && x.parent_block(outer) == x.parent_block(end))
    };
    if x.has(end, Traits::TERMINATOR)
        && readers(x, memref).is_some_and(|all| all.into_iter().all(is_before_end))
    {
        x.before(end);
        let descriptor = Unranked::of(x, memref).descriptor;
        quad::Free::build(x, descriptor);
        x.before(op);
    }
}

fn free_results(op: Op, x: &mut Expander<'_, '_>) -> Result {
    for result in x.results(op) {
        if is_unranked(x, result) {
            free_after_use(x, op, result);
        }
    }
    Ok(())
}

pub(super) fn expand_call(op: func::Call, x: &mut Expander<'_, '_>) -> Result {
    free_results(op.into(), x)
}

pub(super) fn expand_call_indirect(op: func::CallIndirect, x: &mut Expander<'_, '_>) -> Result {
    free_results(op.into(), x)
}

pub(super) fn expand_return(op: func::Return, x: &mut Expander<'_, '_>) -> Result {
    for (position, operand) in Parts::from(op.operands(x)).into_iter().enumerate() {
        if is_unranked(x, operand) {
            let (parts, ty) = (Unranked::of(x, operand).copy_to_heap(x).parts(x), x.ty(operand));
            let copy = x.join(&parts, ty);
            x.set_operand(op.into(), position, copy);
        }
    }
    Ok(())
}
