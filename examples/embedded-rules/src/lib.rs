mod ops;

use terrace_ir::prelude::*;
use terrace_patterns::{RuleFile, include_rules};

export_plugin!(
    Plugin::new().dialect(ops::dialect()).pass::<SimplifyBits>().rules(LOOPS.path(), LOOPS.text())
);

static LOOPS: RuleFile = include_rules!("src/loops.rules");
static RULES: RuleFile = include_rules!("src/bits.rules");

/// Merges and removes rotations.
#[pass("simplify-bits", on = Function, accepts = any, produces = any)]
struct SimplifyBits;

impl Pass for SimplifyBits {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        RULES.load(cx.context()).run(cx).map(drop)
    }
}
