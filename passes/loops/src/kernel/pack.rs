//! Packing: copying what many blocks read into a buffer, in the order in which they read it.

use itertools::Itertools;

use super::build::Surroundings;
use super::fast_paths::{in_full_block, is_soft};
use super::search::{Choice, Refused};
use super::{Band, Family, Kernel, Pattern, Shape};
use crate::Result;
use crate::linear::{Linear, Var, eliminate_exactly};
use crate::model::{Access, Action, Array, Statement, Step, Subscript};
use crate::schedule::{Group, Member, Node, Planner};

pub(super) struct Pack {
    /// What fills the buffers.
    pub nodes: Vec<Node>,
    /// Otherwise only the blocks that take the fast path read nothing that has changed since.
    pub serves_every_block: bool,
    /// Each access, and the one that stands in for it.
    replacements: Vec<(Access, Access)>,
}

impl Pack {
    pub fn buffers(&self) -> impl Iterator<Item = usize> + '_ {
        self.replacements.iter().map(|(_, packed)| packed.array)
    }

    pub fn redirect(&self, statement: &mut Statement) {
        for access in statement.body.iter_mut().filter_map(Step::access_mut) {
            if let Some((_, packed)) = self.replacements.iter().find(|(original, _)| original == access) {
                *access = packed.clone();
            }
        }
    }
}

impl Planner<'_> {
    /// Packs a family just before the loop at `position`, if it would not change between then and its use.
    pub(super) fn pack(
        &mut self,
        band: &Band,
        kernel: &Kernel,
        around: &Surroundings,
        family: &Family,
        position: usize,
    ) -> Result<Option<Pack>> {
        let (reader, shape) = (band.main[0], &kernel.shape);
        let (statement, lane) = (&kernel.statements[reader], shape.lane.expect("only vectors are packed"));
        let is_packed =
            |step: usize| statement.body[step].access().is_some_and(|access| Family::of(access) == *family);
        let firm = statement
            .domain
            .iter()
            .filter(|row| !is_soft(row, lane, shape) && !shape.is_deep(row))
            .cloned()
            .collect_vec();
        let mut is_fast = in_full_block(band, kernel, &firm, reader);
        is_fast.extend(
            kernel
                .origins
                .iter()
                .flat_map(|&(dim, counter)| band.dims[dim].rows[reader].within(counter, shape.extents[dim])),
        );
        let is_fast = is_fast.iter().map(Linear::of_other).collect_vec();
        let (_, _, scope) = &around.loops[position - 1];
        let mut serves_every_block = true;
        for dependence in scope.dependences.iter().filter(|it| it.sink.0 == reader && is_packed(it.sink.1)) {
            serves_every_block = false;
            if self.solver.is_possible(&[&dependence.pairs, &is_fast])? {
                return Ok(None);
            }
        }
        // An earlier step of the same instance may write the element too.
        if statement.accesses().any(|(at, step, it)| {
            step.writes() && it.array == family.array && (at..statement.body.len()).any(is_packed)
        }) {
            return Ok(None);
        }

        let outer = (0..band.dims.len()).filter(|&dim| dim != lane && family.has(Var::Point(dim)));
        let kept = outer
            .sorted_by_key(|dim| shape.inner.iter().position(|it| it == dim))
            .chain([lane])
            .collect_vec();
        let mut dropped = (0..band.dims.len()).filter(|dim| !kept.contains(dim));
        let Some(mut domain) =
            dropped.try_fold(statement.domain.clone(), |rows, dim| eliminate_exactly(&rows, Var::Point(dim)))
        else {
            return Ok(None);
        };
        let mut windows = Vec::new();
        for &dim in &kept {
            let innermost = around.loops[..position].iter().rfind(|(own, ..)| *own == dim);
            windows.push(match (innermost, band.dims[dim].limits) {
                (Some((_, outer, _)), _) => {
                    domain.extend(Linear::from(Var::Point(dim)).within(outer.counter, outer.step));
                    (outer.counter.into(), outer.step)
                }
                (None, Some((least, most))) => (least.into(), most - least + 1),
                (None, None) => return Ok(None),
            });
        }

        let (mut body, mut replacements) = (Vec::new(), Vec::<(Access, Access)>::new());
        for (_, step, access) in statement.accesses().filter(|&(at, ..)| is_packed(at)) {
            if replacements.iter().all(|(known, _)| known != access) {
                self.buffers.insert(self.arrays.len(), windows.clone());
                let subscripts = kept.iter().map(|&dim| Subscript::Linear(Var::Point(dim).into())).collect();
                let packed = Access { array: self.arrays.len(), subscripts };
                self.arrays.push(Array::temporary(step.ty, kept.len()));
                let store = Step {
                    action: Action::Store(packed.clone()),
                    operands: vec![body.len()],
                    ..step.clone()
                };
                body.extend([step.clone(), store]);
                replacements.push((access.clone(), packed));
            }
        }
        let trips = windows.iter().map(|&(_, size)| size as f64).collect();
        let copy = Statement { loops: kept.clone(), trips, domain, body, thin_in: None };
        let own =
            |var: Var| kept.iter().position(|&dim| Var::Point(dim) == var).map(|at| Var::Iter(at).into());
        let nodes = self.copying(copy.mapped(|row| row.substitute(own)), shape)?;
        Ok(Some(Pack { nodes, serves_every_block, replacements }))
    }

    /// The loops for a statement that fills buffers, whose last dimension is that of the lanes.
    fn copying(&mut self, statement: Statement, user: &Shape) -> Result<Vec<Node>> {
        let (dims, lane) = (statement.depth(), statement.depth() - 1);
        let source = Family::of(statement.body[0].access().expect("it starts with a load"));
        let member = Member { number: usize::MAX, statement, repeats: 1.0 };
        let group = Group {
            members: vec![member],
            dependences: Vec::new(),
            fixed: Vec::new(),
            may_fork: false,
            is_cached: false,
        };
        let rows = (0..dims).map(|depth| group.original_rows(depth)).collect();
        let band = self.band(&group, rows)?.expect("one statement has one order");

        let mut shape = Shape {
            extents: vec![1; dims],
            lane: Some(lane),
            width: user.width,
            inner: vec![lane - 1],
            packed: Vec::new(),
            prefetched: Vec::new(),
        };
        shape.extents[lane] = user.lanes();
        if source.pattern(Var::Iter(lane)) == Pattern::Scattered {
            shape.extents[lane] = user.width;
            if let Some(along) = (0..lane).find(|&dim| source.runs_along(Var::Iter(dim))) {
                (shape.inner, shape.extents[along]) = (vec![along], user.width.min(8));
            }
        }
        let plan = self.build(&group, &band, &Choice::plain(shape), &mut Refused::default())?;
        Ok(plan.expect("a copy has no dependences").nodes)
    }
}
