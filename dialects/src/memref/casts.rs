//! Operations that give the same array with more, or less, known about it.

use terrace_ir::constraint::{AnyMemRef, RankedMemRef};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::types::MemRefType;
use terrace_ir::{Fold, Folded, Ir, OpKind, OpState, Result, Syntax, Value, Verify, op};

use super::layout::{check_same_element, check_same_space, may_equal};
use crate::check::check_types;

/// Changes what the type says of the rank, sizes, strides and offset. To say anything untrue of them is
/// undefined behaviour.
#[op(
    "memref.cast",
    syntax = "$source attr-dict `:` type($source) `to` type($result)",
    NoEffects,
    SameShape,
    Verify,
    Fold,
    Interpret
)]
pub struct Cast {
    source: In<AnyMemRef>,
    #[printed_as = "cast"]
    result: Out<AnyMemRef>,
}

impl Verify for Cast {
    fn verify(self, ir: &Ir) -> Result {
        let (source, result) = (self.source(ir), self.result(ir));
        check_same_element(ir, self, source, result)?;
        check_same_space(ir, self, source, result)?;
        let (from, to) = (ir.ty(source), ir.ty(result));
        match (from.as_memref(), to.as_memref()) {
            (None, None) => Err(ir.error(self, "needs a known rank on at least one side")),
            (Some(first), Some(second)) if !layouts_may_agree(first, second) => {
                Err(ir.error(self, format_args!("cannot reconcile the layouts of '{from}' and '{to}'")))
            }
            _ => Ok(()),
        }
    }
}

fn layouts_may_agree(from: &MemRefType, to: &MemRefType) -> bool {
    if from.layout == to.layout {
        return true;
    }
    let (Some(first), Some(second)) = (from.strides_and_offset(), to.strides_and_offset()) else {
        return false;
    };
    may_equal(first.1, second.1) && first.0.iter().zip(&second.0).all(|(&a, &b)| may_equal(a, b))
}

impl Fold for Cast {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (source, result) = (self.source(ir), self.result(ir));
        unchanged(ir, source, result)
            .or_else(|| unchanged(ir, ir.defined_by::<Self>(source)?.source(ir), result))
    }
}

/// `source`, if it has the type of `result`.
pub(super) fn unchanged(ir: &Ir, source: Value, result: Value) -> Option<Folded> {
    (ir.ty(source) == ir.ty(result)).then_some(Folded::Value(source))
}

/// Refers to the same array through another memory space.
#[op(
    "memref.memory_space_cast",
    syntax = "$source attr-dict `:` type($source) `to` type($result)",
    Pure,
    Verify,
    Fold,
    Interpret
)]
pub struct MemorySpaceCast {
    source: In<AnyMemRef>,
    #[printed_as = "memspacecast"]
    result: Out<AnyMemRef>,
}

impl Verify for MemorySpaceCast {
    fn verify(self, ir: &Ir) -> Result {
        let (source, result) = (self.source(ir), self.result(ir));
        check_same_element(ir, self, source, result)?;
        let form = |memref| ir.ty(memref).as_memref().map(|ty| (&ty.shape, ty.layout));
        if form(source) != form(result) {
            return Err(ir.error(self, "cannot change the shape or the layout"));
        }
        Ok(())
    }
}

impl Fold for MemorySpaceCast {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        unchanged(ir, self.source(ir), self.result(ir))
    }
}

/// Promises that a memref's buffer, or else its first element, starts at a multiple of `alignment` bytes.
#[op(
    "memref.assume_alignment",
    syntax = "$memref `,` $alignment attr-dict `:` type($memref)",
    NoEffects,
    SameType,
    Verify,
    Interpret
)]
pub struct AssumeAlignment {
    memref: In<RankedMemRef>,
    alignment: Attr<i32>,
    #[printed_as = "assume_align"]
    result: Out<RankedMemRef>,
}

impl Verify for AssumeAlignment {
    fn verify(self, ir: &Ir) -> Result {
        if u32::try_from(self.alignment(ir)).is_ok_and(u32::is_power_of_two) {
            return Ok(());
        }
        Err(ir.error(self, "needs an alignment that is a power of two"))
    }
}

/// Gives its operands back, with a promise that no two of the results overlap.
#[op("memref.distinct_objects", Pure, Syntax, Verify, Interpret)]
pub struct DistinctObjects {
    operands: Vec<In<RankedMemRef>>,
    results: Vec<Out<RankedMemRef>>,
}

impl Verify for DistinctObjects {
    fn verify(self, ir: &Ir) -> Result {
        if self.operands(ir).is_empty() {
            return Err(ir.error(self, "needs at least one operand"));
        }
        check_types(ir, self.op(), "result", self.results(ir), &ir.types(self.operands(ir)), "its operands")
    }
}

impl Syntax for DistinctObjects {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let operands = p.operands()?;
        p.attr_dict(state)?;
        p.expect(":")?;
        let types = p.type_list()?;
        state.result_types.extend_from_slice(&types);
        p.add_typed_operands(state, &operands, &types)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let operands = self.operands(p.ir());
        p.write(" ");
        p.values(operands);
        p.attr_dict(self, &[]);
        p.write(" : ");
        p.types_of(operands);
    }
}
