//! The description of an operation that is about to be made.

use smallvec::SmallVec;

use super::{Block, Ir, Op, Region, Value};
use crate::definition::DISCARDABLE_SLOT;
use crate::{Attribute, Context, Location, Name, OpDef, Traits, Type};

/// Everything needed to make an operation. A declared operation's `build` fills one in for you.
pub struct OpState {
    pub(crate) def: &'static OpDef,
    /// Where it comes from.
    pub location: Location,
    /// Its operands.
    pub operands: SmallVec<[Value; 4]>,
    /// The types of its results.
    pub result_types: SmallVec<[Type; 2]>,
    /// The blocks it may branch to.
    pub successors: SmallVec<[Block; 4]>,
    /// Trailing empty slots are left out.
    pub(crate) slots: SmallVec<[Option<Attribute>; 4]>,
    /// For an isolated operation, these are regions of `nested`.
    pub(crate) regions: SmallVec<[Region; 4]>,
    pub(crate) nested: Option<Box<Ir>>,
}

impl OpState {
    /// An operation with nothing in it yet.
    #[inline]
    pub fn new(def: &'static OpDef, location: Location) -> Self {
        Self {
            def,
            location,
            operands: SmallVec::new(),
            result_types: SmallVec::new(),
            successors: SmallVec::new(),
            slots: SmallVec::new(),
            regions: SmallVec::new(),
            nested: None,
        }
    }

    /// A copy of `op` but for its regions.
    pub fn copy_of(ir: &Ir, op: Op) -> Self {
        Self {
            operands: ir.operands(op).into(),
            result_types: ir.results(op).iter().map(|result| ir.ty(result)).collect(),
            successors: ir.successors(op).into(),
            slots: ir.slots(op).into(),
            ..Self::new(ir.def(op), ir.location(op))
        }
    }

    /// The definition of the operation.
    pub fn def(&self) -> &'static OpDef {
        self.def
    }

    #[doc(hidden)]
    #[inline]
    pub fn slot(&self, slot: usize) -> Option<Attribute> {
        self.slots.get(slot).copied().flatten()
    }

    #[doc(hidden)]
    pub fn set_slot(&mut self, slot: usize, value: Attribute) {
        if self.slots.len() <= slot {
            self.slots.resize(slot + 1, None);
        }
        self.slots[slot] = self.def.to_stored(slot, Some(value));
    }

    /// The attribute of this name, declared or discardable, if it has been set.
    pub fn attribute(&self, name: &str) -> Option<Attribute> {
        self.def
            .slot_named(name)
            .map_or_else(|| self.slot(DISCARDABLE_SLOT)?.get(name), |slot| self.slot(slot))
    }

    /// Sets the attribute of this name, declared or discardable.
    pub fn set_attribute(&mut self, name: &str, value: Attribute) {
        match self.def.slot_named(name) {
            Some(slot) => self.set_slot(slot, value),
            None => {
                let old = self.slot(DISCARDABLE_SLOT).and_then(Attribute::as_dictionary).unwrap_or(&[]);
                let kept = old.iter().copied().filter(|(key, _)| key.as_str() != name);
                let entry = (value.context().name(name), value);
                self.set_discardable(value.context(), kept.chain([entry]).collect());
            }
        }
    }

    pub(crate) fn set_discardable(&mut self, context: Context, entries: Vec<(Name, Attribute)>) {
        if !entries.is_empty() {
            self.set_slot(DISCARDABLE_SLOT, context.dictionary_attr(entries));
        }
    }

    /// Says how many operands each declared field has, for an operation with several lists of them.
    pub fn set_operand_segments(&mut self, context: Context, sizes: &[usize]) {
        if let Some(slot) = self.def.spec.operand_segments {
            let sizes: SmallVec<[i32; 8]> = sizes.iter().map(|&size| size as i32).collect();
            self.set_slot(slot, context.i32_array_attr(&sizes));
        }
    }

    /// Its regions so far, for a syntax that gives them in another order than the declaration.
    #[doc(hidden)]
    pub fn regions_mut(&mut self) -> &mut [Region] {
        &mut self.regions
    }

    /// Adds an empty region, and gives it with the `Ir` it is in.
    pub(crate) fn add_region<'a>(&'a mut self, outer: &'a mut Ir) -> (&'a mut Ir, Region) {
        let ir = if self.def.has(Traits::ISOLATED) {
            self.nested.get_or_insert_with(|| Box::new(Ir::with_root(outer.context, self.def, self.location)))
        } else {
            outer
        };
        let region = ir.create_region();
        self.regions.push(region);
        (ir, region)
    }
}
