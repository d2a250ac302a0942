//! The unknowns in which subscripts and bounds are stated, each with what is known of it.

use std::ops::Index;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use terrace_dialects::loops::Order;
use terrace_ir::affine::AffineOp;

use super::linear::{Clause, Constraint, Interval, Linear, Var, confined};
use crate::loops::LoopId;

/// An integer of the program, or one that helps to describe those.
#[derive(Default)]
pub(super) struct Variable {
    pub interval: Interval,
    /// It may take a new value on each trip of these loops.
    pub homes: SmallVec<[LoopId; 2]>,
    /// Whether it may differ between two uses even in one trip.
    pub is_volatile: bool,
    /// Whether it counts how often something wraps.
    pub counts_wraps: bool,
    /// What defines it.
    pub clauses: Vec<Clause>,
    /// What the machine's finite numbers add. It matters only where something may wrap.
    pub limits: Vec<Clause>,
    /// The forms of which it is the least or the greatest.
    pub extreme_of: Option<(Extreme, Vec<Linear>)>,
}

/// What makes a variable a function of others. Equal keys share a variable, so that it can cancel.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Wraps(Linear, u32, Order),
    Quotient(Linear, i128),
    Remainder(Linear, i128),
    Extreme(Extreme, Vec<Linear>),
    Nonlinear(AffineOp, u32, Linear, Linear),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Extreme {
    Least,
    Greatest,
}

#[derive(Default)]
pub(super) struct Variables {
    all: Vec<Variable>,
    derived: FxHashMap<Key, Var>,
}

impl Index<Var> for Variables {
    type Output = Variable;

    fn index(&self, var: Var) -> &Variable {
        &self.all[var as usize]
    }
}

/// The numbers that an integer of at most 64 bits can stand for.
pub(super) fn representable(width: u32, order: Order) -> (i128, i128) {
    let least = if order == Order::Signed { -(1 << (width - 1)) } else { 0 };
    (least, least + (1 << width) - 1)
}

impl Variables {
    /// Adds the variable that `describe` makes, given its own form.
    pub fn add(&mut self, describe: impl FnOnce(&Linear) -> Variable) -> Linear {
        let own = Linear::variable(self.all.len() as Var);
        self.all.push(describe(&own));
        own
    }

    /// A number in this interval, chosen afresh by each use.
    pub fn any_in(&mut self, interval: Interval) -> Linear {
        self.add(|own| {
            let clauses = confined(own, interval).collect();
            Variable { interval, is_volatile: true, clauses, ..Variable::default() }
        })
    }

    /// An integer of this width, defined in the loop `home`, of which only the limits are known.
    pub fn between(&mut self, least: i128, most: i128, width: u32, home: Option<LoopId>) -> Linear {
        let (lowest, highest) = representable(width, Order::Signed);
        let (interval, homes) = ((Some(least), Some(most)), home.into_iter().collect());
        self.add(|own| {
            let narrower = ((least > lowest).then_some(least), (most < highest).then_some(most));
            let (clauses, limits) = (confined(own, narrower).collect(), confined(own, interval).collect());
            Variable { interval, homes, clauses, limits, ..Variable::default() }
        })
    }

    pub fn interval(&self, form: &Linear) -> Interval {
        form.interval(|var| self[var].interval)
    }

    fn derive(&mut self, key: Key, inputs: &[&Linear], describe: impl FnOnce(&Linear) -> Variable) -> Linear {
        if let Some(&var) = self.derived.get(&key) {
            return Linear::variable(var);
        }
        let var = self.all.len() as Var;
        let mut variable = describe(&Linear::variable(var));
        for input in inputs.iter().flat_map(|form| form.variables()) {
            variable.is_volatile |= self[input].is_volatile;
            variable.homes.extend_from_slice(&self[input].homes);
        }
        variable.homes.sort_unstable();
        variable.homes.dedup();
        self.derived.insert(key, var);
        self.add(|_| variable)
    }

    /// The number that an integer stands for, given a form that equals it modulo `2^width`.
    pub fn fitted(&mut self, form: &Linear, width: u32, order: Order) -> Linear {
        let (form, (least, most)) = (form.reduced(width), representable(width, order));
        let unwrapped = |wraps: &Linear| form.plus(-(1 << width), wraps);
        let (low, high) = self.interval(&form);
        let [fewest, furthest] = [low, high].map(|end| Some(end?.checked_sub(least)? >> width));
        if let Some(exact) = fewest.filter(|_| fewest == furthest).and_then(|wraps| unwrapped(&wraps.into()))
        {
            return exact;
        }
        let exact = |wraps: &Linear| unwrapped(wraps).expect("the variable is new to the form");
        exact(&self.derive(Key::Wraps(form.clone(), width, order), &[&form], |wraps| Variable {
            interval: (fewest, furthest),
            counts_wraps: true,
            clauses: confined(&exact(wraps), (Some(least), Some(most))).collect(),
            ..Variable::default()
        }))
    }

    /// `dividend / divisor`, rounded down, for a positive divisor.
    pub fn quotient(&mut self, dividend: &Linear, divisor: i128) -> Linear {
        if let Some(number) = dividend.as_constant() {
            return number.div_euclid(divisor).into();
        }
        let (low, high) = self.interval(dividend);
        self.derive(Key::Quotient(dividend.clone(), divisor), &[dividend], |own| {
            let remainder = dividend.plus(-divisor, own).expect("the variable is new to the form");
            Variable {
                interval: (low.map(|low| low.div_euclid(divisor)), high.map(|high| high.div_euclid(divisor))),
                clauses: confined(&remainder, (Some(0), Some(divisor - 1))).collect(),
                ..Variable::default()
            }
        })
    }

    /// What is left by [`quotient`](Self::quotient). It has a variable of its own, to keep its narrow interval.
    pub fn remainder(&mut self, dividend: &Linear, divisor: i128) -> Linear {
        if let Some(number) = dividend.as_constant() {
            return number.rem_euclid(divisor).into();
        }
        let left = dividend.plus(-divisor, &self.quotient(dividend, divisor));
        self.derive(Key::Remainder(dividend.clone(), divisor), &[dividend], |own| Variable {
            interval: (Some(0), Some(divisor - 1)),
            clauses: left
                .iter()
                .filter_map(|left| Constraint::equal(own, left))
                .map(Constraint::alone)
                .collect(),
            ..Variable::default()
        })
    }

    /// The least or the greatest of one form or more.
    pub fn extreme(&mut self, which: Extreme, forms: &[Linear]) -> Linear {
        if let [only] = forms {
            return only.clone();
        }
        let intervals = || forms.iter().map(|form| self.interval(form));
        let (lows, highs) = (intervals().map(|(low, _)| low), intervals().map(|(_, high)| high));
        let interval = match which {
            Extreme::Least => (lows.min().flatten(), highs.flatten().min()),
            Extreme::Greatest => {
                (lows.flatten().max(), highs.reduce(|one, other| Some(one?.max(other?))).flatten())
            }
        };
        self.derive(Key::Extreme(which, forms.to_vec()), &Vec::from_iter(forms), |own| {
            let bounds = forms.iter().filter_map(|form| match which {
                Extreme::Least => Constraint::ordered(own, 0, form),
                Extreme::Greatest => Constraint::ordered(form, 0, own),
            });
            let is_one_of_them: Option<Clause> =
                forms.iter().map(|form| Constraint::equal(own, form)).collect();
            let clauses = bounds.map(Constraint::alone).chain(is_one_of_them).collect();
            Variable { interval, clauses, extreme_of: Some((which, forms.to_vec())), ..Variable::default() }
        })
    }

    /// Forms with the same least or greatest as `forms`, without a variable that only stands for that.
    pub fn spread(&self, which: Extreme, forms: Vec<Linear>) -> Vec<Linear> {
        let spread = |form: Linear| match (form.constant, form.terms.as_slice()) {
            (0, &[(var, 1)])
                if let Some((own, parts)) = &self[var].extreme_of
                    && *own == which =>
            {
                parts.clone()
            }
            _ => vec![form],
        };
        forms.into_iter().flat_map(spread).collect()
    }

    /// The result of an operation of which nothing is known but that equal operands give equal results.
    pub fn nonlinear(&mut self, op: AffineOp, width: u32, lhs: &Linear, rhs: &Linear) -> Linear {
        let (least, most) = representable(width, Order::Signed);
        let interval = (Some(least), Some(most));
        self.derive(Key::Nonlinear(op, width, lhs.reduced(width), rhs.reduced(width)), &[lhs, rhs], |own| {
            Variable { interval, limits: confined(own, interval).collect(), ..Variable::default() }
        })
    }
}
