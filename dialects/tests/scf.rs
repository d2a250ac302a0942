//! The constructors of `scf`, and the edges that its operations report.

use terrace_dialects::arith::{self, AddI, CmpI, CmpIPredicate, MulI};
use terrace_dialects::{func, scf};
use terrace_ir::interpret::{Budget, Datum, Machine};
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{AnyRegionFlow, Builder, Context, EdgeTarget, Int, Ir, Rewriter, Value, verify};

fn read(text: &str) -> Ir {
    parse(Context::new(terrace_dialects::registry()), text, ParseOptions::default()).unwrap().ir
}

/// Runs what `build` makes from the index 5.
fn run_on_five(build: impl FnOnce(&mut Builder<'_>, Value) -> Value) -> Datum {
    let mut module = read("func.func @f(%n: index) -> index { return %n : index }");
    let function = module.children(module.root()).next().unwrap();
    Rewriter::new(&mut module).edit_nested(function, |b| {
        let end = b.cast::<func::Return>(b.terminator(b.regions(b.root())[0])).unwrap();
        b.before(end);
        let result = build(b, end.operands(b)[0]);
        end.set_operands(b, &[result]);
    });
    verify(&module, false).unwrap();
    Machine::new(&module, &mut Vec::new(), Budget::default()).run("f", &[index(5)]).unwrap().remove(0)
}

fn index(number: i64) -> Datum {
    Int::index(number).into()
}

fn from_one_to(b: &mut Builder<'_>, upper: Value) -> scf::Bounds {
    let one = arith::index(b, 1);
    scf::Bounds { lower: one, upper, step: one }
}

#[test]
fn builds_a_for() {
    let factorial = run_on_five(|b, n| {
        let bounds = from_one_to(b, n);
        let op = scf::For::with_body(b, bounds, &[n], |b, i, carried| vec![MulI::emit(b, carried[0], i)]);
        op.results(b).get(0).unwrap()
    });
    assert_eq!(factorial, index(120));
}

#[test]
fn builds_a_while() {
    let first_over_a_hundred = run_on_five(|b, n| {
        let (limit, types) = (arith::index(b, 100), b.types([n]));
        let test =
            |b: &mut Builder<'_>, x: &[Value]| (CmpI::emit(b, CmpIPredicate::Slt, x[0], limit), x.to_vec());
        let op = scf::While::with_bodies(b, &[n], &types, test, |b, x| vec![AddI::emit(b, x[0], x[0])]);
        op.results(b).get(0).unwrap()
    });
    assert_eq!(first_over_a_hundred, index(160));
}

#[test]
fn builds_an_if() {
    let chosen = run_on_five(|b, n| {
        let (differs, types) = (CmpI::emit(b, CmpIPredicate::Ne, n, n), b.types([n]));
        let op = scf::If::with_branches(b, differs, &types, |_| vec![n], |b| vec![MulI::emit(b, n, n)]);
        op.results(b).get(0).unwrap()
    });
    assert_eq!(chosen, index(25));
}

#[test]
fn builds_a_parallel() {
    let five_and_all_products = run_on_five(|b, n| {
        let bounds = [from_one_to(b, n); 2];
        let product = |b: &mut Builder<'_>, at: &[Value]| vec![MulI::emit(b, at[0], at[1])];
        let op =
            scf::Parallel::with_body(b, &bounds, &[n], product, |b, _, sum, next| AddI::emit(b, sum, next));
        op.results(b).get(0).unwrap()
    });
    assert_eq!(five_and_all_products, index(105));
}

/// The edges of the operation `text`, given its constants, as `from>to` with regions by number.
fn edges(text: &str) -> String {
    let module = read(&format!(
        "func.func @f(%n: index, %unknown: i1) {{
           %false = arith.constant false
           %one = arith.constant 1 : index
           %two = arith.constant 2 : index
           %nine = arith.constant 9 : index
           {text}
           return
         }}"
    ));
    verify(&module, false).unwrap();
    let ir = module.nested(module.children(module.root()).next().unwrap()).unwrap();
    let op = ir.children(ir.root()).find_map(|op| AnyRegionFlow::of(ir, op)).unwrap();
    let number = |region| ir.regions(op.op()).iter().position(|&own| own == region).map(|at| at.to_string());
    let mut found = Vec::new();
    for source in op.sources(ir) {
        let from = ir.parent_region(source).and_then(number).unwrap_or("in".to_owned());
        found.extend(op.edges(ir, source, &|value| ir.constant_int(value)).iter().map(
            |edge| match edge.to {
                EdgeTarget::Region(region) => format!("{from}>{}", number(region).unwrap()),
                EdgeTarget::After(_) => format!("{from}>out"),
            },
        ));
    }
    found.join(" ")
}

#[test]
fn known_values_rule_out_edges() {
    for (text, expected) in [
        ("scf.for %i = %one to %n step %one {}", "in>0 in>out 0>0 0>out"),
        ("scf.for %i = %one to %nine step %one {}", "in>0 0>0 0>out"),
        ("scf.for %i = %one to %two step %nine {}", "in>0 0>out"),
        ("scf.for %i = %two to %one step %one {}", "in>out 0>0 0>out"),
        ("scf.if %unknown {}", "in>0 in>out 0>out"),
        ("scf.if %false {} else {}", "in>1 0>out 1>out"),
        ("scf.index_switch %n case 2 { scf.yield } default {}", "in>0 in>1 0>out 1>out"),
        ("scf.index_switch %two case 2 { scf.yield } default {}", "in>1 0>out 1>out"),
        ("scf.while : () -> () { scf.condition(%unknown) } do { scf.yield }", "in>0 0>1 0>out 1>0"),
        ("scf.while : () -> () { scf.condition(%false) } do { scf.yield }", "in>0 0>out 1>0"),
        ("scf.execute_region { cf.br ^end ^end: scf.yield }", "in>0 0>out"),
        ("scf.parallel (%i) = (%one) to (%n) step (%one) {}", "in>0 in>out 0>0 0>out"),
    ] {
        assert_eq!(edges(text), expected, "{text}");
    }
}
