//! A rule with its options.

use std::sync::Arc;

use terrace_ir::internal::{did_you_mean, nearest_name};
use terrace_rules::{Rule, RuleSet, Settings};

/// A rule with its options.
#[derive(Clone)]
pub struct Entry {
    /// As it is written in a pipeline.
    pub label: String,
    /// The rule.
    pub rule: Arc<Rule>,
    pub(crate) settings: Settings,
}

impl Entry {
    /// Reads `NAME` or `NAME{OPTIONS}`.
    pub fn parse(rules: &RuleSet, text: &str) -> Result<Self, String> {
        let (name, options) = match text.split_once('{') {
            Some((name, rest)) => {
                (name, rest.strip_suffix('}').ok_or(format!("'{text}' should end with '}}'"))?)
            }
            None => (text, ""),
        };
        let rule = rules.get(name).ok_or_else(|| {
            let nearest = nearest_name(name, rules.iter().map(|rule| rule.name));
            format!("there is no rule '{name}'{}", did_you_mean(nearest))
        })?;
        let settings = Settings::of(&rule, options).map_err(|problem| format!("rule '{name}': {problem}"))?;
        Ok(Self { label: text.to_owned(), rule, settings })
    }

    /// Every rule of the set, with its default options.
    pub fn all(rules: &RuleSet) -> Vec<Self> {
        rules.iter().filter_map(|rule| Self::parse(rules, rule.name).ok()).collect()
    }
}
