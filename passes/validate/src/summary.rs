//! What was checked, and what was not.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

const LISTED_NAMES: usize = 5;

/// How much was checked. A function counts once for each pass that changed it.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub(crate) checked: usize,
    pub(crate) runs: usize,
    /// The functions that could not be exercised, by reason.
    unexercised: BTreeMap<String, Vec<&'static str>>,
}

impl Summary {
    /// How many changed functions ran, and agreed with their originals.
    pub fn checked(&self) -> usize {
        self.checked
    }

    /// How many changed functions could not be exercised.
    pub fn unexercised(&self) -> usize {
        self.unexercised.values().map(Vec::len).sum()
    }

    /// Adds the counts of another.
    pub fn merge(&mut self, other: Self) {
        self.checked += other.checked;
        self.runs += other.runs;
        for (reason, names) in other.unexercised {
            self.unexercised.entry(reason).or_default().extend(names);
        }
    }

    pub(crate) fn skip(&mut self, function: &'static str, reason: &str) {
        self.unexercised.entry(reason.to_owned()).or_default().push(function);
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let (checked, runs) = (count(self.checked, "changed function"), count(self.runs, "run"));
        write!(f, "checked {checked} in {runs}; could not exercise {}", self.unexercised())?;
        for (reason, functions) in &self.unexercised {
            let names = BTreeSet::from_iter(functions);
            let listed: Vec<_> = names.iter().take(LISTED_NAMES).map(|name| format!("@{name}")).collect();
            let more = if names.len() > LISTED_NAMES { ", ..." } else { "" };
            write!(f, "\n  {} ({}{more}): {reason}", functions.len(), listed.join(", "))?;
        }
        Ok(())
    }
}
