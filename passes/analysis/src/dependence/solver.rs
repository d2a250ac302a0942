//! Deciding systems: from memory if possible, then by the cheap tests, and last by isl under a budget.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use terrace_isl::{Context, Set};

use super::linear::Var;
use super::pairing::Vector;
use super::system::System;
use super::{Direction, Distance, cheap};

/// How many new systems one query may test.
const MOST_TESTS: usize = 50_000;

/// How many tests it counts as to ask isl, when it answers and when it runs out of its budget.
const COST_OF_ANSWER: usize = 20;
const COST_OF_FAILURE: usize = 2_000;

/// How many systems are remembered.
const MOST_REMEMBERED: usize = 1 << 15;

/// The most variables, and the most combinations of alternatives, in a system that isl is given.
const MOST_VARIABLES: u32 = 128;
const MOST_COMBINATIONS: usize = 1 << 12;

/// A limit of a distance that is further out than this only reflects the size of the machine's numbers.
const LONGEST_DISTANCE: u64 = 1 << 30;

/// How many vectors one system is split into.
const MOST_VECTORS: usize = 81;

/// A direction and a distance for each rung.
pub(super) type Solution = Vec<(Direction, Distance)>;

pub(super) struct Solver {
    budget: u64,
    tests_left: usize,
    reduced: FxHashMap<(System, usize), Option<Rc<System>>>,
    is_feasible: FxHashMap<System, bool>,
    limits: FxHashMap<System, Option<Distance>>,
}

impl Solver {
    pub fn new(budget: u64) -> Self {
        let (reduced, is_feasible, limits) = Default::default();
        Self { budget, tests_left: 0, reduced, is_feasible, limits }
    }

    pub fn start_query(&mut self) {
        if self.reduced.len() + self.is_feasible.len() + self.limits.len() > MOST_REMEMBERED {
            *self = Self::new(self.budget);
        }
        self.tests_left = MOST_TESTS;
    }

    /// A smaller system that has the same solutions for its first variables, unless there are plainly none.
    fn reduce(&mut self, system: System, kept: usize) -> Option<Rc<System>> {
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

    /// The vectors within `vector` for which the system may have a solution. Unless `is_brief`, they are split
    /// as far as that tells anything, and come with their distances.
    pub fn solve(&mut self, system: &System, vector: &Vector, is_brief: bool) -> Vec<Solution> {
        let reduced = self.reduce(system.directed(vector), vector.len());
        let Some(parts) = reduced.map(|reduced| reduced.independent_parts()) else { return Vec::new() };
        if !parts.iter().all(|part| self.is_feasible(part.clone())) {
            return Vec::new();
        }
        let mut all = vec![
            vector
                .iter()
                .map(|&direction| (direction, Distance::implied_by(direction)))
                .collect::<Solution>(),
        ];
        for part in parts.iter().filter(|_| !is_brief) {
            let is_open =
                |&position: &usize| vector[position] != Direction::EQUAL && part.has(position as Var);
            let positions: Vec<usize> = (0..vector.len()).filter(is_open).collect();
            let mut refined = self.refine(part, vector.clone(), &positions);
            if refined.len() * all.len() > MOST_VECTORS {
                refined = vec![vector.clone()];
            }
            let earlier = std::mem::take(&mut all);
            for refined in refined {
                let directed = part.with_directions(&refined, &positions);
                let mut solutions = earlier.clone();
                for &position in &positions {
                    let entry = (refined[position], self.distance(&directed, position, refined[position]));
                    solutions.iter_mut().for_each(|solution| solution[position] = entry);
                }
                all.extend(solutions);
            }
        }
        all
    }

    /// Splits a feasible vector, at these positions, into those that are. Directions stay together as long as
    /// what follows them is the same.
    fn refine(&mut self, system: &System, mut vector: Vector, positions: &[usize]) -> Vec<Vector> {
        let Some((&position, later)) = positions.split_first().filter(|_| self.tests_left > 0) else {
            return vec![vector];
        };
        let (whole, mut found) = (vector[position], Vec::<Vector>::new());
        for part in whole.parts() {
            vector[position] = part;
            let narrower = system.with_directions(&vector, &[position]);
            if part != whole && !self.is_feasible(narrower.clone()) {
                continue;
            }
            for refined in self.refine(&narrower, vector.clone(), later) {
                match found.iter_mut().find(|known| known[position + 1..] == refined[position + 1..]) {
                    Some(known) => known[position] = known[position] | part,
                    None => found.push(refined),
                }
            }
        }
        found
    }

    fn distance(&mut self, system: &System, position: usize, direction: Direction) -> Distance {
        let implied = Distance::implied_by(direction);
        let found =
            implied.constant().is_none().then(|| self.limits(system.with_first(position as Var))).flatten();
        let Some(found) = found else { return implied };
        let near = |end: Option<i64>| {
            end.filter(|end| end.unsigned_abs() < LONGEST_DISTANCE || found.constant().is_some())
        };
        Distance { least: near(found.least).or(implied.least), most: near(found.most).or(implied.most) }
    }

    /// The limits of the system's first variable.
    fn limits(&mut self, system: System) -> Option<Distance> {
        if let Some(&known) = self.limits.get(&system) {
            return known;
        }
        self.tests_left = self.tests_left.checked_sub(1)?;
        let found = self.find_limits(&system);
        self.limits.insert(system, found);
        found
    }

    fn find_limits(&mut self, system: &System) -> Option<Distance> {
        let left = cheap::reduce(system, 1)?;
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
