//! Joining the uses of values to their definitions, forward references included.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{OpParser, Operand};
use crate::{Block, Diagnostic, Handle, Location, OpState, Result, Type, Value};

/// The values that one name stands for.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub(super) first: Value,
    pub(super) count: u32,
}

/// Values used before their definitions, within one isolated operation.
#[derive(Default)]
pub(super) struct ForwardReferences<'s> {
    /// Holds the stand-ins as its arguments, and is never placed.
    block: Option<Block>,
    pending: IndexMap<(&'s str, u32), (Operand<'s>, Value), FxBuildHasher>,
    resolved: rustc_hash::FxHashMap<Value, Value>,
}

impl<'s> OpParser<'s> {
    /// The value that `operand` names, which must have type `ty`.
    #[inline(always)]
    pub fn resolve(&mut self, operand: &Operand<'s>, ty: Type) -> Result<Value> {
        let Some(group) = self.values.get(operand.key) else { return self.forward_reference(operand, ty) };
        if operand.index >= group.count {
            return self.misuse(out_of_range(operand, group), group.first, ty);
        }
        self.check_use(operand, Value::from_index(group.first.index() + operand.index as usize), ty)
    }

    #[inline]
    fn check_use(&mut self, operand: &Operand<'s>, value: Value, ty: Type) -> Result<Value> {
        if self.ir.ty(value) == ty {
            Ok(value)
        } else {
            self.misuse(self.wrong_type(operand, value, ty), value, ty)
        }
    }

    /// Fails with `error` about a use of `value`. A survey goes on with some value of type `ty` instead.
    #[cold]
    fn misuse(&mut self, error: Diagnostic, value: Value, ty: Type) -> Result<Value> {
        let Some(notes) = &self.notes else { return Err(error) };
        let location = error.location();
        if self.ir.ty(value) != notes.unknown_type {
            self.report(error);
        }
        Ok(self.stand_in(ty, location))
    }

    /// A new value that nothing defines.
    pub(super) fn stand_in(&mut self, ty: Type, location: Location) -> Value {
        let block = *self.forward.block.get_or_insert_with(|| self.ir.create_block());
        self.ir.add_argument(block, ty, location)
    }

    #[cold]
    fn wrong_type(&self, operand: &Operand<'s>, value: Value, ty: Type) -> Diagnostic {
        let known = self.ir.ty(value);
        Diagnostic::error(operand.location, format_args!("'{operand}' is used as '{ty}', but is '{known}'"))
            .with_note(self.ir.value_location(value), "it was given its type here")
    }

    #[cold]
    fn forward_reference(&mut self, operand: &Operand<'s>, ty: Type) -> Result<Value> {
        let key = (operand.key.text, operand.index);
        if let Some(&(_, value)) = self.forward.pending.get(&key) {
            return self.check_use(operand, value, ty);
        }
        let value = self.stand_in(ty, operand.location);
        self.forward.pending.insert(key, (*operand, value));
        Ok(value)
    }

    /// Adds operands that all have type `ty` to `state`.
    pub fn add_operands(&mut self, state: &mut OpState, operands: &[Operand<'s>], ty: Type) -> Result {
        operands
            .iter()
            .try_for_each(|operand| self.resolve(operand, ty).map(|value| state.operands.push(value)))
    }

    /// Adds operands to `state`, each with its own type.
    pub fn add_typed_operands(
        &mut self,
        state: &mut OpState,
        operands: &[Operand<'s>],
        types: &[Type],
    ) -> Result {
        if operands.len() != types.len() {
            return Err(type_count_error(state, operands.len(), types.len()));
        }
        for (operand, &ty) in operands.iter().zip(types) {
            state.operands.push(self.resolve(operand, ty)?);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn define(&mut self, name: &Operand<'s>, group: Group) -> Result {
        if let Some(earlier) = self.values.get(name.key) {
            return Err(Diagnostic::error(name.location, format_args!("redefinition of value '{name}'"))
                .with_note(self.ir.value_location(earlier.first), "the first definition is here"));
        }
        self.values.insert(name.key, group);
        if self.forward.pending.is_empty() { Ok(()) } else { self.settle_references(name, group) }
    }

    fn settle_references(&mut self, name: &Operand<'s>, group: Group) -> Result {
        for index in 0..group.count {
            if let Some((operand, stand_in)) = self.forward.pending.swap_remove(&(name.key.text, index)) {
                let value = Value::from_index(group.first.index() + index as usize);
                let value = self.check_use(&operand, value, self.ir.ty(stand_in))?;
                self.forward.resolved.insert(stand_in, value);
            }
        }
        Ok(())
    }

    /// Ends an isolated operation, in which every value used must by now be defined.
    pub(super) fn finish_references(&mut self) -> Result {
        self.settle_forward_references().first().map_or(Ok(()), |operand| Err(self.undeclared(operand)))
    }

    /// Puts values in the place of their stand-ins. Gives the first use of each that is not defined.
    pub(super) fn settle_forward_references(&mut self) -> Vec<Operand<'s>> {
        let ForwardReferences { mut pending, resolved, .. } = std::mem::take(&mut self.forward);
        if !resolved.is_empty() {
            self.ir.map_operands(|value| resolved.get(&value).copied().unwrap_or(value));
        }
        if pending.is_empty() {
            return Vec::new();
        }
        pending.sort_unstable_by_key(|_, &(_, stand_in)| stand_in);
        pending.into_values().map(|(operand, _)| operand).collect()
    }

    pub(super) fn undeclared(&self, operand: &Operand<'s>) -> Diagnostic {
        let root = self.ir.name(self.ir.root());
        let message = match self.values.get_even_if_hidden(operand.key) {
            Some(_) if self.values.get(operand.key).is_none() => {
                format!("'{operand}' is defined outside this '{root}', which is isolated from above")
            }
            _ => format!("use of undeclared value '{operand}'"),
        };
        Diagnostic::error(operand.location, message)
    }
}

#[cold]
pub(super) fn type_count_error(state: &OpState, operands: usize, types: usize) -> Diagnostic {
    let name = state.def.name();
    Diagnostic::error(
        state.location,
        format_args!("'{name}' op has {operands} operands but {types} types for them"),
    )
}

#[cold]
fn out_of_range(operand: &Operand<'_>, group: Group) -> Diagnostic {
    let message = format_args!("'{operand}' is out of range: the name stands for {} values", group.count);
    Diagnostic::error(operand.location, message)
}
