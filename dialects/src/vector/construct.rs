//! Making vectors and masks.

use terrace_ir::constraint::{AnyType, AnyVector, Index, element_of};
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::types::element_count;
use terrace_ir::{Attribute, Fold, Folded, Int, Ir, Result, Value, Verify, constraints, op};

use super::{FixedVector, Mask, require, vector};

constraints! {
    pub Indices = "a vector of indices with one dimension",
        |ty| ty.as_vector().is_some_and(|ty| ty.shape.len() == 1 && ty.element.is_index());
}

/// Repeats a scalar in every lane, or a vector along new leading dimensions and those of size 1.
#[op(
    "vector.broadcast",
    syntax = "$source attr-dict `:` type($source) `to` type($result)",
    Pure,
    Verify,
    Interpret,
    Fold
)]
pub struct Broadcast {
    source: In<AnyType>,
    result: Out<AnyVector>,
}

impl Verify for Broadcast {
    fn verify(self, ir: &Ir) -> Result {
        let (from, to) = (ir.ty(self.source(ir)), vector(ir, self.result(ir)));
        let element = from.as_vector().map_or(from, |from| from.element);
        require(ir, self, element == to.element, "needs the same element type in its source and result")?;
        let Some(from) = from.as_vector() else { return Ok(()) };
        require(ir, self, from.shape.len() <= to.shape.len(), "cannot drop dimensions")?;
        let [from, to] = [from, to].map(|ty| ty.shape.iter().zip(&ty.scalable).rev());
        let fits = from.zip(to).all(|(from, to)| from == to || from == (&1, &false));
        require(ir, self, fits, "can stretch only a dimension of fixed size 1")
    }
}

impl Interpret for Broadcast {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let source = self.source(m.ir());
        let last = m.lane_count(source) - 1;
        m.set_lanes(self.result(m.ir()), |m, lane| Ok(m.lane(source, lane.min(last)))).map(|()| Flow::Next)
    }
}

impl Fold for Broadcast {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (source, ty) = (self.source(ir), ir.ty(self.result(ir)));
        if ir.ty(source) == ty {
            return Some(Folded::Value(source));
        }
        Some(Folded::Constant(Attribute::dense(ty, &[number(ir, source)?])))
    }
}

fn number(ir: &Ir, value: Value) -> Option<Attribute> {
    ir.constant(value).filter(|constant| constant.as_int().is_some() || constant.as_float().is_some())
}

/// A vector of the given elements, in row-major order.
#[op("vector.from_elements", syntax = "$elements attr-dict `:` type($result)", Pure, Verify, Interpret, Fold)]
pub struct FromElements {
    #[ty(element_of(result))]
    elements: Vec<In<AnyType>>,
    result: Out<FixedVector>,
}

impl Verify for FromElements {
    fn verify(self, ir: &Ir) -> Result {
        let lanes = element_count(&vector(ir, self.result(ir)).shape);
        require(ir, self, lanes == Some(self.elements(ir).len() as i64), "needs one element for each lane")
    }
}

impl Interpret for FromElements {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let elements = self.elements(m.ir());
        m.set_lanes(self.result(m.ir()), |m, lane| Ok(m.scalar(elements[lane]))).map(|()| Flow::Next)
    }
}

impl Fold for FromElements {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let numbers: Vec<_> =
            self.elements(ir).iter().map(|&element| number(ir, element)).collect::<Option<_>>()?;
        Some(Folded::Constant(Attribute::dense(ir.ty(self.result(ir)), &numbers)))
    }
}

/// The vector 0, 1, 2 and so on.
#[op("vector.step", syntax = "attr-dict `:` type($result)", Pure, Interpret)]
pub struct Step {
    result: Out<Indices>,
}

impl Interpret for Step {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        m.set_lanes(self.result(m.ir()), |_, lane| Ok(Int::index(lane as i64).into())).map(|()| Flow::Next)
    }
}

/// A mask that is set in the first `sizes` lanes of each dimension. A negative size sets none.
#[op("vector.create_mask", syntax = "$sizes attr-dict `:` type($result)", Pure, Verify, Interpret)]
pub struct CreateMask {
    sizes: Vec<In<Index>>,
    result: Out<Mask>,
}

impl Verify for CreateMask {
    fn verify(self, ir: &Ir) -> Result {
        let wanted = vector(ir, self.result(ir)).shape.len().max(1);
        require(ir, self, self.sizes(ir).len() == wanted, format_args!("needs {wanted} sizes"))
    }
}

impl Interpret for CreateMask {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let size = m.scalar(self.sizes(m.ir())[0]);
        let size = if let terrace_ir::Scalar::Int(size) = size { Some(size.signed()) } else { None };
        m.set_lanes(self.result(m.ir()), |_, lane| Ok(size.map(|size| (lane as i128) < size).into()))?;
        Ok(Flow::Next)
    }
}

/// A mask that is set in the first `sizes` lanes of each dimension, which are known.
#[op("vector.constant_mask", syntax = "$sizes attr-dict `:` type($result)", Pure, Verify, Interpret)]
pub struct ConstantMask {
    #[name = "mask_dim_sizes"]
    sizes: Attr<[i64]>,
    result: Out<Mask>,
}

impl Verify for ConstantMask {
    fn verify(self, ir: &Ir) -> Result {
        let (sizes, ty) = (self.sizes(ir), vector(ir, self.result(ir)));
        let shape = if ty.shape.is_empty() { &[1] } else { &ty.shape[..] };
        require(ir, self, sizes.len() == shape.len(), format_args!("needs {} sizes", shape.len()))?;
        for (dimension, (&size, &limit)) in sizes.iter().zip(shape).enumerate() {
            require(
                ir,
                self,
                (0..=limit).contains(&size),
                format_args!("size {size} is not between 0 and {limit}"),
            )?;
            let is_partial = ty.scalable.get(dimension) == Some(&true) && size != 0 && size != limit;
            require(ir, self, !is_partial, "must set all of a scalable dimension or none")?;
        }
        let is_consistent = !sizes.contains(&0) || sizes.iter().all(|&size| size == 0);
        require(ir, self, is_consistent, "has a size of 0, so all its sizes must be 0")
    }
}

impl Interpret for ConstantMask {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let size = self.sizes(m.ir())[0];
        m.set_lanes(self.result(m.ir()), |_, lane| Ok(((lane as i64) < size).into())).map(|()| Flow::Next)
    }
}
