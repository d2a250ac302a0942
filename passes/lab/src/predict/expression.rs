//! The profile of an expression rule.

use terrace_ir::{Context, Traits};
use terrace_patterns::Rule;
use terrace_patterns::internal::tree::{Case, ExprKind, Term, Test};
use terrace_rules::primitives::Aspects;

use super::changes::{Changes, Way};
use super::kinds::Kinds;
use super::{Profile, actions};

const PATTERN: &str = "its pattern";
const REPLACEMENT: &str = "its replacement";

/// What may change either way when one value takes the place of another.
const OPERANDS: Aspects = Aspects::USES
    .and(Aspects::OPERANDS)
    .and(Aspects::PASSING)
    .and(Aspects::BOUNDS)
    .and(Aspects::DIRECTIONS)
    .and(Aspects::PLACEMENT);

pub(super) fn add(profile: &mut Profile, rule: &Rule, context: Context) {
    for case in rule.cases() {
        pattern(profile, case);
        replacement(&mut profile.makes, case, context);
    }
}

fn pattern(profile: &mut Profile, case: &Case) {
    let has = |wanted: fn(&Test) -> bool| case.nodes.iter().any(|node| wanted(&node.test));
    let asks = |wanted: fn(&ExprKind) -> bool| case.conditions.iter().any(|(test, _)| test.any(&wanted));
    let only_if = |holds: bool, aspects| if holds { aspects } else { Aspects::NONE };

    let root = Kinds::named([case.root.def]);
    profile.helped_by(Way::Creates, root.presence(), &root, PATTERN);
    if case.matched().count() > 1 {
        let inner = Kinds::named(case.matched().skip(1).map(|matched| matched.def));
        profile.helped_by(Way::Creates, Aspects::IDENTITY, &inner, PATTERN);
    }
    let constants = only_if(has(|test| matches!(test, Test::Constant | Test::Equal(_))), Aspects::CONSTANTS);
    let same = only_if(has(|test| matches!(test, Test::Same(_))), Aspects::IDENTITY);
    profile.helped_by(Way::Creates, constants.and(same), &Kinds::All, PATTERN);

    let counts_uses =
        asks(|it| matches!(it, ExprKind::HasOneUse(_))) || case.replacement.iter().any(Option::is_none);
    let tested = only_if(counts_uses, Aspects::USES)
        .and(only_if(asks(|it| matches!(it, ExprKind::IsConstant(_))), Aspects::CONSTANTS))
        .and(Aspects::ATTRIBUTES);
    Way::BOTH.into_iter().for_each(|way| profile.helped_by(way, tested, &Kinds::All, PATTERN));
}

fn replacement(makes: &mut Changes, case: &Case, context: Context) {
    let kinds_of = |term: &Term| match term {
        Term::Matched(_) => Kinds::All,
        Term::Constant(_) => Kinds::constants(context),
        Term::New(new, _) => Kinds::named([new.def]),
    };
    actions::plain(
        makes,
        Way::Destroys,
        &Kinds::named(case.matched().map(|matched| matched.def)),
        REPLACEMENT,
    );
    let made = case.terms().into_iter().filter(|term| !matches!(term, Term::Matched(_))).map(kinds_of);
    if let Some(made) = made.reduce(Kinds::either) {
        actions::plain(makes, Way::Creates, &made, REPLACEMENT);
    }
    makes.add(Way::Destroys, Aspects::IDENTITY, &Kinds::named([case.root.def]), REPLACEMENT);
    if case.root.def.has(Traits::CONSTANT) {
        makes.add(Way::Destroys, Aspects::CONSTANTS, &Kinds::All, REPLACEMENT);
    }
    for given in case.replacement.iter().flatten().map(kinds_of) {
        makes.add(Way::Creates, Aspects::IDENTITY, &given, REPLACEMENT);
        if given.overlap(&Kinds::constants(context)) {
            makes.add(Way::Creates, Aspects::CONSTANTS, &Kinds::All, REPLACEMENT);
        }
    }
    Way::BOTH.into_iter().for_each(|way| makes.add(way, OPERANDS, &Kinds::All, REPLACEMENT));
}
