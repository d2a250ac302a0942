//! A small language of matrices: a type, five operations, and templates down to loops.

mod ops;
mod templates;

use terrace_ir::prelude::*;

use ops::{Add, Constant, Matrix, Mul, Print, Transpose};

/// The dialect, for a tool that links it in.
pub fn plugin() -> Plugin {
    let members = dialect!("array", "Matrices as values.", [Matrix, Constant, Add, Mul, Transpose, Print]);
    Plugin::new().dialect(members)
}

export_plugin!(plugin());
