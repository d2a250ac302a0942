//! Running loops in the interpreter.

use terrace_ir::interpret::{Flow, Machine, Result, Stop};
use terrace_ir::{Op, Region, Value};

use super::LoopRange;

pub(crate) fn bad_step() -> Stop {
    Stop::undefined("the loop's step is not positive")
}

/// Runs a loop whose body takes one induction variable and the carried values, and sets its results.
pub(crate) fn run_counted<'a>(
    m: &mut Machine<'a>,
    op: Op,
    range: LoopRange,
    initial: &'a [Value],
) -> Result<Flow> {
    let ir = m.ir();
    let body = ir.regions(op)[0];
    let (variable, carried) = (ir.region_arguments(body)[0], &ir.region_arguments(body)[1..]);
    let mut values = initial;
    for position in range.values() {
        // What was yielded may include the last trip's induction variable, so that is set second.
        m.assign(carried, values);
        m.set(variable, position);
        values = m.run_region(body)?;
    }
    m.assign(ir.results(op), values);
    Ok(Flow::Next)
}

/// Runs `body` with each combination of the ranges' values as its arguments, the last changing fastest.
/// `after_trip` gets what it yields each time.
pub(crate) fn run_box(
    m: &mut Machine<'_>,
    body: Region,
    ranges: &[LoopRange],
    mut after_trip: impl FnMut(&mut Machine<'_>, &[Value]),
) -> Result<Flow> {
    let variables = m.ir().region_arguments(body);
    let mut trips = vec![0; ranges.len()];
    loop {
        for ((&variable, range), &trip) in variables.iter().zip(ranges).zip(&trips) {
            let Some(position) = range.get(trip) else { return Ok(Flow::Next) };
            m.set(variable, position);
        }
        let yielded = m.run_region(body)?;
        after_trip(m, yielded);
        let has_more = |(trip, range): (&u128, &LoopRange)| trip + 1 < range.trip_count();
        let Some(advancing) = trips.iter().zip(ranges).rposition(has_more) else { return Ok(Flow::Next) };
        trips[advancing] += 1;
        trips[advancing + 1..].fill(0);
    }
}
