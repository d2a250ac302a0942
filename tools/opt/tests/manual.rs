//! The manual's samples of asking the analyses from a pass, and of validating one.

use terrace_analysis::alias::{Aliases, CallEffects, Transfer};
use terrace_analysis::dependence::{Dependences, Direction, Query};
use terrace_ir::pass::{PassManager, Pipeline, Survey};
use terrace_ir::prelude::*;
use terrace_opt::Toolkit;
use terrace_validate::{Options, Validator};

const NEST: &str = "func.func @shift(%a: memref<9x9xi32>, %b: memref<9x9xi32>) {
  affine.for %i = 1 to 9 {
    affine.for %j = 0 to 8 {
      %x = affine.load %b[%i - 1, %j + 1] : memref<9x9xi32>
      affine.store %x, %a[%i, %j] : memref<9x9xi32>
    }
  }
  return
}";

/// Remarks on the first loop and its first load.
#[pass("my-pass", on = Function, accepts = any)]
struct MyPass;

impl Pass for MyPass {
    const SURVEY: Option<Survey> = Some(CallEffects::survey);

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let aliases = Aliases::new(cx, cx.symbols());
        let outer = cx.children(cx.root()).next().unwrap();
        let load = cx.descendants(outer).find_map(|op| Transfer::of(cx, op)).unwrap();
        let place = aliases.place(cx, load); // `load` is a `Transfer`: any plain load or store
        let is_overwritten = aliases.usage(&aliases.footprint(cx, outer), &place).writes;
        cx.remark(load.op, format!("overwritten: {is_overwritten}"));

        let dependences = Dependences::new(cx, cx.symbols());
        let forbids_interchange = Query::within(outer).directions(&[Direction::LESS, Direction::GREATER]);
        match dependences.overlaps(cx, &forbids_interchange) {
            Some(pairs) => cx.remark(outer, format!("legal if {} pairs of arrays are apart", pairs.len())),
            // `dependences.first(cx, &forbids_interchange)` says why.
            None => cx.remark(outer, "not legal"),
        }
        Ok(())
    }
}

fn prepared(text: &str, pipeline_text: &str) -> (terrace_ir::pass::Passes, Pipeline, Ir) {
    let Toolkit { dialects, passes, .. } = Toolkit::standard().with(Plugin::new().pass::<MyPass>());
    let mut pipeline = Pipeline::default();
    pipeline.append_text(&passes, pipeline_text).unwrap();
    (passes, pipeline, terrace_ir::text::parse(Context::new(dialects), text, Default::default()).unwrap().ir)
}

#[test]
fn a_pass_asks_the_analyses() {
    let remarks_on = |text: &str| {
        let (passes, pipeline, mut module) = prepared(text, "my-pass");
        let mut manager = PassManager::new(&passes);
        manager.remarks = true;
        let remarks = manager.run(&pipeline, &mut module).unwrap();
        remarks.iter().map(|remark| remark.message().replace(" [my-pass]", "")).collect::<Vec<_>>()
    };
    assert_eq!(remarks_on(NEST), ["overwritten: true", "legal if 1 pairs of arrays are apart"]);
    assert_eq!(remarks_on(&NEST.replace("%b[", "%a[")), ["overwritten: true", "not legal"]);
}

#[test]
fn a_validator_watches_a_pipeline() {
    let (passes, pipeline, mut module) = prepared(NEST, "lower-affine");
    let validator = Validator::new(&module, Options::default());
    let mut manager = PassManager::new(&passes);
    manager.instruments.push(&validator);
    manager.run(&pipeline, &mut module).unwrap();
    assert_eq!(validator.summary().unexercised(), 0);
}
