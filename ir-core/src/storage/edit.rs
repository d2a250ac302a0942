//! The primitive edits. Outside this crate they are reached through the rewriter.

use std::num::NonZeroU32;
use std::sync::OnceLock;

use super::{
    Block, BlockData, Control, Ir, Op, OpData, OpState, Owner, Region, RegionData, Span, Value, ValueData,
};
use crate::{Context, Location, OpDef, Traits, Type};

impl Ir {
    /// An `Ir` whose root has no attributes or regions yet.
    pub(crate) fn with_root(context: Context, def: &'static OpDef, location: Location) -> Self {
        let mut ir = Self::empty(context);
        ir.push_op(&OpState::new(def, location));
        ir
    }

    /// An `Ir` that lacks even its root.
    pub(super) fn empty(context: Context) -> Self {
        Self {
            context,
            ops: Default::default(),
            blocks: Default::default(),
            regions: Default::default(),
            values: Default::default(),
            operands: Vec::new(),
            attribute_slots: Vec::new(),
            control: Vec::new(),
            argument_locations: Vec::new(),
            uses: OnceLock::new(),
            erased_ops: 0,
            displaced_ops: 0,
            version: 0,
            control_flow_version: 0,
            analyses: Default::default(),
        }
    }

    /// Makes room for about `ops` more operations, so that the arenas need not be copied as they grow.
    pub(crate) fn reserve(&mut self, ops: usize) {
        // It is only a guess, so a refusal does not matter.
        let _ = self.ops.entries.try_reserve(ops);
        let _ = self.values.entries.try_reserve(ops);
        let _ = self.operands.try_reserve(2 * ops);
    }

    pub(crate) fn touch(&mut self) {
        self.version += 1;
    }

    #[inline(always)]
    fn push_op(&mut self, state: &OpState) -> Op {
        let op = self.ops.next_handle();
        let operands = self.add_operands(op, &state.operands);
        let results = Span::new(self.values.entries.len(), state.result_types.len());
        self.values
            .entries
            .extend(state.result_types.iter().map(|&ty| ValueData { ty, owner: Owner::Op(op) }));
        let has_attributes = state.slots.iter().any(Option::is_some);
        let slots = has_attributes.then(|| self.add_slots(state.def.slot_count(), &state.slots));
        self.ops.push(OpData {
            def: state.def,
            location: state.location,
            operands,
            results,
            slots,
            control: None,
            block: None,
            previous: None,
            next: None,
            order: Default::default(),
        })
    }

    /// Makes an operation that is in no block yet, taking the regions out of `state`.
    #[inline]
    pub(crate) fn create_op(&mut self, state: &mut OpState) -> Op {
        let op = self.push_op(state);
        if !state.successors.is_empty() {
            self.control_mut(op).successors = std::mem::take(&mut state.successors);
        }
        if state.def.has(Traits::ISOLATED) {
            self.create_nested(op, state);
        } else if !state.regions.is_empty() {
            state.regions.drain(..).for_each(|region| self.attach_region(op, region));
        }
        op
    }

    fn create_nested(&mut self, op: Op, state: &mut OpState) {
        let empty = || Box::new(Self::with_root(self.context, state.def, state.location));
        let mut nested = state.nested.take().unwrap_or_else(empty);
        let root = nested.root();
        state.regions.drain(..).for_each(|region| nested.attach_region(root, region));
        nested.copy_header(root, self, op);
        self.control_mut(op).nested = Some(nested);
    }

    /// Gives `op` the location and attributes of `original`: an isolated operation has them twice.
    pub(crate) fn copy_header(&mut self, op: Op, source: &Ir, original: Op) {
        self.ops[op].location = source.location(original);
        for slot in 0..self.def(op).slot_count() {
            self.set_slot(op, slot, source.slot(original, slot));
        }
    }

    pub(super) fn control_mut(&mut self, op: Op) -> &mut Control {
        let number = *self.ops[op].control.get_or_insert_with(|| {
            self.control.push(Control::default());
            NonZeroU32::new(self.control.len() as u32).expect("an entry was just added")
        });
        &mut self.control[number.get() as usize - 1]
    }

    pub(crate) fn nested_mut(&mut self, op: Op) -> Option<&mut Ir> {
        let number = self.ops[op].control?;
        self.control[number.get() as usize - 1].nested.as_deref_mut()
    }

    /// Takes out an isolated operation's body, so that it can be edited while this `Ir` is read.
    pub(crate) fn take_nested(&mut self, op: Op) -> Option<Box<Ir>> {
        let number = self.ops[op].control?;
        self.control[number.get() as usize - 1].nested.take()
    }

    /// Puts a body back, with any change to its root's location or attributes.
    pub(crate) fn put_nested(&mut self, op: Op, nested: Box<Ir>) {
        self.copy_header(op, &nested, nested.root());
        self.control_mut(op).nested = Some(nested);
    }

    pub(crate) fn set_location(&mut self, op: Op, location: Location) {
        self.ops[op].location = location;
        if let Some(nested) = self.nested_mut(op) {
            nested.set_location(nested.root(), location);
        }
    }

    pub(crate) fn set_successor(&mut self, op: Op, index: usize, block: Block) {
        self.control_flow_version += 1;
        self.control_mut(op).successors[index] = block;
    }

    pub(crate) fn set_type(&mut self, value: Value, ty: Type) {
        self.values[value].ty = ty;
    }

    /// Links an unplaced operation into `block`, before `next` or at the end.
    #[inline]
    pub(crate) fn insert_op(&mut self, op: Op, block: Block, next: Option<Op>) {
        let previous = match next {
            Some(next) => self.ops[next].previous.replace(op),
            None => self.blocks[block].last.replace(op),
        };
        match previous {
            Some(previous) => self.ops[previous].next = Some(op),
            None => self.blocks[block].first = Some(op),
        }
        let data = &mut self.ops[op];
        (data.block, data.previous, data.next) = (Some(block), previous, next);
        self.control_flow_version += u64::from(data.control.is_some());
        self.displaced_ops += usize::from(next.is_some());
        self.number(block, op);
    }

    pub(crate) fn detach_op(&mut self, op: Op) {
        let data = &mut self.ops[op];
        let (previous, next) = (data.previous.take(), data.next.take());
        let Some(block) = data.block.take() else { return };
        let had_control = data.control.is_some();
        let uncovers_branch = next.is_none() && previous.is_some_and(|it| self.ops[it].control.is_some());
        self.control_flow_version += u64::from(had_control || uncovers_branch);
        self.displaced_ops += 1;
        match previous {
            Some(previous) => self.ops[previous].next = next,
            None => self.blocks[block].first = next,
        }
        match next {
            Some(next) => self.ops[next].previous = previous,
            None => self.blocks[block].last = previous,
        }
    }

    /// Erases one operation. The caller erases those inside it too.
    pub(crate) fn erase_op(&mut self, op: Op) {
        self.detach_op(op);
        self.drop_operands(op);
        if let Some(number) = self.ops[op].control.take() {
            for region in std::mem::take(&mut self.control[number.get() as usize - 1]).regions {
                self.regions[region].op = None;
            }
        }
        self.ops[op].order.mark_erased();
        self.erased_ops += 1;
    }

    pub(crate) fn create_region(&mut self) -> Region {
        self.regions.push(RegionData::default())
    }

    pub(crate) fn attach_region(&mut self, op: Op, region: Region) {
        self.regions[region].op = Some(op);
        self.control_flow_version += 1;
        self.control_mut(op).regions.push(region);
    }

    pub(crate) fn create_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    /// Links an unplaced block into `region`, before `next` or at the end.
    pub(crate) fn insert_block(&mut self, block: Block, region: Region, next: Option<Block>) {
        let previous = match next {
            Some(next) => self.blocks[next].previous.replace(block),
            None => self.regions[region].last.replace(block),
        };
        match previous {
            Some(previous) => self.blocks[previous].next = Some(block),
            None => self.regions[region].first = Some(block),
        }
        let data = &mut self.blocks[block];
        (data.region, data.previous, data.next) = (Some(region), previous, next);
        self.control_flow_version += 1;
    }

    pub(crate) fn detach_block(&mut self, block: Block) {
        let data = &mut self.blocks[block];
        let (previous, next) = (data.previous.take(), data.next.take());
        let Some(region) = data.region.take() else { return };
        self.control_flow_version += 1;
        match previous {
            Some(previous) => self.blocks[previous].next = next,
            None => self.regions[region].first = next,
        }
        match next {
            Some(next) => self.blocks[next].previous = previous,
            None => self.regions[region].last = previous,
        }
    }

    pub(crate) fn insert_argument(
        &mut self,
        block: Block,
        index: usize,
        ty: Type,
        location: Location,
    ) -> Value {
        let owner = Owner::Block(block, self.argument_locations.len() as u32);
        self.argument_locations.push(location);
        let value = self.values.push(ValueData { ty, owner });
        self.blocks[block].arguments.insert(index, value);
        value
    }

    pub(crate) fn add_argument(&mut self, block: Block, ty: Type, location: Location) -> Value {
        self.insert_argument(block, self.arguments(block).len(), ty, location)
    }

    pub(crate) fn remove_argument(&mut self, block: Block, index: usize) {
        self.blocks[block].arguments.remove(index);
    }
}
