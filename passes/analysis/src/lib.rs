//! Analyses: what passes may know of the IR. Nothing here changes it.

pub mod alias;
pub mod forwarding;
pub mod loops;
