//! The questions that transformations ask.

use terrace_analysis::dependence::{Cause, Dependences, Direction, Kinds, Query};
use terrace_ir::{Context, Ir, Op, Rewriter};

use crate::parse_function;

const LESS: Direction = Direction::LESS;
const GREATER: Direction = Direction::GREATER;

/// A function of two matrices, with its loops in the order of the text.
fn function(body: &str) -> (Ir, Vec<Op>) {
    let text = format!(
        "!m = memref<?x?xi32>\nfunc.func @f(%a: !m, %b: !m, %n: index, %x: i32) {{\n{body}\nreturn\n}}"
    );
    let ir = parse_function(Context::new(terrace_dialects::registry()), &text);
    let loops = ir.descendants(ir.root()).filter(|&op| ir.name(op) == "affine.for").collect();
    (ir, loops)
}

fn vectors(ir: &Ir, query: &Query) -> Vec<String> {
    Dependences::new(ir, None)
        .all(ir, query)
        .iter()
        .map(|found| format!("{} {}", found.kind, found.distances()))
        .collect()
}

#[test]
fn holds_outer_loops_still_and_filters_by_pattern_and_kind() {
    let (ir, loops) = function(
        "affine.for %i = 1 to %n { affine.for %j = 1 to %n {
           %p = affine.load %a[%i - 1, %j + 1] : !m
           %q = affine.load %a[%i, %j + 2] : !m
           affine.store %x, %a[%i, %j] : !m
         } }",
    );
    let (outer, inner) = (Query::within(loops[0]), Query::within(loops[1]));
    assert_eq!(vectors(&ir, &outer), ["anti (0, 2)", "flow (1, -1)"]);
    assert_eq!(vectors(&ir, &inner), ["anti (2)"]);
    assert_eq!(vectors(&ir, &outer.clone().inside(loops[0])), ["anti (2)"]);
    assert_eq!(vectors(&ir, &outer.clone().directions(&[LESS, GREATER])), ["flow (1, -1)"]);
    assert_eq!(vectors(&ir, &outer.clone().kinds(Kinds::ANTI | Kinds::OUTPUT)), ["anti (0, 2)"]);
    assert!(vectors(&ir, &outer.directions(&[LESS, GREATER, LESS])).is_empty());
}

#[test]
fn takes_sibling_loops_for_one() {
    let (ir, loops) = function(
        "%last = affine.for %i = 0 to %n iter_args(%unused = %x) -> i32 {
           affine.for %j = 0 to %n { affine.store %x, %a[%i, %j] : !m }
           affine.yield %x : i32
         }
         affine.for %i = 0 to %n {
           affine.for %j = 0 to %n { %p = affine.load %a[%i - 1, %j + 3] : !m }
         }
         affine.for %i = 0 to %n { vector.print %last : i32 }",
    );
    let fused = |second: usize| Query::between(loops[0], loops[second]).as_one(loops[0], loops[second]);
    assert_eq!(vectors(&ir, &fused(2)), ["flow (1)"]);
    assert_eq!(vectors(&ir, &fused(2).as_one(loops[1], loops[3])), ["flow (1, -3)"]);
    let analysis = Dependences::new(&ir, None);
    assert!(!analysis.exists(&ir, &fused(2).directions(&[GREATER])));
    assert_eq!(
        analysis.first(&ir, &fused(4).directions(&[GREATER])).unwrap().cause,
        Cause::Value(ir.result(loops[0], 0))
    );
}

#[test]
fn names_the_arrays_that_must_be_apart() {
    let (ir, loops) = function(
        "affine.for %i = 0 to %n { affine.for %j = 1 to %n {
           %p = affine.load %b[%i, %j] : !m
           %q = affine.load %a[%i, %j - 1] : !m
           affine.store %p, %a[%i, %j] : !m
         } }",
    );
    let &[a, b, ..] = ir.region_arguments(ir.regions(ir.root())[0]) else { unreachable!() };
    let (analysis, carried) =
        (Dependences::new(&ir, None), |position: usize| Query::within(loops[position]).directions(&[LESS]));
    assert!(analysis.exists(&ir, &carried(0)));
    assert_eq!(analysis.overlaps(&ir, &carried(0)), Some(vec![(b, a)]));
    assert!(!analysis.exists(&ir, &carried(0).assuming_apart(&[(a, b)])));
    assert_eq!(analysis.overlaps(&ir, &carried(1)), None);
    assert!(analysis.exists(&ir, &carried(1).assuming_apart(&[(a, b), (a, a)])));
}

#[test]
fn notices_edits() {
    let (mut ir, loops) = function(
        "affine.for %i = 0 to %n {
           %p = affine.load %b[%i, 0] : !m
           affine.store %p, %a[%i, 0] : !m
         }",
    );
    let (analysis, carried) = (Dependences::new(&ir, None), Query::within(loops[0]).directions(&[LESS]));
    assert!(analysis.exists(&ir, &carried));
    let &[a, b, ..] = ir.region_arguments(ir.regions(ir.root())[0]) else { unreachable!() };
    Rewriter::new(&mut ir).replace_uses(b, a);
    assert!(!analysis.exists(&ir, &carried));
}
