//! Pointers, pseudo-registers, and the types that memory can hold.

use terrace_ir::constraint::FixedType;
use terrace_ir::{Attribute, Context, Layout, Parametric, ParametricDef, Type, TypeKind, constraints};

pub(super) static PTR: ParametricDef = ParametricDef {
    name: "quad.ptr",
    doc: "A 64-bit address of a byte or of a function.",
    parse: |_| Ok(Default::default()),
    print: |_, _| {},
};

pub(super) static REGISTER: ParametricDef = ParametricDef {
    name: "quad.reg",
    doc: "`!quad.reg<T>`: a pseudo-register that holds a `T`.",
    parse: |p| {
        p.expect("<")?;
        let content = Attribute::of_type(p.ty()?);
        p.expect(">")?;
        Ok([content].into_iter().collect())
    },
    print: |parameters, p| {
        p.write("<");
        p.attribute(parameters[0]);
        p.write(">");
    },
};

/// `!quad.ptr`.
pub fn ptr_type(context: Context) -> Type {
    context.ty(TypeKind::Dialect(Parametric { def: &PTR, parameters: Default::default() }))
}

/// Whether the type is `!quad.ptr`.
pub fn is_ptr(ty: Type) -> bool {
    ty.as_dialect().is_some_and(|ty| ty.def.name == PTR.name)
}

/// `!quad.reg<content>`.
pub fn register_type(content: Type) -> Type {
    let parameters = [Attribute::of_type(content)].into_iter().collect();
    content.context().ty(TypeKind::Dialect(Parametric { def: &REGISTER, parameters }))
}

/// The `T` of `!quad.reg<T>`.
pub fn register_content(ty: Type) -> Option<Type> {
    ty.as_dialect().filter(|ty| ty.def.name == REGISTER.name)?.parameters[0].as_type()
}

constraints! {
    pub Ptr = "a !quad.ptr", |ty| is_ptr(ty);
    pub Reg = "a !quad.reg", |ty| register_content(ty).is_some();
    pub Byte = "an i8", |ty| ty.is_signless_int() && ty.int_width() == Some(8);
    pub Storable = "a number, a pointer, a function or a fixed 1-D vector",
        |ty| is_storable_scalar(ty) || is_storable_vector(ty);
    pub StorableVector = "a fixed 1-D vector", |ty| is_storable_vector(ty);
    pub StorableScalar = "a number or a pointer", |ty| is_storable_scalar(ty);
}

impl FixedType for Ptr {
    fn get(context: Context) -> Type {
        ptr_type(context)
    }
}

impl FixedType for Byte {
    fn get(context: Context) -> Type {
        context.int_type(8)
    }
}

fn is_storable_scalar(ty: Type) -> bool {
    ty.is_address() || ty.bit_width().is_some_and(|width| width > 0)
}

fn is_storable_vector(ty: Type) -> bool {
    ty.as_vector().is_some_and(|vector| vector.shape.len() <= 1) && Layout::of(ty).is_some()
}
