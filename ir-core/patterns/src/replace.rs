//! Making the replacement of a pattern that has matched.

use smallvec::SmallVec;
use terrace_ir::internal::AnyVerify;
use terrace_ir::internal::spec::{AttrSpec, Field, TypeSource};
use terrace_ir::{Folded, Op, OpState, Rewriter, Traits, Type, Value};

use crate::matcher::{Bindings, Found};
use crate::number::Known;
use crate::tree::{Case, Operation, Setting, Term, TypeVar};

/// Why a replacement cannot be made.
pub(crate) enum Objection {
    /// A constant in it has no value, or no static shape.
    Constant,
    /// An operation in it would have types or attributes that its declaration forbids.
    Invalid(&'static str),
    /// The operation would be replaced by its own result, as it can be only in a graph or in dead code.
    Circular,
}

impl Found<'_> {
    pub(crate) fn objection(&self) -> Option<Objection> {
        self.case.replacement.iter().flatten().find_map(|term| self.objection_to(term))
    }

    fn objection_to(&self, term: &Term) -> Option<Objection> {
        match term {
            Term::Matched(node) => {
                let is_own = self.ir.defining_op(self.bindings.values[*node]) == Some(self.op);
                is_own.then_some(Objection::Circular)
            }
            Term::Constant(number) => {
                self.constant_attribute(number).is_none().then_some(Objection::Constant)
            }
            Term::New(new, ty) => {
                new.operands.iter().find_map(|term| self.objection_to(term)).or_else(|| {
                    let is_valid = is_declared(self, new, *ty) == Some(true);
                    (!is_valid).then_some(Objection::Invalid(new.def.name()))
                })
            }
        }
    }

    /// The replacement, for a case that [only folds](Case::only_folds).
    pub(crate) fn folded(&self) -> Option<Folded> {
        match self.case.replacement[0].as_ref()? {
            Term::Matched(node) => Some(Folded::Value(self.bindings.values[*node])),
            Term::Constant(number) => self.constant_attribute(number).map(Folded::Constant),
            Term::New(..) => None,
        }
    }
}

/// Whether a new operation would be as its declaration says.
pub fn is_declared(known: &impl Known, new: &Operation<Term>, result: TypeVar) -> Option<bool> {
    let (spec, result) = (new.def.spec(), known.ty(result)?);
    let operands: SmallVec<[Type; 3]> =
        new.operands.iter().map(|term| known.ty(known.case().type_of(term))).collect::<Option<_>>()?;
    let type_of = |field| match field {
        Field::Operand(field) => {
            (0..operands.len()).find(|&at| new.field_of(at) == usize::from(field)).map(|at| operands[at])
        }
        Field::Result(_) => Some(result),
        _ => None,
    };
    let keeps_rules = spec.type_rules.iter().all(|rule| match rule.source {
        TypeSource::Derived(source, derive) => {
            type_of(source).zip(type_of(rule.target)).is_none_or(|(from, to)| derive(from) == Some(to))
        }
        TypeSource::Same(_) | TypeSource::Fixed(_) => true,
    });
    let has_shape = |ty: Type| ty == result || ty.with_scalar(result.scalar()) == result;
    let keeps_shape = if new.def.has(Traits::SAME_SHAPE) {
        operands.iter().all(|&ty| has_shape(ty))
    } else {
        !new.def.has(Traits::ELEMENTWISE)
            || operands.iter().all(|&ty| has_shape(ty) || ty.scalar() == ty)
                && operands.iter().any(|&ty| has_shape(ty))
    };
    let has_attribute = |(spec, _, setting): &(&AttrSpec, usize, Setting)| match known.setting(setting) {
        Some(value) => (spec.accepts)(value),
        None => matches!(setting, Setting::Variable(_)) && (spec.optional || spec.default.is_some()),
    };
    Some(
        keeps_rules
            && keeps_shape
            && (spec.results[0].accepts)(result)
            && operands.iter().enumerate().all(|(at, &ty)| (spec.operands[new.field_of(at)].accepts)(ty))
            && new.attributes.iter().all(has_attribute),
    )
}

impl Case {
    /// Whether it needs no new operation, and so can be used by whatever folds.
    pub fn only_folds(&self) -> bool {
        matches!(self.replacement[..], [Some(Term::Matched(_) | Term::Constant(_))])
    }
}

/// Replaces `op`, where `case` has matched. It declines if a new operation fails a check of its own.
pub(crate) fn replace(rewriter: &mut Rewriter<'_>, op: Op, case: &Case, bindings: Bindings) -> bool {
    rewriter.before(op);
    let mut maker = Maker { rewriter, op, case, bindings, made: SmallVec::new() };
    let values: Option<SmallVec<[Option<Value>; 2]>> = case
        .replacement
        .iter()
        .map(|term| term.as_ref().map_or(Some(None), |it| maker.make(it).map(Some)))
        .collect();
    let Some(values) = values else {
        maker.made.into_iter().rev().for_each(|made| maker.rewriter.erase(made));
        return false;
    };
    for (result, (term, value)) in case.replacement.iter().zip(values).enumerate() {
        let Some(value) = value else { continue };
        if let (Some(Term::New(..)), Some(new)) = (term, rewriter.defining_op(value)) {
            rewriter.copy_annotations(op, new);
        }
        rewriter.replace_uses(bindings.values[result], value);
    }
    rewriter.erase(op);
    true
}

struct Maker<'m, 'r> {
    rewriter: &'m mut Rewriter<'r>,
    op: Op,
    case: &'m Case,
    bindings: Bindings,
    made: SmallVec<[Op; 4]>,
}

impl Maker<'_, '_> {
    fn found(&self) -> Found<'_> {
        Found { ir: self.rewriter, op: self.op, case: self.case, bindings: self.bindings }
    }

    fn make(&mut self, term: &Term) -> Option<Value> {
        match term {
            Term::Matched(node) => Some(self.bindings.values[*node]),
            Term::Constant(number) => {
                let constant = self.found().constant_attribute(number)?;
                let value = self.rewriter.create_constant(constant, constant.ty()?)?;
                self.made.extend(self.rewriter.defining_op(value));
                Some(value)
            }
            Term::New(new, ty) => {
                let mut state = OpState::new(new.def, self.rewriter.current_location());
                state.operands = new.operands.iter().map(|term| self.make(term)).collect::<Option<_>>()?;
                let found = self.found();
                state.result_types.push(found.ty(*ty)?);
                for (_, slot, setting) in &new.attributes {
                    found.setting(setting).into_iter().for_each(|value| state.set_slot(*slot, value));
                }
                let made = self.rewriter.create(state);
                self.made.push(made);
                let ir = &**self.rewriter;
                AnyVerify::of(ir, made).is_none_or(|it| it.verify(ir).is_ok()).then(|| ir.result(made, 0))
            }
        }
    }
}
