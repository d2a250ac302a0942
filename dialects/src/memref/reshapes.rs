//! Views that have the same elements in another shape.

use std::ops::Range;

use smallvec::SmallVec;
use terrace_ir::affine::{AffineExprKind, AffineMap};
use terrace_ir::constraint::{AnyMemRef, Index};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::types::{DYNAMIC, MemRefType, Shape, element_count};
use terrace_ir::{Fold, Folded, Ir, Op, OpKind, OpState, Result, Syntax, Value, Verify, op};

use super::casts::unchanged;
use super::classes::{Groups, ShapeList, Strided};
use super::layout::{
    check_count, check_identity_layouts, check_mixed, check_same_element, has_layout, may_equal, ranked,
    strided, times,
};

/// A dense array with the sizes that another array holds. The number of elements must stay the same.
#[op(
    "memref.reshape",
    syntax = "$source `(` $shape `)` attr-dict `:` `(` type($source) `,` type($shape) `)` `->` type($result)",
    Verify,
    Interpret
)]
pub struct Reshape {
    source: In<AnyMemRef>,
    #[effect(Read)]
    shape: In<ShapeList>,
    #[printed_as = "reshape"]
    result: Out<AnyMemRef>,
}

impl Verify for Reshape {
    fn verify(self, ir: &Ir) -> Result {
        let (source, result) = (self.source(ir), self.result(ir));
        check_same_element(ir, self, source, result)?;
        check_identity_layouts(ir, self, [source, result])?;
        match ir.ty(result).as_memref().map(|ty| ty.rank()) {
            Some(rank) if ranked(ir, self.shape(ir)).shape[0] != rank as i64 => {
                Err(ir.error(self, format_args!("needs a shape of static length {rank} to match its result")))
            }
            _ => Ok(()),
        }
    }
}

/// Runs of neighbouring dimensions, one for each dimension of a collapsed shape.
type Runs = SmallVec<[Range<usize>; 4]>;

fn runs(groups: &[Vec<i64>]) -> Runs {
    let run = |end: &mut usize, group: &Vec<i64>| {
        *end += group.len();
        Some(*end - group.len()..*end)
    };
    groups.iter().scan(0, run).collect()
}

/// Checks that merging each of the groups of dimensions of `expanded` gives the shape of `collapsed`.
fn check_groups(ir: &Ir, op: Op, groups: &[Vec<i64>], collapsed: Value, expanded: Value) -> Result {
    let (collapsed, expanded) = (&ranked(ir, collapsed).shape, &ranked(ir, expanded).shape);
    if collapsed.len() > expanded.len() {
        return Err(ir.error(op, "changes the rank in the wrong direction"));
    }
    check_count(ir, op, "groups of dimensions", groups.len(), collapsed.len())?;
    if collapsed.is_empty() {
        let is_single = expanded.iter().all(|&size| size == 1);
        return if is_single {
            Ok(())
        } else {
            Err(ir.error(op, "needs every size to be 1 to match rank 0"))
        };
    }
    if !groups.iter().flatten().copied().eq(0..expanded.len() as i64) {
        return Err(
            ir.error(op, format_args!("must group each of {} dimensions once, in order", expanded.len()))
        );
    }
    for (dim, (run, &size)) in runs(groups).into_iter().zip(collapsed).enumerate() {
        let sizes = &expanded[run];
        let product = if sizes.contains(&DYNAMIC) { Some(DYNAMIC) } else { element_count(sizes) };
        if product != Some(size) {
            return Err(
                ir.error(op, format_args!("needs size #{dim} to be the product of the sizes in its group"))
            );
        }
    }
    Ok(())
}

/// Checks that the result has these strides, or like the source has no layout, and differs in nothing else.
fn check_result(ir: &Ir, op: Op, source: Value, strides: &[i64]) -> Result {
    let (context, from, result) = (ir.context(), ranked(ir, source), ir.result(op, 0));
    let layout = has_layout(from).then(|| context.strided_attr(strides, strided(ir, source).1));
    let wanted = context.memref_type(&ranked(ir, result).shape, from.element, layout, from.memory_space);
    if wanted == ir.ty(result) { Ok(()) } else { Err(ir.error(op, format_args!("must give '{wanted}'"))) }
}

/// Splits each dimension into a group of dimensions.
#[op(
    "memref.expand_shape",
    syntax = "$source $reassociation `output_shape` ` ` `[` mixed($output_shape, $static_output_shape) `]` attr-dict
        `:` type($source) `into` type($result)",
    NoEffects,
    Verify,
    Fold,
    Interpret
)]
pub struct ExpandShape {
    source: In<Strided>,
    reassociation: Attr<Groups>,
    output_shape: Vec<In<Index>>,
    static_output_shape: Attr<[i64]>,
    #[printed_as = "expand_shape"]
    result: Out<Strided>,
}

impl ExpandShape {
    /// For each dimension of the source, the dimensions of the result that it becomes.
    pub fn groups(self, ir: &Ir) -> Runs {
        runs(&self.reassociation(ir))
    }
}

impl Verify for ExpandShape {
    fn verify(self, ir: &Ir) -> Result {
        let (op, source, result) = (self.op(), self.source(ir), self.result(ir));
        check_groups(ir, op, &self.reassociation(ir), source, result)?;
        let (shape, given) = (&ranked(ir, result).shape, self.static_output_shape(ir));
        let mut strides = Shape::from_elem(1, shape.len());
        for (group, mut stride) in self.groups(ir).into_iter().zip(strided(ir, source).0) {
            for dim in group.rev() {
                strides[dim] = stride;
                stride = times(stride, shape[dim]);
            }
        }
        check_result(ir, op, source, &strides)?;
        check_mixed(ir, op, "output sizes", self.output_shape(ir), given, shape.len())?;
        match shape.iter().zip(given).position(|(&size, &given)| size != DYNAMIC && size != given) {
            Some(dim) => {
                Err(ir.error(op, format_args!("output size #{dim} differs from that of its result")))
            }
            None => Ok(()),
        }
    }
}

impl Fold for ExpandShape {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        unchanged(ir, self.source(ir), self.result(ir))
    }
}

/// Merges groups of dimensions. The elements of each group must be evenly spaced.
#[op(
    "memref.collapse_shape",
    syntax = "$source $reassociation attr-dict `:` type($source) `into` type($result)",
    NoEffects,
    Verify,
    Fold,
    Interpret
)]
pub struct CollapseShape {
    source: In<Strided>,
    reassociation: Attr<Groups>,
    #[printed_as = "collapse_shape"]
    result: Out<Strided>,
}

impl CollapseShape {
    /// For each dimension of the result, the dimensions of the source that it is made of.
    pub fn groups(self, ir: &Ir) -> Runs {
        runs(&self.reassociation(ir))
    }
}

/// The stride of these dimensions merged, unless they are known not to be evenly spaced.
fn merged_stride(sizes: &[i64], strides: &[i64]) -> Option<i64> {
    let Some(inner) = sizes.iter().rposition(|&size| size != 1) else {
        return Some(*strides.first().unwrap_or(&1));
    };
    // A dynamic size may turn out to be 1, and then an outer stride is the one that counts.
    let merged = if sizes[inner] == DYNAMIC && inner > 0 { DYNAMIC } else { strides[inner] };
    let mut span = merged;
    for dim in (1..sizes.len()).rev() {
        span = times(span, sizes[dim]);
        if sizes[dim - 1] != 1 && !may_equal(span, strides[dim - 1]) {
            return None;
        }
    }
    Some(merged)
}

impl Verify for CollapseShape {
    fn verify(self, ir: &Ir) -> Result {
        let (op, source) = (self.op(), self.source(ir));
        check_groups(ir, op, &self.reassociation(ir), self.result(ir), source)?;
        let (sizes, (strides, _)) = (&ranked(ir, source).shape, strided(ir, source));
        let merged =
            self.groups(ir).into_iter().map(|group| merged_stride(&sizes[group.clone()], &strides[group]));
        let merged: Option<Shape> = merged.collect();
        check_result(
            ir,
            op,
            source,
            &merged.ok_or_else(|| ir.error(op, "cannot merge dimensions that have gaps"))?,
        )
    }
}

impl Fold for CollapseShape {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        unchanged(ir, self.source(ir), self.result(ir))
    }
}

/// The same array with its dimensions in another order. No element moves.
#[op("memref.transpose", Pure, Syntax, Verify, Fold, Interpret)]
pub struct Transpose {
    source: In<Strided>,
    permutation: Attr<AffineMap>,
    #[printed_as = "transpose"]
    result: Out<Strided>,
}

impl Transpose {
    /// The dimension of the source that each dimension of the result comes from.
    pub fn order(self, ir: &Ir) -> SmallVec<[usize; 4]> {
        let dims = self.permutation(ir).results.iter().filter_map(|result| match result.kind() {
            AffineExprKind::Dim(dim) => Some(dim as usize),
            _ => None,
        });
        dims.collect()
    }
}

impl Verify for Transpose {
    fn verify(self, ir: &Ir) -> Result {
        let (source, result, map) = (self.source(ir), self.result(ir), self.permutation(ir));
        let (from, order) = (ranked(ir, source), self.order(ir));
        let rank = from.rank();
        if map.inputs() != rank || map.results.len() != rank || !(0..rank).all(|dim| order.contains(&dim)) {
            return Err(ir.error(self, format_args!("needs a permutation of {rank} dimensions")));
        }
        let permuted = |list: &[i64]| order.iter().map(|&dim| list[dim]).collect::<Shape>();
        let (strides, offset) = strided(ir, source);
        let layout = ir.context().strided_attr(&permuted(&strides), offset);
        let typed = |shape: &[i64], layout, like: &MemRefType| {
            ir.context().memref_type(shape, like.element, Some(layout), like.memory_space)
        };
        let wanted = typed(&permuted(&from.shape), layout, from);
        let (to, (strides, offset)) = (ranked(ir, result), strided(ir, result));
        if typed(&to.shape, ir.context().strided_attr(&strides, offset), to) != wanted {
            return Err(ir.error(self, format_args!("must give '{wanted}', or an equivalent")));
        }
        Ok(())
    }
}

impl Fold for Transpose {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        unchanged(ir, self.source(ir), self.result(ir)).filter(|_| self.permutation(ir).is_identity())
    }
}

impl Syntax for Transpose {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let (source, permutation) = (p.operand()?, p.affine_map_body()?);
        state.set_attribute("permutation", p.context().affine_map_attr(permutation));
        p.attr_dict(state)?;
        let ty = p.colon_type()?;
        p.add_operands(state, &[source], ty)?;
        p.expect_keyword("to")?;
        state.result_types.push(p.ty()?);
        Ok(())
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.value(self.source(ir));
        p.write(" ");
        p.affine_map_body(self.permutation(ir));
        p.attr_dict(self, &["permutation"]);
        p.write(" : ");
        p.types_of([self.source(ir)]);
        p.write(" to ");
        p.types_of([self.result(ir)]);
    }
}
