//! Expressions, and where they are available, partially available and anticipated.

pub(crate) mod form;
mod problems;
pub(crate) mod table;

use std::sync::Arc;

use form::Forms;
pub use problems::{Anticipated, Available, Evaluated, PartiallyAvailable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use table::ExpressionTable;
use terrace_dataflow::{BitSet, Facts, Step};
use terrace_dialects::quad;
use terrace_ir::{Ir, Op, SideTable, Value};

use crate::alias::{Aliases, Place, Transfer};
use crate::flow_order::{FlowOrder, is_opaque};
use crate::speculation::is_safe_to_speculate;

/// The most expressions that load or can trap. One step may kill them all, so this bounds its cost.
const MOST_FRAGILE: usize = 2048;

/// The budget of questions about aliasing, for each operation and for the body as a whole.
const QUESTIONS_PER_OP: usize = 16;
const QUESTIONS_PER_BODY: usize = 100_000;

type Occurrences = SmallVec<[Op; 2]>;

/// The expressions of a body, numbered from 0. An expression is a plain load, or an operation with one result
/// and no effects, on given SSA values. Its *occurrences* may differ in overflow and fastmath flags.
pub struct Expressions {
    order: Arc<FlowOrder>,
    occurrences: Vec<Occurrences>,
    untracked: Vec<Op>,
    numbers: SideTable<Op, Option<usize>>,
    users: SideTable<Value, SmallVec<[u32; 4]>>,
    /// The loads whose memory each operation may write.
    overwritten: FxHashMap<Op, BitSet<usize>>,
    has_effect: SideTable<Op, bool>,
    trapping: BitSet<usize>,
    all: BitSet<usize>,
}

impl Expressions {
    /// Finds the expressions whose occurrences are `wanted`.
    pub fn new(ir: &Ir, aliases: &Aliases, wanted: impl Fn(&[Op]) -> bool) -> Self {
        let order = ir.analysis::<FlowOrder>();
        let can_trap = |op| !is_safe_to_speculate(ir, op);
        let (mut occurrences, robust): (Vec<_>, Vec<_>) = group(ir, &order)
            .into_iter()
            .filter(|ops| wanted(ops))
            .partition(|ops| can_trap(ops[0]) || Transfer::of(ir, ops[0]).is_some());
        let untracked = occurrences.drain(MOST_FRAGILE.min(occurrences.len())..).map(|ops| ops[0]).collect();
        occurrences.extend(robust);
        let mut this = Self {
            order,
            untracked,
            numbers: SideTable::default(),
            users: SideTable::default(),
            overwritten: FxHashMap::default(),
            has_effect: SideTable::default(),
            trapping: (0..occurrences.len()).filter(|&number| can_trap(occurrences[number][0])).collect(),
            all: (0..occurrences.len()).collect(),
            occurrences,
        };
        let mut loads = Vec::new();
        for (number, ops) in this.occurrences.iter().enumerate() {
            ops.iter().for_each(|&op| this.numbers[op] = Some(number));
            ir.operands(ops[0]).iter().for_each(|&operand| this.users[operand].push(number as u32));
            loads.extend(Transfer::of(ir, ops[0]).map(|load| (number, aliases.place(ir, load))));
        }
        if !loads.is_empty() || !this.trapping.is_empty() {
            this.find_effects(ir, aliases, &loads);
        }
        this
    }

    fn find_effects(&mut self, ir: &Ir, aliases: &Aliases, loads: &[(usize, Place)]) {
        let all_loads: BitSet<usize> = loads.iter().map(|&(number, _)| number).collect();
        let mut budget = QUESTIONS_PER_BODY + QUESTIONS_PER_OP * ir.op_count();
        for op in self.order.ops() {
            let footprint = aliases.own_footprint(ir, op);
            let writes = footprint.usage().writes;
            self.has_effect[op] = footprint.is_observable || writes && !ir.is::<quad::Set>(op);
            if writes {
                budget = budget.saturating_sub(loads.len());
                let written = loads.iter().filter(|(_, place)| aliases.usage(&footprint, place).writes);
                let written = written.map(|&(number, _)| number);
                self.overwritten.insert(op, if budget > 0 { written.collect() } else { all_loads.clone() });
            }
        }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.occurrences.len()
    }

    /// The expression that the operation evaluates.
    pub fn of(&self, op: Op) -> Option<usize> {
        self.numbers[op]
    }

    /// The operations that evaluate the expression, in [`FlowOrder`].
    pub fn occurrences(&self, expression: usize) -> &[Op] {
        &self.occurrences[expression]
    }

    /// An occurrence of each expression that was wanted, but is beyond the budget.
    #[doc(hidden)]
    pub fn untracked(&self) -> &[Op] {
        &self.untracked
    }

    /// Kills the expressions whose value the step may change. None outlasts an [opaque](is_opaque) operation.
    pub(crate) fn kill_changed(&self, ir: &Ir, step: Step<'_>, facts: &mut impl Facts<usize>) {
        let (defined, owner) = match step {
            Step::Op(op) => {
                self.overwritten.get(&op).into_iter().for_each(|loads| facts.kill_all(loads));
                (ir.results(op).iter().collect(), Some(op))
            }
            Step::Transfer(transfer) => (transfer.to.inputs(ir), transfer.region_op()),
        };
        defined.iter().flat_map(|&value| &self.users[value]).for_each(|&user| facts.kill(user as usize));
        if owner.is_some_and(|op| is_opaque(ir, op)) {
            facts.kill_all(&self.all);
        }
    }

    /// Kills the expressions that cannot be moved from just after the step to just before it.
    #[doc(hidden)]
    pub fn kill_blocked(&self, ir: &Ir, step: Step<'_>, facts: &mut impl Facts<usize>) {
        self.kill_changed(ir, step, facts);
        let must_come_first = match step {
            Step::Op(op) => self.has_effect[op],
            Step::Transfer(transfer) => self.order.may_repeat_for_ever(ir, transfer),
        };
        if must_come_first {
            facts.kill_all(&self.trapping);
        }
    }
}

/// The occurrences of every expression.
fn group(ir: &Ir, order: &FlowOrder) -> Vec<Occurrences> {
    let mut groups: Vec<Occurrences> = Vec::new();
    let (mut forms, mut numbers) = (Forms::default(), ExpressionTable::new());
    for op in order.ops().filter(|&op| ir.results(op).len() == 1) {
        let Some(form) = forms.number(ir, op) else { continue };
        let number = numbers.get_or_insert(form, form::operands(ir, op, |operand| operand), groups.len());
        groups.resize_with(groups.len().max(number + 1), Occurrences::new);
        groups[number].push(op);
    }
    groups
}
