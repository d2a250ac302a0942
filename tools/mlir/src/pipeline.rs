//! `--mlir`.

use melior::pass::PassManager;
use terrace_ir::Mapping;
use terrace_ir::prelude::*;

use crate::convert::{context, from_melior, to_melior, with_diagnostics};

/// Runs a pipeline of MLIR's passes on the module.
#[pass("mlir", on = Module, accepts = any, produces = any)]
pub(crate) struct RunMlir {
    /// As for mlir-opt's --pass-pipeline; the builtin.module(...) around it may be left out
    pipeline: String,
}

impl Pass for RunMlir {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let (mlir, root) = (context(), cx.root());
        melior::utility::register_all_passes();
        let manager = PassManager::new(&mlir);
        let is_whole = self.pipeline.trim_start().starts_with("builtin.module(");
        let pipeline =
            if is_whole { self.pipeline.clone() } else { format!("builtin.module({})", self.pipeline) };
        melior::utility::parse_pass_pipeline(manager.as_operation_pass_manager(), &pipeline).map_err(
            |error| {
                terrace_ir::Diagnostic::error(
                    cx.location(root),
                    format_args!("MLIR: {}", error.to_string().trim_end()),
                )
            },
        )?;

        let mut module = to_melior(cx, &mlir)?;
        with_diagnostics(cx.context(), &mlir, str::to_owned, || manager.run(&mut module).ok())?;
        let result = from_melior(&module, cx.context())?;

        let body = cx.regions(root)[0];
        cx.entry_block(body).into_iter().for_each(|block| cx.erase_block(block));
        cx.import_region(&result, result.regions(result.root())[0], body, &mut Mapping::default());
        for &(name, _) in
            cx.discardable_attributes(root).iter().chain(result.discardable_attributes(result.root()))
        {
            cx.set_attribute(root, name.as_str(), result.attribute(result.root(), name.as_str()));
        }
        Ok(())
    }
}
