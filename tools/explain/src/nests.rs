//! A function's loop nests, with their dependences.

use std::cell::OnceCell;

use serde_json::{Value, json};
use terrace_analysis::dependence::{Cause, Dependence, Dependences, Direction, Query};
use terrace_analysis::loops::{LoopId, Loops};
use terrace_ir::text::ValueNames;
use terrace_ir::{Handle, Ir, Op, Symbols};

use crate::outline::Body;

/// Every access is tested against every other.
const MOST_ACCESSES: usize = 80;

/// What `loops.js` shows. Lines count from the function's first. Unless it is `thorough`, a nest with too many
/// accesses has no dependences, but the reason.
pub(crate) fn describe(body: &Body<'_>, names: &ValueNames, symbols: &Symbols<'_>, thorough: bool) -> Value {
    let (ir, loops) = (body.ir, body.ir.analysis::<Loops>());
    let analysis = OnceCell::new();
    let within = |op: Op| -> Result<Vec<Dependence>, usize> {
        let accesses = ir.descendants(op).filter(|&inner| is_access(ir, inner)).count();
        if accesses > MOST_ACCESSES && !thorough {
            return Err(accesses);
        }
        let mut found =
            analysis.get_or_init(|| Dependences::new(ir, Some(symbols))).all(ir, &Query::within(op));
        found.retain(|found| !matches!(found.cause, Cause::Value(_)));
        Ok(found)
    };
    // A loop of branches is no operation that a query could be confined to.
    let in_function = OnceCell::new();
    let nest = |root: LoopId| {
        let is_inside = |found: &&Dependence| {
            found.levels.first().is_some_and(|level| level.header == loops[root].header)
        };
        let found = match loops[root].op(ir) {
            Some(op) => within(op),
            None => match in_function.get_or_init(|| within(ir.root())) {
                Ok(all) => Ok(all.iter().filter(is_inside).cloned().collect()),
                Err(accesses) => Err(*accesses),
            },
        };
        Nest { body, names, loops: &loops, root }.describe(found)
    };
    let mut roots: Vec<LoopId> = loops.ids().filter(|&id| loops[id].parent.is_none()).collect();
    roots.sort_by_key(|&id| body.head_of(loops[id].header));
    roots.into_iter().map(nest).collect()
}

fn is_access(ir: &Ir, op: Op) -> bool {
    ir.regions(op).is_empty() && !ir.is_free_of_effects(op)
}

struct Nest<'a> {
    body: &'a Body<'a>,
    names: &'a ValueNames,
    loops: &'a Loops,
    root: LoopId,
}

impl Nest<'_> {
    fn describe(&self, found: Result<Vec<Dependence>, usize>) -> Value {
        let Self { body, loops, root, .. } = *self;
        let (ir, start) = (body.ir, body.lines.start);
        let members = loops.ids().skip(root.index()).take_while(|&id| loops.encloses(root, id));
        let head = |id: LoopId| body.head_of(loops[id].header) - start;
        let ops = loops.blocks(root).flat_map(|block| ir.ops(block)).chain(loops[root].op(ir));
        let labels = loops.blocks(root).filter_map(|block| body.label_of(block));
        let mut lines: Vec<u32> =
            ops.filter_map(|op| body.line_of(op)).chain(labels).map(|line| line - start).collect();
        lines.sort_unstable();
        let dependences = found.as_ref().ok().map(|found| {
            let mut all: Vec<Value> = found.iter().map(|found| self.dependence(found)).collect();
            all.dedup();
            all
        });
        json!({
            "lines": lines,
            "loops": members.map(|id| json!({ "id": id.index(), "line": head(id), "depth": loops[id].depth })).collect::<Vec<_>>(),
            "dependences": dependences,
            "accesses": found.err(),
        })
    }

    fn dependence(&self, found: &Dependence) -> Value {
        // With `<=` or `*` in an outer loop, an inner one may carry it too.
        let first_apart = found.levels.iter().position(|level| !level.direction.admits(Direction::EQUAL));
        let possible = &found.levels[..first_apart.map_or(found.levels.len(), |level| level + 1)];
        let carriers = possible.iter().filter(|level| level.direction != Direction::EQUAL);
        let line = |op| self.body.line_near(op) - self.body.lines.start;
        json!({
            "kind": found.kind.to_string(),
            "source": line(found.source),
            "sink": line(found.sink),
            "cause": found.cause.describe(self.names),
            "ifOverlap": matches!(found.cause, Cause::Overlap(..)),
            "direction": found.vector(),
            "distance": found.is_carried().then(|| found.distances()),
            "carriers": carriers.filter_map(|level| self.loops.headed_by(level.header)).map(LoopId::index).collect::<Vec<_>>(),
        })
    }
}
