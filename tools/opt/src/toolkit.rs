//! The dialects and passes that a tool offers.

use terrace_ir::pass::Passes;
use terrace_ir::plugin::Plugin;
use terrace_ir::text::{self, ParseOptions, ParsedFile};
use terrace_ir::{Context, Registry};
use terrace_rules::RuleSet;

/// Reads the text of a file.
pub type Reader = fn(Context, &str, ParseOptions<'_>) -> terrace_ir::Result<ParsedFile>;

/// The dialects and passes that a tool offers. Add your own to make your own tool.
#[non_exhaustive]
pub struct Toolkit {
    /// The dialects.
    pub dialects: Registry,
    /// The passes, and the levels they can lower to.
    pub passes: Passes,
    /// The rules among those passes.
    pub rules: RuleSet,
    /// What reads the input: by default, [`text::parse`].
    pub reader: Reader,
}

impl Toolkit {
    /// All of Terrace's own dialects and passes.
    pub fn standard() -> Self {
        let mut passes = Passes::default();
        for register in [
            terrace_analysis::register,
            terrace_scalar::register,
            terrace_levels::register,
            terrace_rules::register,
        ] {
            register(&mut passes).expect("the standard passes do not clash");
        }
        Self {
            dialects: terrace_dialects::registry(),
            passes,
            rules: RuleSet::catalogue(),
            reader: text::parse,
        }
    }

    /// The same with a plugin linked in. It panics if the plugin uses a name that is taken.
    #[must_use]
    pub fn with(mut self, plugin: Plugin) -> Self {
        plugin
            .register(&mut self.dialects, &mut self.passes)
            .unwrap_or_else(|error| panic!("cannot add the plugin: {error}"));
        self
    }
}

/// The passes of `-O2` and `-O3`, around those that work on loop nests before anything blurs them.
macro_rules! around_nests {
    ($nests:literal) => {
        concat!(
            "canonicalize,tail-recursion,inline{max-size=80},specialize,mem2reg,sccp,canonicalize,cse,\
             optimize-range-checks,",
            $nests,
            "int-range-optimizations,simplify-cfg{max-iterations=3},\
             rewrite-induction-variables,reassociate,canonicalize,gvn,loop-invariant-code-motion,promote,\
             lazy-code-motion{max-rounds=1},dead-stores,dce,sink,canonicalize,symbol-dce"
        )
    };
}

/// The text of the pipeline that `-O0` to `-O3` stand for. It works at any level of IR, and from `-O2` on it
/// raises what it can.
pub fn optimization_pipeline(level: u8) -> &'static str {
    match level {
        0 | 1 => scalar_pipeline(level),
        2 => around_nests!("raise{all-branches=false versioning-depth=0},"),
        _ => around_nests!("raise{all-branches=false versioning-depth=2},canonicalize,cse,"),
    }
}

/// The same without raising, for IR that has been lowered and must stay so.
pub fn scalar_pipeline(level: u8) -> &'static str {
    match level {
        0 => "",
        1 => {
            "canonicalize,inline{max-size=30},mem2reg,sccp,canonicalize,cse,optimize-range-checks,simplify-cfg,\
             loop-invariant-code-motion,canonicalize,cse,dce,symbol-dce"
        }
        _ => around_nests!(""),
    }
}
