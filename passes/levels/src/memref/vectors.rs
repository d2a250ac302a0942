//! Templates for the vector operations that touch memory.

use terrace_dialects::{quad, vector};
use terrace_ir::expand::{Expander, Parts};
use terrace_ir::{Layout, Op, Result, Value};

use super::access::Place;
use super::descriptor::element_layout;

/// Where the lanes start. It is aligned only as an element is, unless the operation says more.
fn place(
    x: &mut Expander<'_, '_>,
    op: Op,
    (base, indices): (Value, Parts),
    moved: Value,
    certain: bool,
) -> Result<Place> {
    let ty = x.ty(moved);
    if Layout::of(ty).is_none() || ty.shape().is_some_and(|shape| shape.len() > 1) {
        return Err(x.error(op, format_args!("cannot be expanded for '{ty}': it must be a fixed 1-D vector")));
    }
    let element = element_layout(x, base)?;
    Ok(Place::of(x, op, base, &indices, certain)?.aligned_by_default(element.align))
}

pub(super) fn expand_load(op: vector::Load, x: &mut Expander<'_, '_>) -> Result {
    let place = place(x, op.into(), (op.base(x), op.indices(x).into()), op.result(x), true)?;
    let ty = x.ty(op.result(x));
    let load = quad::Load::build(x, place.address, ty);
    place.describe(x, load);
    x.replace_with_op(op, load);
    Ok(())
}

pub(super) fn expand_store(op: vector::Store, x: &mut Expander<'_, '_>) -> Result {
    let value = op.value(x);
    let place = place(x, op.into(), (op.base(x), op.indices(x).into()), value, true)?;
    let store = quad::Store::build(x, value, place.address);
    place.describe(x, store);
    x.erase(op);
    Ok(())
}

pub(super) fn expand_masked_load(op: vector::MaskedLoad, x: &mut Expander<'_, '_>) -> Result {
    let (mask, otherwise) = (op.mask(x), op.pass_thru(x));
    let place = place(x, op.into(), (op.base(x), op.indices(x).into()), otherwise, false)?;
    let load = quad::MaskedLoad::build(x, place.address, mask, otherwise);
    place.describe(x, load);
    x.replace_with_op(op, load);
    Ok(())
}

pub(super) fn expand_masked_store(op: vector::MaskedStore, x: &mut Expander<'_, '_>) -> Result {
    let (mask, value) = (op.mask(x), op.value(x));
    let place = place(x, op.into(), (op.base(x), op.indices(x).into()), value, false)?;
    let store = quad::MaskedStore::build(x, value, place.address, mask);
    place.describe(x, store);
    x.erase(op);
    Ok(())
}
