//! The interactions of some rules, as text and as JSON.

use std::fmt::Write;

use serde_json::{Value, json};
use terrace_lab::{Conflict, Effect, Entry, Example, Interaction, Observations, Order, Profile};

use super::counted;

/// How many conflicts are listed, unless all are asked for.
const MOST_CONFLICTS: usize = 12;

pub(super) struct Matrix<'a> {
    entries: &'a [Entry],
    profiles: Vec<Profile>,
    observed: Option<Observations>,
    programs: &'a [&'a str],
    order: Order,
}

impl<'a> Matrix<'a> {
    /// The order follows what was observed, if there are programs, and otherwise the number of reasons.
    pub fn new(
        entries: &'a [Entry],
        profiles: Vec<Profile>,
        observed: Option<Observations>,
        programs: &'a [&'a str],
    ) -> Self {
        let order = Order::new(entries.len(), |interaction @ (first, effect, second)| match &observed {
            Some(observed) => observed.count(interaction),
            None => profiles[first].reasons(effect, &profiles[second]).len(),
        });
        Self { entries, profiles, observed, programs, order }
    }

    fn all(&self) -> impl Iterator<Item = Interaction> {
        let rules = 0..self.entries.len();
        let pairs = rules.clone().flat_map(move |first| rules.clone().map(move |second| (first, second)));
        pairs.flat_map(|(first, second)| Effect::BOTH.map(|effect| (first, effect, second)))
    }

    fn reasons(&self, (first, effect, second): Interaction) -> Vec<String> {
        self.profiles[first].reasons(effect, &self.profiles[second])
    }

    fn is_predicted(&self, interaction: Interaction) -> bool {
        !self.reasons(interaction).is_empty()
    }

    fn count(&self, interaction: Interaction) -> usize {
        self.observed.as_ref().map_or(0, |observed| observed.count(interaction))
    }

    fn example(&self, interaction: Interaction) -> Option<&Example> {
        Some(&self.observed.as_ref()?.seen.get(&interaction)?.example)
    }

    fn unpredicted(&self) -> impl Iterator<Item = Interaction> {
        self.all().filter(|&it| self.count(it) > 0 && !self.is_predicted(it))
    }

    /// What occurred though it was ruled out, each with its example.
    pub fn surprises(&self) -> Vec<String> {
        self.unpredicted().map(|it| format!("{}\n{}", self.sentence(it), self.example_text(it))).collect()
    }

    fn sentence(&self, interaction @ (first, effect, second): Interaction) -> String {
        let (first, verb, second) = (&self.entries[first].label, effect.verb(), &self.entries[second].label);
        match self.count(interaction) {
            0 if self.is_predicted(interaction) => format!("{first} can {verb} {second}"),
            0 => format!("{first} cannot {verb} {second}"),
            count => format!("{first} can {verb} {second}, and did {}", counted(count, "time")),
        }
    }

    fn summary(&self) -> String {
        let (all, predicted) = (self.all().count(), self.all().filter(|&it| self.is_predicted(it)).count());
        let mut text =
            format!("Of {all} interactions, {predicted} are predicted and {} ruled out.", all - predicted);
        if let Some(observed) = &self.observed {
            let (seen, surprises) = (observed.seen.len(), self.unpredicted().count());
            let applications = counted(observed.applied.iter().sum(), "application");
            let programs = counted(self.programs.len(), "program");
            let _ = write!(
                text,
                " {seen} occurred in {applications} to {programs}, {surprises} of them not predicted."
            );
        }
        text
    }

    fn pipeline(&self) -> String {
        self.order.rules.iter().map(|&rule| &*self.entries[rule].label).collect::<Vec<_>>().join(",")
    }

    pub fn to_text(&self, with_reasons: bool) -> String {
        let mut text = self.table();
        let _ = writeln!(text, "\n{}", self.summary());
        let basis = if self.observed.is_some() { "occurred" } else { "is predicted" };
        let _ = writeln!(text, "\nProposed order, by what {basis}:\n  {}", self.pipeline());
        let conflicts = &self.order.conflicts;
        let _ = writeln!(
            text,
            "\n{}{}",
            counted(conflicts.len(), "conflict"),
            if conflicts.is_empty() { "" } else { ":" }
        );
        let shown = if with_reasons { conflicts.len() } else { conflicts.len().min(MOST_CONFLICTS) };
        text.extend(conflicts[..shown].iter().map(|conflict| self.conflict_text(conflict)));
        if shown < conflicts.len() {
            let _ = writeln!(text, "  and {} more, which --reasons lists", conflicts.len() - shown);
        }
        if with_reasons {
            text.extend(self.all().map(|interaction| self.cell_text(interaction)));
        }
        text
    }

    fn table(&self) -> String {
        let rules = 0..self.entries.len();
        let width = self.entries.iter().map(|entry| entry.label.chars().count()).max().unwrap_or(0);
        let mut text = "The rule of a row can enable (e) or disable (d) the rule of a column".to_owned();
        text += if self.observed.is_some() { "; in capitals, it did.\n\n" } else { ".\n\n" };
        let _ = write!(text, "    {:width$}", "");
        text += if self.observed.is_some() { " points" } else { "" };
        text.extend(rules.clone().map(|rule| format!("{:>3}", rule + 1)));
        for (first, entry) in self.entries.iter().enumerate() {
            let _ = write!(text, "\n{:>3} {:width$}", first + 1, entry.label);
            text.extend(self.observed.iter().map(|observed| format!("{:>7}", observed.points[first])));
            for second in rules.clone() {
                text.push(' ');
                text.extend(Effect::BOTH.map(|effect| self.letter((first, effect, second))));
            }
        }
        text + "\n"
    }

    fn letter(&self, interaction: Interaction) -> char {
        let letter = if interaction.1 == Effect::Enables { 'e' } else { 'd' };
        match (self.is_predicted(interaction), self.count(interaction) > 0) {
            (true, true) => letter.to_ascii_uppercase(),
            (true, false) => letter,
            (false, true) => '!',
            (false, false) => '-',
        }
    }

    fn conflict_text(&self, conflict: &Conflict) -> String {
        let [earlier, later] = conflict.rules.map(|rule| &self.entries[rule].label);
        let mut text = format!("  {earlier} before {later}\n");
        if conflict.supporting.is_empty() {
            text += "    for:     a cycle through other rules\n";
        }
        for (heading, interactions) in [("for:", &conflict.supporting), ("against:", &conflict.opposing)] {
            text.extend(interactions.iter().map(|&it| format!("    {heading:8} {}\n", self.sentence(it))));
        }
        text
    }

    fn cell_text(&self, interaction @ (first, effect, second): Interaction) -> String {
        let (mut text, reasons) = (format!("\n{}\n", self.sentence(interaction)), self.reasons(interaction));
        text.extend(reasons.iter().map(|reason| format!("  {reason}\n")));
        if reasons.is_empty() {
            let _ = writeln!(text, "  it would have to: {}", self.profiles[second].needs(effect).join("; "));
            let _ = writeln!(text, "  but it can only: {}", self.profiles[first].does().join("; "));
        }
        text + &self.example_text(interaction)
    }

    fn example_text(&self, interaction: Interaction) -> String {
        let Some(example) = self.example(interaction) else { return String::new() };
        let change = if interaction.1 == Effect::Enables { "gained" } else { "lost" };
        let mut text = format!("  in {}\n", self.whereabouts(example));
        let _ = writeln!(
            text,
            "    applied where {}\n    {change} the point where {}",
            example.applied, example.point
        );
        text.extend(example.difference().lines().map(|line| format!("    {line}\n")));
        text
    }

    fn whereabouts(&self, example: &Example) -> String {
        let earlier = if example.earlier.is_empty() { "" } else { ", after " };
        format!(
            "{} of {}{earlier}{}",
            example.function,
            self.programs[example.program],
            example.earlier.join(", ")
        )
    }

    pub fn to_json(&self) -> Value {
        let rule = |(number, (entry, profile)): (usize, (&Entry, &Profile))| {
            json!({
                "name": entry.label,
                "doc": entry.rule.doc,
                "does": profile.does(),
                "needs": { "enable": profile.needs(Effect::Enables), "disable": profile.needs(Effect::Disables) },
                "points": self.observed.as_ref().map(|observed| observed.points[number]),
                "applied": self.observed.as_ref().map(|observed| observed.applied[number]),
            })
        };
        let interaction = |interaction @ (first, effect, second): Interaction| {
            let example = self.example(interaction).map(|example| {
                json!({
                    "in": self.whereabouts(example),
                    "applied": example.applied,
                    "point": example.point,
                    "difference": example.difference(),
                })
            });
            json!({
                "first": first,
                "effect": effect.verb(),
                "second": second,
                "reasons": self.reasons(interaction),
                "count": self.count(interaction),
                "example": example,
            })
        };
        let conflict = |conflict: &Conflict| {
            let sentences = |all: &[Interaction]| all.iter().map(|&it| self.sentence(it)).collect::<Vec<_>>();
            json!({ "rules": conflict.rules, "for": sentences(&conflict.supporting), "against": sentences(&conflict.opposing) })
        };
        json!({
            "summary": self.summary(),
            "programs": self.programs,
            "rules": self.entries.iter().zip(&self.profiles).enumerate().map(rule).collect::<Vec<_>>(),
            "interactions": self.all().map(interaction).collect::<Vec<_>>(),
            "order": self.order.rules,
            "conflicts": self.order.conflicts.iter().map(conflict).collect::<Vec<_>>(),
        })
    }
}
