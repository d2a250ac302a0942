//! Conversions between float formats, each rounded exactly once.
//!
//! A `bf16` is held as an `i16`. LLVM's own `bfloat` needs routines that many systems lack, and on some
//! processors flushes subnormals to zero.

use inkwell::{FloatPredicate, IntPredicate};
use terrace_ir::number::Rounding;

use super::{Emitter, Opcode, Ty, Val, lane_type, shaped_like, width};

fn is_bf16(ty: Ty<'_>) -> bool {
    lane_type(ty).is_int_type()
}

impl<'c> Emitter<'c> {
    /// The float in a format that arithmetic is done in: its own, or `f32` if that is wider.
    pub fn widen(&self, float: Val<'c>) -> Val<'c> {
        let single = shaped_like(self.context.f32_type(), float);
        match float.get_type() {
            ty if is_bf16(ty) => {
                self.bitcast(self.with(Opcode::Shl, self.resize(float, 32, false), 16), single)
            }
            ty if width(ty) < 32 => self.cast(Opcode::FPExt, float, single),
            _ => float,
        }
    }

    /// Computes on floats of one type once they are [widened](Self::widen), and rounds the result back.
    pub fn in_wide_format(
        &self,
        operands: &[Val<'c>],
        compute: impl FnOnce(&[Val<'c>]) -> Val<'c>,
    ) -> Val<'c> {
        let wide: Vec<_> = operands.iter().map(|&operand| self.widen(operand)).collect();
        self.convert(compute(&wide), operands[0].get_type())
    }

    /// The `f64` nearest to the float.
    pub fn double(&self, float: Val<'c>) -> Val<'c> {
        self.convert(float, shaped_like(self.context.f64_type(), float))
    }

    /// The float of type `ty` nearest to `float`.
    pub fn convert(&self, float: Val<'c>, ty: Ty<'c>) -> Val<'c> {
        if float.get_type() == ty {
            return float;
        }
        let float = self.widen(float);
        if is_bf16(ty) {
            return self.to_bf16(float);
        }
        self.cast(
            if width(ty) < width(float.get_type()) { Opcode::FPTrunc } else { Opcode::FPExt },
            float,
            ty,
        )
    }

    fn to_bf16(&self, float: Val<'c>) -> Val<'c> {
        let single = shaped_like(self.context.f32_type(), float);
        let mut bits = self.bits(self.convert_rounding(float, single, Rounding::TowardZero));
        if float.get_type() != single {
            // Rounding to odd first keeps the second rounding right.
            let is_inexact = self.fcmp(
                FloatPredicate::ONE,
                self.convert(self.bitcast(bits, single), float.get_type()),
                float,
            );
            bits = self.binary(Opcode::Or, bits, self.resize(is_inexact, 32, false));
        }
        let truncated = self.with(Opcode::LShr, bits, 16);
        let half = self.with(Opcode::Add, self.with(Opcode::And, truncated, 1), 0x7fff);
        let rounded = self.with(Opcode::LShr, self.binary(Opcode::Add, bits, half), 16);
        let is_nan = self.fcmp(FloatPredicate::UNO, float, float);
        self.resize(self.select(is_nan, self.with(Opcode::Or, truncated, 0x40), rounded), 16, false)
    }

    /// Converts in any rounding mode, by finding the nearest float and stepping to its neighbour.
    pub fn convert_rounding(&self, float: Val<'c>, ty: Ty<'c>, rounding: Rounding) -> Val<'c> {
        let nearest = self.convert(float, ty);
        if rounding == Rounding::NearestEven || width(ty) >= width(float.get_type()) {
            return nearest;
        }
        let size = |value| self.intrinsic("fabs", &[self.convert(value, float.get_type())]);
        let (bits, exact, found) = (self.bits(nearest), size(float), size(nearest));
        let (inner, outer) = (self.with(Opcode::Sub, bits, 1), self.with(Opcode::Add, bits, 1));
        let is_short = self.fcmp(FloatPredicate::OLT, found, exact);
        let inward = self.select(self.fcmp(FloatPredicate::OGT, found, exact), inner, bits);
        let outward = self.select(is_short, outer, bits);
        let is_negative = self.test(IntPredicate::SLT, bits);
        let rounded = match rounding {
            Rounding::NearestEven => bits,
            Rounding::TowardZero => inward,
            Rounding::Downward => self.select(is_negative, outward, inward),
            Rounding::Upward => self.select(is_negative, inward, outward),
            Rounding::NearestAway => {
                let below = self.binary(Opcode::FSub, exact, found);
                let above = self.binary(Opcode::FSub, size(self.bitcast(outer, ty)), exact);
                self.select(self.fcmp(FloatPredicate::OEQ, below, above), outward, bits)
            }
        };
        self.bitcast(rounded, ty)
    }

    /// The float of type `ty` nearest to an integer.
    pub fn int_to_float(&self, int: Val<'c>, signed: bool, ty: Ty<'c>) -> Val<'c> {
        const SINGLE_PRECISION: u32 = 24;
        let opcode = if signed { Opcode::SIToFP } else { Opcode::UIToFP };
        let (single, int_width) = (shaped_like(self.context.f32_type(), int), width(int.get_type()));
        if width(ty) >= 32 {
            return self.cast(opcode, int, ty);
        } else if !is_bf16(ty) || int_width <= SINGLE_PRECISION {
            // An integer that `f32` has to round is beyond the range of `f16`.
            return self.convert(self.cast(opcode, int, single), ty);
        }
        // Fold the bits that `f32` cannot hold into the last one it can: rounding to odd.
        let never_poison = self.constant(self.int_type(1), 0);
        let magnitude = if signed { self.intrinsic("abs", &[int, never_poison]) } else { int };
        let zeros = self.intrinsic("ctlz", &[magnitude, never_poison]);
        let excess =
            self.intrinsic("usub.sat", &[self.like(int, (int_width - SINGLE_PRECISION).into()), zeros]);
        let last = self.binary(Opcode::Shl, self.like(int, 1), excess);
        let lost = self.binary(Opcode::And, magnitude, self.with(Opcode::Sub, last, 1));
        let sticky = self.select(self.test(IntPredicate::NE, lost), last, lost);
        let odd = self.binary(Opcode::Or, self.binary(Opcode::Sub, magnitude, lost), sticky);
        let mut float = self.cast(Opcode::UIToFP, odd, single);
        if signed {
            float = self.select(self.test(IntPredicate::SLT, int), self.negate(float), float);
        }
        self.convert(float, ty)
    }

    /// `a * b + c`, rounded once.
    pub fn fma(&self, a: Val<'c>, b: Val<'c>, c: Val<'c>) -> Val<'c> {
        let ty = a.get_type();
        if width(ty) >= 32 {
            return self.exact_function("fma", &[a, b, c], || self.intrinsic("fma", &[a, b, c]));
        }
        // In `f64` the product is exact. Knuth's two-sum gives the error of the sum, to round it to odd.
        let (product, addend) = (self.binary(Opcode::FMul, self.double(a), self.double(b)), self.double(c));
        let sum = self.binary(Opcode::FAdd, product, addend);
        let minus = |lhs, rhs| self.binary(Opcode::FSub, lhs, rhs);
        let taken = minus(sum, product);
        let error = self.binary(Opcode::FAdd, minus(product, minus(sum, taken)), minus(addend, taken));
        let bits = self.bits(sum);
        let is_beyond = self.with(Opcode::LShr, self.binary(Opcode::Xor, bits, self.bits(error)), 63);
        let odd = self.with(Opcode::Or, self.binary(Opcode::Sub, bits, is_beyond), 1);
        let is_inexact = self.fcmp(FloatPredicate::ONE, error, self.like(error, 0));
        self.convert(self.bitcast(self.select(is_inexact, odd, bits), sum.get_type()), ty)
    }
}
