//! What is tested before the new code runs: that the arrays are apart, the parameters small, and the work enough.

use itertools::Itertools;
use terrace_analysis::alias::{Alias, Aliases};
use terrace_analysis::overlap::{Span, clamp};
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_ir::{Builder, Ir, Value};

use super::layout;
use super::scope::{Scope, less, plus};
use crate::Result;
use crate::linear::Var;
use crate::model::{LARGEST_PARAM, Nest};
use crate::solver::{Range, Solver};

pub(crate) struct Guard {
    /// The arrays that must be apart.
    pairs: Vec<(usize, usize)>,
    /// For each of those, what each subscript can be, where that is known.
    reaches: Vec<(usize, Vec<Option<Vec<Range>>>)>,
    /// The range and the fewest trips of each counter of the statement that runs most, and its fewest instances.
    work: Option<(Vec<(Range, i64)>, i64)>,
}

impl Guard {
    pub fn new(
        ir: &Ir,
        nest: &Nest,
        aliases: &Aliases,
        solver: &Solver,
        least_work: i64,
        fewest_trips: &[(usize, usize, i64)],
    ) -> Result<Self> {
        let uses = |array| {
            let each = nest
                .statements
                .iter()
                .flat_map(|it| it.accesses().map(move |(_, step, access)| (it, step, access)));
            each.filter(move |(.., access)| access.array == array)
        };
        let places = nest.arrays.iter().enumerate().filter(|&(array, _)| uses(array).next().is_some());
        let places = places
            .filter_map(|(array, it)| Some((array, aliases.place(ir, it.example?).widened())))
            .collect_vec();
        let is_written = |array| uses(array).any(|(_, step, _)| step.writes());
        let may_meet = places.iter().tuple_combinations().filter(|((first, one), (second, other))| {
            (is_written(*first) || is_written(*second)) && aliases.alias(one, other) != Alias::No
        });
        let pairs = may_meet.map(|((first, _), (second, _))| (*first, *second)).collect_vec();

        let mut reaches = Vec::new();
        for array in pairs.iter().flat_map(|&(first, second)| [first, second]).unique() {
            let mut dims = Vec::new();
            for dim in 0..nest.arrays[array].rank {
                let subscripts =
                    uses(array).map(|(it, _, access)| Some((&it.domain, access.subscripts[dim].linear()?)));
                let ranges = |all: Vec<_>| {
                    all.into_iter()
                        .unique()
                        .map(|(domain, it): (&Vec<_>, _)| solver.range(domain, it))
                        .flatten_ok()
                        .try_collect()
                };
                dims.push(subscripts.collect::<Option<_>>().map(ranges).transpose()?);
            }
            reaches.push((array, dims));
        }

        let busiest = nest.busiest().filter(|_| least_work > 0 && !nest.params.is_empty());
        let mut counters = Vec::new();
        for (statement, depth) in busiest.iter().flat_map(|&it| (0..it.depth()).map(move |depth| (it, depth)))
        {
            let is_own = |number| nest.statements.get(number).is_some_and(|it| std::ptr::eq(it, statement));
            let fewest = fewest_trips
                .iter()
                .find(|&&(number, at, _)| is_own(number) && at == depth)
                .map_or(0, |it| it.2);
            // What was planned for a length that is known stands.
            let fewest = if statement.trips[depth] < fewest as f64 { 0 } else { fewest };
            counters.extend(
                solver.range(&statement.domain, &Var::Iter(depth).into())?.map(|range| (range, fewest)),
            );
        }
        Ok(Self { pairs, reaches, work: busiest.map(|_| (counters, least_work)) })
    }

    pub fn tests_overlap(&self) -> bool {
        !self.pairs.is_empty()
    }

    /// The conditions, all of which must hold.
    pub(super) fn conditions(&self, b: &mut Builder<'_>, nest: &Nest, scope: &Scope) -> Vec<Value> {
        let mut conditions = Vec::new();
        for param in 0..nest.params.len() {
            let (moved, most) =
                (plus(b, scope.get(Var::Param(param)), LARGEST_PARAM), arith::index(b, 2 * LARGEST_PARAM));
            conditions.push(arith::CmpI::emit(b, CmpIPredicate::Ule, moved, most));
        }
        if let Some((counters, enough)) = &self.work {
            let (zero, enough, mut work) = (arith::index(b, 0), arith::index(b, *enough), arith::index(b, 1));
            for (range, fewest) in counters {
                let bounds = scope.scanning(b, &range.0, Var::Asked, 1);
                let trips = arith::SubI::emit(b, bounds.upper, bounds.lower);
                if *fewest > 1 {
                    let too_few = arith::index(b, fewest - 1);
                    conditions.push(less(b, too_few, trips));
                }
                let trips = clamp(b, trips, zero, enough);
                let product = arith::MulI::emit(b, work, trips);
                work = arith::MinSI::emit(b, product, enough);
            }
            conditions.push(arith::CmpI::emit(b, CmpIPredicate::Eq, work, enough));
        }
        for memref in nest.arrays.iter().filter_map(|array| array.memref) {
            conditions.extend(has_rows_apart(b, memref));
        }
        let mut spans = vec![None; nest.arrays.len()];
        for (array, dims) in &self.reaches {
            spans[*array] = Some(Span::of_part(b, scope.arrays[array].memref, &|b, dim| {
                let bounds = scope.covering(b, dims[dim].as_ref()?, 1);
                Some((bounds.lower, bounds.upper))
            }));
        }
        let pairs = self.pairs.iter().filter_map(|&(first, second)| spans[first].zip(spans[second]));
        conditions.extend(pairs.map(|(one, other)| one.is_apart_from(b, other)));
        conditions
    }
}

/// That different subscripts are different elements, which a layout of one's own need not ensure.
fn has_rows_apart(b: &mut Builder<'_>, memref: Value) -> Vec<Value> {
    if b.ty(memref).as_memref().is_some_and(|ty| ty.layout.is_none() || ty.rank() < 2) {
        return Vec::new();
    }
    let (_, sizes, strides) = layout::of(b, memref);
    let each = (1..sizes.len()).map(|dim| {
        let row = arith::MulI::emit(b, sizes[dim], strides[dim]);
        arith::CmpI::emit(b, CmpIPredicate::Sge, strides[dim - 1], row)
    });
    each.collect()
}
