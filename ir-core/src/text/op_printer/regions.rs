//! Printing regions and blocks.

use std::collections::VecDeque;
use std::sync::mpsc;

use super::{OpPrinter, Part};
use crate::text::Printer;
use crate::text::printer::push_decimal;
use crate::{Block, Ir, Op, Region};

/// How many operations a thread prints at a time.
const BATCH_OPS: usize = 4 << 10;
const BATCHES_UNDER_WAY: usize = 16;

/// Whether a body, with those nested in it, fills several batches.
pub(super) fn is_large(ir: &Ir) -> bool {
    fn size(ir: &Ir) -> usize {
        ir.op_count() + ir.isolated_ops().filter_map(|op| ir.nested(op)).map(size).sum::<usize>()
    }
    size(ir) >= 4 * BATCH_OPS
}

/// What is left out when a region is printed. A declared terminator with nothing to say is left out in
/// all but the generic form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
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
            let labels_entry = match style {
                RegionStyle::NamedArguments | RegionStyle::NamedArgumentsWithTerminator => false,
                RegionStyle::Generic if ir.first_op(entry).is_none() => true,
                _ => !ir.arguments(entry).is_empty(),
            };
            let may_elide = matches!(style, RegionStyle::Plain | RegionStyle::NamedArguments);
            let elided =
                ir.last_op(entry).filter(|&last| may_elide && self.is_implied_terminator(parent, last));
            let lines = ir.blocks(region).flat_map(|block| {
                let label = (block != entry || labels_entry).then_some(Part::Label(block));
                label.into_iter().chain(ir.ops(block).take_while(move |&op| Some(op) != elided).map(Part::Op))
            });
            let edges = self.edges(region);
            self.place.indent += 2;
            if self.place.options.parallel && parent == ir.root() && self.sink.is_some() && is_large(ir) {
                self.lines_in_batches(lines, &edges);
            } else {
                lines.for_each(|line| self.label_or_op(line, &edges));
            }
            self.place.indent -= 2;
            self.place.default_dialect = outer;
        }
        self.write_indent();
        self.write("}");
    }

    #[inline]
    fn label_or_op(&mut self, line: Part, edges: &[(u32, u32)]) {
        let start = self.out.len();
        match line {
            Part::Label(block) => self.label(block, edges),
            Part::Op(op) => self.line(op),
        }
        self.outline(line, start);
    }

    /// Has other threads print batches of lines, while this one finds the next and writes out the last.
    /// A body that is itself worth sharing is shared out in its turn.
    fn lines_in_batches(&mut self, lines: impl Iterator<Item = Part>, edges: &[(u32, u32)]) {
        let (ir, place) = (self.ir(), self.place);
        rayon::in_place_scope(|scope| {
            let start = |batch: Vec<Part>| {
                let (sender, receiver) = mpsc::channel();
                scope.spawn(move |_| {
                    let mut printer = place.printer(None);
                    batch.into_iter().for_each(|line| printer.label_or_op(line, edges));
                    // Nobody is waiting only if there has been a panic.
                    let _ = sender.send(printer.tokens);
                });
                receiver
            };
            let (mut under_way, mut batch, mut batch_size) = (VecDeque::new(), Vec::new(), 0);
            lines.for_each(|line| {
                let nested = if let Part::Op(op) = line { ir.nested(op) } else { None };
                let stands_alone = nested.is_some_and(is_large);
                if stands_alone || batch_size >= BATCH_OPS {
                    under_way.push_back(start(std::mem::take(&mut batch)));
                    batch_size = 0;
                    self.finish_batches(&mut under_way, if stands_alone { 0 } else { BATCHES_UNDER_WAY });
                }
                if stands_alone {
                    self.label_or_op(line, edges);
                } else {
                    batch.push(line);
                    batch_size += nested.map_or(1, Ir::op_count);
                }
            });
            under_way.push_back(start(batch));
            self.finish_batches(&mut under_way, 0);
        });
    }

    /// Waits for the oldest batches and writes them out, until only `keep` are left.
    fn finish_batches(&mut self, under_way: &mut VecDeque<mpsc::Receiver<Printer<'_>>>, keep: usize) {
        for mut part in under_way.drain(..under_way.len().saturating_sub(keep)).flat_map(|batch| batch.recv())
        {
            self.flush();
            std::mem::swap(&mut self.out, &mut part.out);
            self.append(part);
        }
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

    fn label(&mut self, block: Block, edges: &[(u32, u32)]) {
        let number = self.place.names.map_or(0, |names| names.blocks[block]);
        let edges = &edges[edges.partition_point(|&(to, _)| to < number)..];
        let edges = &edges[..edges.iter().take_while(|&&(to, _)| to == number).count()];
        self.place.indent -= 2;
        self.write_indent();
        self.place.indent += 2;
        self.successor(block);
        let arguments = self.ir().arguments(block);
        if !arguments.is_empty() {
            self.write("(");
            self.separated(arguments, |p, &argument| p.argument(argument));
            self.write(")");
        }
        match edges.len() {
            0 if number == 0 => self.write(":"),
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
}
