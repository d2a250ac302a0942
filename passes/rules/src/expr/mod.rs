//! Expression rules, `rule NAME { pattern => replacement }`, which [`terrace_patterns`] reads and applies.

use std::fmt;

use terrace_ir::{Context, Ir, Op, OpDef, Rewriter};
use terrace_patterns::Rule;
use terrace_patterns::internal::PerContext;

use crate::RuleFile;
use crate::syntax::{Item, Result, outline};

/// A rule that replaces a tree of operations.
///
/// Its types and attributes belong to a context, and a file is loaded before the one that it will be used in
/// exists. So it is checked in one of its own, and read again when it is used.
pub struct ExprRule {
    text: String,
    roots: Vec<&'static OpDef>,
    matched: Vec<&'static OpDef>,
    created: Vec<&'static OpDef>,
    versions: PerContext<Rule>,
}

impl ExprRule {
    pub(crate) fn parse(item: &Item<'_>, file: &RuleFile, scratch: Context) -> Result<Self> {
        let rule = Rule::parse(scratch, item)?;
        let (roots, matched, created) = (rule.roots(), rule.matched(), rule.created());
        let text = item.span.of(&file.text).to_owned();
        Ok(Self { text, roots, matched, created, versions: PerContext::default() })
    }

    /// The rule for IR of `context`, which must have the dialects that it was loaded with.
    pub fn in_context(&self, context: Context) -> &Rule {
        self.versions.get(context, || {
            Rule::parse(context, &outline(&self.text).items[0])
                .expect("the rule was checked with these dialects")
        })
    }

    /// The kinds of operation that it replaces.
    pub fn roots(&self) -> &[&'static OpDef] {
        &self.roots
    }

    /// The kinds of operation in its pattern.
    pub fn matched(&self) -> &[&'static OpDef] {
        &self.matched
    }

    /// The kinds of operation that it makes, apart from constants.
    pub fn created(&self) -> &[&'static OpDef] {
        &self.created
    }

    /// Whether an operation of this name can be the root of a match.
    pub(crate) fn has_root(&self, name: &str) -> bool {
        self.roots.iter().any(|root| root.name() == name)
    }

    pub(crate) fn matches(&self, ir: &Ir, op: Op) -> bool {
        self.in_context(ir.context()).matches(ir, op)
    }

    pub(crate) fn why_not(&self, ir: &Ir, op: Op) -> Option<String> {
        self.in_context(ir.context()).why_not(ir, op)
    }

    pub(crate) fn apply(&self, rewriter: &mut Rewriter<'_>, op: Op) -> bool {
        self.in_context(rewriter.context()).apply(rewriter, op)
    }
}

impl fmt::Debug for ExprRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
