//! Running the passes that a rule's `then` names, on the one function in which the rule applied.

use terrace_analysis::alias::CallEffects;
use terrace_ir::internal::LoadedPass;
use terrace_ir::pass::{Counter, PassContext, PassInfo, PassManager, Passes, Pipeline};
use terrace_ir::{Diagnostic, Ir, Location};

static THEN: PassInfo = terrace_rules::pass_info("then", "Runs some passes on one function.", &[]);

/// It goes through the pass manager, so that the passes know as much of the module as they do after a rule's pass.
#[derive(Clone)]
struct Then {
    function: Identity,
    passes: Vec<(String, String)>,
}

/// The name and the place of a function.
type Identity = (Option<&'static str>, Location);

fn identity(body: &Ir) -> Identity {
    (body.symbol_name(body.root()), body.location(body.root()))
}

impl LoadedPass for Then {
    fn survey(&self, module: &Ir) {
        CallEffects::survey(module);
    }

    fn run(&self, cx: &mut PassContext<'_>) -> terrace_ir::Result {
        if identity(cx) != self.function {
            return Ok(());
        }
        self.passes.iter().try_for_each(|(name, options)| cx.run_pass(name, options))
    }

    fn counters(&self) -> Vec<(&'static str, &'static str, &Counter)> {
        Vec::new()
    }
}

/// Runs the `named` passes, each with its options, on the version of `function` that is in `module`.
pub(crate) fn run_passes(
    module: &mut Ir,
    function: &Ir,
    named: &[(String, String)],
    passes: &Passes,
) -> Result<(), Vec<Diagnostic>> {
    let (then, mut passes) = (Then { function: identity(function), passes: named.to_vec() }, passes.clone());
    passes.put(&THEN, move |_| Ok(Box::new(then.clone())));
    let mut pipeline = Pipeline::default();
    pipeline.append(&passes, THEN.name, "").expect("it has just been added");
    PassManager::new(&passes).run(&pipeline, module).map(drop)
}
