//! A group of statements in common coordinates, and what their dependences allow in each dimension.

use itertools::Itertools;

use crate::Result;
use crate::dependences::Dependence;
use crate::linear::{Linear, Var};
use crate::model::{Action, Statement};
use crate::schedule::{Group, Planner, components};

pub(crate) struct Band {
    pub dims: Vec<Dimension>,
    /// Each member's statement in terms of `Var::Point`.
    pub statements: Vec<Statement>,
    /// The members in the order in which they run at each point.
    pub order: Vec<usize>,
    /// The members that have as many dimensions as the band.
    pub main: Vec<usize>,
    /// How often the whole band runs.
    pub repeats: f64,
    /// How many levels of cache its data can be missing from.
    pub caches: usize,
    /// Whether to run an instance twice changes nothing, so that blocks may overlap.
    pub is_repeatable: bool,
}

pub(crate) struct Dimension {
    /// Each member's coordinate.
    pub rows: Vec<Linear>,
    pub trips: f64,
    /// Whether `trips` is known, at least for all runs but the last.
    pub is_exact: bool,
    /// Its least and greatest value, if those are constants.
    pub limits: Option<(i64, i64)>,
    /// No dependence goes back in it, so its loop may move outwards and be tiled.
    pub is_forward: bool,
    /// No dependence moves in it at all, save those that may be reordered.
    pub is_parallel: bool,
    /// Not even those.
    pub is_independent: bool,
    /// Most instances need the result of one just before in this dimension.
    pub is_recurrent: bool,
    /// The dependences that move in this dimension alone.
    lengthwise: Vec<Dependence>,
}

impl Band {
    pub fn is_free(&self) -> bool {
        self.dims.iter().all(|dim| dim.is_forward)
    }

    /// The dimensions that must keep their order, and of which only the first may be tiled.
    pub fn chain(&self) -> Vec<usize> {
        if self.is_free() { Vec::new() } else { self.dims.iter().positions(|dim| !dim.is_parallel).collect() }
    }

    pub fn main_statements(&self) -> impl Iterator<Item = &Statement> {
        self.main.iter().map(|&member| &self.statements[member])
    }

    /// The constraints that tie `Var::Point` to an instance of a member.
    fn placing(&self, member: usize) -> Vec<Linear> {
        let each = self.dims.iter().enumerate();
        each.flat_map(|(number, dim)| (dim.rows[member].clone() - Var::Point(number)).is_zero()).collect()
    }
}

/// The statement in other coordinates, given expressions that are zero, unless its counters are no integer
/// functions of those.
fn located(statement: &Statement, mut equations: Vec<Linear>) -> Option<Statement> {
    let mut solved: Vec<Linear> = Vec::new();
    for var in (0..statement.depth()).map(Var::Iter) {
        let pivot = equations.remove(equations.iter().position(|it| it.coefficient(var).abs() == 1)?);
        let value = pivot.without(var) * -pivot.coefficient(var);
        for row in equations.iter_mut().chain(&mut solved) {
            *row = row.substitute(|other| (other == var).then(|| value.clone()));
        }
        solved.push(value);
    }
    let mut located = statement.mapped(|row| {
        row.substitute(|var| if let Var::Iter(at) = var { Some(solved[at].clone()) } else { None })
    });
    located.domain.extend(equations.iter().flat_map(Linear::is_zero));
    located.domain = crate::linear::tidy(located.domain);
    Some(located)
}

impl Planner<'_> {
    /// The band with these rows, if they tell all instances apart and leave the members one order at each point.
    pub(crate) fn band(&self, group: &Group, rows: Vec<Vec<Linear>>) -> Result<Option<Band>> {
        let mut statements = Vec::new();
        for (position, member) in group.members.iter().enumerate() {
            let fixed =
                group.fixed.iter().enumerate().map(|(at, &counter)| Linear::from(Var::Iter(at)) - counter);
            let own = rows.iter().enumerate().map(|(dim, rows)| rows[position].clone() - Var::Point(dim));
            let Some(statement) = located(&member.statement, fixed.chain(own).collect()) else {
                return Ok(None);
            };
            statements.push(statement);
        }
        let level = |dependence: &Dependence, but: Option<usize>| {
            let others = rows.iter().enumerate().filter(|&(dim, _)| Some(dim) != but);
            others.flat_map(|(_, rows)| dependence.along(rows).is_zero()).collect_vec()
        };
        let mut edges = Vec::new();
        for dependence in group.strict().filter(|dependence| dependence.source.0 != dependence.sink.0) {
            if self.solver.is_possible(&[&dependence.pairs, &level(dependence, None)])? {
                edges.push((dependence.source.0, dependence.sink.0));
            }
        }
        let order = components(statements.len(), edges.into_iter());
        if order.len() < statements.len() {
            return Ok(None);
        }

        let main = statements.iter().positions(|it| it.depth() == group.depth() + rows.len()).collect_vec();
        let accesses = || statements.iter().flat_map(Statement::accesses);
        let is_read = |array| {
            accesses().any(|(_, step, it)| it.array == array && !matches!(step.action, Action::Store(_)))
        };
        let is_repeatable = group.dependences.is_empty()
            && !accesses().any(|(_, step, it)| step.writes() && is_read(it.array));
        let leader = &group.members[main[0]];
        let mut band = Band {
            dims: Vec::new(),
            statements,
            order: order.concat(),
            main,
            repeats: leader.repeats,
            caches: if group.is_cached { 1 } else { self.target.caches.len() },
            is_repeatable,
        };
        let mut unclaimed = (group.depth()..leader.statement.depth()).collect_vec();
        for (number, own) in rows.iter().enumerate() {
            let mut lengthwise = Vec::new();
            for dependence in &group.dependences {
                let pairs = [
                    dependence.pairs.clone(),
                    level(dependence, Some(number)),
                    vec![dependence.along(own) - 1],
                ]
                .concat();
                if self.solver.is_possible(&[&pairs])? {
                    lengthwise.push(Dependence { pairs, ..dependence.clone() });
                }
            }
            let (row, domain) = (&own[band.main[0]], &leader.statement.domain);
            let counter =
                unclaimed.remove(unclaimed.iter().position(|&at| row.has(Var::Iter(at))).unwrap_or(0));
            let is_forward = !self.can_go(group.strict(), own, -1)?;
            let is_parallel = is_forward && !self.can_go(group.strict(), own, 1)?;
            let trips = leader.statement.trips[counter];
            let side = |sign| {
                band.statements[band.main[0]]
                    .domain
                    .iter()
                    .filter(move |it| it.coefficient(Var::Point(number)) == sign)
            };
            let spans =
                side(1).cartesian_product(side(-1)).map(|(lower, upper)| lower.clone() + upper.clone() + 1);
            let is_exact = spans.into_iter().any(|span| span.as_constant() == Some(trips as i64));
            band.dims.push(Dimension {
                is_exact,
                rows: own.clone(),
                trips,
                limits: self.solver.least(domain, row)?.zip(self.solver.greatest(domain, row)?),
                is_forward,
                is_parallel,
                is_independent: is_parallel && group.may_fork && self.is_parallel(group, own)?,
                is_recurrent: false,
                lengthwise,
            });
        }
        for number in 0..band.dims.len() {
            let step = |(member, step): (usize, usize)| &band.statements[member].body[step];
            let is_flow =
                |it: &&Dependence| step(it.source).writes() && (!step(it.sink).writes() || it.is_reorderable);
            let flows = band.dims[number].lengthwise.iter().filter(is_flow);
            band.dims[number].is_recurrent = self.sources(&band, number, 2, flows)?.is_none();
        }
        Ok(Some(band))
    }

    /// Where dependences start that end less than `reach` further along a dimension, unless that is all along it.
    fn sources<'d>(
        &self,
        band: &Band,
        dim: usize,
        reach: i64,
        dependences: impl Iterator<Item = &'d Dependence>,
    ) -> Result<Option<Vec<Vec<Linear>>>> {
        let mut found = Vec::new();
        for dependence in dependences {
            let near = [-dependence.along(&band.dims[dim].rows) + (reach - 1)];
            if !self.solver.is_possible(&[&dependence.pairs, &near])? {
                continue;
            }
            let placing = band.placing(dependence.source.0);
            let starts = self.solver.shadow(&[&dependence.pairs, &near, &placing], |var| {
                matches!(var, Var::Iter(_) | Var::Other(_))
            })?;
            let moved = |row: &Linear| {
                row.substitute(|var| (var == Var::Point(dim)).then(|| Linear::from(var) + Var::Asked))
            };
            let further = starts.iter().map(moved).chain([Linear::from(Var::Asked) - reach]).collect_vec();
            if band.dims[dim].trips < 4.0 * reach as f64 || self.solver.is_possible(&[&starts, &further])? {
                return Ok(None);
            }
            found.push(starts);
        }
        found.sort();
        found.dedup();
        Ok(Some(found))
    }

    /// The few places where so many lanes along a dimension cannot run together, unless they are not few.
    pub(super) fn hazards(&self, band: &Band, dim: usize, lanes: i64) -> Result<Option<Vec<Vec<Linear>>>> {
        let rank = |(member, step): (usize, usize)| (band.order.iter().position(|&it| it == member), step);
        let backward = |it: &&Dependence| !it.is_reorderable && rank(it.source) >= rank(it.sink);
        self.sources(band, dim, lanes, band.dims[dim].lengthwise.iter().filter(backward))
    }
}
