//! Reading regions, blocks and successors.

use super::values::Group;
use super::{Argument, OpParser};
use crate::{Block, Diagnostic, Ir, Location, OpState, Region, Result, Traits};

pub(super) const LABELLED_ENTRY: &str =
    "the entry block cannot have a label, since its arguments are already named";
pub(super) const UNCLOSED: &str = "'}' to close a region";

/// The names that were known when a region began.
pub(super) struct Scope {
    values: usize,
    blocks: usize,
    outer_floor: usize,
    pub(super) early_blocks: usize,
}

impl<'s> OpParser<'s> {
    /// Reads `{ ... }` as the next region of `state`, with `arguments` on its entry block. If the operation
    /// declares a terminator, it is added where the text leaves it out.
    pub fn region(&mut self, state: &mut OpState, arguments: &[Argument<'s>]) -> Result {
        let region = self.region_as_written(state, arguments)?;
        let def = state.def;
        if def.spec.terminator.is_none() && !def.has(Traits::NO_TERMINATOR) {
            return Ok(());
        }
        let ir = state.nested.as_deref_mut().unwrap_or(&mut self.ir);
        let block = ir.last_block(region).unwrap_or_else(|| append_block(ir, region));
        if let Some(name) = def.spec.terminator
            && ir.last_op(block).is_none_or(|last| !ir.has(last, Traits::TERMINATOR))
        {
            let mut terminator = OpState::new(ir.context().op_def_named(name), state.location);
            for _ in terminator
                .def
                .spec
                .regions
                .iter()
                .filter(|region| region.arity == crate::definition::spec::Arity::One)
            {
                let (ir, region) = terminator.add_region(ir);
                append_block(ir, region);
            }
            let terminator = ir.create_op(&mut terminator);
            ir.insert_op(terminator, block, None);
        }
        Ok(())
    }

    /// Gives `state` a region with no blocks, for one that the text leaves out.
    pub fn empty_region(&mut self, state: &mut OpState) {
        state.add_region(&mut self.ir);
    }

    /// The entry block's arguments in the last region read for `state`; `None` if it has no block.
    #[doc(hidden)]
    pub fn last_region_arguments(&self, state: &OpState) -> Option<usize> {
        let ir = state.nested.as_deref().unwrap_or(&self.ir);
        Some(ir.arguments(ir.entry_block(*state.regions.last()?)?).len())
    }

    /// As [`region`](Self::region), but adds no terminator.
    #[doc(hidden)]
    pub fn region_as_written(&mut self, state: &mut OpState, arguments: &[Argument<'s>]) -> Result<Region> {
        let region = state.add_region(&mut self.ir).1;
        let Some(nested) = state.nested.as_deref_mut() else {
            return self.region_body(region, arguments, false).map(|()| region);
        };
        nested.reserve(self.last_op_count.min(1024));
        std::mem::swap(&mut self.ir, nested);
        let visible = self.values.len();
        let outer = (std::mem::replace(&mut self.values.floor, visible), std::mem::take(&mut self.forward));
        let outcome = self.region_body(region, arguments, true);
        (self.values.floor, self.forward) = outer;
        self.last_op_count = self.ir.op_count() + self.ir.op_count() / 8;
        std::mem::swap(&mut self.ir, nested);
        outcome.map(|()| region)
    }

    fn region_body(&mut self, region: Region, arguments: &[Argument<'s>], is_isolated: bool) -> Result {
        if self.notes.is_some() {
            return self.survey_region(region, arguments, is_isolated);
        }
        self.descend()?;
        self.expect("{")?;
        let scope = self.open_scope();
        if !arguments.is_empty() || !matches!(self.peek(), b'^' | b'}') {
            if self.peek() == b'^' {
                return Err(self.error(LABELLED_ENTRY));
            }
            let entry = append_block(&mut self.ir, region);
            arguments.iter().try_for_each(|argument| self.define_argument(entry, argument))?;
            self.block_body(entry)?;
        }
        while self.peek() == b'^' {
            let block = self.block_header(region)?;
            self.block_body(block)?;
        }
        self.expect("}")?;
        self.check_blocks_defined(scope.early_blocks)?;
        if is_isolated {
            self.finish_references()?;
        }
        self.close_scope(scope);
        Ok(())
    }

    #[inline]
    pub(super) fn open_scope(&mut self) -> Scope {
        let (values, blocks, early_blocks) = (self.values.len(), self.blocks.len(), self.early_blocks.len());
        Scope { values, blocks, early_blocks, outer_floor: std::mem::replace(&mut self.blocks.floor, blocks) }
    }

    #[inline(always)]
    pub(super) fn close_scope(&mut self, scope: Scope) {
        self.values.truncate(scope.values);
        self.blocks.truncate(scope.blocks);
        self.blocks.floor = scope.outer_floor;
        self.ascend();
    }

    fn block_body(&mut self, block: Block) -> Result {
        while !matches!(self.peek(), b'^' | b'}') {
            if self.at_end() {
                return Err(self.expected(UNCLOSED));
            }
            self.operation(block)?;
        }
        Ok(())
    }

    pub(super) fn block_header(&mut self, region: Region) -> Result<Block> {
        let start = self.mark();
        let (block, name) = self.block_name()?;
        if self.ir.block_region(block).is_some() {
            return Err(self.error_at(start, format_args!("redefinition of block '^{name}'")));
        }
        self.ir.insert_block(block, region, None);
        if self.eat("(") && !self.eat(")") {
            loop {
                let argument = self.argument()?;
                self.define_argument(block, &argument)?;
                if !self.eat(",") {
                    break;
                }
            }
            self.expect(")")?;
        }
        self.expect(":")?;
        Ok(block)
    }

    pub(super) fn define_argument(&mut self, block: Block, argument: &Argument<'s>) -> Result {
        let first = self.ir.add_argument(block, argument.ty, argument.location);
        let group = Group { first, count: 1 };
        if self.notes.is_none() {
            return self.define(&argument.name, group);
        }
        self.define_noted(&argument.name, group, None);
        Ok(())
    }

    fn block_name(&mut self) -> Result<(Block, &'s str)> {
        if self.peek() != b'^' {
            return Err(self.expected("a block, such as '^next'"));
        }
        let location = self.location();
        let key = self.hashed_name()?;
        let block = self.blocks.get(key).unwrap_or_else(|| {
            let block = self.ir.create_block();
            self.blocks.insert(key, block);
            self.early_blocks.push((block, location));
            block
        });
        Ok((block, key.text))
    }

    /// Reads `^name` as the next successor of `state`.
    pub fn successor(&mut self, state: &mut OpState) -> Result {
        self.block_name().map(|(block, _)| state.successors.push(block))
    }

    pub(super) fn successors(&mut self, state: &mut OpState) -> Result {
        self.successor(state)?;
        while self.eat(",") {
            self.successor(state)?;
        }
        Ok(())
    }

    pub(super) fn check_blocks_defined(&mut self, from: usize) -> Result {
        match self.early_blocks.drain(from..).find(|&(block, _)| self.ir.block_region(block).is_none()) {
            Some((_, location)) => Err(undefined_block(location)),
            None => Ok(()),
        }
    }
}

pub(super) fn undefined_block(location: Location) -> Diagnostic {
    Diagnostic::error(location, "this block is not defined in this region")
}

pub(super) fn append_block(ir: &mut Ir, region: Region) -> Block {
    let block = ir.create_block();
    ir.insert_block(block, region, None);
    block
}
