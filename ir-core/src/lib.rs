//! Terrace's IR: storage, text, verifier, rewriter, pass manager and interpreter.
//!
//! A [`Context`] holds a [`Registry`] of dialects, whose operations are declared with [`op`].
//! [`text::parse`] reads a file into an [`Ir`], [`verify`] checks it, a [`Rewriter`] edits it, and
//! [`text::print`] writes it out.

// The macros name this crate by its path, here as in any other crate.
extern crate self as terrace_ir;

pub mod affine;
mod analysis;
mod attributes;
pub mod builtin;
mod context;
mod definition;
mod diagnostic;
mod dominance;
mod effects;
mod evaluate;
pub mod expand;
mod interfaces;
mod intern;
#[doc(hidden)]
pub mod internal;
pub mod interpret;
mod layout;
mod location;
mod manual;
pub mod number;
mod panics;
mod parallel;
mod parametric;
pub mod pass;
pub mod plugin;
pub mod prelude;
mod region_flow;
mod registry;
mod rewrite;
mod storage;
mod symbols;
pub mod text;
pub mod types;
mod verify;

pub use analysis::Analysis;
pub(crate) use attributes::DenseData;
pub use attributes::{AttrKind, Attribute, Dense, DenseArray, Elements, Resource, Sparse};
pub use context::{Context, Name};
pub use definition::{
    AttrClass, IndexAttr, OpDef, OpKind, Symbol, SymbolName, Syntax, Traits, TypedAttr, constraint,
};
pub use diagnostic::{Diagnostic, Result, Severity};
pub(crate) use diagnostic::{did_you_mean, nearest_name};
pub use dominance::Dominators;
pub use effects::{Effect, EffectKind};
pub use evaluate::{AnyEvaluate, Evaluate, Outcome, Scalar, Unsupported};
pub use expand::{AnyExpand, AnyRegroup, Expand, Regroup};
pub use interfaces::{
    AnyBranch, AnyCall, AnyCanonicalize, AnyFold, AnyFunction, Branch, Call, Callee, Canonicalize, Fold,
    Folded, Function, ResultName, Verify, VerifySymbolUses,
};
pub(crate) use interfaces::{AnyResultName, AnyVerify, AnyVerifySymbolUses};
pub use layout::Layout;
pub use location::{Location, LocationKind, SourcePosition};
pub use number::{Float, FloatKind, Int};
pub(crate) use panics::contain_panic;
pub use parallel::STACK_SIZE;
pub use parametric::Parametric;
pub(crate) use parametric::ParametricDef;
pub use region_flow::{AnyRegionFlow, Edge, EdgeTarget, Edges, KnownInts, RegionFlow};
pub use registry::{Dialect, DialectVerifier, MaterializeConstant, Registry, RegistryError};
pub use rewrite::{Builder, Change, Greedy, GreedyOutcome, Mapping, Point, Rewriter};
pub use storage::{Block, Definition, Handle, Ir, Op, OpState, Region, Results, SideTable, Use, Value};
pub use symbols::Symbols;
pub use terrace_macros::{dialect_attr, dialect_type, enum_attr, evaluate, flags_attr, interface, op, pass};
pub use types::{Type, TypeKind};
pub use verify::verify;
