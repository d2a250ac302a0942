//! The passes that replace values by what they are known to be.

mod across_calls;
mod copies;
mod int_ranges;
mod sccp;

pub(crate) use copies::CopyPropagation;
pub(crate) use int_ranges::IntRangeOptimizations;
use rustc_hash::FxHashMap;
pub(crate) use sccp::Sccp;
use terrace_dialects::quad;
use terrace_ir::{Attribute, Ir, Rewriter, Value};

/// Every block argument and result in the body.
fn values(ir: &Ir) -> impl Iterator<Item = Value> + '_ {
    let arguments = |op| {
        let blocks = ir.regions(op).iter().flat_map(|&region| ir.blocks(region));
        blocks.flat_map(|block| ir.arguments(block)).copied()
    };
    let inside = ir.descendants(ir.root()).flat_map(move |op| ir.results(op).iter().chain(arguments(op)));
    arguments(ir.root()).chain(inside)
}

/// The values that are used and not written as constants, each with the constant that `known` gives it.
fn find_constants(ir: &Ir, known: impl Fn(Value) -> Option<Attribute>) -> Vec<(Value, Attribute)> {
    let open = values(ir).filter(|&value| ir.is_used(value) && ir.constant(value).is_none());
    open.filter_map(|value| Some((value, known(value)?))).collect()
}

/// Replaces values by constants, erases the operations that this leaves useless, and counts the former.
fn replace_by_constants(rewriter: &mut Rewriter<'_>, found: &[(Value, Attribute)]) -> usize {
    let (mut made, mut replaced) = (FxHashMap::default(), Vec::new());
    for &(value, constant) in found {
        let Some(entry) = outermost_entry(rewriter, value) else { continue };
        let (ty, location) = (rewriter.ty(value), rewriter.value_location(value));
        let new = *made.entry((constant, ty, entry)).or_insert_with(|| {
            rewriter.at_start(entry);
            rewriter.set_current_location(location);
            rewriter.create_constant(constant, ty)
        });
        if let Some(new) = new {
            rewriter.replace_uses(value, new);
            replaced.push(value);
        }
    }
    let ops: Vec<_> = replaced.iter().filter_map(|&value| rewriter.defining_op(value)).collect();
    for op in ops {
        if !rewriter.is_erased(op)
            && rewriter.regions(op).is_empty()
            && !rewriter.has(op, terrace_ir::Traits::TERMINATOR)
            && (rewriter.is_free_of_effects(op) || rewriter.is::<quad::Get>(op))
            && !rewriter.results(op).iter().any(|result| rewriter.is_used(result))
        {
            rewriter.erase(op);
        }
    }
    replaced.len()
}

/// The entry of the root's region around the value. A constant there is a valid affine symbol everywhere.
fn outermost_entry(ir: &Ir, value: Value) -> Option<terrace_ir::Block> {
    if let &[only] = ir.regions(ir.root()) {
        return ir.entry_block(only);
    }
    ir.entry_block(regions_around(ir, value).last()?)
}

/// The regions that hold the definition of the value, from the inside out.
fn regions_around(ir: &Ir, value: Value) -> impl Iterator<Item = terrace_ir::Region> + '_ {
    let own = ir.defining_block(value).and_then(|block| ir.block_region(block));
    std::iter::successors(own, |&region| ir.parent_region(ir.region_op(region)?))
}

fn has_registers(ir: &Ir) -> bool {
    ir.descendants(ir.root()).any(|op| ir.is::<quad::Register>(op))
}
