//! What an operation's declaration demands of a use of it in a rule.

use smallvec::{SmallVec, smallvec};
use terrace_ir::OpDef;
use terrace_ir::internal::spec::{Arity, Field, TypeSource};
use terrace_rules_syntax::{Error, Result, Span};

use super::Reader;
use super::terms::Side;
use crate::tree::{Operation, TypeVar};

/// A value's type, and where the value is written.
pub(super) type Typed = (TypeVar, Span);

impl Reader<'_> {
    /// Notes what the declaration of an operation says of its types.
    pub(super) fn declare<T>(
        &mut self,
        op: &Operation<T>,
        operands: &[Typed],
        results: &[Typed],
        side: Side,
    ) -> Result {
        let spec = op.def.spec();
        let values_of = |field| -> SmallVec<[Typed; 2]> {
            match field {
                Field::Operand(field) => {
                    let positions = (0..operands.len()).filter(|&at| op.field_of(at) == usize::from(field));
                    positions.map(|at| operands[at]).collect()
                }
                Field::Result(field) => smallvec![results[usize::from(field)]],
                _ => SmallVec::new(),
            }
        };
        for (position, &(ty, span)) in operands.iter().enumerate() {
            let field = &spec.operands[op.field_of(position)];
            self.types.require(ty, (field.accepts, field.description), op.def.name(), span);
        }
        for (field, &(ty, span)) in spec.results.iter().zip(results) {
            self.types.require(ty, (field.accepts, field.description), op.def.name(), span);
        }
        for rule in spec.type_rules {
            for (target, span) in values_of(rule.target) {
                match rule.source {
                    TypeSource::Same(source) => {
                        if let Some(&(source, _)) = values_of(source).first() {
                            self.types.unify(source, target, side == Side::Pattern, span)?;
                        }
                    }
                    TypeSource::Derived(source, derive) => {
                        values_of(source)
                            .first()
                            .inspect(|(source, _)| self.types.derive(target, *source, derive));
                    }
                    TypeSource::Fixed(get) => self.types.give(target, get(self.loader.context), span)?,
                }
            }
        }
        Ok(())
    }
}

pub(super) fn check_operand_count(def: &OpDef, span: Span, found: usize) -> Result {
    let fields = def.spec().operands;
    let fixed = fields.iter().filter(|field| field.arity == Arity::One).count();
    let (most, more) = match fields.iter().map(|field| field.arity).find(|&arity| arity != Arity::One) {
        Some(Arity::Optional) => (fixed + 1, " or one more"),
        Some(_) => (usize::MAX, " or more"),
        None => (fixed, ""),
    };
    if (fixed..=most).contains(&found) {
        return Ok(());
    }
    let plural = if fixed == 1 { "" } else { "s" };
    Err(Error::new(span, format_args!("'{}' takes {fixed} operand{plural}{more}, not {found}", def.name())))
}
