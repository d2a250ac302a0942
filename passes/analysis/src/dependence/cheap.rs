//! The tests that take no search. They decide most systems, and leave the others smaller.
//!
//! A constraint with no variable is the ZIV test, and dividing one by its coefficients' common factor is the
//! GCD test. Substituting for a variable solves an SIV subscript and carries its distance into the others. A
//! variable with few bounds is replaced by comparing them. What is left meets Banerjee's test: the limits of
//! each form, given the limits of its variables.

use super::linear::{Clause, Constraint, Interval, Linear, Var, confined};
use super::system::System;

/// How many times Banerjee's test is made, and how many times the limits are tightened for each.
const ROUNDS: usize = 3;

/// How many more constraints there may be once a variable has been replaced by comparing its bounds.
const MOST_GROWTH: usize = 2;

/// A system with the same solutions for the first `kept` variables, or `None` if there is no solution. It has
/// more solutions only if its numbers grow too large.
pub(super) fn reduce(system: &System, kept: Var) -> Option<System> {
    let mut work = Work { kept, variables: system.variables, certain: Vec::new(), choices: Vec::new() };
    system.clauses.iter().try_for_each(|clause| work.add_clause(clause.clone()))?;
    for round in 0..=ROUNDS {
        while work.substitute()? || work.compare_bounds()? {}
        let is_plain = work.choices.is_empty() && work.certain.iter().all(|own| own.form.terms.len() == 1);
        if is_plain || round == ROUNDS {
            break;
        }
        work.apply_limits()?;
    }
    Some(work.finish())
}

/// The limits of the variable of a reduced system, if it has just one and no alternatives.
pub(super) fn limits_of_only_variable(system: &System) -> Option<Interval> {
    let mut limits = [(None, None)];
    for clause in &system.clauses {
        let ([own], 1) = (clause.as_slice(), system.variables) else { return None };
        tighten_both_ways(own, &mut limits)?;
    }
    Some(limits[0])
}

/// Each method gives `None` once it finds that there is no solution.
struct Work {
    kept: Var,
    variables: Var,
    /// In their lowest terms, and no two parallel unless they bound a form from both sides.
    certain: Vec<Constraint>,
    choices: Vec<Clause>,
}

impl Work {
    fn add_clause(&mut self, clause: Clause) -> Option<()> {
        let mut options: Clause = clause.into_iter().filter_map(normalized).collect();
        if options.iter().any(|option| option.form.terms.is_empty()) {
            return Some(());
        }
        if options.len() > 1 {
            self.choices.push(options);
            return Some(());
        }
        self.add(options.pop()?)
    }

    /// Adds a constraint, and merges it with those that are parallel to it.
    fn add(&mut self, new: Constraint) -> Option<()> {
        let mut limits: Interval = (None, None);
        let parallel = self.certain.extract_if(.., |old| orientation(&old.form, &new.form).is_some());
        // Each limits the terms of the new form from one side, or from both.
        for own in parallel.chain([new.clone()]) {
            let sign = orientation(&own.form, &new.form)?;
            let end = -sign * own.form.constant;
            narrow(
                &mut limits,
                (own.is_equality || sign > 0).then_some(end),
                (own.is_equality || sign < 0).then_some(end),
            )?;
        }
        let is_equality = limits.0 == limits.1;
        for (sign, end) in [(1, limits.0), (-1, limits.1.filter(|_| !is_equality))] {
            let terms =
                || new.form.terms.iter().map(|&(var, coefficient)| (var, sign * coefficient)).collect();
            self.certain.extend(end.map(|end| Constraint {
                form: Linear { constant: -sign * end, terms: terms() },
                is_equality,
            }));
        }
        Some(())
    }

    /// Solves an equation for a variable whose coefficient is 1 or -1, and says whether there was one.
    fn substitute(&mut self) -> Option<bool> {
        let solved = |(position, own): (usize, &Constraint)| {
            let is_free = |var| var >= self.kept || own.form.terms.len() == 1 && self.count(var) > 1;
            let unit = own
                .form
                .terms
                .iter()
                .rfind(|&&(var, coefficient)| own.is_equality && coefficient.abs() == 1 && is_free(var));
            unit.map(|&(var, sign)| (position, var, sign))
        };
        let Some((position, var, sign)) = self.certain.iter().enumerate().find_map(solved) else {
            return Some(false);
        };
        let equation = self.certain.swap_remove(position);
        let replace = |own: Constraint| {
            Some(Constraint {
                form: own.form.plus(-sign * own.form.coefficient(var), &equation.form)?,
                ..own
            })
        };
        for clause in self.take_all_with(var) {
            if let Some(replaced) = clause.into_iter().map(replace).collect() {
                self.add_clause(replaced)?;
            }
        }
        self.certain.extend((var < self.kept).then_some(equation));
        Some(true)
    }

    /// Replaces the bounds of a variable by saying that no lower one exceeds an upper one, if there is a
    /// variable for which that loses nothing, and says whether there was.
    fn compare_bounds(&mut self) -> Option<bool> {
        let mut bounds = vec![Some([(0, true); 2]); self.variables as usize];
        for own in &self.certain {
            for &(var, coefficient) in &own.form.terms {
                let sides = &mut bounds[var as usize];
                *sides = sides.filter(|_| !own.is_equality);
                if let Some(sides) = sides {
                    let (count, are_units) = &mut sides[usize::from(coefficient < 0)];
                    (*count, *are_units) = (*count + 1, *are_units && coefficient.abs() == 1);
                }
            }
        }
        self.choices
            .iter()
            .flatten()
            .flat_map(|own| own.form.variables())
            .for_each(|var| bounds[var as usize] = None);
        let growth = |var: Var| {
            let [(lower, unit_lower), (upper, unit_upper)]: [(usize, bool); 2] = bounds[var as usize]?;
            let is_exact = lower + upper > 0 && (unit_lower || unit_upper);
            (is_exact && lower * upper <= lower + upper + MOST_GROWTH).then_some((lower * upper, var))
        };
        let Some((_, var)) = (self.kept..self.variables).filter_map(growth).min() else { return Some(false) };
        let forms = self.take_all_with(var).into_iter().flatten().map(|own| own.form);
        let (lower, upper): (Vec<_>, Vec<_>) = forms.partition(|form| form.coefficient(var) > 0);
        for (lower, upper) in lower.iter().flat_map(|lower| upper.iter().map(move |upper| (lower, upper))) {
            let gap = lower
                .times(-upper.coefficient(var))
                .and_then(|scaled| scaled.plus(lower.coefficient(var), upper));
            gap.into_iter()
                .try_for_each(|form| self.add_clause(Constraint { form, is_equality: false }.alone()))?;
        }
        Some(true)
    }

    /// Finds limits for the variables, and leaves out each constraint that they decide.
    fn apply_limits(&mut self) -> Option<()> {
        let mut limits = vec![(None, None); self.variables as usize];
        (0..ROUNDS).flat_map(|_| &self.certain).try_for_each(|own| tighten_both_ways(own, &mut limits))?;
        let truth = |own: &Constraint| match own.form.interval(|var| limits[var as usize]) {
            (_, Some(..0)) => Some(false),
            (Some(1..), _) => Some(!own.is_equality),
            (Some(0), most) => (!own.is_equality || most == Some(0)).then_some(true),
            _ => None,
        };
        let all: Vec<Clause> =
            self.certain.drain(..).map(Constraint::alone).chain(self.choices.drain(..)).collect();
        for mut clause in all.into_iter().filter(|clause| clause.iter().all(|own| truth(own) != Some(true))) {
            clause.retain(|own| truth(own).is_none());
            self.add_clause(clause)?;
        }
        let mut stated =
            (0..).zip(&limits).flat_map(|(var, &interval)| confined(&Linear::variable(var), interval));
        stated.try_for_each(|clause| self.add_clause(clause))
    }

    fn count(&self, var: Var) -> usize {
        self.certain
            .iter()
            .chain(self.choices.iter().flatten())
            .filter(|own| own.form.coefficient(var) != 0)
            .count()
    }

    fn take_all_with(&mut self, var: Var) -> Vec<Clause> {
        let has_it = |own: &Constraint| own.form.coefficient(var) != 0;
        let certain = self.certain.extract_if(.., |own| has_it(own)).map(Constraint::alone);
        certain.chain(self.choices.extract_if(.., |clause| clause.iter().any(has_it))).collect()
    }

    /// The system, with the variables that are left numbered afresh.
    fn finish(self) -> System {
        let mut left: Vec<Var> = (0..self.kept).collect();
        let mut number = |var| {
            left.extend((!left.contains(&var)).then_some(var));
            left.iter().take_while(|&&other| other != var).count() as Var
        };
        let mut clauses: Vec<Clause> =
            self.certain.into_iter().map(Constraint::alone).chain(self.choices).collect();
        clauses.iter_mut().flatten().for_each(|own| own.form = own.form.renamed(&mut number));
        System { variables: left.len() as Var, clauses }
    }
}

/// 1 or -1 if the forms have the same terms or opposite ones.
fn orientation(one: &Linear, other: &Linear) -> Option<i128> {
    let (one, other) = (one.terms.as_slice(), other.terms.as_slice());
    if one.len() != other.len() || one[0].0 != other[0].0 {
        return None;
    }
    let sign = one[0].1.signum() * other[0].1.signum();
    one.iter().zip(other).all(|(own, other)| *own == (other.0, sign * other.1)).then_some(sign)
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

fn tighten_both_ways(constraint: &Constraint, limits: &mut [Interval]) -> Option<()> {
    tighten(&constraint.form, limits)?;
    let opposite = constraint.is_equality.then(|| constraint.form.times(-1)).flatten();
    opposite.map_or(Some(()), |form| tighten(&form, limits))
}

/// Narrows the limits by `form >= 0`, or gives `None` if that cannot hold within them.
fn tighten(form: &Linear, limits: &mut [Interval]) -> Option<()> {
    for &(var, coefficient) in &form.terms {
        let (_, slack) =
            form.interval(|other| if other == var { (Some(0), Some(0)) } else { limits[other as usize] });
        let Some(slack) = slack.filter(|slack| slack.unsigned_abs() < 1 << 120) else { continue };
        let reach = slack.div_euclid(coefficient.abs());
        narrow(
            &mut limits[var as usize],
            (coefficient > 0).then_some(-reach),
            (coefficient < 0).then_some(reach),
        )?;
    }
    Some(())
}

/// Gives `None` if nothing is left of the interval.
fn narrow(interval: &mut Interval, least: Option<i128>, most: Option<i128>) -> Option<()> {
    *interval = (interval.0.max(least), interval.1.into_iter().chain(most).min());
    interval.0.zip(interval.1).is_none_or(|(least, most)| least <= most).then_some(())
}
