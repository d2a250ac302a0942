//! What an operation is: its declared fields, traits, syntax and interfaces.

mod attr_class;
pub mod constraint;
mod keywords;
pub mod spec;
mod traits;

pub use attr_class::{AttrClass, IndexAttr, Symbol, SymbolName, TypedAttr};
pub(crate) use spec::*;
pub use traits::Traits;

use crate::text::{OpParser, OpPrinter};
use crate::{AnyResultName, AnyVerify, AnyVerifySymbolUses, Attribute, Context, Op, OpState, Result};

/// The slot that holds the dictionary of discardable attributes.
pub(crate) const DISCARDABLE_SLOT: usize = 0;
/// The slot that holds what an unregistered operation has between `<` and `>`.
pub(crate) const PROPERTIES_SLOT: usize = 1;

/// A kind of operation, declared with [`op`](crate::op). A value of the type is a handle to one.
pub trait OpKind: Copy + Into<Op> + 'static {
    /// The name in text, such as `arith.addi`.
    const NAME: &'static str;

    #[doc(hidden)]
    const ID: u64;

    /// How many operands it has, unless that varies.
    #[doc(hidden)]
    const OPERANDS: Option<usize>;

    #[doc(hidden)]
    fn wrap(op: Op) -> Self;

    #[doc(hidden)]
    fn definition() -> OpDef;

    /// The untyped handle.
    #[inline]
    fn op(self) -> Op {
        self.into()
    }
}

type ParseFn = fn(&mut OpParser<'_>, &mut OpState) -> Contained<Result>;
type PrintFn = fn(Op, &mut OpPrinter<'_>) -> Contained<()>;

/// The definition of a kind of operation, as the registry holds it.
pub struct OpDef {
    pub(crate) spec: OpSpec,
    pub(crate) id: u64,
    /// Its position among the registered operations.
    pub(crate) ordinal: usize,
    pub(crate) registered: bool,
    /// Whether each field is exactly one operand.
    pub(crate) has_fixed_operands: bool,
    pub(crate) has_fixed_results: bool,
    /// Whether it has checks beyond its declaration.
    pub(crate) has_checks: bool,
    /// Whether any result may be printed with a name in place of a number.
    pub(crate) names_results: bool,
    pub(crate) syntax: Option<(ParseFn, PrintFn)>,
    interfaces: Vec<(u64, &'static (dyn Sync + 'static))>,
}

impl OpDef {
    #[doc(hidden)]
    pub fn new(spec: OpSpec, interfaces: &[fn(&mut Self)]) -> Self {
        let is_fixed = |fields: &[ValueSpec]| fields.iter().all(|field| field.arity == Arity::One);
        let mut def = Self {
            id: spec.id,
            ordinal: 0,
            registered: true,
            has_fixed_operands: is_fixed(spec.operands),
            has_fixed_results: is_fixed(spec.results),
            has_checks: false,
            names_results: spec.results.iter().any(|result| result.printed_as.is_some()),
            spec,
            syntax: None,
            interfaces: Vec::new(),
        };
        interfaces.iter().for_each(|attach| attach(&mut def));
        def.has_checks = AnyVerify::is_offered_by(&def) || AnyVerifySymbolUses::is_offered_by(&def);
        def.names_results |= AnyResultName::is_offered_by(&def);
        def
    }

    pub(crate) fn unregistered(name: &'static str) -> Self {
        // No declared operation has this id, even one whose dialect is missing from this registry.
        Self { registered: false, id: !name_id(name), ..Self::new(OpSpec { name, ..OpSpec::EMPTY }, &[]) }
    }

    /// The name in text, such as `arith.addi`.
    #[inline]
    pub fn name(&self) -> &'static str {
        self.spec.name
    }

    /// The name of the dialect, such as `arith`.
    pub fn dialect(&self) -> &'static str {
        self.spec.name.split_once('.').map_or(self.spec.name, |(dialect, _)| dialect)
    }

    /// The manual entry.
    pub fn doc(&self) -> &'static str {
        self.spec.doc
    }

    /// Its declaration, for edits that work on any operation's fields.
    #[doc(hidden)]
    pub fn spec(&self) -> &OpSpec {
        &self.spec
    }

    /// Whether a dialect declares it. Nothing is known about an operation that none does.
    #[inline]
    pub fn is_registered(&self) -> bool {
        self.registered
    }

    /// Whether it has all of these traits.
    #[inline]
    pub fn has(&self, traits: Traits) -> bool {
        self.spec.traits.contains(traits)
    }

    /// Whether all it does is pass its operands to its one successor.
    #[doc(hidden)]
    pub fn is_jump(&self) -> bool {
        self.has(Traits::PURE.with(Traits::FORWARDING))
            && matches!(self.spec.successors, [Arity::One])
            && matches!(self.spec.operands, [ValueSpec { arity: Arity::Many, .. }])
    }

    #[doc(hidden)]
    pub fn add_interface<T: InterfaceTable>(&mut self, table: &'static T) {
        self.interfaces.push((T::ID, table));
    }

    #[doc(hidden)]
    #[inline]
    pub fn interface<T: InterfaceTable>(&self) -> Option<&'static T> {
        let &(_, table) = self.interfaces.iter().find(|(id, _)| *id == T::ID)?;
        #[allow(unsafe_code)]
        // SAFETY: the table was stored under this id by `add_interface`, so it is a `T` or a plugin's
        // copy of `T`, which the same compiler laid out from the same declaration.
        Some(unsafe { &*std::ptr::from_ref(table).cast::<T>() })
    }

    #[inline]
    pub(crate) fn slot_count(&self) -> usize {
        1 + if self.registered { self.spec.attributes.len() } else { 1 }
    }

    pub(crate) fn attribute_slots(&self) -> impl Iterator<Item = (usize, &'static AttrSpec)> + use<> {
        (1..).zip(self.spec.attributes)
    }

    #[inline]
    pub(crate) fn attribute_in(&self, slot: usize) -> Option<&'static AttrSpec> {
        self.spec.attributes.get(slot.wrapping_sub(1))
    }

    pub(crate) fn slot_named(&self, name: &str) -> Option<usize> {
        self.attribute_slots().find(|(_, spec)| spec.name == name).map(|(slot, _)| slot)
    }

    /// What an empty slot stands for.
    pub(crate) fn implied(&self, slot: usize, context: Context) -> Option<Attribute> {
        let spec = self.attribute_in(slot).filter(|spec| !spec.optional)?;
        Some((spec.default.as_ref()?.make)(context))
    }

    /// An implied value is stored as an empty slot, so that equal operations have equal slots.
    #[inline]
    pub(crate) fn to_stored(&self, slot: usize, value: Option<Attribute>) -> Option<Attribute> {
        value.filter(|&value| {
            !self.attribute_in(slot).is_some_and(|spec| !spec.optional && spec.is_default(value))
        })
    }
}

/// A hand-written custom form, for an operation too irregular for `syntax = "..."`.
pub trait Syntax: OpKind + Lists<{ name_id("Syntax") }> {
    /// Reads what follows the operation's name.
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result;

    /// Prints what follows the operation's name, the first space included. The operation is valid.
    fn print(self, p: &mut OpPrinter<'_>);

    #[doc(hidden)]
    fn attach(def: &mut OpDef) {
        def.syntax = Some((
            |p, state| contain_panic(|| Self::parse(p, state)),
            |op, p| contain_panic(|| Self::wrap(op).print(p)),
        ));
    }
}
