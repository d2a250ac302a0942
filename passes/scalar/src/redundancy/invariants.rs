//! `--loop-invariant-code-motion`.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::alias::{Aliases, CallEffects, Footprint};
use terrace_analysis::cycles::may_loop_for_ever;
use terrace_analysis::flow_order::{FlowOrder, is_opaque};
use terrace_analysis::loops::{LoopId, Loops};
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dataflow::{FlowGraph, Target};
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{Block, Dominators, Ir, Op, Point, Result, Traits, pass};

use crate::edit::with_preheaders;
use crate::storage::Order;

/// Moves what is the same on every trip of a loop to just before the loop.
///
/// It takes loops of branches and structured loops alike, from the inside out. An operation with regions
/// moves whole, if the values that it captures are invariant too. One that reads memory moves only if nothing
/// in the loop may write there. One that can trap, such as a load or a division, moves only if the loop is
/// sure to reach it, and to do so before any output, check, or inner loop that may never end.
#[pass("loop-invariant-code-motion", on = Function, accepts = any, produces = any)]
pub(crate) struct LoopInvariantCodeMotion {
    /// Moves of an operation out of one loop
    moved: Counter,
}

impl Pass for LoopInvariantCodeMotion {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        if cx.analysis::<Loops>().ids().len() == 0 {
            return Ok(());
        }
        let aliases = Aliases::new(cx, cx.symbols());
        let loops = with_preheaders(cx, |ir, loops, id| {
            let mut ops = loops.blocks(id).flat_map(|block| ir.ops(block));
            ops.any(|op| is_invariant(ir, loops, id, op) && only_reads(&aliases.footprint(ir, op)))
        });
        let (order, graph, dominators) =
            (cx.analysis::<FlowOrder>(), cx.analysis::<FlowGraph>(), cx.analysis());
        let endless = graph.transfers().filter(|edge| order.may_repeat_for_ever(cx, edge));
        let mut mover = Mover {
            loops: &loops,
            aliases: &aliases,
            order: &order,
            dominators: &dominators,
            endless: endless.map(|edge| edge.to).collect(),
            positions: FxHashMap::default(),
        };
        loops.ids().rev().for_each(|id| self.moved.add(mover.empty(cx, id)));
        Ok(())
    }
}

/// Whether the operation gives results, and all that it uses or captures comes from outside the loop.
fn is_invariant(ir: &Ir, loops: &Loops, id: LoopId, op: Op) -> bool {
    let mut used = std::iter::once(op).chain(ir.descendants(op)).flat_map(|user| ir.operands(user));
    !ir.results(op).is_empty()
        && !ir.has(op, Traits::TERMINATOR)
        && used.all(|&value| {
            loops.is_invariant(ir, id, value) || !ir.regions(op).is_empty() && ir.is_defined_inside(value, op)
        })
}

fn only_reads(footprint: &Footprint) -> bool {
    footprint.is_removable() && !footprint.allocates
}

struct Mover<'a> {
    loops: &'a Loops,
    aliases: &'a Aliases,
    order: &'a FlowOrder,
    dominators: &'a Dominators,
    /// Where the cycles start that may never end.
    endless: FxHashSet<Target>,
    /// The position in `order` that each moved operation now stands just before.
    positions: FxHashMap<Op, usize>,
}

/// What the operations of one loop do.
struct Body {
    writes: Footprint,
    /// The first position at which a trip may be seen to do something, or may get no further.
    first_stop: usize,
}

impl Mover<'_> {
    /// Moves all that it can out of one loop, and says how much.
    fn empty(&mut self, cx: &mut PassContext<'_>, id: LoopId) -> usize {
        let this = &self.loops[id];
        let Some(preheader) = this.preheader(cx) else { return 0 };
        let (body, mut count) = (OnceCell::new(), 0);
        // The operations in the loop whose regions may be taken from.
        let mut holders: FxHashSet<Op> = cx.block_op(this.header).into_iter().collect();
        for &block in &this.own_blocks {
            if !cx.block_op(block).is_some_and(|holder| holders.contains(&holder)) {
                continue;
            }
            let is_sure = OnceCell::new();
            for op in cx.ops(block).collect::<Vec<_>>() {
                if is_invariant(cx, self.loops, id, op) {
                    let Some(reason) = self.objection(cx, id, op, &body, &is_sure) else {
                        cx.remark(op, "moved out of the loop");
                        cx.move_op(op, Point::Before(preheader));
                        self.positions.insert(op, self.order.of_op(preheader));
                        count += 1;
                        continue;
                    };
                    cx.remark(op, format_args!("not moved out of the loop: {reason}"));
                }
                if !cx.regions(op).is_empty() && !is_opaque(cx, op) && !cx.has(op, Traits::AFFINE_SCOPE) {
                    holders.insert(op);
                }
            }
        }
        count
    }

    /// Why an invariant operation must stay. `is_sure` remembers whether the loop is sure to run its block.
    fn objection(
        &self,
        ir: &Ir,
        id: LoopId,
        op: Op,
        body: &OnceCell<Body>,
        is_sure: &OnceCell<bool>,
    ) -> Option<&'static str> {
        let footprint = self.aliases.footprint(ir, op);
        let body = || body.get_or_init(|| self.survey(ir, id));
        let order = Order { ir, loops: self.loops, dominators: self.dominators };
        let position = self.positions.get(&op).copied().unwrap_or(self.order.of_op(op));
        if !only_reads(&footprint) {
            Some("it has effects")
        } else if footprint.touches.iter().any(|(place, _)| self.aliases.usage(&body().writes, place).writes)
        {
            Some("the loop may write what it reads")
        } else if is_safe_to_speculate(ir, op) {
            None
        } else if std::iter::once(op).chain(ir.descendants(op)).any(|inner| may_loop_for_ever(ir, inner)) {
            Some("it may never end")
        } else if !is_sure.get_or_init(|| order.is_sure_to_run(id, op)) {
            Some("it can trap, and the loop might not run it")
        } else {
            (body().first_stop < position)
                .then_some("it can trap, and something that can be seen comes first")
        }
    }

    fn survey(&self, ir: &Ir, id: LoopId) -> Body {
        let this = &self.loops[id];
        let is_endless =
            |&block: &Block| block != this.header && self.endless.contains(&Target::Block(block));
        let starts =
            self.loops.blocks(id).filter(is_endless).map(|block| self.order.of_target(Target::Block(block)));
        let (mut first_stop, mut writers) = (starts.min().unwrap_or(usize::MAX), Vec::new());
        for op in self.loops.blocks(id).flat_map(|block| ir.ops(block)).chain(this.op(ir)) {
            let footprint = self.aliases.own_footprint(ir, op);
            if footprint.is_observable {
                first_stop = first_stop.min(self.order.of_op(op));
            }
            writers.extend(footprint.usage().writes.then_some(op));
        }
        let varies = |value| !self.loops.is_invariant(ir, id, value);
        Body { writes: self.aliases.footprint_of_all(ir, writers, varies), first_stop }
    }
}
