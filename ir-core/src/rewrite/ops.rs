//! Changing, moving, replacing and erasing operations.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Change, Point, Rewriter};
use crate::definition::DISCARDABLE_SLOT;
use crate::{AnyRegroup, Attribute, Block, Location, Op, Type, Use, Value};

impl Rewriter<'_> {
    /// Sets one operand.
    pub fn set_operand(&mut self, op: Op, index: usize, value: Value) {
        self.record(Change::Unused(self.operands(op)[index]));
        self.ir.set_operand(op, index, value);
        self.record(Change::Modified(op));
    }

    /// Sets all the operands. Any `operandSegmentSizes` is the caller's to keep right.
    pub fn set_operands(&mut self, op: Op, values: &[Value]) {
        self.record_unused_operands(op);
        self.ir.set_operands(op, values);
        self.record(Change::Modified(op));
    }

    /// Sets the operands of the declared field number `field`, which may change how many there are.
    #[doc(hidden)]
    pub fn set_operand_field(&mut self, op: Op, field: usize, values: &[Value]) {
        let mut operands = self.operands(op).to_vec();
        operands.splice(self.operand_range(op, field), values.iter().copied());
        if let Some(slot) = self.def(op).spec.operand_segments {
            let mut sizes = self.slot(op, slot).and_then(Attribute::as_i32_array).unwrap_or(&[]).to_vec();
            sizes[field] = values.len() as i32;
            self.set_slot(op, slot, Some(self.context().i32_array_attr(&sizes)));
        }
        self.set_operands(op, &operands);
    }

    /// Keeps the operands whose count is 1, and drops those whose count is 0, which must be
    /// [optional](crate::Ir::is_optional_operand).
    #[doc(hidden)]
    pub fn keep_operands(&mut self, op: Op, counts: &[usize]) {
        let operands = self.operands(op).to_vec();
        let kept = |range: Range<usize>| -> Vec<Value> {
            range.filter(|&at| counts[at] == 1).map(|at| operands[at]).collect()
        };
        if !self.def(op).is_registered() {
            return self.set_operands(op, &kept(0..operands.len()));
        }
        for field in (0..self.def(op).spec.operands.len()).rev() {
            let range = self.operand_range(op, field);
            if counts[range.clone()].contains(&0) {
                self.set_operand_field(op, field, &kept(range));
            }
        }
        if let Some(regroup) = AnyRegroup::of(self, op) {
            let results = vec![1; self.results(op).len()];
            regroup.regroup(self, counts, &results);
        }
    }

    fn record_unused_operands(&mut self, op: Op) {
        if let Some(changes) = &mut self.changes {
            changes.extend(self.ir.operands(op).iter().map(|&operand| Change::Unused(operand)));
        }
    }

    /// Sets one successor.
    pub fn set_successor(&mut self, op: Op, index: usize, block: Block) {
        self.ir.set_successor(op, index, block);
        self.record(Change::Modified(op));
    }

    #[doc(hidden)]
    pub fn set_slot(&mut self, op: Op, slot: usize, value: Option<Attribute>) {
        self.ir.set_slot(op, slot, value);
        self.record(Change::Modified(op));
    }

    /// Sets the attribute of this name, declared or discardable. `None` removes it.
    pub fn set_attribute(&mut self, op: Op, name: &str, value: Option<Attribute>) {
        if let Some(slot) = self.def(op).slot_named(name) {
            return self.set_slot(op, slot, value);
        }
        let context = self.context();
        let kept = self.discardable_attributes(op).iter().copied().filter(|(key, _)| key.as_str() != name);
        let entries: Vec<_> = kept.chain(value.map(|value| (context.name(name), value))).collect();
        self.set_slot(op, DISCARDABLE_SLOT, (!entries.is_empty()).then(|| context.dictionary_attr(entries)));
    }

    /// Gives `to` the annotations of `from` that it does not have itself.
    pub fn copy_annotations(&mut self, from: Op, to: Op) {
        for &(name, value) in self.discardable_attributes(from) {
            if self.def(to).slot_named(name.as_str()).is_none() && self.attribute(to, name.as_str()).is_none()
            {
                self.set_attribute(to, name.as_str(), Some(value));
            }
        }
    }

    /// Sets an operation's location.
    pub fn set_location(&mut self, op: Op, location: Location) {
        self.ir.set_location(op, location);
        self.ir.touch();
    }

    /// Changes a value's type in place. Its definition and its uses are the caller's to keep valid.
    pub fn set_type(&mut self, value: Value, ty: Type) {
        self.ir.set_type(value, ty);
        self.ir.touch();
    }

    /// Makes every use of `old` a use of `new`.
    pub fn replace_uses(&mut self, old: Value, new: Value) {
        self.replace_uses_if(old, new, |_, _| true);
    }

    /// Makes the uses of `old` that pass `test` uses of `new`.
    pub fn replace_uses_if(&mut self, old: Value, new: Value, mut test: impl FnMut(&crate::Ir, Use) -> bool) {
        if old == new {
            return;
        }
        let uses: SmallVec<[Use; 8]> = self.uses(old).filter(|&found| test(self, found)).collect();
        for &Use { op, index } in &uses {
            self.ir.set_operand(op, index, new);
            self.record(Change::Modified(op));
        }
        if !uses.is_empty() {
            self.record(Change::Unused(old));
        }
    }

    /// Replaces the operation's results by `values`, and erases it.
    pub fn replace(&mut self, op: impl Into<Op>, values: &[Value]) {
        let op = op.into();
        assert_eq!(
            self.results(op).len(),
            values.len(),
            "one value replaces each result of '{}'",
            self.name(op)
        );
        for (result, &value) in self.results(op).iter().zip(values) {
            self.replace_uses(result, value);
        }
        self.erase(op);
    }

    /// Replaces the operation by `new`, which has the same results and takes over its annotations.
    pub fn replace_with_op(&mut self, op: impl Into<Op>, new: impl Into<Op>) {
        let (op, new) = (op.into(), new.into());
        self.copy_annotations(op, new);
        let values: SmallVec<[Value; 4]> = self.results(new).iter().collect();
        self.replace(op, &values);
    }

    /// Erases the operation and all it holds. Any uses of its results must go before the next verification.
    pub fn erase(&mut self, op: impl Into<Op>) {
        let op = op.into();
        if !self.regions(op).is_empty() {
            let inside: Vec<Op> = self.descendants(op).collect();
            inside.into_iter().rev().for_each(|inner| self.erase_alone(inner));
        }
        self.erase_alone(op);
    }

    fn erase_alone(&mut self, op: Op) {
        self.step_over(op);
        self.record_unused_operands(op);
        self.ir.erase_op(op);
        self.record(Change::Erased(op));
    }

    /// Keeps the current point where it is while `op` leaves.
    fn step_over(&mut self, op: Op) {
        if self.point == Some(Point::Before(op)) {
            self.point = self.point_after(op);
        }
    }

    /// Moves the operation, with all it holds.
    pub fn move_op(&mut self, op: impl Into<Op>, point: Point) {
        let op = op.into();
        if point != Point::Before(op) {
            self.ir.detach_op(op);
            self.place(op, point);
            self.record(Change::Modified(op));
        }
    }
}
