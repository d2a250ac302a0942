//! The interpreter as a library: buffers, hosts, budgets and the kinds of stop.

use terrace_ir::interpret::{Budget, Datum, ExternalCall, Host, Machine, MemRef, Memory, Result, StopKind};
use terrace_ir::text::{self, ParseOptions};
use terrace_ir::{Context, Int, Ir, Layout, Location, Scalar};

fn module(source: &str) -> Ir {
    let context = Context::new(terrace_dialects::registry());
    let module = text::parse(context, source, ParseOptions::default()).unwrap().ir;
    terrace_ir::verify(&module, false).unwrap();
    module
}

fn stop_kind(source: &str, budget: Budget) -> StopKind {
    Machine::new(&module(source), &mut Vec::new(), budget).run("f", &[]).unwrap_err().kind()
}

/// Answers each call with the number of calls so far.
#[derive(Default)]
struct Recorder(Vec<(&'static str, Vec<Datum>)>);

impl Host for Recorder {
    fn write(&mut self, _: &[u8]) -> Result {
        Ok(())
    }

    fn call(&mut self, call: ExternalCall<'_>, _: &mut Memory) -> Result<Vec<Datum>> {
        self.0.push((call.name, call.arguments.to_vec()));
        Ok(vec![Int::new(8, self.0.len() as u128).into()])
    }
}

#[test]
fn a_caller_supplies_buffers_and_external_functions() {
    let module = module(
        "func.func private @next(index) -> i8
        func.func @f(%a: memref<?xi8>, %n: index) -> index {
          affine.for %i = 0 to %n {
            %x = func.call @next(%i) : (index) -> i8
            affine.store %x, %a[%i] : memref<?xi8>
          }
          return %n : index
        }",
    );
    let mut host = Recorder::default();
    let mut machine = Machine::new(&module, &mut host, Budget::default());
    let buffer = machine.memory().allocate(3, 1, Location::UNKNOWN).unwrap();
    let results = machine.run("f", &[MemRef::contiguous(buffer, &[3]).into(), Int::index(2).into()]).unwrap();
    assert_eq!(results, [Int::index(2).into()]);
    assert_eq!(machine.memory().inspect(buffer, 3).unwrap().collect::<Vec<_>>(), [Some(1), Some(2), None]);
    assert_eq!(machine.counts(|_| true)["affine.store"], 2);
    assert_eq!(machine.run("f", &[]).unwrap_err().kind(), StopKind::Unsupported);
    assert_eq!(host.0, [("next", vec![Int::index(0).into()]), ("next", vec![Int::index(1).into()])]);
}

#[test]
fn stops_are_told_apart() {
    let kind = |body: &str| {
        let source = format!(
            "func.func private @exit(i32)
            func.func private @other()
            func.func @f() {{
              %zero = arith.constant 0 : index
              %three = arith.constant 3 : i32
              {body}
              return
            }}"
        );
        stop_kind(&source, Budget::default())
    };
    assert_eq!(kind("%q = arith.divsi %zero, %zero : index"), StopKind::Undefined);
    assert_eq!(kind("quad.check %zero below %zero"), StopKind::Trap);
    assert_eq!(kind("call @other() : () -> ()"), StopKind::Unsupported);
    assert_eq!(kind("call @exit(%three) : (i32) -> ()"), StopKind::Exit(3));
    // On a test's small stack, too.
    assert_eq!(kind("call @f() : () -> ()"), StopKind::Exhausted);
}

#[test]
fn budgets_end_endless_programs() {
    let endless = |body| format!("func.func @f() {{ cf.br ^again ^again: {body} cf.br ^again }}");
    let (mut steps, mut memory) = (Budget::default(), Budget::default());
    (steps.steps, memory.memory) = (Some(1000), Some(1000));
    assert_eq!(stop_kind(&endless(""), steps), StopKind::Exhausted);
    assert_eq!(stop_kind(&endless("%a = memref.alloc() : memref<9xi8>"), memory), StopKind::Exhausted);
}

#[test]
fn a_machine_runs_on_after_a_stop() {
    let module = module(
        "func.func @f(%a: i8, %b: i8) -> i8 {
          %q = arith.divui %a, %b : i8
          return %q : i8
        }",
    );
    let mut output = Vec::new();
    let mut machine = Machine::new(&module, &mut output, Budget::default());
    let byte = |number| Datum::from(Int::new(8, number));
    assert_eq!(machine.run("f", &[byte(6), byte(0)]).unwrap_err().kind(), StopKind::Undefined);
    assert_eq!(machine.run("f", &[byte(6), byte(2)]).unwrap(), [byte(3)]);
}

#[test]
fn lanes_lie_like_an_array_and_keep_their_poison() {
    let module = module("");
    let (lane, mut output) = (module.context().int_type(24), Vec::new());
    let vector = module.context().vector_type(&[3], lane);
    let mut machine = Machine::new(&module, &mut output, Budget::default());
    let memory = machine.memory();
    let cell = memory.allocate(12, 4, Location::UNKNOWN).unwrap();
    let lanes = Datum::Vector([Int::new(24, 1).into(), Scalar::Poison, Int::new(24, 0xABCDEF).into()].into());
    memory.store(cell, vector, &lanes).unwrap();
    assert_eq!(memory.load(cell, vector).unwrap(), lanes);
    assert_eq!(memory.read(cell.offset(8), 3).unwrap(), [0xEF, 0xCD, 0xAB]);
    assert_eq!(memory.load(cell.offset(4), lane).unwrap(), Datum::POISON);
}

#[test]
fn types_have_their_sizes_and_alignments() {
    for (ty, expected) in [
        ("i1", Some((1, 1, 1))),
        ("i24", Some((4, 3, 4))),
        ("i65", Some((16, 9, 16))),
        ("i128", Some((16, 16, 16))),
        ("i300", Some((48, 38, 16))),
        ("bf16", Some((2, 2, 2))),
        ("f80", Some((16, 10, 16))),
        ("complex<f32>", Some((8, 8, 4))),
        ("vector<3xf32>", Some((16, 12, 16))),
        ("vector<8xf64>", Some((64, 64, 64))),
        ("vector<8xi1>", Some((8, 8, 8))),
        ("memref<2x?xi8>", Some((56, 56, 8))),
        ("!quad.ptr", Some((8, 8, 8))),
        ("vector<[4]xf32>", None),
        ("vector<9223372036854775807xi64>", None),
        ("tensor<2xi8>", None),
    ] {
        let module = module(&format!("module attributes {{test.type = {ty}}} {{}}"));
        let layout = Layout::of(module.attribute(module.root(), "test.type").unwrap().as_type().unwrap());
        assert_eq!(layout.map(|layout| (layout.size, layout.stored, layout.align)), expected, "{ty}");
    }
}
