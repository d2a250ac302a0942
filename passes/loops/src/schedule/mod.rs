//! Choosing the new loops.
//!
//! Statements are distributed wherever dependences allow, and those that share data are fused again a strip at a
//! time. What cannot be distributed becomes a kernel if its loops can be put in any order, and otherwise keeps its
//! outermost loop, inside which the same is tried again.

mod fusion;
mod group;
mod skewing;
pub(crate) mod storage;
mod time_tiles;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use terrace_ir::Ir;

pub(crate) use self::group::{Group, Member, components};
use crate::Result;
use crate::kernel::Kernel;
use crate::linear::{Linear, Var};
use crate::model::Array;
use crate::solver::{Range, Solver};
use crate::target::Target;

/// Runs its body for each interval of `step` values of a function of the instances. It may take in values that no
/// instance has, since kernels test their own domains.
pub(crate) struct Loop {
    pub counter: Var,
    /// The counter covers them all.
    pub ranges: Vec<Range>,
    pub step: i64,
    /// The function, for each statement inside.
    pub rows: Vec<(usize, Linear)>,
    pub is_parallel: bool,
    /// Whether the last interval may start early, so as to be full.
    pub may_overlap: bool,
}

pub(crate) enum Node {
    Loop(Loop, Vec<Node>),
    Kernel(Box<Kernel>),
}

#[derive(Default)]
pub(crate) struct Plan {
    pub nodes: Vec<Node>,
    /// How long it is thought to take.
    pub cycles: f64,
    /// What was done, for the user.
    pub notes: Vec<String>,
    /// A statement, the depth of one of its loops, and the trips below which its blocks would be nearly empty.
    pub fewest_trips: Vec<(usize, usize, i64)>,
}

pub(crate) struct Planner<'a> {
    pub ir: &'a Ir,
    pub solver: &'a Solver,
    pub target: Target,
    /// Those of the nest, then buffers.
    pub arrays: Vec<Array>,
    /// The first subscript and the size of each dimension of each buffer.
    pub buffers: FxHashMap<usize, Vec<(Linear, i64)>>,
    /// Whether to fuse, tile and share among threads however little that gains.
    pub is_eager: bool,
    pub counters: usize,
}

impl Plan {
    fn append(&mut self, other: Self) {
        self.nodes.extend(other.nodes);
        self.notes.extend(other.notes);
        self.fewest_trips.extend(other.fewest_trips);
        self.cycles += other.cycles;
    }

    pub fn inside(self, outer: Loop) -> Self {
        Self { nodes: vec![Node::Loop(outer, self.nodes)], ..self }
    }

    fn noting(mut self, note: String) -> Self {
        self.notes.insert(0, note);
        self
    }

    /// The faster of the two, or this one if there is little in it.
    pub fn or(self, other: Option<Self>) -> Self {
        other.filter(|other| other.cycles < 0.9 * self.cycles).unwrap_or(self)
    }
}

impl Planner<'_> {
    pub(crate) fn plan(&mut self, group: &Group) -> Result<Plan> {
        let mut plan = Plan::default();
        for cluster in self.clusters(group)? {
            plan.append(self.fused(&cluster)?);
        }
        Ok(plan)
    }

    fn distributed(&mut self, group: &Group) -> Result<Plan> {
        let mut plan = Plan::default();
        for component in group.components() {
            plan.append(self.component(&group.part(&component))?);
        }
        Ok(plan)
    }

    fn component(&mut self, group: &Group) -> Result<Plan> {
        let (depth, first) = (group.depth(), &group.members[0].statement);
        let is_perfect = group.members.iter().all(|member| member.statement.loops == first.loops);
        let mut whole = None;
        if is_perfect {
            let rows = (depth..first.depth()).map(|depth| group.original_rows(depth)).collect_vec();
            let band = self.band(group, rows)?.ok_or("its statements have no one order")?;
            if let Some(band) = self.along_results(group)? {
                return self.best_kernel(group, band);
            } else if band.is_free() || band.dims[0].is_parallel {
                return self.best_kernel(group, band);
            } else if band.dims.iter().any(|dim| dim.is_parallel) {
                whole = Some(self.best_kernel(group, band)?);
            }
        }
        let plan = self.keeping_outermost(group)?.or(whole);
        let Some(rows) = self.skewed_rows(group)? else { return Ok(plan) };
        if time_tiles::is_iterated(group) {
            // The model flatters sweeps over memory, which other cores share.
            let tiled = self.tiled_in_time(group, &rows)?;
            return Ok(tiled
                .filter(|tiled| self.is_eager || tiled.cycles < 1.2 * plan.cycles)
                .unwrap_or(plan));
        }
        let band = self.band(group, rows)?.filter(|band| band.is_free());
        Ok(plan.or(band.map(|band| self.best_kernel(group, band)).transpose()?))
    }

    /// The members share their outermost loop that is not yet fixed, and it stays as it is.
    fn keeping_outermost(&mut self, group: &Group) -> Result<Plan> {
        self.looping(group, &group.original_rows(group.depth()), 1, |planner, mut inner, counter| {
            inner.fixed.push(counter);
            planner.plan(&inner)
        })
    }

    /// A loop over `rows`, on several threads if that pays, around what `body` plans.
    fn looping(
        &mut self,
        group: &Group,
        rows: &[Linear],
        step: i64,
        body: impl FnOnce(&mut Self, Group, Var) -> Result<Plan>,
    ) -> Result<Plan> {
        let (depth, mut outer) = (group.depth(), self.new_loop(group, rows, step)?);
        let heaviest = group.members.iter().max_by(|a, b| a.instances(depth).total_cmp(&b.instances(depth)));
        let heaviest = heaviest.expect("a group has members");
        let trips = (heaviest.statement.trips[depth] / step as f64).ceil();
        let is_worth_it = trips >= 2.0 * self.target.threads as f64 && heaviest.instances(depth) > 50_000.0;
        outer.is_parallel =
            group.may_fork && (is_worth_it || self.is_eager) && self.is_parallel(group, rows)?;
        let inner = self.inside(group, &outer)?;
        let mut plan = body(self, inner, outer.counter)?;
        if outer.is_parallel {
            plan.cycles = self.target.shared(plan.cycles, heaviest.repeats, trips);
            plan = plan.noting("shared an outer loop among threads".to_owned());
        }
        Ok(plan.inside(outer))
    }
}
