//! Checks actions and facts.

use terrace_ir::Traits;
use terrace_ir::internal::spec::{Arity, ValueSpec};

use super::Checker;
use super::call::Permit;
use crate::Ty;
use crate::checked::{Creation, Expr, Step, Term};
use crate::syntax::ast::{self, ExprKind, Name};
use crate::syntax::{Error, Result};

impl Checker<'_> {
    /// A fault in a line that declares nothing goes to `errors`, and the later lines are still checked.
    pub(super) fn steps(
        &mut self,
        written: &[ast::Step],
        permit: Permit,
        errors: &mut Vec<Error>,
    ) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        for step in written {
            match self.step(step, permit, errors) {
                Err(error) if !matches!(step, ast::Step::Do(Some(_), _)) => errors.push(error),
                checked => steps.push(checked?),
            }
        }
        Ok(steps)
    }

    fn step(&mut self, written: &ast::Step, permit: Permit, errors: &mut Vec<Error>) -> Result<Step> {
        match written {
            ast::Step::Do(Some(name), action) => {
                let action = self.action(action, permit)?;
                Ok(Step::Do(Some(self.declare(name, action.ty.clone())?), action))
            }
            ast::Step::Do(None, action) => match self.action(action, permit)? {
                action @ Expr { term: Term::Create(_), .. } => Ok(Step::Do(None, action)),
                action @ Expr { term: Term::Call(primitive, _), .. } if primitive.is_action() => {
                    Ok(Step::Do(None, action))
                }
                other => Err(Error::new(other.span, "this changes nothing; a condition belongs in 'depend'")),
            },
            ast::Step::Forall(selection, body) => self.scoped(|checker| {
                Ok(Step::Forall(checker.selection(selection)?, checker.steps(body, permit, errors)?))
            }),
            ast::Step::If(test, then, otherwise) => Ok(Step::If(
                self.expr_of(test, &Ty::BOOL)?,
                self.scoped(|checker| checker.steps(then, permit, errors))?,
                self.scoped(|checker| checker.steps(otherwise, permit, errors))?,
            )),
        }
    }

    fn action(&mut self, written: &ast::Expr, permit: Permit) -> Result<Expr> {
        let span = written.span;
        match &written.kind {
            ExprKind::Create(creation) if permit == Permit::Actions => {
                Ok(Expr { term: Term::Create(Box::new(self.creation(creation)?)), ty: Ty::STATEMENT, span })
            }
            ExprKind::Call(name, arguments) if name.text != "known" => {
                if let ("modify", [ast::Expr { kind: ExprKind::Call(field, owners), .. }, new]) =
                    (name.text.as_str(), &arguments[..])
                {
                    let setter = Name { text: format!("set_{}", field.text), span: field.span };
                    if !self.scope.callees(&setter.text).is_empty() {
                        let mut arguments = self.exprs(owners)?;
                        arguments.push(self.expr(new)?);
                        return self.call(&setter, arguments, permit, span);
                    }
                }
                self.exprs(arguments).and_then(|arguments| self.call(name, arguments, permit, span))
            }
            _ => self.expr(written),
        }
    }

    fn creation(&mut self, written: &ast::Creation) -> Result<Creation> {
        let name = &written.name;
        let def = self.registry.op_def(&name.text).ok_or_else(|| self.unknown_operation(name))?;
        let (spec, fault) =
            (def.spec(), |problem: &str| Error::new(name.span, format_args!("'{}' {problem}", name.text)));
        if !spec.regions.is_empty() || !spec.successors.is_empty() || def.has(Traits::TERMINATOR) {
            return Err(fault("cannot be added, since it holds or ends a block; copy one instead"));
        } else if spec.operand_segments.is_some() {
            return Err(fault("cannot be added, since it has several lists of operands; copy one instead"));
        }
        let is_implied = written.types.is_empty() && !written.operands.is_empty() && allows(spec.results, 1);
        if !allows(spec.operands, written.operands.len()) {
            return Err(fault(&format!("cannot have {} operands", written.operands.len())));
        } else if !is_implied && !allows(spec.results, written.types.len()) {
            return Err(fault("needs the type of each result, after '->'"));
        }
        let is_given = |wanted| written.attributes.iter().any(|(name, _)| name.text == wanted);
        if let Some(missing) =
            spec.attributes.iter().find(|it| !it.optional && it.default.is_none() && !is_given(it.name))
        {
            return Err(fault(&format!("needs the attribute '{}'", missing.name)));
        }
        let attributes = written
            .attributes
            .iter()
            .map(|(name, value)| Ok((name.text.clone(), self.expr_of(value, &Ty::CONSTANT)?)));
        Ok(Creation {
            attributes: attributes.collect::<Result<_>>()?,
            name: name.text.clone(),
            operands: written
                .operands
                .iter()
                .map(|operand| self.expr_of(operand, &Ty::VALUE))
                .collect::<Result<_>>()?,
            types: written.types.iter().map(|ty| self.expr_of(ty, &Ty::TYPE)).collect::<Result<_>>()?,
            place: self.expr_of(&written.place, &Ty::PLACE)?,
        })
    }
}

/// Whether these fields can hold `count` values.
fn allows(fields: &[ValueSpec], count: usize) -> bool {
    let least = fields.iter().filter(|field| field.arity == Arity::One).count();
    count >= least && (count <= fields.len() || fields.iter().any(|field| field.arity == Arity::Many))
}
