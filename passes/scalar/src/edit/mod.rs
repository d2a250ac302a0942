//! Edits of control flow that several passes make.

mod carried;
mod edges;
mod inputs;

pub(crate) use carried::position;
pub use carried::{Carried, add_carried, can_carry, drop_carried};
pub(crate) use carried::{can_forward_more, change_results};
pub use edges::{can_set_successor_operands, set_successor_operands, split_edge, with_preheaders};
pub(crate) use inputs::Inputs;
