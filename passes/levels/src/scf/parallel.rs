//! The templates of the parallel loops, which become nests of sequential ones.

use terrace_dialects::{arith, scf};
use terrace_ir::expand::Expander;
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Op, OpKind, Point, Result, Rewriter, Value};

pub(super) fn expand_parallel(op: scf::Parallel, x: &mut Expander<'_, '_>) -> Result {
    let (bounds, initial): (Vec<_>, _) = (op.bounds(x).collect(), op.initial(x).to_vec());
    replace_with_nest(x, op.op(), &bounds, initial, |x, variables, totals| {
        op.inline_trip(x, variables, totals)
    })
}

pub(super) fn expand_forall(op: scf::Forall, x: &mut Expander<'_, '_>) -> Result {
    if op.writes_tensors(x) {
        return Err(x.error(op, "cannot be lowered with tensor outputs; bufferize it first"));
    }
    let bounds = bounds_of(op, x);
    let body = op.body(x);
    replace_with_nest(x, op.op(), &bounds, Vec::new(), |x, variables, _| x.inline_region(body, variables))
}

fn bounds_of(op: scf::Forall, x: &mut Rewriter<'_>) -> Vec<scf::Bounds> {
    let limits = op.limits(x).map(|(values, numbers)| (values.to_vec(), numbers));
    let [lower, upper, steps] = limits.map(|(values, numbers)| {
        let mut values = values.into_iter();
        let fill_in = |&number| if number == DYNAMIC { values.next() } else { Some(arith::index(x, number)) };
        numbers.iter().filter_map(fill_in).collect::<Vec<_>>()
    });
    scf::Bounds::zip(&lower, &upper, &steps).collect()
}

/// Rewrites each `scf.forall` that has a variable and no tensor outputs.
pub(crate) fn turn_foralls_into_parallels(x: &mut Rewriter<'_>) {
    let foralls = x.descendants(x.root()).filter_map(|op| x.cast::<scf::Forall>(op));
    for op in foralls.filter(|op| op.rank(x) > 0 && !op.writes_tensors(x)).collect::<Vec<_>>() {
        x.before(op);
        let (bounds, body) = (bounds_of(op, x), op.body(x));
        let new = scf::Parallel::with_body(
            x,
            &bounds,
            &[],
            |x, variables| x.inline_region(body, variables),
            |_, _, total, _| total,
        );
        x.replace_with_op(op, new);
    }
}

/// Replaces `op` by a loop for each of `bounds`, outermost first, all carrying the same values. `trip` builds
/// the innermost body from the induction variables and those values, and returns their next values.
fn replace_with_nest(
    x: &mut Rewriter<'_>,
    op: Op,
    bounds: &[scf::Bounds],
    mut carried: Vec<Value>,
    trip: impl FnOnce(&mut Rewriter<'_>, &[Value], &[Value]) -> Vec<Value>,
) -> Result {
    let mut nest = Vec::new();
    for &bounds in bounds {
        let level = scf::For::with_body(x, bounds, &carried, |_, _, carried| carried.to_vec());
        carried = level.carried(x).to_vec();
        x.set_point(Point::Before(x.terminator(level.body(x))));
        nest.push(level);
    }
    let variables: Vec<Value> = nest.iter().map(|level| level.variable(x)).collect();
    let mut results = trip(x, &variables, &carried);
    for level in nest.iter().rev() {
        x.set_operands(x.terminator(level.body(x)), &results);
        results = level.results(x).to_vec();
    }
    if let Some(outermost) = nest.first() {
        x.copy_annotations(op, outermost.op());
    }
    x.replace(op, &results);
    Ok(())
}
