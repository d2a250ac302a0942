//! The changes that a rule's actions make.

use terrace_ir::Context;
use terrace_rules::RuleFile;
use terrace_rules::checked::{Expr, Step, Term};
use terrace_rules::primitives::{Aspects, Primitive};

use super::changes::{Changes, Way};
use super::kinds::Kinds;

/// What only a statement with effects, such as a store or a fact, brings with it.
const EFFECTS: Aspects =
    Aspects::MEMORY.and(Aspects::REGISTERS).and(Aspects::DIRECTIONS).and(Aspects::BOUNDS);

/// Adds what the steps do. `variables` has what is known of each.
pub(super) fn add(
    makes: &mut Changes,
    steps: &[Step],
    variables: &[Kinds],
    file: &RuleFile,
    context: Context,
) {
    for step in steps {
        match step {
            Step::Forall(_, body) => add(makes, body, variables, file, context),
            Step::If(_, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|body| add(makes, body, variables, file, context));
            }
            Step::Do(_, action) => {
                let source = file.quote(action.span);
                match &action.term {
                    Term::Call(primitive, arguments) => {
                        called(makes, primitive, &target(primitive, arguments, variables, context), &source);
                    }
                    Term::Create(made) => {
                        plain(
                            makes,
                            Way::Creates,
                            &Kinds::named([context.op_def_named(&made.name)]),
                            &source,
                        );
                    }
                    _ => {}
                }
            }
        }
    }
}

/// Adds what comes of making or erasing a statement that holds no others.
pub(super) fn plain(makes: &mut Changes, way: Way, kinds: &Kinds, source: &str) {
    makes.add(way, Aspects::STATEMENTS, kinds, source);
    let operands = if way == Way::Creates { Aspects::OPERANDS } else { Aspects::NONE };
    makes.add(way, Aspects::USES.and(operands), &Kinds::All, source);
    let effects = if kinds.may_have_effects() { EFFECTS } else { Aspects::NONE };
    makes.add(way, Aspects::NESTING.and(effects), &Kinds::All, source);
    makes.add(way.opposite(), Aspects::NESTING.and(effects).without(Aspects::MEMORY), &Kinds::All, source);
}

/// The statements that one of the five general actions makes or erases, as far as the rule tells.
fn target(primitive: &Primitive, arguments: &[Expr], variables: &[Kinds], context: Context) -> Kinds {
    match (primitive.signature, arguments) {
        ("delete(s: statement)", [Expr { term: Term::Variable(slot), .. }]) => variables[*slot].clone(),
        _ if ["add", "modify"].contains(&primitive.name()) && primitive.signature.contains(": constant") => {
            Kinds::constants(context)
        }
        _ => Kinds::All,
    }
}

fn called(makes: &mut Changes, primitive: &Primitive, target: &Kinds, source: &str) {
    let is_deletion = primitive.name() == "delete";
    if is_deletion && target.are_plain() {
        return plain(makes, Way::Destroys, target, source);
    }
    for (way, aspects) in [(Way::Creates, primitive.creates), (Way::Destroys, primitive.destroys)] {
        let aspects = if *target == Kinds::Effectless { aspects.without(EFFECTS) } else { aspects };
        let statements = match target {
            Kinds::Named(_) if !is_deletion => target,
            _ if aspects.meets(Aspects::MEMORY) => &Kinds::All,
            _ => &Kinds::Effectless,
        };
        if aspects.meets(Aspects::STATEMENTS) {
            makes.add(way, Aspects::STATEMENTS, statements, source);
        }
        makes.add(way, aspects.without(Aspects::STATEMENTS), &Kinds::All, source);
    }
}
