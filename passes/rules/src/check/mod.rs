//! Checks the names and types of transformations and definitions.

mod call;
mod expr;
mod scope;
mod step;

use std::sync::Arc;

pub(crate) use scope::{Callee, Scope};
use terrace_ir::Registry;
use terrace_ir::internal::{did_you_mean, nearest_name};

use crate::checked::{
    Anchor, Case, Clause, Condition, Definition, Expr, Kind, Quantifier, Sequel, Slot, Term, Test,
    Transformation,
};
use crate::inspect::Meaning;
use crate::syntax::ast::{self, Domain, ExprKind, Name};
use crate::syntax::{Error, Item, Result};
use crate::{RuleFile, Ty};

/// The most conditions in a case, and the most definitions that may call each other in a chain. Both are
/// evaluated by recursion.
const MOST_CONDITIONS: usize = 200;
const MOST_CALLS: usize = 16;

/// Checks one case of a rule, or one definition.
struct Checker<'a> {
    scope: &'a Scope,
    registry: &'a Registry,
    /// The name and type of each slot.
    variables: Vec<(String, Ty)>,
    /// The slots that can be named here.
    visible: Vec<Slot>,
    /// The slots that have been read.
    used: Vec<Slot>,
    /// Where a direction vector starts if it does not say.
    anchor: Option<(Anchor, Vec<Slot>)>,
    may_refuse: bool,
    call_depth: usize,
}

/// `; did you mean ...?`, if one of the candidates is near.
pub(crate) fn hint<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    did_you_mean(nearest_name(name, candidates))
}

pub(crate) fn definition(
    item: &Item<'_>,
    file: &Arc<RuleFile>,
    scope: &Scope,
    registry: &Registry,
) -> Result<Definition> {
    let written = item.definition()?;
    let mut checker = Checker::new(scope, registry);
    for (name, ty) in &written.parameters {
        let known = scope.type_names().iter().copied();
        let Some(base) = known.clone().find(|&known| known == ty.name.text) else {
            let message = format_args!("unknown type '{}'{}", ty.name.text, hint(&ty.name.text, known));
            return Err(Error::new(ty.name.span, message));
        };
        checker.declare(name, (0..ty.depth).fold(Ty::Named(base), |member, _| member.set()))?;
    }
    let body = checker.expr(&written.body)?;
    if checker.call_depth >= MOST_CALLS {
        return Err(Error::new(
            item.name_span,
            format_args!("definitions call each other more than {MOST_CALLS} deep"),
        ));
    }
    let (variables, mut parameters): (Vec<String>, Vec<Ty>) = checker.variables.into_iter().unzip();
    parameters.truncate(written.parameters.len());
    let (name, doc, depth) = (item.name.to_owned(), item.doc.clone(), checker.call_depth + 1);
    Ok(Definition { name, doc, parameters, body, variables, file: file.clone(), depth })
}

/// The cases with a fault are left out, and their faults added to `errors`.
pub(crate) fn transformation(
    written: &ast::Transformation,
    scope: &Scope,
    registry: &Registry,
    errors: &mut Vec<Error>,
) -> Transformation {
    let cases = written.cases.iter().filter_map(|case| {
        let checked = Checker::new(scope, registry).case(&written.options, case, errors);
        checked.map_err(|error| errors.push(error)).ok()
    });
    Transformation { strategy: written.strategy, cases: cases.collect() }
}

impl<'a> Checker<'a> {
    fn new(scope: &'a Scope, registry: &'a Registry) -> Self {
        let (variables, visible, used) = Default::default();
        Self { scope, registry, variables, visible, used, anchor: None, may_refuse: false, call_depth: 0 }
    }

    fn find(&self, name: &str) -> Option<Slot> {
        self.visible.iter().copied().find(|&slot| self.variables[slot].0 == name)
    }

    fn declare(&mut self, name: &Name, ty: Ty) -> Result<Slot> {
        if self.find(&name.text).is_some() {
            return Err(Error::new(name.span, format_args!("the name '{}' is taken", name.text)));
        } else if ty == Ty::NOTHING {
            return Err(Error::new(
                name.span,
                format_args!("this action gives nothing for '{}' to name", name.text),
            ));
        }
        self.scope.note(name.span, || Meaning::Variable(ty.clone()));
        self.visible.push(self.variables.len());
        self.variables.push((name.text.clone(), ty));
        Ok(self.variables.len() - 1)
    }

    /// Runs `check`, and then forgets the names that it declared.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.visible.len();
        let checked = check(self);
        self.visible.truncate(outer);
        checked
    }

    /// A fault in a line that declares nothing goes to `errors`, and the later lines are still checked.
    fn case(
        mut self,
        options: &[ast::RuleOption],
        case: &ast::Case,
        errors: &mut Vec<Error>,
    ) -> Result<Case> {
        for option in options {
            let name = Name { text: option.name.text.replace('-', "_"), span: option.name.span };
            self.declare(&name, expr::type_of(&option.default))?;
        }
        let (first, mut conditions) = (&case.conditions[0], Vec::new());
        let wrong_start = || {
            Error::new(
                first.expr.span,
                "a 'match' starts with the kind of statement it looks for, as in 'any l: loop'",
            )
        };
        let (_, Domain::Kind(root_kind)) = &binding_selection(first).ok_or_else(wrong_start)?.groups[0]
        else {
            return Err(wrong_start());
        };
        let mut before_gain = None;
        for (number, line) in case.conditions.iter().enumerate() {
            if line.clause == Clause::Gain {
                before_gain.get_or_insert(self.visible.len());
            }
            match self.condition(line, &mut conditions) {
                Err(error) if line.name.is_none() && binding_selection(line).is_none() => errors.push(error),
                outcome => outcome?,
            }
            if conditions.len() > MOST_CONDITIONS {
                return Err(Error::new(
                    line.expr.span,
                    format_args!("a rule may have at most {MOST_CONDITIONS} conditions"),
                ));
            } else if number == 0 {
                self.anchor = self.default_anchor(options.len(), root_kind);
            }
        }
        // What `gain` declares ends with it, since it may be skipped.
        self.visible.truncate(before_gain.unwrap_or(usize::MAX));
        let matched = conditions.iter().filter(|condition| condition.clause == Clause::Match);
        let matched = matched
            .filter_map(|condition| if let Test::Any(slot) = condition.test { Some(slot) } else { None })
            .collect();
        let Condition { test: Test::Any(root), expr: Expr { term: Term::Every(kind), .. }, .. } =
            conditions.remove(0)
        else {
            unreachable!("the first name ranges over a kind");
        };
        let bound = self.variables.len();
        self.used = vec![root];
        let mut steps = self.steps(&case.actions, call::Permit::Actions, errors)?;
        steps.extend(self.steps(&case.facts, call::Permit::Facts, errors)?);
        let sequels = case.sequels.iter().map(|sequel| self.sequel(sequel)).collect::<Result<_>>()?;
        self.used.retain(|&slot| slot < bound);
        let variables = self.variables.into_iter().map(|(name, _)| name).collect();
        Ok(Case {
            root: (root, kind),
            conditions,
            steps,
            sequels,
            variables,
            matched,
            telling: self.used,
            may_refuse: self.may_refuse,
        })
    }

    fn default_anchor(&self, root: Slot, kind: &Name) -> Option<(Anchor, Vec<Slot>)> {
        match kind.text.as_str() {
            "adjacent" => Some((Anchor::Fusing, vec![root, root + 1])),
            _ => (self.variables[root].1 == Ty::LOOP).then(|| (Anchor::At, vec![root])),
        }
    }

    fn condition(&mut self, line: &ast::Condition, conditions: &mut Vec<Condition>) -> Result {
        let mut add = |test, expr| {
            conditions.push(Condition {
                clause: line.clause,
                test,
                expr,
                reason: line.reason.clone(),
                span: line.expr.span,
            });
        };
        if let Some(name) = &line.name {
            let expr = self.expr(&line.expr)?;
            add(Test::Let(self.declare(name, expr.ty.clone())?), expr);
        } else if let Some(selection) = binding_selection(line) {
            let selection = self.selection(selection)?;
            selection.variables.into_iter().for_each(|(slot, set)| add(Test::Any(slot), set));
            selection.test.into_iter().for_each(|test| add(Test::Holds, test));
        } else {
            add(Test::Holds, self.expr_of(&line.expr, &Ty::BOOL)?);
        }
        Ok(())
    }

    fn sequel(&mut self, sequel: &ast::Sequel) -> Result<Sequel> {
        let place = sequel.place.as_ref().map(|place| self.expr(place)).transpose()?;
        if let Some(place) = place.as_ref().filter(|place| !place.ty.innermost().is_a(&Ty::STATEMENT)) {
            return Err(Error::new(
                place.span,
                format_args!("expected a statement or a set of them, not {}", place.ty),
            ));
        }
        Ok(Sequel {
            name: sequel.name.text.clone(),
            options: sequel.options.clone(),
            place,
            span: sequel.name.span,
        })
    }

    fn kind(&self, name: &Name) -> Result<Kind> {
        let text = name.text.as_str();
        if let Some(quoted) = text.strip_prefix('"') {
            return Ok(Kind::Named(quoted.trim_end_matches('"').to_owned()));
        }
        match text {
            "statement" => Ok(Kind::Statement),
            "loop" => Ok(Kind::Loop),
            _ if self.registry.op_def(text).is_some() => Ok(Kind::Named(text.to_owned())),
            _ if text.contains('.') => Err(self.unknown_operation(name)),
            _ => {
                let hint = hint(text, ["statement", "loop", "nested", "tight", "adjacent"]);
                Err(Error::new(name.span, format_args!("'{text}' is not a kind of statement{hint}")))
            }
        }
    }

    fn unknown_operation(&self, name: &Name) -> Error {
        let known = self.registry.dialects().flat_map(|dialect| dialect.ops()).map(|def| def.name());
        Error::new(name.span, format_args!("unknown operation '{}'{}", name.text, hint(&name.text, known)))
    }
}

/// What the line declares for the rest of the rule, if it starts with `any`.
fn binding_selection(line: &ast::Condition) -> Option<&ast::Selection> {
    match &line.expr.kind {
        ExprKind::Quantified(Quantifier::Any, selection) if line.name.is_none() => Some(selection),
        _ => None,
    }
}
