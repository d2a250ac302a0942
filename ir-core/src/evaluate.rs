//! What an operation computes on one lane. The interpreter and the folder both run this one statement.

use crate::{Float, Int, Ir, interface};

/// One number, or the poison that stands where an operation had no right answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// An integer or an index.
    Int(Int),
    /// A floating-point number.
    Float(Float),
    /// Harmless until the program's behaviour depends on it.
    Poison,
}

/// What an operation gives on one lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Its first two results. An operation with one ignores the second.
    Results(Scalar, Scalar),
    /// Undefined behaviour, and why.
    Undefined(&'static str),
    /// There is an answer, but it cannot be computed here.
    Unsupported(Unsupported),
}

/// Names something that cannot be computed: "the sine of an f128".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unsupported(pub &'static str);

impl Outcome {
    /// Every result is poison.
    pub const POISON: Self = Self::Results(Scalar::Poison, Scalar::Poison);

    /// The outcome where `operand` is not the sort of number that `evaluate` takes.
    #[doc(hidden)]
    #[cold]
    pub fn without_number(operand: Scalar) -> Self {
        let mismatch =
            Unsupported("an operation whose `evaluate` takes integers for floats, or floats for integers");
        if operand == Scalar::Poison { Self::POISON } else { Self::Unsupported(mismatch) }
    }
}

/// An operation whose results depend only on its operands, lane by lane. Implement it with
/// [`evaluate`](macro@crate::evaluate).
#[interface]
pub trait Evaluate {
    /// Its results for one lane of its operands.
    fn evaluate_lane(self, ir: &Ir, operands: &[Scalar]) -> Outcome;
}

#[doc(hidden)]
pub trait FromScalar: Sized {
    fn from_scalar(scalar: Scalar) -> Option<Self>;
}

impl FromScalar for Scalar {
    #[inline]
    fn from_scalar(scalar: Scalar) -> Option<Self> {
        Some(scalar)
    }
}

macro_rules! numbers {
    ($($number:ident),*) => {$(
        impl FromScalar for $number {
            #[inline]
            fn from_scalar(scalar: Scalar) -> Option<Self> {
                if let Scalar::$number(number) = scalar { Some(number) } else { None }
            }
        }

        impl From<$number> for Scalar {
            #[inline]
            fn from(number: $number) -> Self {
                Self::$number(number)
            }
        }
    )*};
}

numbers!(Int, Float);

impl From<bool> for Scalar {
    #[inline]
    fn from(truth: bool) -> Self {
        Self::Int(Int::from_bool(truth))
    }
}

impl<T: Into<Scalar>> From<Option<T>> for Scalar {
    #[inline]
    fn from(number: Option<T>) -> Self {
        number.map_or(Self::Poison, Into::into)
    }
}

impl<T: Into<Scalar>> From<T> for Outcome {
    #[inline]
    fn from(result: T) -> Self {
        Self::Results(result.into(), Scalar::Poison)
    }
}

impl<A: Into<Scalar>, B: Into<Scalar>> From<(A, B)> for Outcome {
    #[inline]
    fn from((first, second): (A, B)) -> Self {
        Self::Results(first.into(), second.into())
    }
}

impl<T: Into<Outcome>> From<Result<T, &'static str>> for Outcome {
    #[inline]
    fn from(result: Result<T, &'static str>) -> Self {
        result.map_or_else(Self::Undefined, Into::into)
    }
}

impl<T: Into<Outcome>> From<Result<T, Unsupported>> for Outcome {
    #[inline]
    fn from(result: Result<T, Unsupported>) -> Self {
        result.map_or_else(Self::Unsupported, Into::into)
    }
}
