//! Turning variables into SSA values, through branches and structured operations alike.
//!
//! [`plan`] finds where assignments meet and what each read sees, without touching the IR. [`apply`] then
//! makes only the block arguments and results that some read depends on.

mod apply;
mod plan;

pub(crate) use apply::add_else;
use terrace_analysis::alias::Transfer;
use terrace_analysis::cycles::continues_in_regions;
use terrace_dialects::{affine, quad, scf};
use terrace_ir::{
    AnyRegionFlow, Block, EdgeTarget, Ir, Op, Region, Rewriter, SideTable, Traits, Type, Value,
};

use crate::edit::{can_forward_more, can_set_successor_operands};

/// Something that is assigned and read only whole, and only by its `accesses`.
pub(super) struct Variable {
    /// The operation that makes it anew, with no value. It dominates the accesses.
    pub declaration: Op,
    pub ty: Type,
    pub accesses: Vec<Transfer>,
}

/// Replaces each read by the value last assigned, erases the accesses, and counts the block arguments and
/// results made. No variable may have an [obstacle](Obstacles::find).
pub(super) fn construct(rewriter: &mut Rewriter<'_>, variables: &[Variable]) -> usize {
    if variables.is_empty() {
        return 0;
    }
    let plan = plan::Plan::new(rewriter, variables);
    let merges = apply::apply(rewriter, variables, &plan);
    if variables.iter().any(|variable| variable.ty.is_index()) {
        mend_affine_symbols(rewriter);
    }
    merges
}

/// A read may turn out to be an induction variable, which `affine.apply` refuses as a symbol. The least of
/// one result is the same number, and has no such rule.
fn mend_affine_symbols(rewriter: &mut Rewriter<'_>) {
    let applies: Vec<Op> =
        rewriter.descendants(rewriter.root()).filter(|&op| rewriter.is::<affine::Apply>(op)).collect();
    if affine::has_valid_operands(rewriter, &applies) {
        return;
    }
    for op in applies {
        if let Some(apply) =
            rewriter.cast::<affine::Apply>(op).filter(|_| !affine::has_valid_operands(rewriter, &[op]))
        {
            let (map, operands) = (apply.map(rewriter).clone(), rewriter.operands(op).to_vec());
            rewriter.before(op);
            let least = affine::Min::build(rewriter, map, &operands);
            rewriter.replace_with_op(op, least);
        }
    }
}

/// Puts pseudo-registers into SSA form, and erases them. No access may have an obstacle.
pub(crate) fn replace_registers(rewriter: &mut Rewriter<'_>, registers: impl Iterator<Item = Value>) {
    let variables: Vec<Variable> = registers.filter_map(|register| variable(rewriter, register)).collect();
    construct(rewriter, &variables);
    variables.iter().for_each(|variable| rewriter.erase(variable.declaration));
}

fn variable(ir: &Ir, register: Value) -> Option<Variable> {
    let accesses = ir.users(register).filter_map(|user| Transfer::of(ir, user)).collect();
    Some(Variable {
        declaration: ir.defining_op(register)?,
        ty: quad::register_content(ir.ty(register))?,
        accesses,
    })
}

/// How a structured operation gives back a value that is assigned inside it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Carrying {
    /// It runs one region, which sees the value from outside and yields the new one.
    Result,
    /// It takes the value as an operand, and passes it from region to region.
    Threaded,
}

impl Carrying {
    fn of(ir: &Ir, op: Op) -> Option<Self> {
        let flow = AnyRegionFlow::of(ir, op).filter(|_| ir.has(op, Traits::FORWARDING))?;
        if continues_in_regions(ir, flow) {
            return can_forward_more(ir, op, |_| true).then_some(Self::Threaded);
        }
        let may_skip = flow.edges(ir, op, &|_| None).iter().any(|edge| edge.to == EdgeTarget::After(op));
        let can_yield = !may_skip || ir.is::<scf::If>(op) || ir.is::<affine::If>(op);
        (can_yield && can_forward_more(ir, op, |source| source != op)).then_some(Self::Result)
    }
}

/// Finds what stops values from being passed between accesses, and remembers it.
#[derive(Default)]
pub(crate) struct Obstacles {
    can_carry: SideTable<Op, Option<bool>>,
    foreign_branches: SideTable<Region, Option<Option<Op>>>,
}

impl Obstacles {
    /// An operation that keeps a variable declared in `home` from having this access.
    pub fn find(&mut self, ir: &Ir, home: Block, access: Transfer) -> Option<Op> {
        self.find_at(ir, home, access.op, access.is_store)
    }

    /// The same for an access that is yet to be made, beside `op`.
    pub fn find_at(&mut self, ir: &Ir, home: Block, op: Op, is_store: bool) -> Option<Op> {
        let mut block = ir.parent_block(op)?;
        loop {
            let region = ir.block_region(block)?;
            if is_store && let Some(branch) = self.foreign_branch(ir, region) {
                return Some(branch);
            } else if Some(region) == ir.block_region(home) {
                return ir.block_op(home).filter(|&op| ir.has(op, Traits::GRAPH_REGIONS));
            }
            let op = ir.region_op(region)?;
            let is_passable = if is_store {
                *self.can_carry[op].get_or_insert_with(|| Carrying::of(ir, op).is_some())
            } else {
                ir.own_effects(op).is_some() || AnyRegionFlow::of(ir, op).is_some()
            };
            if !is_passable || ir.has(op, Traits::GRAPH_REGIONS) {
                return Some(op);
            }
            block = ir.parent_block(op)?;
        }
    }

    /// A branch of the region that cannot be given more operands.
    fn foreign_branch(&mut self, ir: &Ir, region: Region) -> Option<Op> {
        *self.foreign_branches[region].get_or_insert_with(|| {
            let mut ends = ir.blocks(region).filter_map(|block| ir.last_op(block));
            ends.find(|&op| !ir.successors(op).is_empty() && !can_set_successor_operands(ir, op))
        })
    }
}
