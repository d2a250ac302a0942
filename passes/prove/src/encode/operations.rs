//! What each operation gives, when that is poison, and when it is undefined.

use terrace_dialects::arith::{CmpIPredicate, FastMath, Overflow};
use terrace_ir::{AttrClass, Attribute};

use super::integers::Reading::{self, Signed, Unsigned};
use super::integers::Ring;
use super::script::{Number, Script, Sort, all, any, not};
use super::{Encoder, Obstacle, Result, Value};

/// The operations that have an encoding.
#[rustfmt::skip]
pub(super) const ENCODED: &[&str] = &[
    "ub.poison", "arith.select", "arith.cmpi", "arith.addi", "arith.subi", "arith.muli",
    "arith.addui_extended", "arith.mulsi_extended", "arith.mului_extended",
    "arith.divsi", "arith.divui", "arith.ceildivsi", "arith.ceildivui", "arith.floordivsi", "arith.remsi", "arith.remui",
    "arith.andi", "arith.ori", "arith.xori", "arith.shli", "arith.shrsi", "arith.shrui",
    "arith.maxsi", "arith.maxui", "arith.minsi", "arith.minui", "math.absi", "math.ctlz", "math.cttz", "math.ctpop",
    "arith.extsi", "arith.extui", "arith.trunci", "arith.index_cast", "arith.index_castui", "arith.bitcast",
    "arith.cmpf", "arith.negf", "arith.addf", "arith.subf", "arith.mulf", "arith.divf",
    "arith.maximumf", "arith.minimumf", "arith.maxnumf", "arith.minnumf",
    "arith.extf", "arith.truncf", "arith.sitofp", "arith.uitofp", "arith.fptosi", "arith.fptoui",
    "math.absf", "math.copysign", "math.ceil", "math.floor", "math.trunc", "math.round", "math.roundeven",
    "math.isnan", "math.isinf", "math.isfinite", "math.isnormal",
];

/// The attribute of a class. No operation here has two that could be taken for each other.
pub(super) fn find<C: AttrClass<Value = C>>(attributes: &[Attribute]) -> Option<C> {
    attributes.iter().find_map(|&attribute| C::read(attribute))
}

fn reading(name: &str) -> Reading {
    if name.contains("ui") { Unsigned } else { Signed }
}

impl Encoder<'_> {
    /// The results of an operation whose first result has the sort `sort`.
    pub(super) fn operation(
        &mut self,
        name: &str,
        attributes: &[Attribute],
        operands: &[Value],
        sort: Sort,
    ) -> Result<Vec<Value>> {
        let script = &mut self.script;
        let numbers: Vec<&Number> = operands.iter().map(|operand| &operand.number).collect();
        let mut poison: Vec<String> = operands.iter().map(|operand| operand.poison.clone()).collect();
        let Some((&a, &b)) = numbers.first().zip(numbers.last()) else {
            return Ok(vec![Value { number: script.unknown(sort)?, poison: "true".to_owned() }]);
        };
        let is_allowed = match name {
            "arith.extsi" | "arith.extui" | "arith.extf" => sort.width() > a.sort.width(),
            "arith.trunci" | "arith.truncf" => sort.width() < a.sort.width(),
            "arith.bitcast" => sort.width() == a.sort.width(),
            _ => true,
        };
        let results = match name {
            _ if !is_allowed => return Err(Obstacle::Inapplicable),
            "arith.select" => {
                let is_true = script.is(a, 1);
                poison = vec![poison[0].clone(), format!("(ite {is_true} {} {})", poison[1], poison[2])];
                vec![script.choose(&is_true, numbers[1], b)]
            }
            "arith.bitcast" => {
                let bits = script.bits(a);
                vec![script.with_bits(sort, &bits)?]
            }
            "arith.addui_extended" => {
                let carries = script.overflows(Ring::Add, Unsigned, a, b);
                vec![script.ring(Ring::Add, a, b), script.bit(&carries)]
            }
            "arith.mulsi_extended" | "arith.mului_extended" => {
                vec![script.ring(Ring::Mul, a, b), script.high_product(reading(name), a, b)?]
            }
            _ if matches!(a.sort, Sort::Float(_)) || matches!(sort, Sort::Float(_)) => {
                let (result, is_poison) = script.on_floats(name, attributes, &numbers, sort)?;
                let flags = find::<FastMath>(attributes).unwrap_or_default();
                for float in
                    numbers.into_iter().chain([&result]).filter(|it| matches!(it.sort, Sort::Float(_)))
                {
                    poison.extend(flags.nnan.then(|| format!("(fp.isNaN {})", float.term)));
                    poison.extend(flags.ninf.then(|| format!("(fp.isInfinite {})", float.term)));
                }
                poison.push(is_poison);
                vec![result]
            }
            _ if name.contains("div") || name.contains("rem") => {
                // Poison may stand for the one dividend that overflows.
                let may_overflow =
                    all([(reading(name) == Signed).to_string(), poison[0].clone(), script.is(b, -1)]);
                self.undefined.extend([
                    poison[1].clone(),
                    script.cannot_divide(reading(name), a, b),
                    may_overflow,
                ]);
                vec![script.division(name, attributes, a, b, &mut poison)]
            }
            _ => vec![script.on_integers(name, attributes, (a, b), sort, &mut poison)?],
        };
        let poison = script.define("Bool", &any(poison));
        Ok(results.into_iter().map(|number| Value { number, poison: poison.clone() }).collect())
    }
}

fn is_exact(attributes: &[Attribute]) -> bool {
    find::<()>(attributes).is_some()
}

/// The readings in which the operation promises not to wrap.
fn promises(attributes: &[Attribute]) -> impl Iterator<Item = Reading> + use<> {
    let flags = find::<Overflow>(attributes).unwrap_or_default();
    flags.nsw.then_some(Signed).into_iter().chain(flags.nuw.then_some(Unsigned))
}

fn differs(a: &Number, b: &Number) -> String {
    format!("(distinct {} {})", a.term, b.term)
}

impl Script {
    fn division(
        &mut self,
        name: &str,
        attributes: &[Attribute],
        a: &Number,
        b: &Number,
        poison: &mut Vec<String>,
    ) -> Number {
        let (quotient, remainder) = self.divide(reading(name), a, b);
        let is_inexact = not(&self.is(&remainder, 0));
        let is_below_zero = format!("(xor {} {})", self.is_negative(&remainder), self.is_negative(b));
        let (goes_further, step) = match name {
            "arith.remsi" | "arith.remui" => return remainder,
            "arith.ceildivui" => (is_inexact, 1),
            "arith.ceildivsi" => (all([is_inexact, not(&is_below_zero)]), 1),
            "arith.floordivsi" => (all([is_inexact, is_below_zero]), -1),
            _ => {
                poison.extend(is_exact(attributes).then_some(is_inexact));
                return quotient;
            }
        };
        let step = self.int(a, step);
        let further = self.ring(Ring::Add, &quotient, &step);
        self.choose(&goes_further, &further, &quotient)
    }

    fn on_integers(
        &mut self,
        name: &str,
        attributes: &[Attribute],
        (a, b): (&Number, &Number),
        sort: Sort,
        poison: &mut Vec<String>,
    ) -> Result<Number> {
        let right_shift = |reading| if reading == Signed { "bvashr" } else { "bvlshr" };
        let mut ring = |script: &mut Self, operation| {
            poison.extend(promises(attributes).map(|reading| script.overflows(operation, reading, a, b)));
            script.ring(operation, a, b)
        };
        Ok(match name {
            "arith.addi" => ring(self, Ring::Add),
            "arith.subi" => ring(self, Ring::Sub),
            "arith.muli" => ring(self, Ring::Mul),
            "arith.andi" => self.bitwise("bvand", a, b)?,
            "arith.ori" => self.bitwise("bvor", a, b)?,
            "arith.xori" => self.bitwise("bvxor", a, b)?,
            "arith.shli" => {
                let shifted = self.bitwise("bvshl", a, b)?;
                poison.push(self.is_too_far(b));
                for reading in promises(attributes) {
                    poison.push(differs(&self.bitwise(right_shift(reading), &shifted, b)?, a));
                }
                shifted
            }
            "arith.shrsi" | "arith.shrui" => {
                let shifted = self.bitwise(right_shift(reading(name)), a, b)?;
                poison.push(self.is_too_far(b));
                if is_exact(attributes) {
                    poison.push(differs(&self.bitwise("bvshl", &shifted, b)?, a));
                }
                shifted
            }
            "arith.maxsi" | "arith.maxui" => self.extreme(true, reading(name), a, b),
            "arith.minsi" | "arith.minui" => self.extreme(false, reading(name), a, b),
            "math.absi" => self.magnitude(a),
            "math.ctlz" | "math.cttz" => self.count_zeros(name == "math.ctlz", a)?,
            "math.ctpop" => self.count_ones(a)?,
            "arith.cmpi" => {
                let truth = self.relation(find(attributes).ok_or(Obstacle::Inapplicable)?, a, b);
                self.bit(&truth)
            }
            "arith.extsi" | "arith.extui" | "arith.trunci" | "arith.index_cast" | "arith.index_castui" => {
                let resized = self.resize(reading(name), a, sort.width());
                poison.extend(
                    promises(attributes)
                        .map(|reading| differs(&self.resize(reading, &resized, a.sort.width()), a)),
                );
                resized
            }
            _ => return Err(Obstacle::Unencodable(format!("'{name}' has no encoding"))),
        })
    }

    pub fn relation(&mut self, predicate: CmpIPredicate, a: &Number, b: &Number) -> String {
        match predicate {
            CmpIPredicate::Eq => format!("(= {} {})", a.term, b.term),
            CmpIPredicate::Slt => self.is_less(Signed, a, b),
            CmpIPredicate::Ult => self.is_less(Unsigned, a, b),
            CmpIPredicate::Sgt | CmpIPredicate::Ugt => self.relation(predicate.swapped(), b, a),
            _ => not(&self.relation(predicate.negated(), a, b)),
        }
    }
}
