//! Two's complement integers of up to 128 bits.

mod checked;

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Sub};

/// A bit pattern with a width. It has no sign: each operation says how it reads the bits.
///
/// Operators wrap. The operands of an operation must have the same width, which is the result's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
// Without this the alignment of `u128` would pad every value to 32 bytes.
#[repr(Rust, packed(8))]
pub struct Int {
    bits: u128,
    width: u32,
}

/// The lowest `width` bits set.
#[inline]
pub(super) const fn mask(width: u32) -> u128 {
    !u128::MAX.unbounded_shl(width)
}

impl Int {
    /// The greatest width.
    pub const MAX_WIDTH: u32 = 128;

    /// The lowest `width` of `bits`. The width must not exceed [`Int::MAX_WIDTH`].
    #[inline]
    pub const fn new(width: u32, bits: u128) -> Self {
        debug_assert!(width <= Self::MAX_WIDTH);
        Self { bits: bits & mask(width), width }
    }

    /// `value`, wrapped to `width` bits.
    #[inline]
    pub const fn from_signed(width: u32, value: i128) -> Self {
        Self::new(width, value as u128)
    }

    /// An `i1`.
    #[inline]
    pub const fn from_bool(value: bool) -> Self {
        Self::new(1, value as u128)
    }

    /// An `index`, which has 64 bits.
    #[inline]
    pub const fn index(value: i64) -> Self {
        Self::from_signed(64, value as i128)
    }

    /// No bit set.
    #[inline]
    pub const fn zero(width: u32) -> Self {
        Self::new(width, 0)
    }

    /// The lowest bit set.
    #[inline]
    pub const fn one(width: u32) -> Self {
        Self::new(width, 1)
    }

    /// Every bit set: -1, and the greatest unsigned value.
    #[inline]
    pub const fn all_ones(width: u32) -> Self {
        Self::new(width, u128::MAX)
    }

    /// The least signed value.
    #[inline]
    pub const fn min_signed(width: u32) -> Self {
        Self::new(width, !(mask(width) >> 1))
    }

    /// The greatest signed value.
    #[inline]
    pub const fn max_signed(width: u32) -> Self {
        Self::new(width, mask(width) >> 1)
    }

    /// The number of bits.
    #[inline]
    pub const fn width(self) -> u32 {
        self.width
    }

    /// The value, read as unsigned.
    #[inline]
    pub const fn unsigned(self) -> u128 {
        self.bits
    }

    /// The value, read as signed.
    #[inline]
    pub const fn signed(self) -> i128 {
        let unused = Self::MAX_WIDTH - self.width;
        (self.bits as i128).wrapping_shl(unused).wrapping_shr(unused)
    }

    /// Whether no bit is set.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.unsigned() == 0
    }

    /// Whether just the lowest bit is set.
    #[inline]
    pub fn is_one(self) -> bool {
        self.unsigned() == 1
    }

    /// Whether every bit is set.
    #[inline]
    pub fn is_all_ones(self) -> bool {
        self == Self::all_ones(self.width)
    }

    /// Whether the highest bit is set.
    #[inline]
    pub fn is_negative(self) -> bool {
        self.signed() < 0
    }

    /// Whether this is the least signed value.
    #[inline]
    pub fn is_min_signed(self) -> bool {
        self == Self::min_signed(self.width)
    }

    /// Whether this is the greatest signed value.
    #[inline]
    pub fn is_max_signed(self) -> bool {
        self == Self::max_signed(self.width)
    }

    #[inline]
    fn with_bits(self, bits: u128) -> Self {
        Self::new(self.width, bits)
    }

    /// Compares as signed.
    #[inline]
    pub fn signed_cmp(self, rhs: Self) -> Ordering {
        self.signed().cmp(&rhs.signed())
    }

    /// Compares as unsigned.
    #[inline]
    pub fn unsigned_cmp(self, rhs: Self) -> Ordering {
        self.unsigned().cmp(&rhs.unsigned())
    }

    /// The lesser, read as signed.
    #[inline]
    pub fn signed_min(self, rhs: Self) -> Self {
        if self.signed_cmp(rhs).is_le() { self } else { rhs }
    }

    /// The greater, read as signed.
    #[inline]
    pub fn signed_max(self, rhs: Self) -> Self {
        if self.signed_cmp(rhs).is_ge() { self } else { rhs }
    }

    /// The lesser, read as unsigned.
    #[inline]
    pub fn unsigned_min(self, rhs: Self) -> Self {
        self.with_bits(self.unsigned().min(rhs.unsigned()))
    }

    /// The greater, read as unsigned.
    #[inline]
    pub fn unsigned_max(self, rhs: Self) -> Self {
        self.with_bits(self.unsigned().max(rhs.unsigned()))
    }

    /// The low and high halves of the unsigned product.
    #[inline]
    pub fn unsigned_mul_extended(self, rhs: Self) -> (Self, Self) {
        let (low, high) = self.unsigned().carrying_mul(rhs.unsigned(), 0);
        let above_width = low.unbounded_shr(self.width) | high.unbounded_shl(Self::MAX_WIDTH - self.width);
        (self.with_bits(low), self.with_bits(above_width))
    }

    /// The low and high halves of the signed product.
    #[inline]
    pub fn signed_mul_extended(self, rhs: Self) -> (Self, Self) {
        let (low, high) = self.unsigned_mul_extended(rhs);
        // Read as unsigned, a negative factor is 2^width too great.
        let excess = |factor: Self, other| if factor.is_negative() { other } else { Self::zero(self.width) };
        (low, high - excess(self, rhs) - excess(rhs, self))
    }

    /// The magnitude. The least signed value stays as it is.
    #[inline]
    pub fn abs(self) -> Self {
        self.with_bits(self.signed().unsigned_abs())
    }

    /// Widens with zeros, or truncates if `width` is less.
    #[inline]
    pub fn zero_extend(self, width: u32) -> Self {
        Self::new(width, self.unsigned())
    }

    /// Widens with copies of the sign, or truncates if `width` is less.
    #[inline]
    pub fn sign_extend(self, width: u32) -> Self {
        Self::from_signed(width, self.signed())
    }

    /// The lowest `width` bits.
    #[inline]
    pub fn truncate(self, width: u32) -> Self {
        self.zero_extend(width)
    }

    /// The number of zeros above the highest set bit.
    #[inline]
    pub fn ctlz(self) -> Self {
        self.with_bits((self.unsigned().leading_zeros() - (Self::MAX_WIDTH - self.width)).into())
    }

    /// The number of zeros below the lowest set bit.
    #[inline]
    pub fn cttz(self) -> Self {
        self.with_bits(self.unsigned().trailing_zeros().min(self.width).into())
    }

    /// The number of set bits.
    #[inline]
    pub fn ctpop(self) -> Self {
        self.with_bits(self.unsigned().count_ones().into())
    }
}

macro_rules! wrapping_operators {
    ($($operator:ident $method:ident $on_bits:ident),*) => {$(
        impl $operator for Int {
            type Output = Self;

            #[inline]
            fn $method(self, rhs: Self) -> Self {
                self.with_bits(self.unsigned().$on_bits(rhs.unsigned()))
            }
        }
    )*};
}

wrapping_operators!(
    Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul,
    BitAnd bitand bitand, BitOr bitor bitor, BitXor bitxor bitxor
);

impl Neg for Int {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self.with_bits(self.unsigned().wrapping_neg())
    }
}

impl Not for Int {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.with_bits(!self.unsigned())
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} : i{}", self.signed(), self.width())
    }
}
