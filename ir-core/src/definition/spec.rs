//! The tables that `#[op]` writes. One reader, printer and verifier run them for every operation.
#![allow(missing_docs, reason = "only the macros name these")]

use super::constraint::Constraint;
pub use super::keywords::{FlagSyntax, Keywords, parse_keyword};
use super::{AttrClass, Traits};
pub use crate::evaluate::FromScalar;
pub use crate::panics::{Contained, contain_panic, resume_panic};
use crate::text::{Parser, Printer};
use crate::{Attribute, Context, EffectKind, Result, Type};

#[derive(Clone, Copy)]
pub struct OpSpec {
    pub name: &'static str,
    /// A hash of its name and fields, so that two versions of it are not taken for each other.
    pub id: u64,
    pub doc: &'static str,
    /// The traits and interfaces that its declaration lists, for the manual.
    pub listed: &'static str,
    pub traits: Traits,
    pub operands: &'static [ValueSpec],
    pub results: &'static [ValueSpec],
    /// The attribute at index `i` is in slot `i + 1`.
    pub attributes: &'static [AttrSpec],
    pub regions: &'static [RegionSpec],
    pub successors: &'static [Arity],
    /// The slot of `operandSegmentSizes`.
    pub operand_segments: Option<usize>,
    pub type_rules: &'static [TypeRule],
    pub format: Option<Format>,
    /// The operations it may be directly inside; any, if empty.
    pub parents: &'static [&'static str],
    /// The operation that ends its blocks, which the custom form may leave out.
    pub terminator: Option<&'static str>,
    /// The dialect whose prefix is left out directly inside it.
    pub default_dialect: &'static str,
}

impl OpSpec {
    pub const EMPTY: Self = Self {
        name: "",
        id: 0,
        doc: "",
        listed: "",
        traits: Traits::NONE,
        operands: &[],
        results: &[],
        attributes: &[],
        regions: &[],
        successors: &[],
        operand_segments: None,
        type_rules: &[],
        format: None,
        parents: &[],
        terminator: None,
        default_dialect: "",
    };

    #[inline]
    pub(crate) fn arity(&self, field: Field) -> Arity {
        match field {
            Field::Operand(index) => self.operands[usize::from(index)].arity,
            Field::Result(index) => self.results[usize::from(index)].arity,
            Field::Attribute(_) => Arity::One,
            Field::Region(index) => self.regions[usize::from(index)].arity,
            Field::Successor(index) => self.successors[usize::from(index)],
        }
    }

    pub(crate) fn field_name(&self, field: Field) -> &'static str {
        match field {
            Field::Operand(index) => self.operands[usize::from(index)].name,
            Field::Result(index) => self.results[usize::from(index)].name,
            Field::Attribute(slot) => self.attributes[usize::from(slot) - 1].name,
            Field::Region(index) => self.regions[usize::from(index)].name,
            Field::Successor(_) => "successor",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arity {
    One,
    Optional,
    Many,
}

pub struct ValueSpec {
    pub name: &'static str,
    pub arity: Arity,
    pub accepts: fn(Type) -> bool,
    pub description: &'static str,
    pub effects: &'static [EffectKind],
    /// What a result is called in printed text, if not a number.
    pub printed_as: Option<&'static str>,
}

impl ValueSpec {
    pub const fn new<C: Constraint>(
        name: &'static str,
        arity: Arity,
        effects: &'static [EffectKind],
        printed_as: Option<&'static str>,
    ) -> Self {
        Self { name, arity, accepts: C::accepts, description: C::DESCRIPTION, effects, printed_as }
    }
}

pub struct AttrSpec {
    pub name: &'static str,
    /// Whether it may be missing from the generic form. A default that is not optional is filled in.
    pub optional: bool,
    pub default: Option<AttrDefault>,
    pub accepts: fn(Attribute) -> bool,
    pub description: &'static str,
    pub parse: fn(&mut Parser<'_>) -> Result<Attribute>,
    pub print: fn(Attribute, &mut Printer<'_>),
}

pub struct AttrDefault {
    pub make: fn(Context) -> Attribute,
    pub matches: fn(Attribute) -> bool,
}

impl AttrSpec {
    pub const fn new<C: AttrClass + ?Sized>(
        name: &'static str,
        optional: bool,
        default: Option<AttrDefault>,
    ) -> Self {
        let accepts = |attribute| C::read(attribute).is_some();
        Self {
            name,
            optional,
            default,
            accepts,
            description: C::DESCRIPTION,
            parse: C::parse,
            print: C::print,
        }
    }

    /// Reads text that holds the attribute, in the form that it has in an operation's syntax.
    pub fn read(&self, context: Context, text: &str) -> Result<Attribute> {
        crate::text::parse_whole(context, text, self.parse)
    }

    #[inline]
    pub(crate) fn is_default(&self, value: Attribute) -> bool {
        self.default.as_ref().is_some_and(|default| (default.matches)(value))
    }
}

pub struct RegionSpec {
    pub name: &'static str,
    pub arity: Arity,
    /// Whether it must have exactly one block.
    pub one_block: bool,
}

/// A declared field: an index into the list of its kind, or for an attribute its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Operand(u8),
    Result(u8),
    Attribute(u8),
    Region(u8),
    Successor(u8),
}

/// Every value of `target` has the type that `source` gives.
pub struct TypeRule {
    pub target: Field,
    pub source: TypeSource,
}

pub enum TypeSource {
    /// The type of a field's first value, or of an attribute.
    Same(Field),
    /// A function of that type, which answers `None` where it makes no sense.
    Derived(Field, fn(Type) -> Option<Type>),
    Fixed(fn(Context) -> Type),
}

/// A custom form given by `syntax = "..."`.
#[derive(Clone, Copy)]
pub struct Format {
    pub text: &'static str,
    pub directives: &'static [Directive],
    /// How to find the types that the text leaves out, in order.
    pub inference: &'static [TypeRule],
    /// A bit for each slot that the directives print, and so `attr-dict` does not.
    pub printed_slots: u64,
}

pub enum Directive {
    /// Printed, and not read.
    Space,
    /// The token, and the text printed for it, which may begin with a space.
    Punctuation(&'static str, &'static str),
    Keyword(&'static str, &'static str),
    Field(Field),
    /// An attribute in its full form, as it would stand in a dictionary.
    Qualified(u8),
    /// A flag that is set by the presence of its group.
    Flag(u8),
    Type(Field),
    FunctionalType(Field, Field),
    /// A list in which each entry is a number from the array in `slot` or a value from `operand`.
    Mixed {
        operand: u8,
        slot: u8,
    },
    AttrDict,
    AttrDictWithKeyword,
    /// `then` is read if its first token is next, and printed if `anchor` is present.
    Optional {
        anchor: Field,
        then: &'static [Directive],
        otherwise: &'static [Directive],
    },
}

/// The most operand fields, and the most result fields, that an operation may declare.
pub const MAX_FIELDS: usize = 8;

/// A hash of a name, the same in a host and its plugins. The registry refuses two that collide.
pub const fn name_id(name: &str) -> u64 {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    let mut index = 0;
    while index < name.len() {
        hash = (hash ^ name.as_bytes()[index] as u64).wrapping_mul(0x0100_0000_01b3);
        index += 1;
    }
    hash
}

/// The functions of one interface for one operation. Only [`interface`](crate::interface) implements it.
pub trait InterfaceTable: Sync + 'static {
    /// A hash of the interface's path and signatures.
    const ID: u64;
}

/// Holds where `#[op]` lists the interface whose name has this [`name_id`]. An interface requires it, so
/// that an implementation which nothing would ever call is an error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` implements an interface that its declaration does not list",
    label = "add the interface's name to the `#[op(...)]` of `{Self}`"
)]
pub trait Lists<const INTERFACE: u64> {}
