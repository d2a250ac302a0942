//! Views that are given by offsets, sizes and strides.

use smallvec::SmallVec;
use terrace_ir::constraint::{AnyMemRef, Index, RankedMemRef};
use terrace_ir::interpret::Interpret;
use terrace_ir::types::{DYNAMIC, Shape};
use terrace_ir::{Fold, Folded, Ir, Op, OpKind, Result, Verify, op};

use super::casts::unchanged;
use super::classes::{Bytes, Strided};
use super::layout::{
    check_count, check_identity_layouts, check_mixed, check_same_element, check_same_space, plus, ranked,
    strided, times,
};

/// A rectangular part of an array, perhaps with gaps. Dimensions of size 1 may be left out of the result.
/// Unless it is empty, reaching outside the source is undefined behaviour.
#[op(
    "memref.subview",
    syntax = "$source `[` mixed($offsets, $static_offsets) `]` ` ` `[` mixed($sizes, $static_sizes) `]`
        ` ` `[` mixed($strides, $static_strides) `]` attr-dict `:` type($source) `to` type($result)",
    NoEffects,
    Verify,
    Fold,
    Interpret
)]
pub struct SubView {
    source: In<Strided>,
    offsets: Vec<In<Index>>,
    sizes: Vec<In<Index>>,
    strides: Vec<In<Index>>,
    static_offsets: Attr<[i64]>,
    static_sizes: Attr<[i64]>,
    static_strides: Attr<[i64]>,
    #[printed_as = "subview"]
    result: Out<Strided>,
}

impl SubView {
    /// The dimension of the source that each dimension of the result comes from.
    pub fn kept_dims(self, ir: &Ir) -> SmallVec<[usize; 4]> {
        self.match_dims(ir, &self.full_layout(ir).0).expect("the operation is valid")
    }

    /// The strides and offset that the result has before any dimension is left out.
    fn full_layout(self, ir: &Ir) -> (Shape, i64) {
        let (strides, offset) = strided(ir, self.source(ir));
        let skipped =
            strides.iter().zip(self.static_offsets(ir)).map(|(&stride, &start)| times(stride, start));
        let steps = strides.iter().zip(self.static_strides(ir)).map(|(&stride, &step)| times(stride, step));
        (steps.collect(), skipped.fold(offset, plus))
    }

    /// Finds the result's dimensions among the source's. Where there is a choice, outer ones are left out.
    fn match_dims(self, ir: &Ir, full_strides: &[i64]) -> Option<SmallVec<[usize; 4]>> {
        let (result_strides, _) = strided(ir, self.result(ir));
        let mut wanted = ranked(ir, self.result(ir)).shape.iter().zip(&result_strides).rev().peekable();
        let mut kept = SmallVec::new();
        for (dim, (size, stride)) in self.static_sizes(ir).iter().zip(full_strides).enumerate().rev() {
            if wanted.next_if_eq(&(size, stride)).is_some() {
                kept.push(dim);
            } else if *size != 1 {
                return None;
            }
        }
        kept.reverse();
        wanted.peek().is_none().then_some(kept)
    }

    fn check_bounds(self, ir: &Ir) -> Result {
        for (dim, &extent) in ranked(ir, self.source(ir)).shape.iter().enumerate() {
            let lists = [self.static_offsets(ir), self.static_sizes(ir), self.static_strides(ir)];
            let [first, size, step] = lists.map(|list| list[dim]);
            if extent == DYNAMIC || first == DYNAMIC {
                continue;
            }
            let steps = if size == DYNAMIC || step == DYNAMIC { 0 } else { i128::from(size - 1) };
            let furthest = i128::from(first) + (steps * i128::from(step)).max(0);
            if furthest >= extent.into() {
                let message =
                    format_args!("reaches subscript {furthest} of dimension {dim}, whose size is {extent}");
                return Err(ir.error(self, message));
            }
        }
        Ok(())
    }
}

impl Verify for SubView {
    fn verify(self, ir: &Ir) -> Result {
        let (op, source, result) = (self.op(), self.source(ir), self.result(ir));
        let (from, sizes) = (ranked(ir, source), self.static_sizes(ir));
        check_mixed(ir, op, "offsets", self.offsets(ir), self.static_offsets(ir), from.rank())?;
        check_mixed(ir, op, "sizes", self.sizes(ir), sizes, from.rank())?;
        check_mixed(ir, op, "strides", self.strides(ir), self.static_strides(ir), from.rank())?;
        check_signs(ir, op, self.static_offsets(ir), sizes)?;
        check_same_space(ir, op, source, result)?;
        check_same_element(ir, op, source, result)?;
        let (strides, offset) = self.full_layout(ir);
        if offset != strided(ir, result).1 || self.match_dims(ir, &strides).is_none() {
            let layout = ir.context().strided_attr(&strides, offset);
            let wanted = ir.context().memref_type(sizes, from.element, Some(layout), from.memory_space);
            return Err(ir.error(op, format_args!("must give '{wanted}', less any dimensions of size 1")));
        }
        self.check_bounds(ir)
    }
}

fn check_signs(ir: &Ir, op: Op, offsets: &[i64], sizes: &[i64]) -> Result {
    match offsets.iter().chain(sizes).find(|&&number| number < 0 && number != DYNAMIC) {
        Some(number) => Err(ir.error(op, format_args!("cannot have {number} as an offset or a size"))),
        None => Ok(()),
    }
}

impl Fold for SubView {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let is_whole = self.sizes(ir).is_empty()
            && self.static_offsets(ir).iter().all(|&offset| offset == 0)
            && self.static_strides(ir).iter().all(|&stride| stride == 1);
        unchanged(ir, self.source(ir), self.result(ir)).filter(|_| is_whole)
    }
}

/// The buffer of a memref with a new offset, sizes and strides. The source's own are ignored.
#[op(
    "memref.reinterpret_cast",
    syntax = "$source `to` `offset` `` `:` `[` mixed($offsets, $static_offsets) `]` `,`
        `sizes` `` `:` `[` mixed($sizes, $static_sizes) `]` `,`
        `strides` `` `:` `[` mixed($strides, $static_strides) `]`
        attr-dict `:` type($source) `to` type($result)",
    NoEffects,
    Verify,
    Interpret
)]
pub struct ReinterpretCast {
    source: In<AnyMemRef>,
    offsets: Vec<In<Index>>,
    sizes: Vec<In<Index>>,
    strides: Vec<In<Index>>,
    static_offsets: Attr<[i64]>,
    static_sizes: Attr<[i64]>,
    static_strides: Attr<[i64]>,
    #[printed_as = "reinterpret_cast"]
    result: Out<Strided>,
}

impl Verify for ReinterpretCast {
    fn verify(self, ir: &Ir) -> Result {
        let (op, source, result) = (self.op(), self.source(ir), self.result(ir));
        let (strides, offset) = strided(ir, result);
        let lists = [
            ("offsets", self.offsets(ir), self.static_offsets(ir), &[offset][..]),
            ("sizes", self.sizes(ir), self.static_sizes(ir), &ranked(ir, result).shape),
            ("strides", self.strides(ir), self.static_strides(ir), &strides),
        ];
        for (what, values, given, in_type) in lists {
            check_mixed(ir, op, what, values, given, in_type.len())?;
            if given.iter().zip(in_type).any(|(&given, &in_type)| in_type != DYNAMIC && in_type != given) {
                return Err(
                    ir.error(op, format_args!("has {what} that differ from those of '{}'", ir.ty(result)))
                );
            }
        }
        check_signs(ir, op, self.static_offsets(ir), self.static_sizes(ir))?;
        check_same_space(ir, op, source, result)?;
        check_same_element(ir, op, source, result)
    }
}

/// An array of any element type, laid over an array of bytes from `byte_shift` on.
#[op(
    "memref.view",
    syntax = "$source `[` $byte_shift `]` `` `[` $dynamic_sizes `]` attr-dict `:` type($source) `to` type($result)",
    NoEffects,
    Verify,
    Interpret
)]
pub struct View {
    source: In<Bytes>,
    byte_shift: In<Index>,
    dynamic_sizes: Vec<In<Index>>,
    #[printed_as = "view"]
    result: Out<RankedMemRef>,
}

impl Verify for View {
    fn verify(self, ir: &Ir) -> Result {
        let (source, result) = (self.source(ir), self.result(ir));
        check_identity_layouts(ir, self, [source, result])?;
        check_same_space(ir, self, source, result)?;
        check_count(
            ir,
            self,
            "dynamic sizes",
            self.dynamic_sizes(ir).len(),
            ranked(ir, result).dynamic_dims(),
        )
    }
}
