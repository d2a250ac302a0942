//! Deciding systems: from memory if possible, then by the cheap tests, and last by isl under a budget.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use terrace_isl::{Context, Set};

use super::linear::Var;
use super::pairing::Vector;
use super::system::System;
use super::{Direction, Distance, cheap};

/// How many new systems one query may test.
const MOST_TESTS: usize = 200_000;

/// How many tests it counts as to ask isl, when it answers and when it runs out of its budget.
const COST_OF_ANSWER: usize = 20;
const COST_OF_FAILURE: usize = 4_000;

/// How many systems are remembered.
const MOST_REMEMBERED: usize = 1 << 15;

/// The most variables, and the most combinations of alternatives, in a system that isl is given.
const MOST_VARIABLES: u32 = 128;
const MOST_COMBINATIONS: usize = 1 << 12;

/// A limit of a distance that is further out than this only reflects the size of the machine's numbers.
const LONGEST_DISTANCE: u64 = 1 << 30;

pub(super) struct Solver {
    budget: u64,
    tests_left: usize,
    reduced: FxHashMap<(System, usize), Option<Rc<System>>>,
    is_feasible: FxHashMap<System, bool>,
}

impl Solver {
    pub fn new(budget: u64) -> Self {
        Self { budget, tests_left: 0, reduced: FxHashMap::default(), is_feasible: FxHashMap::default() }
    }

    pub fn start_query(&mut self) {
        self.tests_left = MOST_TESTS;
        if self.reduced.len() + self.is_feasible.len() > MOST_REMEMBERED {
            self.reduced.clear();
            self.is_feasible.clear();
        }
    }

    /// A smaller system that has the same solutions for its first variables, unless there are plainly none.
    pub fn reduce(&mut self, system: System, kept: usize) -> Option<Rc<System>> {
        let entry = self.reduced.entry((system, kept));
        entry.or_insert_with_key(|(system, _)| cheap::reduce(system, kept as Var).map(Rc::new)).clone()
    }

    /// Whether the system may have a solution.
    pub fn is_feasible(&mut self, system: System) -> bool {
        if let Some(&known) = self.is_feasible.get(&system) {
            return known;
        }
        let Some(tests_left) = self.tests_left.checked_sub(1) else { return true };
        self.tests_left = tests_left;
        let is_feasible = cheap::reduce(&system, 0)
            .is_some_and(|left| left.clauses.is_empty() || self.ask(&left, Set::is_empty) != Some(true));
        self.is_feasible.insert(system, is_feasible);
        is_feasible
    }

    /// Splits a feasible vector, from `position` on, into those that are. Directions stay together as long as
    /// what follows them is the same.
    pub fn refine(&mut self, system: &System, mut vector: Vector, position: usize) -> Vec<Vector> {
        let Some(&whole) = vector.get(position).filter(|_| self.tests_left > 0) else { return vec![vector] };
        let mut found: Vec<Vector> = Vec::new();
        for part in whole.parts() {
            vector[position] = part;
            if part != whole && !self.is_feasible(system.directed(&vector)) {
                continue;
            }
            for refined in self.refine(system, vector.clone(), position + 1) {
                match found.iter_mut().find(|known| known[position + 1..] == refined[position + 1..]) {
                    Some(known) => known[position] = known[position] | part,
                    None => found.push(refined),
                }
            }
        }
        found
    }

    /// The limits of each distance under a feasible vector.
    pub fn distances(&mut self, system: &System, vector: &[Direction]) -> Vec<Distance> {
        let directed = system.directed(vector);
        let measure = |(position, &direction): (usize, &Direction)| {
            let implied = Distance::implied_by(direction);
            let found =
                implied.constant().is_none().then(|| self.limits(&directed, position as Var)).flatten();
            let Some(found) = found else { return implied };
            let near = |end: Option<i64>| {
                end.filter(|end| end.unsigned_abs() < LONGEST_DISTANCE || found.constant().is_some())
            };
            Distance { least: near(found.least).or(implied.least), most: near(found.most).or(implied.most) }
        };
        vector.iter().enumerate().map(measure).collect()
    }

    fn limits(&mut self, system: &System, var: Var) -> Option<Distance> {
        self.tests_left = self.tests_left.checked_sub(1)?;
        let left = self.reduce(system.with_first(var), 1)?;
        if let Some((least, most)) = cheap::limits_of_only_variable(&left) {
            let [least, most] = [least, most].map(|end| end?.try_into().ok());
            return Some(Distance { least, most });
        }
        self.ask(&left, |set| {
            Ok(Distance { least: set.min_value(0).to_i64()?, most: set.max_value(0).to_i64()? })
        })
    }

    /// Each question has a context of its own, so that its answer does not depend on those before it.
    fn ask<T>(
        &mut self,
        system: &System,
        question: impl FnOnce(&Set) -> terrace_isl::Result<T>,
    ) -> Option<T> {
        let combinations =
            system.clauses.iter().fold(1_usize, |product, clause| product.saturating_mul(clause.len()));
        if self.budget == 0 || system.variables > MOST_VARIABLES || combinations > MOST_COMBINATIONS {
            return None;
        }
        let answer = question(&Set::parse(&Context::with_budget(self.budget), &system.to_string())).ok();
        let cost = if answer.is_some() { COST_OF_ANSWER } else { COST_OF_FAILURE };
        self.tests_left = self.tests_left.saturating_sub(cost);
        answer
    }
}
