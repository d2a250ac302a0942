//! One rule.

use terrace_ir::{Context, Ir, Op, OpDef, Rewriter};
use terrace_rules_syntax::{Item, Result};

use crate::explain::Nearest;
use crate::matcher::{Found, Listener};
use crate::read::Loader;
use crate::replace::replace;
use crate::tree::{Case, Term};

/// An expression rule, checked. It applies only to IR of the context that it was read in.
pub struct Rule {
    pub(crate) name: Box<str>,
    pub(crate) cases: Vec<Case>,
}

impl Rule {
    /// Reads the body of a rule, and checks it against the declarations of its operations.
    #[doc(hidden)]
    pub fn parse(context: Context, item: &Item<'_>) -> Result<Self> {
        Loader::checking(context).rule(item)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    #[doc(hidden)]
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// The kinds of operation that it replaces.
    pub fn roots(&self) -> Vec<&'static OpDef> {
        distinct(self.cases.iter().map(|case| case.root.def))
    }

    /// The kinds of operation in its pattern.
    #[doc(hidden)]
    pub fn matched(&self) -> Vec<&'static OpDef> {
        distinct(self.cases.iter().flat_map(Case::matched).map(|matched| matched.def))
    }

    /// The kinds of operation that it makes, apart from constants.
    #[doc(hidden)]
    pub fn created(&self) -> Vec<&'static OpDef> {
        let terms = self.cases.iter().flat_map(Case::terms);
        distinct(terms.filter_map(|term| if let Term::New(new, _) = term { Some(new.def) } else { None }))
    }

    /// Whether it applies at `op`.
    pub fn matches(&self, ir: &Ir, op: Op) -> bool {
        self.find(ir, op, &mut ()).is_some()
    }

    /// Why it does not apply at `op`, unless it does.
    pub fn why_not(&self, ir: &Ir, op: Op) -> Option<String> {
        let mut nearest = Nearest::default();
        if self.find(ir, op, &mut nearest).is_some() {
            return None;
        }
        let other_root = || {
            let roots: Vec<_> = self.roots().into_iter().map(OpDef::name).collect();
            format!("this is '{}', not '{}'", ir.name(op), roots.join("' or '"))
        };
        Some(nearest.0.map_or_else(other_root, |(_, reason)| reason))
    }

    /// Replaces `op` if the rule applies there, and erases the matched operations that are left unused.
    pub fn apply(&self, rewriter: &mut Rewriter<'_>, op: Op) -> bool {
        let Some((case, found)) = self.find(rewriter, op, &mut ()) else { return false };
        let bindings = found.bindings;
        let below = (case.results..case.nodes.len()).filter(|&node| case.nodes[node].is_defined_in_pattern());
        let matched: Vec<Op> = below.filter_map(|node| rewriter.defining_op(bindings.values[node])).collect();
        if !replace(rewriter, op, case, bindings) {
            return false;
        }
        for op in matched {
            if !rewriter.is_erased(op) && rewriter.is_dead(op) {
                rewriter.erase(op);
            }
        }
        true
    }

    fn find<'r: 'a, 'a>(
        &'r self,
        ir: &'a Ir,
        op: Op,
        listener: &mut impl Listener,
    ) -> Option<(&'r Case, Found<'a>)> {
        self.cases.iter().filter(|case| std::ptr::eq(case.root.def, ir.def(op))).find_map(|case| {
            let mut found = Found::new(ir, op, case);
            found.matches(listener).then_some((case, found))
        })
    }
}

impl crate::tree::Node {
    fn is_defined_in_pattern(&self) -> bool {
        !matches!(self.test, crate::tree::Test::Any | crate::tree::Test::Same(_))
    }
}

fn distinct(defs: impl Iterator<Item = &'static OpDef>) -> Vec<&'static OpDef> {
    let mut defs: Vec<_> = defs.collect();
    defs.sort_by_key(|def| def.name());
    defs.dedup_by_key(|def| def.name());
    defs
}
