//! One copy of each constant, at the top of its function.

use rustc_hash::FxHashMap;

use super::{Point, Rewriter};
use crate::{Attribute, Block, Ir, Op, Traits, Type, Value};

#[derive(Default)]
pub(super) struct ConstantPool {
    known: FxHashMap<(Block, Attribute, Type), Op>,
}

/// The block that holds the constants used at `op`. An unknown operation may be isolated, so none leaves it.
fn home(ir: &Ir, mut op: Op) -> Option<Block> {
    loop {
        let parent = ir.parent_op(op)?;
        if parent == ir.root() || !ir.def(parent).is_registered() {
            return ir.entry_block(ir.parent_region(op)?);
        }
        op = parent;
    }
}

impl ConstantPool {
    fn find(&self, ir: &Ir, key: (Block, Attribute, Type)) -> Option<Op> {
        self.known.get(&key).copied().filter(|&op| !ir.is_erased(op))
    }

    /// Replaces a constant by its pooled copy, or makes it that copy.
    pub(super) fn adopt(&mut self, rewriter: &mut Rewriter<'_>, op: Op) {
        let result = rewriter.result(op, 0);
        let (Some(block), Some(value)) = (home(rewriter, op), rewriter.constant(result)) else { return };
        if !rewriter.discardable_attributes(op).is_empty() {
            return;
        }
        let key = (block, value, rewriter.ty(result));
        match self.find(rewriter, key) {
            Some(pooled) if pooled == op => {}
            Some(pooled) => rewriter.replace(op, &[rewriter.result(pooled, 0)]),
            None => {
                self.known.insert(key, op);
                let is_pooled = |other: Op| {
                    let result =
                        rewriter.results(other).get(0).filter(|_| rewriter.has(other, Traits::CONSTANT));
                    let key = result
                        .and_then(|result| Some((block, rewriter.constant(result)?, rewriter.ty(result))));
                    key.is_some_and(|key| self.known.get(&key) == Some(&other))
                };
                if rewriter.parent_block(op) != Some(block) || !rewriter.previous_op(op).is_none_or(is_pooled)
                {
                    rewriter.move_op(op, rewriter.first_op(block).map_or(Point::End(block), Point::Before));
                }
            }
        }
    }

    /// The constant `value`, for use at `op`.
    pub(super) fn get(
        &mut self,
        rewriter: &mut Rewriter<'_>,
        op: Op,
        value: Attribute,
        ty: Type,
    ) -> Option<Value> {
        let key = (home(rewriter, op)?, value, ty);
        if let Some(pooled) = self.find(rewriter, key) {
            return Some(rewriter.result(pooled, 0));
        }
        rewriter.before(op);
        rewriter.at_start(key.0);
        let made = rewriter.create_constant(value, ty)?;
        self.known.extend(rewriter.defining_op(made).map(|made| (key, made)));
        Some(made)
    }
}
