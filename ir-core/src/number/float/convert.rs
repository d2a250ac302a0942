//! Converting between floats and integers.

use super::Float;
use crate::number::format::Magnitude;
use crate::number::int::mask;
use crate::number::{FloatKind, Int, Rounding};

impl Float {
    pub(super) fn from_integer(kind: FloatKind, negative: bool, significand: u128) -> Self {
        Self::encode(kind, negative, Magnitude::Finite { significand, exponent: 0 }, Rounding::NearestEven)
    }

    /// The value nearest to a signed integer.
    pub fn from_signed(kind: FloatKind, value: Int) -> Self {
        Self::from_integer(kind, value.is_negative(), value.signed().unsigned_abs())
    }

    /// The value nearest to an unsigned integer.
    pub fn from_unsigned(kind: FloatKind, value: Int) -> Self {
        Self::from_integer(kind, false, value.unsigned())
    }

    /// Whether the whole part is below zero, and its magnitude, if that fits.
    fn whole_part(self) -> Option<(bool, u128)> {
        let (negative, Magnitude::Finite { significand, exponent }) = self.decode() else { return None };
        let whole = match u32::try_from(exponent) {
            Ok(shift) => significand.checked_mul(1u128.checked_shl(shift)?)?,
            Err(_) => significand.unbounded_shr(exponent.unsigned_abs()),
        };
        Some((negative && whole != 0, whole))
    }

    /// The value rounded towards zero, if a signed integer of `width` bits holds that.
    pub fn to_signed(self, width: u32) -> Option<Int> {
        let (negative, whole) = self.whole_part()?;
        let value = Int::new(width, if negative { whole.wrapping_neg() } else { whole });
        (value.is_negative() == negative && value.signed().unsigned_abs() == whole).then_some(value)
    }

    /// The value rounded towards zero, if an unsigned integer of `width` bits holds that.
    pub fn to_unsigned(self, width: u32) -> Option<Int> {
        let (negative, whole) = self.whole_part()?;
        (!negative && whole <= mask(width)).then(|| Int::new(width, whole))
    }
}
