//! The rule files, and the operations that they are tied to.

use std::collections::HashMap;

use terrace_dialects::arith::IDENTITIES;
use terrace_ir::{AnyCanonicalize, AnyFold, Context};
use terrace_patterns::RuleSet;

/// The files are not checked when the folder loads them, and it asks only one file about each operation.
#[test]
fn the_files_are_well_typed_and_each_rule_is_within_reach() {
    let context = Context::new(terrace_dialects::registry());
    let mut files = HashMap::new();
    for file in IDENTITIES {
        let set = RuleSet::parse(context, file.text())
            .unwrap_or_else(|errors| panic!("{}", errors[0].render(file.path(), file.text())));
        for (rule, case) in
            set.rules().iter().flat_map(|rule| rule.cases().iter().map(move |case| (rule, case)))
        {
            let (name, root) = (rule.name(), case.root.def);
            let is_offered =
                if case.only_folds() { AnyFold::is_offered_by } else { AnyCanonicalize::is_offered_by };
            assert!(is_offered(root), "'{}' never asks for the rule '{name}'", root.name());
            assert_eq!(
                *files.entry(root.name()).or_insert(file.path()),
                file.path(),
                "'{name}' is misplaced"
            );
        }
    }
}
