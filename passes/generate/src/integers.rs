//! Integer arithmetic, kept defined by its operands' form or by a guard.

use crate::values::{Ty, Value};
use crate::writer::{Writer, define};

const TOTAL_OPERATIONS: &[&str] = &[
    "addi", "addi", "subi", "subi", "muli", "muli", "andi", "ori", "xori", "minsi", "maxsi", "minui", "maxui",
];

impl Writer {
    pub fn edge_integer(&mut self, ty: Ty) -> i128 {
        let power = 1_i128 << self.random.below(ty.width() as usize);
        let any = i128::from(self.random.bits()) << 64 | i128::from(self.random.bits());
        let small = self.random.within(-9..=9).into();
        let (least, greatest) = (ty.least(), !ty.least());
        let edges =
            [0, 1, -1, 2, small, small, least, least + 1, greatest, power, power.wrapping_sub(1), any];
        ty.wrap(self.random.pick(&edges))
    }

    fn integer_variable(&mut self) -> Value {
        let ty = self.type_that(|ty| !ty.is_float());
        self.variable(ty)
    }

    /// An operation that is defined on any two integers.
    pub fn combine_integers(&mut self, lhs: Value, rhs: Value) -> Value {
        let name = self.random.pick(TOTAL_OPERATIONS);
        self.binary(name, lhs, rhs)
    }

    pub fn integer_operation(&mut self) {
        let lhs = self.integer_variable();
        let ty = lhs.ty;
        let result = match self.random.below(10) {
            0 | 1 => {
                let (name, amount) = (self.random.pick(&["shli", "shrsi", "shrui"]), self.shift_amount(ty));
                self.binary(name, lhs, amount)
            }
            2 if ty != Ty::Index => {
                let name = self.random.pick(&["ctlz", "cttz", "ctpop", "absi"]);
                define!(self, ty, "math.{name} {lhs} : {ty}")
            }
            3 if ty != Ty::Index => return self.extended_operation(lhs),
            _ => {
                let rhs = self.operand(ty);
                self.combine_integers(lhs, rhs)
            }
        };
        self.offer(&[result]);
    }

    fn shift_amount(&mut self, ty: Ty) -> Value {
        if self.random.percent(50) {
            let amount = self.random.below(ty.width() as usize);
            return self.integer(ty, amount as u64);
        }
        let any = self.variable(ty);
        self.immediate("remui", any, ty.width())
    }

    fn extended_operation(&mut self, lhs: Value) {
        let (ty, rhs) = (lhs.ty, self.operand(lhs.ty));
        let (name, high, suffix) =
            self.random.pick(&[("mulsi", ty, ""), ("mului", ty, ""), ("addui", Ty::BOOL, ", i1")]);
        let (low, high) = (self.fresh(ty), self.fresh(high));
        self.line(format_args!("{low}, {high} = arith.{name}_extended {lhs}, {rhs} : {ty}{suffix}"));
        self.offer(&[low, high]);
    }

    /// An expression that would be simpler if integers did not wrap or round.
    pub fn integer_idiom(&mut self) {
        let x = self.integer_variable();
        let y = self.operand(x.ty);
        let power = 1 << self.random.within(1..=3);
        let result = match self.random.below(5) {
            0 => {
                let sum = self.binary("addi", x, y);
                self.compare_anyhow(sum, x)
            }
            1 => {
                let (difference, zero) = (self.binary("subi", x, y), self.integer(x.ty, 0));
                self.compare_anyhow(difference, zero)
            }
            2 if x.ty.width() > 4 => {
                let (product, name) =
                    (self.immediate("muli", x, power), self.random.pick(&["divsi", "divui"]));
                self.immediate(name, product, power)
            }
            3 if x.ty.width() > 4 => {
                let name = self.random.pick(&["divsi", "remsi"]);
                self.immediate(name, x, power)
            }
            _ => {
                let (inner, last) = (self.combine_integers(x, y), self.constant(x.ty));
                let last = self.random.pick(&[x, y, last]);
                self.combine_integers(inner, last)
            }
        };
        self.offer(&[result]);
    }

    fn flagged(&mut self, name: &str, lhs: Value, rhs: Value, flags: &str) -> Value {
        define!(self, lhs.ty, "arith.{name} {lhs}, {rhs} overflow<{flags}> : {}", lhs.ty)
    }

    /// An operation with overflow flags that either cannot overflow or is ignored when it does.
    pub fn flagged_operation(&mut self) {
        let x = self.integer_variable();
        let (ty, y) = (x.ty, self.operand(x.ty));
        let (flag, shrink) = self.random.pick(&[("nsw", "shrsi"), ("nuw", "shrui")]);
        let result = match self.random.below(4) {
            0 if ty.width() > 2 => {
                // Each sum fits, but the sum of the two constants does not.
                let negative = self.immediate("ori", x, ty.least());
                let (greatest, one) = (self.integer(ty, !ty.least()), self.integer(ty, 1));
                let sum = self.flagged("addi", negative, greatest, "nsw");
                self.flagged("addi", sum, one, "nsw")
            }
            1 if ty.width() > 2 => {
                let (name, spare) = self.random.pick(&[("addi", 1), ("muli", ty.width().div_ceil(2))]);
                let (x, y) = (self.immediate(shrink, x, spare), self.immediate(shrink, y, spare));
                self.flagged(name, x, y, flag)
            }
            2 => {
                let amount = self.shift_amount(ty);
                let shrunk = self.binary(shrink, x, amount);
                self.flagged("shli", shrunk, amount, flag)
            }
            _ => return self.speculative_operation(x, y, flag),
        };
        self.offer(&[result]);
    }

    /// The same sum or difference with and without a flag. The first is chosen only if it is not poison.
    fn speculative_operation(&mut self, x: Value, y: Value, flag: &str) {
        let (name, order) = self.random.pick(&[("addi", "ge"), ("subi", "le")]);
        let flagged = self.flagged(name, x, y, flag);
        let wrapped = self.binary(name, x, y);
        let fits = if flag == "nuw" {
            self.compare(&format!("u{order}"), wrapped, x)
        } else {
            let (moved, should_move) =
                (self.compare(&format!("s{order}"), wrapped, x), self.compare_with("sge", y, 0));
            self.compare("eq", moved, should_move)
        };
        let result = self.select(fits, flagged, x);
        self.offer(&[wrapped, result]);
    }

    pub fn division(&mut self) {
        let lhs = self.integer_variable();
        let (ty, rhs) = (lhs.ty, self.operand(lhs.ty));
        let name =
            self.random.pick(&["divsi", "remsi", "ceildivsi", "floordivsi", "divui", "remui", "ceildivui"]);
        // MLIR 22 expands this one wrongly past 64 bits, and must be able to run the programs.
        let name = if name == "floordivsi" && ty.width() > 64 { "divsi" } else { name };
        let mut is_safe = self.compare_with("ne", rhs, 0);
        if name.ends_with("si") {
            let (not_least, not_minus_one) =
                (self.compare_with("ne", lhs, ty.least()), self.compare_with("ne", rhs, -1));
            let fits = self.binary("ori", not_least, not_minus_one);
            is_safe = self.binary("andi", is_safe, fits);
        }
        // In one bit, 1 is also -1, and so is not a safe divisor.
        let result = if ty == Ty::BOOL || self.random.percent(60) {
            self.guarded(is_safe, lhs, |writer| writer.binary(name, lhs, rhs))
        } else {
            let one = self.integer(ty, 1);
            let divisor = self.select(is_safe, rhs, one);
            self.binary(name, lhs, divisor)
        };
        self.offer(&[result]);
    }
}
