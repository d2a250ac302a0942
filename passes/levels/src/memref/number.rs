//! Arithmetic on indices that emits nothing for what the types already say.

use smallvec::SmallVec;
use terrace_dialects::arith::{self, CmpIPredicate, Overflow};
use terrace_dialects::scf;
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Builder, Value};

/// A size, a stride or an offset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Number {
    Static(i64),
    Dynamic(Value),
}

use Number::{Dynamic, Static};

pub(super) type Numbers = SmallVec<[Number; 4]>;

/// The numbers, with each dynamic one replaced by the next of `values`.
pub(super) fn mixed(values: &[Value], numbers: &[i64]) -> Numbers {
    let mut values = values.iter().copied().map(Dynamic);
    numbers
        .iter()
        .filter_map(|&number| if number == DYNAMIC { values.next() } else { Some(Static(number)) })
        .collect()
}

impl Number {
    /// `stated`, unless that is dynamic.
    pub(super) fn or_stated(self, stated: i64) -> Self {
        if stated == DYNAMIC { self } else { Static(stated) }
    }

    pub(super) fn value(self, b: &mut Builder<'_>) -> Value {
        match self {
            Static(number) => arith::index(b, number),
            Dynamic(value) => value,
        }
    }

    pub(super) fn plus(self, b: &mut Builder<'_>, other: Self) -> Self {
        self.plus_promising(b, other, Overflow::NONE)
    }

    pub(super) fn times(self, b: &mut Builder<'_>, other: Self) -> Self {
        self.times_promising(b, other, Overflow::NONE)
    }

    pub(super) fn plus_promising(self, b: &mut Builder<'_>, other: Self, promise: Overflow) -> Self {
        match (self, other) {
            (Static(lhs), Static(rhs)) => Static(lhs.wrapping_add(rhs)),
            (Static(0), sum) | (sum, Static(0)) => sum,
            _ => {
                let (lhs, rhs) = (self.value(b), other.value(b));
                let sum = arith::AddI::build(b, lhs, rhs);
                sum.set_overflow(b, promise);
                Dynamic(sum.result(b))
            }
        }
    }

    pub(super) fn times_promising(self, b: &mut Builder<'_>, other: Self, promise: Overflow) -> Self {
        match (self, other) {
            (Static(lhs), Static(rhs)) => Static(lhs.wrapping_mul(rhs)),
            (Static(0), _) | (_, Static(0)) => Static(0),
            (Static(1), product) | (product, Static(1)) => product,
            _ => {
                let (lhs, rhs) = (self.value(b), other.value(b));
                let product = arith::MulI::build(b, lhs, rhs);
                product.set_overflow(b, promise);
                Dynamic(product.result(b))
            }
        }
    }

    /// This number, or zero if it is negative.
    pub(super) fn at_least_zero(self, b: &mut Builder<'_>) -> Self {
        match self {
            Static(number) => Static(number.max(0)),
            Dynamic(value) => {
                let zero = arith::index(b, 0);
                Dynamic(arith::MaxSI::emit(b, value, zero))
            }
        }
    }

    pub(super) fn equals(self, b: &mut Builder<'_>, other: Self) -> Value {
        let (lhs, rhs) = (self.value(b), other.value(b));
        arith::CmpI::emit(b, CmpIPredicate::Eq, lhs, rhs)
    }

    /// `then` if this number is `wanted`, or else `otherwise`.
    pub(super) fn if_equal(self, b: &mut Builder<'_>, wanted: i64, then: Self, otherwise: Self) -> Self {
        match self {
            Static(number) if number == wanted => then,
            Dynamic(_) if then != otherwise => {
                let (condition, then, otherwise) =
                    (self.equals(b, Static(wanted)), then.value(b), otherwise.value(b));
                Dynamic(arith::Select::emit(b, condition, then, otherwise))
            }
            _ => otherwise,
        }
    }

    /// Runs `body` for each index below this number, carrying `initial` along, and gives what is carried out.
    pub(super) fn repeat<const N: usize>(
        self,
        b: &mut Builder<'_>,
        initial: [Number; N],
        body: impl FnOnce(&mut Builder<'_>, Number, [Number; N]) -> [Number; N],
    ) -> [Number; N] {
        let [lower, upper, step] = [Static(0), self, Static(1)].map(|number| number.value(b));
        let initial = initial.map(|number| number.value(b));
        let op = scf::For::with_body(b, scf::Bounds { lower, upper, step }, &initial, |b, index, carried| {
            let carried = body(b, Dynamic(index), std::array::from_fn(|at| Dynamic(carried[at])));
            carried.map(|number| number.value(b)).to_vec()
        });
        std::array::from_fn(|at| Dynamic(b.result(op.into(), at)))
    }
}

/// The strides of a dense, row-major array whose last dimension has the stride `innermost`.
pub(super) fn dense_strides(b: &mut Builder<'_>, sizes: &[Number], innermost: Number) -> Numbers {
    let mut strides = Numbers::from_elem(innermost, sizes.len());
    for dim in (1..sizes.len()).rev() {
        strides[dim - 1] = strides[dim].times(b, sizes[dim]);
    }
    strides
}

pub(super) fn product(b: &mut Builder<'_>, factors: &[Number]) -> Number {
    factors.iter().fold(Static(1), |product, &factor| product.times(b, factor))
}
