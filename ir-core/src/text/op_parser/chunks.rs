//! Reading a long run of functions on several threads.
//!
//! The text is cut wherever a line begins as the present operation's does. That is only a guess at where
//! operations begin, so a chunk counts only if the one before ended exactly at its start. Whatever does
//! not count, errors included, is read again in order, so the outcome never depends on the cuts.

use memchr::memmem::Finder;
use rayon::prelude::*;

use super::OpParser;
use crate::text::Mark;
use crate::{Block, Ir, Location, OpDef, OpState, Traits};

/// Each attempt may waste one reading of the rest of the file.
pub(super) const MAX_ATTEMPTS: u32 = 4;
const CHUNK_BYTES: usize = 128 << 10;

impl OpParser<'_> {
    /// Reads from `start`, where a `def` begins whose name has just been taken. If it gives false, it
    /// has read nothing.
    pub(super) fn read_chunks(&mut self, def: &OpDef, start: Mark, block: Block) -> bool {
        if self.parallel_attempts == 0 || def.has(Traits::SYMBOL_TABLE) || self.rest().len() < 2 * CHUNK_BYTES
        {
            return false;
        }
        self.parallel_attempts -= 1;
        crate::parallel::start_threads();
        let starts = self.chunk_starts(start);
        if starts.len() < 2 {
            return false;
        }
        let read =
            |index: usize| self.read_chunk(starts[index], starts.get(index + 1).map(|next| next.offset));
        let chunks: Vec<_> = (0..starts.len()).into_par_iter().with_max_len(1).map(read).collect();

        let mut reached = start;
        for (chunk, from) in chunks.into_iter().zip(starts) {
            let Some((mut ir, end, expanded)) = chunk else { break };
            if from.offset != reached.offset || !self.expand_by(expanded) {
                break;
            }
            for op in ir.children(ir.root()).collect::<Vec<_>>() {
                let mut state = OpState { nested: ir.take_nested(op), ..OpState::copy_of(&ir, op) };
                let op = self.ir.create_op(&mut state);
                self.ir.insert_op(op, block, None);
            }
            reached = end;
        }
        let progressed = reached.offset > start.offset;
        if progressed {
            self.rewind(reached);
        }
        progressed
    }

    fn chunk_starts(&self, start: Mark) -> Vec<Mark> {
        let text = self.source().as_bytes();
        let indent = start.offset - start.line_start;
        let opening = [b"\n", text[start.line_start..self.mark().offset].trim_ascii_end()].concat();
        if !text[start.line_start..start.offset].trim_ascii().is_empty() {
            return Vec::new();
        }
        let finder = Finder::new(&opening);
        let next =
            |&from: &usize| Some(from + CHUNK_BYTES + finder.find(text.get(from + CHUNK_BYTES..)?)? + 1);
        let lines: Vec<usize> = std::iter::successors(Some(start.line_start), next).collect();
        let count_lines = |pair: &[usize]| memchr::memchr_iter(b'\n', &text[pair[0]..pair[1]]).count() as u32;
        let lengths: Vec<u32> = lines.par_windows(2).map(count_lines).collect();
        let mut line = start.line;
        let marks = lines.iter().zip([0].iter().chain(&lengths)).map(|(&line_start, &skipped)| {
            line = line.saturating_add(skipped);
            Mark { offset: line_start + indent, line, line_start }
        });
        marks.collect()
    }

    /// Reads the operations from `start` up to `end`, if they owe nothing to the rest of their block.
    /// Gives them, where they end, and how much text their aliases stand for.
    fn read_chunk(&self, start: Mark, end: Option<usize>) -> Option<(Ir, Mark, u64)> {
        let mut parser = OpParser::new(self.fork(start), Location::UNKNOWN);
        parser.default_dialect = self.default_dialect;
        let block = parser.top_block();
        let begins_operation = |byte: u8| byte == b'"' || byte.is_ascii_alphabetic();
        while begins_operation(parser.peek()) && end.is_none_or(|end| parser.mark().offset < end) {
            parser.operation(block).ok()?;
        }
        let (end, expanded, ir) = (parser.mark(), parser.expanded() - self.expanded(), parser.ir);
        let is_closed = |op| ir.regions(op).is_empty() && ir.successors(op).is_empty();
        (ir.value_bound() == 0 && ir.ops(block).all(is_closed)).then_some((ir, end, expanded))
    }
}
