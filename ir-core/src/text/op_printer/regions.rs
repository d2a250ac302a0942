//! Printing regions and blocks.

use rayon::prelude::*;

use super::OpPrinter;
use crate::text::printer::push_decimal;
use crate::{Block, Op, Region, Traits};

/// How many operations' worth of functions are printed side by side before being written out.
const BATCH_OPS: usize = 64 << 10;

/// What is left out when a region is printed. A declared terminator with nothing to say is left out in
/// all but the generic form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionStyle {
    /// The entry block has a label if it has arguments.
    Plain,
    /// The operation has printed the entry block's arguments itself.
    NamedArguments,
    /// As `Plain`, and the terminator is always printed.
    PlainWithTerminator,
    /// As `NamedArguments`, and the terminator is always printed.
    NamedArgumentsWithTerminator,
    /// Nothing is left out, and an empty entry block has a label.
    Generic,
}

impl OpPrinter<'_> {
    /// Prints `{ ... }`.
    pub fn region(&mut self, region: Region, style: RegionStyle) {
        let ir = self.ir();
        self.write("{\n");
        if let (Some(parent), Some(entry)) = (ir.region_op(region), ir.entry_block(region)) {
            let outer =
                std::mem::replace(&mut self.place.default_dialect, ir.def(parent).spec.default_dialect);
            let edges = self.edges(region);
            let mut edges = edges.as_slice();
            let labels_entry = match style {
                RegionStyle::NamedArguments | RegionStyle::NamedArgumentsWithTerminator => false,
                RegionStyle::Generic if ir.first_op(entry).is_none() => true,
                _ => !ir.arguments(entry).is_empty(),
            };
            let may_elide = matches!(style, RegionStyle::Plain | RegionStyle::NamedArguments);
            for (block, number) in ir.blocks(region).zip(0..) {
                let into_block;
                (into_block, edges) =
                    edges.split_at(edges.iter().take_while(|&&(to, _)| to == number).count());
                if block != entry || labels_entry {
                    self.block_header(block, block == entry, into_block);
                }
                let elided =
                    ir.last_op(block).filter(|&last| may_elide && self.is_implied_terminator(parent, last));
                self.block_body(parent, block, elided);
            }
            self.place.default_dialect = outer;
        }
        self.write_indent();
        self.write("}");
    }

    fn is_implied_terminator(&self, parent: Op, last: Op) -> bool {
        let ir = self.ir();
        let is_bare = |op| ir.operands(op).is_empty() && ir.slots(op).iter().all(Option::is_none);
        ir.def(parent).spec.terminator == Some(ir.name(last))
            && is_bare(last)
            && ir.children(last).next().is_none()
    }

    /// The branches in a region as (to, from) block numbers, sorted.
    fn edges(&self, region: Region) -> Vec<(u32, u32)> {
        let Some(names) = self.place.names else { return Vec::new() };
        let from_block = |from: Block| {
            let successors = self
                .ir()
                .block_successors(from)
                .iter()
                .filter(move |&&to| self.ir().block_region(to) == Some(region));
            successors.map(move |&to| (names.blocks[to], names.blocks[from]))
        };
        let mut edges: Vec<_> = self.ir().blocks(region).flat_map(from_block).collect();
        edges.sort();
        edges
    }

    fn block_header(&mut self, block: Block, is_entry: bool, edges: &[(u32, u32)]) {
        self.write_indent();
        self.successor(block);
        let arguments = self.ir().arguments(block);
        if !arguments.is_empty() {
            self.write("(");
            self.separated(arguments, |p, &argument| p.argument(argument));
            self.write(")");
        }
        match edges.len() {
            0 if is_entry => self.write(":"),
            0 => self.write(":  // no predecessors"),
            1 => self.write(":  // pred: "),
            count => {
                self.write(":  // ");
                self.int(count as i64);
                self.write(" preds: ");
            }
        }
        self.separated(edges, |p, &(_, from)| p.block_number(from));
        self.write("\n");
    }

    /// Prints `^name`.
    pub fn successor(&mut self, block: Block) {
        self.block_number(self.place.names.map_or(0, |names| names.blocks[block]));
    }

    fn block_number(&mut self, number: u32) {
        self.write("^bb");
        push_decimal(&mut self.out, number);
    }

    fn block_body(&mut self, parent: Op, block: Block, elided: Option<Op>) {
        let ir = self.ir();
        self.place.indent += 2;
        let ops = ir.ops(block).take_while(|&op| Some(op) != elided);
        if self.place.options.parallel && ir.has(parent, Traits::SYMBOL_TABLE) {
            self.lines_in_parallel(&ops.collect::<Vec<_>>());
        } else {
            ops.for_each(|op| self.line(op));
        }
        self.place.indent -= 2;
    }

    fn lines_in_parallel(&mut self, ops: &[Op]) {
        let ir = self.ir();
        let mut size = 0;
        let batches = ops.split_inclusive(|&op| {
            size += ir.nested(op).map_or(1, |nested| nested.op_count());
            let is_full = size >= BATCH_OPS;
            size *= usize::from(!is_full);
            is_full
        });
        for batch in batches {
            let bodies: Vec<_> = batch.iter().filter_map(|&op| ir.nested(op)).collect();
            if !crate::parallel::is_worthwhile(bodies.into_iter()) {
                batch.iter().for_each(|&op| self.line(op));
                continue;
            }
            let place = self.place;
            let print = |ops: &[Op]| {
                let mut printer = place.printer(None);
                ops.iter().for_each(|&op| printer.line(op));
                printer.tokens
            };
            let parts: Vec<_> = batch.par_chunks(batch.len().div_ceil(32)).map(print).collect();
            for part in parts {
                self.append(part);
                self.flush_if_full();
            }
        }
    }
}
