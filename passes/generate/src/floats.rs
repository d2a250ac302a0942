//! Float arithmetic that has one right answer, up to the choice of NaN.
//!
//! That leaves out `copysign`, which reads a NaN's sign; `maxnumf` and `minnumf`, which may give either
//! zero; and the functions that C libraries round differently.

use crate::values::{Ty, Value};
use crate::writer::{Writer, define};

impl Writer {
    /// The bits of a float: a special one, or one near enough to 1 that sums of them round.
    pub fn float_bits(&mut self, width: u32, fraction: u32) -> u64 {
        let unit = 1_u64 << fraction;
        let infinity = (1 << (width - 1)) - unit;
        let one = (infinity >> 1) & infinity;
        let magnitude = if self.random.percent(35) {
            self.random.pick(&[0, 0, 0, one, one, one + unit, 1, infinity - 1, infinity, infinity + unit / 2])
        } else {
            one - 4 * unit + self.random.bits() % (12 * unit)
        };
        u64::from(self.random.percent(40)) << (width - 1) | magnitude
    }

    pub fn float_constant(&mut self, ty: Ty, literal: &str) -> Value {
        define!(self, ty, "arith.constant {literal} : {ty}")
    }

    /// An operation on any two values of one type.
    pub fn combine(&mut self, lhs: Value, rhs: Value) -> Value {
        if !lhs.ty.is_float() {
            return self.combine_integers(lhs, rhs);
        }
        let name = self
            .random
            .pick(&["addf", "addf", "addf", "subf", "mulf", "mulf", "divf", "maximumf", "minimumf"]);
        self.binary(name, lhs, rhs)
    }

    pub fn float_operation(&mut self) {
        let ty = self.type_that(Ty::is_float);
        let x = self.variable(ty);
        let result = if self.random.percent(25) {
            let name = self.random.pick(&["arith.negf", "math.absf", "math.sqrt", "math.floor", "math.ceil"]);
            define!(self, ty, "{name} {x} : {ty}")
        } else {
            let y = self.operand(ty);
            if self.random.percent(10) { self.binary("remf", x, y) } else { self.combine(x, y) }
        };
        self.offer(&[result]);
    }

    /// An expression that would be simpler if floats were reals.
    pub fn float_idiom(&mut self) {
        let ty = self.type_that(Ty::is_float);
        let x = self.variable(ty);
        let result = match self.random.below(5) {
            0 => self.compare_anyhow(x, x),
            1 => {
                let name = self.random.pick(&["subf", "divf"]);
                self.binary(name, x, x)
            }
            2 => {
                let name = self.random.pick(&["addf", "mulf"]);
                let (y, z) = (self.operand(ty), self.operand(ty));
                let first = self.binary(name, x, y);
                self.binary(name, first, z)
            }
            _ => {
                let (name, literal) = self.random.pick(&[
                    ("addf", "0.0"),
                    ("addf", "0.0"),
                    ("subf", "-0.0"),
                    ("mulf", "0.0"),
                    ("divf", "3.0"),
                ]);
                let constant = self.float_constant(ty, literal);
                self.binary(name, x, constant)
            }
        };
        self.offer(&[result]);
    }

    /// Converts between two types of which at least one is a float. The 16-bit floats go by way of `f32`.
    pub fn convert_float(&mut self, value: Value, to: Ty) -> Value {
        let from = value.ty;
        let is_half = |ty: Ty| ty.is_float() && ty.width() == 16;
        if (is_half(from) || is_half(to)) && from != Ty::F32 && to != Ty::F32 {
            let single = self.convert(value, Ty::F32);
            return self.convert(single, to);
        }
        if from.is_float() && to.is_float() {
            return self.cast(if from.width() < to.width() { "extf" } else { "truncf" }, value, to);
        }
        if to.is_float() {
            let integer = if from == Ty::Index { self.convert(value, Ty::I64) } else { value };
            let name = self.random.pick(&["sitofp", "uitofp"]);
            return self.cast(name, integer, to);
        }
        // Out of range the conversion is poison, and is not chosen.
        let magnitude = define!(self, from, "math.absf {value} : {from}");
        let limit = self.float_constant(from, "2.0e9");
        let fits = self.compare("olt", magnitude, limit);
        let (integer, fallback) = (self.cast("fptosi", value, Ty::Int(32)), self.constant(Ty::Int(32)));
        let integer = self.select(fits, integer, fallback);
        self.convert(integer, to)
    }
}
