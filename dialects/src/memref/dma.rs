//! Transfers by a DMA engine. They are read, checked and printed, but cannot be run.

use terrace_ir::constraint::{AnyType, Index, RankedMemRef};
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{Ir, OpState, Result, Syntax, Value, Verify, op};

use super::access::print_element;
use super::layout::check_subscripts;

/// Starts copying elements from one array to another. An element of a third array tags the transfer.
#[op("memref.dma_start", Syntax, Verify)]
pub struct DmaStart {
    /// The source and its subscripts, the target and its, the number of elements, the tag and its
    /// subscripts, and then perhaps a stride and the number of elements in each stride.
    operands: Vec<In<AnyType>>,
}

/// A memref and its subscripts.
type Element<'a> = (Value, &'a [Value]);

struct Transfer<'a> {
    source: Element<'a>,
    target: Element<'a>,
    count: Value,
    tag: Element<'a>,
    stride: &'a [Value],
}

impl DmaStart {
    fn transfer(self, ir: &Ir) -> Result<Transfer<'_>> {
        let mut rest = self.operands(ir);
        let source = self.take_element(ir, &mut rest, "source")?;
        let target = self.take_element(ir, &mut rest, "target")?;
        let count = self.take_indices(ir, &mut rest, 1, "the number of elements")?[0];
        let tag = self.take_element(ir, &mut rest, "tag")?;
        if !matches!(rest.len(), 0 | 2) {
            return Err(ir.error(self, "takes both a stride and the number of elements in each, or neither"));
        }
        let length = rest.len();
        let stride = self.take_indices(ir, &mut rest, length, "the stride")?;
        Ok(Transfer { source, target, count, tag, stride })
    }

    fn take_element<'a>(self, ir: &Ir, rest: &mut &'a [Value], role: &str) -> Result<Element<'a>> {
        let memref = rest.split_off_first().and_then(|&memref| Some((memref, ir.ty(memref).as_memref()?)));
        let (memref, ty) = memref
            .ok_or_else(|| ir.error(self, format_args!("needs a memref of known rank as its {role}")))?;
        Ok((memref, self.take_indices(ir, rest, ty.rank(), &format!("the subscripts of its {role}"))?))
    }

    fn take_indices<'a>(
        self,
        ir: &Ir,
        rest: &mut &'a [Value],
        count: usize,
        role: &str,
    ) -> Result<&'a [Value]> {
        let indices =
            rest.split_off(..count).filter(|taken| taken.iter().all(|&index| ir.ty(index).is_index()));
        indices.ok_or_else(|| ir.error(self, format_args!("needs {count} indices for {role}")))
    }
}

impl Verify for DmaStart {
    fn verify(self, ir: &Ir) -> Result {
        self.transfer(ir).map(drop)
    }
}

impl Syntax for DmaStart {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let source = (p.operand()?, p.operands_in("[", "]")?);
        p.expect(",")?;
        let mut target = (p.operand()?, p.operands_in("[", "]")?);
        p.expect(",")?;
        target.1.push(p.operand()?);
        p.expect(",")?;
        let mut tag = (p.operand()?, p.operands_in("[", "]")?);
        if p.eat(",") {
            tag.1.push(p.operand()?);
            p.expect(",")?;
            tag.1.push(p.operand()?);
        }
        p.attr_dict(state)?;
        for (separator, (memref, indices)) in [(":", source), (",", target), (",", tag)] {
            p.expect(separator)?;
            let ty = p.ty()?;
            p.add_operands(state, &[memref], ty)?;
            p.add_operands(state, &indices, ty.context().index_type())?;
        }
        Ok(())
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let Ok(Transfer { source, target, count, tag, stride }) = self.transfer(p.ir()) else { return };
        p.write(" ");
        p.separated([source, target], |p, (memref, indices)| print_element(p, memref, indices));
        p.write(", ");
        p.value(count);
        p.write(", ");
        print_element(p, tag.0, tag.1);
        if !stride.is_empty() {
            p.write(", ");
            p.values(stride);
        }
        p.attr_dict(self, &[]);
        p.write(" : ");
        p.types_of([source.0, target.0, tag.0]);
    }
}

/// Waits for the transfer with this tag to finish.
#[op("memref.dma_wait", syntax = "$tag `[` $indices `]` `,` $count attr-dict `:` type($tag)", Verify)]
pub struct DmaWait {
    tag: In<RankedMemRef>,
    indices: Vec<In<Index>>,
    count: In<Index>,
}

impl Verify for DmaWait {
    fn verify(self, ir: &Ir) -> Result {
        check_subscripts(ir, self, self.tag(ir), self.indices(ir))
    }
}
