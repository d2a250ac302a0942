//! The loop mechanics as primitives of the rule language.

pub(crate) mod actions;
pub(crate) mod arrays;
pub(crate) mod orders;
pub(crate) mod shapes;
pub(crate) mod storage;

use terrace_ir::Ir;

use super::Attempt;
use super::counted::Counted;
use crate::primitives::{Answer, Args, Aspects, Object};

/// What any edit of bounds may change: it computes new ones, rewrites maps, and may version the nest.
const BOUNDS: Aspects = Aspects::BOUNDS
    .and(Aspects::DIRECTIONS)
    .and(Aspects::NESTING)
    .and(Aspects::PLACEMENT)
    .and(Aspects::USES)
    .and(Aspects::IDENTITY)
    .and(Aspects::ATTRIBUTES);
/// What it may add as it does so.
const ARITHMETIC: Aspects =
    Aspects::STATEMENTS.and(Aspects::CONSTANTS).and(Aspects::OPERANDS).and(Aspects::CONDITIONALS);
const NESTS: Aspects = BOUNDS.and(Aspects::LOOPS).and(Aspects::PASSING).and(Aspects::REGISTERS);

/// The argument at this position, which is a `loop`.
fn counted(ir: &Ir, args: Args<'_>, position: usize) -> Counted {
    Counted::of(ir, args.op(position)).expect("the signature asks for a loop")
}

/// The argument at this position, which is a `[loop]`.
fn all_counted(ir: &Ir, args: Args<'_>, position: usize) -> Vec<Counted> {
    args.ops(position).into_iter().filter_map(|op| Counted::of(ir, op)).collect()
}

fn done(outcome: Attempt) -> Answer {
    Ok(outcome?.into())
}

impl From<Counted> for Object {
    fn from(counted: Counted) -> Self {
        counted.op().into()
    }
}
