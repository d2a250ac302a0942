//! The type and the operations.

use terrace_ir::prelude::*;
use terrace_ir::{FloatKind, TypedAttr};

/// A matrix of `f64`. It is a value: no operation changes one.
#[dialect_type("array.matrix", check = has_elements, expand = as_memref)]
pub struct Matrix {
    rows: i64,
    columns: i64,
}

fn has_elements(matrix: Matrix) -> std::result::Result<(), String> {
    if matrix.rows() > 0 && matrix.columns() > 0 { Ok(()) } else { Err("a matrix cannot be empty".into()) }
}

fn as_memref(matrix: Matrix) -> Vec<Type> {
    let context = Type::from(matrix).context();
    let element = context.float_type(FloatKind::F64);
    vec![context.memref_type(&[matrix.rows(), matrix.columns()], element, None, None)]
}

/// The rows and columns of a value that is declared to be a matrix.
pub fn shape(ir: &Ir, matrix: Value) -> [i64; 2] {
    let ty = Matrix::of(ir.ty(matrix)).expect("the declaration asks for a matrix");
    [ty.rows(), ty.columns()]
}

/// A matrix of the given elements.
#[op("array.constant", syntax = "$value attr-dict", Pure, Expand)]
pub struct Constant {
    value: Attr<TypedAttr>,
    #[ty(matrix_like(value))]
    result: Out<Matrix>,
}

fn matrix_like(tensor: Type) -> Option<Type> {
    let &[rows @ 1..=i64::MAX, columns @ 1..=i64::MAX] = tensor.shape()? else { return None };
    let is_f64 = tensor.element()?.float_kind() == Some(FloatKind::F64);
    is_f64.then(|| Matrix::new(tensor.context(), rows, columns).into())
}

/// The sum of two matrices of one shape.
#[op("array.add", syntax = "$lhs `,` $rhs attr-dict `:` type($result)", Pure, SameType, Expand)]
pub struct Add {
    lhs: In<Matrix>,
    rhs: In<Matrix>,
    result: Out<Matrix>,
}

/// The matrix product.
#[op(
    "array.mul",
    syntax = "$lhs `,` $rhs attr-dict `:` type($lhs) `,` type($rhs) `->` type($result)",
    Pure,
    Verify,
    Expand
)]
pub struct Mul {
    lhs: In<Matrix>,
    rhs: In<Matrix>,
    result: Out<Matrix>,
}

impl Verify for Mul {
    fn verify(self, ir: &Ir) -> Result {
        let ([rows, inner], [depth, columns]) = (shape(ir, self.lhs(ir)), shape(ir, self.rhs(ir)));
        if inner != depth {
            return Err(ir.error(self, format_args!("multiplies {inner} columns by {depth} rows")));
        }
        if shape(ir, self.result(ir)) != [rows, columns] {
            return Err(ir.error(self, format_args!("must give {rows} rows and {columns} columns")));
        }
        Ok(())
    }
}

/// The matrix with its rows for columns.
#[op("array.transpose", syntax = "$input attr-dict `:` type($input)", Pure, Fold, Expand)]
pub struct Transpose {
    input: In<Matrix>,
    #[ty(transposed(input))]
    result: Out<Matrix>,
}

fn transposed(ty: Type) -> Option<Type> {
    let matrix = Matrix::of(ty)?;
    Some(Matrix::new(ty.context(), matrix.columns(), matrix.rows()).into())
}

impl Fold for Transpose {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let inner: Transpose = ir.defined_by(self.input(ir))?;
        Some(Folded::Value(inner.input(ir)))
    }
}

/// Prints a matrix, a row on each line.
#[op("array.print", syntax = "$input attr-dict `:` type($input)", Expand)]
pub struct Print {
    input: In<Matrix>,
}
