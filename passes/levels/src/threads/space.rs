//! The trips of a parallel loop, numbered from zero in the order in which one thread would run them.

use terrace_dialects::arith;
use terrace_dialects::scf::{self, Bounds};
use terrace_ir::{Builder, Value};

use super::numbers::{is_below, least, minus, plus, quotient, remainder, times, trip_count};

pub(super) struct Space {
    /// The bounds of each variable, and how many values it takes.
    dimensions: Vec<(Bounds, Value)>,
}

impl Space {
    pub fn of(b: &mut Builder<'_>, op: scf::Parallel) -> Self {
        let bounds: Vec<Bounds> = op.bounds(b).collect();
        Self { dimensions: bounds.into_iter().map(|bounds| (bounds, trip_count(b, bounds))).collect() }
    }

    pub fn size(&self, b: &mut Builder<'_>) -> Value {
        self.dimensions[1..].iter().fold(self.dimensions[0].1, |size, &(_, count)| times(b, size, count))
    }

    /// Makes loops over the trips from `first` to before `end`, of which there must be some, and gives the
    /// last of the values that they carry. `trip` is given the variables, the trip's
    /// number, and the carried values.
    pub fn for_each(
        &self,
        b: &mut Builder<'_>,
        [first, end]: [Value; 2],
        carried: &[Value],
        trip: impl FnOnce(&mut Builder<'_>, &[Value], Value, &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        let (&(last, length), outer) = self.dimensions.split_last().expect("a parallel loop has a variable");
        // The last variable keeps a plain loop of its own, which can be vectorised.
        let along_row = |b: &mut Builder<'_>,
                         mut variables: Vec<Value>,
                         row_start,
                         [lower, upper]: [Value; 2],
                         carried: &[Value]| {
            let bounds = Bounds { lower, upper, step: arith::index(b, 1) };
            let row = scf::For::with_body(b, bounds, carried, |b, column, carried| {
                variables.push(value_at(b, last, column));
                let number = plus(b, row_start, column);
                trip(b, &variables, number, carried)
            });
            row.results(b).to_vec()
        };
        if outer.is_empty() {
            let zero = arith::index(b, 0);
            return along_row(b, Vec::new(), zero, [first, end], carried);
        }
        let initial = [&[first], carried].concat();
        let test = |b: &mut Builder<'_>, state: &[Value]| (is_below(b, state[0], end), state.to_vec());
        let rows = scf::While::with_bodies(b, &initial, &b.types(&initial), test, |b, state| {
            let (mut rest, column) = (quotient(b, state[0], length), remainder(b, state[0], length));
            let mut variables = Vec::new();
            for &(bounds, count) in outer[1..].iter().rev() {
                let position = remainder(b, rest, count);
                variables.push(value_at(b, bounds, position));
                rest = quotient(b, rest, count);
            }
            variables.push(value_at(b, outer[0].0, rest));
            variables.reverse();
            let row_start = minus(b, state[0], column);
            let wanted = minus(b, end, row_start);
            let upper = least(b, wanted, length);
            let carried = along_row(b, variables, row_start, [column, upper], &state[1..]);
            [vec![plus(b, row_start, upper)], carried].concat()
        });
        rows.results(b).to_vec().split_off(1)
    }
}

fn value_at(b: &mut Builder<'_>, bounds: Bounds, position: Value) -> Value {
    let distance = times(b, position, bounds.step);
    plus(b, distance, bounds.lower)
}
