//! A test fixture: the deliberately wrong passes as a plugin, one more that crashes on request, and an
//! operation.

use terrace_ir::prelude::*;

export_plugin!(
    Plugin::new()
        .dialect(dialect!("fixture", "A dialect that only this plugin has.", [Same]))
        .passes(terrace_wrong_passes::register)
        .pass::<Crash>()
);

/// Its operand, unchanged.
#[op("fixture.same", syntax = "$input attr-dict `:` type($result)", Pure, SameType)]
pub struct Same {
    input: In<IntLike>,
    result: Out<IntLike>,
}

/// Crashes if it finds an operation of some name.
#[pass("crash", on = Any, accepts = any, produces = any)]
struct Crash {
    /// The name of the operation.
    at: String,
    /// If given, the name of an operation that must be around it.
    inside: String,
    /// One of `panic`, `abort`, `hang` and `fail`.
    by: String,
    /// Whether to crash only where the operation is missing.
    if_missing: bool,
}

impl Pass for Crash {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let is_inside =
            |op| self.inside.is_empty() || cx.ancestors(op).any(|outer| cx.name(outer) == self.inside);
        let found = cx.descendants(cx.root()).find(|&op| cx.name(op) == self.at && is_inside(op));
        if found.is_some() == self.if_missing {
            return Ok(());
        }
        match self.by.as_str() {
            "panic" => panic!("cannot go on among {} operations", cx.op_count()),
            "abort" => std::process::abort(),
            "hang" => loop {
                std::thread::park();
            },
            _ => Err(cx.error(found.unwrap_or(cx.root()), "is one too many")),
        }
    }
}
