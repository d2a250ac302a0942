//! Printing a custom form that was declared with `syntax = "..."`.

use super::{OpPrinter, RegionStyle};
use crate::definition::{Arity, Directive, Field, Format};
use crate::{Op, Type, Value};

impl<'a> OpPrinter<'a> {
    pub(super) fn directives(&mut self, op: Op, format: &Format, directives: &[Directive]) {
        let ir = self.ir();
        for directive in directives {
            match *directive {
                Directive::Space => self.out.push(' '),
                // A copy of known length needs no call to `memcpy`.
                Directive::Punctuation(_, text) if text.len() <= 2 => {
                    text.bytes().for_each(|byte| self.out.push(char::from(byte & 0x7f)));
                }
                Directive::Punctuation(_, text) | Directive::Keyword(_, text) => self.write(text),
                Directive::Field(Field::Operand(field)) => self.values(self.operand_field(op, field)),
                Directive::Type(Field::Operand(field)) => self.types_of(self.operand_field(op, field)),
                Directive::Type(Field::Result(field)) => self.types_of(ir.result_field(op, field.into())),
                Directive::AttrDict | Directive::AttrDictWithKeyword if ir.slots(op).is_empty() => {}
                Directive::Optional { anchor, then, otherwise } => {
                    let group = if self.is_present(op, anchor) { then } else { otherwise };
                    if !group.is_empty() {
                        self.directives(op, format, group);
                    }
                }
                _ => self.rarer_directive(op, format, directive),
            }
        }
    }

    #[inline(never)]
    fn rarer_directive(&mut self, op: Op, format: &Format, directive: &Directive) {
        let (ir, def) = (self.ir(), self.ir().def(op));
        match *directive {
            Directive::AttrDict | Directive::AttrDictWithKeyword => {
                let keyword = if matches!(directive, Directive::AttrDict) { "" } else { " attributes" };
                self.remaining_attributes(op, keyword, |slot, _| {
                    slot.is_some_and(|slot| format.printed_slots >> slot & 1 != 0)
                });
            }
            Directive::Field(Field::Attribute(slot)) | Directive::Qualified(slot) => {
                let declared = &def.spec.attributes[usize::from(slot) - 1];
                let default = || Some((declared.default.as_ref()?.make)(ir.context()));
                match ir.slot(op, slot.into()).or_else(default) {
                    Some(value) if matches!(directive, Directive::Field(_)) => (declared.print)(value, self),
                    Some(value) => self.attribute(value),
                    None => {}
                }
            }
            Directive::Field(field @ Field::Region(first)) => {
                let count = if def.spec.arity(field) == Arity::Many { usize::MAX } else { 1 };
                let regions = ir.regions(op).iter().skip(first.into()).take(count);
                self.separated(regions, |p, &region| p.region(region, RegionStyle::Plain));
            }
            Directive::Field(field @ Field::Successor(first)) => {
                let count = if def.spec.arity(field) == Arity::Many { usize::MAX } else { 1 };
                self.separated(ir.successors(op).iter().skip(first.into()).take(count), |p, &block| {
                    p.successor(block)
                });
            }
            Directive::FunctionalType(inputs, results) => {
                let (inputs, results) = (self.field_types(op, inputs), self.field_types(op, results));
                self.function_type(&inputs, &results);
            }
            Directive::Mixed { operand, slot } => {
                let numbers =
                    ir.slot(op, slot.into()).and_then(|numbers| numbers.as_i64_array()).unwrap_or(&[]);
                self.mixed_list(self.operand_field(op, operand), numbers);
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn operand_field(&self, op: Op, field: u8) -> &'a [Value] {
        &self.ir().operands(op)[self.ir().operand_range(op, field.into())]
    }

    fn field_types(&self, op: Op, field: Field) -> smallvec::SmallVec<[Type; 4]> {
        match field {
            Field::Operand(field) => self.ir().types(self.operand_field(op, field)),
            Field::Result(field) => self.ir().types(self.ir().result_field(op, field.into())),
            _ => unreachable!("the macro gives types only to operands and results"),
        }
    }

    #[inline]
    fn is_present(&self, op: Op, anchor: Field) -> bool {
        let ir = self.ir();
        match anchor {
            Field::Operand(field) => !ir.operand_range(op, field.into()).is_empty(),
            Field::Result(field) => !ir.result_field(op, field.into()).is_empty(),
            Field::Attribute(slot) => ir
                .slot(op, slot.into())
                .is_some_and(|value| !ir.def(op).spec.attributes[usize::from(slot) - 1].is_default(value)),
            Field::Region(index) => {
                ir.regions(op).get(usize::from(index)).is_some_and(|&region| ir.entry_block(region).is_some())
            }
            Field::Successor(index) => ir.successors(op).len() > usize::from(index),
        }
    }
}
