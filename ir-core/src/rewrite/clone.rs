//! Copying operations, within one `Ir` or from another.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Point, Rewriter};
use crate::{Block, Ir, Op, OpState, Region, Value};

/// What stands in a copy for each value and block of the original.
#[derive(Clone, Debug, Default)]
pub struct Mapping {
    values: FxHashMap<Value, Value>,
    blocks: FxHashMap<Block, Block>,
}

impl Mapping {
    /// Makes copies use `copy` where the original uses `original`.
    pub fn insert(&mut self, original: Value, copy: Value) {
        self.values.insert(original, copy);
    }

    /// What stands for `value`: itself, unless it has been mapped.
    pub fn value(&self, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or(value)
    }

    /// What stands for `block`: itself, unless it has been copied.
    pub fn block(&self, block: Block) -> Block {
        self.blocks.get(&block).copied().unwrap_or(block)
    }
}

impl Rewriter<'_> {
    /// Copies the operation, with all it holds, to the current point, and adds its results to `mapping`.
    pub fn clone_op(&mut self, op: Op, mapping: &mut Mapping) -> Op {
        Copier::run(self, None, mapping, |copier| copier.op(op))
    }

    /// Copies an operation of another `Ir`. `mapping` must hold every value it uses from outside itself.
    pub fn import_op(&mut self, source: &Ir, op: Op, mapping: &mut Mapping) -> Op {
        Copier::run(self, Some(source), mapping, |copier| copier.op(op))
    }

    /// Copies the blocks of `from` to the end of `to`.
    pub fn clone_region(&mut self, from: Region, to: Region, mapping: &mut Mapping) {
        Copier::run(self, None, mapping, |copier| copier.region(from, to));
    }

    /// Copies the blocks of a region of another `Ir` to the end of `to`.
    pub fn import_region(&mut self, source: &Ir, from: Region, to: Region, mapping: &mut Mapping) {
        Copier::run(self, Some(source), mapping, |copier| copier.region(from, to));
    }
}

struct Copier<'c, 'r> {
    rewriter: &'c mut Rewriter<'r>,
    /// `None` is the rewriter's own `Ir`.
    source: Option<&'c Ir>,
    mapping: &'c mut Mapping,
    /// Operands are set last, since a value may be used before the place where it is defined.
    operands: Vec<(Op, SmallVec<[Value; 4]>)>,
}

impl<'c, 'r> Copier<'c, 'r> {
    fn run<T>(
        rewriter: &'c mut Rewriter<'r>,
        source: Option<&'c Ir>,
        mapping: &'c mut Mapping,
        copy: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut copier = Self { rewriter, source, mapping, operands: Vec::new() };
        let copied = copy(&mut copier);
        for (op, mut operands) in copier.operands {
            operands.iter_mut().for_each(|operand| *operand = copier.mapping.value(*operand));
            copier.rewriter.ir.set_operands(op, &operands);
        }
        copied
    }

    fn source(&self) -> &Ir {
        self.source.unwrap_or(self.rewriter)
    }

    fn op(&mut self, op: Op) -> Op {
        let source = self.source();
        let mut state = OpState::copy_of(source, op);
        let (results, regions) = (source.results(op), SmallVec::<[Region; 4]>::from(source.regions(op)));
        let operands = std::mem::take(&mut state.operands);
        state.successors.iter_mut().for_each(|block| *block = self.mapping.block(*block));
        if self.source.is_some() && op == source.root() {
            state.nested = Some(Box::new(source.clone()));
        } else {
            state.nested = source.nested(op).cloned().map(Box::new);
            for region in regions {
                let copy = self.rewriter.add_region(&mut state);
                self.region(region, copy);
            }
        }
        let copy = self.rewriter.create(state);
        self.mapping.values.extend(results.iter().zip(self.rewriter.results(copy)));
        self.operands.push((copy, operands));
        copy
    }

    fn region(&mut self, from: Region, to: Region) {
        let blocks: Vec<Block> = self.source().blocks(from).collect();
        for &block in &blocks {
            let copy = self.rewriter.append_block(to, &[]);
            self.mapping.blocks.insert(block, copy);
            for index in 0..self.source().arguments(block).len() {
                let argument = self.source().arguments(block)[index];
                let (ty, location) = (self.source().ty(argument), self.source().value_location(argument));
                self.mapping.insert(argument, self.rewriter.insert_argument(copy, index, ty, location));
            }
        }
        let saved = self.rewriter.point;
        for block in blocks {
            self.rewriter.set_point(Point::End(self.mapping.block(block)));
            let mut next = self.source().first_op(block);
            while let Some(op) = next {
                self.op(op);
                next = self.source().next_op(op);
            }
        }
        self.rewriter.point = saved;
    }
}
