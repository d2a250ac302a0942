//! Affine accesses as plain ones.

use terrace_dialects::affine::{Access, DmaOperand, DmaStart, DmaWait, Prefetch};
use terrace_dialects::{arith, memref, vector};
use terrace_ir::expand::Expander;
use terrace_ir::{OpKind, Result, Type, Value};

use super::expressions::{Results, Values};

/// The widest vector that is moved a lane at a time, with a few operations for each.
const MAX_SEPARATE_LANES: i64 = 4096;

pub(super) fn expand_scalar_access(op: impl Access, x: &mut Expander<'_, '_>) -> Result {
    let (memref, indices) = (op.accessed_memref(x), Results::all(op.subscripts(x)).emit(x));
    let new = match op.stored_value(x) {
        Some(value) => memref::Store::build(x, value, memref, &indices).op(),
        None => memref::Load::build(x, memref, &indices).op(),
    };
    x.replace_with_op(op, new);
    Ok(())
}

pub(super) fn expand_vector_access(op: impl Access, x: &mut Expander<'_, '_>) -> Result {
    let (memref, indices) = (op.accessed_memref(x), Results::all(op.subscripts(x)).emit(x));
    let stored = op.stored_value(x);
    let ty = x.ty(stored.unwrap_or_else(|| x.result(op.op(), 0)));
    let strides = x.ty(memref).as_memref().and_then(|memref| memref.strides_and_offset());
    if strides.is_none_or(|(strides, _)| strides.last().is_some_and(|&stride| stride != 1)) {
        return expand_by_lanes(op, x, ty, indices);
    }
    let new = match stored {
        Some(value) => vector::Store::build(x, value, memref, &indices).op(),
        None => vector::Load::build(x, memref, &indices, ty).op(),
    };
    x.replace_with_op(op, new);
    Ok(())
}

/// `vector.load` and `vector.store` need the lanes to be neighbours in memory. This does not.
fn expand_by_lanes(op: impl Access, x: &mut Expander<'_, '_>, ty: Type, mut indices: Values) -> Result {
    let (memref, stored) = (op.accessed_memref(x), op.stored_value(x));
    let fixed_shape =
        ty.as_vector().filter(|vector| !vector.scalable.contains(&true)).map(|vector| &*vector.shape);
    let (Some(&[count @ ..=MAX_SEPARATE_LANES]), Some(first)) = (fixed_shape, indices.pop()) else {
        let message = format_args!("cannot be lowered for '{ty}' unless the memref's last stride is 1");
        return Err(x.error(op, message));
    };
    let mut loaded = Vec::new();
    for lane in 0..count {
        let offset = arith::index(x, lane);
        let indices = [&*indices, &[arith::AddI::emit(x, first, offset)]].concat();
        match stored {
            Some(vector) => {
                let value = vector::Extract::emit(x, vector, &[], &[lane], ty.scalar());
                memref::Store::build(x, value, memref, &indices);
            }
            None => loaded.push(memref::Load::emit(x, memref, &indices)),
        }
    }
    if stored.is_some() {
        x.erase(op);
        return Ok(());
    }
    let new = vector::FromElements::build(x, &loaded, ty);
    x.replace_with_op(op, new);
    Ok(())
}

pub(super) fn expand_prefetch(op: Prefetch, x: &mut Expander<'_, '_>) -> Result {
    let (memref, indices) = (op.memref(x), Results::all(op.subscripts(x)).emit(x));
    let (is_write, locality, is_data) = (op.is_write(x), op.locality_hint(x), op.is_data_cache(x));
    let new = memref::Prefetch::build(x, memref, &indices, is_write, locality, is_data);
    x.replace_with_op(op, new);
    Ok(())
}

/// A memref that a transfer touches, and the subscripts still to be computed.
struct Element(Value, Results);

impl Element {
    fn new(operand: DmaOperand<'_>) -> Self {
        Self(operand.memref, Results::all(operand.subscripts))
    }

    /// The memref, then its subscripts.
    fn emit(self, x: &mut Expander<'_, '_>, op: impl OpKind) -> Result<Values> {
        let mut values = self.1.emit(x);
        let (found, rank) = (values.len(), x.ty(self.0).shape().map_or(0, <[i64]>::len));
        if found != rank {
            let message =
                format_args!("cannot be lowered with {found} subscripts for a memref of rank {rank}");
            return Err(x.error(op, message));
        }
        values.insert(0, self.0);
        Ok(values)
    }
}

pub(super) fn expand_dma_start(op: DmaStart, x: &mut Expander<'_, '_>) -> Result {
    let (elements, counts) = op.parts(x);
    let ([source, target, tag], counts) = (elements.map(Element::new), Values::from(counts));
    let (source, target, tag) = (source.emit(x, op)?, target.emit(x, op)?, tag.emit(x, op)?);
    memref::DmaStart::build(x, &[&source, &target, &counts[..1], &tag, &counts[1..]].concat());
    x.erase(op);
    Ok(())
}

pub(super) fn expand_dma_wait(op: DmaWait, x: &mut Expander<'_, '_>) -> Result {
    let (tag, count) = op.parts(x);
    let tag = Element::new(tag).emit(x, op)?;
    memref::DmaWait::build(x, tag[0], &tag[1..], count);
    x.erase(op);
    Ok(())
}
