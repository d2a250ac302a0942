//! Pointers, pseudo-registers, and the types that memory can hold.

use terrace_ir::constraint::FixedType;
use terrace_ir::{Context, Layout, Type, constraints, dialect_type};

/// A 64-bit address of a byte or of a function.
#[dialect_type("quad.ptr")]
pub struct Ptr {}

/// A pseudo-register.
#[dialect_type("quad.reg")]
pub struct Reg {
    /// What it holds.
    content: Type,
}

/// `!quad.ptr`.
pub fn ptr_type(context: Context) -> Type {
    Ptr::new(context).into()
}

/// Whether the type is `!quad.ptr`.
pub fn is_ptr(ty: Type) -> bool {
    Ptr::of(ty).is_some()
}

/// `!quad.reg<content>`.
pub fn register_type(content: Type) -> Type {
    Reg::new(content.context(), content).into()
}

/// The `T` of `!quad.reg<T>`.
pub fn register_content(ty: Type) -> Option<Type> {
    Reg::of(ty).map(Reg::content)
}

constraints! {
    pub Byte = "an i8", |ty| ty.is_signless_int() && ty.int_width() == Some(8);
    pub Storable = "a number, a pointer, a function or a fixed 1-D vector",
        |ty| is_storable_scalar(ty) || is_storable_vector(ty);
    pub StorableVector = "a fixed 1-D vector", |ty| is_storable_vector(ty);
    pub StorableScalar = "a number or a pointer", |ty| is_storable_scalar(ty);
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
