//! What each thread runs.
//!
//! The trips are cut into equal shares, each with a counter of those that have been taken. A thread takes
//! chunks of its own share, and then of the others'. So it touches the same memory each time that the loop
//! runs, and yet none waits long when the trips are unequal or another thread is held up.

use terrace_dialects::{arith, quad, scf};
use terrace_ir::{Builder, Point, Value};

use super::numbers::{ceiling, is_below, least, minus, plus, remainder, times, up_to};
use super::reductions::Reductions;
use super::space::Space;

/// The bytes from one share's counter to the next, which keep them on separate cache lines.
pub(super) const COUNTER_BYTES: u64 = 64;
const CHUNKS_PER_SHARE: i64 = 32;

/// The arguments of a worker, before the values that its loop captures.
pub(super) struct Job {
    pub thread: Value,
    pub threads: Value,
    pub counters: Value,
    /// The number of the first trip to run.
    pub first: Value,
    /// How many trips to run, which is no fewer than the threads.
    pub count: Value,
    /// The records of the reductions.
    pub buffer: Value,
}

impl Job {
    pub const LENGTH: usize = 6;

    pub fn from_arguments(arguments: &[Value]) -> Self {
        let [thread, threads, counters, first, count, buffer] =
            *arguments.first_chunk().expect("a worker has them");
        Self { thread, threads, counters, first, count, buffer }
    }

    /// Replaces a copy of the loop by this thread's part in it.
    pub fn run(&self, b: &mut Builder<'_>, op: scf::Parallel, reductions: &Reductions) {
        b.before(op);
        let space = Space::of(b, op);
        let each = reductions.kinds.iter().flatten().zip(b.types(op.results(b)));
        let identities: Vec<_> = each.filter_map(|(kind, ty)| kind.identity(ty)).collect();
        let identities: Vec<Value> = identities.into_iter().map(|it| arith::Constant::emit(b, it)).collect();
        let totals = self.for_each_chunk(b, &identities, |b, chunk, totals| {
            space.for_each(b, chunk, totals, |b, variables, number, totals| {
                let values = inline_body(b, op, variables);
                if !reductions.keeps_order() {
                    return reductions.combine(b, op, totals, &values);
                }
                let position = minus(b, number, self.first);
                let address = reductions.address(b, self.buffer, position);
                reductions.record.store(b, &values, address);
                Vec::new()
            })
        });
        if !totals.is_empty() {
            let address = reductions.address(b, self.buffer, self.thread);
            reductions.record.store(b, &totals, address);
        }
        b.erase(op);
    }

    /// `chunk` is given the numbers of its first trip and of that after its last.
    fn for_each_chunk(
        &self,
        b: &mut Builder<'_>,
        carried: &[Value],
        chunk: impl FnOnce(&mut Builder<'_>, [Value; 2], &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        let (share, pieces) = (ceiling(b, self.count, self.threads), arith::index(b, CHUNKS_PER_SHARE));
        let (chunk_size, turns) = (ceiling(b, share, pieces), up_to(b, self.threads));
        let shares = scf::For::with_body(b, turns, carried, |b, turn, carried| {
            let owner = plus(b, self.thread, turn);
            let owner = remainder(b, owner, self.threads);
            let counter = quad::Offset::build(b, self.counters, owner);
            counter.set_scale(b, COUNTER_BYTES);
            let start = times(b, owner, share);
            let end = plus(b, start, share);
            let end = least(b, end, self.count);
            let take = |b: &mut Builder<'_>, carried: &[Value]| {
                let taken = quad::Atomic::emit(b, quad::AtomicKind::AddI, chunk_size, counter.result(b));
                let from = plus(b, start, taken);
                (is_below(b, from, end), [&[from], carried].concat())
            };
            let types = b.types([start].iter().chain(carried));
            let chunks = scf::While::with_bodies(b, carried, &types, take, |b, state| {
                let to = plus(b, state[0], chunk_size);
                let limits = [state[0], least(b, to, end)].map(|limit| plus(b, limit, self.first));
                chunk(b, limits, &state[1..])
            });
            chunks.results(b).to_vec().split_off(1)
        });
        shares.results(b).to_vec()
    }
}

/// Moves the body to the builder's point, and gives the values that it reduces.
fn inline_body(b: &mut Builder<'_>, op: scf::Parallel, variables: &[Value]) -> Vec<Value> {
    let (reduce, point): (_, Point) = (op.reduce(b), b.point().expect("the builder has a point"));
    let body = b.entry_block(op.body(b)).expect("the loop has a body");
    b.inline_block(body, point, variables);
    let values = reduce.operands(b).to_vec();
    b.erase(reduce);
    values
}
