//! Asking a memref for its rank, sizes, strides and address.

use terrace_ir::constraint::{AnyMemRef, Index, RankedMemRef};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Fold, Folded, Ir, OpKind, OpState, Result, Syntax, Verify, op};

use super::classes::{Strided, WithDimensions};
use super::layout::ranked;
use super::{Alloc, Alloca, Cast};
use crate::check::check_types;

/// The size of one dimension. Asking for one that the memref does not have is undefined behaviour.
#[op("memref.dim", syntax = "attr-dict $source `,` $index `:` type($source)", NoEffects, Fold, Interpret)]
pub struct Dim {
    source: In<WithDimensions>,
    index: In<Index>,
    #[printed_as = "dim"]
    result: Out<Index>,
}

impl Fold for Dim {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (source, dim) = (self.source(ir), usize::try_from(ir.constant_i64(self.index(ir))?).ok()?);
        let uncast = ir.defined_by::<Cast>(source).map_or(source, |cast| cast.source(ir));
        let size_in = |memref| ir.ty(memref).shape()?.get(dim).copied().filter(|&size| size != DYNAMIC);
        if let Some(size) = size_in(source).or_else(|| size_in(uncast)) {
            return Some(Folded::Constant(ir.context().index_attr(size)));
        }
        let sizes = match ir.defined_by::<Alloc>(uncast) {
            Some(alloc) => alloc.dynamic_sizes(ir),
            None => ir.defined_by::<Alloca>(uncast)?.dynamic_sizes(ir),
        };
        let (_, outer) = ranked(ir, uncast).shape.get(..=dim)?.split_last()?;
        sizes.get(outer.iter().filter(|&&size| size == DYNAMIC).count()).copied().map(Folded::Value)
    }
}

/// The number of dimensions.
#[op("memref.rank", syntax = "$memref attr-dict `:` type($memref)", Pure, Fold, Interpret)]
pub struct Rank {
    memref: In<AnyMemRef>,
    result: Out<Index>,
}

impl Fold for Rank {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let memref = self.memref(ir);
        let shape =
            ir.ty(memref).shape().or_else(|| ir.ty(ir.defined_by::<Cast>(memref)?.source(ir)).shape())?;
        Some(Folded::Constant(ir.context().index_attr(shape.len() as i64)))
    }
}

/// Takes a memref apart. `memref.reinterpret_cast` puts one together again.
#[op("memref.extract_strided_metadata", Pure, EqualLists, Syntax, Verify, Interpret)]
pub struct ExtractStridedMetadata {
    source: In<Strided>,
    /// The start of its buffer, as a memref of rank 0.
    #[printed_as = "base_buffer"]
    base_buffer: Out<RankedMemRef>,
    #[printed_as = "offset"]
    offset: Out<Index>,
    #[printed_as = "sizes"]
    sizes: Vec<Out<Index>>,
    #[printed_as = "strides"]
    strides: Vec<Out<Index>>,
}

impl Verify for ExtractStridedMetadata {
    fn verify(self, ir: &Ir) -> Result {
        let (context, source) = (ir.context(), ranked(ir, self.source(ir)));
        let mut wanted = vec![context.index_type(); 2 + 2 * source.rank()];
        wanted[0] = context.memref_type(&[], source.element, None, source.memory_space);
        check_types(ir, self.op(), "result", ir.results(self.op()), &wanted, "its source")
    }
}

impl Syntax for ExtractStridedMetadata {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let (source, ty) = (p.operand()?, p.colon_type()?);
        p.add_operands(state, &[source], ty)?;
        p.expect("->")?;
        state.result_types.extend(p.type_list()?);
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.value(self.source(ir));
        p.write(" : ");
        p.types_of([self.source(ir)]);
        p.write(" -> ");
        p.types_of(ir.results(self.op()));
        p.attr_dict(self, &[]);
    }
}

/// The address of the start of a memref's buffer. The offset is not added.
#[op(
    "memref.extract_aligned_pointer_as_index",
    syntax = "$source `:` type($source) `->` type($address) attr-dict",
    Pure,
    Interpret
)]
pub struct ExtractAlignedPointerAsIndex {
    source: In<AnyMemRef>,
    #[printed_as = "intptr"]
    address: Out<Index>,
}
