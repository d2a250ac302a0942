//! The operations of arith and math on integers.

use terrace_analysis::ranges::IntRange;
use terrace_dialects::arith::{self, CmpIPredicate, Overflow};
use terrace_dialects::loops::Order;
use terrace_ir::{AttrClass, Int, Op};

use super::Body;
use crate::expr::Expr;
use crate::integer::{carrier, index, literal};
use crate::types::CType;

/// The name of a support function for integers of this width.
pub(super) fn helper(stem: &str, width: u32, is_signed: bool) -> String {
    format!("{stem}_{}{}", if is_signed { 'i' } else { 'u' }, carrier(width))
}

/// Calls a support function on one reading of the operands, which gives a number of the same reading.
fn call_exact(stem: &str, operands: &[&Expr], is_signed: bool) -> Expr {
    let (width, arguments) =
        (operands[0].width(), operands.iter().map(|it| it.read(is_signed)).collect::<Vec<_>>());
    let call = Expr::call(helper(stem, width, is_signed), &arguments);
    call.typed(&CType::Int { width: carrier(width), is_unsigned: !is_signed }).holding(width, is_signed)
}

/// The result of `arith.NAME`, if that takes two integers of its one result's type. A shift must be in range.
pub(super) fn combine(name: &str, lhs: &Expr, rhs: &Expr) -> Option<Expr> {
    let is_signed = name.ends_with("si");
    let logical = |operator| lhs.unsigned().binary(operator, &rhs.unsigned()).typed(&CType::Bool);
    Some(match name {
        "andi" if lhs.width() == 1 => logical("&&"),
        "ori" if lhs.width() == 1 => logical("||"),
        "xori" if rhs.text() == "true" => lhs.unsigned().not(),
        "xori" if rhs.text() == "-1" => lhs
            .signed()
            .widened(true)
            .unary("~")
            .typed(&CType::Int { width: lhs.width(), is_unsigned: false }),
        "addi" => with_natural_addend(rhs, |operator, rhs| lhs.wrapping(operator, rhs)),
        "subi" => lhs.wrapping("-", rhs),
        "muli" => lhs.wrapping("*", rhs),
        "divsi" | "divui" => lhs.exact("/", rhs, is_signed),
        "remsi" | "remui" => lhs.exact("%", rhs, is_signed),
        "andi" => lhs.bitwise("&", rhs),
        "ori" => lhs.bitwise("|", rhs),
        "xori" => lhs.bitwise("^", rhs),
        "shli" => lhs.shift_left(rhs),
        "shrsi" | "shrui" => lhs.shift_right(rhs, is_signed),
        "maxsi" | "maxui" => call_exact("max", &[lhs, rhs], is_signed),
        "minsi" | "minui" => call_exact("min", &[lhs, rhs], is_signed),
        "ceildivsi" | "ceildivui" => call_exact("ceil_div", &[lhs, rhs], is_signed),
        "floordivsi" => call_exact("floor_div", &[lhs, rhs], true),
        _ => return None,
    })
}

/// Writes `x + -1` as `x - 1`.
fn with_natural_addend(addend: &Expr, add: impl FnOnce(&str, &Expr) -> Expr) -> Expr {
    let size = addend
        .text()
        .parse::<i64>()
        .ok()
        .filter(|&number| number < 0)
        .map(|number| Int::from_signed(addend.width(), number.into()));
    match size.filter(|size| !size.is_min_signed()) {
        Some(negative) => add("-", &literal(negative.abs())),
        None => add("+", addend),
    }
}

pub(super) fn compare(predicate: CmpIPredicate, lhs: &Expr, rhs: &Expr) -> Expr {
    use CmpIPredicate::*;
    let operator = match predicate {
        Eq => "==",
        Ne => "!=",
        Slt | Ult => "<",
        Sle | Ule => "<=",
        Sgt | Ugt => ">",
        Sge | Uge => ">=",
    };
    let is_signed = if matches!(predicate, Eq | Ne) {
        lhs.prefers_signed(rhs)
    } else {
        matches!(predicate, Slt | Sle | Sgt | Sge)
    };
    let [lhs, rhs] = lhs.comparable(rhs, is_signed);
    lhs.compare(operator, &rhs)
}

impl Body<'_> {
    pub(super) fn integer_operation(&self, op: Op, name: &str) -> Option<Vec<Expr>> {
        let (ir, operands) = (self.ir, self.operands(op));
        let (first, last) = (operands.first()?, operands.last()?);
        let (width, result_width) = (first.width(), ir.ty(ir.result(op, 0)).scalar().bit_width()?);
        let constant = |number: u32| literal(Int::new(width, number.into()));
        let count = |stem, arguments: &[Expr]| {
            Expr::call(helper(stem, width, false), arguments)
                .typed(&CType::Int { width: 32, is_unsigned: false })
                .holding(width, false)
        };
        let result = match name {
            "cmpi" => compare(ir.cast::<arith::CmpI>(op)?.predicate(ir), first, last),
            "extsi" | "index_cast" => first.resized(result_width, true),
            "extui" | "index_castui" | "trunci" | "bitcast" => first.resized(result_width, false),
            "addi" if self.stays_in_range(op, Int::signed_add_overflows) => {
                with_natural_addend(last, |operator, rhs| first.exact(operator, rhs, true))
            }
            "subi" if self.stays_in_range(op, Int::signed_sub_overflows) => first.exact("-", last, true),
            "muli" if self.stays_in_range(op, Int::signed_mul_overflows) => first.exact("*", last, true),
            "shli" | "shrsi" | "shrui" if self.lane.is_some() => {
                let amount = if width == 1 { constant(0) } else { last.exact("%", &constant(width), false) };
                combine(name, first, &amount)?
            }
            "addui_extended" => {
                let sum = first.wrapping("+", last);
                let carry = compare(CmpIPredicate::Ult, &sum, first);
                return Some(vec![sum, carry]);
            }
            "mului_extended" | "mulsi_extended" => {
                let arguments = [first.unsigned(), last.unsigned(), index(width.into())];
                let mut high =
                    Expr::call(helper("product_high", width, false), &arguments).loose(width, true);
                for (sign, other) in
                    [(first, last), (last, first)].into_iter().filter(|_| name == "mulsi_extended")
                {
                    high = high.wrapping(
                        "-",
                        &compare(CmpIPredicate::Slt, sign, &constant(0)).choose_int(other, &constant(0)),
                    );
                }
                return Some(vec![first.wrapping("*", last), high]);
            }
            "absi" => Expr::call(helper("magnitude", width, true), &[first.signed()]).loose(width, true),
            "ipowi" => Expr::call(helper("int_power", width, true), &[first.signed(), last.signed()])
                .loose(width, true),
            "ctlz" => count("leading_zeros", &[first.unsigned(), index(width.into())]),
            "cttz" => count("trailing_zeros", &[first.unsigned(), index(width.into())]),
            "ctpop" => count("count_ones", &[first.unsigned()]),
            _ => combine(name, first, last)?,
        };
        Some(vec![result])
    }

    /// Whether a sum, difference or product is promised or proved not to overflow as a signed number.
    fn stays_in_range(&self, op: Op, overflows: fn(Int, Int) -> bool) -> bool {
        let ends = |index: usize| {
            self.range(self.ir.operands(op)[index])
                .map(|range: IntRange| <[Int; 2]>::from(range.ends(Order::Signed)))
        };
        self.ir.attribute(op, "overflowFlags").and_then(Overflow::read).is_some_and(|promise| promise.nsw)
            || ends(0)
                .zip(ends(1))
                .is_some_and(|(lhs, rhs)| !lhs.iter().any(|&lhs| rhs.iter().any(|&rhs| overflows(lhs, rhs))))
    }
}
