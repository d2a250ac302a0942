//! The path rules. A path says what the arguments and results that it assigns are in terms of earlier
//! values, and the star of a loop's cycle exposes the arguments that only grow by a fixed step.
//!
//! A path without its cycles assigns a value once at most, so one that it does not list stands for itself.

use std::cell::RefCell;
use std::rc::Rc;

use terrace_dataflow::{Dataflow, Direction, Flat, Lattice, Map, PathRules, Step, Target, Transfer};
use terrace_ir::{Ir, Op, Value};

use super::{Finder, Polynomial, Symbol};
use crate::loops::LoopId;

/// No more than this many assignments of a path are carried over when it is appended to another.
const MOST_APPENDED: usize = 256;

type Assignments = Map<Value, Flat<Rc<Polynomial>>>;

#[derive(Clone, Default)]
pub(super) struct Path {
    assigned: Assignments,
    end: End,
}

/// The last step of a path.
#[derive(Clone, Default)]
enum End {
    #[default]
    AssignsNothing,
    Assigns,
    /// It goes back to this loop's header, and gives its arguments these values.
    Latch(LoopId, Assignments),
}

/// The rules, which note what each star exposes. Nothing need flow, since in SSA form that holds everywhere.
pub(super) struct Summaries<'a, 'ir>(pub(super) &'a RefCell<Finder<'ir>>);

impl Dataflow for Summaries<'_, '_> {
    type Value = ();
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self, _: &Ir) {}

    fn flow(&self, _: &Ir, _: Op, (): &mut ()) {}
}

impl PathRules for Summaries<'_, '_> {
    type Path = Path;

    fn create(&self) -> Path {
        Path::default()
    }

    fn absorb(&self, ir: &Ir, path: Path, step: Step<'_>) -> Option<Path> {
        Some(match step {
            Step::Op(_) => path,
            Step::Transfer(transfer) => self.compose(path, &self.of_transfer(ir, transfer)),
        })
    }

    fn compose(&self, path: Path, next: &Path) -> Path {
        let end = match &next.end {
            End::Latch(id, passed) => End::Latch(*id, append(Map::new(), passed, &path.assigned)),
            other => other.clone(),
        };
        Path { assigned: append(path.assigned.clone(), &next.assigned, &path.assigned), end }
    }

    fn apply(&self, _: &Path, (): &mut ()) {}

    fn join(&self, mut path: Path, other: &Path) -> Option<Path> {
        path.assigned.meet(&other.assigned);
        match (&mut path.end, &other.end) {
            (End::Latch(_, ours), End::Latch(_, theirs)) => _ = ours.meet(theirs),
            (End::AssignsNothing, End::AssignsNothing) => {}
            _ => path.end = End::Assigns,
        }
        Some(path)
    }

    fn star(&self, cycle: Path) -> Option<Path> {
        let (id, passed) = match cycle.end {
            End::Latch(id, passed) => (id, passed),
            End::AssignsNothing => return Some(Path::default()),
            End::Assigns => return None,
        };
        let mut finder = self.0.borrow_mut();
        finder.expose(id, |_, argument| meaning(&passed, argument));
        let on_any_trip = finder.found.variables(id).iter().filter_map(|variable| {
            Some((variable.argument, variable.sequence.at(&variable.sequence.symbol(Symbol::Trip(id)))?))
        });
        Some(Path { assigned: assignments(on_any_trip), end: End::Assigns })
    }
}

impl Summaries<'_, '_> {
    fn of_transfer(&self, ir: &Ir, transfer: &Transfer) -> Path {
        let mut finder = self.0.borrow_mut();
        let loops = finder.found.loops.clone();
        let (headed, around) = match transfer.to {
            Target::Block(block) => (loops.headed_by(block), loops.of_block(block)),
            Target::After(op) => (None, loops.of_op(ir, op)),
        };
        let goes_back =
            headed.filter(|&id| loops.of_op(ir, transfer.from).is_some_and(|from| loops.encloses(id, from)));
        let end = if transfer.to.inputs(ir).is_empty() { End::AssignsNothing } else { End::Assigns };
        // What a header is entered with is left to the star.
        if around.is_none() || headed != goes_back {
            return Path { assigned: Map::new(), end };
        }
        let passed = assignments(transfer.bindings(ir).filter_map(|(input, passed)| {
            let summary = finder.result_of_for(input);
            Some((input, summary.or_else(|| finder.expansions.of(ir, passed?))?))
        }));
        match goes_back {
            Some(id) => Path { assigned: Map::new(), end: End::Latch(id, passed) },
            None => Path { assigned: passed, end },
        }
    }
}

fn assignments(pairs: impl Iterator<Item = (Value, Polynomial)>) -> Assignments {
    let mut map = Map::new();
    pairs.for_each(|(value, polynomial)| map.insert(value, Flat::Exactly(Rc::new(polynomial))));
    map
}

fn meaning(assignments: &Assignments, value: Value) -> Option<Polynomial> {
    assignments.get(value)?.clone().exact().map(Rc::unwrap_or_clone)
}

/// Adds the `later` assignments to `all`, in terms of what came before the `earlier` ones.
fn append(mut all: Assignments, later: &Assignments, earlier: &Assignments) -> Assignments {
    let earlier = |symbol| if let Symbol::Value(value) = symbol { meaning(earlier, value) } else { None };
    for (value, assigned) in later.iter().take(MOST_APPENDED) {
        let restated = assigned.clone().exact().and_then(|assigned| assigned.substitute(earlier));
        all.insert(value, restated.map(Rc::new).into());
    }
    all
}
