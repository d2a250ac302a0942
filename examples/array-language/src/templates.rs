//! The templates. A matrix becomes a memref that is written once and, to keep this short, never freed.

use terrace_dialects::{arith, memref, scf, vector};
use terrace_ir::FloatKind;
use terrace_ir::prelude::*;

use crate::ops::{Add, Constant, Mul, Print, Transpose, shape};

/// Builds a loop from 0 up to `count`, which carries the values in `initial`.
fn repeat(
    b: &mut Builder<'_>,
    count: i64,
    initial: &[Value],
    body: impl FnOnce(&mut Builder<'_>, Value, &[Value]) -> Vec<Value>,
) -> Op {
    let [lower, upper, step] = [0, count, 1].map(|number| arith::index(b, number));
    scf::For::with_body(b, scf::Bounds { lower, upper, step }, initial, body).op()
}

/// A new memref for the result of `op`.
fn allocate(x: &mut Expander<'_, '_>, op: Op) -> Value {
    let matrix = x.ty(x.result(op, 0));
    let ty = x.part_types(matrix)[0];
    memref::Alloc::emit(x, &[], &[], ty)
}

/// Replaces `op` by a new matrix, whose element at each row and column `element` builds.
fn tabulate(
    x: &mut Expander<'_, '_>,
    op: Op,
    element: impl FnOnce(&mut Builder<'_>, Value, Value) -> Value,
) -> Result {
    let ([rows, columns], result) = (shape(x, x.result(op, 0)), allocate(x, op));
    repeat(x, rows, &[], |b, i, _| {
        repeat(b, columns, &[], |b, j, _| {
            let value = element(b, i, j);
            memref::Store::build(b, value, result, &[i, j]);
            vec![]
        });
        vec![]
    });
    x.replace_parts(op, &[&[result]]);
    Ok(())
}

impl Expand for Transpose {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let input = x.part(self.input(x));
        tabulate(x, self.op(), |b, i, j| memref::Load::emit(b, input, &[j, i]))
    }
}

impl Expand for Add {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let operands = [self.lhs(x), self.rhs(x)].map(|matrix| x.part(matrix));
        tabulate(x, self.op(), |b, i, j| {
            let [lhs, rhs] = operands.map(|matrix| memref::Load::emit(b, matrix, &[i, j]));
            arith::AddF::emit(b, lhs, rhs)
        })
    }
}

impl Expand for Mul {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let [_, depth] = shape(x, self.lhs(x));
        let [lhs, rhs] = [self.lhs(x), self.rhs(x)].map(|matrix| x.part(matrix));
        tabulate(x, self.op(), |b, i, j| {
            let zero = float(b, 0);
            let sum = repeat(b, depth, &[zero], |b, k, sum| {
                let (left, right) =
                    (memref::Load::emit(b, lhs, &[i, k]), memref::Load::emit(b, rhs, &[k, j]));
                let product = arith::MulF::emit(b, left, right);
                vec![arith::AddF::emit(b, sum[0], product)]
            });
            b.result(sum, 0)
        })
    }
}

fn float(b: &mut Builder<'_>, bits: u128) -> Value {
    let ty = b.context().float_type(FloatKind::F64);
    arith::Constant::emit(b, Attribute::float(Float::from_bits(FloatKind::F64, bits), ty))
}

impl Expand for Constant {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let elements = self.value(x).elements().ok_or_else(|| x.error(self, "has no elements to read"))?;
        let ([rows, columns], result) = (shape(x, self.result(x)), allocate(x, self.op()));
        for position in 0..rows * columns {
            let value = float(x, elements.bits(position as usize));
            let indices = [position / columns, position % columns].map(|index| arith::index(x, index));
            memref::Store::build(x, value, result, &indices);
        }
        x.replace_parts(self, &[&[result]]);
        Ok(())
    }
}

impl Expand for Print {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let ([rows, columns], input) = (shape(x, self.input(x)), x.part(self.input(x)));
        let row_type = x.context().vector_type(&[columns], x.context().float_type(FloatKind::F64));
        repeat(x, rows, &[], |b, i, _| {
            let zero = arith::index(b, 0);
            let row = vector::Load::emit(b, input, &[i, zero], row_type);
            vector::Print::build(b, Some(row));
            vec![]
        });
        x.erase(self);
        Ok(())
    }
}
