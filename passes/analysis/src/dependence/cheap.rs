//! The tests that take no search. Each can only prove that there is no solution.
//!
//! A constraint with no variable is the ZIV test, and dividing one by its coefficients' common factor is the
//! GCD test. Substituting for a variable solves an SIV subscript and carries its distance into the others.
//! What is left meets Banerjee's test: the limits of each form, given the limits of its variables.

use super::linear::{Constraint, Interval, Linear, Var};
use super::system::System;

/// How many times the limits of the variables are tightened.
const ROUNDS: usize = 4;

/// Whether these tests prove that the system has no solution.
pub(super) fn refute(system: &System) -> bool {
    check(system).is_none()
}

fn check(system: &System) -> Option<()> {
    if system.clauses.iter().any(|clause| clause.is_empty()) {
        return None;
    }
    let certain = system.clauses.iter().filter(|clause| clause.len() == 1);
    let mut constraints: Vec<Constraint> =
        certain.map(|clause| normalized(clause[0].clone())).collect::<Option<_>>()?;
    while let Some((position, var)) = solvable(&constraints) {
        let equation = constraints.swap_remove(position).form;
        let substituted = constraints.into_iter().filter_map(|constraint| {
            let factor = -constraint.form.coefficient(var) * equation.coefficient(var);
            if factor == 0 {
                return Some(Some(constraint));
            }
            Some(normalized(Constraint { form: constraint.form.plus(factor, &equation)?, ..constraint }))
        });
        constraints = substituted.collect::<Option<_>>()?;
    }
    let opposites = constraints
        .iter()
        .filter(|constraint| constraint.is_equality)
        .filter_map(|equation| equation.form.times(-1));
    let natural: Vec<Linear> =
        constraints.iter().map(|constraint| constraint.form.clone()).chain(opposites).collect();
    if natural
        .iter()
        .enumerate()
        .any(|(position, one)| natural[..position].iter().any(|other| contradict(one, other)))
    {
        return None;
    }
    let mut limits = vec![(None, None); system.variables as usize];
    for _ in 0..ROUNDS {
        natural.iter().try_for_each(|form| tighten(form, &mut limits))?;
    }
    Some(())
}

/// The constraint in its lowest terms, or `None` if no integers meet it.
fn normalized(mut constraint: Constraint) -> Option<Constraint> {
    let form = &mut constraint.form;
    let divisor = form.terms.iter().fold(0, |divisor, &(_, coefficient)| gcd(divisor, coefficient.abs()));
    if divisor == 0 {
        return (form.constant == 0 || form.constant > 0 && !constraint.is_equality).then_some(constraint);
    }
    if constraint.is_equality && form.constant % divisor != 0 {
        return None;
    }
    form.constant = form.constant.div_euclid(divisor);
    form.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= divisor);
    Some(constraint)
}

fn gcd(first: i128, second: i128) -> i128 {
    if first == 0 { second } else { gcd(second % first, first) }
}

/// An equation, and a variable that it gives in terms of others. The distances, which come first, stay longest.
fn solvable(constraints: &[Constraint]) -> Option<(usize, Var)> {
    let equations = constraints.iter().enumerate().filter(|(_, constraint)| constraint.is_equality);
    let unit = |constraint: &Constraint| {
        constraint.form.terms.iter().rfind(|term| term.1.abs() == 1).map(|term| term.0)
    };
    equations
        .filter_map(|(position, constraint)| Some((position, unit(constraint)?)))
        .max_by_key(|&(_, var)| var)
}

/// Whether two forms have a negative sum, and so cannot both be natural numbers.
fn contradict(one: &Linear, other: &Linear) -> bool {
    one.terms.len() == other.terms.len()
        && one.terms.iter().zip(&other.terms).all(|(own, other)| *own == (other.0, -other.1))
        && one.constant.saturating_add(other.constant) < 0
}

/// Narrows the limits by `form >= 0`, or gives `None` if that cannot hold within them.
fn tighten(form: &Linear, limits: &mut [Interval]) -> Option<()> {
    for &(var, coefficient) in &form.terms {
        let (_, slack) =
            form.interval(|other| if other == var { (Some(0), Some(0)) } else { limits[other as usize] });
        let Some(reach) =
            slack.filter(|&slack| slack != i128::MIN).map(|slack| slack.div_euclid(coefficient.abs()))
        else {
            continue;
        };
        let (least, most) = &mut limits[var as usize];
        if coefficient > 0 {
            *least = (*least).max(Some(-reach));
        } else {
            *most = Some(most.map_or(reach, |most| most.min(reach)));
        }
        if least.zip(*most).is_some_and(|(least, most)| least > most) {
            return None;
        }
    }
    Some(())
}
