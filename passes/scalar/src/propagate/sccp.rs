//! `--sccp`.

use std::cell::Cell;

use smallvec::SmallVec;
use terrace_analysis::constants::{Constants, Reachability, constant_in};
use terrace_dataflow::{Flat, Known, Product, SparseDataflow, SparseSolution, Transfer, solve, solve_sparse};
use terrace_dialects::{arith, quad};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Attribute, Definition, Ir, Op, Result, Traits, Value, pass};

use super::{across_calls, find_constants, has_registers, replace_by_constants};

/// Replaces values by the constants that they hold on every path that can be taken.
///
/// It assumes that code is unreachable and that values are constant until it sees otherwise, and follows
/// constants through branches, regions and pseudo-registers. Run on a module, it also follows them into the
/// arguments and out of the results of private functions that are only ever called directly. Branches on
/// the new constants are left for `--canonicalize` or `--simplify-cfg` to remove.
#[pass("sccp", on = Any, interprocedural, accepts = any, produces = [arith.constant])]
pub(crate) struct Sccp {
    /// Values replaced by constants
    replaced: Counter,
    /// Values replaced thanks to what calls pass and return
    across_calls: Counter,
}

impl Pass for Sccp {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let mut replaced = 0;
        if has_registers(cx) {
            let found = constant_reads(cx);
            replaced += replace_by_constants(cx, &found);
        }
        let found = constants_of(cx, &solve_sparse(cx, &Problem { arguments: None, returned: &|_| None }));
        replaced += replace_by_constants(cx, &found);
        self.replaced.add(replaced);
        let root = cx.root();
        if replaced > 0 {
            cx.remark(root, format_args!("replaced {replaced} values by constants"));
        }
        if cx.has(root, Traits::SYMBOL_TABLE) {
            self.across_calls.add(across_calls::propagate(cx));
        }
        Ok(())
    }
}

/// The reads of pseudo-registers that give constants.
fn constant_reads(ir: &Ir) -> Vec<(Value, Attribute)> {
    let solution = solve(ir, Product(Constants, Reachability));
    let mut cursor = solution.cursor(ir);
    let constant = |op| {
        let get = ir.cast::<quad::Get>(op)?;
        Some((get.result(ir), constant_in(&cursor.before(op)?.0, get.register(ir))?))
    };
    ir.descendants(ir.root()).filter_map(constant).collect()
}

/// `None` is for what comes from a call that is not yet known to return.
pub(super) type Fact = Option<Flat<Attribute>>;

pub(super) const VARYING: Fact = Some(Flat::Varying);

pub(super) fn constants_of(ir: &Ir, solution: &SparseSolution<Fact>) -> Vec<(Value, Attribute)> {
    find_constants(ir, |value| solution.get(value)?.as_ref()?.exact())
}

/// Conditional constant propagation in one body.
pub(super) struct Problem<'a> {
    /// What the callers pass, if they are all known.
    pub arguments: Option<&'a [Fact]>,
    /// What an operation gives, if it calls a function that is followed.
    pub returned: &'a dyn Fn(Op) -> Option<&'a [Fact]>,
}

impl SparseDataflow for Problem<'_> {
    type Fact = Fact;

    fn unknown(&self, _: &Ir, _: Value) -> Fact {
        VARYING
    }

    fn argument(&self, ir: &Ir, argument: Value) -> Fact {
        let Definition::Argument(_, index) = ir.definition(argument) else { return VARYING };
        self.arguments.and_then(|all| all.get(index).copied()).unwrap_or(VARYING)
    }

    fn flow(&self, ir: &Ir, op: Op, known: &Known<'_, Self>, results: &mut [Fact]) {
        if let Some(constant) = ir.constant(ir.result(op, 0)) {
            results[0] = Some(Flat::Exactly(constant));
            return;
        } else if let Some(returned) = (self.returned)(op) {
            results.copy_from_slice(returned);
            return;
        }
        let operands: Option<SmallVec<[Flat<Attribute>; 3]>> =
            ir.operands(op).iter().map(|&operand| known.get(operand)).collect();
        let Some(operands) = operands else { return results.fill(None) };
        if ir.is::<arith::Select>(op) {
            match operands[0].exact().and_then(Attribute::as_int) {
                Some(truth) => return results.fill(Some(operands[if truth.is_zero() { 2 } else { 1 }])),
                None if operands[1] == operands[2] => return results.fill(Some(operands[1])),
                None => {}
            }
        }
        let constants: Option<SmallVec<[Attribute; 3]>> = operands.iter().map(|it| it.exact()).collect();
        let computed = constants.and_then(|constants| ir.evaluate(op, &constants)).unwrap_or_default();
        results.iter_mut().zip(computed).for_each(|(result, it)| *result = Some(Flat::Exactly(it)));
    }

    fn is_feasible(&self, ir: &Ir, transfer: &Transfer, known: &Known<'_, Self>) -> bool {
        let waits = Cell::new(false);
        let is_possible = transfer.is_possible(ir, &|value| {
            let fact = known.get(value);
            waits.set(waits.get() || fact.is_none());
            fact?.exact()?.as_int()
        });
        is_possible && !waits.get()
    }
}
