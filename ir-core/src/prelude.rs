//! What a dialect or a pass needs, in one import: `use terrace_ir::prelude::*;`.

pub use crate::constraint::*;
pub use crate::expand::{Expander, Templates};
pub use crate::interpret::{Flow, Interpret, Machine};
pub use crate::pass::{Counter, Pass, PassContext};
pub use crate::plugin::Plugin;
pub use crate::{
    AttrClass, Attribute, Block, Builder, Canonicalize, Context, Dialect, Evaluate, Expand, Float, Fold,
    Folded, Greedy, Int, Ir, Op, OpKind, Region, Result, Rewriter, Type, Value, Verify, constraints, dialect,
    export_plugin,
};
pub use terrace_macros::{dialect_attr, dialect_type, enum_attr, evaluate, flags_attr, interface, op, pass};
