//! The types and attributes that this dialect's operations accept.

use terrace_ir::constraint::{Constraint, IntOrIndex};
use terrace_ir::types::{DYNAMIC, MemRefType};
use terrace_ir::{AttrClass, Attribute, Context, Type, constraints};

fn is_memref(ty: Type, test: impl FnOnce(&MemRefType) -> bool) -> bool {
    ty.as_memref().is_some_and(test)
}

constraints! {
    pub Strided = "a memref with a strided layout", |ty| is_memref(ty, |ty| ty.strides_and_offset().is_some());
    pub StaticMemRef = "a memref of static shape", |ty| is_memref(ty, |ty| !ty.shape.contains(&DYNAMIC));
    pub RankOne = "a memref of rank 1", |ty| is_memref(ty, |ty| ty.rank() == 1);
    pub Bytes = "a memref of i8 of rank 1",
        |ty| is_memref(ty, |ty| ty.rank() == 1 && ty.element == ty.element.context().int_type(8));
    pub ShapeList = "a memref of signless integers or indices of rank 1",
        |ty| is_memref(ty, |ty| ty.rank() == 1 && IntOrIndex::accepts(ty.element));
    pub WithDimensions = "a memref whose rank is not 0",
        |ty| terrace_ir::constraint::AnyMemRef::accepts(ty) && !is_memref(ty, |ty| ty.rank() == 0);
    pub Number = "a signless integer or a float", |ty| ty.is_signless_int() || ty.float_kind().is_some();
    pub Numbers = "a memref of signless integers or floats", |ty| is_memref(ty, |ty| Number::accepts(ty.element));
}

/// The attribute class of an alignment in bytes.
pub struct Alignment;

impl AttrClass for Alignment {
    type Value = u64;
    type Input<'a> = u64;
    const DESCRIPTION: &'static str = "an i64 that is a power of two";

    fn read(attribute: Attribute) -> Option<u64> {
        u64::try_from(<i64 as AttrClass>::read(attribute)?).ok().filter(|bytes| bytes.is_power_of_two())
    }

    fn make(bytes: u64, context: Context) -> Attribute {
        context.i64_attr(bytes as i64)
    }
}

/// The attribute class of the type of a global.
pub struct GlobalType;

impl AttrClass for GlobalType {
    type Value = Type;
    type Input<'a> = Type;
    const DESCRIPTION: &'static str = "a memref type of static shape";

    fn read(attribute: Attribute) -> Option<Type> {
        attribute.as_type().filter(|&ty| StaticMemRef::accepts(ty))
    }

    fn make(ty: Type, _: Context) -> Attribute {
        Attribute::of_type(ty)
    }
}

/// The attribute class of `[[0, 1], [2]]`: the dimensions that make up each collapsed one.
pub struct Groups;

impl AttrClass for Groups {
    type Value = Vec<Vec<i64>>;
    type Input<'a> = &'a [Vec<i64>];
    const DESCRIPTION: &'static str = "an array of arrays of i64";

    fn read(attribute: Attribute) -> Option<Self::Value> {
        let group =
            |group: &Attribute| group.as_array()?.iter().map(|&dim| <i64 as AttrClass>::read(dim)).collect();
        attribute.as_array()?.iter().map(group).collect()
    }

    fn make(groups: &[Vec<i64>], context: Context) -> Attribute {
        let group = |group: &Vec<i64>| context.array_attr(group.iter().map(|&dim| context.i64_attr(dim)));
        context.array_attr(groups.iter().map(group))
    }
}
