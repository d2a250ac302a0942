//! The template for `memref.copy`.
//!
//! Elements are moved as bytes, so that those that are uninitialised or poison can be copied too.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::{memref, quad, scf};
use terrace_ir::expand::Expander;
use terrace_ir::{Builder, Result, Value};

use super::descriptor::{Descriptor, advance, element_layout, refusal};
use super::number::Number::{self, Dynamic, Static};
use super::number::{dense_strides, product};
use super::unranked::Unranked;

/// Each dimension may need a loop, and loops nest only so deep.
const GREATEST_RANK: usize = 64;

/// The buffers of the source and the target, and the size of an element.
#[derive(Clone, Copy)]
struct Buffers([Value; 2], u64);

impl Buffers {
    /// Copies `count` neighbouring elements between these offsets.
    fn copy_run(self, b: &mut Builder<'_>, offsets: [Number; 2], count: Number) {
        let Self(buffers, size) = self;
        let [from, to] = [0, 1].map(|side| advance(b, buffers[side], offsets[side], size, false));
        let bytes = count.times(b, Static(size as i64)).value(b);
        quad::CopyBytes::build(b, from, to, bytes);
    }

    /// Copies all `count` elements at once if `gaps` is zero, and otherwise leaves it to `piecewise`.
    fn copy_whole_or(
        self,
        b: &mut Builder<'_>,
        gaps: Number,
        offsets: [Number; 2],
        count: Number,
        piecewise: impl FnOnce(&mut Builder<'_>),
    ) {
        match gaps {
            Static(0) => self.copy_run(b, offsets, count),
            Static(_) => piecewise(b),
            Dynamic(_) => {
                let is_dense = gaps.equals(b, Static(0));
                let whole = |b: &mut Builder<'_>| {
                    self.copy_run(b, offsets, count);
                    Vec::new()
                };
                scf::If::with_branches(b, is_dense, &[], whole, |b| {
                    piecewise(b);
                    Vec::new()
                });
            }
        }
    }
}

/// Adds to `gaps` the number of `strides` that differ from the `dense` one, unless `size` leaves them unused.
fn count_gaps(
    b: &mut Builder<'_>,
    gaps: Number,
    size: Number,
    strides: [Number; 2],
    dense: Number,
) -> Number {
    strides.into_iter().fold(gaps, |gaps, stride| {
        let differs = match (stride, dense) {
            (Static(stride), Static(dense)) => Static((stride != dense).into()),
            _ => {
                let (lhs, rhs) = (stride.value(b), dense.value(b));
                let differs = arith::CmpI::emit(b, CmpIPredicate::Ne, lhs, rhs);
                Dynamic(arith::IndexCastUI::emit(b, differs, b.context().index_type()))
            }
        };
        size.if_equal(b, 1, Static(0), differs).plus(b, gaps)
    })
}

pub(super) fn expand_copy(op: memref::Copy, x: &mut Expander<'_, '_>) -> Result {
    let memrefs = [op.source(x), op.target(x)];
    let size = element_layout(x, memrefs[0])?.size;
    if let Some(rank) = memrefs.iter().find_map(|&memref| x.ty(memref).shape()).map(<[i64]>::len) {
        if rank > GREATEST_RANK {
            return Err(refusal(x, format_args!("a copy of more than {GREATEST_RANK} dimensions")));
        }
        let [source, target] = memrefs.map(|memref| match x.ty(memref).shape() {
            Some(_) => Descriptor::of(x, memref),
            None => Ok(Unranked::of(x, memref).read(x, rank)),
        });
        copy_ranked(x, &source?, &target?, size);
    } else {
        let sides = memrefs.map(|memref| Unranked::of(x, memref));
        copy_unranked(x, sides, size);
    }
    x.erase(op);
    Ok(())
}

fn copy_ranked(b: &mut Builder<'_>, source: &Descriptor, target: &Descriptor, size: u64) {
    let best_known = |(&from, &to): (&Number, &Number)| if let Static(_) = from { from } else { to };
    let sizes: Vec<Number> = source.sizes.iter().zip(&target.sizes).map(best_known).collect();
    let strides: Vec<[Number; 2]> =
        source.strides.iter().zip(&target.strides).map(|(&from, &to)| [from, to]).collect();
    let dense = dense_strides(b, &sizes, Static(1));
    // The dimensions from `outer` on are known to be dense, so are copied as one run.
    let (mut gaps, mut outer) = (Static(0), sizes.len());
    for dim in (0..sizes.len()).rev() {
        gaps = count_gaps(b, gaps, sizes[dim], strides[dim], dense[dim]);
        if gaps == Static(0) {
            outer = dim;
        }
    }
    let (buffers, offsets) =
        (Buffers([source.aligned, target.aligned], size), [source.offset, target.offset]);
    let (count, run) = (product(b, &sizes), product(b, &sizes[outer..]));
    buffers.copy_whole_or(b, gaps, offsets, count, |b| {
        copy_nest(b, buffers, offsets, &sizes[..outer], &strides, run)
    });
}

fn copy_nest(
    b: &mut Builder<'_>,
    buffers: Buffers,
    offsets: [Number; 2],
    sizes: &[Number],
    strides: &[[Number; 2]],
    run: Number,
) {
    let Some((size, inner)) = sizes.split_first() else { return buffers.copy_run(b, offsets, run) };
    size.repeat(b, [], |b, index, []| {
        let offsets = step(b, offsets, index, strides[0]);
        copy_nest(b, buffers, offsets, inner, &strides[1..], run);
        []
    });
}

fn step(b: &mut Builder<'_>, offsets: [Number; 2], index: Number, strides: [Number; 2]) -> [Number; 2] {
    [0, 1].map(|side| index.times(b, strides[side]).plus(b, offsets[side]))
}

fn copy_unranked(b: &mut Builder<'_>, sides: [Unranked; 2], size: u64) {
    let headers = sides.map(|side| side.read(b, 0));
    let buffers = Buffers(headers.each_ref().map(|header| header.aligned), size);
    let offsets = headers.map(|header| header.offset);
    let dimension = |b: &mut Builder<'_>, dim| (sides[0].size(b, dim), sides.map(|side| side.stride(b, dim)));
    let [count, gaps] = sides[0].inner_dims_first(b, [Static(1), Static(0)], |b, dim, [count, gaps]| {
        let (size, strides) = dimension(b, dim);
        [count.times(b, size), count_gaps(b, gaps, size, strides, count)]
    });
    buffers.copy_whole_or(b, gaps, offsets, count, |b| {
        count.repeat(b, [], |b, position, []| {
            let start = [position, offsets[0], offsets[1]];
            let [_, from, to] = sides[0].inner_dims_first(b, start, |b, dim, [rest, from, to]| {
                let (size, strides) = dimension(b, dim);
                let (rest, size) = (rest.value(b), size.value(b));
                let index = Dynamic(arith::RemUI::emit(b, rest, size));
                let [from, to] = step(b, [from, to], index, strides);
                [Dynamic(arith::DivUI::emit(b, rest, size)), from, to]
            });
            buffers.copy_run(b, [from, to], Static(1));
            []
        });
    });
}
