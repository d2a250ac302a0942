//! Cutting a function into the regions that are raised as a whole.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dialects::{affine, memref, quad, scf};
use terrace_ir::pass::PassContext;
use terrace_ir::{Block, EffectKind, Ir, Op, Result};

use super::plan::{Module, ORIGINAL, Planned};
use super::{Raise, is_loop, prepare, rewrite, selects};

/// The most nests and the most operations in a region, and the most statements between two of its nests. They keep
/// the work for each operation bounded.
const MOST_NESTS: usize = 32;
const MOST_OPS: usize = 4096;
const LONGEST_GAP: usize = 256;
/// How deep the operations of a nest may be.
const HIGHEST: usize = 32;

/// What an operation holds.
#[derive(Clone, Copy, Default)]
struct Survey {
    size: usize,
    /// How deep its loops nest.
    depth: usize,
    is_too_high: bool,
    has_low: bool,
    has_affine: bool,
    /// Whether it does more than compute, read and write.
    is_loud: bool,
}

pub(super) struct Regions<'a, 'c> {
    pub pass: &'a Raise,
    pub cx: &'a mut PassContext<'c>,
    pub module: &'a Module<'c>,
    /// The operations that were branches, and may be again.
    pub made: FxHashSet<Op>,
    /// For some nests, the fewest loops and accesses that can be left low in them.
    pub costs: FxHashMap<Op, usize>,
}

impl Regions<'_, '_> {
    pub fn raise_all(&mut self, mut blocks: Vec<Block>) -> Result {
        for op in blocks.iter().flat_map(|&block| self.cx.ops(block)).collect::<Vec<_>>() {
            // The marks of a slot may have gone with those in an earlier nest.
            let survey =
                (!self.cx.is_erased(op) && !self.cx.regions(op).is_empty()).then(|| self.survey(op, 0));
            let Some(survey) = survey.filter(|&survey| self.is_nest(survey)) else { continue };
            let inner: Vec<Op> = self.cx.descendants(op).collect();
            selects::simplify_choices(self.cx, &inner);
            if self.may_test(survey.depth, survey.size) {
                prepare::expose_arrays(self.cx, op);
            }
        }
        while let Some(block) = blocks.pop() {
            // From the end, since what becomes branches again splits the block.
            let mut pending = self.runs(&self.cx.ops(block).collect::<Vec<_>>(), &FxHashSet::default());
            while let Some(run) = pending.pop() {
                self.raise(&run, &mut pending, &mut blocks)?;
            }
        }
        Ok(())
    }

    fn survey(&self, op: Op, height: usize) -> Survey {
        let ir: &Ir = self.cx;
        let is_low = ir.is::<scf::While>(op)
            || ir.is::<scf::For>(op)
            || ir.is::<scf::If>(op)
            || ir.is::<quad::Offset>(op);
        let allocates = |effects: &[terrace_ir::Effect]| {
            effects.iter().any(|it| !matches!(it.kind, EffectKind::Read | EffectKind::Write))
        };
        let mut total = Survey {
            size: 1,
            depth: 0,
            is_too_high: height > HIGHEST,
            has_low: is_low || ir.is::<memref::Load>(op) || ir.is::<memref::Store>(op),
            has_affine: ir.def(op).dialect() == "affine",
            is_loud: !self.module.is_quiet(ir, op)
                || ir.own_effects(op).is_some_and(|effects| allocates(&effects)),
        };
        if ir.regions(op).is_empty() || total.is_too_high || ir.attribute(op, ORIGINAL).is_some() {
            return total;
        }
        for inner in ir.children(op).map(|inner| self.survey(inner, height + 1)) {
            (total.size, total.depth) = (total.size + inner.size, total.depth.max(inner.depth));
            total.is_too_high |= inner.is_too_high;
            total.has_low |= inner.has_low;
            total.has_affine |= inner.has_affine;
            total.is_loud |= inner.is_loud;
        }
        // Only operations that are known to run their regions in place are looked into.
        let is_known = matches!(ir.def(op).dialect(), "scf" | "affine" | "memref");
        Survey {
            depth: total.depth + usize::from(is_loop(ir, op)),
            is_too_high: total.is_too_high || !is_known,
            ..total
        }
    }

    fn is_nest(&self, survey: Survey) -> bool {
        survey.depth > 0 && survey.has_low && !survey.is_too_high
    }

    /// The longest runs of these operations that start and end with a nest. Those that are `apart` join no other.
    fn runs(&self, ops: &[Op], apart: &FxHashSet<Op>) -> Vec<Vec<Op>> {
        let (mut runs, mut open) = (Vec::<Vec<Op>>::new(), None::<(usize, usize, usize)>);
        for (position, &op) in ops.iter().enumerate() {
            if open.is_none() && self.cx.regions(op).is_empty() {
                continue;
            }
            let survey = self.survey(op, 0);
            // An affine operation may need its symbols to stay directly in the function.
            let is_alone = survey.is_loud || survey.has_affine || survey.is_too_high || apart.contains(&op);
            open = open.filter(|&(end, nests, size)| {
                !is_alone
                    && nests < MOST_NESTS
                    && size + survey.size <= MOST_OPS
                    && position - end < LONGEST_GAP
            });
            if self.is_nest(survey) {
                let (end, nests, size) = open.unwrap_or_else(|| {
                    runs.push(Vec::new());
                    (position, 0, 0)
                });
                runs.last_mut().expect("a run is open").extend(&ops[end..=position]);
                open = (!is_alone).then_some((position + 1, nests + 1, size + survey.size + position - end));
            }
        }
        runs
    }

    fn plan(&self, ops: &[Op]) -> Planned {
        let surveys = ops.iter().map(|&op| self.survey(op, 0));
        let (depth, size) = surveys.fold((0, 0), |(depth, size), it| (it.depth.max(depth), size + it.size));
        Planned::of(self.cx, self.module, ops, self.may_test(depth, size))
    }

    fn may_test(&self, depth: usize, size: usize) -> bool {
        (1..=depth).contains(&self.pass.versioning_depth) && size <= MOST_OPS
    }

    fn raise(&mut self, run: &[Op], pending: &mut Vec<Vec<Op>>, blocks: &mut Vec<Block>) -> Result {
        let is_oversized = |op| {
            self.made.contains(&op) && self.survey(op, 0).size > MOST_OPS && !self.inner_nests(op).is_empty()
        };
        let planned = (!is_oversized(run[0])).then(|| self.plan(run));
        let Some(planned) = planned.filter(|it| run.len() > 1 || !self.is_better_opened(run[0], it)) else {
            if is_loop(self.cx, run[0]) {
                self.cx.remark(
                    run[0],
                    "did not raise a loop: more of the loops inside can be raised without it",
                );
            }
            blocks.extend(self.cx.regions(run[0]).iter().flat_map(|&region| self.cx.blocks(region)));
            return crate::scf::expand_alone(self.cx, run[0]);
        };
        let (ir, plan): (&Ir, _) = (self.cx, &planned.plan);
        if run.len() > 1 && plan.flaws().next().is_some() {
            let top = |op| {
                std::iter::once(op).chain(ir.ancestors(op)).find(|&it| ir.parent_op(it) == Some(ir.root()))
            };
            pending.extend(self.runs(run, &plan.flaws().filter_map(top).collect()));
            return Ok(());
        }
        let is_raised = !plan.loops.is_empty();
        for &(op, why) in &plan.defects {
            if is_loop(self.cx, op) {
                self.cx.remark(op, format_args!("did not raise a loop to affine.for: {why}"));
            } else if is_raised {
                self.cx.remark(op, format_args!("did not raise an access: {why}"));
            }
        }
        if !is_raised {
            return Ok(());
        }
        let loops = plan.loops.iter().filter(|it| !self.cx.is::<affine::For>(it.op)).count();
        let accesses =
            plan.elements.len() + plan.arrays.iter().map(|array| array.accesses.len()).sum::<usize>();
        if loops + accesses > 0 {
            let how = if planned.has_test() { ", under a run-time test" } else { "" };
            self.cx.remark(run[0], format_args!("raised {loops} loops and {accesses} accesses{how}"));
        }
        self.pass.loops.add(loops);
        self.pass.accesses.add(accesses);
        self.pass.tests.add(planned.has_test().into());
        rewrite::carry_out(self.cx, run, &planned, &self.module.library);
        Ok(())
    }

    /// The outermost loops inside an operation, and the conditionals around loops.
    fn inner_nests(&self, op: Op) -> Vec<Op> {
        let has_regions = |&inner: &Op| !self.cx.regions(inner).is_empty();
        self.cx
            .children(op)
            .filter(has_regions)
            .filter(|&inner| self.is_nest(self.survey(inner, 0)))
            .collect()
    }

    /// Whether the nests inside would fare better each on its own, with this operation as branches around them.
    fn is_better_opened(&mut self, op: Op, planned: &Planned) -> bool {
        if !self.made.contains(&op) || planned.plan.flaws().next().is_none() && !planned.has_test() {
            return false;
        }
        let (nests, plan) = (self.inner_nests(op), &planned.plan);
        let is_raised = plan.loops.first().is_some_and(|it| it.op == op)
            || plan.conditionals.first().is_some_and(|it| Op::from(it.0) == op);
        let is_costly_to_copy = planned.has_test() && (!is_raised || self.survey(op, 0).is_loud);
        let inside = self.defects_inside(&nests, planned);
        !nests.is_empty()
            && (is_costly_to_copy
                || inside > 0 && nests.iter().map(|&it| self.cost(it)).sum::<usize>() < inside)
    }

    fn defects_inside(&self, nests: &[Op], planned: &Planned) -> usize {
        let nests: FxHashSet<Op> = nests.iter().copied().collect();
        let is_inside = |op| self.cx.ancestors(op).chain([op]).any(|it| nests.contains(&it));
        planned.plan.flaws().filter(|&op| is_inside(op)).count()
    }

    fn cost(&mut self, op: Op) -> usize {
        if let Some(&known) = self.costs.get(&op) {
            return known;
        }
        let (planned, nests) = (self.plan(&[op]), self.inner_nests(op));
        let (inside, mut cost) = (self.defects_inside(&nests, &planned), planned.plan.flaws().count());
        if inside > 0 && self.made.contains(&op) {
            cost = cost.min(cost - inside + nests.iter().map(|&it| self.cost(it)).sum::<usize>());
        }
        self.costs.insert(op, cost);
        cost
    }
}
