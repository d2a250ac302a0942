//! Use lists: for each value, a doubly linked list through the operand pool.

use std::num::NonZeroU32;

use super::{Handle, Ir, Op, SideTable, Span, Value};

/// One operand of one operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Use {
    /// The operation.
    pub op: Op,
    /// The operand's position.
    pub index: usize,
}

/// One past an index into the operand pool.
type Slot = Option<NonZeroU32>;

#[derive(Clone, Copy, Default)]
struct Link {
    op: Option<Op>,
    previous: Slot,
    next: Slot,
}

#[derive(Clone, Default)]
pub(super) struct UseLists {
    first: SideTable<Value, Slot>,
    /// Parallel to the operand pool.
    links: Vec<Link>,
}

#[inline]
fn index(slot: NonZeroU32) -> usize {
    slot.get() as usize - 1
}

impl UseLists {
    #[inline]
    pub(super) fn link(&mut self, position: usize, op: Op, value: Value) {
        if position >= self.links.len() {
            self.links.resize(position + 1, Link::default());
        }
        let slot = NonZeroU32::new(position as u32 + 1);
        let next = std::mem::replace(&mut self.first[value], slot);
        self.links[position] = Link { op: Some(op), previous: None, next };
        if let Some(next) = next {
            self.links[index(next)].previous = slot;
        }
    }

    #[inline]
    pub(super) fn unlink(&mut self, position: usize, value: Value) {
        let Link { previous, next, .. } = self.links[position];
        match previous {
            Some(previous) => self.links[index(previous)].next = next,
            None => self.first[value] = next,
        }
        if let Some(next) = next {
            self.links[index(next)].previous = previous;
        }
    }
}

impl Ir {
    #[inline]
    fn use_lists(&self) -> &UseLists {
        self.uses.get_or_init(|| {
            let mut lists =
                UseLists { links: vec![Link::default(); self.operands.len()], ..Default::default() };
            for (number, data) in self.ops.entries.iter().enumerate().filter(|(_, op)| !op.order.is_erased())
            {
                for position in data.operands.range() {
                    lists.link(position, Op::from_index(number), self.operands[position]);
                }
            }
            lists
        })
    }

    /// The value's uses, in an order that depends only on the edits made so far.
    #[inline]
    pub fn uses(&self, value: Value) -> impl Iterator<Item = Use> + '_ {
        let lists = self.use_lists();
        std::iter::successors(lists.first[value], |&slot| lists.links[index(slot)].next).filter_map(|slot| {
            let op = lists.links[index(slot)].op?;
            Some(Use { op, index: index(slot) - self.ops[op].operands.range().start })
        })
    }

    /// The operations that use the value, once for each use.
    #[inline]
    pub fn users(&self, value: Value) -> impl Iterator<Item = Op> + '_ {
        self.uses(value).map(|found| found.op)
    }

    /// Whether anything uses the value.
    #[inline]
    pub fn is_used(&self, value: Value) -> bool {
        self.use_lists().first[value].is_some()
    }

    /// Whether the value has exactly one use.
    pub fn has_one_use(&self, value: Value) -> bool {
        let lists = self.use_lists();
        lists.first[value].is_some_and(|slot| lists.links[index(slot)].next.is_none())
    }

    /// Appends `values` to the operand pool as the operands of `op`.
    #[inline(always)]
    pub(super) fn add_operands(&mut self, op: Op, values: &[Value]) -> Span {
        let span = Span::new(self.operands.len(), values.len());
        values.iter().for_each(|&value| self.operands.push(value));
        if let Some(lists) = self.uses.get_mut() {
            span.range().zip(values).for_each(|(position, &value)| lists.link(position, op, value));
        }
        span
    }

    pub(super) fn drop_operands(&mut self, op: Op) {
        let span = std::mem::take(&mut self.ops[op].operands);
        if let Some(lists) = self.uses.get_mut() {
            span.range().for_each(|position| lists.unlink(position, self.operands[position]));
        }
    }

    pub(crate) fn set_operands(&mut self, op: Op, values: &[Value]) {
        self.drop_operands(op);
        self.ops[op].operands = self.add_operands(op, values);
    }

    pub(crate) fn set_operand(&mut self, op: Op, index: usize, value: Value) {
        let position = self.data(op).operands.range().nth(index).expect("the operation has this operand");
        let old = std::mem::replace(&mut self.operands[position], value);
        if let Some(lists) = self.uses.get_mut() {
            lists.unlink(position, old);
            lists.link(position, op, value);
        }
    }

    /// Replaces every operand at once, for the reader's forward references.
    pub(crate) fn map_operands(&mut self, replacement: impl Fn(Value) -> Value) {
        self.uses.take();
        self.operands.iter_mut().for_each(|operand| *operand = replacement(*operand));
    }
}
