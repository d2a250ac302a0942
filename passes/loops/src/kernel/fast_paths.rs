//! Which blocks of a kernel can take a fast path, and what holds in those.

use itertools::Itertools;

use super::{Band, Family, FastPath, Kernel, Shape, is_maskable};
use crate::Result;
use crate::linear::{Linear, Var, tidy};
use crate::model::{Access, Statement};
use crate::schedule::{Group, Planner};

impl Planner<'_> {
    /// One for each set of main statements whose domains overlap. `group` is what is left inside one block's loops.
    pub(super) fn fast_paths(
        &self,
        band: &Band,
        kernel: &Kernel,
        statements: &[Statement],
        group: &Group,
    ) -> Result<Vec<FastPath>> {
        let shape = &kernel.shape;
        let mut teams: Vec<Vec<usize>> = Vec::new();
        for &member in
            band.order.iter().filter(|member| band.main.contains(member) && !shape.inner.is_empty())
        {
            let mut joined = None;
            for (position, team) in teams.iter().enumerate() {
                let domains =
                    team.iter().chain([&member]).map(|&it| &band.statements[it].domain[..]).collect_vec();
                joined = joined.or(self.solver.is_possible(&domains)?.then_some(position));
            }
            match joined {
                Some(position) => teams[position].push(member),
                None => teams.push(vec![member]),
            }
        }
        let mut paths = Vec::new();
        for team in teams {
            let own = team.iter().map(|&member| statements[member].clone()).collect_vec();
            let shallow = |statement: &Statement| {
                shape.outside_deep(&statement.domain).ok_or("a short inner loop has awkward bounds")
            };
            let all = tidy(own.iter().map(shallow).flatten_ok().try_collect()?);
            let may_mask = kernel.has_masks && own.iter().map(|statement| &statement.domain).all_equal();
            let lane = shape
                .lane
                .filter(|&lane| may_mask && own.iter().all(|statement| is_maskable(statement, lane)));
            // Short loops take their bounds from the lanes that are on, so those must be the same in every row.
            let is_bounded_by =
                |lane| own[0].domain.iter().any(|row| shape.is_deep(row) && row.has(Var::Point(lane)));
            let varies = |row: &Linear| shape.unrolled().any(|dim| row.has(Var::Point(dim)));
            let is_masked = |row: &Linear| {
                lane.is_some_and(|it| is_soft(row, it, shape) && !(is_bounded_by(it) && varies(row)))
            };
            let (maskable, required) = all.into_iter().partition(is_masked);
            let others = (0..statements.len()).filter(|member| !team.contains(member));
            let holes = others
                .map(|member| statements[member].domain.clone())
                .chain(kernel.hazards.clone())
                .collect();
            let mut path = FastPath { statements: own, required, maskable, holes, apart: Vec::new() };
            path.apart = self.apart(band, kernel, &path, &team, group)?;
            path.avoid_crossings();
            paths.push(path);
        }
        Ok(paths)
    }

    fn apart(
        &self,
        band: &Band,
        kernel: &Kernel,
        path: &FastPath,
        team: &[usize],
        group: &Group,
    ) -> Result<Vec<[Family; 2]>> {
        let family = |(member, step): (usize, usize)| {
            let position = team.iter().position(|&it| it == member)?;
            path.statements[position].body[step].access().map(Family::of)
        };
        let mut meeting = Vec::new();
        for dependence in &group.dependences {
            let Some(pair) = family(dependence.source).zip(family(dependence.sink)).map(<[Family; 2]>::from)
            else {
                continue;
            };
            if pair[0] == pair[1] || meeting.contains(&pair) {
                continue;
            }
            let source = in_full_block(band, kernel, &path.required, dependence.source.0);
            let sink = in_full_block(band, kernel, &path.required, dependence.sink.0)
                .iter()
                .map(Linear::of_other)
                .collect_vec();
            if self.solver.is_possible(&[&dependence.pairs, &source, &sink])? {
                meeting.extend([[pair[1].clone(), pair[0].clone()], pair]);
            }
        }
        let mut families: Vec<Family> = Vec::new();
        for (_, _, access) in path.statements.iter().flat_map(Statement::accesses) {
            families.extend(Some(Family::of(access)).filter(|family| !families.contains(family)));
        }
        let pairs =
            families.iter().cartesian_product(&families).map(|(one, other)| [one.clone(), other.clone()]);
        // Steps of one instance have no dependence on record, so they are asked about here.
        let mut apart = Vec::new();
        for pair in pairs
            .filter(|pair| pair[0].array == pair[1].array && pair[0] != pair[1] && !meeting.contains(pair))
        {
            if !self.meet_in_one_instance(band, kernel, path, team, &pair)? {
                apart.push(pair);
            }
        }
        Ok(apart)
    }

    fn meet_in_one_instance(
        &self,
        band: &Band,
        kernel: &Kernel,
        path: &FastPath,
        team: &[usize],
        pair: &[Family; 2],
    ) -> Result<bool> {
        let at_origin = |var: Var| {
            kernel
                .origins
                .iter()
                .find(|(dim, _)| Var::Point(*dim) == var)
                .map(|(_, counter)| (*counter).into())
        };
        let mut block =
            path.required.iter().map(|row| at_outer_corner(row, kernel).substitute(at_origin)).collect_vec();
        block.extend(kernel.origins.iter().flat_map(|&(dim, counter)| {
            Linear::from(Var::Point(dim)).within(counter, kernel.shape.extents[dim])
        }));
        for (statement, &member) in path.statements.iter().zip(team) {
            let of = |family: &Family| {
                statement.accesses().filter(|(_, _, it)| Family::of(it) == *family).collect_vec()
            };
            for ((_, first, one), (_, second, other)) in
                of(&pair[0]).into_iter().cartesian_product(of(&pair[1]))
            {
                let both = one.subscripts.iter().zip(&other.subscripts);
                let equal = both.filter_map(|(it, other)| {
                    Some((it.linear()?.clone() - other.linear()?.clone()).is_zero())
                });
                let domain = &band.statements[member].domain;
                if (first.writes() || second.writes())
                    && self.solver.is_possible(&[domain, &block, &equal.flatten().collect_vec()])?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// Whether a constraint can be left to a mask that stays the same while the kernel's own loop runs.
pub(super) fn is_soft(row: &Linear, lane: usize, shape: &Shape) -> bool {
    row.coefficient(Var::Point(lane)).abs() == 1 && !row.has(Var::Point(shape.inner[0]))
}

/// The constraint on a block's origin in its outer dimensions, and on any of its points in the inner ones.
fn at_outer_corner(row: &Linear, kernel: &Kernel) -> Linear {
    let mut outer = kernel.shape.clone();
    outer.extents[outer.inner[0]] = 1;
    outer.at_corner(row, -1)
}

/// What holds of an instance of a member if `required` does throughout its block.
pub(super) fn in_full_block(band: &Band, kernel: &Kernel, required: &[Linear], member: usize) -> Vec<Linear> {
    let place = |var: Var| {
        let Var::Point(dim) = var else { return None };
        let origin = kernel.origins.iter().find(|(outer, _)| *outer == dim);
        Some(origin.map_or_else(|| band.dims[dim].rows[member].clone(), |(_, counter)| (*counter).into()))
    };
    required.iter().map(|row| at_outer_corner(row, kernel).substitute(place)).collect()
}

impl FastPath {
    /// Leaves to the careful path the blocks that write the one row or column of an array that others read, as in
    /// `a[i][j] = a[i][k] + a[k][j]`. The reads may then be shared and kept in registers.
    fn avoid_crossings(&mut self) {
        let sites = self.statements.iter().flat_map(Statement::accesses);
        let by_family = sites.map(|(_, step, access)| (Family::of(access), (step.writes(), access)));
        let mut families: Vec<(Family, Vec<(bool, &Access)>)> = Vec::new();
        for (family, site) in by_family {
            match families.iter_mut().find(|(known, _)| *known == family) {
                Some((_, sites)) => sites.push(site),
                None => families.push((family, vec![site])),
            }
        }
        let moves = |subscript: &Linear| subscript.vars().any(|var| matches!(var, Var::Point(_)));
        for ((written, writers), (read, readers)) in families.iter().cartesian_product(&families) {
            let pair = [written.clone(), read.clone()];
            let writes = writers.iter().filter(|(writes, _)| *writes).map(|(_, access)| access);
            let (Ok(write), Ok((false, load))) =
                (writes.dedup().exactly_one(), readers.iter().all_equal_value())
            else {
                continue;
            };
            let both = write.subscripts.iter().zip(&load.subscripts);
            let crossing = both
                .filter_map(|(own, other)| own.linear().zip(other.linear()))
                .find(|(own, other)| moves(own) && !moves(other));
            if let Some((own, other)) =
                crossing.filter(|_| written.array == read.array && !self.apart.contains(&pair))
                && writers.iter().all(|(_, access)| access == write)
            {
                self.holes.push((own.clone() - other.clone()).is_zero().into());
                self.apart.extend([[read.clone(), written.clone()], pair]);
            }
        }
    }

    /// Whether nothing else touches the elements that the kernel's own loop writes again and again.
    pub(super) fn holds_results(&self, shape: &Shape) -> bool {
        let accesses = || self.statements.iter().flat_map(Statement::accesses);
        let written =
            accesses().filter(|(_, step, _)| step.writes()).map(|(_, _, access)| Family::of(access));
        written
            .filter(|family| {
                family.is_linear() && !shape.inner.iter().any(|&dim| family.has(Var::Point(dim)))
            })
            .all(|held| {
                let mut others = accesses()
                    .map(|(_, _, it)| Family::of(it))
                    .filter(|it| it.array == held.array && *it != held);
                others.all(|other| self.apart.contains(&[held.clone(), other]))
            })
    }
}
