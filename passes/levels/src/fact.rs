//! `--drop-facts`.

use terrace_dialects::fact;
use terrace_ir::expand::{Expander, Templates};
use terrace_ir::pass::{Pass, PassContext};
use terrace_ir::{OpKind, Result, pass};

/// Erases the facts that the author asserted, once the optimiser has had the use of them.
#[pass("drop-facts", on = Any, accepts = any, removes = [fact])]
pub(crate) struct DropFacts;

impl Pass for DropFacts {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        Templates::new()
            .with(erase::<fact::Range>)
            .with(erase::<fact::Disjoint>)
            .with(erase::<fact::Contents>)
            .expand(cx)
    }
}

pub(crate) fn erase<K: OpKind>(op: K, x: &mut Expander<'_, '_>) -> Result {
    x.erase(op.op());
    Ok(())
}
