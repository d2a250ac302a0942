//! Guesses at how often loops go round, for the cost model alone.

use terrace_ir::Ir;

use super::{Access, Array, Statement, Subscript};
use crate::linear::{Linear, Var};

/// The size of a dimension that nothing tells, by the most dimensions that an array of the nest has.
const USUAL_SIZES: [f64; 6] = [20_000.0, 20_000.0, 1200.0, 160.0, 64.0, 32.0];

pub(super) fn estimate(ir: &Ir, arrays: &[Array], statements: &mut [Statement]) {
    let rank =
        arrays.iter().filter(|array| array.memref.is_some()).map(|array| array.rank).max().unwrap_or(0);
    let usual = USUAL_SIZES[rank.min(USUAL_SIZES.len() - 1)];
    let mut known: Vec<Option<f64>> = Vec::new();
    // The deepest statement in a loop knows most about it, and all in the loop must agree.
    let mut order: Vec<usize> = (0..statements.len()).collect();
    order.sort_by_key(|&number| (statements[number].thin_in, std::cmp::Reverse(statements[number].depth())));
    for number in order {
        let statement = &mut statements[number];
        for (depth, &id) in statement.loops.iter().enumerate() {
            known.resize(known.len().max(id + 1), None);
            let trips = *known[id].get_or_insert_with(|| {
                let guess =
                    if is_window(statement, depth) { if rank > 1 { 7.0 } else { 64.0 } } else { usual };
                constant_trips(statement, depth)
                    .or(static_size(ir, arrays, statement, depth))
                    .unwrap_or(guess)
            });
            statement.trips.push(if statement.thin_in == Some(depth) { 2.0 } else { trips.max(1.0) });
        }
    }
}

/// The range of an expression, with each counter as far out as constants let it go.
fn span(domain: &[Linear], depth: usize) -> Option<(f64, f64)> {
    let own = Var::Iter(depth);
    let limit = |row: &Linear| {
        let mut rest = row.terms().iter().filter(|term| term.0 != own);
        let most = rest.try_fold(row.constant as f64, |sum, &(var, coefficient)| match var {
            Var::Iter(outer) if outer < depth => {
                let (least, most) = span(domain, outer)?;
                Some(sum + coefficient as f64 * if coefficient > 0 { most } else { least })
            }
            _ => None,
        });
        Some(-most? / row.coefficient(own) as f64)
    };
    let side =
        |sign| domain.iter().filter(move |row| row.coefficient(own).signum() == sign).filter_map(limit);
    side(1).reduce(f64::max).zip(side(-1).reduce(f64::min))
}

fn constant_trips(statement: &Statement, depth: usize) -> Option<f64> {
    let own = Var::Iter(depth);
    let side = |sign| statement.domain.iter().filter(move |row| row.coefficient(own) == sign);
    let widths =
        side(1).flat_map(|lower| side(-1).filter_map(|upper| (lower.clone() + upper.clone()).as_constant()));
    let width = widths.min().map(|width| width as f64);
    Some(width.or_else(|| span(&statement.domain, depth).map(|(least, most)| most - least))? + 1.0)
}

fn static_size(ir: &Ir, arrays: &[Array], statement: &Statement, depth: usize) -> Option<f64> {
    let sizes = statement.accesses().filter_map(|(_, _, access)| {
        let shape = arrays[access.array].shape(ir)?;
        let has_it = |subscript: &Subscript| subscript.linear().is_some_and(|it| it.has(Var::Iter(depth)));
        access
            .subscripts
            .iter()
            .zip(shape)
            .find(|&(it, size)| has_it(it) && size > 0)
            .map(|(_, size)| size as f64)
    });
    sizes.reduce(f64::min)
}

/// Whether the loop slides along a subscript that says where the result goes, as the taps of a filter do.
fn is_window(statement: &Statement, depth: usize) -> bool {
    let is_written = |var| statement.accesses().any(|(_, step, access)| step.writes() && access.has(var));
    let subscripts =
        || statement.accesses().flat_map(|(_, _, it)| it.subscripts.iter().filter_map(Subscript::linear));
    let mut upper_bounds = statement.domain.iter().filter(|row| row.coefficient(Var::Iter(depth)) < 0);
    let is_triangular =
        upper_bounds.all(|row| row.vars().filter(|var| matches!(var, Var::Iter(_))).count() > 1);
    // It then runs through the whole of an array that it also slides along.
    let is_own =
        |access: &Access| access.subscripts.last() == Some(&Subscript::Linear(Var::Iter(depth).into()));
    let accesses = || statement.accesses().map(|(.., access)| access).filter(|it| it.has(Var::Iter(depth)));
    let is_whole = accesses()
        .filter(|it| is_own(it))
        .any(|own| accesses().any(|it| it.array == own.array && !is_own(it)));
    !is_written(Var::Iter(depth))
        && !is_triangular
        && !is_whole
        && subscripts().any(|it| {
            it.has(Var::Iter(depth)) && it.vars().any(|var| matches!(var, Var::Iter(_)) && is_written(var))
        })
}
