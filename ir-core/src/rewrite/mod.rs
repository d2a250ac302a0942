//! The rewriter, through which every edit goes.

mod blocks;
mod clone;
mod constants;
mod fold;
mod greedy;
mod ops;
mod regions;

use std::ops::Deref;

pub use clone::Mapping;
pub use greedy::{Greedy, GreedyOutcome};

use crate::{Attribute, Block, Ir, Location, Op, OpKind, OpState, Region, Type, Value};

/// A place between two operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    /// Just before this operation.
    Before(Op),
    /// The end of this block.
    End(Block),
}

/// An edit, as told to whoever [watches](Rewriter::watch) the rewriter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// The operation was made. It may since have been erased, as may those of the other changes.
    Created(Op),
    /// Its operands, attributes, successors or place changed.
    Modified(Op),
    /// It was erased.
    Erased(Op),
    /// The value lost a use.
    Unused(Value),
}

/// Builds and edits one [`Ir`], and reads as that `Ir` too.
///
/// New operations go at its [`Point`] and get its location.
pub struct Rewriter<'a> {
    ir: &'a mut Ir,
    point: Option<Point>,
    location: Location,
    changes: Option<Vec<Change>>,
}

/// A [`Rewriter`], by the name it has when it only adds operations.
pub type Builder<'a> = Rewriter<'a>;

impl Deref for Rewriter<'_> {
    type Target = Ir;

    #[inline]
    fn deref(&self) -> &Ir {
        self.ir
    }
}

impl<'a> Rewriter<'a> {
    /// A rewriter at the end of the root's first block, if it has one.
    pub fn new(ir: &'a mut Ir) -> Self {
        let entry = ir.regions(ir.root()).first().and_then(|&region| ir.entry_block(region));
        Self { point: entry.map(Point::End), location: ir.location(ir.root()), ir, changes: None }
    }

    pub(crate) fn ir_mut(&mut self) -> &mut Ir {
        self.ir
    }

    /// Starts keeping a list of changes, and gives the list so far.
    pub fn watch(&mut self) -> std::vec::Drain<'_, Change> {
        self.changes.get_or_insert_default().drain(..)
    }

    #[inline]
    fn record(&mut self, change: Change) {
        self.ir.touch();
        if let Some(changes) = &mut self.changes {
            changes.push(change);
        }
    }

    /// Where new operations go.
    pub fn point(&self) -> Option<Point> {
        self.point
    }

    /// Sets where new operations go.
    pub fn set_point(&mut self, point: Point) {
        self.point = Some(point);
    }

    /// Puts new operations before `op`, with its location.
    pub fn before(&mut self, op: impl Into<Op>) {
        let op = op.into();
        (self.point, self.location) = (Some(Point::Before(op)), self.ir.location(op));
    }

    /// Puts new operations after `op`, with its location.
    pub fn after(&mut self, op: impl Into<Op>) {
        let op = op.into();
        (self.point, self.location) = (self.point_after(op), self.ir.location(op));
    }

    fn point_after(&self, op: Op) -> Option<Point> {
        self.next_op(op).map(Point::Before).or_else(|| self.parent_block(op).map(Point::End))
    }

    /// Puts new operations at the start of `block`.
    pub fn at_start(&mut self, block: Block) {
        self.point = Some(self.first_op(block).map_or(Point::End(block), Point::Before));
    }

    /// Puts new operations at the end of `block`.
    pub fn at_end(&mut self, block: Block) {
        self.point = Some(Point::End(block));
    }

    /// Runs `build` at the end of `block`, then comes back to the present point and location.
    pub fn inside<T>(&mut self, block: Block, build: impl FnOnce(&mut Self) -> T) -> T {
        let saved = (self.point.replace(Point::End(block)), self.location);
        let built = build(self);
        (self.point, self.location) = saved;
        built
    }

    /// The location that new operations get.
    pub fn current_location(&self) -> Location {
        self.location
    }

    /// Sets the location that new operations get.
    pub fn set_current_location(&mut self, location: Location) {
        self.location = location;
    }

    /// The state of a new `K` at the current location.
    #[inline]
    pub fn state<K: OpKind>(&self) -> OpState {
        OpState::new(self.context().op_def::<K>(), self.location)
    }

    /// Gives the operation that `state` describes one more region, empty.
    pub fn add_region(&mut self, state: &mut OpState) -> Region {
        state.add_region(self.ir).1
    }

    /// Makes an operation at the current point.
    pub fn create(&mut self, mut state: OpState) -> Op {
        let op = self.ir.create_op(&mut state);
        self.place(op, self.point.expect("the rewriter has been told where new operations go"));
        self.record(Change::Created(op));
        op
    }

    fn place(&mut self, op: Op, point: Point) {
        match point {
            Point::Before(next) => {
                let block = self.parent_block(next).expect("nothing goes beside the root");
                self.ir.insert_op(op, block, Some(next));
            }
            Point::End(block) => self.ir.insert_op(op, block, None),
        }
    }

    /// A value that is the constant `value`, made by the first dialect that can, at the current point.
    pub fn create_constant(&mut self, value: Attribute, ty: Type) -> Option<Value> {
        self.context().registry().constant_makers().find_map(|make| make(self, value, ty))
    }

    /// Edits the body of the isolated operation `op`, which is the root there.
    pub fn edit_nested<T>(&mut self, op: impl Into<Op>, edit: impl FnOnce(&mut Rewriter<'_>) -> T) -> T {
        let op = op.into();
        let mut nested = self.ir.take_nested(op).expect("the operation is isolated, and not the root");
        let version = nested.version();
        let edited = edit(&mut Rewriter::new(&mut nested));
        if nested.version() != version {
            self.record(Change::Modified(op));
        }
        self.ir.put_nested(op, nested);
        edited
    }

    /// Gives an isolated operation the body, attributes and location of `nested`, whose root is of its kind.
    #[doc(hidden)]
    pub fn replace_nested(&mut self, op: Op, nested: Ir) {
        assert_eq!(self.name(op), nested.name(nested.root()), "the operations are of one kind");
        self.ir.put_nested(op, Box::new(nested));
        self.record(Change::Modified(op));
    }
}
