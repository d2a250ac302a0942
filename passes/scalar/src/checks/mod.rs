//! Range checks: putting them in, and taking them out again where they cannot fail.

mod branches;
mod formula;
mod guard;
mod implied;
mod insert;
mod linear;
mod optimize;

pub(crate) use insert::InsertRangeChecks;
pub(crate) use optimize::OptimizeRangeChecks;
