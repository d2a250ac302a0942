//! The rules that a host knows.

use std::fmt::Write;
use std::sync::Arc;

use terrace_ir::Registry;
use terrace_ir::pass::{Anchor, Passes, Pipeline};

use crate::check::{Callee, Scope, hint};
use crate::checked::Sequel;
use crate::primitives::{Primitive, TABLES};
use crate::syntax::Error;
use crate::{Body, Rule, RuleFile, Settings, catalogue, load, pass};

/// Checks a file of rules of any kind for `terrace_patterns::include_rules!`. Call it from a build script, with
/// a path from the crate's root and the `passes` that `then` may name besides rules. A mistake in the file becomes
/// an error of the crate that includes it.
pub fn embed(path: &str, dialects: &Registry, mut passes: Passes) -> std::io::Result<()> {
    terrace_patterns::internal::embed_checked(path, |text| {
        RuleSet::catalogue().load(path, text, dialects, &mut passes).err().unwrap_or_default()
    })
}

/// The catalogue, and the rules that have been loaded from files.
#[derive(Clone)]
pub struct RuleSet {
    loaded: Vec<Arc<Rule>>,
    tables: Vec<&'static [Primitive]>,
}

impl RuleSet {
    /// The built-in rules. It reads none of them yet.
    pub fn catalogue() -> Self {
        Self { loaded: Vec::new(), tables: Vec::new() }
    }

    /// Lets the files that are loaded from now on call these primitives.
    pub fn add_primitives(&mut self, table: &'static [Primitive]) {
        self.tables.push(table);
    }

    /// The rule of this name.
    pub fn get(&self, name: &str) -> Option<Arc<Rule>> {
        self.loaded.iter().find(|rule| rule.name == name).cloned().or_else(|| catalogue::rule(name))
    }

    /// Every rule: the built-in ones that have not been replaced, and then the loaded ones.
    pub fn iter(&self) -> impl Iterator<Item = Arc<Rule>> + '_ {
        let kept = catalogue::passes().filter(|info| self.loaded.iter().all(|rule| rule.name != info.name));
        kept.filter_map(|info| catalogue::rule(info.name)).chain(self.loaded.iter().cloned())
    }

    /// The rules that have been loaded from files, in order.
    pub fn loaded(&self) -> &[Arc<Rule>] {
        &self.loaded
    }

    /// Checks the file called `name`, and makes each of its rules a pass. A rule replaces a built-in rule of
    /// its name. If there is any error, it gives them all, in order, and nothing is added.
    pub fn load(
        &mut self,
        name: &str,
        text: &str,
        dialects: &Registry,
        passes: &mut Passes,
    ) -> Result<Vec<Arc<Rule>>, Vec<Error>> {
        let file = RuleFile { name: name.to_owned(), text: text.to_owned(), is_built_in: false };
        let load::Contents { rules, mut errors, .. } = load::read(file, &mut self.scope(), dialects, None);
        errors.extend(self.faults_among(&rules, passes));
        if !errors.is_empty() {
            errors.sort_by_key(|error| error.span);
            return Err(errors);
        }
        self.loaded.extend(rules.iter().cloned());
        pass::offer(self, rules.iter().map(|rule| rule.info), passes);
        Ok(rules)
    }

    /// What a file can call before it defines anything.
    pub(crate) fn scope(&self) -> Scope {
        let mut scope = catalogue::COMMON.0.clone();
        self.tables.iter().for_each(|table| scope.add_primitives(table));
        scope
    }

    /// What is wrong with the names that new rules take, and with those that they give after `then`.
    pub(crate) fn faults_among(&self, rules: &[Arc<Rule>], passes: &Passes) -> Vec<Error> {
        let (mut grown, mut errors) = (self.clone(), Vec::new());
        grown.loaded.splice(..0, rules.iter().cloned());
        for rule in rules {
            errors.extend(self.clash(rule, passes).map(|problem| Error::new(rule.span, problem)));
            let Body::Transformation(transformation) = &rule.body else { continue };
            for sequel in transformation.cases.iter().flat_map(|case| &case.sequels) {
                errors.extend(
                    grown.check_sequel(sequel, passes).err().map(|problem| Error::new(sequel.span, problem)),
                );
            }
        }
        errors
    }

    fn clash(&self, rule: &Rule, passes: &Passes) -> Option<String> {
        let name = rule.name;
        if let Some(earlier) = self.loaded.iter().find(|earlier| earlier.name == name) {
            return Some(format!("a rule '{name}' has been loaded already, from {}", earlier.file.name));
        }
        let is_taken =
            passes.infos().any(|info| info.name == name) && catalogue::passes().all(|info| info.name != name);
        is_taken.then(|| format!("'{name}' is the name of a pass that is not a rule"))
    }

    fn check_sequel(
        &self,
        Sequel { name, options, place, .. }: &Sequel,
        passes: &Passes,
    ) -> Result<(), String> {
        if let Some(rule) = self.get(name) {
            return Settings::of(&rule, options)
                .map(|_| ())
                .map_err(|problem| format!("rule '{name}': {problem}"));
        }
        match passes.infos().find(|info| info.name == name) {
            None => {
                let known =
                    passes.infos().map(|info| info.name).chain(self.loaded.iter().map(|rule| rule.name));
                Err(format!("unknown rule or pass '{name}'{}", hint(name, known)))
            }
            Some(info) if info.anchor == Anchor::Module => {
                Err(format!("'{name}' runs on whole modules, so it cannot follow a rule"))
            }
            Some(_) if place.is_some() => {
                Err(format!("'{name}' is not a rule, so it cannot be tried at one place"))
            }
            Some(_) => Pipeline::default().append(passes, name, options).map_err(|error| error.to_string()),
        }
    }

    /// The page of the manual that lists all that a rule can call, in Markdown.
    #[doc(hidden)]
    pub fn manual(&self) -> String {
        let mut page =
            "# What rules can call\n\n`x.f(y)` is `f(x, y)`. `T` stands for any one type.\n".to_owned();
        let mut section = |title: &str, rows: &mut dyn Iterator<Item = (String, &str)>| {
            let _ = writeln!(page, "\n## {title}\n\n| Call | Means |\n|---|---|");
            for (signature, doc) in rows {
                let _ = writeln!(page, "| `{signature}` | {} |", doc.replace('\n', " "));
            }
        };
        for (title, table) in
            TABLES.iter().copied().chain(self.tables.iter().map(|&table| ("Added by the host", table)))
        {
            section(
                title,
                &mut table.iter().map(|primitive| (primitive.signature.to_owned(), primitive.doc)),
            );
        }
        let definitions = catalogue::COMMON.1.iter();
        section(
            "Defined in the language",
            &mut definitions.map(|it| (Callee::Defined(it.clone()).signature(), it.doc.as_str())),
        );
        page
    }
}
