//! Choosing, from their contracts, the passes that bring IR down to a level.

use super::contract::Census;
use super::{OpSet, PassInfo, Passes};
use crate::{Context, Diagnostic, Ir, OpDef};

/// A set of operations that `--lower-to` can aim at.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub(super) name: &'static str,
    members: &'static [&'static str],
    exceptions: &'static [&'static str],
    further_pass: Option<(&'static str, IsNeeded)>,
}

type IsNeeded = fn(&Ir) -> bool;

impl Level {
    /// The level of the dialects and operations in `members`, apart from the `exceptions`.
    pub const fn new(
        name: &'static str,
        members: &'static [&'static str],
        exceptions: &'static [&'static str],
    ) -> Self {
        Self { name, members, exceptions, further_pass: None }
    }

    /// Names a pass to run while `is_needed` holds, for what the names of operations do not show: their types.
    #[must_use]
    #[doc(hidden)]
    pub const fn also_needing(self, pass: &'static str, is_needed: fn(&Ir) -> bool) -> Self {
        Self { further_pass: Some((pass, is_needed)), ..self }
    }

    /// Its name on the command line.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether operations of this kind belong to it.
    pub fn contains(&self, def: &OpDef) -> bool {
        OpSet::Only(self.members).contains(def) && !OpSet::Only(self.exceptions).contains(def)
    }
}

/// The passes that lead down to one level.
pub(super) struct Planner<'a> {
    level: Level,
    passes: &'a Passes,
    /// Each comes after those that remove what it produces.
    useful: Vec<&'static PassInfo>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(level: Level, passes: &'a Passes, context: Context) -> Self {
        let mut planner = Self { level, passes, useful: Vec::new() };
        let mut waiting: Vec<_> =
            passes.infos().filter(|info| !matches!(info.contract.removes, OpSet::Only([]))).collect();
        loop {
            let leads_down = |info: &mut &PassInfo| {
                let mut produced = info.contract.produces.named(context);
                produced.all(|def| info.contract.removes.contains(def) || planner.has_way_down(def))
            };
            let round: Vec<_> = waiting.extract_if(.., leads_down).collect();
            if round.is_empty() {
                break;
            }
            planner.useful.extend(round);
        }
        // What a template produces is not declared, so templates run before all else.
        planner.useful.sort_by_key(|info| matches!(info.contract.removes, OpSet::WithTemplates));
        planner
    }

    fn has_way_down(&self, def: &OpDef) -> bool {
        self.level.contains(def) || self.useful.iter().any(|info| info.contract.removes.contains(def))
    }

    /// The pass to run now, or `None` at the level. The errors list every operation with no way down.
    pub(super) fn next(&self, census: &Census) -> Result<Option<&'static PassInfo>, Vec<Diagnostic>> {
        let too_high = census.iter().filter(|seen| !self.level.contains(seen.def));
        let stuck = too_high.clone().filter(|seen| !self.has_way_down(seen.def));
        let errors: Vec<_> =
            stuck.map(|seen| Diagnostic::error(seen.location, self.why_stuck(seen.def))).collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        // The highest pass with work to do goes first, so that the lower ones need run only once.
        let has_work =
            |info: &&PassInfo| too_high.clone().any(|seen| info.contract.removes.contains(seen.def));
        let mut candidates = self.useful.iter().copied().rev().filter(has_work);
        let Some(highest) = candidates.clone().next() else { return Ok(None) };
        match candidates.find(|info| census.check_input(info, self.passes).is_ok()) {
            Some(info) => Ok(Some(info)),
            None => Err(census.check_input(highest, self.passes).err().into_iter().collect()),
        }
    }

    /// The pass that is still needed once every operation is of the level.
    pub(super) fn further_pass(&self, ir: &Ir) -> Option<&'static PassInfo> {
        let for_templates = ("expand-ops", crate::expand::has_types_to_expand as IsNeeded);
        let (name, _) = std::iter::once(for_templates)
            .chain(self.level.further_pass)
            .find(|(_, is_needed)| is_needed(ir))?;
        self.passes.infos().find(|info| info.name == name)
    }

    fn why_stuck(&self, def: &OpDef) -> String {
        let reason = match self.passes.infos().find(|info| info.contract.removes.contains(def)) {
            Some(info) => {
                format!("--{} removes it, but produces {}, which has none", info.name, info.contract.produces)
            }
            None => "it has no template, and no pass removes it".to_owned(),
        };
        format!("'{}' has no way down to {}: {reason}", def.name(), self.level.name)
    }
}
