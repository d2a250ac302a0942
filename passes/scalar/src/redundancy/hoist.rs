//! `--hoist`.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use terrace_analysis::alias::CallEffects;
use terrace_analysis::expressions::{Anticipated, Available, Expressions};
use terrace_analysis::flow_order::{FlowOrder, Visit};
use terrace_dataflow::{
    BitSet, Direction, Facts, GenKill, Intersection, Strategy, Transfer, Union, solve_by,
};
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{Ir, Op, Result, pass};

use super::motion::{Motion, Site, movable_expressions};

/// An expression can follow its operand only in the round after the operand has moved.
const MOST_ROUNDS: usize = 8;

/// Evaluates a very busy expression once before a choice, in place of once on each of its sides.
///
/// An expression or a load is very busy where every path goes on to evaluate it, unchanged. Hoisting makes the
/// code smaller, and no path longer. An operation that can trap is never moved above a store, a call with
/// effects, output, a check, or a loop that may never end.
#[pass("hoist", on = Function, accepts = any, produces = any)]
pub(crate) struct Hoist {
    /// Evaluations put before a choice
    hoisted: Counter,
    /// Evaluations removed
    removed: Counter,
}

impl Pass for Hoist {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        for _ in 0..MOST_ROUNDS {
            let expressions = movable_expressions(cx, |_, ops| ops.len() > 1);
            let (forks, refused) = find_forks(cx, &expressions);
            let (motion, lengthening) = plan(cx, &expressions, &forks);
            let (hoisted, removed) = motion.apply(cx, &expressions);
            self.hoisted.add(hoisted);
            self.removed.add(removed);
            if removed > 0 {
                continue;
            }
            for expression in lengthening.iter() {
                cx.remark(
                    expressions.occurrences(expression)[0],
                    "not hoisted: a path would evaluate it twice",
                );
            }
            for op in refused {
                cx.remark(
                    op,
                    "not hoisted: some path from the choice changes it, skips it or has an effect first",
                );
            }
            break;
        }
        Ok(())
    }
}

/// The expressions to evaluate just before each of some operations.
type Forks = IndexMap<Op, BitSet<usize>, FxBuildHasher>;

/// Where the ways to two successive occurrences part, if their expression is very busy there. Also gives the
/// later occurrence of each pair where it is not.
fn find_forks(ir: &Ir, expressions: &Expressions) -> (Forks, Vec<Op>) {
    let order = ir.analysis::<FlowOrder>();
    let mut scopes: Vec<(usize, Op)> = Vec::new();
    let mut latest = vec![usize::MAX; expressions.count()];
    let mut pairs = Vec::new();
    for (position, &visit) in order.visits().iter().enumerate() {
        match visit {
            Visit::Open(fork) => scopes.push((position, fork)),
            Visit::Close => _ = scopes.pop(),
            Visit::Arrive(_) => {}
            Visit::Op(op) => {
                let Some(expression) = expressions.of(op) else { continue };
                let previous = std::mem::replace(&mut latest[expression], position);
                let apart = scopes.get(scopes.partition_point(|&(opened, _)| opened < previous));
                let fork = apart.map(|&(_, fork)| fork).filter(|&fork| order.of_op(fork) < previous);
                pairs.extend(fork.map(|fork| (fork, expression, op)));
            }
        }
    }
    let (mut forks, mut refused) = (Forks::default(), Vec::new());
    if !pairs.is_empty() {
        let anticipated = solve_by(ir, Anticipated(expressions), Strategy::default());
        let mut anticipated = anticipated.cursor(ir);
        for (fork, expression, op) in pairs {
            if anticipated.before(fork).is_some_and(|busy| busy.contains(expression)) {
                forks.entry(fork).or_default().insert(expression);
            } else {
                refused.push(op);
            }
        }
    }
    (forks, refused)
}

/// The motion to the forks, without the expressions that it would give some path more of, and those.
fn plan(ir: &Ir, expressions: &Expressions, forks: &Forks) -> (Motion, BitSet<usize>) {
    let (mut motion, mut lengthening) = (Motion::default(), BitSet::new());
    if forks.is_empty() {
        return (motion, lengthening);
    }
    let available = solve_by(ir, WithForks(Available::new(expressions), forks), Strategy::default());
    let unused = solve_by(ir, Unused(expressions, forks), Strategy::default());
    let (mut available, mut unused) = (available.cursor(ir), unused.cursor(ir));
    let mut hoisted = BitSet::<usize>::new();
    forks.values().for_each(|wanted| _ = hoisted.union_with(wanted));
    for op in ir.analysis::<FlowOrder>().ops() {
        let own = expressions.of(op).filter(|&own| hoisted.contains(own));
        if own.is_none() && !forks.contains_key(&op) {
            continue;
        }
        let (Some(available), Some(unused)) = (available.before(op), unused.before(op)) else { continue };
        let mut inserted = forks.get(&op).cloned().unwrap_or_default();
        inserted.subtract(available);
        let evaluated = inserted.iter().chain(own.filter(|&own| !available.contains(own)));
        lengthening.extend(evaluated.filter(|&expression| unused.contains(expression)));
        motion.redundant.extend(own.filter(|&own| available.contains(own)).map(|_| op));
        motion.insert(Site::Before(op), inserted);
    }
    motion.redundant.retain(|&op| expressions.of(op).is_some_and(|own| !lengthening.contains(own)));
    (motion, lengthening)
}

/// Availability as it would be after the insertions.
struct WithForks<'a>(Available<'a>, &'a Forks);

impl GenKill for WithForks<'_> {
    type Fact = usize;
    type Meet = Intersection;
    const DIRECTION: Direction = Direction::Forward;

    fn at_op(&self, ir: &Ir, op: Op, available: &mut impl Facts<usize>) {
        self.1.get(&op).into_iter().for_each(|inserted| available.add_all(inserted));
        self.0.at_op(ir, op, available);
    }

    fn at_transfer(&self, ir: &Ir, edge: &Transfer, available: &mut impl Facts<usize>) {
        self.0.at_transfer(ir, edge, available);
    }
}

/// The expressions that some path has had inserted, with no occurrence since.
struct Unused<'a>(&'a Expressions, &'a Forks);

impl GenKill for Unused<'_> {
    type Fact = usize;
    type Meet = Union;
    const DIRECTION: Direction = Direction::Forward;

    fn at_op(&self, _: &Ir, op: Op, unused: &mut impl Facts<usize>) {
        self.1.get(&op).into_iter().for_each(|inserted| unused.add_all(inserted));
        self.0.of(op).into_iter().for_each(|expression| unused.kill(expression));
    }
}
