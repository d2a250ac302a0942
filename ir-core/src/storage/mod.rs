//! How operations, blocks, regions and values are stored, and how they are read.

mod attributes;
mod compact;
mod edit;
mod handles;
mod order;
mod state;
mod structure;
mod uses;
mod walk;

use std::fmt::Display;
use std::num::NonZeroU32;
use std::sync::OnceLock;

use smallvec::SmallVec;

pub(crate) use handles::{Arena, Span};
pub use handles::{Block, Handle, Op, Region, Results, SideTable, Value};
pub use state::OpState;
pub use uses::Use;

use crate::analysis::AnalysisCache;
use crate::{Attribute, Context, Diagnostic, Location, OpDef, OpKind, Traits, Type};
use order::Order;
use uses::UseLists;

/// One operation that is isolated from above, such as a module or a function, and all that is in it.
///
/// Handles mean something only in the `Ir` that made them. An isolated operation inside has an `Ir` of
/// its own, reached with [`Ir::nested`], in which it is the [root](Ir::root). In the outer `Ir` it
/// shows its name, location and attributes, but no regions. Edits go through a
/// [`Rewriter`](crate::Rewriter).
#[derive(Clone)]
pub struct Ir {
    context: Context,
    ops: Arena<Op, OpData>,
    blocks: Arena<Block, BlockData>,
    regions: Arena<Region, RegionData>,
    values: Arena<Value, ValueData>,
    operands: Vec<Value>,
    attribute_slots: Vec<Option<Attribute>>,
    control: Vec<Control>,
    argument_locations: Vec<Location>,
    /// Built when first asked for and kept up to date from then on: reading and printing never pay.
    uses: OnceLock<UseLists>,
    erased_ops: usize,
    /// How often an operation has left its place, or been put anywhere but at the end of a block.
    displaced_ops: usize,
    version: u64,
    control_flow_version: u64,
    analyses: AnalysisCache,
}

#[derive(Clone)]
struct OpData {
    def: &'static OpDef,
    location: Location,
    operands: Span,
    results: Span,
    /// One past the start of its run in `attribute_slots`; `None` while all its slots are empty.
    slots: Option<NonZeroU32>,
    /// One past its index in `control`; `None` if it has neither regions nor successors.
    control: Option<NonZeroU32>,
    block: Option<Block>,
    previous: Option<Op>,
    next: Option<Op>,
    order: Order,
}

/// The parts that most operations lack.
#[derive(Clone, Default)]
struct Control {
    regions: SmallVec<[Region; 4]>,
    successors: SmallVec<[Block; 4]>,
    nested: Option<Box<Ir>>,
}

#[derive(Clone, Default)]
struct BlockData {
    arguments: SmallVec<[Value; 4]>,
    region: Option<Region>,
    previous: Option<Block>,
    next: Option<Block>,
    first: Option<Op>,
    last: Option<Op>,
    order: order::BlockOrder,
}

#[derive(Clone, Default)]
struct RegionData {
    op: Option<Op>,
    first: Option<Block>,
    last: Option<Block>,
}

#[derive(Clone, Copy)]
struct ValueData {
    ty: Type,
    owner: Owner,
}

#[derive(Clone, Copy)]
enum Owner {
    Op(Op),
    /// The block, and the argument's index in `argument_locations`.
    Block(Block, u32),
}

/// What defines a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// It is this operation's result at this position.
    Result(Op, usize),
    /// It is this block's argument at this position.
    Argument(Block, usize),
}

impl Ir {
    /// The context of every type and attribute here.
    #[inline]
    pub fn context(&self) -> Context {
        self.context
    }

    /// The isolated operation that all the rest is inside.
    #[inline]
    pub fn root(&self) -> Op {
        Op::from_index(0)
    }

    /// A number that changes with every edit, here or in a nested `Ir`.
    pub fn version(&self) -> u64 {
        self.version
    }

    pub(crate) fn control_flow_version(&self) -> u64 {
        self.control_flow_version
    }

    pub(crate) fn analyses(&self) -> &AnalysisCache {
        &self.analyses
    }

    /// How many operations there are, apart from those in nested `Ir`s.
    pub fn op_count(&self) -> usize {
        self.ops.entries.len() - self.erased_ops
    }

    /// One more than the greatest [index](Handle::index) of any value.
    #[doc(hidden)]
    pub fn value_bound(&self) -> usize {
        self.values.entries.len()
    }

    #[inline]
    #[track_caller]
    fn data(&self, op: Op) -> &OpData {
        let data = &self.ops[op];
        debug_assert!(!data.order.is_erased(), "stale handle: this '{}' was erased", data.def.name());
        data
    }

    #[inline]
    fn control(&self, op: Op) -> Option<&Control> {
        self.data(op).control.map(|number| &self.control[number.get() as usize - 1])
    }

    /// Whether the operation has been erased. No other question may be asked about one that has.
    #[inline]
    pub fn is_erased(&self, op: Op) -> bool {
        self.ops[op].order.is_erased()
    }

    /// The operation's definition.
    #[inline]
    pub fn def(&self, op: Op) -> &'static OpDef {
        self.data(op).def
    }

    /// The operation's name, such as `arith.addi`.
    #[inline]
    pub fn name(&self, op: Op) -> &'static str {
        self.def(op).name()
    }

    /// Whether the operation has all of these traits.
    #[inline]
    pub fn has(&self, op: Op, traits: Traits) -> bool {
        self.def(op).has(traits)
    }

    /// Whether the operation is a `K`.
    #[inline]
    pub fn is<K: OpKind>(&self, op: Op) -> bool {
        self.def(op).id == K::ID
    }

    /// The operation as a `K`, if it is one.
    #[inline]
    pub fn cast<K: OpKind>(&self, op: Op) -> Option<K> {
        self.is::<K>(op).then(|| K::wrap(op))
    }

    /// Where the operation came from.
    #[inline]
    pub fn location(&self, op: Op) -> Location {
        self.data(op).location
    }

    /// An error at the operation, whose message begins `'name' op`.
    #[cold]
    pub fn error(&self, op: impl Into<Op>, message: impl Display) -> Diagnostic {
        let op = op.into();
        Diagnostic::error(self.location(op), format_args!("'{}' op {message}", self.name(op)))
    }

    /// The operation's operands.
    #[inline]
    pub fn operands(&self, op: Op) -> &[Value] {
        &self.operands[self.data(op).operands.range()]
    }

    /// The operation's results.
    #[inline]
    pub fn results(&self, op: Op) -> Results {
        Results(self.data(op).results)
    }

    /// The operation's result at `index`, which must exist.
    #[inline]
    pub fn result(&self, op: Op, index: usize) -> Value {
        self.results(op).get(index).expect("the operation has a result at this index")
    }

    /// The operation's regions. Those of an isolated operation are in its [nested](Ir::nested) `Ir`.
    #[inline]
    pub fn regions(&self, op: Op) -> &[Region] {
        self.control(op).map_or(&[], |control| &control.regions)
    }

    /// The blocks the operation may branch to.
    #[inline]
    pub fn successors(&self, op: Op) -> &[Block] {
        self.control(op).map_or(&[], |control| &control.successors)
    }

    /// The `Ir` of an isolated operation other than the root. While passes run on the operations of a
    /// module, each sees the others without their bodies, and this is `None`.
    #[inline]
    pub fn nested(&self, op: Op) -> Option<&Ir> {
        self.control(op)?.nested.as_deref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hot_structures_stay_small() {
        assert_eq!(size_of::<Option<Op>>(), 4);
        assert_eq!(size_of::<OpData>(), 56);
        assert_eq!(size_of::<ValueData>(), 16);
    }
}
