//! The declaration macros. Use them through `terrace_ir`, which documents them.
