//! Printing operations.

mod file;
mod format;
mod names;
mod operation;
mod outline;
mod regions;

use std::borrow::Borrow;
use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

pub use file::{PrintOptions, print, print_to_string};
pub use names::ValueNames;
pub use outline::{Part, print_outline};
pub use regions::RegionStyle;

use super::Printer;
use super::printer::Aliases;
use crate::affine::AffineExpr;
use crate::types::DYNAMIC;
use crate::{Attribute, Ir, Op, Value};
use file::Sink;
use names::{Names, Start};

/// Prints operations and their parts. It has all the methods of [`Printer`] too.
pub struct OpPrinter<'a> {
    tokens: Printer<'a>,
    place: Place<'a>,
    /// `None` keeps all the text in `tokens`.
    sink: Option<&'a Sink<'a>>,
}

/// What a printer on another thread needs to carry on from here.
#[derive(Clone, Copy)]
struct Place<'a> {
    ir: &'a Ir,
    /// `None` in the dry run that finds aliases.
    names: Option<&'a Names>,
    aliases: Option<&'a Aliases>,
    /// Where an outline is collected.
    parts: Option<&'a outline::Parts>,
    options: PrintOptions,
    /// In the dry run, whether any value here has a type that matters to it.
    has_scoped_types: bool,
    indent: usize,
    default_dialect: &'static str,
}

impl<'a> Place<'a> {
    /// The start of the dry run over a file.
    fn at_top(ir: &'a Ir, options: PrintOptions) -> Self {
        let (names, aliases, parts) = (None, None, None);
        Self {
            ir,
            names,
            aliases,
            parts,
            options,
            has_scoped_types: false,
            indent: 0,
            default_dialect: "builtin",
        }
    }

    fn printer(self, sink: Option<&'a Sink<'a>>) -> OpPrinter<'a> {
        let context = self.ir.context();
        let tokens = if self.names.is_some() {
            Printer::new(context, self.aliases)
        } else {
            Printer::recording(context)
        };
        OpPrinter { tokens, place: self, sink }
    }
}

impl<'a> Deref for OpPrinter<'a> {
    type Target = Printer<'a>;

    #[inline]
    fn deref(&self) -> &Printer<'a> {
        &self.tokens
    }
}

impl DerefMut for OpPrinter<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.tokens
    }
}

impl<'a> OpPrinter<'a> {
    /// The `Ir` that holds the operation being printed.
    #[inline]
    pub fn ir(&self) -> &'a Ir {
        self.place.ir
    }

    /// Prints a value's name.
    #[inline]
    pub fn value(&mut self, value: Value) {
        if let Some(names) = self.place.names {
            names.write(value, &mut self.tokens.out);
        }
    }

    /// Prints each item, with commas between them.
    #[inline]
    pub fn separated<T>(&mut self, items: impl IntoIterator<Item = T>, mut print: impl FnMut(&mut Self, T)) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.write(", ");
            }
            print(self, item);
        }
    }

    /// Prints the names of some values, with commas between them.
    #[inline]
    pub fn values(&mut self, values: impl IntoIterator<Item: Borrow<Value>>) {
        self.separated(values, |p, value| p.value(*value.borrow()));
    }

    /// Prints the types of some values, with commas between them.
    #[inline]
    pub fn types_of(&mut self, values: impl IntoIterator<Item: Borrow<Value>>) {
        let ir = self.ir();
        self.separated(values, |p, value| p.ty(ir.ty(*value.borrow())));
    }

    /// Prints a list such as `%i, 4`, taking the next of `values` for each [`DYNAMIC`] in `numbers`.
    pub fn mixed_list(&mut self, values: &[Value], numbers: &[i64]) {
        let mut values = values.iter();
        self.separated(
            numbers,
            |p, &number| if number == DYNAMIC { p.values(values.next()) } else { p.int(number) },
        );
    }

    /// Prints an expression with values for its dimensions and symbols: `%i + symbol(%n)`.
    #[doc(hidden)]
    pub fn affine_expr_of_operands(&mut self, expr: AffineExpr, dims: &[Value], symbols: &[Value]) {
        let Some(names) = self.place.names else { return };
        self.tokens.affine_expr_of_values(expr, &mut |p, position, is_symbol| {
            if is_symbol {
                p.write("symbol(");
                names.write(symbols[position as usize], &mut p.out);
                p.write(")");
            } else {
                names.write(dims[position as usize], &mut p.out);
            }
        });
    }

    /// Prints `%name: type`, and its location if those are being printed.
    pub fn argument(&mut self, argument: Value) {
        self.argument_with_attributes(argument, None);
    }

    /// Prints `%name: type {attributes}`, and its location if those are being printed.
    pub fn argument_with_attributes(&mut self, argument: Value, attributes: Option<Attribute>) {
        let ir = self.ir();
        self.value(argument);
        self.write(": ");
        self.ty(ir.ty(argument));
        self.optional_dictionary(attributes);
        self.location_of_argument(argument);
    }

    /// Prints ` loc(...)` for a block argument, if locations are being printed.
    #[doc(hidden)]
    pub fn location_of_argument(&mut self, argument: Value) {
        if self.place.options.locations {
            self.write(" ");
            let location = self.ir().value_location(argument);
            self.argument_location(location);
        }
    }

    /// Prints ` {entries}`, unless the dictionary is missing or empty.
    #[doc(hidden)]
    pub fn optional_dictionary(&mut self, dictionary: Option<Attribute>) {
        if let Some(entries) =
            dictionary.and_then(Attribute::as_dictionary).filter(|entries| !entries.is_empty())
        {
            self.write(" ");
            self.dictionary_entries(entries.iter().map(|&(name, value)| (name.as_str(), value)));
        }
    }

    /// Prints ` {attributes}` for the attributes of `op` that are not `shown` elsewhere, if there are any.
    /// Defaults and `operandSegmentSizes` are left out.
    pub fn attr_dict(&mut self, op: impl Into<Op>, shown: &[&str]) {
        self.remaining_attributes(op.into(), "", |_, name| {
            name == "operandSegmentSizes" || shown.contains(&name)
        });
    }

    /// As [`attr_dict`](Self::attr_dict), with the word `attributes` before the braces.
    pub fn attr_dict_with_keyword(&mut self, op: impl Into<Op>, shown: &[&str]) {
        let is_shown = |_, name: &str| name == "operandSegmentSizes" || shown.contains(&name);
        self.remaining_attributes(op.into(), " attributes", is_shown);
    }

    fn remaining_attributes(
        &mut self,
        op: Op,
        keyword: &str,
        is_shown: impl Fn(Option<usize>, &str) -> bool,
    ) {
        let ir = self.ir();
        let declared = ir.def(op).attribute_slots().filter_map(|(slot, spec)| {
            let value = ir.slot(op, slot).filter(|_| !is_shown(Some(slot), spec.name))?;
            (!spec.is_default(value)).then_some((spec.name, value))
        });
        let discardable = ir.discardable_attributes(op).iter().map(|&(name, value)| (name.as_str(), value));
        let mut entries: SmallVec<[_; 4]> =
            declared.chain(discardable.filter(|(name, _)| !is_shown(None, name))).collect();
        if !entries.is_empty() {
            entries.sort_unstable_by_key(|&(name, _)| name);
            self.write(keyword);
            self.write(" ");
            self.dictionary_entries(entries);
        }
    }

    /// Starts a new line, `deeper` levels further in than the operation being printed.
    pub fn newline(&mut self, deeper: usize) {
        self.write("\n");
        self.write_indent();
        (0..deeper).for_each(|_| self.write("  "));
    }

    #[inline]
    fn write_indent(&mut self) {
        const SPACES: &str = "                ";
        let end = self.out.len() + self.place.indent;
        // A copy of fixed length and a cut are cheaper than a copy of variable length.
        while self.out.len() < end {
            self.write(SPACES);
        }
        self.out.truncate(end);
    }

    #[inline]
    fn line(&mut self, op: Op) {
        if self.place.names.is_none() && !self.may_use_aliases(op) {
            return;
        }
        match self.ir().nested(op) {
            Some(nested) => self.isolated(nested, self.place.names.map(|names| &names.nested[&op])),
            None => self.operation(op),
        }
        self.flush_if_full();
    }

    #[inline]
    fn may_use_aliases(&self, op: Op) -> bool {
        let ir = self.ir();
        self.place.has_scoped_types
            || self.place.options.locations
            || !ir.regions(op).is_empty()
            || ir.nested(op).is_some()
            || ir.stored_attributes(op).any(Attribute::needs_file_scope)
    }

    /// Prints the root of `ir`. There is no `start` in the dry run.
    #[inline(never)]
    fn isolated(&mut self, ir: &Ir, start: Option<&Start>) {
        let chosen_now = start
            .filter(|start| start.ready.is_none())
            .map(|start| Names::new(ir, start, self.place.options.generic));
        let names = chosen_now.as_ref().or_else(|| start?.ready.as_deref());
        let has_scoped_types = names.is_none() && ir.any_value_type(|ty| ty.needs_file_scope());
        let mut inner = Place { ir, names, has_scoped_types, ..self.place }.printer(self.sink);
        std::mem::swap(&mut inner.out, &mut self.tokens.out);
        inner.operation(ir.root());
        std::mem::swap(&mut inner.out, &mut self.tokens.out);
        self.append(inner.tokens);
    }
}
