//! The pass manager holds passes to their contracts, and plans lowerings from them.

mod toy;

use terrace_ir::expand::Templates;
use terrace_ir::pass::{Level, Pass, PassContext, PassManager, Passes, Pipeline};
use terrace_ir::{Result, TypeKind, pass};

fn doubles_to_sums(cx: &mut PassContext<'_>) -> Result {
    let templates = Templates::new().with(|op: toy::Double, x| {
        let input = op.input(x);
        let sum = toy::Add::build(x, input, input);
        x.replace_with_op(op, sum);
        Ok(())
    });
    templates.expand(cx)
}

macro_rules! passes {
    ($($name:ident($($declaration:tt)*) = $run:expr;)*) => {
        $(
            #[pass($($declaration)*)]
            struct $name;

            impl Pass for $name {
                fn run(&self, cx: &mut PassContext<'_>) -> Result {
                    let run: fn(&mut PassContext<'_>) -> Result = $run;
                    run(cx)
                }
            }
        )*

        fn all_passes() -> Passes {
            let mut passes = Passes::default();
            $(passes.add::<$name>().unwrap();)*
            passes.add_level(Level::new("sums", &["builtin", "toy"], &["toy.double"])).unwrap();
            passes
        }
    };
}

passes! {
    Lower("lower", on = Function, accepts = any, removes = [toy.double], produces = [toy.add]) = doubles_to_sums;
    Picky("picky", on = Function, accepts = any_but[toy.double]) = |_| Ok(());
    NoSums("no-sums", on = Function, accepts = any_but[toy.add]) = |_| Ok(());
    Lazy("lazy", on = Function, accepts = any, removes = [toy.end], produces = [other]) = |_| Ok(());
    Sneaky("sneaky", on = Function, accepts = any) = doubles_to_sums;
    Panicky("panicky", on = Function, accepts = any) = |_| panic!("out of ideas");
    Vandal("vandal", on = Function, accepts = any) = |cx| {
        let last = cx.descendants(cx.root()).last().unwrap();
        cx.erase(last);
        Ok(())
    };
    Endless("endless", on = Function, accepts = any) = |cx| {
        let templates = Templates::new().with(|op: toy::Double, x| {
            let input = op.input(x);
            let again = toy::Double::build(x, input);
            x.replace_with_op(op, again);
            Ok(())
        });
        templates.expand(cx)
    };
    Untuple("untuple", on = Module, accepts = any) = |cx| {
        let members = |ty: terrace_ir::Type| if let TypeKind::Tuple(all) = ty.kind() { Some(all.to_vec()) } else { None };
        Templates::new().with_type(members).expand(cx)
    };
}

/// The printed result, or the errors.
fn run(text: &str, pipeline_text: &str) -> String {
    let (mut ir, passes, mut pipeline) = (toy::parse(text), all_passes(), Pipeline::default());
    pipeline.append_text(&passes, pipeline_text).unwrap();
    match PassManager::new(&passes).run(&pipeline, &mut ir) {
        Ok(_) => toy::print(&ir),
        Err(errors) => errors
            .iter()
            .flat_map(|error| [error].into_iter().chain(error.notes()))
            .map(|all| format!("{all}\n"))
            .collect(),
    }
}

#[track_caller]
fn expect(pipeline: &str, wanted: &str) {
    let found = run(&toy::function("f", "%y = toy.double %x {note} : i32\ntoy.end %y : i32"), pipeline);
    assert!(found.contains(wanted), "{found}");
}

#[test]
fn a_mismatch_names_the_pass_that_mends_it() {
    expect("panicky,picky", "pass 'picky' does not accept 'toy.double'; run --lower first");
    expect("lower,no-sums", "which 'lower' produces from this operation");
    expect("lower,picky", "toy.add %arg0, %arg0 {note}");
}

#[test]
fn a_pass_at_fault_is_named() {
    expect("lazy", "pass 'lazy' broke its contract: it left 'toy.end'");
    expect("sneaky", "pass 'sneaky' broke its contract: it made 'toy.add'");
    expect("vandal", "note: pass 'vandal' left the IR in this state");
    expect("panicky", "pass 'panicky' panicked: out of ideas");
    expect("endless", "is still being expanded after 200 rounds");
    expect("toy.func(untuple),lower", "pass 'untuple' runs on modules");
}

#[test]
fn a_lowering_is_planned_or_says_what_is_stuck() {
    expect("lower-to{level=sums}", "toy.add");
    let stuck = run("\"a.first\"() : () -> ()\n\"a.second\"() : () -> ()", "lower-to{level=sums}");
    assert!(
        stuck.contains("'a.first' has no way down to sums") && stuck.contains("'a.second' has no way down"),
        "{stuck}"
    );
}

#[test]
fn a_type_becomes_its_parts_in_signatures_arguments_and_operands() {
    let function = |body: &str| toy::function("f", body).replace("i32", "tuple<i8, f32>");
    let found = run(&function("toy.end %x, %x : i32, i32"), "untuple");
    assert!(found.contains("signature = (i8, f32) -> ()"), "{found}");
    assert!(found.contains("toy.end %arg0, %arg1, %arg0, %arg1 : i8, f32, i8, f32"), "{found}");
    let refused = run(&function("\"a.use\"(%x) : (i32) -> ()"), "untuple");
    assert!(
        refused.contains("'a.use' op has a value of type 'tuple<i8, f32>', which is being expanded"),
        "{refused}"
    );
}
