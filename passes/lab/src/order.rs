//! An order of rules in which many of them apply.
//!
//! A rule should run before one that it enables, and after one that it disables. The best order is that of a
//! minimum feedback arc set, so it is approximated: sorted by balance, then improved one move at a time.

use std::cmp::Reverse;

use crate::{Effect, Interaction};

/// An order, and what it cannot satisfy.
#[non_exhaustive]
pub struct Order {
    /// The positions of the rules, first to last.
    pub rules: Vec<usize>,
    /// The pairs for which something speaks against that order, the weightiest first.
    pub conflicts: Vec<Conflict>,
}

/// Two rules, and the interactions that speak for and against the order that they were given.
#[non_exhaustive]
pub struct Conflict {
    /// The earlier and the later.
    pub rules: [usize; 2],
    /// If there is nothing for it, the order comes from a cycle through other rules.
    pub supporting: Vec<Interaction>,
    /// Never empty.
    pub opposing: Vec<Interaction>,
}

/// The interactions for which `earlier` should run before `later`.
fn grounds(earlier: usize, later: usize) -> [Interaction; 2] {
    [(earlier, Effect::Enables, later), (later, Effect::Disables, earlier)]
}

impl Order {
    /// Orders `count` rules. `weight` is 0 of an interaction that is not to be considered.
    pub fn new(count: usize, weight: impl Fn(Interaction) -> usize) -> Self {
        let support = |earlier, later| grounds(earlier, later).into_iter().map(&weight).sum::<usize>() as i64;
        let leads: Vec<Vec<i64>> = (0..count)
            .map(|earlier| {
                (0..count).map(|later| support(earlier, later) - support(later, earlier)).collect()
            })
            .collect();
        let mut rules: Vec<usize> = (0..count).collect();
        rules.sort_by_cached_key(|&rule| Reverse(leads[rule].iter().sum::<i64>()));
        while (0..count).filter(|&from| improve(&mut rules, from, &leads)).count() > 0 {}

        let present =
            |earlier, later| grounds(earlier, later).into_iter().filter(|&it| weight(it) > 0).collect();
        let pairs = (0..count).flat_map(|earlier| (earlier + 1..count).map(move |later| [earlier, later]));
        let mut conflicts: Vec<Conflict> = pairs
            .map(|positions| positions.map(|position| rules[position]))
            .filter(|&[earlier, later]| support(later, earlier) > 0)
            .map(|rules @ [earlier, later]| Conflict {
                rules,
                supporting: present(earlier, later),
                opposing: present(later, earlier),
            })
            .collect();
        conflicts.sort_by_key(|conflict| Reverse(support(conflict.rules[1], conflict.rules[0])));
        Self { rules, conflicts }
    }
}

/// Moves the rule at `from` to where it does best, and says whether that is elsewhere.
fn improve(rules: &mut Vec<usize>, from: usize, leads: &[Vec<i64>]) -> bool {
    let rule = rules.remove(from);
    // What it gains at each position over being first: each rule that it passes then leads it.
    let mut gains = vec![0];
    gains.extend(rules.iter().scan(0, |gain, &passed| {
        *gain += leads[passed][rule];
        Some(*gain)
    }));
    let to = (0..gains.len()).max_by_key(|&to| (gains[to], to == from)).unwrap_or(from);
    rules.insert(to, rule);
    to != from
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Effect::{Disables, Enables};

    fn order(count: usize, weights: &[(Interaction, usize)]) -> Order {
        Order::new(count, |wanted| weights.iter().find(|it| it.0 == wanted).map_or(0, |it| it.1))
    }

    #[test]
    fn enabling_goes_first_and_disabling_last() {
        let found = order(4, &[((3, Enables, 2), 1), ((1, Disables, 2), 9), ((1, Enables, 0), 1)]);
        assert_eq!((found.rules, found.conflicts.len()), (vec![3, 2, 1, 0], 0));
    }

    #[test]
    fn a_cycle_is_broken_where_it_is_weakest() {
        let found = order(3, &[((0, Enables, 1), 5), ((1, Enables, 2), 1), ((2, Enables, 0), 7)]);
        assert_eq!(found.rules, [2, 0, 1]);
        let [conflict] = &found.conflicts[..] else { panic!("there should be one conflict") };
        assert_eq!((conflict.supporting.len(), &conflict.opposing[..]), (0, &[(1, Enables, 2)][..]));
    }
}
