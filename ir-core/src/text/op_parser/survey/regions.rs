//! Surveying the top of a file, regions and the labels of blocks.

use super::{Braces, WrittenRegion};
use crate::text::op_parser::regions::{LABELLED_ENTRY, UNCLOSED, append_block, undefined_block};
use crate::text::op_parser::{Argument, OpParser};
use crate::{Block, Location, OpState, Region, Result};

impl<'s> OpParser<'s> {
    pub(super) fn survey_file(&mut self) {
        let block = self.top_block();
        while !self.at_end() {
            match self.peek() {
                b'}' => {
                    self.notes().found_braces = Braces::TooManyClose;
                    self.skip_spare_brace();
                }
                _ if self.survey_definition() => {}
                _ => self.survey_operation(block),
            }
        }
        self.report_undefined_blocks(0, self.ir.regions(self.ir.root())[0]);
        self.report_undeclared();
    }

    /// Reads the definition of an alias, or the file's metadata, and says whether one was next.
    fn survey_definition(&mut self) -> bool {
        let (start, offset, name) = (self.checkpoint(), self.mark().offset, self.next_token());
        self.notes().statement.indent = self.indent();
        match self.top_level_definition() {
            Ok(false) => return false,
            Ok(true) => {}
            Err(error) => {
                let (fault, failed_at) = (self.explain(error), self.mark().offset);
                self.restore(start);
                self.skip_token();
                self.salvage(None, self.default_dialect);
                self.report_within(fault, failed_at);
                self.notes().broken_aliases.insert(name);
            }
        }
        let span = offset..self.previous_end();
        self.notes().survey.aliases.extend((name != "{").then_some(span));
        true
    }

    fn skip_spare_brace(&mut self) {
        self.report(self.error("this '}' closes nothing"));
        self.skip_token();
    }

    /// Reads a region. It fails only where there is none, or it is too deep.
    #[cold]
    pub(in crate::text::op_parser) fn survey_region(
        &mut self,
        region: Region,
        arguments: &[Argument<'s>],
        is_isolated: bool,
    ) -> Result {
        let (brace, start) = (self.location(), self.mark().offset + 1);
        self.descend()?;
        self.expect("{")?;
        let scope = self.open_scope();
        let notes = self.notes();
        let (number, loose) = (notes.survey.regions.len(), std::mem::take(&mut notes.loose_arguments));
        notes.survey.regions.push(WrittenRegion { span: start..start, op: notes.statement.op });
        let outer = notes.region.replace(number);

        let mut block = None;
        if !arguments.is_empty() {
            let entry = *block.insert(append_block(&mut self.ir, region));
            arguments.iter().try_for_each(|argument| self.define_argument(entry, argument))?;
            if self.peek() == b'^' {
                self.report(self.error(LABELLED_ENTRY));
                self.add_hole(entry, self.location());
            }
        }
        for name in loose {
            if self.values.get(name.0.key).is_none() {
                self.define_loose(name, None);
            }
        }
        let is_closed = self.survey_blocks(region, &mut block);
        self.notes().survey.regions[number].span.end = self.mark().offset;
        if is_closed {
            self.skip_token();
        } else {
            self.report(self.expected(UNCLOSED).with_note(brace, "the region starts here"));
            self.notes().found_braces = Braces::TooFewClose;
            let last = block.unwrap_or_else(|| append_block(&mut self.ir, region));
            self.add_hole(last, brace);
        }

        self.report_undefined_blocks(scope.early_blocks, region);
        if is_isolated {
            self.report_undeclared();
        }
        self.close_scope(scope);
        let resume = self.checkpoint();
        let notes = self.notes();
        (notes.region, notes.statement.resume, notes.statement.has_region) = (outer, resume, true);
        Ok(())
    }

    /// Reads up to the end of a region, and says whether its `}` is next.
    fn survey_blocks(&mut self, region: Region, block: &mut Option<Block>) -> bool {
        let (owner, expected) = (self.notes().statement.indent, self.notes().expected_braces);
        let mut is_indented = false;
        while !self.at_end() {
            let indent = Some(self.indent()).filter(|_| self.starts_line());
            let is_deeper = indent.is_some_and(|indent| indent > owner);
            let has_left = |may_be_level: bool| {
                expected == Braces::TooFewClose
                    && indent.is_some_and(|indent| indent < owner || indent == owner && !may_be_level)
            };
            match self.peek() {
                b'^' => *block = Some(self.survey_label(region)),
                b'}' if is_deeper && expected == Braces::TooManyClose => self.skip_spare_brace(),
                b'}' => return !has_left(true),
                _ if has_left(!is_indented) => break,
                _ => {
                    is_indented |= is_deeper;
                    let block = *block.get_or_insert_with(|| append_block(&mut self.ir, region));
                    self.survey_operation(block);
                }
            }
        }
        false
    }

    fn survey_label(&mut self, region: Region) -> Block {
        let (start, offset, location) = (self.checkpoint(), self.mark().offset, self.location());
        let before = self.ir.last_block(region);
        let block = self.block_header(region).unwrap_or_else(|error| {
            let (fault, failed_at) = (self.explain(error), self.mark().offset);
            self.restore(start);
            self.skip_token();
            for name in self.salvage(None, self.default_dialect) {
                if self.values.get(name.0.key).is_none() {
                    self.define_loose(name, None);
                }
            }
            self.report_within(fault, failed_at);
            let begun = self.ir.last_block(region).filter(|&last| Some(last) != before);
            let block = begun.unwrap_or_else(|| append_block(&mut self.ir, region));
            self.add_hole(block, location);
            block
        });
        let span = offset..self.previous_end();
        self.notes().survey.labels.push(span);
        block
    }

    /// Each block that was named and never defined becomes one that holds a hole.
    fn report_undefined_blocks(&mut self, from: usize, region: Region) {
        for (block, location) in self.early_blocks.split_off(from) {
            if self.ir.block_region(block).is_none() {
                self.report(undefined_block(location));
                self.ir.insert_block(block, region, None);
                self.add_hole(block, location);
            }
        }
    }

    fn add_hole(&mut self, block: Block, location: Location) {
        let mut state = OpState::new(self.notes().unknown_op, location);
        let hole = self.ir.create_op(&mut state);
        self.ir.insert_op(hole, block, None);
        self.notes().holes.insert(location);
    }

    fn report_undeclared(&mut self) {
        for operand in self.settle_forward_references() {
            self.report(self.undeclared(&operand));
        }
    }
}
