//! The functions, operators and reserved words of constants and conditions.

use super::types::Class;
use crate::number::is_integer;
use crate::tree::Function;

pub(super) const NUMBER: Class = (|ty| ty.scalar().bit_width().is_some(), "a number");
pub(super) const INTEGER: Class = (|ty| is_integer(ty.scalar()), "an integer");
pub(super) const FLOAT: Class = (|ty| ty.scalar().float_kind().is_some(), "a float");

/// What a function takes and gives.
#[derive(Clone, Copy)]
pub(super) enum Signature {
    /// So many numbers of one type, and another of that type.
    Arithmetic(usize, Class),
    /// So many numbers of one type, and a truth.
    Test(usize, Class),
    /// An integer, and one of whatever width is wanted.
    Cast,
    /// Truths, and a truth.
    Logic,
}

use Signature::{Arithmetic, Cast, Logic, Test};

pub(super) const FUNCTIONS: &[(&str, Function, Signature)] = &[
    ("udiv", Function::UDiv, Arithmetic(2, INTEGER)),
    ("urem", Function::URem, Arithmetic(2, INTEGER)),
    ("shl", Function::Shl, Arithmetic(2, INTEGER)),
    ("ashr", Function::AShr, Arithmetic(2, INTEGER)),
    ("lshr", Function::LShr, Arithmetic(2, INTEGER)),
    ("smin", Function::SMin, Arithmetic(2, INTEGER)),
    ("smax", Function::SMax, Arithmetic(2, INTEGER)),
    ("umin", Function::UMin, Arithmetic(2, INTEGER)),
    ("umax", Function::UMax, Arithmetic(2, INTEGER)),
    ("abs", Function::Abs, Arithmetic(1, NUMBER)),
    ("ctlz", Function::Ctlz, Arithmetic(1, INTEGER)),
    ("cttz", Function::Cttz, Arithmetic(1, INTEGER)),
    ("ctpop", Function::Ctpop, Arithmetic(1, INTEGER)),
    ("sext", Function::SExt, Cast),
    ("zext", Function::ZExt, Cast),
    ("trunc", Function::ZExt, Cast),
    ("ult", Function::ULt, Test(2, INTEGER)),
    ("ule", Function::ULe, Test(2, INTEGER)),
    ("ugt", Function::UGt, Test(2, INTEGER)),
    ("uge", Function::UGe, Test(2, INTEGER)),
    ("is_power_of_two", Function::IsPowerOfTwo, Test(1, INTEGER)),
    ("is_nan", Function::IsNan, Test(1, FLOAT)),
    ("sadd_overflows", Function::SAddOverflows, Test(2, INTEGER)),
    ("uadd_overflows", Function::UAddOverflows, Test(2, INTEGER)),
    ("ssub_overflows", Function::SSubOverflows, Test(2, INTEGER)),
    ("usub_overflows", Function::USubOverflows, Test(2, INTEGER)),
    ("smul_overflows", Function::SMulOverflows, Test(2, INTEGER)),
    ("umul_overflows", Function::UMulOverflows, Test(2, INTEGER)),
];

/// The functions that ask about a value, which need not be a constant.
pub(super) const QUERIES: [&str; 5] = ["width", "is_integer", "is_float", "has_one_use", "is_constant"];

/// The precedences of `&&`, and of the loosest operator that gives a number.
pub(super) const BOTH: u8 = 2;
pub(super) const ARITHMETIC: u8 = 4;

pub(super) fn operator(text: &str) -> Option<(u8, Function, Signature)> {
    Some(match text {
        "||" => (1, Function::Either, Logic),
        "&&" => (BOTH, Function::Both, Logic),
        "==" => (3, Function::Eq, Test(2, NUMBER)),
        "!=" => (3, Function::Ne, Test(2, NUMBER)),
        "<" => (3, Function::Lt, Test(2, NUMBER)),
        "<=" => (3, Function::Le, Test(2, NUMBER)),
        ">" => (3, Function::Gt, Test(2, NUMBER)),
        ">=" => (3, Function::Ge, Test(2, NUMBER)),
        "|" => (ARITHMETIC, Function::Or, Arithmetic(2, INTEGER)),
        "^" => (5, Function::Xor, Arithmetic(2, INTEGER)),
        "&" => (6, Function::And, Arithmetic(2, INTEGER)),
        "+" => (7, Function::Add, Arithmetic(2, NUMBER)),
        "-" => (7, Function::Sub, Arithmetic(2, NUMBER)),
        "*" => (8, Function::Mul, Arithmetic(2, NUMBER)),
        "/" => (8, Function::Div, Arithmetic(2, NUMBER)),
        "%" => (8, Function::Rem, Arithmetic(2, INTEGER)),
        _ => return None,
    })
}

pub(super) fn is_operator(text: &str) -> bool {
    operator(text).is_some()
}

/// The words that cannot be names.
pub const RESERVED: [&str; 10] = ["_", "const", "if", "for", "true", "false", "MIN", "MAX", "inf", "nan"];

pub(super) fn is_reserved(name: &str) -> bool {
    RESERVED.contains(&name)
}

/// Each function that a rule can call, and what it takes and gives.
pub fn functions() -> impl Iterator<Item = (&'static str, String)> {
    let described = FUNCTIONS.iter().map(|&(name, _, signature)| {
        let (count, taken, given) = match signature {
            Arithmetic(count, (_, class)) => (count, class, "the same type"),
            Test(count, (_, class)) => (count, class, "a truth"),
            Cast => (1, INTEGER.1, "the width that is wanted"),
            Logic => (2, "a truth", "a truth"),
        };
        (name, format!("{name}({}) -> {given}", vec![taken; count].join(", ")))
    });
    let given = |name| if name == "width" { "the bits in a lane" } else { "a truth" };
    described.chain(QUERIES.map(|name| (name, format!("{name}(a value) -> {}", given(name)))))
}
