//! What a rule's conditions tell of the statements that its variables stand for.

use terrace_ir::{Context, OpDef, Traits};
use terrace_rules::checked::{Case, Clause, Connective, Expr, Kind, Slot, Term, Test};
use terrace_rules::primitives::Aspects;

const LOOPS: [&str; 2] = ["affine.for", "scf.for"];
const CONDITIONALS: [&str; 2] = ["affine.if", "scf.if"];
/// How many definitions deep a test of a variable's kind is looked for.
const DEEPEST: usize = 4;

/// The aspects that are about which statements there are.
const PRESENCE: Aspects = Aspects::STATEMENTS.and(Aspects::LOOPS).and(Aspects::CONDITIONALS);

/// A set of kinds of statement.
#[derive(Clone, PartialEq)]
pub(super) enum Kinds {
    All,
    Effectless,
    Named(Vec<Name>),
}

#[derive(Clone, PartialEq)]
pub(super) struct Name {
    text: &'static str,
    may_have_effects: bool,
    must_have_effects: bool,
    /// Whether it holds no block and ends none.
    is_plain: bool,
}

impl Kinds {
    pub fn named<'a>(defs: impl IntoIterator<Item = &'a OpDef>) -> Self {
        let name = |def: &OpDef| Name {
            text: def.name(),
            may_have_effects: !def.has(Traits::NO_EFFECTS),
            must_have_effects: def.has(Traits::DECLARED_EFFECTS),
            is_plain: def.is_registered() && def.spec().regions.is_empty() && !def.has(Traits::TERMINATOR),
        };
        let mut names: Vec<Name> = defs.into_iter().map(name).collect();
        names.sort_by_key(|name| name.text);
        names.dedup();
        Self::Named(names)
    }

    /// The operations that make constants.
    pub fn constants(context: Context) -> Self {
        let all = context.registry().dialects().flat_map(|dialect| dialect.ops());
        Self::named(all.filter(|def| def.has(Traits::CONSTANT)))
    }

    pub fn of(kind: &Kind, context: Context) -> Self {
        match kind {
            Kind::Statement => Self::All,
            Kind::Loop => Self::named(LOOPS.map(|name| context.op_def_named(name))),
            Kind::Named(name) => Self::named([context.op_def_named(name)]),
        }
    }

    /// What each variable of the case must be for its actions to be taken.
    pub fn of_variables(case: &Case, context: Context) -> Vec<Self> {
        let of_variable = |slot: Slot| {
            let declared = if slot == case.root.0 { Self::of(&case.root.1, context) } else { Self::All };
            let binding = case.conditions.iter().filter(|condition| condition.clause != Clause::Gain);
            binding.fold(declared, |known, condition| match (condition.test, &condition.expr.term) {
                (Test::Holds, _) => known.both(required(&condition.expr, slot, DEEPEST, context)),
                (Test::Any(bound), Term::Every(kind)) if bound == slot => Self::of(kind, context),
                _ => known,
            })
        };
        (0..case.variables.len()).map(of_variable).collect()
    }

    /// A set that holds at least those that are in both.
    fn both(self, other: Self) -> Self {
        match (self, other) {
            (Self::Named(mut names), Self::Named(others)) => {
                names.retain(|name| others.contains(name));
                Self::Named(names)
            }
            (Self::All, narrower) | (Self::Effectless, narrower @ Self::Named(_)) | (narrower, _) => narrower,
        }
    }

    /// A set that holds at least those that are in either.
    pub fn either(self, other: Self) -> Self {
        match (self, other) {
            (Self::Named(mut names), Self::Named(mut others)) => {
                others.retain(|other| !names.contains(other));
                names.extend(others);
                Self::Named(names)
            }
            (Self::Effectless, Self::Effectless) => Self::Effectless,
            _ => Self::All,
        }
    }

    pub fn overlap(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Named(names), Self::Named(others)) => names.iter().any(|name| others.contains(name)),
            (Self::Named(names), unnamed) | (unnamed, Self::Named(names)) => {
                names.iter().any(|name| *unnamed == Self::All || !name.must_have_effects)
            }
            _ => true,
        }
    }

    /// The aspects that change when such a statement comes or goes.
    pub fn presence(&self) -> Aspects {
        let Self::Named(names) = self else { return PRESENCE };
        let of_name = |name: &Name| match name.text {
            text if LOOPS.contains(&text) => Aspects::LOOPS,
            text if CONDITIONALS.contains(&text) => Aspects::CONDITIONALS,
            _ if name.is_plain => Aspects::STATEMENTS,
            _ => PRESENCE,
        };
        names.iter().map(of_name).fold(Aspects::NONE, Aspects::and)
    }

    /// Whether such a statement comes and goes alone, with no others inside it.
    pub fn are_plain(&self) -> bool {
        matches!(self, Self::Named(names) if names.iter().all(|name| name.is_plain))
    }

    pub fn may_have_effects(&self) -> bool {
        match self {
            Self::All => true,
            Self::Effectless => false,
            Self::Named(names) => names.iter().any(|name| name.may_have_effects),
        }
    }

    /// What narrows a phrase about any statement to these.
    pub fn qualifier(&self) -> String {
        match self {
            Self::All => String::new(),
            Self::Effectless => " with no effects".to_owned(),
            Self::Named(names) => {
                format!(" ({})", names.iter().map(|it| it.text).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// What the variable must be for the test to hold.
fn required(test: &Expr, slot: Slot, depth: usize, context: Context) -> Kinds {
    let is_it = |expr: &Expr| matches!(expr.term, Term::Variable(found) if found == slot);
    match &test.term {
        Term::Is(statement, kind) if is_it(statement) => Kinds::of(kind, context),
        Term::Not(denied) => match &denied.term {
            Term::Call(asked, arguments) if asked.name() == "has_effects" && arguments.iter().any(is_it) => {
                Kinds::Effectless
            }
            _ => Kinds::All,
        },
        Term::Logic(connective @ (Connective::And | Connective::Or), operands) => {
            let [first, second] = operands.each_ref().map(|operand| required(operand, slot, depth, context));
            if *connective == Connective::And { first.both(second) } else { first.either(second) }
        }
        Term::Defined(definition, arguments) if depth > 0 => {
            let parameter = arguments.iter().position(is_it);
            parameter
                .map_or(Kinds::All, |parameter| required(&definition.body, parameter, depth - 1, context))
        }
        _ => Kinds::All,
    }
}
