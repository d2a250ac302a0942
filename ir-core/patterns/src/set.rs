//! Many rules, indexed by their root operations.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use terrace_ir::{Context, Diagnostic, Folded, Greedy, Ir, Location, Op, Result, Rewriter};
use terrace_rules_syntax::{Error, ItemKind, outline};

use crate::Rule;
use crate::index::{Candidate, Index};
use crate::matcher::Found;
use crate::read::Loader;
use crate::replace::replace;
use crate::tree::Case;

/// How many of the latest applications are kept, to name a cycle by.
const REMEMBERED: usize = 64;

/// Rules that are tried together. Those that make no new operation come first, and then the order is kept.
pub struct RuleSet {
    rules: Vec<Rule>,
    folds: FxHashMap<u64, Index>,
    rewrites: FxHashMap<u64, Index>,
}

impl RuleSet {
    /// Indexes rules that were read in one context.
    #[doc(hidden)]
    pub fn new(rules: Vec<Rule>) -> Self {
        let mut set = Self { rules, folds: FxHashMap::default(), rewrites: FxHashMap::default() };
        for (rule, cases) in (0..).zip(set.rules.iter().map(Rule::cases)) {
            for (number, case) in (0..).zip(cases) {
                let indexes = if case.only_folds() { &mut set.folds } else { &mut set.rewrites };
                let index = indexes.entry(case.root.def.spec().id).or_default();
                index.add(Candidate { rule, case: number, is_swapped: false }, case);
                if case.root.commutes() {
                    index.add(Candidate { rule, case: number, is_swapped: true }, case);
                }
            }
        }
        set
    }

    /// Reads and checks a file that holds only expression rules. It gives every error, in order.
    pub fn parse(context: Context, text: &str) -> std::result::Result<Self, Vec<Error>> {
        Self::read(Loader::checking(context), text)
    }

    pub(crate) fn read(mut loader: Loader, text: &str) -> std::result::Result<Self, Vec<Error>> {
        let found = outline(text);
        let (mut rules, mut errors) = (Vec::<Rule>::with_capacity(found.items.len()), found.errors);
        for item in &found.items {
            let rule = match item.kind {
                ItemKind::Expression if rules.iter().any(|rule| rule.name() == item.name) => {
                    Err(Error::new(item.name_span, format_args!("there is already a rule '{}'", item.name)))
                }
                ItemKind::Expression => loader.rule(item),
                _ => Err(Error::new(item.name_span, "only expression rules can be in this file")),
            };
            match rule {
                Ok(rule) => rules.push(rule),
                Err(error) => errors.push(error),
            }
        }
        errors.sort_by_key(|error| error.span);
        if errors.is_empty() { Ok(Self::new(rules)) } else { Err(errors) }
    }

    /// The rules, in order.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    #[inline]
    fn find<'s, T>(
        &'s self,
        indexes: &FxHashMap<u64, Index>,
        ir: &Ir,
        op: Op,
        finish: impl Fn(u32, &'s Case, &Found<'_>) -> Option<T>,
    ) -> Option<T> {
        indexes.get(&ir.def(op).spec().id)?.find(ir, op, |candidate| {
            let case = &self.rules[candidate.rule as usize].cases[usize::from(candidate.case)];
            let mut found = Found::new(ir, op, case);
            found
                .matches_in_order(candidate.is_swapped, &mut ())
                .then(|| finish(candidate.rule, case, &found))?
        })
    }

    /// What the rules that make no new operation turn `op` into: the body of a [`Fold`](terrace_ir::Fold).
    pub fn fold(&self, ir: &Ir, op: Op) -> Option<Folded> {
        self.find(&self.folds, ir, op, |_, _, found| found.folded())
    }

    /// Applies one of the other rules at `op`: the body of a [`Canonicalize`](terrace_ir::Canonicalize).
    pub fn canonicalize(&self, rewriter: &mut Rewriter<'_>, op: Op) -> bool {
        self.apply(&self.rewrites, rewriter, op).is_some()
    }

    fn apply(&self, indexes: &FxHashMap<u64, Index>, rewriter: &mut Rewriter<'_>, op: Op) -> Option<u32> {
        let (rule, case, bindings) =
            self.find(indexes, rewriter, op, |rule, case, found| Some((rule, case, found.bindings)))?;
        replace(rewriter, op, case, bindings).then_some(rule)
    }

    /// Applies the rules, folds and erases what is dead until nothing changes, and says how often a rule
    /// applied. If that does not end within a budget, the error names the rules that go round.
    pub fn run(&self, rewriter: &mut Rewriter<'_>) -> Result<usize> {
        let mut latest = VecDeque::<(u32, Location)>::new();
        let mut greedy = Greedy::default();
        greedy.simplify_regions = false;
        let outcome = greedy.run_with(rewriter, &mut |op, rewriter| {
            let location = rewriter.location(op);
            let rule =
                self.apply(&self.folds, rewriter, op).or_else(|| self.apply(&self.rewrites, rewriter, op));
            latest.extend(rule.map(|rule| (rule, location)));
            latest.drain(..latest.len().saturating_sub(REMEMBERED));
            rule.is_some()
        });
        let Some(&(_, location)) = outcome.stopped_by.and(latest.back()) else {
            return Ok(outcome.rewritten);
        };
        // What a rule makes has the location of what it replaced, which tells one cycle from another.
        let mut cycle: Vec<&str> = Vec::new();
        for &(rule, _) in latest.iter().filter(|&&(_, at)| at == location) {
            let name = self.rules[rule as usize].name();
            cycle.extend((!cycle.contains(&name)).then_some(name));
        }
        let message = format_args!("the rules do not terminate here: {} -> {}", cycle.join(" -> "), cycle[0]);
        Err(Diagnostic::error(location, message))
    }
}
