//! Asking isl's scheduler for loops that can be put in any order, by skewing, shifting and reversing.

use itertools::Itertools;
use terrace_isl::{Aff, Context, Dim, ScheduleConstraints, UnionMap, UnionSet};

use super::{Group, Planner};
use crate::Result;
use crate::linear::{Linear, Var};

/// The scheduler's time grows quickly with these.
const MOST_STATEMENTS: usize = 10;
const MOST_DIMS: usize = 4;
const LARGEST_SKEW: i32 = 8;
/// Its steps are dear, and to do without it is no great loss, so it has a small budget of its own.
const BUDGET: u64 = 100_000;

impl Planner<'_> {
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
        // Leaving out the loops around only asks for more, and is much quicker.
        let is_own = |row: &&Linear| !row.vars().any(|var| matches!(var, Var::Counter(_)));
        let text = |rows: &[Linear]| {
            rows.iter().filter(is_own).map(|row| format!("{} >= 0", shared(row))).join(" and ")
        };
        let domains = group.members.iter().map(|member| &member.statement.domain);
        let all = domains.clone().chain(group.strict().map(|dependence| &dependence.pairs)).flatten();
        let params = all
            .filter(is_own)
            .flat_map(|row| shared(row).vars().filter(is_fixed).collect_vec())
            .sorted()
            .dedup()
            .collect_vec();
        let head = format!("[{}] ->", params.iter().join(", "));

        let instances = domains
            .enumerate()
            .map(|(at, rows)| format!("{} : {}", tuple(at, Var::Iter), text(rows)))
            .join("; ");
        let mut pairs = group.strict().map(|it| {
            format!(
                "{} -> {} : {}",
                tuple(it.source.0, Var::Iter),
                tuple(it.sink.0, Var::Other),
                text(&it.pairs)
            )
        });
        let isl = &Context::with_budget(BUDGET);
        let schedule = ScheduleConstraints::on(&UnionSet::parse(isl, &format!("{head} {{ {instances} }}")))
            .validity(&UnionMap::parse(isl, &format!("{head} {{ {} }}", pairs.join("; "))).coalesce())
            .solve(LARGEST_SKEW);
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
