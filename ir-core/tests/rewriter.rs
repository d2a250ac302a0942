//! The rewriter keeps use lists, order and nested bodies right.

mod toy;

use proptest::prelude::*;
use terrace_ir::builtin::Module;
use terrace_ir::{Analysis, Dominators, Greedy, Ir, Mapping, Op, OpKind, Point, Rewriter, Use};

fn check_invariants(ir: &Ir, model: &[Op]) {
    assert_eq!(ir.descendants(ir.root()).collect::<Vec<_>>(), model);
    assert!(model.windows(2).all(|pair| ir.is_before(pair[0], pair[1]) && !ir.is_before(pair[1], pair[0])));
    for &definer in model {
        let value = ir.result(definer, 0);
        let slots =
            model.iter().flat_map(|&op| (0..ir.operands(op).len()).map(move |index| Use { op, index }));
        let expected: Vec<Use> = slots.filter(|found| ir.operands(found.op)[found.index] == value).collect();
        assert_eq!(ir.uses(value).count(), expected.len());
        assert!(ir.uses(value).all(|found| expected.contains(&found)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

    #[test]
    fn random_edits_agree_with_a_list(edits in prop::collection::vec((0..6_u8, any::<usize>(), any::<usize>()), 1..80)) {
        let mut ir = toy::parse("%0 = toy.const 1 : i32");
        let mut model: Vec<Op> = ir.descendants(ir.root()).collect();
        let mut rewriter = Rewriter::new(&mut ir);
        for (kind, first, second) in edits {
            let (at, to) = (first % model.len(), second % model.len());
            let (op, other) = (model[at], model[to]);
            let (value, other_value) = (rewriter.result(op, 0), rewriter.result(other, 0));
            rewriter.before(op);
            match kind {
                0 | 1 => model.insert(at, toy::Add::build(&mut rewriter, value, other_value).op()),
                2 => model.insert(at, rewriter.clone_op(other, &mut Mapping::default())),
                3 if at != to => rewriter.replace(model.remove(at), &[other_value]),
                4 if at != to => {
                    rewriter.move_op(model.remove(at), Point::Before(other));
                    model.insert(to - usize::from(at < to), op);
                }
                _ => rewriter.set_operands(op, &[other_value; 3][..second % 4]),
            }
            check_invariants(&rewriter, &model);
        }
    }

    #[test]
    fn dominators_agree_with_reachability(edges in prop::collection::vec(prop::collection::vec(1..9_usize, 0..3), 9)) {
        let block = |(from, to): (usize, &Vec<usize>)| {
            let labels: Vec<_> = to.iter().map(|to| format!("^b{to}")).collect();
            let successors = if to.is_empty() { String::new() } else { format!("[{}]", labels.join(",")) };
            format!("^b{from}: \"a.jump\"(){successors} : () -> ()\n")
        };
        let body: String = edges.iter().enumerate().map(block).collect();
        let ir = toy::parse(&format!("\"a.graph\"() ({{{body}}}) : () -> ()"));
        let graph = ir.children(ir.root()).next().unwrap();
        let blocks: Vec<_> = ir.blocks(ir.regions(graph)[0]).collect();
        let dominators = Dominators::new(&ir);
        for removed in 0..9 {
            let (mut reached, mut pending) = ([false; 9], vec![0]);
            while let Some(next) = pending.pop() {
                if next != removed && !std::mem::replace(&mut reached[next], true) {
                    pending.extend(&edges[next]);
                }
            }
            for target in 0..9 {
                prop_assert_eq!(dominators.dominates(blocks[removed], blocks[target]), !reached[target]);
            }
        }
    }
}

#[test]
fn order_survives_many_insertions_in_one_place() {
    let mut ir =
        toy::parse(&(0..500).map(|number| format!("%{number} = toy.const 1 : i32\n")).collect::<String>());
    let anchor = ir.children(ir.root()).nth(3).unwrap();
    let mut rewriter = Rewriter::new(&mut ir);
    let mut last = anchor;
    for round in 0..20_000 {
        rewriter.before(if round % 3 == 0 { last } else { anchor });
        last = rewriter.clone_op(anchor, &mut Mapping::default());
    }
    let ops: Vec<Op> = ir.children(ir.root()).collect();
    assert!(ops.windows(2).all(|pair| ir.is_before(pair[0], pair[1])));
}

#[test]
fn an_isolated_operation_shows_one_header_on_both_sides() {
    let mut ir = toy::parse(&toy::function("old", "toy.end"));
    let op = ir.children(ir.root()).next().unwrap();
    let mut rewriter = Rewriter::new(&mut ir);
    toy::Func::wrap(op).set_sym_name(&mut rewriter, "outside");
    rewriter.edit_nested(op, |inner| {
        let root = toy::Func::wrap(inner.root());
        assert_eq!(root.sym_name(inner), "outside");
        root.set_sym_name(inner, "inside");
    });
    assert_eq!(ir.symbol_name(op), Some("inside"));
}

#[test]
fn a_copy_keeps_forward_references_and_nested_bodies() {
    let source = toy::parse(&format!(
        "%a = toy.double %b : i32\n%b = toy.const 2 : i32\n{}",
        toy::function("f", "toy.end %x : i32")
    ));
    let mut copy = Module::new_ir(source.context(), source.location(source.root()));
    let (from, to) = (source.regions(source.root())[0], copy.regions(copy.root())[0]);
    let mut rewriter = Rewriter::new(&mut copy);
    rewriter.erase_block(rewriter.entry_block(to).unwrap());
    rewriter.import_region(&source, from, to, &mut Mapping::default());
    assert_eq!(toy::print(&copy), toy::print(&source));
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "stale handle")]
fn a_stale_handle_is_caught() {
    let mut ir = toy::parse("%0 = toy.const 1 : i32");
    let op = ir.children(ir.root()).next().unwrap();
    Rewriter::new(&mut ir).erase(op);
    ir.operands(op);
}

#[test]
fn analyses_last_until_an_edit_could_change_them() {
    struct Size(usize);
    impl Analysis for Size {
        const NAME: &'static str = "size";
        fn compute(ir: &Ir) -> Self {
            Self(ir.op_count())
        }
    }
    let mut ir = toy::parse("%0 = toy.const 1 : i32");
    let (size, dominators) = (ir.analysis::<Size>(), ir.analysis::<Dominators>());
    assert!(std::sync::Arc::ptr_eq(&size, &ir.analysis()));
    let op = ir.children(ir.root()).next().unwrap();
    Rewriter::new(&mut ir).erase(op);
    assert_eq!(ir.analysis::<Size>().0, size.0 - 1);
    assert!(std::sync::Arc::ptr_eq(&dominators, &ir.analysis()));
    let region = ir.regions(ir.root())[0];
    Rewriter::new(&mut ir).append_block(region, &[]);
    assert!(!std::sync::Arc::ptr_eq(&dominators, &ir.analysis()));
}

#[test]
fn patterns_that_undo_each_other_stop_on_the_budget() {
    let mut ir = toy::parse("%0 = toy.const 1 : i32\n%1 = toy.double %0 : i32\n\"a.use\"(%1) : (i32) -> ()");
    let greedy = Greedy::default()
        .with(|op: toy::Double, rewriter| {
            let input = op.input(rewriter);
            let sum = toy::Add::build(rewriter, input, input);
            rewriter.replace_with_op(op, sum);
            true
        })
        .with(|op: toy::Add, rewriter| {
            let double = toy::Double::build(rewriter, op.lhs(rewriter));
            rewriter.replace_with_op(op, double);
            true
        });
    assert_eq!(greedy.run(&mut Rewriter::new(&mut ir)).stopped_by, Some("rewrites"));
    terrace_ir::verify(&ir, false).unwrap();
}
