//! Loops and their induction variables, at both levels.

use terrace_analysis::induction::{InductionVariables, Symbol};
use terrace_analysis::loops::Loops;
use terrace_dialects::arith::CmpIPredicate;
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{Context, Int, Ir};

fn with_function<T>(context: Context, text: &str, read: impl FnOnce(&Ir) -> T) -> T {
    let module = parse(context, text, ParseOptions::default()).unwrap().ir;
    read(module.nested(module.children(module.root()).next().unwrap()).unwrap())
}

fn context() -> Context {
    Context::new(terrace_dialects::registry())
}

#[test]
fn nests_loops_of_both_kinds_and_ignores_irreducible_cycles() {
    let text = "func.func @f(%c: i1) {
        cf.br ^outer
      ^outer:
        affine.for %i = 0 to 10 step 3 {
          scf.execute_region {
            cf.br ^spin
          ^spin:
            cf.cond_br %c, ^spin, ^end
          ^end:
            scf.yield
          }
        }
        cf.cond_br %c, ^left, ^right
      ^left:
        cf.cond_br %c, ^right, ^outer
      ^right:
        cf.cond_br %c, ^left, ^done
      ^done:
        return
      }";
    with_function(context(), text, |ir| {
        let loops = ir.analysis::<Loops>();
        let describe = |id| {
            let found = &loops[id];
            (
                found.depth,
                found.op(ir).is_some(),
                loops.blocks(id).count(),
                found.exits.len(),
                loops.trip_count(ir, id),
            )
        };
        let found: Vec<_> = loops.ids().map(describe).collect();
        assert_eq!(found, [(0, false, 7, 1, None), (1, true, 4, 1, Some(4)), (2, false, 1, 1, None)]);
        let runs: Vec<bool> = loops.ids().map(|id| loops.runs_at_least_once(ir, id)).collect();
        assert_eq!(runs, [false, true, true]);
    });
}

#[test]
fn trip_counts_agree_with_counting() {
    use CmpIPredicate::{Eq, Ne, Sge, Sgt, Sle, Slt, Uge, Ugt, Ule, Ult};
    let (context, numbers) = (context(), || (0..8).map(|number| Int::new(3, number)));
    let mut counted = 0;
    for predicate in [Eq, Ne, Slt, Sle, Sgt, Sge, Ult, Ule, Ugt, Uge] {
        for (first, step) in numbers().flat_map(|first| numbers().map(move |step| (first, step))) {
            for bound in numbers() {
                let [first_text, step_text, bound_text] = [first, step, bound].map(Int::signed);
                let text = format!(
                    "func.func @f() {{
                       %first = arith.constant {first_text} : i3
                       %step = arith.constant {step_text} : i3
                       %bound = arith.constant {bound_text} : i3
                       cf.br ^test(%first : i3)
                     ^test(%i: i3):
                       %more = arith.cmpi {}, %i, %bound : i3
                       cf.cond_br %more, ^body, ^done
                     ^body:
                       %next = arith.addi %i, %step : i3
                       cf.br ^test(%next : i3)
                     ^done:
                       return
                     }}",
                    predicate.keyword()
                );
                let count = |ir: &Ir| {
                    let loops = ir.analysis::<Loops>();
                    loops.trip_count(ir, loops.ids().next().unwrap())
                };
                if let Some(trips) = with_function(context, &text, count) {
                    let fails = |&trip: &u128| !predicate.holds(first + Int::new(3, trip) * step, bound);
                    assert_eq!((0..8).find(fails), Some(trips), "{text}");
                    counted += usize::from(trips > 1);
                }
            }
        }
    }
    assert!(counted > 200, "only {counted} loops that repeat were counted");
}

#[test]
fn an_inner_loop_of_branches_steps_a_variable_of_the_outer_one() {
    let text = "func.func @f(%n: i32, %again: i1) {
        %zero = arith.constant 0 : i32
        %one = arith.constant 1 : i32
        %two = arith.constant 2 : i32
        cf.br ^outer(%zero : i32)
      ^outer(%k: i32):
        cf.br ^inner(%zero, %k : i32, i32)
      ^inner(%j: i32, %m: i32):
        %more = arith.cmpi slt, %j, %n : i32
        cf.cond_br %more, ^body, ^latch
      ^body:
        %next_j = arith.addi %j, %one : i32
        %next_m = arith.addi %m, %two : i32
        cf.br ^inner(%next_j, %next_m : i32, i32)
      ^latch:
        cf.cond_br %again, ^outer(%m : i32), ^done
      ^done:
        return
      }";
    with_function(context(), text, |ir| {
        let known = ir.analysis::<InductionVariables>();
        let [outer, inner] = known.loops().ids().collect::<Vec<_>>()[..] else {
            panic!("there are two loops")
        };
        let step = &known.variables(outer)[0].sequence.step;
        assert_eq!(step.terms().collect::<Vec<_>>(), [(&[Symbol::Count(inner)][..], Int::new(32, 2))]);
        assert_eq!(known.variables(inner).len(), 2);
    });
}
