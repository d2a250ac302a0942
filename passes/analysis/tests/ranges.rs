//! Every transfer function on ranges, against the operation's own meaning on every small operand.

use terrace_analysis::ranges::{IntRange, result_range};
use terrace_dataflow::Lattice;
use terrace_dialects::loops::Order;
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{AnyEvaluate, Context, Int, Outcome, Scalar};

/// Each signed and each unsigned interval of this width, with its members.
fn intervals(width: u32) -> Vec<(IntRange, Vec<Int>)> {
    let mut all = Vec::new();
    for order in [Order::Signed, Order::Unsigned] {
        let numbers: Vec<Int> =
            (0..1 << width).map(|rank| order.least(width) + Int::new(width, rank)).collect();
        for high in 0..numbers.len() {
            for low in 0..=high {
                all.push((
                    IntRange::between(order, numbers[low], numbers[high]),
                    numbers[low..=high].to_vec(),
                ));
            }
        }
    }
    all
}

/// Checks that the operation's range holds every result, and says something for some operands.
fn check(operation: &str, widths: &[u32]) {
    let arguments: Vec<String> =
        widths.iter().zip(0..).map(|(width, name)| format!("%{name}: i{width}")).collect();
    let text = format!("func.func @f({}) {{ %r = arith.{operation}\n return }}", arguments.join(", "));
    let module =
        parse(Context::new(terrace_dialects::registry()), &text, ParseOptions::default()).unwrap().ir;
    let ir = module.children(module.root()).find_map(|op| module.nested(op)).unwrap();
    let op = ir.children(ir.root()).next().unwrap();
    let meaning = AnyEvaluate::of(ir, op).unwrap();

    let mut cases = vec![(Vec::new(), vec![Vec::new()])];
    for choices in widths.iter().map(|&width| intervals(width)) {
        let mut longer = Vec::new();
        for (ranges, tuples) in &cases {
            for (range, members) in &choices {
                let extend = |tuple: &Vec<Scalar>, member| [&tuple[..], &[Scalar::Int(member)]].concat();
                let tuples = tuples.iter().flat_map(|tuple| members.iter().map(move |&it| extend(tuple, it)));
                longer.push(([&ranges[..], &[*range]].concat(), tuples.collect()));
            }
        }
        cases = longer;
    }
    let mut is_informative = false;
    for (ranges, tuples) in cases {
        let Some(range) = result_range(ir, op, &ranges) else { continue };
        is_informative |= range != IntRange::full(range.width());
        for tuple in tuples {
            if let Outcome::Results(Scalar::Int(result), _) = meaning.evaluate_lane(ir, &tuple) {
                assert!(
                    range.contains(result),
                    "{operation} of {tuple:?} in {ranges:?} is outside {range:?}"
                );
            }
        }
    }
    assert!(is_informative, "nothing is known of {operation}");
}

#[test]
fn arithmetic_is_sound() {
    let names = "addi subi muli divsi divui floordivsi ceildivsi ceildivui remsi remui andi ori xori shli shrsi \
                 shrui minsi maxsi minui maxui";
    for name in names.split(' ') {
        check(&format!("{name} %0, %1 : i3"), &[3, 3]);
    }
}

#[test]
fn comparisons_and_choices_are_sound() {
    for predicate in "eq ne slt sle sgt sge ult ule ugt uge".split(' ') {
        check(&format!("cmpi {predicate}, %0, %1 : i3"), &[3, 3]);
        check(&format!("cmpi {predicate}, %0, %1 : i1"), &[1, 1]);
    }
    check("select %0, %1, %2 : i2", &[1, 2, 2]);
}

#[test]
fn casts_are_sound() {
    check("trunci %0 : i4 to i2", &[4]);
    for name in [
        "extsi %0 : i4 to i6",
        "extui %0 : i4 to i6",
        "index_cast %0 : i4 to index",
        "index_castui %0 : i4 to index",
    ] {
        check(name, &[4]);
    }
}

#[test]
fn widening_keeps_both_sides() {
    let all = intervals(3);
    for (old, kept) in &all {
        for (new, added) in &all {
            let mut widened = *old;
            widened.widen(new);
            assert!(kept.iter().chain(added).all(|&member| widened.contains(member)));
        }
    }
}
