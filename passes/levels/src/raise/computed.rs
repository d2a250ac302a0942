//! Subscripts that are not affine but are known to be in range: clamped, mirrored, wrapped round or looked up.

use terrace_dialects::{arith, math, quad};
use terrace_ir::{Op, Value};

use super::form::Form;
use super::plan::Planner;
use super::poly::{Poly, Var};
use super::prove::{EVERYWHERE, Needs, Scope, ScopeId};
use super::read::{DEEPEST, has_nsw, width_of};
use super::unknowns::{INDEX, Meaning, range_of};

/// The widest integer that is taken to be a subscript of a table with an element for each of its values.
const WIDEST_KEY: u32 = 16;

/// How to compute a subscript where it is used.
#[derive(Clone)]
pub(super) enum Formula {
    /// A presented polynomial.
    Affine(Poly),
    Datum(Value),
    Sum(Vec<Formula>),
    Product(Vec<Formula>),
    Extreme {
        is_max: bool,
        of: Vec<Formula>,
    },
    /// The second if the first is at least zero, and otherwise the third.
    Choice(Vec<Formula>),
    Quotient(Box<Formula>, i128),
}

impl Formula {
    pub fn as_affine(&self) -> Option<&Poly> {
        if let Self::Affine(poly) = self { Some(poly) } else { None }
    }

    /// The values of the region that it uses.
    pub fn data(&self) -> Vec<Value> {
        match self {
            Self::Affine(_) => Vec::new(),
            Self::Datum(value) => vec![*value],
            Self::Sum(of) | Self::Product(of) | Self::Extreme { of, .. } | Self::Choice(of) => {
                of.iter().flat_map(Self::data).collect()
            }
            Self::Quotient(dividend, _) => dividend.data(),
        }
    }
}

impl Planner<'_> {
    /// The form of an address, with unknowns of their own for the parts that are not polynomials.
    pub fn form_with_data(&mut self, address: Value) -> Option<Form> {
        self.data = self.prover.may_test.then(Default::default);
        let form = self.form(address);
        self.data = None;
        form
    }

    /// The form of a value that has none in the counters alone.
    pub fn computed_form(&mut self, value: Value) -> Option<Form> {
        if let Some(known) = self.data.as_ref()?.get(&value) {
            return Some(known.clone());
        }
        let (ir, width) = (self.ir, width_of(self.ir.ty(value))?);
        self.depth += 1;
        let op = ir.defining_op(value).filter(|&op| self.depth < DEEPEST && ir.regions(op).is_empty());
        let form = op.and_then(|op| match self.limit(op) {
            Some(limit) => Some(self.datum(value, width, Some(limit.poly)).needing(&limit.needs)),
            None if ir.is::<math::AbsI>(op) => self.magnitude(op, width),
            None => self.form_of_result(op, value, width).filter(|form| !form.poly.is_lost),
        });
        self.depth -= 1;
        let form = form.or_else(|| (!quad::is_ptr(ir.ty(value))).then(|| self.datum(value, width, None)))?;
        self.data.as_mut()?.insert(value, form.clone());
        Some(form)
    }

    fn datum(&mut self, value: Value, width: u32, below: Option<Poly>) -> Form {
        let poly = self.prover.unknowns.poly(Meaning::Datum { value, width, below });
        self.plain(poly)
    }

    /// An invariant that the operation's result is below, if that is also never negative.
    fn limit(&mut self, op: Op) -> Option<Form> {
        let (ir, scope) = (self.ir, self.scope_of(op));
        let invariant = |this: &mut Self, value, least: i128| {
            let form = this.number(value, true, scope).filter(|it| !this.prover.unknowns.varies(&it.poly))?;
            let needs = this.prover.require(scope, &(&form.poly - least))?.with(&form.needs);
            Some(Form::exact(this.prover.unknowns.multiplied_out(&form.poly) + (1 - least)).needing(&needs))
        };
        match (ir.name(op), ir.operands(op)) {
            ("arith.extui" | "arith.index_castui", &[key]) => {
                let (from, to) = (ir.ty(key).int_width()?, width_of(ir.ty(ir.result(op, 0)))?);
                (from <= WIDEST_KEY && from < to).then(|| Form::exact((1 << from).into()))
            }
            ("arith.andi", &[lhs, rhs]) => invariant(self, rhs, 0).or_else(|| invariant(self, lhs, 0)),
            ("arith.remui", &[_, divisor]) => invariant(self, divisor, 1),
            ("arith.remsi", &[dividend, divisor]) => {
                let needs = self.natural(dividend, scope)?;
                Some(invariant(self, divisor, 1)?.needing(&needs))
            }
            _ => None,
        }
    }

    /// What it takes for an integer, or both factors of a product, not to be negative.
    fn natural(&mut self, value: Value, scope: ScopeId) -> Option<Needs> {
        let ir = self.ir;
        let product = ir.defined_by::<arith::MulI>(value).filter(|&it| has_nsw(ir, it.into()));
        let factors = product.map_or_else(|| vec![value], |it| ir.operands(it.into()).to_vec());
        factors.into_iter().try_fold(Needs::default(), |needs, factor| {
            let form = self.number(factor, true, scope)?;
            Some(needs.with(&form.needs).with(&self.prover.require(scope, &form.poly)?))
        })
    }

    fn magnitude(&mut self, op: Op, width: u32) -> Option<Form> {
        let scope = self.scope_of(op);
        let form = self.number(self.ir.operands(op)[0], true, scope)?;
        let can_be_negated = self.prover.require(scope, &(&form.poly + range_of(width, true).1))?;
        Some(self.extreme(vec![form.clone().negated(), form.needing(&can_be_negated)], true))
    }

    /// The first of two exact forms where the margin is at least zero, and otherwise the second.
    pub fn piecewise(&mut self, margin: &Poly, of: Vec<Form>, scope: ScopeId) -> Option<Form> {
        let mut needs = of[0].needs.clone().with(&of[1].needs);
        for poly in [margin, &of[0].poly, &of[1].poly] {
            needs.add(&self.prover.require_within(scope, poly, INDEX)?);
        }
        let [holds, fails] = [margin.clone(), -margin - 1]
            .map(|fact| self.prover.enter(scope, Scope { facts: vec![fact], ..Scope::default() }));
        for (is_max, lead) in [(true, &of[0].poly - &of[1].poly), (false, &of[1].poly - &of[0].poly)] {
            if self.prover.proves(holds, &lead) && self.prover.proves(fails, &-&lead) {
                return Some(self.extreme(of, is_max).needing(&needs));
            }
        }
        let unknowns = &mut self.prover.unknowns;
        let [margin, first, second] =
            [margin, &of[0].poly, &of[1].poly].map(|it| unknowns.multiplied_out(it));
        let choice = unknowns.poly(Meaning::Choice { margin, of: vec![first, second] });
        Some(self.plain(choice).needing(&needs))
    }

    /// The formula of a subscript of `access`, in which nothing that varies is multiplied by a symbol.
    pub fn subscript(&mut self, poly: &Poly, access: Op) -> Option<Formula> {
        let (unknowns, may_test) = (&self.prover.unknowns, self.prover.may_test);
        let is_linear = unknowns.is_affine(&unknowns.multiplied_out(poly));
        if may_test && is_linear {
            self.formula(poly, access)
        } else {
            self.prover.unknowns.present(poly).map(Formula::Affine)
        }
    }

    pub fn formula(&mut self, poly: &Poly, access: Op) -> Option<Formula> {
        if let Some(presented) = self.prover.unknowns.present(poly) {
            return Some(Formula::Affine(presented));
        }
        let poly = self.prover.unknowns.multiplied_out(poly).kept()?;
        let (mut affine, mut terms) = (Poly::from(poly.constant), Vec::new());
        for (factors, coefficient) in poly.terms() {
            if let Some(presented) = self.prover.unknowns.present(&Poly::term(factors, *coefficient)) {
                affine = affine + &presented;
                continue;
            }
            let (varying, fixed): (Vec<Var>, Vec<Var>) =
                factors.iter().partition(|&&var| self.prover.unknowns.var_varies(var));
            let mut of: Vec<_> =
                varying.iter().map(|&var| self.unknown(var, access)).collect::<Option<_>>()?;
            let scale = Poly::term(&fixed, *coefficient);
            if scale != 1.into() {
                of.push(Formula::Affine(self.prover.unknowns.present(&scale)?));
            }
            terms.push(Formula::Product(of));
        }
        if affine != Poly::default() || terms.is_empty() {
            terms.push(Formula::Affine(affine.kept()?));
        }
        Some(if terms.len() == 1 { terms.remove(0) } else { Formula::Sum(terms) })
    }

    fn unknown(&mut self, var: Var, access: Op) -> Option<Formula> {
        let (ir, meaning) = (self.ir, self.prover.unknowns.meaning(var).clone());
        let mut all = |of: &[Poly]| of.iter().map(|it| self.formula(it, access)).collect::<Option<Vec<_>>>();
        match meaning {
            Meaning::Extreme { is_max, of } => Some(Formula::Extreme { is_max, of: all(&of)? }),
            Meaning::Choice { margin, of } => Some(Formula::Choice(all(&[vec![margin], of].concat())?)),
            Meaning::Quotient(dividend, by) => {
                Some(Formula::Quotient(self.formula(&dividend, access)?.into(), by))
            }
            Meaning::Wrapped(inner, INDEX) => self.formula(&inner, access),
            Meaning::Datum { value, .. } => {
                let mut outwards = ir.ancestors(access).chain([access]);
                let is_seen = outwards.any(|op| ir.parent_block(op) == ir.defining_block(value));
                is_seen.then_some(Formula::Datum(value))
            }
            _ => self.prover.unknowns.present(&var.into()).map(Formula::Affine),
        }
    }

    /// An invariant that a subscript stays below. It should be tight, since overlap may be tested with it.
    pub fn extent(&mut self, subscript: &Poly, scope: ScopeId) -> Option<(Poly, Needs)> {
        let spans: Vec<Poly> =
            self.prover.outwards(scope).filter_map(|scope| Some(scope.trip.clone()?.1?.0)).collect();
        let is_enough = |span: &Poly| {
            !self.prover.unknowns.varies(span) && self.prover.proves(scope, &(span - subscript - 1))
        };
        let (extent, needs) = match spans.into_iter().find(is_enough) {
            Some(span) => (span, Needs::default()),
            None => self.prover.bound(scope, subscript, true).map(|(most, needs)| (most + 1, needs))?,
        };
        let fits = self.prover.require_within(EVERYWHERE, &extent, INDEX)?;
        Some((extent, needs.with(&fits)))
    }
}
