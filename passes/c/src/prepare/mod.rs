//! Bringing a module to the form that is written out.

pub(crate) mod arrays;
mod parameters;
mod poison;

use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::{Diagnostic, Ir, Op, Rewriter};

/// An unused parameter may be all that uses one of the caller's, and so on up the calls.
const MAX_PRUNING_ROUNDS: usize = 4;

pub(crate) fn run(module: &mut Ir, passes: &Passes) -> Result<(), Vec<Diagnostic>> {
    terrace_levels::link_runner_utilities(module).map_err(|fault| vec![fault])?;
    for_each_body(module, arrays::mark);
    run_passes(
        module,
        passes,
        "serialize-parallel-loops,lower-to{level=structured},serialize-parallel-loops,dce",
    )?;
    for _ in 0..MAX_PRUNING_ROUNDS {
        if !parameters::drop_unused(module) {
            break;
        }
        run_passes(module, passes, "dce")?;
    }
    for_each_body(module, poison::defuse);
    Ok(())
}

fn run_passes(module: &mut Ir, passes: &Passes, text: &str) -> Result<(), Vec<Diagnostic>> {
    let mut pipeline = Pipeline::default();
    pipeline.append_text(passes, text).map_err(|error| vec![module.error(module.root(), error)])?;
    let mut manager = PassManager::new(passes);
    manager.verify_each = false;
    manager.run(&pipeline, module).map(drop)
}

fn for_each_body(module: &mut Ir, edit: impl Fn(&mut Rewriter<'_>)) {
    let bodies: Vec<Op> = module.children(module.root()).filter(|&op| module.nested(op).is_some()).collect();
    let mut rewriter = Rewriter::new(module);
    bodies.into_iter().for_each(|op| rewriter.edit_nested(op, &edit));
}

fn all_ops(ir: &Ir) -> Vec<Op> {
    ir.descendants(ir.root()).collect()
}
