//! How C holds each float type, and how a float is written.

use terrace_ir::{Float, FloatKind, Int, Type};

use super::integers::helper;
use crate::expr::Expr;
use crate::integer::{self, index};
use crate::types::CType;

/// A float type that C can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Format {
    pub kind: FloatKind,
    tag: &'static str,
    pub precision: i64,
    /// Its finite numbers are below two to this power.
    pub limit: i64,
}

impl Format {
    pub const SINGLE: Self = Self { kind: FloatKind::F32, tag: "f32", precision: 24, limit: 128 };

    pub fn of(ty: Type) -> Option<Self> {
        ty.scalar().float_kind().and_then(Self::of_kind)
    }

    fn of_kind(kind: FloatKind) -> Option<Self> {
        let (tag, precision, limit) = match kind {
            FloatKind::F16 => ("f16", 11, 16),
            FloatKind::BF16 => ("bf16", 8, 128),
            FloatKind::F32 => return Some(Self::SINGLE),
            FloatKind::F64 => ("f64", 53, 1024),
            FloatKind::F80 => ("f80", 64, 16384),
            _ => return None,
        };
        Some(Self { kind, tag, precision, limit })
    }

    pub fn is_narrow(self) -> bool {
        self.precision < Self::SINGLE.precision
    }

    /// The format that its arithmetic is done in.
    pub fn wide(self) -> Self {
        if self.is_narrow() { Self::SINGLE } else { self }
    }

    pub fn widen(self, float: &Expr) -> Expr {
        if self.is_narrow() {
            Expr::call(format_args!("widen_{}", self.tag), std::slice::from_ref(float))
        } else {
            float.clone()
        }
    }

    /// A result of its arithmetic, rounded back.
    pub fn narrow(self, wide: Expr) -> Expr {
        if self.is_narrow() { Expr::call(format_args!("narrow_to_{}", self.tag), &[wide]) } else { wide }
    }

    /// The nearest number to one of any C type.
    pub fn nearest(self, number: Expr) -> Expr {
        if self.is_narrow() { self.narrow(number) } else { number.cast(CType::Float(self.kind)) }
    }

    pub fn support(self, stem: &str, arguments: &[Expr]) -> Expr {
        Expr::call(format_args!("{stem}_{}", self.wide().tag), arguments)
    }

    pub fn number(self, number: f64) -> Expr {
        literal(Float::from_f64(self.kind, number))
    }

    /// The integer part, or any number if that is out of range.
    pub fn truncate(self, float: &Expr, width: u32, is_signed: bool) -> Expr {
        let stem = if self.kind == FloatKind::F80 { "truncate_long_to" } else { "truncate_to" };
        Expr::call(helper(stem, width, is_signed), &[self.widen(float)]).loose(width, !is_signed)
    }

    /// Whether the float is of one of the classes, which are bits of a mask as in LLVM's `is.fpclass`.
    pub fn is_among(self, float: &Expr, classes: i64) -> Expr {
        let least_normal = Expr::atom(format!(
            "0x1p{}{}",
            2 - self.limit,
            if self.kind == FloatKind::F80 { "L" } else { "" }
        ));
        let class = self.support("class_of", &[self.widen(float), least_normal]);
        class.binary("&", &Expr::atom(format!("{classes:#x}"))).compare("!=", &index(0))
    }

    pub fn bits_of(self, float: &Expr, width: u32) -> Expr {
        let bits = if self.is_narrow() {
            float.clone()
        } else {
            self.support("bits_of", std::slice::from_ref(float))
        };
        bits.typed(&CType::Int { width, is_unsigned: true })
    }

    pub fn bits_as(self, bits: &Expr) -> Expr {
        if self.is_narrow() { bits.cast("uint16_t") } else { self.support("bits_as", &[bits.unsigned()]) }
    }
}

/// A constant expression for the float, if C has one.
pub(crate) fn finite_literal(number: Float) -> Option<Expr> {
    let text = match number.kind() {
        FloatKind::F16 | FloatKind::BF16 => format!("{:#06x}", number.bits()),
        _ if !number.is_finite() => return None,
        FloatKind::F32 => format!("{:?}f", f32::from_bits(number.bits() as u32)),
        FloatKind::F80 => {
            let (sign, exponent) =
                (if number.is_negative() { "-" } else { "" }, (number.bits() >> 64) as i32 & 0x7fff);
            format!("{sign}{:#x}p{}L", number.bits() as u64, exponent.max(1) - 16383 - 63)
        }
        _ => format!("{:?}", number.to_f64()),
    };
    Some(Expr::atom(text))
}

pub(super) fn literal(number: Float) -> Expr {
    finite_literal(number).unwrap_or_else(|| {
        let bits = u64::try_from(number.bits()).map(|bits| Expr::atom(format!("{bits:#x}")));
        let bits = bits.unwrap_or_else(|_| integer::literal(Int::new(128, number.bits())));
        Format::of_kind(number.kind()).expect("its type has been checked").support("bits_as", &[bits])
    })
}
