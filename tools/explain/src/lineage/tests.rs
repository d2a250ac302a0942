use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{Ir, Mapping, Op, Point, Rewriter};

use super::Relation::{Changed, Made, Merged, Moved, Replaced};
use super::*;
use crate::outline::outline;

/// Line 0 of the listing is the module's, so these lines have their own numbers there.
const SOURCE: &str = "func.func @f(%x: i32) -> i32 {
  %a = arith.addi %x, %x : i32
  %b = arith.addi %x, %x : i32
  %c = arith.muli %a, %x : i32
  %d = arith.subi %c, %b : i32
  return %d : i32
}";

fn read() -> Ir {
    parse(Context::new(terrace_dialects::registry()), SOURCE, ParseOptions::default()).unwrap().ir
}

/// The counts of the difference, and the links of the lines that were not simply kept.
fn after(edit: impl FnOnce(&mut Rewriter<'_>, &[Op])) -> ([usize; 4], Vec<Link>) {
    let mut module = read();
    let (old, function) = (outline(&module).0, module.children(module.root()).next().unwrap());
    Rewriter::new(&mut module).edit_nested(function, |body| {
        let ops: Vec<Op> = body.children(body.root()).collect();
        edit(body, &ops);
    });
    let new = outline(&module).0;
    let (difference, mut links) = compare(&old, &new, module.context());
    let lines_on = |side: usize| {
        difference.rows().chunks(3).filter(|run| run[side] != 0).map(|run| run[2] as usize).sum::<usize>()
    };
    assert_eq!([lines_on(0), lines_on(1)], [old.lines.len(), new.lines.len()]);
    links.retain(|link| link.2 != Relation::Kept);
    (difference.counts(), links)
}

#[test]
fn renumbering_is_no_change_but_another_operand_is() {
    let found = after(|body, ops| body.replace(ops[1], &[body.result(ops[0], 0)]));
    assert_eq!(found, ([0, 1, 1, 0], vec![(3, 2, Merged), (5, 4, Changed)]));
}

#[test]
fn what_is_folded_away_leads_to_its_replacement() {
    let found = after(|body, ops| body.replace(ops[3], &[body.result(ops[2], 0)]));
    assert_eq!(found, ([0, 1, 1, 0], vec![(5, 4, Replaced), (6, 5, Changed)]));
}

#[test]
fn a_moved_line_is_not_taken_for_its_twin() {
    let found = after(|body, ops| body.move_op(ops[1], Point::Before(ops[3])));
    assert!(
        matches!(found, ([0, 0, 0, 1], ref links) if *links == [(3, 4, Moved)] || *links == [(4, 3, Moved)]),
        "{found:?}"
    );
}

#[test]
fn a_copy_comes_from_its_original() {
    let found = after(|body, ops| {
        body.before(ops[4]);
        body.clone_op(ops[1], &mut Mapping::default());
    });
    assert_eq!(found, ([1, 0, 0, 0], vec![(3, 6, Made)]));
}

#[test]
fn new_handles_are_no_change() {
    let found = after(|body, ops| {
        let mut mapping = Mapping::default();
        body.before(ops[0]);
        for &op in ops {
            body.clone_op(op, &mut mapping);
        }
        ops.iter().rev().for_each(|&op| body.erase(op));
    });
    assert_eq!(found, ([0; 4], vec![]));
}

#[test]
fn huge_groups_are_linked_in_order() {
    let (old, new, mut links): (Vec<u32>, Vec<u32>, _) = ((0..100).collect(), (0..300).collect(), Vec::new());
    link_groups(&old, &new, &mut links);
    assert!(links.into_iter().eq((0..300).map(|to| (to / 3, to, Made))));
}
