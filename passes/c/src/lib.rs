//! Writes a module, at any level, as one file of C that needs nothing but the C library.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! The module is lowered by the usual templates until only loops, conditionals and quad are left, and
//! poison that the program may never observe is taken out. Each operation then has a plain C form.

mod body;
mod expr;
mod globals;
mod integer;
mod library;
mod names;
mod prepare;
mod support;
mod types;
mod unit;

use terrace_ir::pass::Passes;
use terrace_ir::{Diagnostic, Ir};

/// How to write a module.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The function that C's `main` calls. A module with no `main` is a library.
    pub entry: &'a str,
    /// The name and the text of the file that the module was read from, which has the names of its values.
    pub source: Option<(&'a str, &'a str)>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { entry: "main", source: None }
    }
}

/// The C for a verified module. `passes` must include those of `terrace-levels` and `terrace-scalar`.
pub fn write(mut module: Ir, passes: &Passes, options: Options<'_>) -> Result<String, Vec<Diagnostic>> {
    prepare::run(&mut module, passes)?;
    unit::write(&module, options).map_err(|fault| vec![fault])
}
