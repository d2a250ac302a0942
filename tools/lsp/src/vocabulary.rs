//! The names that files use without defining them, and what the manual says of each.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use terrace_ir::Context;
use terrace_ir::pass::Passes;
use terrace_opt::Toolkit;
use terrace_rules::RuleSet;
use terrace_rules::inspect::Function;

use crate::Settings;
use crate::index::{Candidate, Class};

pub(crate) struct Vocabulary {
    /// It is never freed, so all files share one.
    pub context: Context,
    pub passes: Passes,
    pub rules: RuleSet,
    pub settings: Settings,
    /// Operations, and types and attributes with their sigils.
    entries: BTreeMap<String, String>,
    functions: OnceLock<BTreeMap<String, Vec<Function>>>,
}

impl Vocabulary {
    pub fn new(Toolkit { dialects, passes, rules, .. }: Toolkit, settings: Settings) -> Self {
        let entries = dialects.dialects().flat_map(|dialect| dialect.manual_entries()).collect();
        Self { context: Context::new(dialects), passes, rules, settings, entries, functions: OnceLock::new() }
    }

    /// The manual's entry for an operation, a `!type` or an `#attribute`.
    pub fn entry(&self, name: &str) -> Option<&str> {
        self.entries.get(name).map(|entry| entry.trim())
    }

    /// The operations, or with a sigil the types or attributes, of the dialect that `typed` names so far.
    pub fn members(&self, typed: &str) -> impl Iterator<Item = Candidate> {
        let is_sigil = |letter: char| letter == '!' || letter == '#';
        let has_sigil = typed.starts_with(is_sigil);
        let prefix = &typed[..typed.find('.').map_or(usize::from(has_sigil), |dot| dot + 1)];
        let class = if has_sigil { Class::Type } else { Class::Op };
        let entries = self.entries.iter();
        entries
            .filter(move |(name, _)| name.starts_with(prefix) && name.starts_with(is_sigil) == has_sigil)
            .map(move |(name, entry)| Candidate {
                doc: entry.trim().to_owned(),
                ..Candidate::new(class, name)
            })
    }

    /// What a transformation or a definition can call.
    pub fn functions(&self) -> &BTreeMap<String, Vec<Function>> {
        self.functions.get_or_init(|| self.rules.functions().into_iter().collect())
    }
}
