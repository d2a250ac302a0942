//! The dialects and passes that a tool offers.

use terrace_ir::Registry;
use terrace_ir::pass::Passes;

/// The dialects and passes that a tool offers. Add your own to make your own tool.
#[non_exhaustive]
pub struct Toolkit {
    /// The dialects.
    pub dialects: Registry,
    /// The passes, and the levels they can lower to.
    pub passes: Passes,
}

impl Toolkit {
    /// All of Terrace's own dialects and passes.
    pub fn standard() -> Self {
        let mut passes = Passes::default();
        for register in [terrace_scalar::register, terrace_levels::register] {
            register(&mut passes).expect("the standard passes do not clash");
        }
        Self { dialects: terrace_dialects::registry(), passes }
    }
}

/// The text of the pipeline that `-O0` to `-O3` stand for. It works at any level of IR.
pub fn optimization_pipeline(level: u8) -> &'static str {
    if level == 0 { "" } else { "canonicalize,cse" }
}
