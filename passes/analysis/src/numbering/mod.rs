//! Optimistic value numbering, by Simpson's iteration: values are equal until shown to differ.

mod memory;

use std::sync::Arc;

use memory::State;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use terrace_dataflow::{FlowGraph, Target, Transfer as Edge};
use terrace_ir::{Ir, Op, SideTable, Value};

use crate::alias::{Alias, Aliases, Transfer};
use crate::expressions::form::{self, Forms, Operands};
use crate::expressions::table::ExpressionTable;
use crate::flow_order::{FlowOrder, Visit, has_body, is_opaque};

/// The most sweeps that optimism gets to settle in.
const MOST_SWEEPS: usize = 12;

/// Classes of congruent values. Where one member dominates another the two are equal, apart from what their
/// operations' overflow and fastmath flags allow.
pub struct ValueNumbers {
    classes: SideTable<Value, Option<Value>>,
    is_optimistic: bool,
}

impl ValueNumbers {
    /// Numbers all the values of `ir` that can be reached.
    pub fn new(ir: &Ir, aliases: &Aliases) -> Self {
        let (order, graph) = (ir.analysis::<FlowOrder>(), ir.analysis::<FlowGraph>());
        let arrivals = Arrivals::new(ir, &order, &graph);
        let seen = memory::seen_by_loads(ir, &order, aliases, &arrivals);
        let (mut forms, mut numbers) = (SideTable::default(), Forms::default());
        order.ops().for_each(|op| forms[op] = numbers.number(ir, op));
        let problem = Problem { ir, aliases, order: &order, arrivals, seen, forms };
        let has_cycles = graph.transfers().any(|edge| order.goes_back(edge));
        let mut this = Self { classes: SideTable::default(), is_optimistic: true };
        if (0..MOST_SWEEPS).any(|_| !this.sweep(&problem) || !has_cycles) {
            return this;
        }
        this = Self { classes: SideTable::default(), is_optimistic: false };
        this.sweep(&problem);
        this
    }

    /// The member that stands for the value's class.
    pub fn class(&self, value: Value) -> Value {
        self.classes[value].unwrap_or(value)
    }

    /// Whether optimism settled within its budget. If not, all values carried round loops are held distinct.
    pub fn is_optimistic(&self) -> bool {
        self.is_optimistic
    }

    /// Numbers every value afresh, and says whether any changed class.
    fn sweep(&mut self, problem: &Problem<'_>) -> bool {
        let (mut table, mut has_changed) = (Table::new(), false);
        for &visit in problem.order.visits() {
            let classes = match visit {
                Visit::Op(op) => self.of_results(problem, op, &mut table),
                Visit::Arrive(target) => self.of_inputs(problem, target),
                Visit::Open(_) | Visit::Close => continue,
            };
            for (value, class) in classes {
                has_changed |= self.classes[value].replace(class) != Some(class);
            }
        }
        has_changed
    }

    fn of_results(&self, problem: &Problem<'_>, op: Op, table: &mut Table) -> Classes {
        let ir = problem.ir;
        let Some(form) = problem.forms[op] else {
            let is_defined_later = has_body(ir, op);
            return ir.results(op).iter().filter(|_| !is_defined_later).map(|own| (own, own)).collect();
        };
        if let Some(stored) = self.stored_for(problem, op) {
            return smallvec::smallvec![(ir.result(op, 0), self.class(stored))];
        }
        let operands = form::operands(ir, op, |operand| self.class(operand));
        let first = table.get_or_insert((form, problem.seen[op]), operands, op);
        ir.results(op).iter().zip(ir.results(first)).collect()
    }

    /// What a load is sure to find, because it was the last thing stored there.
    fn stored_for(&self, problem: &Problem<'_>, op: Op) -> Option<Value> {
        let (&Problem { ir, aliases, .. }, State::Written(writer)) = (problem, problem.seen[op]?) else {
            return None;
        };
        let (load, store) = (Transfer::of(ir, op)?, Transfer::of(ir, writer)?);
        let address = |access: Transfer| {
            let values = std::iter::once(access.reference).chain(access.indices(ir).iter().copied());
            values.map(|value| self.class(value))
        };
        let is_same_place = address(load).eq(address(store))
            && ir.attribute(op, "map") == ir.attribute(writer, "map")
            || aliases.alias(&aliases.place(ir, load), &aliases.place(ir, store)) == Alias::Must;
        (is_same_place && ir.ty(load.value) == ir.ty(store.value)).then_some(store.value)
    }

    /// Inputs are congruent if every edge gives them congruent values. All are numbered at once.
    fn of_inputs(&self, problem: &Problem<'_>, target: Target) -> Classes {
        let inputs = target.inputs(problem.ir);
        let mut arriving: Vec<Option<Operands>> = vec![Some(Operands::new()); inputs.len()];
        for edge in problem.arrivals.at(target) {
            // Nothing is known yet of an edge that this sweep and the ones before have not come to.
            let is_untried = problem.order.goes_back(edge)
                && inputs.first().is_some_and(|&input| self.classes[input].is_none());
            for (classes, (_, given)) in arriving.iter_mut().zip(edge.bindings(problem.ir)) {
                match (given, classes.as_mut()) {
                    (Some(_), _) if is_untried && self.is_optimistic => {}
                    (Some(given), Some(classes)) if !is_untried => classes.push(self.class(given)),
                    _ => *classes = None,
                }
            }
        }
        let mut table = FxHashMap::default();
        let mut class = |input, classes: Operands| match *classes {
            [] => input,
            [first, ..] if classes.iter().all(|&other| other == first) => first,
            _ => *table.entry(classes).or_insert(input),
        };
        let pairs = inputs.into_iter().zip(arriving);
        pairs.map(|(input, classes)| (input, class(input, classes.unwrap_or_default()))).collect()
    }
}

/// Values, each with its class.
type Classes = SmallVec<[(Value, Value); 2]>;

/// The first operation of each form, with the memory that it reads and the classes of its operands.
type Table = ExpressionTable<(u32, Option<State>), Op>;

/// What stays the same from sweep to sweep.
struct Problem<'a> {
    ir: &'a Ir,
    aliases: &'a Aliases,
    order: &'a FlowOrder,
    arrivals: Arrivals,
    seen: SideTable<Op, Option<State>>,
    forms: SideTable<Op, Option<u32>>,
}

/// The edges that arrive at each target from reachable code. There are none where they are not all known.
struct Arrivals {
    order: Arc<FlowOrder>,
    /// Sorted by the position of their target.
    edges: Vec<Edge>,
    /// For each position, how many edges arrive before it.
    starts: Vec<u32>,
}

impl Arrivals {
    fn new(ir: &Ir, order: &Arc<FlowOrder>, graph: &FlowGraph) -> Self {
        let is_known = |edge: &&Edge| {
            order.of_op(edge.from) > 0
                && order.of_target(edge.to) > 0
                && !edge.region_op().is_some_and(|op| is_opaque(ir, op))
        };
        let mut edges: Vec<Edge> = graph.transfers().filter(is_known).cloned().collect();
        edges.sort_by_cached_key(|edge| order.of_target(edge.to));
        let mut starts = Vec::new();
        for (earlier, edge) in edges.iter().enumerate() {
            starts.resize(order.of_target(edge.to) + 1, earlier as u32);
        }
        starts.resize(order.visits().len() + 2, edges.len() as u32);
        Self { order: order.clone(), edges, starts }
    }

    fn at(&self, target: Target) -> &[Edge] {
        let position = self.order.of_target(target);
        &self.edges[self.starts[position] as usize..self.starts[position + 1] as usize]
    }
}
