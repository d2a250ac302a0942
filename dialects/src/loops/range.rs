//! The one trip count.

use terrace_ir::Int;

/// How a loop reads its bounds and its step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// As signed numbers.
    Signed,
    /// As unsigned numbers.
    Unsigned,
}

impl Order {
    /// Whether `lhs < rhs`.
    #[inline]
    pub fn is_less(self, lhs: Int, rhs: Int) -> bool {
        match self {
            Self::Signed => lhs.signed_cmp(rhs).is_lt(),
            Self::Unsigned => lhs.unsigned_cmp(rhs).is_lt(),
        }
    }

    /// Whether `lhs + rhs` wraps.
    #[inline]
    #[doc(hidden)]
    pub fn sum_wraps(self, lhs: Int, rhs: Int) -> bool {
        match self {
            Self::Signed => lhs.signed_add_overflows(rhs),
            Self::Unsigned => lhs.unsigned_add_overflows(rhs),
        }
    }

    /// The least number of this width.
    #[doc(hidden)]
    pub fn least(self, width: u32) -> Int {
        match self {
            Self::Signed => Int::min_signed(width),
            Self::Unsigned => Int::zero(width),
        }
    }
}

/// The values that an induction variable takes: `lower`, `lower + step` and so on, for as long as they
/// are below `upper`. The sums are exact, so a loop ends even if its last increment would wrap.
///
/// ```
/// use terrace_dialects::loops::{LoopRange, Order};
///
/// let byte = |value| terrace_ir::Int::from_signed(8, value);
/// let range = LoopRange::new(byte(0), byte(127), byte(2), Order::Signed).unwrap();
/// assert_eq!(range.trip_count(), 64);
/// assert_eq!(range.last(), Some(byte(126)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoopRange {
    first: Int,
    step: Int,
    trip_count: u128,
}

impl LoopRange {
    /// The range of a loop, from three numbers of one width. There is none unless the step is positive.
    pub fn new(lower: Int, upper: Int, step: Int, order: Order) -> Option<Self> {
        order.is_less(Int::zero(step.width()), step).then(|| {
            // In either order, a positive distance fits the width as an unsigned number.
            let distance = if order.is_less(lower, upper) { (upper - lower).unsigned() } else { 0 };
            Self { first: lower, step, trip_count: distance.div_ceil(step.unsigned()) }
        })
    }

    /// The range of a loop over `index` values.
    pub fn of_indices(lower: i64, upper: i64, step: i64) -> Option<Self> {
        Self::new(Int::index(lower), Int::index(upper), Int::index(step), Order::Signed)
    }

    /// How many times the body runs.
    #[inline]
    pub fn trip_count(self) -> u128 {
        self.trip_count
    }

    /// The induction variable on trip number `trip`, counting from zero, if there is such a trip.
    #[inline]
    pub fn get(self, trip: u128) -> Option<Int> {
        (trip < self.trip_count).then(|| self.first + Int::new(self.step.width(), trip) * self.step)
    }

    /// The induction variable on the last trip.
    pub fn last(self) -> Option<Int> {
        self.get(self.trip_count.checked_sub(1)?)
    }

    /// The induction variable on each trip.
    #[inline]
    pub fn values(self) -> impl Iterator<Item = Int> {
        (0..).map_while(move |trip| self.get(trip))
    }
}
