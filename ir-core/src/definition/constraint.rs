//! The types that an operand or result may have: the `C` in `In<C>` and `Out<C>`.

use crate::{Context, Type, TypeKind};

/// A set of types. Declare one with [`constraints!`](crate::constraints).
pub trait Constraint {
    /// The set in words, to follow "must be".
    const DESCRIPTION: &'static str;

    /// Whether the type is in the set.
    fn accepts(ty: Type) -> bool;
}

/// A set of exactly one type, which syntax and builders can therefore leave out.
#[diagnostic::on_unimplemented(
    message = "the type of this field cannot be worked out",
    label = "`{Self}` allows more than one type",
    note = "give it with `type($field)` in the syntax, or derive it with `#[ty(...)]` or `SameType`"
)]
pub trait FixedType: Constraint {
    /// The type.
    fn get(context: Context) -> Type;
}

/// Declares [`Constraint`]s, each as `pub Name = "description", |ty| test;`.
///
/// ```
/// terrace_ir::constraints! {
///     pub Byte = "an 8-bit integer", |ty| ty.int_width() == Some(8);
/// }
/// ```
#[macro_export]
macro_rules! constraints {
    ($($visibility:vis $name:ident = $description:literal, |$ty:pat_param| $test:expr;)*) => {$(
        #[doc = concat!("The constraint that a type is ", $description, ".")]
        $visibility struct $name;

        impl $crate::constraint::Constraint for $name {
            const DESCRIPTION: &'static str = $description;

            #[inline]
            fn accepts($ty: $crate::Type) -> bool {
                $test
            }
        }
    )*};
}

constraints! {
    pub AnyType = "of any type", |_| true;
    pub Index = "an index", |ty| ty.is_index();
    pub Bool = "an i1", |ty| ty.is_bool();
    pub AnyInt = "an integer", |ty| ty.int_width().is_some();
    pub SignlessInt = "a signless integer", |ty| ty.is_signless_int();
    pub IntOrIndex = "a signless integer or an index", |ty| ty.is_signless_int() || ty.is_index();
    pub AnyFloat = "a float", |ty| ty.float_kind().is_some();
    pub BoolLike = "an i1, or a vector or tensor of them", |ty| ty.scalar().is_bool();
    pub IntLike = "a signless integer or an index, or a vector or tensor of them",
        |ty| IntOrIndex::accepts(ty.scalar());
    pub FloatLike = "a float, or a vector or tensor of them", |ty| AnyFloat::accepts(ty.scalar());
    pub AnyVector = "a vector", |ty| ty.as_vector().is_some();
    pub RankedMemRef = "a memref of known rank", |ty| ty.as_memref().is_some();
    pub AnyMemRef = "a memref", |ty| matches!(ty.kind(), TypeKind::MemRef(_) | TypeKind::UnrankedMemRef(..));
    pub AnyFunction = "a function", |ty| ty.as_function().is_some();
}

impl FixedType for Index {
    fn get(context: Context) -> Type {
        context.index_type()
    }
}

impl FixedType for Bool {
    fn get(context: Context) -> Type {
        context.bool_type()
    }
}

/// For `#[ty(element_of(field))]`: the element type of a vector, tensor or memref.
pub fn element_of(ty: Type) -> Option<Type> {
    ty.element()
}

/// For `#[ty(bool_like(field))]`: `i1`, or a vector or tensor of them with the same shape.
pub fn bool_like(ty: Type) -> Option<Type> {
    Some(ty.with_scalar(ty.context().bool_type()))
}
