//! Transformations and definitions as they are written, before names and types are checked.
//!
//! Operators, methods and the verbs of actions are all [calls](ExprKind::Call) here.

use std::fmt;

use crate::Span;

/// A name, and where it is.
#[derive(Clone, Debug)]
pub struct Name {
    /// Its spelling.
    pub text: String,
    /// Where it is.
    pub span: Span,
}

/// The body of `rule NAME { ... }`.
#[derive(Clone, Debug, Default)]
pub struct Transformation {
    /// Its `option` clauses.
    pub options: Vec<RuleOption>,
    /// Its `apply` clause.
    pub strategy: Strategy,
    /// One for each `match` clause.
    pub cases: Vec<Case>,
}

/// The options that every rule has without declaring them: their names and manual entries.
pub const COMMON_OPTIONS: [(&str, &str); 4] = [
    ("ignore-gain", "Apply wherever it is safe, whatever the gain"),
    ("at", "Apply only to statements on this line"),
    ("why", "Say why it does not apply to the statements on this line"),
    ("budget", "The most applications in one function; by default it grows with the function"),
];

/// `option NAME: TYPE = DEFAULT`.
#[derive(Clone, Debug)]
pub struct RuleOption {
    /// Its name on the command line.
    pub name: Name,
    /// The `///` lines before it, joined.
    pub doc: String,
    /// The words that it is limited to, if it is a choice.
    pub choices: Vec<String>,
    /// Its value when it is not given, which also tells its type.
    pub default: Literal,
}

/// A value that can be written in a rule or given to an option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// `true` or `false`.
    Bool(bool),
    /// A number.
    Int(i64),
    /// Text, or one word of a choice.
    Text(String),
    /// A list of numbers.
    Ints(Vec<i64>),
}

impl fmt::Display for Literal {
    /// As it would be given on a command line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(truth) => truth.fmt(f),
            Self::Int(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Ints(numbers) => numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(",").fmt(f),
        }
    }
}

/// How a rule goes through a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Strategy {
    /// Whether it goes on until it applies nowhere, and not just once over what was there at the start.
    pub repeats: bool,
    /// The order in which statements are tried.
    pub order: Order,
}

/// An order of the statements of a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// The order of the text.
    #[default]
    OuterFirst,
    /// The order of the text, but each statement after those inside it.
    InnerFirst,
    /// The reverse of the order of the text.
    LastFirst,
}

/// A `match` clause and the clauses that follow it.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// The lines of `match`, `depend` and `gain`. There is at least one.
    pub conditions: Vec<Condition>,
    /// The lines of `act`.
    pub actions: Vec<Step>,
    /// The lines of `assert`.
    pub facts: Vec<Step>,
    /// What `then` lists.
    pub sequels: Vec<Sequel>,
}

/// The clause that a condition is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Clause {
    /// The shape of the code.
    Match,
    /// Safety.
    Depend,
    /// Profit.
    Gain,
}

/// One line of `match`, `depend` or `gain`.
#[derive(Clone, Debug)]
pub struct Condition {
    /// Which of those it is in.
    pub clause: Clause,
    /// The name after `let`, if the line gives one to `expr` and does not test it.
    pub name: Option<Name>,
    /// What must hold.
    pub expr: Expr,
    /// The text after `else`.
    pub reason: Option<String>,
}

/// One line of `act` or `assert`.
#[derive(Clone, Debug)]
pub enum Step {
    /// An action or an expression, with the name that `let` gives it.
    Do(Option<Name>, Expr),
    /// `forall ... { ... }`.
    Forall(Selection, Vec<Step>),
    /// `if ... { ... } else { ... }`.
    If(Expr, Vec<Step>, Vec<Step>),
}

/// A rule or a pass named by `then`.
#[derive(Clone, Debug)]
pub struct Sequel {
    /// Its name.
    pub name: Name,
    /// The text between the braces after it.
    pub options: String,
    /// The expression after `at`.
    pub place: Option<Expr>,
}

/// What follows the name in `define NAME(parameters) = expression`.
#[derive(Clone, Debug)]
pub struct Definition {
    /// Each parameter and its type.
    pub parameters: Vec<(Name, TypeName)>,
    /// What it stands for.
    pub body: Expr,
}

/// `loop`, `[loop]` and so on.
#[derive(Clone, Debug)]
pub struct TypeName {
    /// What is within the brackets.
    pub name: Name,
    /// How many pairs of brackets there are.
    pub depth: usize,
}

/// An expression, and where it is.
#[derive(Clone, Debug)]
pub struct Expr {
    /// Its form.
    pub kind: ExprKind,
    /// Where it is.
    pub span: Span,
}

/// The forms of an expression.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A number, a truth or text.
    Literal(Literal),
    /// A variable or an option.
    Variable(String),
    /// `f(x, y)`, `x.f(y)`, `x + y`, `x[y]` or `move x to y`.
    Call(Name, Vec<Expr>),
    /// `not x`.
    Not(Box<Expr>),
    /// `x and y`, `x or y` or `x ?? y`.
    Logic(Connective, Box<[Expr; 2]>),
    /// `if c { x } else { y }`.
    If(Box<[Expr; 3]>),
    /// `s is loop` or `s is scf.if`.
    Is(Box<Expr>, Name),
    /// `[x, y]`.
    List(Vec<Expr>),
    /// `any x in s: c`.
    Quantified(Quantifier, Box<Selection>),
    /// `[f(x) for x in s: c]`.
    Collect(Box<Expr>, Box<Selection>),
    /// `s -> t, (<, >) at l`.
    Query(Box<Query>),
    /// `add arith.addi(x, y) before s`.
    Create(Box<Creation>),
}

/// An operator that may not need its second operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    /// `and`.
    And,
    /// `or`.
    Or,
    /// `??`: the second operand if the first is unknown.
    Otherwise,
}

/// How many of a selection must pass its test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    /// At least one.
    Any,
    /// Every one.
    All,
    /// None.
    No,
}

/// `a, b in s, c: loop where test`.
#[derive(Clone, Debug)]
pub struct Selection {
    /// Each list of names, and what they range over.
    pub groups: Vec<(Vec<Name>, Domain)>,
    /// What follows the last `:` or `where`.
    pub test: Option<Expr>,
}

/// What a variable ranges over.
#[derive(Clone, Debug)]
pub enum Domain {
    /// The members of a set.
    Set(Expr),
    /// The statements of a kind. An operation's name keeps its quotes, if it has them.
    Kind(Name),
}

/// A question about dependences.
#[derive(Clone, Debug)]
pub struct Query {
    /// The statement that runs first.
    pub source: Expr,
    /// The statement that depends on it.
    pub sink: Expr,
    /// The entries of the direction vector, such as `<=`.
    pub directions: Vec<Name>,
    /// Where the vector starts, and the one or two expressions that say so.
    pub anchor: Option<(Anchor, Vec<Expr>)>,
}

/// The ways to say where a direction vector starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// At this loop.
    At,
    /// At the first loop inside this statement.
    Inside,
    /// At two loops that count as one.
    Fusing,
}

/// An operation to make.
#[derive(Clone, Debug)]
pub struct Creation {
    /// Its name.
    pub name: Name,
    /// Its operands.
    pub operands: Vec<Expr>,
    /// Its attributes.
    pub attributes: Vec<(Name, Expr)>,
    /// The types after `->`.
    pub types: Vec<Expr>,
    /// Where it goes.
    pub place: Expr,
}
