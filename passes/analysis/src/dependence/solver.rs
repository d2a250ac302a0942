//! Deciding systems: from memory if possible, then by the cheap tests, and last by isl under a budget.

use rustc_hash::FxHashMap;
use terrace_isl::{Context, Set};

use super::pairing::Vector;
use super::system::System;
use super::{Direction, Distance, cheap};

/// How many systems one query may give to isl.
const MOST_EXACT_TESTS: usize = 20_000;

/// How many times isl may run out of its budget in one query before it is asked no more.
const MOST_FAILURES: usize = 16;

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
    is_feasible: FxHashMap<System, bool>,
    distances: FxHashMap<(System, usize), Vec<Distance>>,
}

impl Solver {
    pub fn new(budget: u64) -> Self {
        Self { budget, tests_left: 0, is_feasible: FxHashMap::default(), distances: FxHashMap::default() }
    }

    pub fn start_query(&mut self) {
        self.tests_left = MOST_EXACT_TESTS;
        if self.is_feasible.len() + self.distances.len() > MOST_REMEMBERED {
            self.is_feasible.clear();
            self.distances.clear();
        }
    }

    /// Whether the system may have a solution.
    pub fn is_feasible(&mut self, system: System) -> bool {
        if let Some(&known) = self.is_feasible.get(&system) {
            return known;
        }
        let is_refuted = cheap::refute(&system);
        if !is_refuted && self.tests_left == 0 {
            return true;
        }
        let is_feasible = !is_refuted && self.ask(&system, Set::is_empty) != Some(true);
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

    /// The limits of the distances under a feasible vector, or nothing if they cannot be found.
    pub fn distances(&mut self, system: &System, vector: &[Direction]) -> Vec<Distance> {
        if vector.iter().all(|&direction| direction == Direction::EQUAL) {
            return Vec::new();
        }
        let key = (system.directed(vector), vector.len());
        if let Some(known) = self.distances.get(&key) {
            return known.clone();
        }
        let measure = |set: &Set| {
            let measure_one = |(position, &direction): (usize, &Direction)| {
                if direction == Direction::EQUAL {
                    return Ok(Distance::implied_by(direction));
                }
                let found = Distance {
                    least: set.min_value(position).to_i64()?,
                    most: set.max_value(position).to_i64()?,
                };
                let near = |end: Option<i64>| {
                    end.filter(|end| end.unsigned_abs() < LONGEST_DISTANCE || found.constant().is_some())
                };
                let implied = Distance::implied_by(direction);
                Ok(Distance {
                    least: near(found.least).or(implied.least),
                    most: near(found.most).or(implied.most),
                })
            };
            vector.iter().enumerate().map(measure_one).collect()
        };
        let Some::<Vec<_>>(distances) = self.ask(&key.0, measure) else { return Vec::new() };
        self.distances.insert(key, distances.clone());
        distances
    }

    /// Each question has a context of its own, so that its answer does not depend on those before it.
    fn ask<T>(
        &mut self,
        system: &System,
        question: impl FnOnce(&Set) -> terrace_isl::Result<T>,
    ) -> Option<T> {
        let combinations =
            system.clauses.iter().fold(1_usize, |product, clause| product.saturating_mul(clause.len()));
        self.tests_left = self.tests_left.checked_sub(1)?;
        if self.budget == 0 || system.variables > MOST_VARIABLES || combinations > MOST_COMBINATIONS {
            return None;
        }
        let answer = question(&Set::parse(&Context::with_budget(self.budget), &system.to_string())).ok();
        if answer.is_none() {
            self.tests_left = self.tests_left.saturating_sub(MOST_EXACT_TESTS / MOST_FAILURES);
        }
        answer
    }
}
