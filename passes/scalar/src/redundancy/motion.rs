//! Carrying out a motion of expressions: each goes through a temporary, which is then put into SSA form.

use terrace_analysis::affine_inputs::AffineInputs;
use terrace_analysis::alias::Aliases;
use terrace_analysis::expressions::Expressions;
use terrace_analysis::flow_order::FlowOrder;
use terrace_dataflow::{BitSet, FlowGraph, Transfer};
use terrace_dialects::{affine, quad, scf};
use terrace_ir::pass::PassContext;
use terrace_ir::{Block, Ir, Mapping, Op, Rewriter, SideTable, Value};

use super::flags::intersect_flags;
use crate::edit::{can_set_successor_operands, split_edge};
use crate::simplify_cfg::is_selectable;
use crate::storage::{Obstacles, add_else, replace_registers};

/// The `wanted` expressions whose values may be passed through block arguments and results.
pub(super) fn movable_expressions(
    cx: &mut PassContext<'_>,
    wanted: impl Fn(&Ir, &[Op]) -> bool,
) -> Expressions {
    let affine = cx.analysis::<AffineInputs>();
    let expressions = Expressions::new(cx, &Aliases::new(cx, cx.symbols()), |ops| {
        wanted(cx, ops)
            && is_selectable(cx.ty(cx.result(ops[0], 0)))
            && !ops.iter().any(|&op| affine.needs(cx.result(op, 0)))
    });
    for &op in expressions.untracked() {
        cx.remark(op, "not moved: the function has too many expressions that load or can trap");
    }
    expressions
}

/// Where an evaluation is to be inserted.
#[derive(Clone, Copy)]
pub(super) enum Site {
    Before(Op),
    /// On the edge from a branch to its successor of this number.
    Edge(Op, usize),
    /// In the `else` region that a conditional does not have yet.
    Else(Op),
    /// On an edge from this operation that has no room for code.
    Unsplittable(Op),
}

impl Site {
    /// The place that is run just when control takes `edge`.
    pub fn on(ir: &Ir, graph: &FlowGraph, edge: &Transfer) -> Self {
        let from = edge.from;
        let is_plain = ir.own_effects(from).is_some_and(|effects| effects.is_empty());
        if is_plain && graph.transfers_from(from).nth(1).is_none() {
            Self::Before(from)
        } else if let Some(successor) = edge.successor().filter(|_| can_set_successor_operands(ir, from)) {
            Self::Edge(from, successor)
        } else if ir.is::<scf::If>(from) || ir.is::<affine::If>(from) {
            Self::Else(from)
        } else {
            Self::Unsplittable(from)
        }
    }

    /// Makes room for code, and gives the operation to put it before.
    fn open(self, rewriter: &mut Rewriter<'_>) -> Op {
        let end = match self {
            Self::Before(op) => Some(op),
            Self::Edge(op, successor) => {
                let block = split_edge(rewriter, op, successor);
                rewriter.last_op(block)
            }
            Self::Else(op) => add_else(rewriter, op),
            Self::Unsplittable(_) => None,
        };
        end.expect("expressions that need a site without room are declined")
    }
}

/// Evaluations to insert, and the occurrences that they and the other occurrences make redundant.
#[derive(Default)]
pub(super) struct Motion {
    pub insertions: Vec<(Site, BitSet<usize>)>,
    pub redundant: Vec<Op>,
}

impl Motion {
    pub fn insert(&mut self, site: Site, expressions: BitSet<usize>) {
        if !expressions.is_empty() {
            self.insertions.push((site, expressions));
        }
    }

    /// Moves the expressions that can be moved. Gives how many evaluations were inserted and removed.
    pub fn apply(mut self, cx: &mut PassContext<'_>, expressions: &Expressions) -> (usize, usize) {
        let order = cx.analysis::<FlowOrder>();
        let mut homes: Vec<Option<Block>> = vec![None; expressions.count()];
        let mut is_redundant = SideTable::<Op, bool>::default();
        for (op, expression) in self.redundant.iter().filter_map(|&op| Some((op, expressions.of(op)?))) {
            is_redundant[op] = true;
            homes[expression] = home(cx, &order, op);
        }
        self.decline_obstructed(cx, expressions, &is_redundant, &mut homes);

        let declare = |(expression, home): (usize, &Option<Block>)| {
            let (home, occurrences) = ((*home)?, expressions.occurrences(expression));
            intersect_flags(cx, occurrences);
            cx.before(occurrences[0]);
            cx.at_start(home);
            let ty = quad::register_type(cx.ty(cx.result(occurrences[0], 0)));
            Some(quad::Register::emit(cx, ty))
        };
        let registers: Vec<Option<Value>> = homes.iter().enumerate().map(declare).collect();
        let (mut inserted, mut removed) = (0, 0);
        for (site, wanted) in std::mem::take(&mut self.insertions) {
            let mut end = None;
            for (expression, register) in wanted.iter().filter_map(|one| Some((one, registers[one]?))) {
                let end = *end.get_or_insert_with(|| site.open(cx));
                cx.before(end);
                let copy = cx.clone_op(expressions.occurrences(expression)[0], &mut Mapping::default());
                save(cx, copy, register);
                inserted += 1;
            }
        }
        for (expression, register) in registers.iter().enumerate().filter_map(|(one, it)| Some((one, (*it)?)))
        {
            for &op in expressions.occurrences(expression) {
                if is_redundant[op] {
                    cx.remark(op, "replaced by an earlier evaluation");
                    cx.before(op);
                    let value = quad::Get::emit(cx, register);
                    cx.replace(op, &[value]);
                    removed += 1;
                } else {
                    save(cx, op, register);
                }
            }
        }
        replace_registers(cx, registers.into_iter().flatten());
        (inserted, removed)
    }

    /// Takes the home from each expression whose value could not get to where it is needed.
    fn decline_obstructed(
        &self,
        cx: &mut PassContext<'_>,
        expressions: &Expressions,
        is_redundant: &SideTable<Op, bool>,
        homes: &mut [Option<Block>],
    ) {
        let mut obstacles = Obstacles::default();
        let inserted =
            self.insertions.iter().flat_map(|(site, all)| all.iter().map(|one| (one, *site, true)));
        let occurring = (0..expressions.count()).flat_map(|one| {
            expressions.occurrences(one).iter().map(move |&op| (one, Site::Before(op), !is_redundant[op]))
        });
        for (expression, site, is_store) in inserted.chain(occurring) {
            let Some(home) = homes[expression] else { continue };
            let obstacle = match site {
                Site::Before(op) | Site::Edge(op, _) => obstacles.find_at(cx, home, op, is_store),
                Site::Else(op) => obstacles.find_at(cx, home, cx.terminator(cx.regions(op)[0]), is_store),
                Site::Unsplittable(op) => Some(op),
            };
            if let Some(obstacle) = obstacle {
                homes[expression] = None;
                let name = cx.name(obstacle);
                cx.remark(
                    expressions.occurrences(expression)[0],
                    format_args!(
                        "not moved: it cannot be evaluated on, or passed along, an edge of '{name}'"
                    ),
                );
            }
        }
    }
}

/// The first block in which all the operands of `op` are defined.
fn home(ir: &Ir, order: &FlowOrder, op: Op) -> Option<Block> {
    match ir.operands(op).iter().max_by_key(|&&operand| order.of_value(ir, operand)) {
        Some(&last) => ir.defining_block(last),
        None => ir.entry_block(ir.regions(ir.root())[0]),
    }
}

fn save(rewriter: &mut Rewriter<'_>, op: Op, register: Value) {
    rewriter.after(op);
    let value = rewriter.result(op, 0);
    quad::Set::build(rewriter, register, value);
}
