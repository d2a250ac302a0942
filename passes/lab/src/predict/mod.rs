//! Which rules can enable or disable which, from their specifications alone.
//!
//! The method is Whitfield and Soffa's. A rule's conditions give the changes to a program that can enable it,
//! and those that can disable it; its actions give the changes that it makes. Where two such lists have nothing
//! in common, there is no interaction.

mod actions;
mod changes;
mod conditions;
mod expression;
mod kinds;

use terrace_ir::Context;
use terrace_rules::Body;
use terrace_rules::primitives::Aspects;

use self::changes::{Changes, Way};
use self::kinds::Kinds;
use crate::{Effect, Entry};

/// What can enable and disable a rule, and what it does.
#[derive(Default)]
pub struct Profile {
    enabled_by: Changes,
    disabled_by: Changes,
    makes: Changes,
}

impl Profile {
    /// Reads the rule's specification. The context must have the dialects that it was loaded with.
    pub fn of(entry: &Entry, context: Context) -> Self {
        let (mut profile, file) = (Self::default(), &entry.rule.file);
        match &entry.rule.body {
            Body::Expression(rule) => expression::add(&mut profile, rule.in_context(context), context),
            Body::Transformation(rule) => {
                for case in &rule.cases {
                    let kinds = Kinds::of_variables(case, context);
                    conditions::add(&mut profile, case, &kinds, file, entry.settings.ignores_gain(), context);
                    actions::add(&mut profile.makes, &case.steps, &kinds, file, context);
                }
            }
        }
        profile
    }

    /// How this rule can have the effect on `other`, in sentences. If there are none, it cannot.
    pub fn reasons(&self, effect: Effect, other: &Self) -> Vec<String> {
        self.makes.meeting(other.triggers(effect))
    }

    /// All that it may do to a program, in phrases such as "add a loop".
    pub fn does(&self) -> Vec<String> {
        self.makes.phrases()
    }

    /// What another rule must do, in such phrases, to have the effect on this one.
    pub fn needs(&self, effect: Effect) -> Vec<String> {
        self.triggers(effect).phrases()
    }

    /// Notes that a change may help the rule to apply, and so that the opposite one may stop it.
    fn helped_by(&mut self, way: Way, aspects: Aspects, kinds: &Kinds, source: &str) {
        self.enabled_by.add(way, aspects, kinds, source);
        self.disabled_by.add(way.opposite(), aspects, kinds, source);
    }

    fn triggers(&self, effect: Effect) -> &Changes {
        match effect {
            Effect::Enables => &self.enabled_by,
            Effect::Disables => &self.disabled_by,
        }
    }
}
