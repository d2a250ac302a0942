//! Which application points are the same before and after an edit.

use rustc_hash::FxHashSet;
use terrace_ir::{Ir, Location, Op, Result, Symbols, Value};
use terrace_rules::{Application, Engine};

use crate::Entry;

/// An application point: a root, and the values of the operands that `match` binds.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    root: Op,
    operands: Vec<Value>,
}

impl Place {
    fn of(ir: &Ir, application: &Application) -> Self {
        let operands = application.operands().into_iter().map(|it| ir.operands(it.op)[it.index]).collect();
        Self { root: application.root, operands }
    }
}

/// What a statement has in common with its copies, and with an equal one that takes its place.
type Family = (Location, &'static str);

fn family(ir: &Ir, op: Op) -> Family {
    (ir.location(op), ir.name(op))
}

/// A version of a function, and the first application at each point of each rule.
pub(crate) struct Survey {
    pub ir: Ir,
    pub points: Vec<Vec<Application>>,
    statements: FxHashSet<Op>,
}

impl Survey {
    pub fn new(ir: Ir, symbols: Option<&Symbols<'_>>, entries: &[Entry]) -> Result<Self> {
        let engine = Engine::new(symbols);
        let points = |entry: &Entry| {
            let (mut all, mut seen) =
                (engine.points(&ir, &entry.rule, &entry.settings)?, FxHashSet::default());
            all.retain(|application| seen.insert(Place::of(&ir, application)));
            Ok(all)
        };
        let points = entries.iter().map(points).collect::<Result<_>>()?;
        Ok(Self { points, statements: ir.descendants(ir.root()).collect(), ir })
    }

    fn places(&self, rule: usize) -> impl Iterator<Item = (&Application, Place)> {
        self.points[rule].iter().map(|application| (application, Place::of(&self.ir, application)))
    }
}

/// A function before and after one application.
pub(crate) struct Step<'a> {
    pub before: &'a Survey,
    pub application: &'a Application,
    pub after: &'a Survey,
}

impl<'a> Step<'a> {
    /// A point that the rule has only afterwards. A copy of a point is not one.
    pub fn gained(&self, rule: usize) -> Option<&'a Application> {
        let Self { before, after, .. } = *self;
        let old: FxHashSet<Place> = before.places(rule).map(|(_, place)| place).collect();
        let families: FxHashSet<Family> = old.iter().map(|place| family(&before.ir, place.root)).collect();
        let is_new = |place: &Place| match before.statements.contains(&place.root) {
            true => !old.contains(place),
            false => !families.contains(&family(&after.ir, place.root)),
        };
        after.places(rule).find(|(_, place)| is_new(place)).map(|(application, _)| application)
    }

    /// A point that the rule had, other than the one taken, and has neither there nor at a copy.
    pub fn lost(&self, rule: usize) -> Option<&'a Application> {
        let Self { before, after, .. } = *self;
        let kept: FxHashSet<Place> = after.places(rule).map(|(_, place)| place).collect();
        let copies = kept.iter().filter(|place| !before.statements.contains(&place.root));
        let copies: FxHashSet<Family> = copies.map(|place| family(&after.ir, place.root)).collect();
        let mut lost = before.places(rule).filter(|(application, place)| {
            !std::ptr::eq(*application, self.application)
                && !kept.contains(place)
                && !copies.contains(&family(&before.ir, place.root))
                && !self.has_gone_in_passing(place)
        });
        lost.next().map(|(application, _)| application)
    }

    /// Whether the point was at a computation, or an operand, that the edit has merely left with no purpose.
    /// Nothing is lost then, since no rule could do better than to be rid of it.
    fn has_gone_in_passing(&self, place: &Place) -> bool {
        let (old, new, root) = (&self.before.ir, &self.after.ir, place.root);
        let matched = self.application.statements();
        let is_simple = |op| old.regions(op).is_empty();
        if new.is_erased(root) {
            let has_parent = old.parent_op(root).is_some_and(|parent| !new.is_erased(parent));
            return has_parent && is_simple(root) && old.is_free_of_effects(root) && !matched.contains(&root);
        }
        let named = Place::of(old, self.application).operands;
        let is_named = |value: &Value| {
            named.contains(value)
                || old.defining_op(*value).is_some_and(|op| is_simple(op) && matched.contains(&op))
        };
        place.operands.iter().any(|value| !new.operands(root).contains(value) && !is_named(value))
    }
}
