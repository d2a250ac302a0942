//! Reading numbers, and giving them types.

use num_bigint::BigInt;

use super::{Mark, Parser};
use crate::attributes::ElementFormat;
use crate::types::Signedness;
use crate::{Diagnostic, Float, FloatKind, Int, Result, Type, TypeKind};

/// Arithmetic on a value, and converting it to decimal, take time that grows with the width of its type.
const MAX_CONSTANT_WIDTH: u32 = 1 << 16;

/// A number as written. What it means depends on a type, which usually follows it.
#[derive(Clone, Copy)]
pub(super) struct Number<'s> {
    pub(super) mark: Mark,
    pub(super) negative: bool,
    pub(super) form: NumberForm,
    /// Without the sign or `0x`.
    digits: &'s str,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NumberForm {
    Decimal,
    Hexadecimal,
    /// With a decimal point.
    Fraction,
}

impl Number<'_> {
    fn radix(&self) -> u32 {
        if self.form == NumberForm::Hexadecimal { 16 } else { 10 }
    }

    /// The value without its sign, if it is an integer of at most 128 bits.
    #[inline]
    pub(super) fn magnitude(&self) -> Option<u128> {
        u128::from_str_radix(self.digits, self.radix()).ok()
    }
}

impl<'s> Parser<'s> {
    /// Where the run of decimal digits that starts at `offset` ends.
    #[inline]
    pub(super) fn digits_end(&self, mut offset: usize) -> usize {
        while self.byte_at(offset).is_ascii_digit() {
            offset += 1;
        }
        offset
    }

    /// Whether a digit or a minus sign is next.
    #[inline]
    pub(super) fn at_number(&self) -> bool {
        self.peek().is_ascii_digit() || self.at("-")
    }

    #[inline]
    pub(super) fn number(&mut self) -> Result<Number<'s>> {
        let negative = self.eat("-");
        let mark = self.mark();
        let mut start = mark.offset;
        let mut end = self.digits_end(start);
        if end == start {
            return Err(self.expected("a number"));
        }
        let mut form = NumberForm::Decimal;
        if self.byte_at(end) == b'.' {
            form = NumberForm::Fraction;
            end = self.digits_end(end + 1);
            let exponent = end + 1 + usize::from(matches!(self.byte_at(end + 1), b'+' | b'-'));
            if matches!(self.byte_at(end), b'e' | b'E') && self.byte_at(exponent).is_ascii_digit() {
                end = self.digits_end(exponent);
            }
        } else if self.rest().starts_with(b"0x") && self.byte_at(start + 2).is_ascii_hexdigit() {
            form = NumberForm::Hexadecimal;
            start += 2;
            end = start + self.rest()[2..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        }
        self.advance(end - mark.offset);
        Ok(Number { mark, negative, form, digits: &self.text[start..end] })
    }

    /// Reads an integer, which may be negative or hexadecimal.
    pub fn integer(&mut self) -> Result<i64> {
        self.eat_integer()?.ok_or_else(|| self.expected("an integer"))
    }

    /// Reads an integer if a number is next.
    pub fn eat_integer(&mut self) -> Result<Option<i64>> {
        if !self.at_number() {
            return Ok(None);
        }
        let number = self.number()?;
        if number.form == NumberForm::Fraction {
            return Err(self.error_at(number.mark, "expected an integer"));
        }
        let magnitude = number.magnitude().and_then(|magnitude| i128::try_from(magnitude).ok());
        let value =
            magnitude.and_then(|value| i64::try_from(if number.negative { -value } else { value }).ok());
        value.map(Some).ok_or_else(|| self.error_at(number.mark, "the integer does not fit in 64 bits"))
    }

    #[cold]
    fn misfit(&self, number: Number<'_>, ty: Type) -> Diagnostic {
        let message = match number.form {
            NumberForm::Fraction => format!("a value of type '{ty}' cannot have a decimal point"),
            _ if number.negative && number.magnitude() == Some(0) => {
                "an integer has no negative zero".to_owned()
            }
            _ if number.negative && ty.is_unsigned_int() => {
                format!("a value of type '{ty}' cannot be negative")
            }
            _ => format!("the integer is out of range for '{ty}'"),
        };
        self.error_at(number.mark, message)
    }

    /// Whether an integer fits `format`, given how many bits its magnitude has, less one if it is negative.
    fn fits(number: Number<'_>, bits: u64, format: ElementFormat) -> bool {
        let signed =
            matches!(format.scalar.kind(), TypeKind::Index | TypeKind::Integer(_, Signedness::Signed));
        let sign_bit = number.negative || (signed && bits > 0);
        bits + u64::from(sign_bit) <= u64::from(format.width)
            && !(number.negative && format.scalar.is_unsigned_int())
    }

    /// A number as a value of an integer or index type of at most 128 bits.
    #[inline]
    pub(super) fn int_value(&self, number: Number<'_>, format: ElementFormat) -> Result<Int> {
        let value = number.magnitude().and_then(|magnitude| {
            let bits = u128::BITS - magnitude.checked_sub(number.negative.into())?.leading_zeros();
            let value = if number.negative { magnitude.wrapping_neg() } else { magnitude };
            Self::fits(number, bits.into(), format).then(|| Int::new(format.width, value))
        });
        value.ok_or_else(|| self.misfit(number, format.scalar))
    }

    /// Refuses a constant at `mark` whose type is too wide.
    pub(super) fn check_constant_width(&self, mark: Mark, format: ElementFormat) -> Result {
        if format.width > MAX_CONSTANT_WIDTH {
            return Err(self.error_at(
                mark,
                format_args!("a constant is wider than the limit of {MAX_CONSTANT_WIDTH} bits"),
            ));
        }
        Ok(())
    }

    /// A number as a value of an integer type of more than 128 bits.
    pub(super) fn wide_value(&self, number: Number<'_>, format: ElementFormat) -> Result<BigInt> {
        self.check_constant_width(number.mark, format)?;
        if number.digits.trim_start_matches('0').len() > format.width as usize {
            // Converting them would take quadratic time.
            return Err(self.misfit(number, format.scalar));
        }
        let value = BigInt::parse_bytes(number.digits.as_bytes(), number.radix()).and_then(|magnitude| {
            let below = &magnitude - u8::from(number.negative);
            let fits = below >= BigInt::ZERO && Self::fits(number, below.bits(), format);
            fits.then(|| format.wrap(if number.negative { -magnitude } else { magnitude }))
        });
        value.ok_or_else(|| self.misfit(number, format.scalar))
    }

    /// A number as a floating-point value. Hexadecimal digits give its bits.
    pub(super) fn float_value(&self, number: Number<'_>, kind: FloatKind) -> Result<Float> {
        let problem = match number.form {
            NumberForm::Fraction if number.negative => {
                return Ok(Float::from_decimal(kind, &format!("-{}", number.digits)));
            }
            NumberForm::Fraction => return Ok(Float::from_decimal(kind, number.digits)),
            NumberForm::Decimal => "a floating-point value needs a decimal point",
            NumberForm::Hexadecimal if number.negative => {
                "the bits of a floating-point value cannot take a minus sign"
            }
            NumberForm::Hexadecimal => match number.magnitude() {
                Some(bits) if bits.unbounded_shr(kind.width()) == 0 => {
                    return Ok(Float::from_bits(kind, bits));
                }
                _ => "there are more bits here than the floating-point type has",
            },
        };
        Err(self.error_at(number.mark, problem))
    }
}
