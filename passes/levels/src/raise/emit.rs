//! Making the symbols, maps and tests that a plan speaks of.

use rustc_hash::FxHashMap;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::{affine, quad, scf};
use terrace_ir::affine::{AffineExpr, AffineMap};
use terrace_ir::{Attribute, Builder, Int, Mapping, Op, Type, Value};

use super::computed::Formula;
use super::invariants::Invariants;
use super::poly::{Monomial, Poly, Var};
use super::prove::{Need, Needs, Prover};
use super::unknowns::{INDEX, Meaning};

pub(super) struct Emitter<'a> {
    prover: &'a Prover,
    invariants: &'a Invariants,
    /// Invariants go before this operation.
    start: Op,
    /// Whether they are tested, even where the program would not have looked at them.
    is_tested: bool,
    symbols: FxHashMap<Monomial, Value>,
    hoisted: FxHashMap<Value, Value>,
    /// The variable that each loop has now.
    pub counters: FxHashMap<Op, Value>,
}

#[derive(Default)]
struct Inputs {
    dims: Vec<Value>,
    symbols: Vec<Value>,
}

fn position(values: &mut Vec<Value>, value: Value) -> u32 {
    let found = values.iter().position(|&other| other == value);
    found.unwrap_or_else(|| {
        values.push(value);
        values.len() - 1
    }) as u32
}

pub(super) fn constant(b: &mut Builder<'_>, number: i128, ty: Type) -> Value {
    let width = ty.int_width().unwrap_or(64);
    arith::Constant::emit(b, Attribute::int(Int::from_signed(width, number), ty))
}

/// The integer at another type, extended by its sign or cut short.
pub(super) fn resized(b: &mut Builder<'_>, value: Value, ty: Type) -> Value {
    match b.ty(value).int_width().zip(ty.int_width()) {
        _ if b.ty(value) == ty => value,
        _ if b.ty(value).is_index() || ty.is_index() => arith::IndexCast::emit(b, value, ty),
        Some((from, to)) if from < to => arith::ExtSI::emit(b, value, ty),
        _ => arith::TruncI::emit(b, value, ty),
    }
}

impl<'a> Emitter<'a> {
    pub fn new(prover: &'a Prover, invariants: &'a Invariants, start: Op, is_tested: bool) -> Self {
        let (symbols, hoisted, counters) = Default::default();
        Self { prover, invariants, start, is_tested, symbols, hoisted, counters }
    }

    /// Runs `build` before the region.
    pub fn outside<T>(
        &mut self,
        b: &mut Builder<'_>,
        build: impl FnOnce(&mut Self, &mut Builder<'_>) -> T,
    ) -> T {
        let (point, location) = (b.point(), b.current_location());
        b.before(self.start);
        let built = build(self, b);
        point.into_iter().for_each(|point| b.set_point(point));
        b.set_current_location(location);
        built
    }

    /// The invariant, as computed before the region.
    pub fn hoist(&mut self, b: &mut Builder<'_>, value: Value) -> Value {
        let Some(recipe) = self.invariants.recipes.get(&value) else { return value };
        if let Some(&known) = self.hoisted.get(&value) {
            return known;
        }
        let operands: Vec<Value> = recipe.operands.iter().map(|&operand| self.hoist(b, operand)).collect();
        let copy = |b: &mut Builder<'_>| {
            let copy = b.clone_op(recipe.op, &mut Mapping::default());
            b.set_operands(copy, &operands);
            b.result(copy, 0)
        };
        let made =
            self.outside(b, |this, b| match recipe.guard.as_ref().and_then(|guard| this.test(b, guard)) {
                Some(runs) => {
                    let ty = b.ty(value);
                    let nothing = |b: &mut Builder<'_>| vec![terrace_dialects::ub::Poison::emit(b, ty)];
                    let guarded = scf::If::with_branches(b, runs, &[ty], |b| vec![copy(b)], nothing);
                    b.result(guarded.into(), 0)
                }
                None => copy(b),
            });
        self.hoisted.insert(value, made);
        made
    }

    /// The address that an unknown stands for.
    pub fn address(&mut self, b: &mut Builder<'_>, root: Var) -> Value {
        let Meaning::Value(value, _) = *self.prover.unknowns.meaning(root) else {
            unreachable!("a root is a value")
        };
        self.hoist(b, value)
    }

    /// A product of invariants, as an `index`.
    fn symbol(&mut self, b: &mut Builder<'_>, factors: &[Var]) -> Value {
        if let Some(&known) = self.symbols.get(factors) {
            return known;
        }
        let made = self.outside(b, |this, b| match *factors {
            [var] => this.unknown(b, var),
            _ => {
                let (first, rest) = (this.symbol(b, &factors[..1]), this.symbol(b, &factors[1..]));
                arith::MulI::emit(b, first, rest)
            }
        });
        self.symbols.insert(factors.into(), made);
        made
    }

    fn unknown(&mut self, b: &mut Builder<'_>, var: Var) -> Value {
        let index = b.context().index_type();
        match self.prover.unknowns.meaning(var) {
            &Meaning::Value(value, _) => {
                let value = self.hoist(b, value);
                let number = if quad::is_ptr(b.ty(value)) { quad::ToInt::emit(b, value) } else { value };
                let number = if self.is_tested { quad::Freeze::emit(b, number) } else { number };
                resized(b, number, index)
            }
            Meaning::Extreme { is_max, of } => {
                let values: Vec<Value> = of.iter().map(|poly| self.sum(b, poly, index)).collect();
                let pick = if *is_max { arith::MaxSI::emit } else { arith::MinSI::emit };
                values.into_iter().reduce(|lhs, rhs| pick(b, lhs, rhs)).expect("it is one of several")
            }
            Meaning::Quotient(dividend, divisor) | Meaning::Floor(dividend, divisor) => {
                let (dividend, divisor) = (self.sum(b, dividend, index), constant(b, *divisor, index));
                arith::FloorDivSI::emit(b, dividend, divisor)
            }
            &Meaning::Ratio(dividend, divisor) => {
                let (dividend, divisor, one) =
                    (self.symbol(b, &[dividend]), self.symbol(b, &[divisor]), arith::index(b, 1));
                let divisor = arith::MaxSI::emit(b, divisor, one);
                arith::DivSI::emit(b, dividend, divisor)
            }
            Meaning::Factor(poly) | Meaning::Wrapped(poly, INDEX) => self.sum(b, poly, index),
            Meaning::Wrapped(poly, (least, most)) => {
                let (whole, narrow) =
                    (self.sum(b, poly, index), b.context().int_type((most - least).count_ones()));
                let cut = resized(b, whole, narrow);
                if *least == 0 { arith::IndexCastUI::emit(b, cut, index) } else { resized(b, cut, index) }
            }
            Meaning::Trip(_) | Meaning::Counter(_) | Meaning::Choice { .. } | Meaning::Datum { .. } => {
                unreachable!("a symbol does not vary")
            }
        }
    }

    /// An invariant polynomial, wrapped to this type.
    pub fn sum(&mut self, b: &mut Builder<'_>, poly: &Poly, ty: Type) -> Value {
        let mut terms = Vec::new();
        for (factors, coefficient) in poly.terms() {
            let mut values: Vec<Value> = match ty.is_index() {
                true => vec![self.symbol(b, factors)],
                false => factors.iter().map(|&var| self.symbol(b, &[var])).collect(),
            };
            values.iter_mut().for_each(|value| *value = resized(b, *value, ty));
            values.extend((*coefficient != 1).then(|| constant(b, *coefficient, ty)));
            terms.extend(values.into_iter().reduce(|lhs, rhs| arith::MulI::emit(b, lhs, rhs)));
        }
        terms.extend((poly.constant != 0 || terms.is_empty()).then(|| constant(b, poly.constant, ty)));
        terms.into_iter().reduce(|lhs, rhs| arith::AddI::emit(b, lhs, rhs)).expect("there is a term")
    }

    /// Whether the tests among the needs all pass, if there are any.
    pub fn test(&mut self, b: &mut Builder<'_>, needs: &Needs) -> Option<Value> {
        let mut clauses = Vec::new();
        for &need in &needs.0 {
            let is_implied = needs.0.iter().any(|&other| {
                other != need
                    && self.prover.follows(need, other)
                    && (other < need || !self.prover.follows(other, need))
            });
            if let (Need::AnyOf(polys), false) = (self.prover.numbered(need), is_implied) {
                let atoms: Vec<Value> = polys.iter().map(|poly| self.is_natural(b, poly)).collect();
                clauses.extend(atoms.into_iter().reduce(|lhs, rhs| arith::OrI::emit(b, lhs, rhs)));
            }
        }
        clauses.into_iter().reduce(|lhs, rhs| arith::AndI::emit(b, lhs, rhs))
    }

    /// A condition that holds only if the polynomial is at least zero, computed where it cannot wrap.
    fn is_natural(&mut self, b: &mut Builder<'_>, poly: &Poly) -> Value {
        let (unknowns, context) = (&self.prover.unknowns, b.context());
        let ty = if unknowns.is_within(poly, INDEX) { context.index_type() } else { context.int_type(128) };
        let (value, zero) = (self.sum(b, poly, ty), constant(b, 0, ty));
        let mut holds = arith::CmpI::emit(b, CmpIPredicate::Sge, value, zero);
        if !unknowns.is_within(poly, (1 - i128::MAX, i128::MAX - 1)) {
            let room = |(factors, coefficient): &(Monomial, i128)| {
                (118 - coefficient.abs().ilog2()) / factors.len() as u32
            };
            let bits = poly.terms().iter().map(room).min().unwrap_or(0).min(60);
            let (half, whole) = (arith::index(b, 1 << bits), arith::index(b, 2 << bits));
            for var in poly.vars().collect::<std::collections::BTreeSet<_>>() {
                let value = self.symbol(b, &[var]);
                let raised = arith::AddI::emit(b, value, half);
                let is_small = arith::CmpI::emit(b, CmpIPredicate::Ult, raised, whole);
                holds = arith::AndI::emit(b, holds, is_small);
            }
        }
        holds
    }

    /// A subscript as an `index`, given the data that it uses as such.
    pub fn formula(&mut self, b: &mut Builder<'_>, formula: &Formula, data: &Mapping) -> Value {
        let (of, combine): (_, fn(&mut Builder<'_>, Value, Value) -> Value) = match formula {
            Formula::Affine(poly) => {
                let (map, operands) = self.map(b, std::slice::from_ref(poly));
                return affine::Apply::emit(b, map, &operands);
            }
            Formula::Datum(value) => return data.value(*value),
            Formula::Quotient(dividend, divisor) => {
                let (dividend, index) = (self.formula(b, dividend, data), b.context().index_type());
                let divisor = constant(b, *divisor, index);
                return arith::FloorDivSI::emit(b, dividend, divisor);
            }
            Formula::Choice(of) => {
                let [margin, first, second] = [0, 1, 2].map(|part| self.formula(b, &of[part], data));
                let zero = arith::index(b, 0);
                let holds = arith::CmpI::emit(b, CmpIPredicate::Sge, margin, zero);
                return arith::Select::emit(b, holds, first, second);
            }
            Formula::Sum(of) => (of, arith::AddI::emit),
            Formula::Product(of) => (of, arith::MulI::emit),
            Formula::Extreme { is_max: true, of } => (of, arith::MaxSI::emit),
            Formula::Extreme { is_max: false, of } => (of, arith::MinSI::emit),
        };
        let parts: Vec<Value> = of.iter().map(|part| self.formula(b, part, data)).collect();
        parts.into_iter().reduce(|lhs, rhs| combine(b, lhs, rhs)).expect("it has a part")
    }

    /// The map whose results are these presented polynomials, and its operands.
    pub fn map(&mut self, b: &mut Builder<'_>, polys: &[Poly]) -> (AffineMap, Vec<Value>) {
        let mut inputs = Inputs::default();
        let results = polys.iter().map(|poly| self.expression(b, poly, &mut inputs)).collect();
        let Inputs { dims, symbols } = inputs;
        (
            AffineMap { dims: dims.len() as u32, symbols: symbols.len() as u32, results },
            [dims, symbols].concat(),
        )
    }

    fn expression(&mut self, b: &mut Builder<'_>, poly: &Poly, inputs: &mut Inputs) -> AffineExpr {
        let (context, unknowns) = (b.context(), &self.prover.unknowns);
        let (mut varying, fixed): (Vec<_>, Vec<_>) =
            poly.terms().iter().partition(|term| unknowns.var_varies(term.0[0]));
        varying.sort_by_key(|term| match unknowns.meaning(term.0[0]) {
            Meaning::Counter(op) => self.counters.get(op).copied(),
            _ => None,
        });
        let sum = varying.into_iter().chain(fixed).fold(
            context.affine_constant(0),
            |sum, (factors, coefficient)| {
                let term = match unknowns.meaning(factors[0]) {
                    Meaning::Counter(op) => context.affine_dim(position(&mut inputs.dims, self.counters[op])),
                    Meaning::Floor(dividend, divisor) if factors.len() == 1 => self
                        .expression(b, dividend, inputs)
                        .floor_div(context.affine_constant(*divisor as i64)),
                    _ => context.affine_symbol(position(&mut inputs.symbols, self.symbol(b, factors))),
                };
                sum + term * *coefficient as i64
            },
        );
        sum + poly.constant as i64
    }
}
