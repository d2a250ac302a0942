//! The loop mechanics as primitives of the rule language.

pub(crate) mod actions;
pub(crate) mod arrays;
pub(crate) mod orders;
pub(crate) mod shapes;

use terrace_ir::Ir;

use super::counted::Counted;
use crate::primitives::{Args, Object};

/// The argument at this position, which is a `loop`.
fn counted(ir: &Ir, args: Args<'_>, position: usize) -> Counted {
    Counted::of(ir, args.op(position)).expect("the signature asks for a loop")
}

/// The argument at this position, which is a `[loop]`.
fn all_counted(ir: &Ir, args: Args<'_>, position: usize) -> Vec<Counted> {
    args.ops(position).into_iter().filter_map(|op| Counted::of(ir, op)).collect()
}

impl From<Counted> for Object {
    fn from(counted: Counted) -> Self {
        counted.op().into()
    }
}
