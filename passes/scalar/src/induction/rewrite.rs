//! `--rewrite-induction-variables`.

use terrace_analysis::induction::{
    InductionVariables, Polynomial, Sequence, Sequences, Symbol, Variable, width_of,
};
use terrace_analysis::loops::{LoopId, Loops};
use terrace_dialects::loops::Order;
use terrace_dialects::{arith, quad};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Change, Int, Ir, Op, Result, Rewriter, Type, Use, Value, pass};

use super::emit::{Emitter, add, constant, if_zero, multiply, resize, step_type, subtract};
use super::{erase_unused, position, retire};
use crate::edit::{can_carry, with_preheaders};

/// Computes each induction variable from its loop's index, and what a loop leaves behind from its trip count.
///
/// An integer or address that each trip advances by a fixed step, perhaps through inner loops, becomes
/// `start + trip * step` and is no longer carried, so that the trips do not depend on each other. The index
/// is the variable of a `for` loop or the counter that ends the loop; a loop with neither gets one.
///
/// Values after a loop need its trip count, which is known for a `for` loop, and for one whose only exit
/// tests a counter that cannot wrap. Where the step is not a constant and might be poison, an
/// `arith.select` keeps it out of the first trip.
#[pass("rewrite-induction-variables", on = Func, accepts = any, produces = [arith, cf, quad])]
pub(crate) struct RewriteInductionVariables {
    /// Variables computed from the loop's index
    rewritten: Counter,
    /// Values after a loop computed from its trip count
    exit_values: Counter,
}

impl Pass for RewriteInductionVariables {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let known = cx.analysis::<InductionVariables>();
        with_preheaders(cx, |_, _, id| !known.variables(id).is_empty());
        let known = cx.analysis::<InductionVariables>();
        let (loops, mut sequences) = (known.loops(), known.sequences(cx));
        let leaving: Vec<_> = loops.ids().map(|id| values_left(cx, &known, &mut sequences, id)).collect();

        let (mut emitter, mut replaced) = (Emitter::new(&known), Vec::new());
        cx.watch();
        for (id, left) in loops.ids().zip(leaving).rev() {
            if loops[id].preheader(cx).is_some() {
                self.replace_exit_values(cx, &emitter, id, &left);
                replaced.push((id, self.replace_variables(cx, &mut emitter, id)));
            }
        }
        let changes: Vec<Change> = cx.watch().collect();
        let made = changes
            .iter()
            .filter_map(|change| if let &Change::Created(op) = change { Some(op) } else { None });
        erase_unused(cx, made.collect());
        for (id, arguments) in replaced.into_iter().filter(|(_, arguments)| !arguments.is_empty()) {
            arguments.into_iter().for_each(|argument| retire(cx, &loops[id], argument));
            let regions = loops[id].op(cx).map_or(&[][..], |op| cx.regions(op));
            let others = regions.iter().filter(|&&region| cx.entry_block(region) != Some(loops[id].header));
            let copies: Vec<Value> =
                others.flat_map(|&region| cx.region_arguments(region)).copied().collect();
            copies.into_iter().for_each(|copy| retire(cx, &loops[id], copy));
        }
        Ok(())
    }
}

/// The values that are used after the loop, and are a sequence at its count.
fn values_left(
    ir: &Ir,
    known: &InductionVariables,
    sequences: &mut Sequences<'_>,
    id: LoopId,
) -> Vec<(Value, Sequence)> {
    let (loops, Some(count)) = (known.loops(), known.count(id)) else { return Vec::new() };
    let Some(op) = loops[id].op(ir) else {
        let results = |block| ir.ops(block).flat_map(|op| ir.results(op));
        let values = loops[id]
            .own_blocks
            .iter()
            .flat_map(|&block| ir.arguments(block).iter().copied().chain(results(block)));
        let left = values.filter(|&value| ir.uses(value).any(|found| is_after(ir, loops, id, found)));
        let sequences = left.filter_map(|value| Some((value, sequences.of(id, value)?)));
        return sequences.filter(|(_, sequence)| !sequence.step.is_zero()).collect();
    };
    let sequence_of = |result| {
        let inside = match count.test {
            Some(test) => test.exit.passed(ir, position(ir, result))?,
            None => ir.arguments(loops[id].header)[position(ir, result) + 1],
        };
        Some((result, sequences.of(id, inside)?))
    };
    ir.results(op).iter().filter(|&result| ir.is_used(result)).filter_map(sequence_of).collect()
}

/// Whether the use is outside the loop, or is passed along its one exit.
fn is_after(ir: &Ir, loops: &Loops, id: LoopId, Use { op, index }: Use) -> bool {
    let exit = loops[id].exits.first().filter(|exit| exit.op(ir) == op);
    let is_passed_out =
        exit.and_then(|exit| exit.operands(ir)).is_some_and(|(_, passed)| passed.contains(&index));
    is_passed_out || !loops.of_op(ir, op).is_some_and(|inner| loops.encloses(id, inner))
}

/// The variable that the others are computed from.
struct Index {
    argument: Value,
    start: Polynomial,
    /// The positive distance from one of its values to the next.
    stride: Polynomial,
    descends: bool,
    /// It never wraps, so it tells the number of the trip to variables that are wider too.
    is_exact: bool,
}

impl RewriteInductionVariables {
    fn replace_exit_values(
        &self,
        cx: &mut PassContext<'_>,
        emitter: &Emitter<'_>,
        id: LoopId,
        left: &[(Value, Sequence)],
    ) {
        let loops = emitter.known.loops();
        let (Some(preheader), Some(count)) = (loops[id].preheader(cx), emitter.known.count(id)) else {
            return;
        };
        for (value, sequence) in left {
            cx.before(preheader);
            let (ty, trips) = (cx.ty(*value), emitter.count(cx, id, count.ty));
            let start = emitter.polynomial(cx, &sequence.start, ty);
            let step = emitter.polynomial(cx, &sequence.step, step_type(ty));
            let mut last = advance(cx, start, trips, step);
            if !is_never_poison(emitter.known, id, &sequence.step, false) {
                last = if_zero(cx, trips, start, last);
            }
            cx.replace_uses_if(*value, last, |ir, found| is_after(ir, loops, id, found));
        }
        if !left.is_empty() {
            self.exit_values.add(left.len());
            cx.remark(
                loops[id].anchor(cx),
                format_args!("computed {} exit values from the trip count", left.len()),
            );
        }
    }

    /// Gives the arguments of the header that it left unused.
    fn replace_variables(
        &self,
        cx: &mut PassContext<'_>,
        emitter: &mut Emitter<'_>,
        id: LoopId,
    ) -> Vec<Value> {
        let (known, mut replaced) = (emitter.known, Vec::new());
        let (around, variables) = (&known.loops()[id], known.variables(id));
        if known.count(id).is_none() && !variables.is_empty() {
            cx.remark(
                around.anchor(cx),
                "kept the exit values: the trip count is unknown, or its counter may wrap",
            );
        }
        let Some(index) = choose_index(cx, emitter, id) else { return replaced };
        let (Some(preheader), Some(first)) = (around.preheader(cx), cx.first_op(around.header)) else {
            return replaced;
        };
        for Variable { argument, sequence, .. } in
            variables.iter().filter(|other| other.argument != index.argument)
        {
            if !index.is_exact && sequence.start.width() > index.start.width() {
                cx.remark(around.anchor(cx), "kept a variable that is wider than an index that may wrap");
                continue;
            }
            let ty = cx.ty(*argument);
            let value = index.express(cx, emitter, id, [preheader, first], sequence, ty);
            cx.replace_uses(*argument, value);
            replaced.push(*argument);
        }
        if !replaced.is_empty() {
            self.rewritten.add(replaced.len());
            cx.remark(
                around.anchor(cx),
                format_args!("computed {} variables from the loop's index", replaced.len()),
            );
        }
        replaced
    }
}

/// The loop's own index, else its widest variable that steps by one, else a new one.
fn choose_index(rewriter: &mut Rewriter<'_>, emitter: &mut Emitter<'_>, id: LoopId) -> Option<Index> {
    let known = emitter.known;
    let (around, variables) = (&known.loops()[id], known.variables(id));
    if variables.len() < 2 {
        return None;
    }
    if let Some(count) = known.count(id) {
        let argument = count.test.map_or(rewriter.arguments(around.header)[0], |test| test.counter);
        let start = variables.iter().find(|variable| variable.argument == argument)?.sequence.start.clone();
        return Some(Index {
            argument,
            start,
            stride: count.stride.clone(),
            descends: count.descends,
            is_exact: true,
        });
    }
    let width = |variable: &&Variable| variable.sequence.start.width();
    let counts = |variable: &&Variable| {
        variable.sequence.step.is_one() && !quad::is_ptr(rewriter.ty(variable.argument))
    };
    let (argument, start) = match variables.iter().rev().filter(counts).max_by_key(width) {
        Some(counter) => (counter.argument, counter.sequence.start.clone()),
        None if can_carry(rewriter, around) => {
            let ty = step_type(rewriter.ty(variables.iter().max_by_key(width)?.argument));
            rewriter.before(around.preheader(rewriter)?);
            let (zero, one) = (arith::int(rewriter, 0, ty), arith::int(rewriter, 1, ty));
            (emitter.add_variable(rewriter, around, zero, one).argument, Int::zero(width_of(ty)?).into())
        }
        None => return None,
    };
    let stride = Int::one(start.width()).into();
    Some(Index { argument, start, stride, descends: false, is_exact: false })
}

impl Index {
    /// Computes a sequence from the index: what is invariant at `outside`, and the rest at `inside`.
    fn express(
        &self,
        b: &mut Rewriter<'_>,
        emitter: &Emitter<'_>,
        id: LoopId,
        [outside, inside]: [Op; 2],
        sequence: &Sequence,
        ty: Type,
    ) -> Value {
        b.before(outside);
        let first = emitter.polynomial(b, &self.start, b.ty(self.argument));
        let (start, ratio) = (emitter.polynomial(b, &sequence.start, ty), self.ratio(&sequence.step));
        let step = match ratio {
            Some(ratio) => constant(b, ratio, step_type(ty)),
            None => emitter.polynomial(b, &sequence.step, step_type(ty)),
        };
        b.before(inside);
        let distance =
            if self.descends { subtract(b, first, self.argument) } else { subtract(b, self.argument, first) };
        let times = if ratio.is_some() { distance } else { emitter.divide(b, distance, &self.stride) };
        let value = advance(b, start, times, step);
        if is_never_poison(emitter.known, id, &sequence.step, true) {
            value
        } else {
            if_zero(b, distance, start, value)
        }
    }

    /// The step over the stride, if that is a whole number, which saves dividing on each trip.
    fn ratio(&self, step: &Polynomial) -> Option<Int> {
        let (step, stride) =
            (step.as_constant()?, i128::try_from(self.stride.as_constant()?.unsigned()).ok()?);
        (step.signed().checked_rem(stride)? == 0)
            .then(|| Int::from_signed(step.width(), step.signed() / stride))
    }
}

/// `start + times * step`, where `times` is an unsigned number of any width.
fn advance(b: &mut Rewriter<'_>, start: Value, times: Value, step: Value) -> Value {
    let times = resize(b, times, b.ty(step), Order::Unsigned);
    let distance = multiply(b, times, step);
    add(b, start, distance)
}

/// Whether a step is made only of limits of `for` loops that are sure to be reached, since poison there is
/// undefined behaviour. Those inside the loop count only when a trip `has_started`.
fn is_never_poison(known: &InductionVariables, id: LoopId, step: &Polynomial, has_started: bool) -> bool {
    let counted = |id| known.count(id).filter(|count| count.test.is_none());
    step.symbols().all(|symbol| match symbol {
        Symbol::Count(_) if has_started && counted(id).is_some() => true,
        Symbol::Count(inner) => known.count(inner).is_some_and(|count| {
            [&count.first, &count.bound].iter().all(|limit| is_never_poison(known, id, limit, has_started))
        }),
        _ => known.loops().outwards(id).filter_map(counted).any(|count| count.depends_on(symbol)),
    })
}
