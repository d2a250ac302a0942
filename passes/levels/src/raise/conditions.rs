//! Reading conditions as inequalities, and choices as the least or the greatest of two numbers.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::{quad, scf};
use terrace_ir::{Definition, Value};

use super::form::Form;
use super::plan::Planner;
use super::poly::Poly;
use super::prove::{Needs, ScopeId};
use super::unknowns::INDEX;

/// The most comparisons in one condition.
const MOST_COMPARISONS: usize = 12;

/// A comparison of integers or addresses.
#[derive(Clone, Copy)]
pub(super) struct Comparison {
    pub predicate: CmpIPredicate,
    pub lhs: Value,
    pub rhs: Value,
}

impl Comparison {
    /// Itself with `<`, `<=`, `==` or `!=`.
    pub fn ascending(self) -> Self {
        use CmpIPredicate::{Sge, Sgt, Uge, Ugt};
        let is_reversed = matches!(self.predicate, Sgt | Sge | Ugt | Uge);
        if is_reversed {
            Self { predicate: self.predicate.swapped(), lhs: self.rhs, rhs: self.lhs }
        } else {
            self
        }
    }

    /// The least that the right side exceeds the left by, when an ascending order holds.
    pub fn gap(self) -> i128 {
        matches!(self.predicate, CmpIPredicate::Slt | CmpIPredicate::Ult).into()
    }
}

/// The condition and the two values of an `arith.select`, or of a result of an `scf.if`.
#[derive(Clone, Copy)]
pub(super) struct Choice(Value, [Value; 2]);

/// Polynomials that are all at least zero, or zero where so marked.
#[derive(Clone, Default)]
pub(super) struct Conjunction {
    pub all: Vec<(Poly, bool)>,
    pub needs: Needs,
}

impl Conjunction {
    pub fn facts(&self) -> Vec<Poly> {
        let both_ways = |(poly, is_zero): &(Poly, bool)| [Some(poly.clone()), is_zero.then(|| -poly)];
        self.all.iter().flat_map(both_ways).flatten().collect()
    }

    /// What is at least zero exactly when it fails, if that is one thing.
    pub fn opposite(&self) -> Option<Poly> {
        if let [(poly, false)] = &self.all[..] { Some(-poly - 1) } else { None }
    }
}

impl Planner<'_> {
    pub fn choice(&self, value: Value) -> Option<Choice> {
        let ir = self.ir;
        let Definition::Result(op, index) = ir.definition(value) else { return None };
        if let Some(select) = ir.cast::<arith::Select>(op) {
            return Some(Choice(select.condition(ir), [select.true_value(ir), select.false_value(ir)]));
        }
        let conditional = ir.cast::<scf::If>(op).filter(|_| self.is_inside(value))?;
        let yielded = |arm: usize| ir.operands(ir.terminator(ir.regions(op)[arm]))[index];
        Some(Choice(conditional.condition(ir), [yielded(0), yielded(1)]))
    }

    pub fn chosen(&mut self, Choice(condition, [first, second]): Choice, scope: ScopeId) -> Option<Form> {
        let Conjunction { all, needs } = self.conjunction(condition, true, scope)?;
        let [(margin, false)] = &all[..] else { return None };
        if self.prover.proves(scope, margin) {
            return Some(self.form(first)?.needing(&needs));
        } else if self.prover.proves(scope, &(-margin - 1)) {
            return Some(self.form(second)?.needing(&needs));
        }
        let of = vec![self.number(first, true, scope)?, self.number(second, true, scope)?];
        let lead = &of[0].poly - &of[1].poly;
        let is_margin = |lead: &Poly| matches!((lead - margin).as_constant(), Some(0 | 1));
        let is_max = is_margin(&lead);
        if is_max || is_margin(&-&lead) {
            return Some(self.extreme(of, is_max).needing(&needs));
        }
        self.data.as_ref()?;
        Some(self.piecewise(margin, of, scope)?.needing(&needs))
    }

    /// Comparisons that all hold exactly when the condition is `truth`.
    pub fn comparisons(&self, condition: Value, truth: bool) -> Option<Vec<Comparison>> {
        let ir = self.ir;
        let (mut pending, mut found) = (vec![(condition, truth)], Vec::new());
        for _ in 0..4 * MOST_COMPARISONS {
            let Some((value, truth)) = pending.pop() else {
                return (found.len() <= MOST_COMPARISONS).then_some(found);
            };
            let (op, known) =
                (ir.defining_op(value)?, |value| ir.constant_int(value).map(|bit| bit.is_one()));
            if let Some(Choice(condition, [first, second])) = self.choice(value) {
                let takes_first = known(second) == Some(!truth);
                if !takes_first && known(first) != Some(!truth) {
                    return None;
                }
                pending.extend([(if takes_first { first } else { second }, truth), (condition, takes_first)]);
                continue;
            } else if known(value) == Some(truth) {
                continue;
            }
            let &[lhs, rhs] = ir.operands(op) else { return None };
            if ir.is::<arith::XOrI>(op) {
                pending.push((lhs, truth != known(rhs)?));
            } else if if truth { ir.is::<arith::AndI>(op) } else { ir.is::<arith::OrI>(op) } {
                pending.extend([(rhs, truth), (lhs, truth)]);
            } else {
                let of_addresses = || ir.cast::<quad::Cmp>(op).map(|compare| unsigned(compare.predicate(ir)));
                let predicate =
                    ir.cast::<arith::CmpI>(op).map(|it| it.predicate(ir)).or_else(of_addresses)?;
                let predicate = if truth { predicate } else { predicate.negated() };
                found.push(Comparison { predicate, lhs, rhs }.ascending());
            }
        }
        None
    }

    /// What holds exactly when the condition is `truth`.
    pub fn conjunction(&mut self, condition: Value, truth: bool, scope: ScopeId) -> Option<Conjunction> {
        let mut found = Conjunction::default();
        for comparison in self.comparisons(condition, truth)? {
            let Comparison { predicate, lhs, rhs } = comparison;
            if quad::is_ptr(self.ir.ty(lhs)) {
                return None;
            }
            let (left, right) = (self.number(lhs, true, scope)?, self.number(rhs, true, scope)?);
            found.needs = found.needs.with(&left.needs).with(&right.needs);
            let lead = (&right.poly - &left.poly).kept()?;
            if matches!(predicate, CmpIPredicate::Eq | CmpIPredicate::Ne) {
                // At a border, as in `i == 0`, the two sides can differ in one direction alone.
                let distance = [-&lead, lead.clone()].into_iter().find(|it| self.prover.proves(scope, it));
                found.all.push(match predicate {
                    CmpIPredicate::Eq => distance.map_or((lead, true), |distance| (-&distance, false)),
                    _ => (distance? - 1, false),
                });
                continue;
            } else if !predicate.is_signed() {
                // What is below a natural number when unsigned is itself natural.
                found.needs.add(&self.prover.require(scope, &right.poly)?);
                if !self.prover.proves(scope, &left.poly) {
                    found.all.push((left.poly.clone(), false));
                }
            }
            found.all.push((lead - comparison.gap(), false));
        }
        Some(found)
    }

    /// The conjunction as the constraints of an `affine.if`, which must not wrap.
    pub fn constraints(&mut self, conjunction: &Conjunction, scope: ScopeId) -> Option<Conjunction> {
        let mut presented = Conjunction { all: Vec::new(), needs: conjunction.needs.clone() };
        for (poly, is_zero) in &conjunction.all {
            for part in
                if *is_zero { vec![poly.clone()] } else { self.prover.unknowns.alternatives(poly, false)? }
            {
                if !is_zero && self.prover.proves(scope, &part) {
                    // What the loops around it ensure, such as that an inner loop runs, is left to fold.
                    presented.all.push((Poly::default(), false));
                    continue;
                }
                presented.all.push((self.prover.unknowns.present(&part)?, *is_zero));
                presented.needs.add(&self.prover.require_within(scope, &part, INDEX)?);
            }
        }
        Some(presented)
    }
}

fn unsigned(predicate: quad::Predicate) -> CmpIPredicate {
    match predicate {
        quad::Predicate::Eq => CmpIPredicate::Eq,
        quad::Predicate::Ne => CmpIPredicate::Ne,
        quad::Predicate::Lt => CmpIPredicate::Ult,
        quad::Predicate::Le => CmpIPredicate::Ule,
        quad::Predicate::Gt => CmpIPredicate::Ugt,
        quad::Predicate::Ge => CmpIPredicate::Uge,
    }
}
