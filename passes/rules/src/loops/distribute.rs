//! Running the statements of one loop in two.

use rustc_hash::FxHashSet;
use terrace_ir::{Definition, Ir, Mapping, Op, Rewriter, Value};

use super::counted::Counted;

/// Something that a loop does: a statement directly in its body, or the carrying of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Item {
    Statement(Op),
    Carried(usize),
}

type Items = FxHashSet<Item>;

/// A loop's body as tasks: each effect and each result, with all that computes what it needs.
pub(super) struct Tasks {
    counted: Counted,
    /// What each task is for, and everything that it needs.
    tasks: Vec<(Item, Items)>,
}

impl Tasks {
    pub fn of(ir: &Ir, counted: Counted) -> Self {
        let statements = counted.statements(ir).into_iter();
        let effects = statements.filter(|&op| !can_repeat(ir, op)).map(Item::Statement);
        let results = counted.results(ir).into_iter().enumerate().filter(|&(_, result)| ir.is_used(result));
        let goals = effects.chain(results.map(|(slot, _)| Item::Carried(slot)));
        Self { counted, tasks: goals.map(|goal| (goal, needs(ir, counted, goal))).collect() }
    }

    pub fn count(&self) -> usize {
        self.tasks.len()
    }

    /// The smallest set of statements that could run first in a loop of their own: none of the others is one
    /// that they are said to depend on. There is none if the body is one cycle.
    pub fn leading(&self, ir: &Ir, depends: impl Fn(Op, Op) -> bool) -> Option<Vec<Op>> {
        let count = self.tasks.len();
        let statements = |task: usize| self.tasks[task].1.iter().filter_map(|&item| as_statement(item));
        let touching = |task| statements(task).filter(|&op| !ir.is_free_of_effects(op));
        let must_precede = |early: usize, late: usize| {
            let (goal, other) = (self.tasks[early].0, self.tasks[late].0);
            // What cannot be done twice keeps together the tasks that need it.
            let shares =
                |goal, task: usize| matches!(goal, Item::Statement(_)) && self.tasks[task].1.contains(&goal);
            shares(goal, late)
                || shares(other, early)
                || touching(early).any(|s| touching(late).any(|t| depends(s, t)))
        };
        let before: Vec<Vec<usize>> = (0..count)
            .map(|late| (0..count).filter(|&early| early != late && must_precede(early, late)).collect())
            .collect();
        let closure = |seed: usize| {
            let (mut part, mut next) = (vec![seed], 0);
            while let Some(&task) = part.get(next) {
                next += 1;
                part.extend(before[task].iter().filter(|early| !part.contains(early)).collect::<Vec<_>>());
            }
            part
        };
        let parts: Vec<Vec<usize>> = (0..count).map(closure).collect();
        let is_minimal = |part: &&Vec<usize>| part.iter().all(|&task| parts[task].len() == part.len());
        let cuts = |part: &&Vec<usize>| {
            let ops: Vec<Op> = part.iter().flat_map(|&task| statements(task)).collect();
            let rest = self.rest(ir, &ops);
            !rest.is_empty() && ops.iter().any(|op| !rest.contains(op))
        };
        let part = parts.iter().filter(is_minimal).find(cuts)?;
        Some(self.statements(ir, &self.union(|task| part.contains(&task))))
    }

    /// The tasks all of whose statements are among these.
    fn within(&self, part: &[Op]) -> Vec<usize> {
        let is_within = |&task: &usize| {
            self.tasks[task].1.iter().filter_map(|&item| as_statement(item)).all(|op| part.contains(&op))
        };
        (0..self.tasks.len()).filter(is_within).collect()
    }

    fn union(&self, is_chosen: impl Fn(usize) -> bool) -> Items {
        let chosen = self.tasks.iter().enumerate().filter(|&(task, _)| is_chosen(task));
        chosen.flat_map(|(_, (_, items))| items.iter().copied()).collect()
    }

    fn statements(&self, ir: &Ir, items: &Items) -> Vec<Op> {
        self.counted.statements(ir).into_iter().filter(|&op| items.contains(&Item::Statement(op))).collect()
    }

    /// The statements that the tasks outside `part` need. Some may be in it too.
    pub fn rest(&self, ir: &Ir, part: &[Op]) -> Vec<Op> {
        let within = self.within(part);
        self.statements(ir, &self.union(|task| !within.contains(&task)))
    }

    /// Replaces the loop by one for the tasks within `part`, then one for the others.
    pub fn distribute(&self, rw: &mut Rewriter<'_>, part: &[Op]) -> [Counted; 2] {
        let (counted, within) = (self.counted, self.within(part));
        let loops = [true, false].map(|is_first| {
            let items = self.union(|task| within.contains(&task) == is_first);
            let slots: Vec<usize> =
                (0..counted.initial(rw).len()).filter(|&slot| items.contains(&Item::Carried(slot))).collect();
            let chosen = |values: Vec<Value>| slots.iter().map(|&slot| values[slot]).collect::<Vec<_>>();
            rw.before(counted);
            let (copy, mut mapping) = (
                counted.empty_copy(rw, &chosen(counted.initial(rw)), &Mapping::default()),
                Mapping::default(),
            );
            mapping.insert(counted.variable(rw), copy.variable(rw));
            chosen(counted.carried(rw))
                .into_iter()
                .zip(copy.carried(rw))
                .for_each(|(old, new)| mapping.insert(old, new));
            rw.before(copy.end(rw));
            for op in self.statements(rw, &items) {
                rw.clone_op(op, &mut mapping);
            }
            let yielded: Vec<Value> =
                chosen(counted.yielded(rw)).into_iter().map(|value| mapping.value(value)).collect();
            copy.set_yielded(rw, &yielded);
            chosen(counted.results(rw))
                .into_iter()
                .zip(copy.results(rw))
                .for_each(|(old, new)| rw.replace_uses(old, new));
            copy
        });
        rw.erase(counted);
        loops
    }
}

fn as_statement(item: Item) -> Option<Op> {
    if let Item::Statement(op) = item { Some(op) } else { None }
}

/// Whether both loops may have a copy of the statement: it only reads, and does so without a loop of its own.
fn can_repeat(ir: &Ir, op: Op) -> bool {
    let is_cheap = |op| ir.regions(op).is_empty() || ir.name(op).ends_with(".if");
    ir.all_effects(op, |effect| effect.kind == terrace_ir::EffectKind::Read)
        && ir.descendants(op).chain([op]).all(is_cheap)
}

/// The item, and all in the loop that computes the values that it uses.
fn needs(ir: &Ir, counted: Counted, goal: Item) -> Items {
    let (mut items, mut pending, body) = (Items::default(), vec![goal], counted.body(ir));
    let source = |value| match ir.definition(value) {
        Definition::Result(op, _) => (ir.parent_block(op) == Some(body)).then_some(Item::Statement(op)),
        Definition::Argument(block, position) => {
            position.checked_sub(1).filter(|_| block == body).map(Item::Carried)
        }
    };
    while let Some(item) = pending.pop() {
        match item {
            _ if !items.insert(item) => {}
            Item::Carried(slot) => pending.extend(source(counted.yielded(ir)[slot])),
            Item::Statement(op) => {
                let used = ir.descendants(op).chain([op]).flat_map(|op| ir.operands(op));
                pending.extend(used.filter_map(|&value| source(value)));
            }
        }
    }
    items
}
