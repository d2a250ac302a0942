//! Deliberately wrong passes: test fixtures that the checking tools must catch.
//!
//! Each is a plausible transformation with one flaw, and is named `wrong-...`. All leave valid IR.

use terrace_ir::RegistryError;
use terrace_ir::pass::Passes;

/// Declares a pass that applies a function to each operation, inner ones first.
macro_rules! wrong_pass {
    ($(#[$doc:meta])* $pass:ident($name:tt) = $rewrite:ident) => {
        $(#[$doc])*
        #[terrace_ir::pass($name, on = Any, accepts = any, produces = any)]
        pub(crate) struct $pass;

        impl terrace_ir::pass::Pass for $pass {
            fn run(&self, cx: &mut terrace_ir::pass::PassContext<'_>) -> terrace_ir::Result {
                $crate::rewrite_each(cx, $rewrite);
                Ok(())
            }
        }
    };
}

mod control;
mod memory;
mod numbers;

/// Adds the passes of this crate.
pub fn register(passes: &mut Passes) -> Result<(), RegistryError> {
    passes.add::<memory::SinkPastOtherNames>()?;
    passes.add::<memory::SinkPastCalls>()?;
    passes.add::<memory::EraseUnusedCalls>()?;
    passes.add::<memory::SinkPastUnknownSubscripts>()?;
    passes.add::<control::PeelFirstTrip>()?;
    passes.add::<control::RoundTripCount>()?;
    passes.add::<control::Speculate>()?;
    passes.add::<control::ForgetCarriedValues>()?;
    passes.add::<control::AssignInOrder>()?;
    passes.add::<numbers::CompareByDifference>()?;
    passes.add::<numbers::KeepOverflowFlags>()?;
    passes.add::<numbers::ReassociateFloats>()?;
    passes.add::<numbers::NegateBySubtraction>()
}

/// `rewrite` starts with the rewriter just before the operation, and gives `None` where it does not apply.
fn rewrite_each(
    rewriter: &mut terrace_ir::Rewriter<'_>,
    rewrite: fn(&mut terrace_ir::Rewriter<'_>, terrace_ir::Op) -> Option<()>,
) {
    let ops: Vec<_> = rewriter.descendants(rewriter.root()).collect();
    for op in ops.into_iter().rev() {
        if !rewriter.is_erased(op) {
            rewriter.before(op);
            rewrite(rewriter, op);
        }
    }
}
