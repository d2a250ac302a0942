//! Integers of any width, with no sign of their own, in C's types.
//!
//! An expression always has the right low bits. Whether its value is also the signed or the unsigned reading
//! of those bits is tracked, so that a cast is written only where C would otherwise go wrong.

use terrace_ir::Int;

use crate::expr::{Expr, Kind};
use crate::types::CType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct IntForm {
    /// The width in the IR.
    pub width: u32,
    /// The width of the C type after promotion, which is at most the [`carrier`].
    bits: u32,
    /// Whether that type is unsigned.
    wraps: bool,
    /// Whether the value is the signed reading.
    as_signed: bool,
    /// Whether it is the unsigned reading. Both are, if it is known not to be negative.
    as_unsigned: bool,
}

impl IntForm {
    /// That of a variable.
    pub fn held(width: u32, is_unsigned: bool) -> Self {
        let wraps = is_unsigned && width > 16;
        Self { width, bits: carrier(width), wraps, as_signed: !is_unsigned, as_unsigned: is_unsigned }
    }

    fn reading(self, as_signed: bool, as_unsigned: bool) -> Kind {
        Kind::Int(Self { as_signed, as_unsigned, ..self })
    }

    /// The type that C's usual conversions give.
    fn common(self, other: Self) -> Self {
        let bits = self.bits.max(other.bits);
        Self { bits, wraps: [self, other].iter().any(|form| form.wraps && form.bits == bits), ..self }
    }
}

pub(crate) fn is_standard(width: u32) -> bool {
    width >= 8 && width.is_power_of_two()
}

/// The width that arithmetic is done in.
pub(crate) fn carrier(width: u32) -> u32 {
    width.next_power_of_two().max(32)
}

/// The name of the least type that holds this many bits.
pub(crate) fn type_name(width: u32, is_unsigned: bool) -> String {
    format!("{}int{}_t", if is_unsigned { "u" } else { "" }, width.next_power_of_two().max(8))
}

pub(crate) fn literal(number: Int) -> Expr {
    let (width, value) = (number.width(), number.signed());
    if width == 1 {
        return Expr::atom(if number.is_zero() { "false" } else { "true" }).typed(&CType::Bool);
    }
    let (expr, bits) = match value {
        -0x7fff_ffff..=0x7fff_ffff => (Expr::atom(value.to_string()), 32),
        -0x8000_0000 => (Expr::atom("INT32_MIN"), 32),
        -0x7fff_ffff_ffff_ffff..=0x7fff_ffff_ffff_ffff => (Expr::atom(value.to_string()), 64),
        -0x8000_0000_0000_0000 => (Expr::atom("INT64_MIN"), 64),
        _ => {
            let [high, low] = [value >> 64, value].map(|half| Expr::atom(format!("{:#x}u", half as u64)));
            (high.cast("uint128_t").binary("<<", &Expr::atom("64")).binary("|", &low).cast("int128_t"), 128)
        }
    };
    expr.of_kind(Kind::Int(IntForm { width, bits, wraps: false, as_signed: true, as_unsigned: value >= 0 }))
}

pub(crate) fn index(number: i64) -> Expr {
    literal(Int::index(number))
}

impl Expr {
    pub fn form(&self) -> IntForm {
        match self.kind {
            Kind::Int(form) => form,
            _ => unreachable!("the verifier has checked that '{self}' is an integer"),
        }
    }

    pub fn width(&self) -> u32 {
        self.form().width
    }

    /// The same, with the knowledge that its sign bit is clear.
    pub fn known_natural(self) -> Self {
        let form = self.form();
        let is_exact = form.as_signed || form.as_unsigned;
        self.of_kind(form.reading(is_exact, is_exact))
    }

    /// An expression of the carrier type whose low `width` bits are all that is known to be right.
    pub fn loose(self, width: u32, is_unsigned: bool) -> Self {
        let is_exact = width == carrier(width);
        let form = IntForm::held(carrier(width), is_unsigned);
        self.of_kind(IntForm { width, ..form }.reading(is_exact && !is_unsigned, is_exact && is_unsigned))
    }

    /// The same, known to be one reading of a narrower integer.
    pub fn holding(self, width: u32, is_signed: bool) -> Self {
        let kind = IntForm { width, ..self.form() }.reading(is_signed, !is_signed);
        self.of_kind(kind)
    }

    /// The value in the carrier type.
    fn in_carrier(&self, wraps: bool) -> Self {
        let (form, bits) = (self.form(), carrier(self.width()));
        if (form.bits, form.wraps) == (bits, wraps) {
            return self.clone();
        }
        let is_full = form.width == bits;
        let as_signed = if wraps { form.as_signed && form.as_unsigned } else { form.as_signed || is_full };
        let as_unsigned = if wraps {
            form.as_unsigned || is_full
        } else {
            form.as_unsigned && (form.as_signed || !is_full)
        };
        self.cast(type_name(bits, wraps))
            .of_kind(IntForm { bits, wraps, ..form }.reading(as_signed, as_unsigned))
    }

    fn cast_to(&self, width: u32, is_unsigned: bool) -> Self {
        self.cast(type_name(width, is_unsigned)).typed(&CType::Int { width, is_unsigned })
    }

    /// The signed reading.
    pub fn signed(&self) -> Self {
        let (form, bits) = (self.form(), carrier(self.width()));
        let width = form.width;
        if form.as_signed {
            return self.clone();
        } else if is_standard(width) {
            return self.cast_to(width, false);
        }
        let spare = Expr::atom((bits - width).to_string());
        let extended = match width {
            1 => self.unsigned().in_carrier(false).unary("-"),
            _ => self.in_carrier(true).binary("<<", &spare).cast(type_name(bits, false)).binary(">>", &spare),
        };
        extended.typed(&CType::Int { width, is_unsigned: false })
    }

    /// The unsigned reading.
    pub fn unsigned(&self) -> Self {
        let form = self.form();
        if form.as_unsigned {
            return self.clone();
        } else if is_standard(form.width) {
            return self.cast_to(form.width, true);
        }
        let mask = literal(Int::all_ones(form.width).zero_extend(form.width + 1));
        self.binary("&", &mask).of_kind(form.common(mask.form()).reading(false, true))
    }

    /// One reading or the other.
    pub fn read(&self, is_signed: bool) -> Self {
        if is_signed { self.signed() } else { self.unsigned() }
    }

    /// The reading, in exactly the carrier type.
    pub fn widened(&self, is_signed: bool) -> Self {
        self.read(is_signed).in_carrier(!is_signed)
    }

    /// Extends or truncates.
    pub fn resized(&self, width: u32, is_signed: bool) -> Self {
        if width == self.width() {
            return self.clone();
        } else if width > self.width() {
            let read = self.read(is_signed);
            let form = read.form();
            return read.of_kind(IntForm { width, ..form }.reading(true, form.as_unsigned));
        } else if is_standard(width) {
            return self.cast_to(width, false);
        }
        let (form, bits) = (self.form(), carrier(width));
        let narrow = if form.bits > bits { self.cast_to(bits, true) } else { self.clone() };
        let kind = IntForm { width, ..narrow.form() }.reading(false, false);
        narrow.of_kind(kind)
    }

    /// `+`, `-` or `*`, wrapping.
    pub fn wrapping(&self, operator: &str, rhs: &Self) -> Self {
        let common = self.form().common(rhs.form());
        let result = match common.wraps && common.bits == carrier(common.width) {
            true => self.binary(operator, rhs),
            false if self.is_literal() && self.text() != "0" => self.binary(operator, &rhs.in_carrier(true)),
            false => self.in_carrier(true).binary(operator, rhs),
        };
        result.loose(common.width, true)
    }

    /// An operator on one reading, whose true result fits that reading.
    pub fn exact(&self, operator: &str, rhs: &Self, is_signed: bool) -> Self {
        let [mut lhs, rhs] = self.comparable(rhs, is_signed);
        let common = lhs.form().common(rhs.form());
        if is_signed && (common.wraps || common.bits < carrier(common.width)) {
            lhs = lhs.in_carrier(false);
        }
        let rhs = if is_signed && rhs.form().wraps && rhs.form().bits == carrier(common.width) {
            rhs.in_carrier(false)
        } else {
            rhs
        };
        lhs.binary(operator, &rhs).of_kind(lhs.form().common(rhs.form()).reading(is_signed, !is_signed))
    }

    /// One reading of both, in types whose usual conversions keep their values.
    pub fn comparable(&self, rhs: &Self, is_signed: bool) -> [Self; 2] {
        let pair = [self.read(is_signed), rhs.read(is_signed)];
        if !pair[0].form().common(pair[1].form()).wraps || pair.iter().all(|it| it.form().as_unsigned) {
            return pair;
        }
        pair.map(|it| if it.form().wraps { it.in_carrier(false) } else { it })
    }

    /// Whether, to compare the two for equality, they are best read as signed.
    pub fn prefers_signed(&self, rhs: &Self) -> bool {
        let (lhs, rhs) = (self.form(), rhs.form());
        !(lhs.as_unsigned && rhs.as_unsigned) && (lhs.as_signed || rhs.as_signed) && lhs.width > 1
    }

    /// Combines two integers in a way that treats each bit alone.
    fn bit_by_bit(&self, rhs: &Self, combine: impl FnOnce(&Self, &Self) -> Self) -> Self {
        let (first, second) = (self.form(), rhs.form());
        let (as_signed, as_unsigned) =
            (first.as_signed && second.as_signed, first.as_unsigned && second.as_unsigned);
        let common = first.common(second);
        if as_unsigned || as_signed && !common.wraps {
            return combine(self, rhs).of_kind(common.reading(as_signed, as_unsigned));
        }
        let lhs = if common.bits < carrier(common.width) { self.in_carrier(true) } else { self.clone() };
        combine(&lhs, rhs).loose(common.width, lhs.form().common(second).wraps)
    }

    /// `&`, `|` or `^`.
    pub fn bitwise(&self, operator: &str, rhs: &Self) -> Self {
        self.bit_by_bit(rhs, |lhs, rhs| lhs.binary(operator, rhs))
    }

    pub fn choose_int(&self, then: &Self, otherwise: &Self) -> Self {
        then.bit_by_bit(otherwise, |then, otherwise| self.choose(then, otherwise))
    }

    /// The amount must be below the width.
    pub fn shift_left(&self, amount: &Self) -> Self {
        self.in_carrier(true).binary("<<", &amount.small()).loose(self.width(), true)
    }

    /// The amount must be below the width.
    pub fn shift_right(&self, amount: &Self, is_signed: bool) -> Self {
        let read = self.read(is_signed);
        let wide = if read.form().bits < carrier(self.width()) { read.in_carrier(!is_signed) } else { read };
        wide.binary(">>", &amount.small()).of_kind(wide.kind.clone())
    }

    /// The value of an integer that is known to be the same in both readings.
    pub fn small(&self) -> Self {
        if self.form().as_signed && self.width() > 1 { self.clone() } else { self.unsigned() }
    }
}
