//! Floating-point numbers as text, digit for digit as MLIR has them.

use std::fmt;

use num_bigint::BigUint;
use rustc_apfloat::Float as _;
use rustc_apfloat::ieee::{Quad, X87DoubleExtended};
use smallvec::SmallVec;

use super::format::Magnitude;
use super::{Float, FloatKind};

/// The significant digits of the preferred form, `1.500000e+00`, whose last digit is always zero.
const SHORT_DIGITS: u32 = 6;
/// The long form takes an exponent rather than move the point further than this.
const MAX_PADDING: i32 = 3;

/// ASCII text, long enough for any number.
#[derive(Default)]
struct Text(SmallVec<[u8; 48]>);

impl Text {
    fn push(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
    }

    fn push_zeros(&mut self, count: usize) {
        self.0.resize(self.0.len() + count, b'0');
    }

    fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).expect("only whole strings are pushed")
    }
}

/// `digits * 10^exponent`, with no trailing zero in the digits.
struct Decimal {
    negative: bool,
    digits: u128,
    exponent: i32,
}

impl Decimal {
    /// `significand * 2^exponent` in at most `precision` digits.
    ///
    /// The digits are not always the nearest. MLIR cuts off as many as the exact value's length in
    /// bits says are spare and only then rounds, so 0.7 as an `f32` has the six digits 699999.
    fn new(negative: bool, significand: u128, exponent: i32, precision: u32) -> Self {
        if significand == 0 {
            return Self { negative, digits: 0, exponent: 0 };
        }
        let odd = significand >> significand.trailing_zeros();
        let exponent = exponent + significand.trailing_zeros() as i32;
        // The value is the integer `odd * 2^twos * 5^fives`, over `10^fives`.
        let (twos, fives) = (exponent.max(0), (-exponent).max(0));
        let length = bit_length(odd, fives as u32) + twos as u32;
        let spare = digits_in_bits(length.saturating_sub((precision * 196).div_ceil(59))) as i32;
        let mut digits = scale(odd, twos - spare, fives - spare);
        let mut exponent = spare - fives;
        let excess = (digits.ilog10() + 1).saturating_sub(precision);
        if excess > 0 {
            digits = (digits / 10u128.pow(excess - 1) + 5) / 10;
            exponent += excess as i32;
        }
        while digits.is_multiple_of(10) {
            digits /= 10;
            exponent += 1;
        }
        Self { negative, digits, exponent }
    }

    fn sign(&self) -> Text {
        let mut text = Text::default();
        text.push(if self.negative { "-" } else { "" });
        text
    }

    /// `d.ddd`, padded to `places` after the point, then `letter` and at least `exponent_digits`.
    fn scientific(&self, places: usize, letter: &str, exponent_digits: usize) -> Text {
        let mut buffer = itoa::Buffer::new();
        let (first, rest) = buffer.format(self.digits).split_at(1);
        let exponent = self.exponent + rest.len() as i32;
        let mut text = self.sign();
        text.push(first);
        text.push(".");
        text.push(rest);
        text.push_zeros(places.saturating_sub(rest.len()));
        text.push(letter);
        text.push(if exponent < 0 { "-" } else { "+" });
        let exponent = buffer.format(exponent.unsigned_abs());
        text.push_zeros(exponent_digits.saturating_sub(exponent.len()));
        text.push(exponent);
        text
    }

    /// The form with every digit; `None` if it would have no point, and so read as an integer.
    fn long_form(&self, precision: u32) -> Option<Text> {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.digits);
        let whole_digits = digits.len() as i32 + self.exponent;
        if self.exponent > MAX_PADDING || whole_digits > precision as i32 || whole_digits <= -MAX_PADDING {
            return Some(self.scientific(1, "E", 1));
        }
        if self.exponent >= 0 {
            return None;
        }
        let (whole, fraction) = digits.split_at(whole_digits.max(0) as usize);
        let mut text = self.sign();
        text.push(if whole.is_empty() { "0" } else { whole });
        text.push(".");
        text.push_zeros((-whole_digits).max(0) as usize);
        text.push(fraction);
        Some(text)
    }
}

/// How many decimal digits `bits` bits are sure to make: 59/196 is just under log10(2).
fn digits_in_bits(bits: u32) -> u32 {
    bits * 59 / 196
}

/// The number of bits in `value * 5^fives`.
fn bit_length(value: u128, fives: u32) -> u32 {
    if let Some(product) = 5u128.checked_pow(fives).and_then(|power| power.checked_mul(value)) {
        return product.ilog2() + 1;
    }
    let logarithm = (value as f64).log2() + f64::from(fives) * (std::f64::consts::LOG2_10 - 1.0);
    // Rounding errors matter only next to a whole number.
    if (1e-6..1.0 - 1e-6).contains(&logarithm.fract()) {
        return logarithm as u32 + 1;
    }
    (BigUint::from(5u8).pow(fives) * value).bits() as u32
}

/// `value * 2^twos * 5^fives` rounded down, which must fit.
fn scale(value: u128, twos: i32, fives: i32) -> u128 {
    let [up, down] = [1, -1].map(|sign| ((sign * twos).max(0) as u32, (sign * fives).max(0) as u32));
    let narrow = || {
        let numerator = value.checked_mul(1u128.checked_shl(up.0)?)?.checked_mul(5u128.checked_pow(up.1)?)?;
        Some(numerator.checked_shr(down.0)? / 5u128.checked_pow(down.1)?)
    };
    narrow().unwrap_or_else(|| {
        let five = BigUint::from(5u8);
        let scaled = ((five.pow(up.1) * value) << up.0 >> down.0) / five.pow(down.1);
        u128::try_from(scaled).expect("no format needs more than 38 digits")
    })
}

impl Float {
    /// Reads a decimal literal as MLIR does: to the nearest `f64`, and from there to `kind`, even
    /// if that is wider. Text that is not a number gives NaN.
    pub fn from_decimal(kind: FloatKind, text: &str) -> Self {
        Self::from_f64(kind, text.parse().unwrap_or(f64::NAN))
    }

    /// Whether this is printed as its bits, which reads as a float only when the type is given.
    #[doc(hidden)]
    pub fn prints_as_hex(self) -> bool {
        // Any other finite value is printed so only if it is a whole number with too many digits.
        let is_small = self.to_f64().abs() < 10f64.powi(SHORT_DIGITS as i32);
        self.is_beyond_decimal() || !is_small && self.decimal().is_none()
    }

    /// Whether no decimal literal gives it, since those are read as `f64`. MLIR prints one all the same.
    fn is_beyond_decimal(self) -> bool {
        self.kind().width() > 64 && Self::from_f64(self.kind(), self.to_f64()).bits() != self.bits()
    }

    fn decimal(self) -> Option<Text> {
        let (negative, Magnitude::Finite { significand, exponent }) = self.decode() else { return None };
        if self.is_beyond_decimal() {
            return None;
        }
        let short = Decimal::new(negative, significand, exponent, SHORT_DIGITS);
        let short = short.scientific(SHORT_DIGITS as usize, "e", 2);
        if self.is_nearest_to(short.as_str()) {
            return Some(short);
        }
        let precision = 2 + digits_in_bits(self.kind().precision());
        Decimal::new(negative, significand, exponent, precision).long_form(precision)
    }

    /// Whether `text`, read straight into this format, gives this value.
    fn is_nearest_to(self, text: &str) -> bool {
        let bits = self.bits();
        match self.kind() {
            FloatKind::F32 => text.parse::<f32>().is_ok_and(|read| Self::from(read) == self),
            FloatKind::F80 => {
                text.parse().is_ok_and(|read| X87DoubleExtended::from_bits(bits).bitwise_eq(read))
            }
            FloatKind::F128 => text.parse().is_ok_and(|read| Quad::from_bits(bits).bitwise_eq(read)),
            kind => Self::from_decimal(kind, text) == self,
        }
    }
}

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.decimal() {
            Some(text) => f.write_str(text.as_str()),
            // MLIR gives the encodings that x87 refuses the exponent of any other NaN.
            None if self.kind() == FloatKind::F80 => {
                write!(f, "0x{:X}", X87DoubleExtended::from_bits(self.bits()).to_bits())
            }
            None => write!(f, "0x{:X}", self.bits()),
        }
    }
}

impl fmt::Debug for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} : {}", self.kind().name())
    }
}
