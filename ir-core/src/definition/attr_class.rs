//! The attributes that a field may hold: the `T` in `Attr<T>`.

use crate::affine::{AffineMap, IntegerSet};
use crate::text::{Parser, Printer};
use crate::{Attribute, Context, Name, Result, Type};

/// A class of attributes, and the Rust type that stands for one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a class of attributes",
    label = "used in `Attr<...>` here"
)]
pub trait AttrClass {
    /// What an accessor gives.
    type Value;
    /// What a builder takes.
    type Input<'a>;
    /// The class in words, to follow "must be".
    const DESCRIPTION: &'static str;

    /// The value of an attribute of this class; `None` for any other.
    fn read(attribute: Attribute) -> Option<Self::Value>;

    /// The attribute for a value.
    fn make(input: Self::Input<'_>, context: Context) -> Attribute;

    /// Reads the form that `$field` has in an operation's syntax.
    fn parse(p: &mut Parser<'_>) -> Result<Attribute> {
        p.attribute()
    }

    /// Prints what `parse` reads.
    fn print(attribute: Attribute, p: &mut Printer<'_>) {
        p.attribute(attribute);
    }
}

/// An integer of type `index`.
pub struct IndexAttr;
/// A reference to a symbol in the nearest table, written `@name`.
pub struct Symbol;
/// The name that an operation defines: a string, written `@name`.
pub struct SymbolName;
/// Any attribute that has a type.
pub struct TypedAttr;

macro_rules! classes {
    ($($class:ty, $description:literal: |$input:ident: $input_type:ty, $context:pat_param| $make:expr,
        |$attribute:ident| -> $value:ty $read:block $(else { $($syntax:tt)* })?)*) => {$(
        impl AttrClass for $class {
            type Value = $value;
            type Input<'a> = $input_type;
            const DESCRIPTION: &'static str = $description;

            #[inline]
            fn read($attribute: Attribute) -> Option<$value> $read

            fn make<'a>($input: Self::Input<'a>, $context: Context) -> Attribute {
                $make
            }

            $($($syntax)*)?
        }
    )*};
}

/// The syntax of a number whose type goes without saying.
macro_rules! bare_number {
    ($method:ident($($width:literal)?)) => {
        fn parse(p: &mut Parser<'_>) -> Result<Attribute> {
            p.attribute_with_type(p.context().$method($($width)?))
        }

        fn print(attribute: Attribute, p: &mut Printer<'_>) {
            p.attribute_without_type(attribute);
        }
    };
}

/// The syntax `[1, 2]`.
macro_rules! bare_array {
    ($element:ty) => {
        fn parse(p: &mut Parser<'_>) -> Result<Attribute> {
            let mut numbers = Vec::new();
            p.delimited("[", "]", |p| {
                let mark = p.mark();
                let number = <$element>::try_from(p.integer()?);
                numbers.push(number.map_err(|_| p.error_at(mark, "this integer is out of range"))?);
                Ok(())
            })?;
            Ok(Self::make(&numbers, p.context()))
        }

        fn print(attribute: Attribute, p: &mut Printer<'_>) {
            p.write("[");
            p.comma_separated(Self::read(attribute).unwrap_or(&[]), |p, &number| p.int(number.into()));
            p.write("]");
        }
    };
}

fn signless(attribute: Attribute, width: u32) -> Option<i64> {
    attribute.ty().filter(|ty| ty.is_signless_int() && ty.int_width() == Some(width)).and(attribute.as_i64())
}

classes! {
    Attribute, "an attribute": |input: Attribute, _| input, |attribute| -> Attribute { Some(attribute) }
    TypedAttr, "an attribute with a type": |input: Attribute, _| input,
        |attribute| -> Attribute { attribute.ty().map(|_| attribute) }
    (), "a unit attribute": |_input: (), context| context.unit_attr(),
        |attribute| -> () { matches!(attribute.kind(), crate::AttrKind::Unit).then_some(()) }
    bool, "true or false": |input: bool, context| context.bool_attr(input),
        |attribute| -> bool { attribute.as_bool() }
    i64, "an i64": |input: i64, context| context.i64_attr(input),
        |attribute| -> i64 { signless(attribute, 64) } else { bare_number!(int_type(64)); }
    i32, "an i32": |input: i32, context| context.i32_attr(input),
        |attribute| -> i32 { signless(attribute, 32).map(|value| value as i32) } else { bare_number!(int_type(32)); }
    IndexAttr, "an index": |input: i64, context| context.index_attr(input),
        |attribute| -> i64 { attribute.ty().filter(|ty| ty.is_index()).and(attribute.as_i64()) }
        else { bare_number!(index_type()); }
    str, "a string": |input: &'a str, context| context.string_attr(input),
        |attribute| -> &'static str { attribute.as_str() } else {
            fn parse(p: &mut Parser<'_>) -> Result<Attribute> {
                p.attribute_with_type(p.context().ty(crate::TypeKind::None))
            }
        }
    [u8], "a string": |input: &'a [u8], context| context.attribute(crate::AttrKind::String(input.into(), None)),
        |attribute| -> &'static [u8] {
            if let crate::AttrKind::String(bytes, _) = attribute.kind() { Some(bytes) } else { None }
        } else {
            fn parse(p: &mut Parser<'_>) -> Result<Attribute> {
                <str as AttrClass>::parse(p)
            }
        }
    Type, "a type": |input: Type, _| Attribute::of_type(input), |attribute| -> Type { attribute.as_type() }
    [Attribute], "an array": |input: &'a [Attribute], context| context.array_attr(input.iter().copied()),
        |attribute| -> &'static [Attribute] { attribute.as_array() }
    [i64], "an array<i64>": |input: &'a [i64], context| context.i64_array_attr(input),
        |attribute| -> &'static [i64] { attribute.as_i64_array() } else { bare_array!(i64); }
    [i32], "an array<i32>": |input: &'a [i32], context| context.i32_array_attr(input),
        |attribute| -> &'static [i32] { attribute.as_i32_array() } else { bare_array!(i32); }
    AffineMap, "an affine map": |input: AffineMap, context| context.affine_map_attr(input),
        |attribute| -> &'static AffineMap { attribute.as_affine_map() }
    IntegerSet, "an affine set": |input: IntegerSet, context| context.integer_set_attr(input),
        |attribute| -> &'static IntegerSet { attribute.as_integer_set() }
    Symbol, "a symbol with no nested part": |input: Name, context| context.symbol_attr(input),
        |attribute| -> Name { if let &[name] = attribute.as_symbol_ref()? { Some(name) } else { None } }
    SymbolName, "a string": |input: &'a str, context| context.string_attr(input),
        |attribute| -> &'static str { attribute.as_str() } else {
            fn parse(p: &mut Parser<'_>) -> Result<Attribute> {
                let name = p.symbol_name()?;
                Ok(p.context().string_attr(name.as_str()))
            }

            fn print(attribute: Attribute, p: &mut Printer<'_>) {
                p.symbol_name(attribute.as_str().unwrap_or_default());
            }
        }
}
