//! The lattice: what an integer may be, read as signed and as unsigned.

use terrace_dataflow::Lattice;
use terrace_dialects::arith::CmpIPredicate;
use terrace_dialects::loops::Order::{self, Signed, Unsigned};
use terrace_ir::Int;

/// The least and the greatest number in some order.
pub(super) type Ends = (Int, Int);

pub(super) fn everything(order: Order, width: u32) -> Ends {
    (order.least(width), !order.least(width))
}

pub(super) fn lesser(order: Order, first: Int, second: Int) -> Int {
    if order.is_less(second, first) { second } else { first }
}

pub(super) fn greater(order: Order, first: Int, second: Int) -> Int {
    if order.is_less(first, second) { second } else { first }
}

pub(super) fn hull(order: Order, first: Ends, second: Ends) -> Ends {
    (lesser(order, first.0, second.0), greater(order, first.1, second.1))
}

fn overlap(order: Order, first: Ends, second: Ends) -> Option<Ends> {
    let (low, high) = (greater(order, first.0, second.0), lesser(order, first.1, second.1));
    (!order.is_less(high, low)).then_some((low, high))
}

/// The integers of one width that lie both in a signed and in an unsigned interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntRange {
    signed: Ends,
    unsigned: Ends,
}

impl IntRange {
    /// Every integer of this width.
    #[doc(hidden)]
    pub fn full(width: u32) -> Self {
        Self::by_order(|order| everything(order, width))
    }

    /// Just this integer.
    pub(crate) fn exactly(number: Int) -> Self {
        Self::by_order(|_| (number, number))
    }

    /// The integers from `low` to `high`, which is no less in that order.
    #[doc(hidden)]
    pub fn between(order: Order, low: Int, high: Int) -> Self {
        let keeps_sign = low.is_negative() == high.is_negative();
        Self::by_order(|it| if it == order || keeps_sign { (low, high) } else { everything(it, low.width()) })
    }

    pub(super) fn by_order(ends: impl Fn(Order) -> Ends) -> Self {
        Self { signed: ends(Signed), unsigned: ends(Unsigned) }
    }

    /// The width of its integers.
    pub fn width(self) -> u32 {
        self.signed.0.width()
    }

    /// Its least and its greatest integer in this order.
    pub fn ends(self, order: Order) -> (Int, Int) {
        if order == Signed { self.signed } else { self.unsigned }
    }

    /// Its only integer.
    pub fn as_int(self) -> Option<Int> {
        [self.signed, self.unsigned].into_iter().find(|(low, high)| low == high).map(|(low, _)| low)
    }

    /// Whether the integer is in it.
    pub fn contains(self, number: Int) -> bool {
        self.intersection(Self::exactly(number)).is_some()
    }

    /// Whether it has no negative integer.
    pub fn is_non_negative(self) -> bool {
        !self.signed.0.is_negative()
    }

    /// The integers in both, unless there are plainly none.
    pub(crate) fn intersection(self, other: Self) -> Option<Self> {
        let signed = overlap(Signed, self.signed, other.signed)?;
        Some(Self { signed, unsigned: overlap(Unsigned, self.unsigned, other.unsigned)? })
    }

    /// The same integers, with each interval cut to what the other allows.
    pub(super) fn tightened(self) -> Self {
        let [signed, unsigned] =
            [Signed, Unsigned].map(|order| Self::between(order, self.ends(order).0, self.ends(order).1));
        signed.intersection(unsigned).unwrap_or(self)
    }

    /// Those of its integers that have this relation to some integer of `other`, unless there are none.
    pub(crate) fn satisfying(self, predicate: CmpIPredicate, other: Self) -> Option<Self> {
        use CmpIPredicate::{Eq, Ne, Sge, Sgt, Sle, Slt, Uge, Ugt, Ule, Ult};
        let order = if predicate.is_signed() { Signed } else { Unsigned };
        let ((least, most), (low, high)) = (everything(order, self.width()), other.ends(order));
        let one = Int::one(self.width());
        let allowed = match predicate {
            Eq => other,
            Ne => return other.as_int().map_or(Some(self), |excluded| self.without(excluded)),
            Slt | Ult => (high != least).then(|| Self::between(order, least, high - one))?,
            Sle | Ule => Self::between(order, least, high),
            Sgt | Ugt => (low != most).then(|| Self::between(order, low + one, most))?,
            Sge | Uge => Self::between(order, low, most),
        };
        self.intersection(allowed).map(Self::tightened)
    }

    fn without(self, excluded: Int) -> Option<Self> {
        let step = |end| Int::new(self.width(), u128::from(end == excluded));
        let trimmed = Self::by_order(|order| {
            let (low, high) = self.ends(order);
            if low == high { (low, high) } else { (low + step(low), high - step(high)) }
        });
        (self.as_int() != Some(excluded)).then(|| trimmed.tightened())
    }

    /// Whether its integers have this relation to those of `other`, if it is the same for all.
    pub fn compare(self, predicate: CmpIPredicate, other: Self) -> Option<bool> {
        let is_impossible = |predicate| self.satisfying(predicate, other).is_none();
        [(predicate, false), (predicate.negated(), true)]
            .into_iter()
            .find_map(|(predicate, answer)| is_impossible(predicate).then_some(answer))
    }
}

impl Lattice for IntRange {
    fn meet(&mut self, other: &Self) -> bool {
        let met = Self::by_order(|order| hull(order, self.ends(order), other.ends(order)));
        std::mem::replace(self, met) != met
    }

    /// An end that moves goes as far as it can without changing its sign.
    fn widen(&mut self, other: &Self) -> bool {
        let half = |end: Int| {
            let (low, high) = everything(Signed, end.width());
            if end.is_negative() { (low, Int::all_ones(end.width())) } else { (Int::zero(end.width()), high) }
        };
        let widened = Self::by_order(|order| {
            let (old, (low, high)) = (self.ends(order), hull(order, self.ends(order), other.ends(order)));
            (if low == old.0 { low } else { half(low).0 }, if high == old.1 { high } else { half(high).1 })
        });
        std::mem::replace(self, widened) != widened
    }
}
