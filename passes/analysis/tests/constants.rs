//! Constants and reachability as a product, as chains, and on the sparse solver.

use terrace_analysis::constants::{ConstantMap, Constants, Reachability, constant_in};
use terrace_analysis::liveness::Liveness;
use terrace_dataflow::{
    BitSet, Chain, Cursor, Dataflow, Direction, Flat, Known, Product, Reads, SparseDataflow, solve,
    solve_sparse,
};
use terrace_dialects::quad;
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{Attribute, Context, Int, Ir, Op, Rewriter, Value, verify};

fn function(text: &str) -> Ir {
    let mut options = ParseOptions::default();
    options.allow_unregistered = true;
    let module = parse(Context::new(terrace_dialects::registry()), text, options).unwrap().ir;
    verify(&module, false).unwrap();
    module.children(module.root()).find_map(|op| module.nested(op)).unwrap().clone()
}

fn returned(ir: &Ir) -> (Op, &[Value]) {
    let end = ir.terminator(ir.regions(ir.root())[0]);
    (end, ir.operands(end))
}

/// `%x` stays 1 only because `^change` is dead, and that is dead only because `%x` stays 1.
const CIRCULAR: &str = "func.func @f(%again: i1) -> i32 {
      %one = arith.constant 1 : i32
      cf.br ^head(%one : i32)
    ^head(%x: i32):
      %same = arith.cmpi eq, %x, %one : i32
      cf.cond_br %same, ^latch(%x : i32), ^change
    ^change:
      %two = arith.constant 2 : i32
      cf.br ^latch(%two : i32)
    ^latch(%y: i32):
      cf.cond_br %again, ^head(%y : i32), ^end
    ^end:
      return %y : i32
    }";

fn everywhere<A: Dataflow>(ir: &Ir, mut cursor: Cursor<'_, A>) -> Vec<Option<A::Value>> {
    ir.descendants(ir.root()).map(|op| cursor.before(op).cloned()).collect()
}

/// What is returned once taking turns has stopped finding anything, which must be within two rounds.
fn by_alternation(ir: &Ir) -> Option<i64> {
    let first = solve(ir, Constants);
    let reached = solve(ir, Chain::new(ir, &first, Reachability));
    let second = solve(ir, Chain::new(ir, &reached, Constants));
    let reached = solve(ir, Chain::new(ir, &second, Reachability));
    let third = solve(ir, Chain::new(ir, &reached, Constants));
    assert_eq!(everywhere(ir, second.cursor(ir)), everywhere(ir, third.cursor(ir)));
    let (end, values) = returned(ir);
    constant_in(third.cursor(ir).before(end)?, values[0])?.as_i64()
}

fn by_product(ir: &Ir) -> Vec<Option<i64>> {
    let (solution, (end, values)) = (solve(ir, Product(Constants, Reachability)), returned(ir));
    let constants: ConstantMap = solution.cursor(ir).before(end).unwrap().0.clone();
    values.iter().map(|&value| constant_in(&constants, value)?.as_i64()).collect()
}

#[test]
fn the_product_finds_what_no_alternation_does() {
    let circular = function(CIRCULAR);
    assert_eq!((by_product(&circular), by_alternation(&circular)), (vec![Some(1)], None));
    // Taking turns does succeed once the circle is broken.
    assert_eq!(by_alternation(&function(&CIRCULAR.replace("eq, %x", "eq, %one"))), Some(1));
}

struct SparseConstants;

impl SparseDataflow for SparseConstants {
    type Fact = Flat<Attribute>;

    fn unknown(&self, ir: &Ir, value: Value) -> Self::Fact {
        ir.constant(value).into()
    }

    fn flow(&self, ir: &Ir, op: Op, known: &Known<'_, Self>, results: &mut [Self::Fact]) {
        let operands: Option<Vec<_>> =
            ir.operands(op).iter().map(|&value| known.get(value).exact()).collect();
        let computed = operands.and_then(|operands| ir.evaluate(op, &operands)).unwrap_or_default();
        results.iter_mut().zip(computed).for_each(|(result, constant)| *result = Flat::Exactly(constant));
    }

    fn as_int(&self, fact: &Self::Fact) -> Option<Int> {
        fact.exact()?.as_int()
    }
}

const REGIONS: &str = r#"func.func @f(%n: index) -> (i32, i32, i32, i32, i32, i32) {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %one = arith.constant 1 : i32
      %two = arith.constant 2 : i32
      %kept, %a, %b = scf.for %i = %c0 to %n step %c1 iter_args(%x = %one, %p = %one, %q = %two) -> (i32, i32, i32) {
        %same = arith.cmpi eq, %x, %one : i32
        %y = scf.if %same -> i32 { scf.yield %x : i32 } else { scf.yield %two : i32 }
        scf.yield %y, %q, %p : i32, i32, i32
      }
      %none = arith.subi %c1, %c1 : index
      %skipped = scf.for %i = %c0 to %none step %c1 iter_args(%x = %two) -> i32 { scf.yield %one : i32 }
      %opaque = "other.op"(%one) ({ ^bb0(%x: i32): "other.yield"(%one) : (i32) -> () }) : (i32) -> i32
      cf.switch %kept : i32, [default: ^end(%one : i32), 1: ^end(%two : i32), 2: ^end(%a : i32)]
    ^end(%picked: i32):
      return %kept, %a, %b, %skipped, %opaque, %picked : i32, i32, i32, i32, i32, i32
    }"#;

#[test]
fn the_sparse_solver_agrees_with_the_product() {
    for (text, expected) in
        [(CIRCULAR, &[Some(1)][..]), (REGIONS, &[Some(1), None, None, Some(2), None, Some(2)])]
    {
        let ir = function(text);
        let sparse = solve_sparse(&ir, &SparseConstants);
        let found: Vec<_> =
            returned(&ir).1.iter().map(|&value| sparse.get(value)?.exact()?.as_i64()).collect();
        assert_eq!((&found[..], &by_product(&ir)[..]), (expected, expected));
        let dense = everywhere(&ir, solve(&ir, Product(Constants, Reachability)).cursor(&ir));
        assert!(ir.descendants(ir.root()).map(|op| sparse.reaches(op)).eq(dense.iter().map(Option::is_some)));
    }
}

const ASSIGNMENTS: &str = "func.func @f(%a: i32, %b: i32) -> i32 {
      %r = quad.register : !quad.reg<i32>
      quad.set %r = %a : i32
      quad.set %r = %b : i32
      %v = quad.get %r : i32
      quad.set %r = %v : i32
      return %v : i32
    }";

/// How many values have been live at once: a forward analysis that reads a backward one.
struct Pressure;

impl Dataflow for Pressure {
    type Value = BitSet<usize>;
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self, _: &Ir) -> Self::Value {
        BitSet::new()
    }

    fn flow(&self, _: &Ir, _: Op, _: &mut Self::Value) {}
}

impl Reads<BitSet<Value>> for Pressure {
    fn flow_with(&self, _: &Ir, _: Op, counts: &mut Self::Value, live: &BitSet<Value>) {
        counts.insert(live.len());
    }
}

#[test]
fn a_chain_may_change_direction() {
    let ir = function(ASSIGNMENTS);
    let live = solve(&ir, Liveness);
    let pressure = solve(&ir, Chain::new(&ir, &live, Pressure));
    assert!(pressure.cursor(&ir).after(returned(&ir).0).unwrap().iter().eq([1, 2]));
}

#[test]
fn an_action_routine_removes_dead_assignments() {
    let mut ir = function(ASSIGNMENTS);
    let erased = solve(&ir, Liveness).act(
        &mut Rewriter::new(&mut ir),
        |ir, op, _, after| (!after?.contains(ir.cast::<quad::Set>(op)?.register(ir))).then_some(()),
        |rewriter, op, ()| rewriter.erase(op),
    );
    let left: Vec<Value> =
        ir.children(ir.root()).filter_map(|op| Some(ir.cast::<quad::Set>(op)?.value(&ir))).collect();
    assert_eq!((erased, &left[..]), (2, &ir.region_arguments(ir.regions(ir.root())[0])[1..]));
}
