//! Making the block arguments and results that a plan calls for.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use terrace_dialects::{affine, arith, quad, scf, ub};
use terrace_ir::{AnyBranch, Block, Op, OpKind, Rewriter, Type, Value};

use super::plan::{Held, Plan, Site};
use super::{Carrying, Variable};
use crate::edit::{change_results, set_successor_operands};

/// Carries out the plan, and counts the merges made.
pub(super) fn apply(rewriter: &mut Rewriter<'_>, variables: &[Variable], plan: &Plan) -> usize {
    let needed = needed_merges(rewriter, plan);
    let mut sites: IndexMap<Site, Vec<usize>, FxBuildHasher> = IndexMap::default();
    needed.iter().for_each(|&merge| sites.entry(plan.merges[merge].site).or_default().push(merge));

    let mut maker = Maker {
        variables,
        plan,
        merged: FxHashMap::default(),
        poisons: FxHashMap::default(),
        renamed: FxHashMap::default(),
        entries: FxHashMap::default(),
    };
    sites.iter().for_each(|(&site, merges)| maker.add_inputs(rewriter, site, merges));
    sites.iter().for_each(|(&site, merges)| maker.add_operands(rewriter, site, merges));
    let stores = variables.iter().flat_map(|variable| &variable.accesses).filter(|access| access.is_store);
    stores.for_each(|store| rewriter.erase(store.op));
    for &(result, variable, held) in &plan.reads {
        if rewriter.is_used(result) {
            let value = maker.value(rewriter, variable, held);
            rewriter.replace_uses(result, value);
        }
    }
    let loads = variables.iter().flat_map(|variable| &variable.accesses).filter(|access| !access.is_store);
    loads.for_each(|load| rewriter.erase(load.op));
    needed.len()
}

/// The merges that some read depends on, in order.
fn needed_merges(ir: &terrace_ir::Ir, plan: &Plan) -> Vec<usize> {
    let mut is_needed = vec![false; plan.merges.len()];
    let mut pending: Vec<Held> =
        plan.reads.iter().filter(|read| ir.is_used(read.0)).map(|&(.., held)| held).collect();
    while let Some(held) = pending.pop() {
        if let Held::Merged(merge, _) = held
            && !std::mem::replace(&mut is_needed[merge], true)
        {
            pending.extend(plan.merges[merge].arriving.iter().map(|&(_, held)| held));
        }
    }
    (0..is_needed.len()).filter(|&merge| is_needed[merge]).collect()
}

struct Maker<'a> {
    variables: &'a [Variable],
    plan: &'a Plan,
    merged: FxHashMap<(usize, Option<Block>), Value>,
    poisons: FxHashMap<usize, Value>,
    /// For each operation that was replaced by one with more results, what takes the values from before it.
    entries: FxHashMap<Op, Option<Op>>,
    /// The results that stand for those of such operations.
    renamed: FxHashMap<Value, Value>,
}

impl Maker<'_> {
    fn ty(&self, merge: usize) -> Type {
        self.variables[self.plan.merges[merge].variable].ty
    }

    fn add_inputs(&mut self, rewriter: &mut Rewriter<'_>, site: Site, merges: &[usize]) {
        let op = match site {
            Site::Block(block) => return self.add_arguments(rewriter, block, merges),
            Site::Op(op) => op,
        };
        let is_threaded = Carrying::of(rewriter, op) == Some(Carrying::Threaded);
        if is_threaded {
            let entries: Vec<Block> =
                rewriter.regions(op).iter().filter_map(|&region| rewriter.entry_block(region)).collect();
            entries.into_iter().for_each(|entry| self.add_arguments(rewriter, entry, merges));
        }
        let old = rewriter.results(op).to_vec();
        let new = change_results(rewriter, op, &old, merges.iter().map(|&merge| self.ty(merge)));
        let mut results = rewriter.results(new).iter();
        self.renamed.extend(old.into_iter().zip(&mut results));
        self.merged.extend(merges.iter().map(|&merge| (merge, None)).zip(results));
        self.entries.insert(op, if is_threaded { Some(new) } else { add_else(rewriter, new) });
    }

    fn add_arguments(&mut self, rewriter: &mut Rewriter<'_>, block: Block, merges: &[usize]) {
        for &merge in merges {
            let declaration = self.variables[self.plan.merges[merge].variable].declaration;
            rewriter.set_current_location(rewriter.location(declaration));
            self.merged.insert((merge, Some(block)), rewriter.add_argument(block, self.ty(merge)));
        }
    }

    fn add_operands(&mut self, rewriter: &mut Rewriter<'_>, site: Site, merges: &[usize]) {
        let all = &self.plan.merges;
        let mut previous = None;
        for (way, &(from, _)) in all[merges[0]].arriving.iter().enumerate() {
            if previous.replace(from) == Some(from) {
                continue;
            }
            let values = merges
                .iter()
                .map(|&merge| self.value(rewriter, all[merge].variable, all[merge].arriving[way].1));
            let values: Vec<Value> = values.collect();
            if let Site::Block(block) = site {
                pass_more(rewriter, from, block, &values);
            } else if let Some(from) = self.entries.get(&from).copied().unwrap_or(Some(from)) {
                let field = rewriter.def(from).spec().operands.len() - 1;
                let old = &rewriter.operands(from)[rewriter.operand_range(from, field)];
                rewriter.set_operand_field(from, field, &[old, &values].concat());
            }
        }
    }

    fn value(&mut self, rewriter: &mut Rewriter<'_>, variable: usize, held: Held) -> Value {
        match held {
            Held::Value(value) => self.renamed.get(&value).copied().unwrap_or(value),
            Held::Merged(merge, block) => self.merged[&(merge, block)],
            Held::Nothing => *self
                .poisons
                .entry(variable)
                .or_insert_with(|| unassigned(rewriter, &self.variables[variable])),
        }
    }
}

/// What a variable holds before it is assigned.
fn unassigned(rewriter: &mut Rewriter<'_>, &Variable { declaration, ty, .. }: &Variable) -> Value {
    rewriter.before(declaration);
    let lane = ty.scalar();
    if !rewriter.cast::<quad::Slot>(declaration).is_some_and(|slot| slot.arbitrary(rewriter)) {
        ub::Poison::emit(rewriter, ty)
    } else if quad::is_ptr(ty) {
        quad::Null::emit(rewriter)
    } else if lane.float_kind().is_some() {
        arith::float(rewriter, 0.0, ty)
    } else if lane.is_signless_int() || lane.is_index() {
        arith::int(rewriter, 0, ty)
    } else {
        let poison = ub::Poison::emit(rewriter, ty);
        quad::Freeze::emit(rewriter, poison)
    }
}

/// Gives a conditional the `else` block that it lacks, and returns that block's terminator.
pub(crate) fn add_else(rewriter: &mut Rewriter<'_>, op: Op) -> Option<Op> {
    let is_affine = rewriter.is::<affine::If>(op);
    let region = *rewriter.regions(op).get(1).filter(|_| is_affine || rewriter.is::<scf::If>(op))?;
    rewriter.entry_block(region).is_none().then(|| {
        let block = rewriter.append_block(region, &[]);
        rewriter.inside(block, |rewriter| {
            if is_affine {
                affine::Yield::build(rewriter, &[]).op()
            } else {
                scf::Yield::build(rewriter, &[]).op()
            }
        })
    })
}

/// Adds operands to every edge from the branch `from` to `block`.
fn pass_more(rewriter: &mut Rewriter<'_>, from: Op, block: Block, values: &[Value]) {
    let branch = AnyBranch::of(rewriter, from).expect("other terminators are obstacles");
    for successor in 0..rewriter.successors(from).len() {
        if rewriter.successors(from)[successor] == block {
            let old = &rewriter.operands(from)[branch.successor_operands(rewriter, successor)];
            set_successor_operands(rewriter, from, successor, &[old, values].concat());
        }
    }
}
