//! Loops that scan a schedule, as plain Rust values.

use std::ffi::c_int;

use crate::object::{Argument, Raw, Returned};
use crate::{Error, PwAff, Result, Schedule, Set, Val};

/// An integer or a truth value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A number.
    Int(i64),
    /// A loop's counter, a symbolic constant or a statement.
    Name(String),
    /// An operator and its operands.
    Apply(Operator, Vec<Expr>),
}

/// What an expression does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Operator {
    And,
    Or,
    Max,
    Min,
    Negate,
    Add,
    Subtract,
    Multiply,
    FloorDivide,
    Modulo,
    Select,
    Equal,
    AtMost,
    Less,
    AtLeast,
    Greater,
    Call,
}

/// A statement of the generated program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields' names say it")]
pub enum Node {
    /// `for (counter = first; condition; counter += step) body`
    For { counter: String, first: Expr, condition: Expr, step: i64, body: Box<Node> },
    /// A choice.
    If { condition: Expr, then: Box<Node>, otherwise: Option<Box<Node>> },
    /// One after another.
    Block(Vec<Node>),
    /// What was below a mark in the schedule.
    Mark(String, Box<Node>),
    /// An instance of a statement.
    Run { statement: String, coordinates: Vec<Expr> },
}

object!(struct Id = "isl_id");
object!(struct RawExpr = "isl_ast_expr");
object!(struct RawNode = "isl_ast_node");

methods! { Id:
    keep fn name() -> Option<String> = isl_id_get_name;
}

methods! { RawExpr:
    keep fn kind() -> Result<usize> = isl_ast_expr_get_type;
    keep fn operator() -> Result<usize> = isl_ast_expr_op_get_type;
    keep fn count() -> Result<usize> = isl_ast_expr_op_get_n_arg;
    keep fn operand(position: usize) -> RawExpr = isl_ast_expr_op_get_arg;
    keep fn id() -> Id = isl_ast_expr_id_get_id;
    keep fn value() -> Val = isl_ast_expr_int_get_val;
}

methods! { RawNode:
    keep fn kind() -> Result<usize> = isl_ast_node_get_type;
    keep fn counter() -> RawExpr = isl_ast_node_for_get_iterator;
    keep fn first() -> RawExpr = isl_ast_node_for_get_init;
    keep fn loop_condition() -> RawExpr = isl_ast_node_for_get_cond;
    keep fn step() -> RawExpr = isl_ast_node_for_get_inc;
    keep fn body() -> RawNode = isl_ast_node_for_get_body;
    keep fn condition() -> RawExpr = isl_ast_node_if_get_cond;
    keep fn then() -> RawNode = isl_ast_node_if_get_then_node;
    keep fn has_else() -> Result<bool> = isl_ast_node_if_has_else_node;
    keep fn otherwise() -> RawNode = isl_ast_node_if_get_else_node;
    keep fn mark() -> Id = isl_ast_node_mark_get_id;
    keep fn marked() -> RawNode = isl_ast_node_mark_get_node;
    keep fn call() -> RawExpr = isl_ast_node_user_get_expr;
}

members!(
    RawNode::children -> RawNode = isl_ast_node_block_get_children, "isl_ast_node_list", isl_ast_node_list_size, isl_ast_node_list_get_at
);

unsafe extern "C" {
    fn isl_ast_build_from_context(params: Raw) -> Raw;
    fn isl_ast_build_free(build: Raw) -> Raw;
    fn isl_ast_build_node_from_schedule(build: Raw, schedule: Raw) -> Raw;
    fn isl_ast_build_expr_from_set(build: Raw, set: Raw) -> Raw;
    fn isl_ast_build_expr_from_pw_aff(build: Raw, function: Raw) -> Raw;
    fn isl_options_set_ast_build_atomic_upper_bound(context: Raw, on: c_int) -> c_int;
    fn isl_options_set_ast_build_detect_min_max(context: Raw, on: c_int) -> c_int;
}

/// # Safety
/// `function` must keep a builder, take a `subject` and give an `R`.
unsafe fn build<R: Returned<Raw = Raw>>(
    given: &Set,
    subject: impl Argument<Raw = Raw>,
    function: unsafe extern "C" fn(Raw, Raw) -> Raw,
) -> R {
    let context = given.context();
    // SAFETY: the builder is freed once, after its last use.
    unsafe {
        isl_options_set_ast_build_atomic_upper_bound(context.raw(), 1);
        isl_options_set_ast_build_detect_min_max(context.raw(), 1);
        let builder = isl_ast_build_from_context(given.take(context));
        let built = function(builder, subject.take(context));
        isl_ast_build_free(builder);
        R::from_raw(built, context)
    }
}

fn unexpected(what: &str) -> Error {
    Error::Failed(format!("it generated {what}"))
}

impl Expr {
    /// Whether the symbolic constants are in `set`, if they are in `given`.
    pub fn testing(set: &Set, given: &Set) -> Result<Self> {
        // SAFETY: the function takes a set and gives an expression.
        Self::read(&unsafe { build(given, set, isl_ast_build_expr_from_set) })
    }

    /// The value of a function of the symbolic constants, if they are in `given`.
    pub fn computing(function: &PwAff, given: &Set) -> Result<Self> {
        // SAFETY: the function takes a piecewise expression and gives an expression.
        Self::read(&unsafe { build(given, function, isl_ast_build_expr_from_pw_aff) })
    }

    fn read(raw: &RawExpr) -> Result<Self> {
        use Operator::*;
        // In the order of `isl_ast_expr_op_type`.
        const OPERATORS: [Operator; 23] = [
            And,
            And,
            Or,
            Or,
            Max,
            Min,
            Negate,
            Add,
            Subtract,
            Multiply,
            FloorDivide,
            FloorDivide,
            FloorDivide,
            Modulo,
            Modulo,
            Select,
            Select,
            Equal,
            AtMost,
            Less,
            AtLeast,
            Greater,
            Call,
        ];
        Ok(match raw.kind()? {
            0 => Self::Apply(
                *OPERATORS.get(raw.operator()?).ok_or_else(|| unexpected("an access"))?,
                (0..raw.count()?)
                    .map(|position| Self::read(&raw.operand(position)))
                    .collect::<Result<_>>()?,
            ),
            1 => Self::Name(raw.id().checked()?.name().unwrap_or_default()),
            _ => Self::Int(raw.value().to_i64()?.ok_or_else(|| unexpected("a number of more than 64 bits"))?),
        })
    }
}

impl Node {
    /// Code that runs each instance at its time, if the symbolic constants are in `given`.
    pub fn scanning(schedule: &Schedule, given: &Set) -> Result<Self> {
        // SAFETY: the function takes a schedule and gives a node.
        Self::read(&unsafe { build(given, schedule, isl_ast_build_node_from_schedule) })
    }

    fn read(raw: &RawNode) -> Result<Self> {
        let boxed = |raw: RawNode| Self::read(&raw).map(Box::new);
        Ok(match raw.kind()? {
            1 => {
                let (Expr::Name(counter), Expr::Int(step)) =
                    (Expr::read(&raw.counter())?, Expr::read(&raw.step())?)
                else {
                    return Err(unexpected("a loop whose step varies"));
                };
                let (first, condition) = (Expr::read(&raw.first())?, Expr::read(&raw.loop_condition())?);
                Self::For { counter, first, condition, step, body: boxed(raw.body())? }
            }
            2 => Self::If {
                condition: Expr::read(&raw.condition())?,
                then: boxed(raw.then())?,
                otherwise: raw.has_else()?.then(|| boxed(raw.otherwise())).transpose()?,
            },
            3 => Self::Block(raw.children()?.iter().map(Self::read).collect::<Result<_>>()?),
            4 => Self::Mark(raw.mark().checked()?.name().unwrap_or_default(), boxed(raw.marked())?),
            _ => match Expr::read(&raw.call())? {
                Expr::Apply(Operator::Call, operands) => match operands.split_first() {
                    Some((Expr::Name(statement), rest)) => {
                        Self::Run { statement: statement.clone(), coordinates: rest.to_vec() }
                    }
                    _ => return Err(unexpected("a statement without a name")),
                },
                _ => return Err(unexpected("a statement that is not a call")),
            },
        })
    }
}
