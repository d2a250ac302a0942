//! The built-in rules and definitions. Each file is read when something in it is first needed.

use std::sync::{Arc, LazyLock, OnceLock};

use terrace_ir::Registry;
use terrace_ir::pass::{OptionInfo, PassInfo};

use crate::check::Scope;
use crate::checked::Definition;
use crate::load::{self, Contents};
use crate::pass::pass_info;
use crate::primitives::TABLES;
use crate::{Rule, RuleFile};

// `LIBRARY` and `FILES`, the names and texts of files; and `PASSES`, each with its position in `FILES`.
include!(concat!(env!("OUT_DIR"), "/catalogue.rs"));

static DIALECTS: LazyLock<Registry> = LazyLock::new(terrace_dialects::registry);
static RULES: [OnceLock<Vec<Arc<Rule>>>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];

/// What every file can call, and the definitions among that.
pub(crate) static COMMON: LazyLock<(Scope, Vec<Arc<Definition>>)> = LazyLock::new(|| {
    let mut scope = Scope::default();
    TABLES.iter().for_each(|(_, table)| scope.add_primitives(table));
    let definitions = LIBRARY.iter().flat_map(|&file| read(file, &mut scope).definitions).collect();
    (scope, definitions)
});

fn read((name, text): (&str, &str), scope: &mut Scope) -> Contents {
    let file = RuleFile { name: name.to_owned(), text: text.to_owned(), is_built_in: true };
    let contents = load::read(file, scope, &DIALECTS, None);
    let errors: Vec<String> = contents.errors.iter().map(|error| error.render(name, text)).collect();
    assert!(errors.is_empty(), "a built-in rule is wrong:\n{}", errors.join("\n"));
    contents
}

pub(crate) fn passes() -> impl Iterator<Item = &'static PassInfo> {
    PASSES.iter().map(|(_, info)| info)
}

pub(crate) fn rule(name: &str) -> Option<Arc<Rule>> {
    let &(file, _) = PASSES.iter().find(|(_, info)| info.name == name)?;
    let rules = RULES[file].get_or_init(|| read(FILES[file], &mut COMMON.0.clone()).rules);
    rules.iter().find(|rule| rule.name == name).cloned()
}
