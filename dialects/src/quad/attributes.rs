//! The classes of quad's attributes.

use terrace_ir::text::{Parser, Printer};
use terrace_ir::{AttrClass, Attribute, Context, Op, Result, Rewriter};

macro_rules! byte_counts {
    ($($name:ident = $description:literal, |$number:ident| $test:expr;)*) => {$(
        #[doc = concat!("The attribute class of ", $description, ".")]
        pub struct $name;

        impl AttrClass for $name {
            type Value = u64;
            type Input<'a> = u64;
            const DESCRIPTION: &'static str = $description;

            fn read(attribute: Attribute) -> Option<u64> {
                u64::try_from(i64::read(attribute)?).ok().filter(|&$number| $test)
            }

            fn make(number: u64, context: Context) -> Attribute {
                context.i64_attr(number.cast_signed())
            }

            fn parse(p: &mut Parser<'_>) -> Result<Attribute> {
                let number = p.integer()?;
                Ok(p.context().i64_attr(number))
            }

            fn print(attribute: Attribute, p: &mut Printer<'_>) {
                p.attribute_without_type(attribute);
            }
        }
    )*};
}

byte_counts! {
    Size = "an i64 that is not negative", |_number| true;
    Alignment = "a power of two, at most 2^29", |number| number.is_power_of_two() && number <= Self::MAX;
}

impl Alignment {
    /// The greatest alignment.
    pub const MAX: u64 = 1 << 29;
}

/// The names of the storage that an access touches, written `in "object/a", "type/float"`.
///
/// A name is a path. Its first part is a family: one way of dividing memory up. The later parts are
/// ever finer divisions. Two names are *distinct* if they are of one family and neither is a prefix
/// of the other, and the program promises that no byte of an allocation is ever touched under two
/// distinct names. Any other two accesses may overlap. The promise covers the whole run, so it stays
/// true when code is moved, cloned or inlined.
///
/// The exception is a family that starts with `call:`, whose promise covers one call of the function that
/// the access is in. A pass that makes several calls into one must [forget](Self::forget_call) such names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Storage(&'static [Attribute]);

impl Storage {
    /// The names.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.0.iter().filter_map(|name| name.as_str())
    }

    /// Whether accesses with these two sets of names are proved to touch different bytes.
    pub fn is_distinct_from(self, other: Self) -> bool {
        self.names().any(|first| other.names().any(|second| Self::are_distinct(first, second)))
    }

    /// Whether the name's promise covers only one call of its function.
    #[doc(hidden)]
    pub fn is_for_one_call(name: &str) -> bool {
        name.starts_with("call:")
    }

    /// Takes from an operation the names that hold only for one call.
    #[doc(hidden)]
    pub fn forget_call(rewriter: &mut Rewriter<'_>, op: Op) {
        let names = rewriter.attribute(op, "storage").filter(|_| rewriter.name(op).starts_with("quad."));
        if let Some(own) = names.and_then(Self::read).filter(|own| own.names().any(Self::is_for_one_call)) {
            let lasting: Vec<_> = own.names().filter(|name| !Self::is_for_one_call(name)).collect();
            let lasting = (!lasting.is_empty()).then(|| Self::make(&lasting, rewriter.context()));
            rewriter.set_attribute(op, "storage", lasting);
        }
    }

    /// Whether two names are distinct.
    #[doc(hidden)]
    pub fn are_distinct(first: &str, second: &str) -> bool {
        first.split('/').zip(second.split('/')).position(|(a, b)| a != b).is_some_and(|part| part > 0)
    }
}

impl AttrClass for Storage {
    type Value = Self;
    type Input<'a> = &'a [&'a str];
    const DESCRIPTION: &'static str = "an array of one or more strings";

    fn read(attribute: Attribute) -> Option<Self> {
        let is_name = |name: &Attribute| name.as_str().is_some() && name.ty().is_none();
        attribute.as_array().filter(|names| !names.is_empty() && names.iter().all(is_name)).map(Self)
    }

    fn make(names: &[&str], context: Context) -> Attribute {
        context.array_attr(names.iter().map(|name| context.string_attr(name)))
    }

    fn parse(p: &mut Parser<'_>) -> Result<Attribute> {
        let (context, mut names) = (p.context(), Vec::new());
        p.comma_separated(|p| p.string().map(|name| names.push(context.string_attr(&name))))?;
        Ok(context.array_attr(names))
    }

    fn print(attribute: Attribute, p: &mut Printer<'_>) {
        p.comma_separated(attribute.as_array().unwrap_or_default(), |p, &name| p.attribute(name));
    }
}

/// Declares an enum whose attribute is a string, written as a bare word.
macro_rules! words {
    ($(#[$doc:meta])* pub enum $name:ident { $($variant:ident = $word:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`.")] $variant),*
        }

        impl $name {
            /// How it is written.
            pub fn word(self) -> &'static str {
                match self { $(Self::$variant => $word),* }
            }
        }

        impl terrace_ir::AttrClass for $name {
            type Value = Self;
            type Input<'a> = Self;
            const DESCRIPTION: &'static str = concat!("one of:", $(" ", $word),*);

            fn read(attribute: terrace_ir::Attribute) -> Option<Self> {
                match attribute.as_str()? {
                    $($word => Some(Self::$variant),)*
                    _ => None,
                }
            }

            fn make(input: Self, context: terrace_ir::Context) -> terrace_ir::Attribute {
                context.string_attr(input.word())
            }

            fn parse(p: &mut terrace_ir::text::Parser<'_>) -> terrace_ir::Result<terrace_ir::Attribute> {
                let word = [$($word),*].into_iter().find(|word| p.eat_keyword(word));
                Ok(p.context().string_attr(word.ok_or_else(|| p.expected(Self::DESCRIPTION))?))
            }

            fn print(attribute: terrace_ir::Attribute, p: &mut terrace_ir::text::Printer<'_>) {
                p.write(attribute.as_str().unwrap_or_default());
            }
        }
    };
}

pub(super) use words;
