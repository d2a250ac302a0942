//! Splitting a statement into its interior, where clamps and tests of the counters do nothing, and its borders.
//!
//! Any such split is right. Guesses about sizes only decide which side is called the interior.

use itertools::Itertools;
use terrace_dialects::arith::{self, AtomicRMWKind, CmpIPredicate};
use terrace_ir::Ir;

use super::{Action, Statement, Step, Subscript, without_unused};
use crate::linear::{Linear, Var, tidy};

const MOST_BORDERS: usize = 6;
/// No sum of two such coefficients times a counter can overflow.
const LARGEST_COEFFICIENT: i64 = 1 << 14;
/// The guess at a parameter that bounds where results go.
const LARGE: f64 = 1000.0;

/// What a step gives in the interior.
#[derive(Clone)]
enum Usual {
    Number(Linear),
    Truth(bool),
    /// Whether this holds, which has yet to be decided.
    Test(Linear),
}

/// A usual value, and the constraints under which the step has it.
type Known = (Usual, Vec<Linear>);

struct Interior<'a> {
    ir: &'a Ir,
    statement: &'a Statement,
    known: Vec<Option<Known>>,
}

/// The interior and then the borders, or just the statement if that would make no access simpler.
pub(super) fn split(ir: &Ir, statement: &Statement) -> Vec<Statement> {
    let mut interior = Interior { ir, statement, known: Vec::new() };
    for step in &statement.body {
        let known = interior.usual(step).filter(|(usual, _)| is_small(usual));
        interior.known.push(known);
    }
    let (body, assumed) = interior.simplified();
    let assumed = tidy(assumed).into_iter().filter(|row| !row.follows_from(&statement.domain)).collect_vec();
    let Some(body) = body.filter(|_| assumed.len() <= MOST_BORDERS) else { return vec![statement.clone()] };
    let piece = |rows: &[Linear]| tidy([&statement.domain, rows].concat());
    let borders = assumed.iter().enumerate().map(|(at, row)| Statement {
        domain: piece(&[&assumed[..at], &[row.negated()]].concat()),
        thin_in: counters(row).next(),
        ..statement.clone()
    });
    [Statement { domain: piece(&assumed), body, ..statement.clone() }].into_iter().chain(borders).collect()
}

fn is_small(usual: &Usual) -> bool {
    let Usual::Number(number) = usual else { return true };
    number.terms().iter().all(|term| term.1.abs() <= LARGEST_COEFFICIENT) && number.constant.abs() < 1 << 46
}

fn counters(row: &Linear) -> impl Iterator<Item = usize> + '_ {
    row.vars().filter_map(|var| if let Var::Iter(depth) = var { Some(depth) } else { None })
}

impl Interior<'_> {
    /// Whether the counter at this depth says where results go.
    fn is_written(&self, depth: usize) -> bool {
        self.statement.accesses().any(|(_, step, access)| step.writes() && access.has(Var::Iter(depth)))
    }

    fn moves(&self, number: &Linear) -> bool {
        counters(number).any(|depth| self.is_written(depth))
    }

    /// The rows that bound a counter on one side, in terms of the counters around it.
    fn bounds(&self, depth: usize, sign: i64) -> impl Iterator<Item = &Linear> {
        let own = move |row: &&Linear| {
            row.coefficient(Var::Iter(depth)) == sign && counters(row).last() == Some(depth)
        };
        self.statement.domain.iter().filter(own)
    }

    /// A constraint on one counter of the results that makes `row` hold on every trip of the other loops.
    fn throughout(&self, row: &Linear) -> Option<Linear> {
        let mut row = row.clone();
        while let Some(depth) = counters(&row).filter(|&depth| !self.is_written(depth)).last() {
            let coefficient = row.coefficient(Var::Iter(depth));
            let bound = self.bounds(depth, coefficient.signum()).min_by_key(|it| counters(it).count())?;
            row = row - bound.clone() * coefficient.abs();
        }
        Some(row).filter(|row| counters(row).count() == 1)
    }

    /// A guess at an expression, with each counter a `share` of the way through its range.
    fn guess(&self, linear: &Linear, share: f64) -> Option<f64> {
        let bounds_above = |var: Var, written: bool| {
            let depths = (0..self.statement.depth()).filter(|&depth| self.is_written(depth) == written);
            depths.flat_map(|depth| self.bounds(depth, -1)).any(|row| row.coefficient(var) > 0)
        };
        linear.terms().iter().try_fold(linear.constant as f64, |sum, &(var, coefficient)| {
            let value = match var {
                Var::Iter(depth) => {
                    let end =
                        |sign| self.guess(&(self.bounds(depth, sign).next()?.without(var) * -sign), 0.5);
                    end(1)? * (1.0 - share) + end(-1)? * share
                }
                _ if bounds_above(var, true) => LARGE,
                _ if bounds_above(var, false) || self.statement.domain.iter().any(|row| row.has(var)) => 1.0,
                _ => return None,
            };
            Some(sum + value * coefficient as f64)
        })
    }

    /// The constraint to assume for `row` to hold, if that leaves out little. `is_likely` stands in for a guess.
    fn assumption(&self, row: &Linear, is_likely: bool) -> Option<Linear> {
        let row = self.throughout(row)?;
        let holds = |share| self.guess(&row, share).map_or(is_likely, |value| value >= 0.0);
        (holds(0.15) && holds(0.85)).then_some(row)
    }

    /// A truth value, and what it rests on.
    fn decided(&self, step: usize, likely: Option<bool>) -> Option<(bool, Vec<Linear>)> {
        match self.known[step].clone()? {
            (Usual::Truth(truth), given) => Some((truth, given)),
            (Usual::Test(row), given) => self.decide(&row, likely, given),
            (Usual::Number(_), _) => None,
        }
    }

    fn decide(
        &self,
        row: &Linear,
        likely: Option<bool>,
        mut given: Vec<Linear>,
    ) -> Option<(bool, Vec<Linear>)> {
        let sides = [(true, row.clone()), (false, row.negated())].into_iter();
        let (truth, assumed) = sides
            .filter_map(|(truth, row)| Some((truth, self.assumption(&row, likely == Some(truth))?)))
            .next()?;
        given.push(assumed);
        Some((truth, given))
    }

    fn usual(&self, step: &Step) -> Option<Known> {
        let number = |at: usize| match self.known[*step.operands.get(at)?].clone()? {
            (Usual::Number(number), given) => Some((number, given)),
            _ => None,
        };
        let numbers =
            || number(0).zip(number(1)).map(|((lhs, one), (rhs, other))| (lhs, rhs, [one, other].concat()));
        let name = match &step.action {
            Action::Index(linear) => return Some((Usual::Number(linear.clone()), Vec::new())),
            Action::Offset(linear) => {
                return number(0).map(|(it, given)| (Usual::Number(it + linear.clone()), given));
            }
            Action::Holds(row) => return Some((Usual::Test(row.clone()), Vec::new())),
            Action::Constant(value) if step.ty.int_width() == Some(1) => {
                return Some((Usual::Truth(value.as_i64()? != 0), Vec::new()));
            }
            Action::Select => {
                let moves = |at| number(at).is_some_and(|(number, _)| self.moves(&number));
                let (truth, given) =
                    self.decided(step.operands[0], (moves(1) != moves(2)).then(|| moves(1)))?;
                let (usual, more) = self.known[step.operands[2 - usize::from(truth)]].clone()?;
                return Some((usual, [given, more].concat()));
            }
            Action::Combine((AtomicRMWKind::MinS, _)) => "arith.minsi",
            Action::Combine((AtomicRMWKind::MaxS, _)) => "arith.maxsi",
            Action::Binary(name, _) => name,
            Action::Compute(op) => self.ir.name(*op),
            _ => return None,
        };
        if let "arith.andi" | "arith.ori" | "arith.xori" = name {
            let ((lhs, one), (rhs, other)) =
                self.decided(step.operands[0], None).zip(self.decided(step.operands[1], None))?;
            let truth =
                if name == "arith.andi" { lhs && rhs } else { lhs != rhs || lhs && name == "arith.ori" };
            return Some((Usual::Truth(truth), [one, other].concat()));
        }
        let (lhs, rhs, given) = numbers()?;
        let usual = match (name, &step.action) {
            ("arith.addi", _) => Usual::Number(lhs + rhs),
            ("arith.subi", _) => Usual::Number(lhs - rhs),
            ("arith.muli", _) => Usual::Number(lhs.times(rhs)?),
            ("arith.minsi" | "arith.maxsi", _) => {
                let (gap, is_max) = (lhs.clone() - rhs.clone(), name == "arith.maxsi");
                let likely = (self.moves(&lhs) != self.moves(&rhs)).then(|| self.moves(&lhs));
                let (is_left, given) = self.decide(&if is_max { gap } else { -gap }, likely, given)?;
                return Some((Usual::Number(if is_left { lhs } else { rhs }), given));
            }
            (_, &Action::Compute(op)) => {
                return self.compared(self.ir.cast::<arith::CmpI>(op)?.predicate(self.ir), lhs - rhs, given);
            }
            _ => return None,
        };
        Some((usual, given))
    }

    fn compared(&self, predicate: CmpIPredicate, gap: Linear, given: Vec<Linear>) -> Option<Known> {
        let row = match predicate {
            CmpIPredicate::Sge => gap,
            CmpIPredicate::Sgt => gap - 1,
            CmpIPredicate::Sle => -gap,
            CmpIPredicate::Slt => -gap - 1,
            CmpIPredicate::Eq | CmpIPredicate::Ne => {
                let apart = self
                    .assumption(&(gap.clone() - 1), false)
                    .or_else(|| self.assumption(&(-gap - 1), false))?;
                return Some((Usual::Truth(predicate == CmpIPredicate::Ne), [given, vec![apart]].concat()));
            }
            _ => return None,
        };
        Some((Usual::Test(row), given))
    }

    /// The body in the interior, unless no access is simpler there, and what marks the interior out.
    fn simplified(&self) -> (Option<Vec<Step>>, Vec<Linear>) {
        let (mut body, mut assumed, mut is_simpler) = (self.statement.body.clone(), Vec::new(), false);
        for step in &mut body {
            if let Some((true, given)) = step.guard.and_then(|guard| self.decided(guard, None)) {
                (step.guard, is_simpler) = (None, true);
                assumed.extend(given);
            }
            for subscript in step.access_mut().into_iter().flat_map(|access| &mut access.subscripts) {
                if let Subscript::Computed(own) = *subscript
                    && let Some((Usual::Number(number), given)) = self.known[own].clone()
                {
                    (*subscript, is_simpler) = (Subscript::Linear(number), true);
                    assumed.extend(given);
                }
            }
        }
        let settled = |step: usize| {
            self.decided(step, None)
                .filter(|(_, given)| given.iter().all(|row| row.follows_from(&assumed)))
                .map(|it| it.0)
        };
        let mut same_as: Vec<usize> = Vec::new();
        for (position, step) in body.iter_mut().enumerate() {
            let chosen = matches!(step.action, Action::Select).then(|| settled(step.operands[0])).flatten();
            if step.writes() && step.guard.is_some_and(|guard| settled(guard) == Some(false)) {
                // It is no longer a store, and nothing uses it.
                step.action = Action::Select;
            }
            *step = step.renumbered(|input| same_as[input]);
            same_as.push(chosen.map_or(position, |truth| step.operands[2 - usize::from(truth)]));
        }
        (Some(without_unused(&body)).filter(|body| is_simpler && !body.is_empty()), assumed)
    }
}
