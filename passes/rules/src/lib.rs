//! Transformations stated as rules: the language, its engine and the catalogue.

pub use terrace_rules_syntax as syntax;
