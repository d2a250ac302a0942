//! Constants, and short ways to make them.

use std::fmt::Write;

use terrace_ir::constraint::AnyType;
use terrace_ir::types::element_count;
use terrace_ir::{
    AttrKind, Attribute, Builder, Float, Int, Ir, Result, ResultName, Type, TypedAttr, Value, Verify, op,
};

/// An integer, a float, or a vector or tensor of them.
#[op("arith.constant", syntax = "attr-dict $value", Pure, Constant, Verify, ResultName)]
pub struct Constant {
    value: Attr<TypedAttr>,
    #[ty(value)]
    result: Out<AnyType>,
}

impl Verify for Constant {
    fn verify(self, ir: &Ir) -> Result {
        objection(self.value(ir), ir.ty(self.result(ir))).map_or(Ok(()), |why| Err(ir.error(self, why)))
    }
}

/// Why a constant cannot hold `value`, whose type is `ty`.
fn objection(value: Attribute, ty: Type) -> Option<&'static str> {
    let is_scalable = || ty.as_vector().is_some_and(|vector| vector.scalable.contains(&true));
    match value.kind() {
        AttrKind::Integer(..) | AttrKind::WideInteger(..) if !ty.is_signless_int() && !ty.is_index() => {
            Some("cannot hold a signed or unsigned integer, only a signless one")
        }
        AttrKind::Integer(..) | AttrKind::WideInteger(..) | AttrKind::Float(..) => None,
        AttrKind::Dense(dense) if dense.splat => None,
        _ if !value.is_elements() => Some("can hold only a number or the elements of a shaped type"),
        _ if is_scalable() => Some("must give all lanes of a scalable vector one value"),
        _ => None,
    }
}

impl ResultName for Constant {
    fn result_name(self, ir: &Ir, name: &mut String) {
        // Writing to a string cannot fail.
        let _ = match self.value(ir).kind() {
            AttrKind::Integer(value, ty) => match ty.int_width() {
                Some(1) => write!(name, "{}", !value.is_zero()),
                Some(width) => write!(name, "c{}_i{width}", value.signed()),
                None => write!(name, "c{}", value.signed()),
            },
            AttrKind::WideInteger(value, ty) => write!(name, "c{value}_{ty}"),
            _ => name.write_str("cst"),
        };
    }
}

pub(super) fn materialize(builder: &mut Builder<'_>, value: Attribute, ty: Type) -> Option<Value> {
    (value.ty() == Some(ty) && objection(value, ty).is_none()).then(|| Constant::emit(builder, value))
}

/// The constant of type `ty` with `lane` in every lane, unless the shape is dynamic.
pub(super) fn splat(lane: Attribute, ty: Type) -> Option<Attribute> {
    if ty.scalar() == ty {
        return Some(lane);
    }
    element_count(ty.shape()?).map(|_| Attribute::dense(ty, &[lane]))
}

/// `value` in every lane of an integer or index type, wrapped to its width.
pub(super) fn int_attribute(value: i128, ty: Type) -> Option<Attribute> {
    let lane = ty.scalar();
    let number = match lane.bit_width().filter(|_| lane.float_kind().is_none())? {
        width @ ..=Int::MAX_WIDTH => Attribute::int(Int::from_signed(width, value), lane),
        _ => ty.context().attribute(AttrKind::WideInteger(value.into(), lane)),
    };
    splat(number, ty)
}

/// The float nearest to `value` in every lane of a floating-point type.
pub(super) fn float_attribute(value: f64, ty: Type) -> Option<Attribute> {
    splat(Attribute::float(Float::from_f64(ty.scalar().float_kind()?, value), ty.scalar()), ty)
}

/// Makes an `index` constant.
pub fn index(builder: &mut Builder<'_>, value: i64) -> Value {
    let value = builder.context().index_attr(value);
    Constant::emit(builder, value)
}

/// Makes an integer constant, wrapped to the width of `ty`.
///
/// # Panics
/// Unless `ty` is a signless integer or an index, or a vector or static tensor of them.
pub fn int(builder: &mut Builder<'_>, value: i64, ty: Type) -> Value {
    Constant::emit(builder, int_attribute(value.into(), ty).expect("an integer type of static shape"))
}

/// Makes the floating-point constant nearest to `value`.
///
/// # Panics
/// Unless `ty` is a float, or a vector or static tensor of them.
pub fn float(builder: &mut Builder<'_>, value: f64, ty: Type) -> Value {
    Constant::emit(builder, float_attribute(value, ty).expect("a floating-point type of static shape"))
}
