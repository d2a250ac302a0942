//! An operation's attributes. Each declared one has a slot; the discardable ones share slot 0.

use std::num::NonZeroU32;
use std::ops::Range;

use smallvec::SmallVec;

use super::{Ir, Op, Results};
use crate::definition::{Arity, DISCARDABLE_SLOT, ValueSpec};
use crate::{Attribute, Name};

impl Ir {
    /// The operation's slots, or none at all if they are all empty.
    #[inline]
    pub(crate) fn slots(&self, op: Op) -> &[Option<Attribute>] {
        let data = self.data(op);
        data.slots
            .map_or(&[], |start| &self.attribute_slots[start.get() as usize - 1..][..data.def.slot_count()])
    }

    #[doc(hidden)]
    #[inline]
    pub fn slot(&self, op: Op, slot: usize) -> Option<Attribute> {
        self.data(op).slots.and_then(|start| self.attribute_slots[start.get() as usize - 1 + slot])
    }

    pub(crate) fn set_slot(&mut self, op: Op, slot: usize, value: Option<Attribute>) {
        let value = self.def(op).to_stored(slot, value);
        if self.slot(op, slot) == value {
            return;
        }
        let start = self.ops[op].slots.unwrap_or_else(|| self.add_slots(self.def(op).slot_count(), &[]));
        self.ops[op].slots = Some(start);
        self.attribute_slots[start.get() as usize - 1 + slot] = value;
        if let Some(nested) = self.nested_mut(op) {
            nested.set_slot(nested.root(), slot, value);
        }
    }

    pub(super) fn add_slots(&mut self, count: usize, values: &[Option<Attribute>]) -> NonZeroU32 {
        let start = self.attribute_slots.len();
        self.attribute_slots.extend((0..count).map(|slot| values.get(slot).copied().flatten()));
        u32::try_from(start + 1).ok().and_then(NonZeroU32::new).expect("a pool holds fewer than 2^32 entries")
    }

    /// The attribute of this name, declared or discardable.
    pub fn attribute(&self, op: Op, name: &str) -> Option<Attribute> {
        let def = self.def(op);
        match def.slot_named(name) {
            Some(slot) => self.slot(op, slot).or_else(|| def.implied(slot, self.context)),
            None => self.slot(op, DISCARDABLE_SLOT)?.get(name),
        }
    }

    /// The annotations: attributes that the operation's definition does not declare. Sorted by name.
    #[inline]
    pub fn discardable_attributes(&self, op: Op) -> &'static [(Name, Attribute)] {
        self.slot(op, DISCARDABLE_SLOT).and_then(Attribute::as_dictionary).unwrap_or(&[])
    }

    /// The attributes that the operation's definition declares, defaults included. Sorted by name.
    pub fn declared_attributes(&self, op: Op) -> SmallVec<[(&'static str, Attribute); 4]> {
        let def = self.def(op);
        let value = |slot| self.slot(op, slot).or_else(|| def.implied(slot, self.context));
        let mut found: SmallVec<[_; 4]> =
            def.attribute_slots().filter_map(|(slot, spec)| Some((spec.name, value(slot)?))).collect();
        found.sort_unstable_by_key(|&(name, _)| name);
        found
    }

    /// Whether the operation's declaration lets it do without the operand at `index`.
    #[doc(hidden)]
    pub fn is_optional_operand(&self, op: Op, index: usize) -> bool {
        let mut fields = self.def(op).spec.operands.iter().enumerate();
        !fields.any(|(field, spec)| {
            spec.arity == crate::definition::spec::Arity::One
                && self.operand_range(op, field).contains(&index)
        })
    }

    /// Whether two operations of the same kind have the same attributes, annotations included.
    pub fn same_attributes(&self, first: Op, second: Op) -> bool {
        match (self.slots(first), self.slots(second)) {
            ([], slots) | (slots, []) => slots.iter().all(Option::is_none),
            (first, second) => first == second,
        }
    }

    /// The attributes stored on the operation, in a fixed order: what to hash beside `same_attributes`.
    #[doc(hidden)]
    pub fn stored_attributes(&self, op: Op) -> impl Iterator<Item = Attribute> + '_ {
        self.slots(op).iter().flatten().copied()
    }

    /// The positions of the operands that make up the declared operand field number `field`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn operand_range(&self, op: Op, field: usize) -> Range<usize> {
        let def = self.def(op);
        if def.has_fixed_operands {
            return field..field + 1;
        }
        self.field_range(op, def.spec.operands, def.spec.operand_segments, self.operands(op).len(), field)
    }

    /// The results that make up the declared result field number `field`.
    #[inline]
    #[doc(hidden)]
    pub fn result_field(&self, op: Op, field: usize) -> Results {
        let (def, results) = (self.def(op), self.results(op));
        if def.has_fixed_results {
            return results.slice(field..field + 1);
        }
        results.slice(self.field_range(op, def.spec.results, None, results.len(), field))
    }

    /// Without a table of sizes, the fields of variable length share the spare values equally.
    fn field_range(
        &self,
        op: Op,
        fields: &[ValueSpec],
        segments: Option<usize>,
        total: usize,
        field: usize,
    ) -> Range<usize> {
        if let Some(sizes) = segments.and_then(|slot| self.slot(op, slot)?.as_i32_array()) {
            let start = sizes[..field].iter().map(|&size| size as usize).sum();
            return start..start + sizes[field] as usize;
        }
        let count_variable =
            |fields: &[ValueSpec]| fields.iter().filter(|spec| spec.arity != Arity::One).count();
        let variable = count_variable(fields);
        let spare = (total + variable).saturating_sub(fields.len());
        let each = if variable > 1 { spare / variable } else { spare };
        let earlier = count_variable(&fields[..field]);
        let start = field - earlier + earlier * each;
        start..start + if fields[field].arity == Arity::One { 1 } else { each }
    }
}
