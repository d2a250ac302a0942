//! `--expand-memref`.

mod access;
mod allocation;
mod c_interface;
mod copy;
mod descriptor;
mod frame;
mod number;
mod unranked;
mod vectors;
mod views;

use terrace_dialects::{arith, fact, memref, ub};
use terrace_ir::expand::{Expander, Parts, Templates};
use terrace_ir::pass::{Pass, PassContext};
use terrace_ir::{AnyFunction, Ir, OpKind, Result, Type, pass};

pub(crate) use self::descriptor::Record;
pub(crate) use self::frame::fixed_slot;

/// Replaces memrefs by addresses, and their operations by `quad`'s.
///
/// A memref of known rank becomes the allocated pointer, the aligned pointer, the offset, the sizes and the
/// strides. One of unknown rank becomes the rank and a pointer to those. This is MLIR's calling convention,
/// and a function marked `llvm.emit_c_interface` gets MLIR's `_mlir_ciface_` counterpart. All memory spaces
/// become the one that `quad` has. DMA and layouts with no strides are refused.
#[pass(
    "expand-memref",
    on = Module,
    accepts = any_but[affine],
    removes = [memref, vector.load, vector.store, vector.maskedload, vector.maskedstore, quad.view],
    produces = [quad, arith, scf, cf.assert, func, ub.poison]
)]
pub(crate) struct ExpandMemRef;

impl Pass for ExpandMemRef {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        cx.for_each_body(&|cx| c_interface::add_counterparts(cx))?;
        Templates::new()
            .with_type(descriptor::part_types)
            .with(allocation::expand_alloc)
            .with(allocation::expand_alloca)
            .with(allocation::expand_alloca_scope)
            .with(allocation::expand_realloc)
            .with(allocation::expand_dealloc)
            .with(allocation::expand_global)
            .with(allocation::expand_get_global)
            .with(access::expand_load)
            .with(access::expand_store)
            .with(access::expand_prefetch)
            .with(access::expand_atomic_rmw)
            .with(access::expand_generic_atomic_rmw)
            .with(vectors::expand_load)
            .with(vectors::expand_store)
            .with(vectors::expand_masked_load)
            .with(vectors::expand_masked_store)
            .with(copy::expand_copy)
            .with(views::expand_dim)
            .with(views::expand_rank)
            .with(views::expand_extract_strided_metadata)
            .with(views::expand_extract_aligned_pointer)
            .with(views::expand_cast)
            .with(views::expand_assume_alignment)
            .with(views::expand_subview)
            .with(views::expand_view)
            .with(views::expand_view_of_address)
            .with(views::expand_reinterpret_cast)
            .with(views::expand_reshape)
            .with(views::expand_expand_shape)
            .with(views::expand_collapse_shape)
            .with(views::expand_transpose)
            .with(unranked::expand_call)
            .with(unranked::expand_call_indirect)
            .with(unranked::expand_return)
            .with(pass_through::<memref::MemorySpaceCast>)
            .with(pass_through::<memref::DistinctObjects>)
            .with(refuse_dma::<memref::DmaStart>)
            .with(refuse_dma::<memref::DmaWait>)
            .with(crate::fact::erase::<fact::Disjoint>)
            .with(crate::fact::erase::<fact::Contents>)
            .with(expand_select)
            .with(expand_poison)
            .expand(cx)
    }
}

/// Whether the pass has work to do even if there is no operation of the dialect: a function can pass
/// memrefs along, or ask for a C interface.
pub(crate) fn is_needed(ir: &Ir) -> bool {
    let changes = |ty: Type| descriptor::flattened(&[ty]) != [ty];
    let root = ir.root();
    AnyFunction::of(ir, root).is_some_and(|function| changes(function.signature(ir)))
        || c_interface::is_asked_for(ir, root)
        || ir.descendants(root).any(|op| match ir.nested(op) {
            Some(nested) => is_needed(nested),
            None => ir.is::<ub::Poison>(op) && changes(ir.ty(ir.result(op, 0))),
        })
}

fn pass_through<K: OpKind>(op: K, x: &mut Expander<'_, '_>) -> Result {
    let operands = Parts::from(x.operands(op.op()));
    let parts: Vec<Parts> = operands.into_iter().map(|operand| x.parts(operand)).collect();
    x.replace_parts(op.op(), &parts.iter().map(Parts::as_slice).collect::<Vec<_>>());
    Ok(())
}

fn refuse_dma<K: OpKind>(op: K, x: &mut Expander<'_, '_>) -> Result {
    Err(x.error(op.op(), "cannot be expanded: the target has no DMA engine"))
}

fn expand_select(op: arith::Select, x: &mut Expander<'_, '_>) -> Result {
    let (condition, first, second) = (op.condition(x), op.true_value(x), op.false_value(x));
    let (firsts, seconds) = (x.parts(first), x.parts(second));
    if firsts[..] != [first] {
        let pairs = firsts.into_iter().zip(seconds);
        let parts: Parts =
            pairs.map(|(first, second)| arith::Select::emit(x, condition, first, second)).collect();
        x.replace_parts(op, &[&parts]);
    }
    Ok(())
}

fn expand_poison(op: ub::Poison, x: &mut Expander<'_, '_>) -> Result {
    let ty = x.ty(op.result(x));
    let types = x.part_types(ty);
    if types[..] != [ty] {
        let parts: Parts = types.into_iter().map(|ty| ub::Poison::emit(x, ty)).collect();
        x.replace_parts(op, &[&parts]);
    }
    Ok(())
}
