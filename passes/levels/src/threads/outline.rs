//! Replacing a loop by a fork, and making the function that is forked.

use terrace_dialects::{arith, func, quad, scf};
use terrace_ir::{Attribute, Builder, Ir, Mapping, Op, Rewriter, Value};

use super::captures::Captures;
use super::numbers::{least, minus, up_to};
use super::reductions::Reductions;
use super::space::Space;
use super::work::Worth;
use super::worker::{COUNTER_BYTES, Job};
use crate::memref::fixed_slot;

const ATTRIBUTES: &str = "llvm.attributes";
/// A loop of at most this many operations keeps a copy for when it is too short for threads.
const MAX_COPIED_OPS: usize = 150;
/// About how much memory holds the values that are waiting to be reduced in order.
const ORDERED_BYTES: u64 = 1 << 20;

/// A loop that is to be given to threads.
pub(super) struct Fork {
    pub op: scf::Parallel,
    pub name: &'static str,
    pub threads: i64,
    pub captures: Captures,
    pub reductions: Reductions,
}

/// A loop whose fork has been made. It waits beside that to be moved into its worker.
pub(super) struct Outlined {
    fork: Fork,
    results: Vec<Value>,
}

impl Fork {
    pub fn replace_loop(self, b: &mut Rewriter<'_>, worth: Worth) -> Outlined {
        let op: Op = self.op.into();
        b.before(op);
        let counters = fixed_slot(b, op, self.threads * COUNTER_BYTES.cast_signed(), COUNTER_BYTES);
        let (trips, all) = (Space::of(b, self.op).size(b), arith::index(b, self.threads));
        let results = match worth {
            Worth::Always => self.run(b, counters, trips, all),
            Worth::If(pays) if b.descendants(op).nth(MAX_COPIED_OPS).is_none() => {
                let serial = |b: &mut Builder<'_>| {
                    let copy = b.clone_op(op, &mut Mapping::default());
                    b.results(copy).to_vec()
                };
                let types = b.types(b.results(op));
                let choice =
                    scf::If::with_branches(b, pays, &types, |b| self.run(b, counters, trips, all), serial);
                choice.results(b).to_vec()
            }
            Worth::If(pays) => {
                let one = arith::index(b, 1);
                let threads = arith::Select::emit(b, pays, all, one);
                self.run(b, counters, trips, threads)
            }
        };
        Outlined { fork: self, results }
    }

    /// Runs the trips in rounds, of which there are several only if each trip needs a record.
    fn run(&self, b: &mut Builder<'_>, counters: Value, trips: Value, threads: Value) -> Vec<Value> {
        let (reductions, initial) = (&self.reductions, self.op.initial(b).to_vec());
        let most = match reductions.keeps_order() {
            true => {
                arith::index(b, (ORDERED_BYTES / reductions.record_size()).cast_signed().max(self.threads))
            }
            false => arith::index(b, i64::MAX),
        };
        let buffer = if initial.is_empty() {
            quad::Null::emit(b)
        } else {
            let records = if reductions.keeps_order() { least(b, trips, most) } else { threads };
            let size = arith::index(b, reductions.record_size().cast_signed());
            let size = arith::MulI::emit(b, records, size);
            quad::Alloc::emit(b, size, reductions.record.align)
        };
        let bounds = scf::Bounds { step: most, ..up_to(b, trips) };
        let rounds = scf::For::with_body(b, bounds, &initial, |b, first, totals| {
            let left = minus(b, trips, first);
            let count = least(b, left, most);
            let threads = least(b, threads, count);
            let zero = arith::int(b, 0, b.context().int_type(8));
            let size = arith::index(b, self.threads * COUNTER_BYTES.cast_signed());
            quad::Fill::build(b, zero, counters, size);
            let job = [threads, counters, first, count, buffer];
            let arguments: Vec<Value> = job.into_iter().chain(self.captures.passed.iter().copied()).collect();
            quad::Fork::build(b, b.context().name(self.name), threads, &arguments);
            self.reduce(b, buffer, if reductions.keeps_order() { count } else { threads }, totals)
        });
        if !initial.is_empty() {
            quad::Free::build(b, buffer);
        }
        rounds.results(b).to_vec()
    }

    fn reduce(&self, b: &mut Builder<'_>, buffer: Value, records: Value, totals: &[Value]) -> Vec<Value> {
        if totals.is_empty() {
            return Vec::new();
        }
        let bounds = up_to(b, records);
        let each = scf::For::with_body(b, bounds, totals, |b, number, totals| {
            let address = self.reductions.address(b, buffer, number);
            let values = self.reductions.record.load(b, address);
            self.reductions.combine(b, self.op, totals, &values)
        });
        each.results(b).to_vec()
    }
}

impl Outlined {
    /// Moves the loop out of `owner`, into a new function of the module.
    pub fn define(self, module: &mut Rewriter<'_>, owner: func::Func, source: &Ir) {
        let (Fork { op, name, captures, reductions, .. }, context) = (self.fork, module.context());
        let (index, ptr) = (context.index_type(), quad::ptr_type(context));
        let inputs = [&[index, index, ptr, index, index, ptr], &source.types(&captures.passed)[..]].concat();
        let location = source.location(op.into());
        module.after(owner);
        module.set_current_location(location);
        let worker = func::Func::with_body(module, name, &inputs, &[], |b, arguments| {
            let (mut mapping, end) = (Mapping::default(), b.point().expect("a body is being built"));
            captures
                .passed
                .iter()
                .zip(&arguments[Job::LENGTH..])
                .for_each(|(&old, &new)| mapping.insert(old, new));
            captures.repeated.iter().for_each(|&repeated| _ = b.import_op(source, repeated, &mut mapping));
            let copy = b.import_op(source, op.into(), &mut mapping);
            Job::from_arguments(arguments).run(b, b.cast(copy).expect("it is a copy"), &reductions);
            b.set_point(end);
            Vec::new()
        });
        worker.set_sym_visibility(module, "private");
        // Those that are strings say which processor the owner is for. The rest are not true of a part of it.
        let stated = module.attribute(owner.into(), ATTRIBUTES).and_then(Attribute::as_dictionary);
        let strings = stated.map(|all| all.iter().copied().filter(|(_, value)| value.as_str().is_some()));
        module.set_attribute(worker.into(), ATTRIBUTES, strings.map(|it| context.dictionary_attr(it)));
        if captures.is_exclusive.contains(&true) {
            let noalias = (context.name("llvm.noalias"), context.unit_attr());
            let all = [false; Job::LENGTH].into_iter().chain(captures.is_exclusive);
            let all: Vec<_> =
                all.map(|is_exclusive| context.dictionary_attr(is_exclusive.then_some(noalias))).collect();
            worker.set_arg_attrs(module, &all);
        }
        module.edit_nested(owner, |b| b.replace(op, &self.results));
    }
}
