//! Reading the integers of a program as linear forms.
//!
//! Sums and products wrap, so a form equals its value only modulo `2^width`. That is enough to compare two
//! subscripts. Bounds, comparisons, divisions and extensions need the number itself: where the form may leave
//! its type's range, they get one more variable, which counts the wraps.

use rustc_hash::FxHashMap;
use terrace_dialects::arith::{self, Overflow};
use terrace_dialects::loops::Order::{self, Signed, Unsigned};
use terrace_dialects::{affine, memref};
use terrace_ir::affine::AffineOp;
use terrace_ir::{AttrClass, Ir, Op, OpKind, Value};

use super::linear::Linear;
use super::variables::{Extreme, Variables, representable};
use crate::alias::{self, Sum};
use crate::loops::Loops;
use crate::ranges::{InductionVariable, Ranges, Term, width_of};

pub(super) const INDEX_WIDTH: u32 = 64;

/// How many definitions are followed, one behind another.
const DEEPEST: u32 = 48;

/// The forms of the integers that have been asked about.
#[derive(Default)]
pub(super) struct Numbers {
    pub variables: Variables,
    wrapped: FxHashMap<Value, Linear>,
    exact: FxHashMap<(Value, Order), Linear>,
    sizes: FxHashMap<(Value, i64), Linear>,
}

pub(super) struct Reader<'a> {
    pub ir: &'a Ir,
    pub loops: &'a Loops,
    pub numbers: &'a mut Numbers,
    depth: u32,
}

/// The width of an integer that can be read.
pub(super) fn width(ir: &Ir, value: Value) -> Option<u32> {
    width_of(ir.ty(value)).filter(|&width| width <= INDEX_WIDTH)
}

impl<'a> Reader<'a> {
    pub fn new(ir: &'a Ir, loops: &'a Loops, numbers: &'a mut Numbers) -> Self {
        Self { ir, loops, numbers, depth: 0 }
    }

    fn deeper(&mut self, read: impl FnOnce(&mut Self) -> Option<Linear>) -> Option<Linear> {
        self.depth += 1;
        let form = (self.depth < DEEPEST).then(|| read(self)).flatten();
        self.depth -= 1;
        form
    }

    /// A form that equals the value modulo `2^width`.
    pub fn wrapped(&mut self, value: Value) -> Option<Linear> {
        let width = width(self.ir, value)?;
        if let Some(known) = self.numbers.wrapped.get(&value) {
            return Some(known.clone());
        }
        let form =
            self.deeper(|this| this.definition(value, width)).unwrap_or_else(|| self.unknown(value, width));
        Some(self.numbers.wrapped.entry(value).or_insert(form).clone())
    }

    /// The number that the value stands for, unless it is poison.
    pub fn exact(&mut self, value: Value, order: Order) -> Option<Linear> {
        if let Some(known) = self.numbers.exact.get(&(value, order)) {
            return Some(known.clone());
        }
        let (width, wrapped) = (width(self.ir, value)?, self.wrapped(value)?);
        let promised = self.deeper(|this| this.promised_not_to_wrap(value, order));
        let form = promised.unwrap_or_else(|| self.numbers.variables.fitted(&wrapped, width, order));
        self.numbers.exact.insert((value, order), form.clone());
        Some(form)
    }

    /// The number that the term stands for.
    pub fn exact_term(&mut self, term: &Term, order: Order) -> Option<Linear> {
        let width = match term {
            Term::Value(value) => return self.exact(*value, order),
            Term::Constant(number) => Some(number.width()).filter(|&width| width <= INDEX_WIDTH)?,
            Term::Binary(..) => INDEX_WIDTH,
        };
        let wrapped = self.wrapped_term(term)?;
        Some(self.numbers.variables.fitted(&wrapped, width, order))
    }

    /// A form that equals the subscript or offset modulo `2^64`.
    pub fn sum(&mut self, sum: &Sum) -> Option<Linear> {
        let (constant, terms) = sum.parts();
        terms.iter().try_fold(Linear::from(i128::from(constant)), |total, (term, coefficient)| {
            let form = match term {
                alias::Term::Value(value) => self.wrapped(*value)?,
                alias::Term::Applied(expression, dims, operands) => {
                    self.wrapped_term(&Term::of(*expression, operands.split_at(*dims as usize)))?
                }
            };
            Some(total.wrapping_plus((*coefficient).into(), &form, INDEX_WIDTH))
        })
    }

    fn wrapped_term(&mut self, term: &Term) -> Option<Linear> {
        match term {
            Term::Value(value) => self.wrapped(*value),
            Term::Constant(number) => Some(number.signed().into()),
            Term::Binary(op, sides) => self.deeper(|this| {
                let (lhs, rhs) = (this.wrapped_term(&sides[0])?, this.wrapped_term(&sides[1])?);
                this.apply(*op, &lhs, &rhs, INDEX_WIDTH)
            }),
        }
    }

    /// A step of signed arithmetic on wrapped forms.
    fn apply(&mut self, op: AffineOp, lhs: &Linear, rhs: &Linear, width: u32) -> Option<Linear> {
        let variables = &mut self.numbers.variables;
        let scaled = |form, factor| Linear::default().wrapping_plus(factor, form, width);
        Some(match (op, lhs.as_constant(), rhs.reduced(width).as_constant()) {
            (AffineOp::Add, ..) => lhs.wrapping_plus(1, rhs, width),
            (AffineOp::Mul, _, Some(factor)) => scaled(lhs, factor),
            (AffineOp::Mul, Some(factor), _) => scaled(rhs, factor),
            (_, _, Some(divisor @ 1..)) => {
                let dividend = variables.fitted(lhs, width, Signed);
                self.divide(op, &dividend, divisor)?
            }
            _ => variables.nonlinear(op, width, lhs, rhs),
        })
    }

    fn divide(&mut self, op: AffineOp, dividend: &Linear, divisor: i128) -> Option<Linear> {
        let variables = &mut self.numbers.variables;
        match op {
            AffineOp::CeilDiv => Some(variables.quotient(&dividend.plus(1, &(divisor - 1).into())?, divisor)),
            AffineOp::Mod => Some(variables.remainder(dividend, divisor)),
            _ => Some(variables.quotient(dividend, divisor)),
        }
    }

    fn extreme(&mut self, which: Extreme, terms: &[Term], order: Order) -> Option<Linear> {
        let forms: Vec<_> = terms.iter().map(|term| self.exact_term(term, order)).collect::<Option<_>>()?;
        (!forms.is_empty()).then(|| self.numbers.variables.extreme(which, &forms))
    }

    fn definition(&mut self, value: Value, width: u32) -> Option<Linear> {
        let ir = self.ir;
        if let Some(number) = ir.constant_int(value) {
            return Some(number.signed().into());
        }
        let Some(op) = ir.defining_op(value) else {
            return self.induction_variable(value, &InductionVariable::of(ir, value)?, width);
        };
        if let Some(apply) = ir.cast::<affine::Apply>(op) {
            return self.wrapped_term(Term::results(apply.applied(ir)).first()?);
        } else if let Some(least) = ir.cast::<affine::Min>(op) {
            return self.extreme(Extreme::Least, &Term::results(least.applied(ir)), Signed);
        } else if let Some(most) = ir.cast::<affine::Max>(op) {
            return self.extreme(Extreme::Greatest, &Term::results(most.applied(ir)), Signed);
        } else if let Some(dim) = ir.cast::<memref::Dim>(op) {
            return self.size(dim.source(ir), ir.constant_i64(dim.index(ir))?);
        }
        match (ir.name(op), ir.operands(op)) {
            (arith::ExtSI::NAME | arith::IndexCast::NAME | arith::TruncI::NAME, &[source]) => {
                self.cast(source, Signed, width)
            }
            (arith::ExtUI::NAME | arith::IndexCastUI::NAME, &[source]) => self.cast(source, Unsigned, width),
            (_, &[lhs, rhs]) => self.binary(op, lhs, rhs, width),
            _ => None,
        }
    }

    fn cast(&mut self, source: Value, order: Order, to: u32) -> Option<Linear> {
        if width(self.ir, source)? < to { self.exact(source, order) } else { self.wrapped(source) }
    }

    fn binary(&mut self, op: Op, lhs: Value, rhs: Value, width: u32) -> Option<Linear> {
        use AffineOp::{Add, CeilDiv, FloorDiv, Mod, Mul};
        let name = self.ir.name(op);
        let mut step = |op| {
            let (lhs, rhs) = (self.wrapped(lhs)?, self.wrapped(rhs)?);
            self.apply(op, &lhs, &rhs, width)
        };
        let terms = [Term::Value(lhs), Term::Value(rhs)];
        match name {
            arith::AddI::NAME => step(Add),
            arith::MulI::NAME => step(Mul),
            arith::FloorDivSI::NAME => step(FloorDiv),
            arith::CeilDivSI::NAME => step(CeilDiv),
            arith::SubI::NAME => Some(self.wrapped(lhs)?.wrapping_plus(-1, &self.wrapped(rhs)?, width)),
            arith::ShLI::NAME => {
                Some(Linear::default().wrapping_plus(self.power(rhs, width)?, &self.wrapped(lhs)?, width))
            }
            arith::ShRSI::NAME => self.divide_value(FloorDiv, lhs, Signed, self.power(rhs, width)?),
            arith::ShRUI::NAME => self.divide_value(FloorDiv, lhs, Unsigned, self.power(rhs, width)?),
            arith::DivUI::NAME => self.divide_value(FloorDiv, lhs, Unsigned, self.positive(rhs)?),
            arith::CeilDivUI::NAME => self.divide_value(CeilDiv, lhs, Unsigned, self.positive(rhs)?),
            arith::RemUI::NAME => self.divide_value(Mod, lhs, Unsigned, self.positive(rhs)?),
            arith::DivSI::NAME if self.is_natural(lhs)? => {
                self.divide_value(FloorDiv, lhs, Signed, self.positive(rhs)?)
            }
            arith::RemSI::NAME if self.is_natural(lhs)? => {
                self.divide_value(Mod, lhs, Signed, self.positive(rhs)?)
            }
            arith::AndI::NAME => {
                let modulus = Some(self.positive(rhs)? + 1).filter(|modulus| modulus.count_ones() == 1)?;
                let low_bits = self.wrapped(lhs)?;
                self.divide(Mod, &low_bits, modulus)
            }
            arith::MinSI::NAME => self.extreme(Extreme::Least, &terms, Signed),
            arith::MinUI::NAME => self.extreme(Extreme::Least, &terms, Unsigned),
            arith::MaxSI::NAME => self.extreme(Extreme::Greatest, &terms, Signed),
            arith::MaxUI::NAME => self.extreme(Extreme::Greatest, &terms, Unsigned),
            _ => None,
        }
    }

    fn divide_value(&mut self, op: AffineOp, dividend: Value, order: Order, divisor: i128) -> Option<Linear> {
        let dividend = self.exact(dividend, order)?;
        self.divide(op, &dividend, divisor)
    }

    fn positive(&self, value: Value) -> Option<i128> {
        Some(self.ir.constant_int(value)?.signed()).filter(|&number| number > 0)
    }

    /// What a shift by this amount multiplies or divides by.
    fn power(&self, amount: Value, width: u32) -> Option<i128> {
        let amount = self.ir.constant_int(amount)?.unsigned();
        (amount < width.into()).then(|| 1 << amount)
    }

    fn is_natural(&mut self, value: Value) -> Option<bool> {
        let form = self.exact(value, Signed)?;
        Some(self.numbers.variables.interval(&form).0? >= 0)
    }

    /// The exact result of an operation that has `nsw` or `nuw`.
    fn promised_not_to_wrap(&mut self, value: Value, order: Order) -> Option<Linear> {
        let (ir, op) = (self.ir, self.ir.defining_op(value)?);
        let flags = Overflow::read(ir.attribute(op, "overflowFlags")?)?;
        let (&[lhs, rhs], true) = (ir.operands(op), if order == Signed { flags.nsw } else { flags.nuw })
        else {
            return None;
        };
        let (left, right) = (self.exact(lhs, order)?, self.exact(rhs, order)?);
        match ir.name(op) {
            arith::AddI::NAME => left.plus(1, &right),
            arith::SubI::NAME => left.plus(-1, &right),
            arith::MulI::NAME => right
                .as_constant()
                .map_or_else(|| right.times(left.as_constant()?), |factor| left.times(factor)),
            arith::ShLI::NAME => left.times(self.power(rhs, width(ir, value)?)?),
            _ => None,
        }
    }

    fn size(&mut self, array: Value, dim: i64) -> Option<Linear> {
        let written = self.ir.ty(array).shape().and_then(|shape| shape.get(usize::try_from(dim).ok()?));
        if let Some(&size @ 0..) = written {
            return Some(i128::from(size).into());
        }
        let (Numbers { variables, sizes, .. }, home) =
            (&mut *self.numbers, self.loops.of_value(self.ir, array));
        let new = || variables.between(0, i64::MAX.into(), INDEX_WIDTH, home);
        Some(sizes.entry((array, dim)).or_insert_with(new).clone())
    }

    /// A variable for a value that is not followed, with what the range analysis knows of it.
    fn unknown(&mut self, value: Value, width: u32) -> Linear {
        let ir = self.ir;
        let is_computed = ir.defining_op(value).is_some_and(|op| ir.is_free_of_effects(op));
        let range = is_computed.then(|| ir.analysis::<Ranges>().of(value)).flatten();
        let ends = range.map(|range| range.ends(Signed)).map(|(low, high)| (low.signed(), high.signed()));
        let (least, most) = ends.unwrap_or(representable(width, Signed));
        self.numbers.variables.between(least, most, width, self.loops.of_value(ir, value))
    }
}
