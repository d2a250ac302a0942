//! Transformations after their names and types have been checked: what the engine runs.
#![allow(missing_docs, reason = "the fields are described with their variants")]

use std::sync::Arc;

use terrace_analysis::dependence::Direction;
use terrace_ir::{Ir, Op};

use crate::primitives::{Primitive, nests};
use crate::syntax::Span;
pub use crate::syntax::ast::{Anchor, Clause, Connective, Literal, Order, Quantifier, Strategy};
use crate::{RuleFile, Ty};

/// The number of a variable. A rule's options come first, as do a definition's parameters.
pub type Slot = usize;

/// A rule with `match` and `act` clauses.
#[derive(Debug)]
#[non_exhaustive]
pub struct Transformation {
    /// How it goes through a function.
    pub strategy: Strategy,
    /// At each statement, the first of these that applies is applied.
    pub cases: Vec<Case>,
}

/// A `match` clause and the clauses that follow it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Case {
    /// The first variable of `match`, which is tried on each statement of its kind.
    pub root: (Slot, Kind),
    /// What must hold, in order.
    pub conditions: Vec<Condition>,
    /// The lines of `act`, and then those of `assert`.
    pub steps: Vec<Step>,
    /// What `then` lists.
    pub sequels: Vec<Sequel>,
    /// The name of each variable.
    pub variables: Vec<String>,
    /// The variables that `match` declares with `any`, the root among them.
    pub(crate) matched: Vec<Slot>,
    /// The variables that tell one application from another: the root, and those that the steps use.
    pub(crate) telling: Vec<Slot>,
    pub(crate) may_refuse: bool,
}

/// A class of statements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// All of them.
    Statement,
    /// `affine.for` and `scf.for`.
    Loop,
    /// The operations of this name.
    Named(String),
}

impl Kind {
    /// Whether the operation is of this kind.
    pub fn admits(&self, ir: &Ir, op: Op) -> bool {
        match self {
            Self::Statement => true,
            Self::Loop => nests::is_loop(ir, op),
            Self::Named(name) => ir.name(op) == name,
        }
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Statement => f.write_str("a statement"),
            Self::Loop => f.write_str("an 'affine.for' or an 'scf.for'"),
            Self::Named(name) => write!(f, "'{name}'"),
        }
    }
}

/// One test of a case. A line that starts with `any` makes one for each name, and one for its test.
#[derive(Debug)]
#[non_exhaustive]
pub struct Condition {
    pub clause: Clause,
    /// What it does with `expr`.
    pub test: Test,
    pub expr: Expr,
    /// The text after `else`.
    pub reason: Option<String>,
    /// Its line.
    pub span: Span,
}

/// What a [`Condition`] does with its expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// Needs it to be true.
    Holds,
    /// Needs it to be known, and names it.
    Let(Slot),
    /// Tries the later conditions on each of its members.
    Any(Slot),
}

/// One line of `act` or `assert`.
#[derive(Debug)]
pub enum Step {
    /// An action or an expression, and the variable that takes what it gives.
    Do(Option<Slot>, Expr),
    /// The steps, for each choice that passes the test before any is taken.
    Forall(Selection, Vec<Step>),
    If(Expr, Vec<Step>, Vec<Step>),
}

/// A rule or a pass named by `then`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sequel {
    pub name: String,
    /// The text of its options.
    pub options: String,
    /// The statement or statements after `at`.
    pub place: Option<Expr>,
    pub span: Span,
}

/// What `define` declares.
#[derive(Debug)]
#[non_exhaustive]
pub struct Definition {
    pub name: String,
    pub doc: String,
    /// The types of the first variables.
    pub parameters: Vec<Ty>,
    pub body: Expr,
    /// The name of each variable.
    pub variables: Vec<String>,
    /// Where it is written.
    pub file: Arc<RuleFile>,
    /// How many definitions deep its calls go.
    pub(crate) depth: usize,
}

/// An expression and its type.
#[derive(Debug)]
#[non_exhaustive]
pub struct Expr {
    pub term: Term,
    pub ty: Ty,
    pub span: Span,
}

/// The forms of an expression.
#[derive(Debug)]
pub enum Term {
    Literal(Literal),
    Variable(Slot),
    /// A primitive and its arguments. An action is never inside another expression.
    Call(&'static Primitive, Vec<Expr>),
    /// A definition and its arguments.
    Defined(Arc<Definition>, Vec<Expr>),
    Not(Box<Expr>),
    Known(Box<Expr>),
    Logic(Connective, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Is(Box<Expr>, Kind),
    /// The statements of this kind in the function.
    Every(Kind),
    /// The values of an operand or of a set of them.
    Values(Box<Expr>),
    List(Vec<Expr>),
    Quantified(Quantifier, Box<Selection>),
    /// The expression, for each choice that passes the test.
    Collect(Box<Expr>, Box<Selection>),
    /// A question about dependences. Its statements are the source, the sink and those of the anchor.
    Query {
        statements: Vec<Expr>,
        directions: Vec<Direction>,
        anchor: Option<Anchor>,
    },
    /// `add name(operands) {attributes} -> types place`.
    Create(Box<Creation>),
}

/// Variables, the set that each ranges over, and a test of them.
#[derive(Debug)]
#[non_exhaustive]
pub struct Selection {
    pub variables: Vec<(Slot, Expr)>,
    pub test: Option<Expr>,
}

/// An operation to make.
#[derive(Debug)]
#[non_exhaustive]
pub struct Creation {
    pub name: String,
    pub operands: Vec<Expr>,
    pub attributes: Vec<(String, Expr)>,
    /// If there are none, and it must have a result, that is of the type of its first operand.
    pub types: Vec<Expr>,
    pub place: Expr,
}
