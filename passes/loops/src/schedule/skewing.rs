//! Asking isl's scheduler for loops that can be put in any order, by skewing, shifting and reversing.

use itertools::Itertools;
use terrace_isl::{Aff, Context, Dim, ScheduleConstraints, UnionMap, UnionSet};

use super::{Group, Member, Planner};
use crate::Result;
use crate::kernel::Band;
use crate::linear::{Linear, Var, tidy};
use crate::model::Subscript;

/// The scheduler's time grows quickly with these.
const MOST_STATEMENTS: usize = 10;
const MOST_DIMS: usize = 4;
const MOST_INEQUALITIES: usize = 10;
const LARGEST_SKEW: i32 = 8;
/// Its steps are dear, and to do without it is no great loss, so it has a small budget of its own.
const BUDGET: u64 = 300_000;

impl Planner<'_> {
    /// For a statement that scatters, as into `c[i + j]`, the band in which it gathers instead.
    pub(super) fn along_results(&self, group: &Group) -> Result<Option<Band>> {
        let [Member { statement, .. }] = &group.members[..] else { return Ok(None) };
        let own = group.depth()..statement.depth();
        let mut rows: Vec<Linear> = own.clone().map(|depth| Var::Iter(depth).into()).collect();
        let written = statement.accesses().filter(|(_, step, _)| step.writes());
        let Ok((.., access)) = written.exactly_one() else { return Ok(None) };
        let mut is_changed = false;
        for subscript in access.subscripts.iter().filter_map(Subscript::linear) {
            let depths = own.clone().filter(|&depth| subscript.has(Var::Iter(depth))).collect_vec();
            if let [first, second] = depths[..]
                && depths.iter().all(|&depth| {
                    subscript.coefficient(Var::Iter(depth)) == 1 && rows[depth - own.start].terms().len() == 1
                })
            {
                // The longer loop gives way, so that the other stays a window.
                let replaced = if statement.trips[first] > statement.trips[second] { first } else { second };
                let sum = Linear::from(Var::Iter(first)) + Var::Iter(second);
                if replaced == first {
                    rows[second - own.start] = -rows[second - own.start].clone();
                }
                (rows[replaced - own.start], is_changed) = (sum, true);
            }
        }
        let band = is_changed.then(|| self.band(group, rows.into_iter().map(|row| vec![row]).collect()));
        Ok(band.transpose()?.flatten().filter(Band::is_free))
    }

    /// For each dimension of the deepest member, a row for every member along which no dependence goes back.
    pub(super) fn skewed_rows(&self, group: &Group) -> Result<Option<Vec<Vec<Linear>>>> {
        let depth = group.depth();
        let dims = group.members.iter().map(|member| member.statement.depth() - depth).max().unwrap_or(0);
        if !(2..=MOST_DIMS).contains(&dims) || group.members.len() > MOST_STATEMENTS {
            return Ok(None);
        }
        let tuple = |position: usize, var: fn(usize) -> Var| {
            format!("S{position}[{}]", (depth..group.members[position].statement.depth()).map(var).join(", "))
        };
        let is_fixed = |var: &Var| match *var {
            Var::Iter(at) | Var::Other(at) => at < depth,
            _ => true,
        };
        // The two instances of a pair agree on the loops that are fixed.
        let shared = |row: &Linear| {
            row.substitute(|var| {
                if let Var::Other(at) = var
                    && at < depth
                {
                    Some(Var::Iter(at).into())
                } else {
                    None
                }
            })
        };
        let brief = |rows: &[Linear]| essential(rows.iter().map(shared).collect());
        let domains = group.members.iter().map(|member| brief(&member.statement.domain)).collect_vec();
        let pairs = group.strict().map(|it| (it.source.0, it.sink.0, brief(&it.pairs))).unique();
        let pairs = pairs.map(|(source, sink, rows)| {
            self.solver.shadow(&[&rows], |_| false).map(|rows| (source, sink, rows))
        });
        let pairs: Vec<_> = pairs.try_collect()?;
        let is_inequality = |rows: &[Linear], row: &Linear| !rows.contains(&-row.clone());
        if pairs
            .iter()
            .any(|(.., rows)| rows.iter().filter(|row| is_inequality(rows, row)).count() > MOST_INEQUALITIES)
        {
            return Ok(None);
        }
        let all = domains.iter().chain(pairs.iter().map(|(.., rows)| rows)).flatten();
        let params = all.flat_map(Linear::vars).filter(is_fixed).sorted().dedup().collect_vec();
        let head = format!("[{}] ->", params.iter().join(", "));
        let text = |rows: &[Linear]| {
            rows.iter().map(|row| format!("{row} >= 0")).chain(["true".to_owned()]).join(" and ")
        };
        let instances = domains
            .iter()
            .enumerate()
            .map(|(at, rows)| format!("{} : {}", tuple(at, Var::Iter), text(rows)))
            .join("; ");
        let mut pairs = pairs.iter().map(|(source, sink, rows)| {
            format!("{} -> {} : {}", tuple(*source, Var::Iter), tuple(*sink, Var::Other), text(rows))
        });
        let isl = &Context::with_budget(3 * BUDGET);
        let constraints =
            ScheduleConstraints::on(&UnionSet::parse(isl, &format!("{head} {{ {instances} }}")))
                .validity(&UnionMap::parse(isl, &format!("{head} {{ {} }}", pairs.join("; "))).coalesce());
        isl.renew_budget(BUDGET);
        let schedule = constraints.solve(LARGEST_SKEW);
        let Ok(times) = schedule.to_map().maps() else { return Ok(None) };

        let mut rows = vec![Vec::new(); dims];
        for position in 0..group.members.len() {
            let time = times.iter().find(|time| time.name(Dim::In) == Some(format!("S{position}")));
            let pieces = time.map(|time| time.to_function().pieces()).transpose()?.unwrap_or_default();
            let [(_, function)] = &pieces[..] else { return Ok(None) };
            for (dim, rows) in rows.iter_mut().enumerate().take(function.count(Dim::Out)?) {
                rows.extend(linear(&function.at(dim), depth, &params)?);
            }
        }
        for rows in &rows {
            if rows.len() != group.members.len() || self.can_go(group.strict(), rows, -1)? {
                return Ok(None);
            }
        }
        Ok(Some(rows))
    }
}

/// The constraints without those of the loops around and plain upper bounds. That only asks more of a schedule.
fn essential(rows: Vec<Linear>) -> Vec<Linear> {
    let is_needed = |row: &&Linear| {
        let mut counters = row.terms().iter().filter(|term| matches!(term.0, Var::Iter(_) | Var::Other(_)));
        let is_upper_bound = counters.next().is_none_or(|term| term.1 < 0) && counters.next().is_none();
        !row.vars().any(|var| matches!(var, Var::Counter(_)))
            && (!is_upper_bound || rows.contains(&-(*row).clone()))
    };
    tidy(rows.iter().filter(is_needed).cloned().collect())
}

fn linear(function: &Aff, depth: usize, params: &[Var]) -> Result<Option<Linear>> {
    let Some(constant) = function.constant().to_i64()?.filter(|_| function.count(Dim::Div) == Ok(0)) else {
        return Ok(None);
    };
    let mut sum = Linear::from(constant);
    for (dim, position) in [Dim::In, Dim::Param]
        .into_iter()
        .flat_map(|dim| (0..function.count(dim).unwrap_or(0)).map(move |at| (dim, at)))
    {
        let name = function.dim_name(dim, position);
        let param = params.iter().copied().find(|param| Some(param.to_string()) == name);
        let var = if dim == Dim::In { Some(Var::Iter(depth + position)) } else { param };
        let Some((var, coefficient)) = var.zip(function.coefficient(dim, position).to_i64()?) else {
            return Ok(None);
        };
        sum.add_term(var, coefficient);
    }
    Ok(Some(sum))
}
