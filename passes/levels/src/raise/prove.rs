//! Showing that a polynomial is at least zero wherever some code runs, or finding a test that shows it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use terrace_ir::Value;

use super::poly::{Monomial, Poly, Var};
use super::unknowns::{INDEX, Meaning, Range, Unknowns};

/// The most inequalities at any stage of an elimination.
const MOST_ROWS: usize = 96;
/// How deep scopes may nest before choices are no longer split into cases.
const DEEPEST_CASE: usize = 12;

/// Something that must be settled before the region starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Need {
    /// One of these invariants is at least zero.
    AnyOf(Vec<Poly>),
    /// Nothing in the region writes what this load reads.
    Unwritten(Value),
}

/// A set of [`Need`]s, by their numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Needs(pub SmallVec<[usize; 2]>);

impl Needs {
    pub fn add(&mut self, other: &Self) {
        for need in &other.0 {
            if !self.0.contains(need) {
                self.0.push(*need);
            }
        }
    }

    #[must_use]
    pub fn with(mut self, other: &Self) -> Self {
        self.add(other);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ScopeId(usize);

/// The whole region.
pub(super) const EVERYWHERE: ScopeId = ScopeId(0);

/// The inside of a loop or a conditional.
#[derive(Default)]
pub(super) struct Scope {
    pub parent: Option<ScopeId>,
    /// What is at least zero in it.
    pub facts: Vec<Poly>,
    /// Whether its code runs whenever the facts hold.
    pub is_certain: bool,
    /// What the facts rest on.
    pub needs: Needs,
    /// The trip of the loop, with what it stays below once it is multiplied by a step.
    pub trip: Option<(Var, Option<(Poly, i128)>)>,
}

pub(super) struct Prover {
    pub unknowns: Unknowns,
    /// Whether what cannot be proved may be tested when the program runs.
    pub may_test: bool,
    scopes: Vec<Scope>,
    needs: IndexSet<Need, FxBuildHasher>,
    verdicts: FxHashMap<(ScopeId, Poly), Option<Needs>>,
}

/// A polynomial that is at least zero, and whether that follows from the claim being false.
type Row = (Poly, bool);

impl Prover {
    pub fn new(may_test: bool) -> Self {
        let scopes = vec![Scope { is_certain: true, ..Scope::default() }];
        let (needs, verdicts) = Default::default();
        Self { unknowns: Unknowns::default(), may_test, scopes, needs, verdicts }
    }

    pub fn enter(&mut self, parent: ScopeId, mut scope: Scope) -> ScopeId {
        scope.facts.iter_mut().for_each(|fact| *fact = self.unknowns.multiplied_out(fact));
        self.scopes.push(Scope { parent: Some(parent), ..scope });
        ScopeId(self.scopes.len() - 1)
    }

    /// The scope and those around it, from the inside out.
    pub fn outwards(&self, id: ScopeId) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(&self.scopes[id.0]), |scope| Some(&self.scopes[scope.parent?.0]))
    }

    pub fn need(&mut self, need: Need) -> Needs {
        Needs([self.needs.insert_full(need).0].into_iter().collect())
    }

    pub fn numbered(&self, number: usize) -> &Need {
        &self.needs[number]
    }

    /// Whether some of the needs are tests.
    pub fn tests(&self, needs: &Needs) -> bool {
        needs.0.iter().any(|&number| matches!(self.needs[number], Need::AnyOf(_)))
    }

    /// A test that one of some invariants is at least zero.
    pub fn test(&mut self, mut any_of: Vec<Poly>) -> Option<Needs> {
        any_of.iter_mut().for_each(|poly| *poly = self.unknowns.multiplied_out(poly));
        if any_of.iter().any(|poly| self.unknowns.range(poly).0 >= 0) {
            return Some(Needs::default());
        }
        any_of.retain(|poly| !poly.is_lost && self.unknowns.range(poly).1 >= 0);
        any_of.sort();
        (self.may_test && !any_of.is_empty()).then(|| self.need(Need::AnyOf(any_of)))
    }

    pub fn test_zero(&mut self, poly: Poly) -> Option<Needs> {
        Some(self.test(vec![-&poly])?.with(&self.test(vec![poly])?))
    }

    /// Whether the first need is met whenever the second is, as its form alone shows.
    pub fn follows(&self, need: usize, from: usize) -> bool {
        let (Need::AnyOf(weaker), Need::AnyOf(stronger)) = (&self.needs[need], &self.needs[from]) else {
            return need == from;
        };
        let implies = |a: &Poly, b: &Poly| a.terms() == b.terms() && a.constant <= b.constant;
        stronger.iter().all(|strong| weaker.iter().any(|weak| implies(strong, weak)))
    }

    /// Whether two tests differ in their constants alone.
    pub fn resembles(&self, first: usize, second: usize) -> bool {
        let (Need::AnyOf(first), Need::AnyOf(second)) = (&self.needs[first], &self.needs[second]) else {
            return false;
        };
        first.iter().any(|first| second.iter().any(|second| first.terms() == second.terms()))
    }

    pub fn proves(&mut self, scope: ScopeId, claim: &Poly) -> bool {
        self.require(scope, claim).is_some_and(|needs| needs.is_empty())
    }

    pub fn require_within(&mut self, scope: ScopeId, poly: &Poly, (least, most): Range) -> Option<Needs> {
        Some(self.require(scope, &(poly - least))?.with(&self.require(scope, &(-poly + most))?))
    }

    /// What it takes for `claim` to be at least zero throughout the scope. There is no answer if that could
    /// not be tested, or if the test would be likely to fail.
    pub fn require(&mut self, scope: ScopeId, claim: &Poly) -> Option<Needs> {
        let claim = self.unknowns.multiplied_out(claim).kept()?;
        if self.unknowns.range(&claim).0 >= 0 {
            return Some(Needs::default());
        }
        let key = (scope, claim);
        if let Some(verdict) = self.verdicts.get(&key) {
            return verdict.clone();
        }
        let parts = self.unknowns.alternatives(&key.1, false)?;
        let verdict = if parts.len() > 1 {
            parts
                .iter()
                .try_fold(Needs::default(), |needs, part| Some(needs.with(&self.require(scope, part)?)))
        } else if let Some(cases) = self.cases(scope, &key.1) {
            cases.iter().try_fold(Needs::default(), |needs, it| Some(needs.with(&self.require(it.0, &it.1)?)))
        } else if self.unknowns.is_affine(&key.1) {
            self.refute_opposite(scope, &key.1)
        } else {
            self.bound(scope, &key.1, false)
                .and_then(|(least, needs)| Some(self.require(scope, &least)?.with(&needs)))
        };
        self.verdicts.insert(key, verdict.clone());
        verdict
    }

    /// If the polynomial has a choice: each side of it, with what the polynomial is there.
    fn cases(&mut self, scope: ScopeId, poly: &Poly) -> Option<[(ScopeId, Poly); 2]> {
        let var =
            poly.vars().filter(|&var| matches!(self.unknowns.meaning(var), Meaning::Choice { .. })).max()?;
        let Meaning::Choice { margin, of } = self.unknowns.meaning(var).clone() else { return None };
        (self.outwards(scope).count() < DEEPEST_CASE).then(|| {
            [(-&margin - 1, &of[1]), (margin, &of[0])].map(|(fact, chosen)| {
                let side = self.enter(scope, Scope { facts: vec![fact], ..Scope::default() });
                (side, poly.substitute(var, chosen))
            })
        })
    }

    /// An invariant that the polynomial is at most, or at least, by the limits of the loops alone.
    pub fn bound(&mut self, scope: ScopeId, poly: &Poly, is_upper: bool) -> Option<(Poly, Needs)> {
        let (mut poly, mut needs) = (self.unknowns.multiplied_out(poly), Needs::default());
        while let Some(var) = self.unknowns.innermost(poly.vars()) {
            let (rest, slope) = poly.split(var);
            if self.unknowns.varies(&slope) {
                return None;
            }
            let rises =
                slope.terms().iter().max_by_key(|term| term.0.len()).map_or(slope.constant, |it| it.1) > 0;
            needs.add(&self.require(scope, &if rises { slope.clone() } else { -&slope })?);
            let wants_most = rises == is_upper;
            let product = match self.unknowns.meaning(var).clone() {
                Meaning::Trip(_) if wants_most => {
                    let mut trips = self.outwards(scope).filter_map(|scope| scope.trip.clone());
                    let (span, step) = trips.find(|trip| trip.0 == var)?.1?;
                    slope.divided_exactly(step).unwrap_or(slope) * &(span - 1)
                }
                Meaning::Trip(_) => Poly::default(),
                Meaning::Extreme { is_max, of } if is_max != wants_most => {
                    slope * of.iter().min_by_key(|poly| self.unknowns.level(poly))?
                }
                Meaning::Extreme { of, .. } | Meaning::Choice { of, .. } if of.len() == 2 => {
                    let mut ends = Vec::new();
                    for part in &of {
                        let (end, own) = self.bound(scope, part, wants_most)?;
                        needs = needs.with(&own).with(&self.require_within(EVERYWHERE, &end, INDEX)?);
                        ends.push(end);
                    }
                    slope * &self.unknowns.extreme(wants_most, ends)
                }
                Meaning::Datum { below: Some(limit), .. } if wants_most => slope * &(limit - 1),
                Meaning::Datum { below: Some(_), .. } => Poly::default(),
                Meaning::Quotient(dividend, divisor) if wants_most => {
                    let (most, own) = self.bound(scope, &dividend, true)?;
                    needs.add(&own);
                    needs.add(&self.require(scope, &(-&most + i128::from(i64::MAX)))?);
                    slope * &self.unknowns.quotient(&most, divisor)
                }
                Meaning::Quotient(dividend, _) => {
                    needs.add(&self.require(scope, &dividend)?);
                    Poly::default()
                }
                _ => return None,
            };
            poly = self.unknowns.multiplied_out(&(rest + &product));
        }
        Some((poly.kept()?, needs))
    }

    /// Projects the places where the claim is false onto the invariants, by Fourier and Motzkin's method with
    /// each monomial as a variable. To deny any inequality that is left is to rule them all out.
    fn refute_opposite(&mut self, scope: ScopeId, claim: &Poly) -> Option<Needs> {
        let facts =
            self.outwards(scope).flat_map(|scope| &scope.facts).filter(|it| self.unknowns.is_affine(it));
        let mut rows: Vec<Row> =
            facts.map(|fact| (fact.clone(), false)).chain([(-claim - 1, true)]).collect();
        let (mut seen, mut next) = (Vec::new(), 0);
        while next < rows.len().min(MOST_ROWS) {
            for var in rows[next].0.vars().collect::<Vec<_>>() {
                if !seen.contains(&var) {
                    seen.push(var);
                    let facts = self.unknowns.facts(var).into_iter().filter(|it| self.unknowns.is_affine(it));
                    rows.extend(facts.map(|fact| (fact, false)));
                }
            }
            next += 1;
        }
        while let Some(var) = self.unknowns.innermost(rows.iter().flat_map(|row| row.0.vars())) {
            rows = self.eliminate(rows, &[var])?;
        }
        let denials: Vec<Poly> = rows.iter().filter(|row| row.1).map(|row| -&tightened(&row.0) - 1).collect();
        if self.is_contradictory(rows) {
            return Some(Needs::default());
        }
        self.test(denials.into_iter().filter(is_likely).collect())
    }

    fn is_contradictory(&self, mut rows: Vec<Row>) -> bool {
        while rows.iter().all(|row| self.unknowns.range(&row.0).1 >= 0) {
            let monomials = rows.iter().flat_map(|row| row.0.terms()).map(|term| &term.0);
            let Some(monomial): Option<Monomial> = monomials.max_by_key(|it| it.last()).cloned() else {
                return false;
            };
            let Some(fewer) = self.eliminate(rows, &monomial) else { return false };
            rows = fewer;
        }
        true
    }

    fn eliminate(&self, mut rows: Vec<Row>, monomial: &[Var]) -> Option<Vec<Row>> {
        let itself = Poly::term(monomial, 1);
        let (least, most) = self.unknowns.range(&itself);
        rows.push((&itself - least, false));
        if !matches!(self.unknowns.meaning(monomial[0]), Meaning::Trip(_)) {
            rows.push((-&itself + most, false));
        }
        let (bounds, mut kept): (Vec<Row>, Vec<Row>) =
            rows.into_iter().partition(|row| row.0.coefficient(monomial) != 0);
        let (below, above): (Vec<Row>, Vec<Row>) =
            bounds.into_iter().partition(|row| row.0.coefficient(monomial) > 0);
        for (low, high) in below.iter().flat_map(|low| above.iter().map(move |high| (low, high))) {
            let sum = &low.0 * -high.0.coefficient(monomial) + &(&high.0 * low.0.coefficient(monomial));
            kept.push((tightened(&sum), low.1 || high.1));
        }
        kept.retain(|row| !row.0.is_lost && self.unknowns.range(&row.0).0 < 0);
        kept.sort();
        kept.dedup_by(|later, earlier| later.0.terms() == earlier.0.terms());
        (kept.len() <= MOST_ROWS).then_some(kept)
    }
}

/// The same inequality between integers, in the least terms.
fn tightened(poly: &Poly) -> Poly {
    poly.divided(poly.content().max(1))
}

/// Whether a polynomial may well be at least zero, given that most unknowns are sizes. `n <= 2` is not.
fn is_likely(poly: &Poly) -> bool {
    let degree = poly.terms().iter().map(|term| term.0.len()).max().unwrap_or(0);
    let leading = || poly.terms().iter().filter(|term| term.0.len() == degree).map(|term| term.1);
    let room = if degree == 1 { 16 } else { 1 << 24 };
    leading().any(|coefficient| coefficient > 0) && poly.constant > -(1 << 30)
        || poly.constant / room + leading().min().unwrap_or(0) >= 0
}
