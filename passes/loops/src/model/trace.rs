//! The steps of a nest in the order of its text, before they are gathered into statements.

use std::ops::Range;

use terrace_ir::{Location, Type};

use super::{Access, Action, Array, Step, Subscript};
use crate::linear::{Linear, Var};

/// A run of steps with no loop or change of domain among them.
#[derive(Clone, Default)]
pub(super) struct Segment {
    pub loops: Vec<usize>,
    pub domain: Vec<Linear>,
    pub start: usize,
}

pub(super) struct Trace {
    pub steps: Vec<Step>,
    /// The stores that are overwritten before anything could read them.
    pub overwritten: Vec<usize>,
    pub segments: Vec<Segment>,
    /// The steps in each loop.
    pub loops: Vec<Range<usize>>,
    pub arrays: Vec<Array>,
    pub location: Location,
    /// The step that says whether the present ones run.
    pub guard: Option<usize>,
}

impl Trace {
    pub fn new(location: Location) -> Self {
        let (steps, overwritten, loops, arrays) = Default::default();
        Self { steps, overwritten, segments: vec![Segment::default()], loops, arrays, location, guard: None }
    }

    pub fn segment(&self) -> &Segment {
        self.segments.last().expect("there is one from the start")
    }

    /// The number of the segment that holds a step.
    pub fn segment_of(&self, step: usize) -> usize {
        self.segments.partition_point(|segment| segment.start <= step) - 1
    }

    pub fn begin(&mut self, segment: Segment) {
        self.segments.push(Segment { start: self.steps.len(), ..segment });
    }

    pub fn push(&mut self, action: Action, operands: &[usize], ty: Type) -> usize {
        let can_go_wrong = matches!(action, Action::Load(_) | Action::Store(_) | Action::Divide(_));
        let guard = self.guard.filter(|_| can_go_wrong);
        self.steps.push(Step { action, operands: operands.to_vec(), guard, ty, location: self.location });
        self.steps.len() - 1
    }

    /// A new variable, with an element for each trip of the outermost `rank` loops.
    pub fn temporary(&mut self, element: Type, rank: usize) -> Access {
        self.arrays.push(Array::temporary(element, rank));
        let subscripts = (0..rank).map(|depth| Subscript::Linear(Var::Iter(depth).into())).collect();
        Access { array: self.arrays.len() - 1, subscripts }
    }

    /// The steps of this segment that touch an array, latest first.
    fn touching(&self, array: usize) -> impl Iterator<Item = (usize, &Step)> {
        let steps = (self.segment().start..self.steps.len()).rev().map(|at| (at, &self.steps[at]));
        steps.filter(move |(_, step)| step.access().is_some_and(|access| access.array == array))
    }

    pub fn load(&mut self, access: Access) -> usize {
        for (position, step) in self.touching(access.array) {
            if step.access() == Some(&access) && step.guard.is_none() {
                return if step.writes() { step.operands[0] } else { position };
            } else if step.writes() {
                break;
            }
        }
        let ty = self.arrays[access.array].element;
        self.push(Action::Load(access), &[], ty)
    }

    pub fn store(&mut self, access: Access, value: usize) {
        let last =
            self.touching(access.array).find(|(_, step)| !step.access().is_some_and(|it| it.misses(&access)));
        let replaced = last.filter(|(_, step)| step.writes() && step.access() == Some(&access));
        self.overwritten.extend(replaced.map(|(position, _)| position).filter(|_| self.guard.is_none()));
        self.push(Action::Store(access), &[value], self.steps[value].ty);
    }

    /// Makes one store of two that end the two branches of a choice, given the first step and the guard of each.
    pub fn merge_stores(&mut self, [first, second]: [(usize, usize); 2], condition: usize) {
        let last_access = |steps: Range<usize>, array| {
            steps.rev().find(|&at| self.steps[at].access().is_some_and(|it| it.array == array))
        };
        let (end, mut pairs) = (self.steps.len(), Vec::new());
        for then in (first.0..second.0).filter(|at| !self.overwritten.contains(at)) {
            let Action::Store(access) = self.steps[then].action.clone() else { continue };
            let Some(otherwise) = last_access(second.0..end, access.array) else { continue };
            let is_last = last_access(first.0..second.0, access.array) == Some(then);
            let [one, other] = [then, otherwise].map(|at| &self.steps[at]);
            let is_same = matches!(&other.action, Action::Store(it) if *it == access);
            if is_last && is_same && one.guard == Some(first.1) && other.guard == Some(second.1) {
                pairs.push((then, otherwise, access));
            }
        }
        for (then, otherwise, access) in pairs {
            let ty = self.steps[then].ty;
            let value = self.push(
                Action::Select,
                &[condition, self.steps[then].operands[0], self.steps[otherwise].operands[0]],
                ty,
            );
            self.overwritten.extend([then, otherwise]);
            self.push(Action::Store(access), &[value], ty);
        }
    }

    /// Whether one of these steps writes to the array.
    pub fn writes(&self, steps: Range<usize>, array: usize) -> bool {
        let steps = self.steps.get(steps).unwrap_or_default();
        steps.iter().any(|step| step.writes() && step.access().is_some_and(|access| access.array == array))
    }
}
