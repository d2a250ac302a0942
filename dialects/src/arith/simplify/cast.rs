//! Pairs of casts that cancel, or that do the work of one.

use std::cmp::Ordering;

use terrace_ir::{Canonicalize, Fold, Folded, Ir, Op, OpKind, Rewriter, Type, Value};

use super::{lane_width, rewrite};
use crate::arith::{Bitcast, ExtF, ExtSI, ExtUI, IndexCast, IndexCastUI, TruncF, TruncI};

/// The operand of the `K` that defines the value.
pub(super) fn cast_by<K: OpKind>(ir: &Ir, value: Value) -> Option<Value> {
    ir.defined_by::<K>(value).map(|cast| ir.operands(cast.op())[0])
}

/// Folds a cast that takes an integer back to the type that it had before a cast which lost no bits.
fn fold_round_trip(ir: &Ir, op: Op) -> Option<Folded> {
    let middle = ir.operands(op)[0];
    let casts = [cast_by::<ExtSI>, cast_by::<ExtUI>, cast_by::<IndexCast>, cast_by::<IndexCastUI>];
    let source = casts.iter().find_map(|cast| cast(ir, middle))?;
    let is_lossless = lane_width(ir, middle)? >= lane_width(ir, source)?;
    (is_lossless && ir.ty(source) == ir.ty(ir.result(op, 0))).then_some(Folded::Value(source))
}

macro_rules! round_trip_folds {
    ($($op:ident),*) => {$(
        impl Fold for $op {
            fn fold(self, ir: &Ir) -> Option<Folded> {
                fold_round_trip(ir, self.op())
            }
        }
    )*};
}

round_trip_folds!(TruncI, IndexCast, IndexCastUI);

impl Fold for Bitcast {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let operand = self.operand(ir);
        let mut candidates = std::iter::once(operand).chain(cast_by::<Self>(ir, operand));
        candidates.find(|&value| ir.ty(value) == ir.ty(self.result(ir))).map(Folded::Value)
    }
}

impl Fold for TruncF {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let middle = self.operand(ir);
        let source = cast_by::<ExtF>(ir, middle).filter(|&source| ir.ty(source) == ir.ty(self.result(ir)))?;
        // Below 32 bits, a format may be wider than another and still lack its range.
        let holds_all_narrower = ir.ty(middle).scalar().float_kind()?.width() >= 32;
        holds_all_narrower.then_some(Folded::Value(source))
    }
}

/// If an `Inner` defines the operand of `op`, replaces `op` by one cast of that cast's operand.
fn skip<Inner: OpKind, New: OpKind>(
    rewriter: &mut Rewriter<'_>,
    op: Op,
    build: fn(&mut Rewriter<'_>, Value, Type) -> New,
) -> bool {
    let Some(source) = cast_by::<Inner>(rewriter, rewriter.operands(op)[0]) else { return false };
    let ty = rewriter.ty(rewriter.result(op, 0));
    rewrite(rewriter, op, |rewriter| build(rewriter, source, ty))
}

impl Canonicalize for ExtSI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        // After widening with zeros, the sign is zero.
        skip::<Self, _>(rewriter, self.op(), Self::build)
            || skip::<ExtUI, _>(rewriter, self.op(), ExtUI::build)
    }
}

impl Canonicalize for ExtUI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        skip::<Self, _>(rewriter, self.op(), Self::build)
    }
}

impl Canonicalize for TruncI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let (op, middle) = (self.op(), self.operand(rewriter));
        let Some(source) = cast_by::<ExtSI>(rewriter, middle).or_else(|| cast_by::<ExtUI>(rewriter, middle))
        else {
            return skip::<Self, _>(rewriter, op, Self::build);
        };
        match lane_width(rewriter, source).cmp(&lane_width(rewriter, self.result(rewriter))) {
            Ordering::Less => {
                skip::<ExtSI, _>(rewriter, op, ExtSI::build) || skip::<ExtUI, _>(rewriter, op, ExtUI::build)
            }
            Ordering::Greater => {
                skip::<ExtSI, _>(rewriter, op, Self::build) || skip::<ExtUI, _>(rewriter, op, Self::build)
            }
            Ordering::Equal => false,
        }
    }
}

impl Canonicalize for IndexCast {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        skip::<ExtSI, _>(rewriter, self.op(), Self::build)
    }
}

impl Canonicalize for IndexCastUI {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        skip::<ExtUI, _>(rewriter, self.op(), Self::build)
    }
}

impl Canonicalize for Bitcast {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        // Shapes of memrefs need only be compatible, and that is not transitive.
        rewriter.ty(self.result(rewriter)).as_memref().is_none()
            && skip::<Self, _>(rewriter, self.op(), Self::build)
    }
}
