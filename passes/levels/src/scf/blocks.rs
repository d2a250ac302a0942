//! Putting an operation's regions in its place, as blocks.

use terrace_dialects::{cf, scf};
use terrace_ir::{Block, Ir, Op, Point, Region, Result, Rewriter, Value};

/// A block that has been split before an operation, to make room for the operation's own blocks.
pub(super) struct Gap {
    op: Op,
    region: Region,
    /// What followed the operation.
    pub(super) exit: Block,
}

impl Gap {
    /// Splits the block, and leaves the rewriter at the end of the first part, which has no terminator yet.
    pub(super) fn open(x: &mut Rewriter<'_>, op: impl Into<Op>) -> Result<Self> {
        let op = op.into();
        let region = region_with_room(x, op)?;
        let head = x.parent_block(op).expect("it is in a region");
        let exit = x.split_block(op);
        x.set_point(Point::End(head));
        Ok(Self { op, region, exit })
    }

    /// Gives the exit an argument for each of the operation's results.
    pub(super) fn with_results(self, x: &mut Rewriter<'_>) -> Self {
        for result in x.results(self.op) {
            x.add_argument(self.exit, x.ty(result));
        }
        self
    }

    /// Moves the blocks of `from` into the gap, after any already there, and gives the first. For an empty
    /// region that is the exit.
    pub(super) fn insert(&self, x: &mut Rewriter<'_>, from: Region) -> Block {
        let entry = x.entry_block(from).unwrap_or(self.exit);
        x.move_blocks(from, self.region, Some(self.exit));
        entry
    }

    /// As [`insert`](Self::insert), and what the region yields is passed to `dest`.
    pub(super) fn insert_going_to(&self, x: &mut Rewriter<'_>, from: Region, dest: Block) -> Block {
        let ends: Vec<_> =
            x.blocks(from).filter_map(|block| x.cast::<scf::Yield>(x.last_op(block)?)).collect();
        for end in ends {
            replace_terminator(x, end, |x, values| cf::Br::build(x, dest, values).into());
        }
        self.insert(x, from)
    }

    /// Replaces the operation's results by the exit's arguments.
    pub(super) fn close(self, x: &mut Rewriter<'_>) {
        let results = x.arguments(self.exit).to_vec();
        x.replace(self.op, &results);
    }
}

/// The region that `op` is in, which must allow several blocks.
pub(super) fn region_with_room(ir: &Ir, op: Op) -> Result<Region> {
    let (region, parent) = ir.parent_region(op).zip(ir.parent_op(op)).expect("the root has no template");
    // A loop nest that a template has made is expanded from the inside out.
    if ir.allows_branches(region) || ir.is::<scf::For>(parent) {
        return Ok(region);
    }
    let parent = ir.name(parent);
    Err(ir.error(op, format_args!("cannot become branches inside '{parent}', which allows only one block")))
}

/// Replaces `end` by the branch that `build` makes from its operands, at its location.
pub(super) fn replace_terminator(
    x: &mut Rewriter<'_>,
    end: impl Into<Op>,
    build: impl FnOnce(&mut Rewriter<'_>, &[Value]) -> Op,
) {
    let end = end.into();
    let (block, operands) =
        (x.parent_block(end).expect("a terminator is in a block"), x.operands(end).to_vec());
    x.inside(block, |x| {
        x.set_current_location(x.location(end));
        let branch = build(x, &operands);
        x.replace_with_op(end, branch);
    });
}
