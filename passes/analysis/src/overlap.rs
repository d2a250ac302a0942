//! The run-time test that two arrays are apart, for every pass that versions a loop.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::memref;
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Builder, Ir, Layout, Value};

/// No array has more elements, though a view of a pointer may say that it has.
pub const MOST_ELEMENTS: i64 = 1 << 50;

/// Whether the value has a [`Span`]: it is a memref with strides, whose elements have a size.
pub fn can_test_overlap(ir: &Ir, value: Value) -> bool {
    let ty = ir.ty(value).as_memref();
    ty.is_some_and(|ty| ty.strides_and_offset().is_some() && Layout::of(ty.element).is_some())
}

/// The address of the lowest byte of some elements of a memref, and the one after the highest.
#[derive(Clone, Copy)]
pub struct Span {
    start: Value,
    end: Value,
}

/// Given a dimension, builds the first subscript that is used and the one after the last, if they are known.
type Subscripts<'a> = &'a dyn Fn(&mut Builder<'_>, usize) -> Option<(Value, Value)>;

impl Span {
    /// That of all the elements.
    pub fn of_whole(b: &mut Builder<'_>, memref: Value) -> Self {
        let ty = b.ty(memref).as_memref().expect("only a ranked memref is tested");
        let is_dense = ty.layout.is_none();
        let count = terrace_ir::types::element_count(&ty.shape).filter(|&count| count <= MOST_ELEMENTS);
        let Some(count) = count.filter(|_| is_dense && !ty.shape.contains(&DYNAMIC)) else {
            return Self::of(b, memref, &|_, _| None, !is_dense);
        };
        let start = memref::ExtractAlignedPointerAsIndex::emit(b, memref);
        let bytes = arith::index(b, count.wrapping_mul(element_size(b, memref)));
        Self { start, end: arith::AddI::emit(b, start, bytes) }
    }

    /// That of the elements with these subscripts, in a memref that has no negative stride.
    pub fn of_part(b: &mut Builder<'_>, memref: Value, subscripts: Subscripts<'_>) -> Self {
        Self::of(b, memref, subscripts, false)
    }

    fn of(b: &mut Builder<'_>, memref: Value, subscripts: Subscripts<'_>, may_descend: bool) -> Self {
        let ty = b.ty(memref).as_memref().expect("only a ranked memref is tested");
        let buffer = b.context().memref_type(&[], ty.element, None, ty.memory_space);
        let indices = vec![b.context().index_type(); ty.rank()];
        let parts = memref::ExtractStridedMetadata::build(b, memref, buffer, &indices, &indices);
        let [zero, one, most] = [0, 1, MOST_ELEMENTS].map(|number| arith::index(b, number));
        let mut ends = [parts.offset(b), arith::AddI::emit(b, parts.offset(b), one)];
        for (dim, (size, stride)) in parts.sizes(b).iter().zip(parts.strides(b)).enumerate() {
            let mut pitch = arith::MaxSI::emit(b, stride, one);
            if may_descend {
                let opposite = arith::SubI::emit(b, zero, stride);
                pitch = arith::MaxSI::emit(b, pitch, opposite);
            }
            // The size is cut to what can exist, so that no address wraps.
            let limit = arith::DivUI::emit(b, most, pitch);
            let size = arith::MinSI::emit(b, size, limit);
            let highest = arith::SubI::emit(b, size, one);
            let used = subscripts(b, dim).map_or([zero, highest], |(first, end)| {
                [first, arith::SubI::emit(b, end, one)].map(|subscript| clamp(b, subscript, zero, highest))
            });
            let [mut low, mut high] = used.map(|subscript| arith::MulI::emit(b, subscript, stride));
            if may_descend {
                (low, high) = (arith::MinSI::emit(b, low, high), arith::MaxSI::emit(b, low, high));
            }
            ends = [arith::AddI::emit(b, ends[0], low), arith::AddI::emit(b, ends[1], high)];
        }
        let base = memref::ExtractAlignedPointerAsIndex::emit(b, memref);
        let size = arith::index(b, element_size(b, memref));
        let [start, end] = ends.map(|elements| {
            let bytes = arith::MulI::emit(b, elements, size);
            arith::AddI::emit(b, base, bytes)
        });
        Self { start, end }
    }

    /// Builds an `i1` that is true only if the two have no byte in common. It is false for views whose elements
    /// alternate.
    pub fn is_apart_from(self, b: &mut Builder<'_>, other: Self) -> Value {
        let is_below = arith::CmpI::emit(b, CmpIPredicate::Sle, self.end, other.start);
        let is_above = arith::CmpI::emit(b, CmpIPredicate::Sle, other.end, self.start);
        arith::OrI::emit(b, is_below, is_above)
    }
}

fn element_size(ir: &Ir, memref: Value) -> i64 {
    ir.ty(memref).element().and_then(Layout::of).expect("its elements have a size").size as i64
}

/// Builds the number nearest to `value` from `low` to `high`, or `low` if there is none.
pub fn clamp(b: &mut Builder<'_>, value: Value, low: Value, high: Value) -> Value {
    let below = arith::MinSI::emit(b, value, high);
    arith::MaxSI::emit(b, below, low)
}
