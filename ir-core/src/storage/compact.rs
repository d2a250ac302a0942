//! Laying an `Ir` out afresh, in program order and without what has been erased.

use std::num::NonZeroU32;

use super::{
    Block, BlockData, Control, Handle, Ir, Op, OpData, Owner, Region, RegionData, SideTable, Span, Value,
    ValueData,
};

/// A body with fewer operations stays in the cache however it is laid out.
const LEAST_WORTH_ORDERING: usize = 1 << 14;
/// Fewer passes than this do not win back the cost of a copy.
const LEAST_PASSES_TO_GAIN: usize = 3;

impl Ir {
    /// Compacts it if it is mostly erased operations, or so scattered by edits that the passes still to
    /// come would wait for memory. Every handle then changes.
    pub(crate) fn collect_garbage(&mut self, passes_to_come: usize) {
        let live = self.op_count();
        let is_mostly_garbage = self.erased_ops > 4 * live + 1024;
        let is_scattered = live >= LEAST_WORTH_ORDERING && self.displaced_ops > live / 4;
        if is_mostly_garbage || is_scattered && passes_to_come >= LEAST_PASSES_TO_GAIN {
            self.compact();
        }
    }

    /// It leaves alone an `Ir` that refers to something erased, for the verifier to report.
    fn compact(&mut self) {
        self.analyses = Default::default();
        self.uses.take();
        let layout = Layout::of(self);
        let Some(mut fresh) = layout.copy(self) else { return };
        for (number, &op) in layout.ops.old.iter().enumerate() {
            if let Some(nested) = self.take_nested(op) {
                fresh.control_mut(Op::from_index(number)).nested = Some(nested);
            }
        }
        fresh.version = self.version + 1;
        *self = fresh;
    }
}

/// New handles for one kind of thing.
struct Numbering<H> {
    /// The old handles, in their new order.
    old: Vec<H>,
    new: SideTable<H, Option<H>>,
}

impl<H: Handle> Numbering<H> {
    fn new() -> Self {
        Self { old: Vec::new(), new: SideTable::default() }
    }

    fn add(&mut self, handle: H) {
        self.new[handle] = Some(H::from_index(self.old.len()));
        self.old.push(handle);
    }

    fn link(&self, handle: Option<H>) -> Option<H> {
        self.new[handle?]
    }

    fn all<C: FromIterator<H>>(&self, handles: &[H]) -> Option<C> {
        handles.iter().map(|&handle| self.new[handle]).collect()
    }
}

struct Layout {
    ops: Numbering<Op>,
    blocks: Numbering<Block>,
    regions: Numbering<Region>,
    values: Numbering<Value>,
}

impl Layout {
    fn of(ir: &Ir) -> Self {
        let (ops, blocks) = (Numbering::new(), Numbering::new());
        let mut layout = Self { ops, blocks, regions: Numbering::new(), values: Numbering::new() };
        layout.add(ir, ir.root());
        layout
    }

    fn add(&mut self, ir: &Ir, op: Op) {
        self.ops.add(op);
        ir.results(op).iter().for_each(|result| self.values.add(result));
        for &region in ir.regions(op) {
            self.regions.add(region);
            for block in ir.blocks(region) {
                self.blocks.add(block);
                ir.arguments(block).iter().for_each(|&argument| self.values.add(argument));
                ir.ops(block).for_each(|inner| self.add(ir, inner));
            }
        }
    }

    /// Everything but the bodies of isolated operations.
    fn copy(&self, ir: &Ir) -> Option<Ir> {
        let mut fresh = Ir::empty(ir.context);
        fresh.reserve(self.ops.old.len() + self.ops.old.len() / 4);
        for &op in &self.ops.old {
            self.copy_op(ir, op, &mut fresh)?;
        }
        for &value in &self.values.old {
            let owner = match ir.values[value].owner {
                Owner::Op(op) => Owner::Op(self.ops.new[op]?),
                Owner::Block(block, _) => {
                    fresh.argument_locations.push(ir.value_location(value));
                    Owner::Block(self.blocks.new[block]?, fresh.argument_locations.len() as u32 - 1)
                }
            };
            fresh.values.push(ValueData { ty: ir.ty(value), owner });
        }
        for data in self.blocks.old.iter().map(|&block| &ir.blocks[block]) {
            fresh.blocks.push(BlockData {
                arguments: self.values.all(&data.arguments)?,
                region: self.regions.link(data.region),
                previous: self.blocks.link(data.previous),
                next: self.blocks.link(data.next),
                first: self.ops.link(data.first),
                last: self.ops.link(data.last),
                order: data.order.clone(),
            });
        }
        for data in self.regions.old.iter().map(|&region| &ir.regions[region]) {
            let (first, last) = (self.blocks.link(data.first), self.blocks.link(data.last));
            fresh.regions.push(RegionData { op: self.ops.link(data.op), first, last });
        }
        Some(fresh)
    }

    fn copy_op(&self, ir: &Ir, op: Op, fresh: &mut Ir) -> Option<()> {
        let (data, results) = (&ir.ops[op], ir.results(op));
        let operands = Span::new(fresh.operands.len(), ir.operands(op).len());
        for &operand in ir.operands(op) {
            fresh.operands.push(self.values.new[operand]?);
        }
        let mut control = None;
        if let Some(Control { regions, successors, .. }) = ir.control(op) {
            let (regions, successors) = (self.regions.all(regions)?, self.blocks.all(successors)?);
            fresh.control.push(Control { regions, successors, nested: None });
            control = NonZeroU32::new(fresh.control.len() as u32);
        }
        let slots = data.slots.map(|_| fresh.add_slots(data.def.slot_count(), ir.slots(op)));
        fresh.ops.push(OpData {
            def: data.def,
            location: data.location,
            operands,
            results: Span::new(self.values.link(results.get(0)).map_or(0, Value::index), results.len()),
            slots,
            control,
            block: self.blocks.link(data.block),
            previous: self.ops.link(data.previous),
            next: self.ops.link(data.next),
            order: data.order.clone(),
        });
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::{ParseOptions, PrintOptions, parse, print_to_string};
    use crate::{Context, Point, Registry, Rewriter, verify};

    const SOURCE: &str = r#"
        "t.gone"() ({ "t.gone"() : () -> () }) : () -> ()
        "t.body"() ({
        ^entry(%x: i32 loc("x":1:2)):
          "t.jump"()[^first] : () -> ()
        ^second(%y: i8):
          "t.use"(%pair#1, %x, %y) {note = 1} : (f32, i32, i8) -> ()
        ^first:
          %pair:2 = "t.pair"() : () -> (i8, f32)
          "t.jump"(%pair#0)[^second] : (i8) -> ()
        }, {}) : () -> ()
        module @inner { "t.kept"() : () -> () }"#;

    fn read() -> Ir {
        let options = ParseOptions { allow_unregistered: true, ..ParseOptions::default() };
        parse(Context::new(Registry::default()), SOURCE, options).unwrap().ir
    }

    fn print(ir: &Ir) -> String {
        print_to_string(ir, PrintOptions { locations: true, ..PrintOptions::default() })
    }

    #[test]
    fn only_the_handles_change() {
        let mut ir = read();
        let [gone, body, inner] = ir.children(ir.root()).collect::<Vec<_>>()[..] else { panic!() };
        let mut rewriter = Rewriter::new(&mut ir);
        rewriter.erase(gone);
        rewriter.move_op(inner, Point::Before(body));
        let before = print(&ir);
        ir.compact();
        assert_eq!(print(&ir), before);
        verify(&ir, false).unwrap();
        assert!(ir.descendants(ir.root()).map(Op::index).eq(1..ir.ops.entries.len()));
        assert!((0..ir.value_bound()).all(|value| ir.has_one_use(Value::from_index(value))));
    }

    #[test]
    fn a_use_of_what_was_erased_is_kept_for_the_verifier() {
        let mut ir = read();
        let pair = ir.descendants(ir.root()).find(|&op| ir.name(op) == "t.pair").unwrap();
        ir.erase_op(pair);
        ir.compact();
        assert!(verify(&ir, false).is_err());
    }
}
