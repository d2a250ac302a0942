//! What the loops and conditionals of all dialects share: the trip count, and parts of their syntax.

mod range;
pub(crate) mod syntax;

pub use range::{LoopRange, Order};
