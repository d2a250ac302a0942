//! Expression rules: `rule NAME { pattern => replacement }`.

use terrace_ir::{Ir, Op, Registry, Rewriter};

use crate::RuleFile;
use crate::syntax::{Error, Item, Result};

/// A rule that replaces a tree of operations.
#[derive(Debug)]
pub enum ExprRule {}

impl ExprRule {
    pub(crate) fn parse(item: &Item<'_>, _: &RuleFile, _: &Registry) -> Result<Self> {
        Err(Error::new(item.name_span, "expression rules cannot be loaded from a file"))
    }

    /// Whether an operation of this name can be the root of a match.
    pub(crate) fn has_root(&self, _: &str) -> bool {
        match *self {}
    }

    /// Why it does not match at the operation, if it does not.
    pub(crate) fn check(&self, _: &Ir, _: Op) -> std::result::Result<(), String> {
        match *self {}
    }

    pub(crate) fn apply(&self, _: &mut Rewriter<'_>, _: Op) -> bool {
        match *self {}
    }
}
