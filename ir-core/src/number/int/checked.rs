//! The operations of [`Int`] that can overflow or have no result.

use super::{Int, mask};

impl Int {
    /// `value` at this width, if it fits.
    #[inline]
    fn fit_signed(self, value: Option<i128>) -> Option<Self> {
        let fitted = Self::from_signed(self.width, value?);
        (Some(fitted.signed()) == value).then_some(fitted)
    }

    /// Whether the sum leaves the signed range.
    #[inline]
    pub fn signed_add_overflows(self, rhs: Self) -> bool {
        self.fit_signed(self.signed().checked_add(rhs.signed())).is_none()
    }

    /// Whether the sum leaves the unsigned range.
    #[inline]
    pub fn unsigned_add_overflows(self, rhs: Self) -> bool {
        (self + rhs).unsigned() < self.unsigned()
    }

    /// Whether the difference leaves the signed range.
    #[inline]
    pub fn signed_sub_overflows(self, rhs: Self) -> bool {
        self.fit_signed(self.signed().checked_sub(rhs.signed())).is_none()
    }

    /// Whether the difference leaves the unsigned range.
    #[inline]
    pub fn unsigned_sub_overflows(self, rhs: Self) -> bool {
        self.unsigned() < rhs.unsigned()
    }

    /// Whether the product leaves the signed range.
    #[inline]
    pub fn signed_mul_overflows(self, rhs: Self) -> bool {
        self.fit_signed(self.signed().checked_mul(rhs.signed())).is_none()
    }

    /// Whether the product leaves the unsigned range.
    #[inline]
    pub fn unsigned_mul_overflows(self, rhs: Self) -> bool {
        self.unsigned().checked_mul(rhs.unsigned()).is_none_or(|product| product > mask(self.width))
    }

    /// Whether a left shift is too long, or leaves the signed range.
    #[inline]
    pub fn signed_shl_overflows(self, amount: Self) -> bool {
        self.shift_left(amount).and_then(|shifted| shifted.signed_shift_right(amount)) != Some(self)
    }

    /// Whether a left shift is too long, or loses a set bit.
    #[inline]
    pub fn unsigned_shl_overflows(self, amount: Self) -> bool {
        self.shift_left(amount).and_then(|shifted| shifted.unsigned_shift_right(amount)) != Some(self)
    }

    /// The quotient rounded towards zero; `None` for a zero divisor or on overflow.
    #[inline]
    pub fn signed_div(self, rhs: Self) -> Option<Self> {
        self.fit_signed(self.signed().checked_div(rhs.signed()))
    }

    /// The remainder, with the dividend's sign; `None` where [`Int::signed_div`] is.
    #[inline]
    pub fn signed_rem(self, rhs: Self) -> Option<Self> {
        Some(self - self.signed_div(rhs)? * rhs)
    }

    /// The quotient rounded down; `None` for a zero divisor or on overflow.
    #[inline]
    pub fn signed_floor_div(self, rhs: Self) -> Option<Self> {
        let quotient = self.signed_div(rhs)?;
        let was_rounded_up = quotient * rhs != self && self.is_negative() != rhs.is_negative();
        Some(quotient - self.with_bits(was_rounded_up.into()))
    }

    /// The quotient rounded up; `None` for a zero divisor or on overflow.
    #[inline]
    pub fn signed_ceil_div(self, rhs: Self) -> Option<Self> {
        let quotient = self.signed_div(rhs)?;
        let was_rounded_down = quotient * rhs != self && self.is_negative() == rhs.is_negative();
        Some(quotient + self.with_bits(was_rounded_down.into()))
    }

    /// The quotient rounded down; `None` for a zero divisor.
    #[inline]
    pub fn unsigned_div(self, rhs: Self) -> Option<Self> {
        Some(self.with_bits(self.unsigned().checked_div(rhs.unsigned())?))
    }

    /// The remainder; `None` for a zero divisor.
    #[inline]
    pub fn unsigned_rem(self, rhs: Self) -> Option<Self> {
        Some(self.with_bits(self.unsigned().checked_rem(rhs.unsigned())?))
    }

    /// The quotient rounded up; `None` for a zero divisor.
    #[inline]
    pub fn unsigned_ceil_div(self, rhs: Self) -> Option<Self> {
        (!rhs.is_zero()).then(|| self.with_bits(self.unsigned().div_ceil(rhs.unsigned())))
    }

    #[inline]
    fn shift_amount(self, amount: Self) -> Option<u32> {
        (amount.unsigned() < u128::from(self.width)).then_some(amount.unsigned() as u32)
    }

    /// Shifts left; `None` unless `amount` is less than the width.
    #[inline]
    pub fn shift_left(self, amount: Self) -> Option<Self> {
        Some(self.with_bits(self.unsigned() << self.shift_amount(amount)?))
    }

    /// Shifts right, copying the sign; `None` unless `amount` is less than the width.
    #[inline]
    pub fn signed_shift_right(self, amount: Self) -> Option<Self> {
        Some(Self::from_signed(self.width, self.signed() >> self.shift_amount(amount)?))
    }

    /// Shifts right, filling with zeros; `None` unless `amount` is less than the width.
    #[inline]
    pub fn unsigned_shift_right(self, amount: Self) -> Option<Self> {
        Some(self.with_bits(self.unsigned() >> self.shift_amount(amount)?))
    }
}
