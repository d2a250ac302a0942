//! Carries out actions.

use terrace_ir::internal::spec::Arity;
use terrace_ir::{OpState, Type};

use super::{Evaluator, Frame};
use crate::checked::{Creation, Expr, Step, Term};
use crate::primitives::{Answer, Args, Editor, Meaning, Unknown, edits};
use crate::syntax::Span;

/// The action that was not carried out, and why.
pub(crate) type Failure = (Span, Unknown);

pub(crate) fn perform(editor: &mut Editor<'_, '_>, steps: &[Step], frame: &mut Frame) -> Result<(), Failure> {
    steps.iter().try_for_each(|step| match step {
        Step::Do(slot, expr) => {
            let given = act(editor, expr, frame).map_err(|unknown| (expr.span, unknown))?;
            slot.iter().for_each(|&slot| frame[slot] = given.clone());
            Ok(())
        }
        Step::If(test, then, otherwise) => {
            let truth = Evaluator::after_edits(editor.view())
                .truth(test, frame)
                .map_err(|unknown| (test.span, unknown))?;
            perform(editor, if truth { then } else { otherwise }, frame)
        }
        Step::Forall(selection, body) => {
            let slots = || selection.variables.iter().map(|&(slot, _)| slot);
            let choice = |frame: &mut Frame| Ok(slots().map(|slot| frame[slot].clone()).collect::<Vec<_>>());
            let choices = Evaluator::after_edits(editor.view()).gather(selection, frame, choice);
            for choice in choices.map_err(|unknown| (selection.variables[0].1.span, unknown))? {
                if choice.iter().all(|member| member.exists(editor)) {
                    slots().zip(choice).for_each(|(slot, member)| frame[slot] = member);
                    perform(editor, body, frame)?;
                }
            }
            Ok(())
        }
    })
}

fn act(editor: &mut Editor<'_, '_>, expr: &Expr, frame: &mut Frame) -> Answer {
    let evaluator = Evaluator::after_edits(editor.view());
    match &expr.term {
        Term::Call(primitive, arguments)
            if let Meaning::Action(edit) | Meaning::Fact(edit) = primitive.meaning =>
        {
            let arguments = evaluator.values(arguments, frame)?;
            edit(editor, Args(&arguments))
        }
        Term::Create(creation) => {
            let mut state = state(&evaluator, creation, frame)?;
            let place = Args(&[evaluator.value(&creation.place, frame)?]).place(0);
            edits::go_to(editor, place)?;
            state.location = editor.current_location();
            Ok(editor.create(state).into())
        }
        _ => evaluator.value(expr, frame),
    }
}

fn state(evaluator: &Evaluator<'_>, creation: &Creation, frame: &mut Frame) -> Result<OpState, Unknown> {
    let ir = evaluator.view.ir;
    let def = ir.context().op_def_named(&creation.name);
    let mut state = OpState::new(def, ir.location(ir.root()));
    let lists = [&creation.operands, &creation.types]
        .map(|list| evaluator.values(list, frame).map(|list| list.into_iter().collect()));
    let [operands, types] = lists;
    let lists = [operands?, types?];
    state.operands.extend(Args(&lists).values(0));
    state.result_types.extend(Args(&lists).each::<Type>(1, Args::ty));
    if creation.types.is_empty() && def.spec().results.iter().any(|result| result.arity == Arity::One) {
        state.result_types.extend(state.operands.first().map(|&first| ir.ty(first)));
    }
    for (name, value) in &creation.attributes {
        let value = Args(&[evaluator.value(value, frame)?]).constant(0);
        edits::check_attribute(def, name, value)?;
        state.set_attribute(name, value);
    }
    let mut fields =
        def.spec().operands.iter().zip(&state.operands).take_while(|(field, _)| field.arity == Arity::One);
    if let Some((field, &operand)) = fields.find(|&(field, &operand)| !(field.accepts)(ir.ty(operand))) {
        let problem = format!(
            "the operand '{}' of '{}' must be {}, not {}",
            field.name,
            creation.name,
            field.description,
            ir.ty(operand)
        );
        return Err(Unknown::fault(problem));
    }
    Ok(state)
}
