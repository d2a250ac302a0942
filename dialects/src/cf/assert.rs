//! Stopping the program when a condition fails.

use terrace_ir::constraint::Bool;
use terrace_ir::{Canonicalize, Rewriter, op};

/// Stops the program with the message unless the condition holds.
#[op("cf.assert", syntax = "$condition `,` $msg attr-dict", Canonicalize)]
pub struct Assert {
    condition: In<Bool>,
    msg: Attr<[u8]>,
}

impl Canonicalize for Assert {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let holds = rewriter.constant_int(self.condition(rewriter)).is_some_and(|truth| truth.is_one());
        if holds {
            rewriter.erase(self);
        }
        holds
    }
}
