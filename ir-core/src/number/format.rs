//! The floating-point formats: what their bits mean, and rounding into them.

use std::cmp::Ordering;

use super::int::mask;

/// How to choose between the two neighbours of a value that a format cannot hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Rounding {
    /// The nearer one, or on a tie the even one.
    #[default]
    NearestEven,
    /// The lesser one.
    Downward,
    /// The greater one.
    Upward,
    /// The one nearer zero.
    TowardZero,
    /// The nearer one, or on a tie the one further from zero.
    NearestAway,
}

impl Rounding {
    /// Whether a magnitude goes up, given how its non-zero remainder compares with half a unit.
    fn goes_up(self, negative: bool, odd: bool, remainder: Ordering) -> bool {
        match self {
            Self::NearestEven => remainder.is_gt() || (remainder.is_eq() && odd),
            Self::NearestAway => remainder.is_ge(),
            Self::Downward => negative,
            Self::Upward => !negative,
            Self::TowardZero => false,
        }
    }

    /// Rounds `magnitude / 2^shift` to an integer.
    pub(super) fn shift_right(self, negative: bool, magnitude: u128, shift: u32) -> u128 {
        let (kept, lost) = (magnitude.unbounded_shr(shift), magnitude & mask(shift));
        if lost == 0 {
            return kept;
        }
        let remainder = 1u128.checked_shl(shift - 1).map_or(Ordering::Less, |half| lost.cmp(&half));
        kept + u128::from(self.goes_up(negative, kept & 1 == 1, remainder))
    }
}

/// Which bit patterns are not ordinary numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Specials {
    /// The greatest exponent holds the infinities and NaNs.
    Ieee,
    /// As `Ieee`, but the significand's leading bit is stored.
    X87,
    /// No infinity; all ones is NaN.
    NanAllOnes,
    /// No infinity; NaN takes the place of negative zero.
    NanNegativeZero,
    /// Powers of two alone, with no sign or zero; all ones is NaN.
    ExponentOnly,
    /// No infinity and no NaN.
    None,
}

struct Format {
    name: &'static str,
    exponent_bits: u32,
    fraction_bits: u32,
    bias: i32,
    specials: Specials,
}

macro_rules! formats {
    ($($kind:ident $name:literal $exponent_bits:literal $fraction_bits:literal $bias:literal $specials:ident;)*) => {
        /// A floating-point format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum FloatKind {
            $(#[doc = concat!("`", $name, "`.")] $kind,)*
        }

        impl FloatKind {
            /// Every format, in the order of the variants.
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            /// The format of this name.
            pub(crate) fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$kind),)*
                    _ => None,
                }
            }

            #[inline]
            fn format(self) -> &'static Format {
                match self {
                    $(Self::$kind => &Format {
                        name: $name,
                        exponent_bits: $exponent_bits,
                        fraction_bits: $fraction_bits,
                        bias: $bias,
                        specials: Specials::$specials,
                    },)*
                }
            }
        }
    };
}

// Variant, name, exponent bits, fraction bits, bias, special values.
formats! {
    F16           "f16"            5  10    15 Ieee;
    BF16          "bf16"           8   7   127 Ieee;
    TF32          "tf32"           8  10   127 Ieee;
    F32           "f32"            8  23   127 Ieee;
    F64           "f64"           11  52  1023 Ieee;
    F80           "f80"           15  63 16383 X87;
    F128          "f128"          15 112 16383 Ieee;
    F8E5M2        "f8E5M2"         5   2    15 Ieee;
    F8E4M3        "f8E4M3"         4   3     7 Ieee;
    F8E3M4        "f8E3M4"         3   4     3 Ieee;
    F8E4M3FN      "f8E4M3FN"       4   3     7 NanAllOnes;
    F8E5M2FNUZ    "f8E5M2FNUZ"     5   2    16 NanNegativeZero;
    F8E4M3FNUZ    "f8E4M3FNUZ"     4   3     8 NanNegativeZero;
    F8E4M3B11FNUZ "f8E4M3B11FNUZ"  4   3    11 NanNegativeZero;
    F8E8M0FNU     "f8E8M0FNU"      8   0   127 ExponentOnly;
    F6E2M3FN      "f6E2M3FN"       2   3     1 None;
    F6E3M2FN      "f6E3M2FN"       3   2     3 None;
    F4E2M1FN      "f4E2M1FN"       2   1     1 None;
}

/// A value without its sign, in no particular format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Magnitude {
    /// `significand * 2^exponent`, which may be zero.
    Finite {
        significand: u128,
        exponent: i32,
    },
    Infinite,
    /// The fraction bits are moved to the top of `payload`, so the quiet bit is the highest.
    Nan {
        payload: u128,
    },
}

impl FloatKind {
    /// The name of the type.
    pub fn name(self) -> &'static str {
        self.format().name
    }

    /// The number of bits.
    #[inline]
    pub fn width(self) -> u32 {
        let format = self.format();
        format.magnitude_bits() + u32::from(format.specials != Specials::ExponentOnly)
    }

    /// The number of bits in the significand, the leading one included.
    #[inline]
    pub fn precision(self) -> u32 {
        self.format().fraction_bits + 1
    }

    /// Whether the format can hold an infinity.
    pub fn has_infinity(self) -> bool {
        matches!(self.format().specials, Specials::Ieee | Specials::X87)
    }

    /// Whether the format can hold a NaN.
    pub fn has_nan(self) -> bool {
        self.format().specials != Specials::None
    }

    /// The bit that tells `bits` from its negation, or 0 if the format cannot hold the negation.
    #[inline]
    pub(super) fn sign_bit(self, bits: u128) -> u128 {
        let format = self.format();
        match format.specials {
            Specials::ExponentOnly => 0,
            Specials::NanNegativeZero if bits & mask(format.magnitude_bits()) == 0 => 0,
            _ => 1 << format.magnitude_bits(),
        }
    }

    /// Whether `bits` is negative, and its magnitude.
    pub(super) fn decode(self, bits: u128) -> (bool, Magnitude) {
        let format = self.format();
        let negative = bits >> format.magnitude_bits() != 0;
        let unsigned = bits & mask(format.magnitude_bits());
        let field = unsigned >> format.stored_bits();
        let fraction = bits & mask(format.fraction_bits);
        let leading = match format.specials {
            Specials::X87 => bits >> format.fraction_bits & 1 == 1,
            Specials::ExponentOnly => true,
            _ => field != 0,
        };
        let nan = Magnitude::Nan { payload: fraction.unbounded_shl(128 - format.fraction_bits) };
        let magnitude = match format.specials {
            Specials::X87 if field != 0 && !leading => nan,
            Specials::Ieee | Specials::X87 if field == mask(format.exponent_bits) => {
                if fraction == 0 {
                    Magnitude::Infinite
                } else {
                    nan
                }
            }
            Specials::NanAllOnes | Specials::ExponentOnly if unsigned == mask(format.magnitude_bits()) => nan,
            Specials::NanNegativeZero if negative && unsigned == 0 => nan,
            _ => Magnitude::Finite {
                significand: u128::from(leading) << format.fraction_bits | fraction,
                exponent: (field as i32 - format.bias - format.fraction_bits as i32)
                    .max(format.least_exponent()),
            },
        };
        (negative, magnitude)
    }

    /// The bits for a value. A NaN becomes quiet. Where the format has no infinity NaN stands in,
    /// and where it has neither the greatest finite value does.
    pub(super) fn encode(self, negative: bool, magnitude: Magnitude, rounding: Rounding) -> u128 {
        let format = self.format();
        // Without a stored leading bit, consecutive magnitudes are consecutive integers.
        let all_ones = mask(format.exponent_bits + format.fraction_bits);
        let greatest = match format.specials {
            Specials::Ieee | Specials::X87 => all_ones - (1 << format.fraction_bits),
            Specials::NanAllOnes | Specials::ExponentOnly => all_ones - 1,
            Specials::NanNegativeZero | Specials::None => all_ones,
        };
        let beyond = greatest + u128::from(self.has_nan());
        let mut bits = match magnitude {
            Magnitude::Nan { payload } if self.has_infinity() => {
                beyond | (payload | 1 << 127) >> (128 - format.fraction_bits)
            }
            Magnitude::Nan { .. } | Magnitude::Infinite => beyond,
            Magnitude::Finite { significand: 0, .. } => 0,
            Magnitude::Finite { .. } if negative && format.specials == Specials::ExponentOnly => beyond,
            Magnitude::Finite { significand, exponent } => {
                match format.round(negative, significand, exponent, rounding) {
                    rounded if rounded <= greatest => rounded,
                    _ if rounding.goes_up(negative, false, Ordering::Greater) => beyond,
                    _ => greatest,
                }
            }
        };
        if format.specials == Specials::X87 {
            let field = bits >> format.fraction_bits;
            bits = (field << 1 | u128::from(field != 0)) << format.fraction_bits
                | bits & mask(format.fraction_bits);
        }
        if negative { bits | self.sign_bit(bits) } else { bits }
    }
}

impl Format {
    /// The bits below the exponent.
    #[inline]
    fn stored_bits(&self) -> u32 {
        self.fraction_bits + u32::from(self.specials == Specials::X87)
    }

    /// The bits below the sign.
    #[inline]
    fn magnitude_bits(&self) -> u32 {
        self.exponent_bits + self.stored_bits()
    }

    /// The least positive value is two to this power.
    fn least_exponent(&self) -> i32 {
        i32::from(self.specials != Specials::ExponentOnly) - self.bias - self.fraction_bits as i32
    }

    /// The exponent and fraction fields for a non-zero value, as if the exponent had no upper limit.
    fn round(&self, negative: bool, significand: u128, exponent: i32, rounding: Rounding) -> u128 {
        let unit =
            (exponent + significand.ilog2() as i32 - self.fraction_bits as i32).max(self.least_exponent());
        let units = match u32::try_from(unit - exponent) {
            Ok(shift) => rounding.shift_right(negative, significand, shift),
            Err(_) => significand << (exponent - unit),
        };
        // The leading bit, and any carry out of it, count towards the exponent.
        let fields = (((unit - self.least_exponent()) as u128) << self.fraction_bits) + units;
        fields.saturating_sub((self.specials == Specials::ExponentOnly).into())
    }
}
