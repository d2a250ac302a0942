//! Contracts: which operations a pass accepts, removes and produces, and the checks that follow.

use std::fmt;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::pipeline::Step;
use super::{PassInfo, Passes, Pipeline};
use crate::{AnyExpand, Context, Diagnostic, Ir, Location, OpDef, Result};

/// A set of operations, given by dialects (`scf`) and single operations (`vector.load`).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum OpSet {
    /// Those listed.
    Only(&'static [&'static str]),
    /// All but those listed.
    AllBut(&'static [&'static str]),
    /// Those that offer [`Expand`](crate::Expand).
    WithTemplates,
}

impl OpSet {
    /// Whether operations of this kind are in the set.
    pub fn contains(self, def: &OpDef) -> bool {
        let is_listed =
            |entries: &[&str]| entries.iter().any(|&entry| entry == def.name() || entry == def.dialect());
        match self {
            Self::Only(entries) => is_listed(entries),
            Self::AllBut(entries) => !is_listed(entries),
            Self::WithTemplates => AnyExpand::is_offered_by(def),
        }
    }

    fn is_everything(self) -> bool {
        matches!(self, Self::AllBut([]))
    }

    fn is_nothing(self) -> bool {
        matches!(self, Self::Only([]))
    }

    /// The registered operations that the set names. An open-ended set names none.
    pub(super) fn named(self, context: Context) -> impl Iterator<Item = &'static OpDef> {
        let all = context.registry().dialects().flat_map(|dialect| dialect.ops());
        all.filter(move |def| matches!(self, Self::Only(_)) && self.contains(def))
    }
}

impl fmt::Display for OpSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Only([]) => f.write_str("nothing"),
            Self::Only(entries) => f.write_str(&entries.join(", ")),
            Self::AllBut([]) => f.write_str("anything"),
            Self::AllBut(entries) => write!(f, "anything but {}", entries.join(", ")),
            Self::WithTemplates => f.write_str("operations that have a template of their own"),
        }
    }
}

/// What a pass needs of its input and promises of its output.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Contract {
    /// What its input may hold, besides modules.
    pub accepts: OpSet,
    /// What its output never holds.
    pub removes: OpSet,
    /// What it may add, besides more of the kinds of operation that its input holds.
    pub produces: OpSet,
}

impl Contract {
    pub(super) fn admits(&self, def: &OpDef) -> bool {
        self.accepts.contains(def) || self.removes.contains(def) || def.name() == "builtin.module"
    }

    /// Whether any input and any output would do.
    pub(super) fn is_vacuous(&self) -> bool {
        self.accepts.is_everything() && self.removes.is_nothing() && self.produces.is_everything()
    }
}

impl Ir {
    /// The kinds of operation here and in nested `Ir`s, each once, in the order they first appear.
    #[doc(hidden)]
    pub fn kinds_of_op(&self) -> Vec<&'static OpDef> {
        Census::of(self, true).iter().map(|seen| seen.def).collect()
    }
}

/// A kind of operation that is, or may come to be, in the IR.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) def: &'static OpDef,
    /// Its first occurrence, or that of the operation it would come from.
    pub(super) location: Location,
    /// The pass that would make it, if it is not there yet.
    maker: Option<&'static str>,
}

/// The kinds of operation in some IR.
#[derive(Clone, Default)]
pub(super) struct Census(IndexMap<u64, Sighting, FxBuildHasher>);

impl Census {
    /// Counts the root of `ir` and what is inside it: nested bodies too, if `deep`.
    pub(super) fn of(ir: &Ir, deep: bool) -> Self {
        let mut census = Self::default();
        census.add(ir, deep);
        census
    }

    fn add(&mut self, ir: &Ir, deep: bool) {
        for op in std::iter::once(ir.root()).chain(ir.descendants(ir.root())) {
            let def = ir.def(op);
            self.0.entry(def.id).or_insert_with(|| Sighting { def, location: ir.location(op), maker: None });
            if let Some(nested) = ir.nested(op).filter(|_| deep) {
                self.add(nested, deep);
            }
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Sighting> + Clone {
        self.0.values()
    }

    /// Checks that the pass accepts all of this.
    pub(super) fn check_input(&self, info: &PassInfo, passes: &Passes) -> Result {
        let Some(Sighting { def, location, maker }) =
            self.iter().find(|seen| !info.contract.admits(seen.def))
        else {
            return Ok(());
        };
        let what = match maker {
            Some(maker) => {
                format!("the dialect '{}', which '{maker}' produces from this operation", def.dialect())
            }
            None => format!("'{}'", def.name()),
        };
        let mend = match passes.infos().rfind(|other| other.contract.removes.contains(def)) {
            Some(other) => {
                format!("run --{} {}", other.name, if maker.is_some() { "between them" } else { "first" })
            }
            None => format!("no known pass removes it, and this one accepts {}", info.contract.accepts),
        };
        Err(Diagnostic::error(*location, format_args!("pass '{}' does not accept {what}; {mend}", info.name)))
    }

    /// Checks that the pass, which was given `before` and left this, kept its promises.
    pub(super) fn check_output(&self, info: &PassInfo, before: &Self) -> Result {
        let Contract { removes, produces, .. } = info.contract;
        for &Sighting { def, location, .. } in self.iter() {
            let broken = if removes.contains(def) {
                format!("it left '{}', but says that it removes {removes}", def.name())
            } else if !produces.contains(def) && !before.0.contains_key(&def.id) {
                format!("it made '{}', but says that it produces {produces}", def.name())
            } else {
                continue;
            };
            return Err(Diagnostic::error(
                location,
                format_args!("pass '{}' broke its contract: {broken}", info.name),
            ));
        }
        Ok(())
    }

    /// Becomes what the pass may leave. One that finds nothing to remove is taken to do nothing.
    fn predict(&mut self, info: &PassInfo, context: Context) {
        let Contract { removes, produces, .. } = info.contract;
        let cause = self.iter().find(|seen| removes.is_nothing() || removes.contains(seen.def));
        let Some(location) = cause.map(|seen| seen.location) else { return };
        for def in produces.named(context) {
            self.0.entry(def.id).or_insert(Sighting { def, location, maker: Some(info.name) });
        }
        self.0.retain(|_, seen| !removes.contains(seen.def));
    }

    /// Checks a whole pipeline against this input, without running any of it.
    pub(super) fn check_pipeline(
        &mut self,
        pipeline: &Pipeline,
        passes: &Passes,
        context: Context,
    ) -> Result {
        for step in &pipeline.steps {
            match step {
                Step::Pass(instance) => {
                    self.check_input(instance.info, passes)?;
                    self.predict(instance.info, context);
                }
                Step::Nested(_, inner) => self.check_pipeline(inner, passes, context)?,
                Step::LowerTo(level, _) => self.0.retain(|_, seen| level.contains(seen.def)),
            }
        }
        Ok(())
    }
}
