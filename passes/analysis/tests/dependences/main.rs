//! The dependence analysis against an enumeration of all trips. `NESTS=10000` makes a longer run.

mod nests;
mod queries;
mod trace;

use std::collections::BTreeMap;

use nests::{SYMBOL_VALUES, Style, random_function};
use terrace_analysis::dependence::{Cause, Dependences, Direction, Query};
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{Context, Ir, Op};
use trace::{Access, trace};

/// For each source, sink, kind and list of the distances' signs, the least and the greatest distances.
type Table = BTreeMap<(Op, Op, String, Vec<i64>), Vec<(i64, i64)>>;

fn parse_function(context: Context, text: &str) -> Ir {
    let module =
        parse(context, text, ParseOptions::default()).unwrap_or_else(|error| panic!("{error:?}\n{text}")).ir;
    module.nested(module.children(module.root()).next().unwrap()).unwrap().clone()
}

/// Calls `visit` on each pair of accesses to one element of which one is a store, the earlier first.
fn for_each_conflict(ir: &Ir, mut visit: impl FnMut(&Access, &Access)) {
    for symbol in SYMBOL_VALUES {
        let mut accesses = trace(ir, symbol);
        accesses.sort_by(|first, second| first.element.cmp(&second.element));
        for group in accesses.chunk_by(|first, second| first.element == second.element) {
            for (position, later) in group.iter().enumerate() {
                let earlier = group[..position].iter().filter(|earlier| earlier.is_store || later.is_store);
                earlier.for_each(|earlier| visit(earlier, later));
            }
        }
    }
}

fn enumerate(ir: &Ir) -> Table {
    let mut table = Table::new();
    for_each_conflict(ir, |source, sink| {
        let kind = if !source.is_store {
            "anti"
        } else if sink.is_store {
            "output"
        } else {
            "flow"
        };
        let common = source.trip.iter().zip(&sink.trip).take_while(|(own, other)| own.0 == other.0);
        let distances: Vec<i64> = common.map(|(own, other)| other.1 - own.1).collect();
        let key = (
            source.op,
            sink.op,
            kind.to_owned(),
            distances.iter().map(|distance| distance.signum()).collect(),
        );
        let limits = table.entry(key).or_insert_with(|| vec![(i64::MAX, i64::MIN); distances.len()]);
        for ((least, most), distance) in limits.iter_mut().zip(distances) {
            (*least, *most) = (distance.min(*least), distance.max(*most));
        }
    });
    table
}

fn direction(sign: i64) -> Direction {
    [Direction::GREATER, Direction::EQUAL, Direction::LESS][(sign + 1) as usize]
}

/// Checks that the analysis finds every dependence there is, and says whether it finds nothing else.
fn is_exact(ir: &Ir, analysis: &Dependences, table: &Table, text: &str) -> bool {
    let mut found = analysis.all(ir, &Query::within(ir.root()));
    found.retain(|dependence| dependence.cause == Cause::Memory);
    let (mut covered, mut is_exact) = (Table::new(), true);
    for dependence in found {
        let mut met = table.clone();
        met.retain(|(source, sink, kind, signs), _| {
            (*source, *sink, kind) == (dependence.source, dependence.sink, &dependence.kind.to_string())
                && signs
                    .iter()
                    .zip(&dependence.levels)
                    .all(|(&sign, level)| level.direction.admits(direction(sign)))
        });
        let ways = |own: Direction| (-1..=1).filter(|&sign| own.admits(direction(sign))).count();
        is_exact &= met.len() == dependence.levels.iter().map(|level| ways(level.direction)).product();
        for (position, level) in dependence.levels.iter().enumerate() {
            let least = met.values().map(|limits| limits[position].0).min();
            let most = met.values().map(|limits| limits[position].1).max();
            let holds_all =
                least.is_none() || level.distance.least <= least && level.distance.most.or(most) >= most;
            assert!(
                holds_all,
                "{dependence:?} has distances from {least:?} to {most:?} at {position} in\n{text}"
            );
            is_exact &= (level.distance.least, level.distance.most) == (least, most);
        }
        covered.extend(met);
    }
    assert_eq!(&covered, table, "a dependence is missed in\n{text}");
    is_exact
}

/// Whether fusing the function's two loops would reverse a dependence: by the analysis, and in truth.
fn fusion_verdicts(ir: &Ir, analysis: &Dependences) -> Option<(bool, bool)> {
    let loops: Vec<Op> = ir.children(ir.root()).filter(|&op| ir.name(op).ends_with(".for")).collect();
    let &[first, second] = loops.as_slice() else { return None };
    let mut is_reversed = false;
    for_each_conflict(ir, |source, sink| {
        is_reversed |= source.trip[0].0 != sink.trip[0].0 && source.trip[0].1 > sink.trip[0].1
    });
    let query = Query::between(first, second).as_one(first, second).directions(&[Direction::GREATER]);
    Some((analysis.exists(ir, &query), is_reversed))
}

fn check(style: Style, nests: u64) {
    let nests = std::env::var("NESTS").map_or(nests, |count| count.parse().unwrap());
    let context = Context::new(terrace_dialects::registry());
    let (mut exact, mut with_dependences) = (0, 0);
    for seed in 0..nests {
        let text = random_function(seed, style);
        let ir = &parse_function(context, &text);
        let (table, analysis) = (enumerate(ir), Dependences::new(ir, None));
        is_exact(ir, &Dependences::new(ir, None).with_budget(seed % 2 * 300), &table, &text);
        let (said, truth) = fusion_verdicts(ir, &analysis).unwrap_or_default();
        assert!(said || !truth, "fusion is wrongly allowed in\n{text}");
        exact += u64::from(is_exact(ir, &analysis, &table, &text) && said == truth);
        with_dependences += u64::from(!table.is_empty());
    }
    println!("{nests} nests, {with_dependences} with dependences, {exact} analysed exactly");
    assert!(with_dependences * 3 >= nests, "only {with_dependences} of {nests} nests have dependences");
    assert!(exact * 10 >= nests * 9, "only {exact} of {nests} nests are analysed exactly");
}

#[test]
fn agrees_with_enumeration_on_affine_nests() {
    check(Style::Affine, 40);
}

#[test]
fn agrees_with_enumeration_on_structured_nests() {
    check(Style::Structured("index"), 25);
}

#[test]
fn agrees_with_enumeration_where_bytes_wrap() {
    check(Style::Structured("i8"), 6);
}
