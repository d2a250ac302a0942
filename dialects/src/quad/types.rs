//! Pointers, pseudo-registers, and how values lie in memory.

use terrace_ir::constraint::FixedType;
use terrace_ir::{Attribute, Context, Parametric, ParametricDef, Type, TypeKind, constraints};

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
    pub Storable = "a number, a pointer, a function or a fixed 1-D vector", |ty| Layout::of(ty).is_some();
    pub StorableVector = "a fixed 1-D vector", |ty| ty.as_vector().is_some() && Layout::of(ty).is_some();
    pub StorableScalar = "a number or a pointer", |ty| ty.as_vector().is_none() && Layout::of(ty).is_some();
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

/// How a value lies in memory. Numbers are little-endian and padded with zeros to whole bytes, and
/// the lanes of a vector lie like an array of its element type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The bytes that a load or a store touches.
    pub size: u64,
    /// The bytes from one element of an array to the next: a power of two.
    pub stride: u64,
    /// The alignment of an access that states none. A vector has its element's.
    pub align: u64,
}

impl Layout {
    /// The layout of a type, if quad can load and store it.
    pub fn of(ty: Type) -> Option<Self> {
        let size = match ty.kind() {
            TypeKind::Vector(vector) => {
                let (&[lanes], &[false]) = (&vector.shape[..], &vector.scalable[..]) else { return None };
                let lane = Self::of(vector.element)?;
                let size = lane.stride.checked_mul(lanes.unsigned_abs()).filter(|&size| size <= 1 << 62)?;
                return Some(Self { size, stride: size.next_power_of_two(), align: lane.align });
            }
            TypeKind::Index | TypeKind::Function(_) => 8,
            TypeKind::Integer(..) | TypeKind::Float(_) => u64::from(ty.bit_width()?.div_ceil(8)),
            _ if is_ptr(ty) => 8,
            _ => return None,
        };
        let stride = size.next_power_of_two();
        (size > 0).then_some(Self { size, stride, align: stride.min(16) })
    }
}
