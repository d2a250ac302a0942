//! Keeping the subscripts of an access while its memref is lowered.

use terrace_dialects::{affine, arith, memref, quad};
use terrace_ir::{Ir, Op, Rewriter, Value};

/// On an access whose subscripts are in bounds: the sizes of all dimensions but the first.
const ROW_SHAPE: &str = "c.row_shape";

/// Annotates each access to a dense array whose rows have a fixed shape.
pub(super) fn mark(rewriter: &mut Rewriter<'_>) {
    for op in super::all_ops(rewriter) {
        let is_access = rewriter.is::<memref::Load>(op)
            || rewriter.is::<memref::Store>(op)
            || rewriter.is::<affine::Load>(op)
            || rewriter.is::<affine::Store>(op);
        let array = rewriter.operands(op).iter().rev().find_map(|&operand| rewriter.ty(operand).as_memref());
        let rows =
            array.filter(|array| is_access && array.layout.is_none()).and_then(|array| array.shape.get(1..));
        let rows = rows.filter(|rows| rows.iter().all(|&size| size > 0));
        if rows.is_some() || rewriter.attribute(op, ROW_SHAPE).is_some() {
            let shape = rows.map(|rows| rewriter.context().i64_array_attr(rows));
            rewriter.set_attribute(op, ROW_SHAPE, shape);
        }
    }
}

/// The subscripts that an address was computed from.
pub(crate) struct Subscripts {
    pub indices: Vec<Value>,
    pub row_shape: &'static [i64],
    /// The arithmetic that makes one index of them, which is not written.
    pub arithmetic: Vec<Op>,
}

impl Subscripts {
    /// Undoes the sum of subscripts times strides, if the address is that of one marked access.
    pub fn of(ir: &Ir, offset: quad::Offset) -> Option<Self> {
        let address = offset.result(ir);
        let access = ir.users(address).next().filter(|_| ir.has_one_use(address) && offset.inbounds(ir))?;
        let row_shape = ir.attribute(access, ROW_SHAPE)?.as_i64_array()?;
        let (mut indices, mut arithmetic) = (Vec::new(), Vec::new());
        let (mut rest, mut stride) = (offset.index(ir), 1_i64);
        for dimension in (0..=row_shape.len()).rev() {
            let mut term = rest;
            if dimension > 0 {
                let sum = ir.defined_by::<arith::AddI>(rest).filter(|_| ir.has_one_use(rest))?;
                arithmetic.push(sum.into());
                (rest, term) = (sum.lhs(ir), sum.rhs(ir));
            }
            if stride != 1 {
                let product = ir.defined_by::<arith::MulI>(term).filter(|_| ir.has_one_use(term))?;
                arithmetic.push(product.into());
                term = (ir.constant_i64(product.rhs(ir))? == stride).then(|| product.lhs(ir))?;
            }
            indices.push(term);
            stride = stride.checked_mul(dimension.checked_sub(1).map_or(1, |outer| row_shape[outer]))?;
        }
        indices.reverse();
        Some(Self { indices, row_shape, arithmetic })
    }
}
