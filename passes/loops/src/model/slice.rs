//! Gathering steps into statements: each store takes along all that it needs.
//!
//! A value from another segment is computed again if that is cheap and gives the same, and otherwise goes through
//! a temporary. Stores of one segment stay together if they share work, or one needs what the other overwrites.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use terrace_ir::Ir;

use super::trace::Trace;
use super::{Access, Action, Statement, Step};
use crate::kernel::{Family, Pattern};
use crate::linear::{Var, tidy};

struct Slicer<'a> {
    ir: &'a Ir,
    trace: &'a mut Trace,
    /// The temporary of each step that other segments cannot compute again.
    kept: BTreeMap<usize, Access>,
}

pub(super) fn statements(ir: &Ir, trace: &mut Trace) -> Vec<Statement> {
    let is_live_store = |&step: &usize| trace.steps[step].writes() && !trace.overwritten.contains(&step);
    let mut roots: BTreeSet<usize> = (0..trace.steps.len()).filter(is_live_store).collect();
    let mut slicer = Slicer { ir, trace, kept: BTreeMap::new() };
    let mut pending = roots.iter().copied().collect_vec();
    while let Some(root) = pending.pop() {
        pending.extend(slicer.keep_inputs(root).into_iter().filter(|&kept| roots.insert(kept)));
    }
    let mut statements = Vec::new();
    for (segment, roots) in &roots.into_iter().chunk_by(|&root| slicer.trace.segment_of(root)) {
        for steps in slicer.groups(segment, roots) {
            let (body, segment) = (slicer.body(segment, &steps), &slicer.trace.segments[segment]);
            let (loops, domain) = (segment.loops.clone(), tidy(segment.domain.clone()));
            statements.push(Statement { loops, trips: Vec::new(), domain, body, thin_in: None });
        }
    }
    statements
}

impl Slicer<'_> {
    fn is_fetched(&self, step: usize, segment: usize) -> bool {
        self.kept.contains_key(&step) && self.trace.segment_of(step) != segment
    }

    /// The steps that a statement in `segment` needs for the sake of `root`, itself included.
    fn needed(&self, root: usize, segment: usize) -> BTreeSet<usize> {
        let (mut steps, mut pending) = (BTreeSet::new(), vec![root]);
        while let Some(step) = pending.pop() {
            if steps.insert(step) && !self.is_fetched(step, segment) {
                pending.extend(self.trace.steps[step].inputs());
            }
        }
        steps
    }

    /// Whether a step of another segment had better not, or cannot, run again in this one.
    fn is_unrepeatable(&self, step: usize, segment: usize) -> bool {
        let (trace, here) = (&*self.trace, &self.trace.segments[segment]);
        let there = &trace.segments[trace.segment_of(step)];
        let entered = here.loops.get(there.loops.len());
        let end = entered.map_or(here.start, |&number| trace.loops[number].end);
        let is_stale = trace.steps[step].access().is_some_and(|load| trace.writes(step..end, load.array));
        !self.is_fetched(step, segment)
            && (is_stale || entered.is_some() && trace.steps[step].is_slow(self.ir))
    }

    /// Gives a temporary to each input of `root` that needs one, and lists those.
    fn keep_inputs(&mut self, root: usize) -> Vec<usize> {
        let segment = self.trace.segment_of(root);
        let is_foreign = |&step: &usize| self.trace.segment_of(step) != segment;
        let own = self.needed(root, segment).into_iter().filter(|step| !is_foreign(step));
        let inputs = own.flat_map(|step| self.trace.steps[step].inputs()).filter(is_foreign).collect_vec();
        let mut newly_kept = Vec::new();
        for input in inputs {
            if self.needed(input, segment).into_iter().any(|step| self.is_unrepeatable(step, segment)) {
                let rank = self.trace.segments[self.trace.segment_of(input)].loops.len();
                self.kept.insert(input, self.trace.temporary(self.trace.steps[input].ty, rank));
                newly_kept.push(input);
            }
        }
        newly_kept
    }

    /// The steps of each statement of a segment.
    fn groups(&self, segment: usize, roots: impl Iterator<Item = usize>) -> Vec<BTreeSet<usize>> {
        let steps = &self.trace.steps;
        let is_work = |step: usize| {
            let is_computed =
                matches!(steps[step].action, Action::Compute(_) | Action::Divide(_) | Action::Select);
            self.trace.segment_of(step) == segment
                && (self.kept.contains_key(&step) || is_computed && !steps[step].ty.is_index())
                && self.needed(step, segment).iter().any(|&input| steps[input].access().is_some())
        };
        let overwrites = |store: usize, load: usize| {
            let arrays = steps[store].access().zip(steps[load].access());
            steps[store].writes()
                && load < store
                && arrays.is_some_and(|(written, read)| written.array == read.array)
        };
        // Stores that fill each other's gaps can be made as one.
        let interleave = |one: usize, other: usize| {
            let families = steps[one].access().map(Family::of).zip(steps[other].access().map(Family::of));
            let has_gaps = |family: &Family| {
                (0..self.trace.segments[segment].loops.len())
                    .any(|depth| matches!(family.pattern(Var::Iter(depth)), Pattern::Spaced(2..)))
            };
            steps[one].writes()
                && steps[other].writes()
                && families.is_some_and(|(one, other)| one == other && has_gaps(&one))
        };
        let mut groups: Vec<BTreeSet<usize>> = Vec::new();
        for root in roots {
            let mut own = self.needed(root, segment);
            let is_tied = |group: &BTreeSet<usize>| {
                group
                    .intersection(&own)
                    .any(|&step| is_work(step) || self.kept.contains_key(&root) && step == root)
                    || group.iter().any(|&store| {
                        interleave(store, root) || own.iter().any(|&load| overwrites(store, load))
                    })
            };
            let first_tied = groups.iter().position(is_tied).unwrap_or(groups.len());
            own.extend(groups.drain(first_tied..).flatten());
            groups.push(own);
        }
        groups
    }

    fn body(&self, segment: usize, steps: &BTreeSet<usize>) -> Vec<Step> {
        let (mut body, mut positions) = (Vec::new(), BTreeMap::new());
        for &number in steps {
            let (step, position) = (&self.trace.steps[number], body.len());
            let plain = |action, operands| Step { action, operands, guard: None, ..step.clone() };
            if self.is_fetched(number, segment) {
                body.push(plain(Action::Load(self.kept[&number].clone()), Vec::new()));
            } else {
                body.push(step.renumbered(|input| positions[&input]));
                body.extend(
                    self.kept.get(&number).map(|home| plain(Action::Store(home.clone()), vec![position])),
                );
            }
            positions.insert(number, position);
        }
        body
    }
}
