//! Stopping the program when a condition fails.

use terrace_ir::constraint::Bool;
use terrace_ir::interpret::{self, Flow, Interpret, Machine, Stop};
use terrace_ir::{Canonicalize, Rewriter, op};

/// Stops the program with the message unless the condition holds.
#[op("cf.assert", syntax = "$condition `,` $msg attr-dict", Canonicalize, Interpret)]
pub struct Assert {
    condition: In<Bool>,
    msg: Attr<[u8]>,
}

impl Interpret for Assert {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        if m.bool(self.condition(m.ir()))? {
            return Ok(Flow::Next);
        }
        Err(Stop::trap(format_args!("assertion failed: {}", String::from_utf8_lossy(self.msg(m.ir())))))
    }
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
