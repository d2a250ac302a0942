//! Stops rules that would go on for ever.

use terrace_ir::{Diagnostic, Ir, Location, Result};

/// The applications that any function is allowed, and those that each of its operations adds.
const APPLICATIONS: (usize, usize) = (1000, 10);
/// The operations that any function may grow to, and those that each of its own adds.
const OPERATIONS: (usize, usize) = (200_000, 100);
/// How many of the last applications the cycle is looked for in.
const RECENT: usize = 64;

pub(super) struct Budget {
    most_applications: usize,
    most_operations: usize,
    /// The rule of each application so far.
    history: Vec<&'static str>,
}

impl Budget {
    pub fn new(ir: &Ir, most_applications: Option<usize>) -> Self {
        let allowed = |(base, each): (usize, usize)| base + each * ir.op_count();
        Self {
            most_applications: most_applications.unwrap_or(allowed(APPLICATIONS)),
            most_operations: allowed(OPERATIONS),
            history: Vec::new(),
        }
    }

    /// Counts an application that is about to be made.
    pub fn spend(&mut self, ir: &Ir, rule: &'static str, location: Location) -> Result {
        let spent = self.history.len();
        self.history.push(rule);
        let limit = if spent >= self.most_applications {
            format!("their budget of {spent} applications")
        } else if ir.op_count() > self.most_operations {
            format!("their budget of {} operations", self.most_operations)
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(
            location,
            format_args!(
                "the rules have not come to an end within {limit}; the cycle is {}",
                self.cycle().join(" -> ")
            ),
        ))
    }

    /// The shortest run that the last applications repeat; or else the rules among them. It starts at the
    /// least name, so that it does not depend on where the budget ended.
    fn cycle(&self) -> Vec<&'static str> {
        let recent = &self.history[self.history.len().saturating_sub(RECENT).max(self.history.len() / 4)..];
        let period =
            (1..=recent.len() / 2).find(|&period| recent[period..] == recent[..recent.len() - period]);
        let mut cycle: Vec<&str> = match period {
            Some(period) => recent[..period].to_vec(),
            None => recent.iter().copied().collect::<indexmap::IndexSet<_>>().into_iter().collect(),
        };
        let least = (0..cycle.len()).min_by_key(|&position| cycle[position]).unwrap_or(0);
        cycle.rotate_left(least);
        cycle.extend(cycle.first().copied());
        cycle
    }
}
