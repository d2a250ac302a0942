//! An address seen as an array.

use terrace_ir::constraint::{Index, RankedMemRef};
use terrace_ir::interpret::{self, Datum, Flow, Interpret, Machine, MemRef};
use terrace_ir::{Ir, Result, Verify, op};

use super::{Ptr, Storage};

/// A dense, row-major array that starts at `base`, with a size for each `?` of its type. It is poison if a size is
/// negative. Only the elements that are accessed need be in the allocation, so an array of unknown length may
/// be given any first size that is large enough.
///
/// Its accesses have the storage names given here. With `inbounds`, `base` is promised to be in the allocation of
/// each element that is accessed.
#[op(
    "quad.view",
    syntax = "(`inbounds` $inbounds^)? $base `[` $dynamic_sizes `]` (`in` $storage^)? attr-dict `:` type($result)",
    Pure,
    Verify,
    Interpret
)]
pub struct View {
    #[ty(fixed)]
    base: In<Ptr>,
    dynamic_sizes: Vec<In<Index>>,
    storage: Option<Attr<Storage>>,
    inbounds: Flag,
    #[printed_as = "view"]
    result: Out<RankedMemRef>,
}

impl Verify for View {
    fn verify(self, ir: &Ir) -> Result {
        let ty = ir.ty(self.result(ir)).as_memref().expect("it is declared to be a memref");
        let (given, wanted) = (self.dynamic_sizes(ir).len(), ty.dynamic_dims());
        if ty.layout.is_some() {
            Err(ir.error(self, "must give a memref with the identity layout"))
        } else if given != wanted {
            Err(ir.error(self, format_args!("has {given} dynamic sizes, but its type needs {wanted}")))
        } else {
            Ok(())
        }
    }
}

impl Interpret for View {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let (ir, result) = (m.ir(), self.result(m.ir()));
        m.set(result, Datum::POISON);
        if !ir.operands(self.into()).iter().any(|&operand| m.get(operand).has_poison()) {
            let sizes = m.mixed_indices(self.dynamic_sizes(ir), ir.ty(result).shape().unwrap_or_default())?;
            if sizes.iter().all(|&size| size >= 0) {
                m.set_memref(result, MemRef::contiguous(m.pointer(self.base(ir))?, &sizes));
            }
        }
        Ok(Flow::Next)
    }
}
