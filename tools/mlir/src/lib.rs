//! The bridge to MLIR: converts modules between Terrace and [melior], and runs MLIR's passes among ours.
//!
//! A module crosses as generic text with its locations, which both sides read whatever its dialects.

mod convert;
mod pipeline;

pub use convert::{context, from_melior, to_melior};
pub use melior;
use terrace_ir::plugin::Plugin;
use terrace_opt::Toolkit;

/// Terrace's own toolkit, with the pass `mlir` and a reader that knows the syntax of all MLIR's dialects.
pub fn toolkit() -> Toolkit {
    let mut toolkit = Toolkit::standard().with(Plugin::new().pass::<pipeline::RunMlir>());
    toolkit.reader = convert::read;
    toolkit
}
