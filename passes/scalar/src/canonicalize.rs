//! `--canonicalize`.

use terrace_ir::pass::{Counter, OptionValue, Pass, PassContext};
use terrace_ir::{Greedy, Result, pass};

/// Folds constants, applies each operation's identities, and erases dead operations and blocks.
///
/// Constants are gathered at the top of each function, one copy of each. An operation whose result would
/// be poison or undefined is left as it is.
#[pass("canonicalize", on = Any, accepts = any, produces = any)]
pub(crate) struct Canonicalizer {
    /// Start from the first operation, not the last
    #[default(true)]
    top_down: bool,
    /// Whether to simplify blocks and branches: disabled, or normal (aggressive is the same)
    region_simplify: RegionSimplify,
    /// The most sweeps over the operations; -1 for no limit
    #[default(10)]
    max_iterations: i64,
    /// The most rewrites in a function; -1 for a limit in proportion to its size
    #[default(-1)]
    max_num_rewrites: i64,
    /// Fail if a limit is reached
    test_convergence: bool,
    /// Operations folded
    folded: Counter,
    /// Other simplifications made
    rewritten: Counter,
    /// Dead operations erased
    erased: Counter,
}

#[derive(Default, PartialEq)]
enum RegionSimplify {
    Disabled,
    #[default]
    Normal,
}

impl OptionValue for RegionSimplify {
    fn parse(text: &str) -> std::result::Result<Self, String> {
        match text {
            "disabled" => Ok(Self::Disabled),
            "normal" | "aggressive" => Ok(Self::Normal),
            _ => Err("disabled, normal or aggressive".to_owned()),
        }
    }
}

impl Pass for Canonicalizer {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let mut greedy = Greedy::default();
        greedy.canonicalize = true;
        greedy.top_down = self.top_down;
        greedy.simplify_regions = self.region_simplify == RegionSimplify::Normal;
        greedy.max_sweeps = self.max_iterations.try_into().unwrap_or(usize::MAX);
        greedy.max_rewrites = self.max_num_rewrites.try_into().ok();
        let outcome = greedy.run(cx);
        self.folded.add(outcome.folded);
        self.rewritten.add(outcome.rewritten);
        self.erased.add(outcome.erased);

        let (root, simplified, erased) = (cx.root(), outcome.folded + outcome.rewritten, outcome.erased);
        if simplified + erased > 0 {
            cx.remark(root, format_args!("simplified {simplified} operations and erased {erased} dead ones"));
        }
        let Some(limit) = outcome.stopped_by else { return Ok(()) };
        let message = format_args!("was not fully simplified: the limit on {limit} was reached");
        cx.remark(root, message);
        if self.test_convergence { Err(cx.error(root, message)) } else { Ok(()) }
    }
}
