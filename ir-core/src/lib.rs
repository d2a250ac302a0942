//! Terrace's IR: storage, text, verifier, rewriter, pass manager and interpreter.

// The macros name this crate by its path, here as in any other crate.
extern crate self as terrace_ir;

pub mod affine;
mod attributes;
mod context;
mod diagnostic;
mod intern;
mod location;
pub mod number;
mod parametric;
mod registry;
pub mod text;
pub mod types;

pub use attributes::*;
pub use context::{Context, Name};
pub use diagnostic::{Diagnostic, Result, Severity};
pub use location::{Location, LocationKind, SourcePosition};
pub use number::{Float, FloatKind, Int};
pub use parametric::{Parametric, ParametricDef};
pub use registry::Registry;
pub use types::{Type, TypeKind};
