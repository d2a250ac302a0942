//! Values whose types are being changed, and the parts that stand for them.
//!
//! Until both a definition and its use have been expanded, a cast joins them. The casts cancel at the end.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::Expander;
use crate::builtin::UnrealizedCast;
use crate::{Op, OpKind, Result, Type, Value};

/// The values that stand for one value whose type has changed.
pub type Parts = SmallVec<[Value; 8]>;

#[derive(Default)]
pub(super) struct TypeChanges {
    known: FxHashMap<Type, Option<Rc<[Type]>>>,
    pub(super) casts: IndexSet<Op, FxBuildHasher>,
}

impl Expander<'_, '_> {
    /// What the type turns into, if it changes.
    pub(super) fn change_of(&mut self, ty: Type) -> Option<Rc<[Type]>> {
        if let Some(known) = self.types.known.get(&ty) {
            return known.clone();
        }
        let by_rule = self.templates.type_rules.iter().find_map(|rule| rule(ty));
        let change: Option<Rc<[Type]>> = match (by_rule, ty.as_function()) {
            (Some(parts), _) => Some(parts.into()),
            (None, Some(function)) => {
                let (inputs, results) =
                    (self.all_part_types(&function.inputs), self.all_part_types(&function.results));
                Some([ty.context().function_type(&inputs, &results)].into())
            }
            (None, None) => None,
        };
        self.types.known.entry(ty).or_insert(change.filter(|parts| **parts != [ty])).clone()
    }

    /// The types of the parts of a value of this type: just that type, if it does not change.
    pub fn part_types(&mut self, ty: Type) -> SmallVec<[Type; 8]> {
        self.change_of(ty).map_or_else(|| smallvec![ty], |parts| parts[..].into())
    }

    pub(super) fn all_part_types(&mut self, types: &[Type]) -> Vec<Type> {
        types.iter().flat_map(|&ty| self.part_types(ty)).collect()
    }

    /// The parts of the value: just the value, if its type does not change.
    pub fn parts(&mut self, value: Value) -> Parts {
        match self.change_of(self.ty(value)) {
            Some(types) => self.joining_cast(&[value], &types).outputs(self).iter().collect(),
            None => smallvec![value],
        }
    }

    /// The first part of the value, for a type that becomes just one other.
    pub fn part(&mut self, value: Value) -> Value {
        self.parts(value)[0]
    }

    /// A value of the old type `ty` that has these parts, for operations that are yet to be expanded.
    pub fn join(&mut self, parts: &[Value], ty: Type) -> Value {
        match parts {
            &[only] if self.ty(only) == ty => only,
            _ => {
                let cast = self.joining_cast(parts, &[ty]);
                self.result(cast.op(), 0)
            }
        }
    }

    /// Replaces the operation, giving the parts of each of its results, and erases it.
    pub fn replace_parts(&mut self, op: impl Into<Op>, parts: &[&[Value]]) {
        let op = op.into();
        let results = self.results(op).iter().zip(parts);
        let joined: Parts = results.map(|(result, parts)| self.join(parts, self.ty(result))).collect();
        self.replace(op, &joined);
    }

    fn joining_cast(&mut self, inputs: &[Value], outputs: &[Type]) -> UnrealizedCast {
        let cast = UnrealizedCast::build(self, inputs, outputs);
        self.types.casts.insert(cast.op());
        cast
    }

    pub(super) fn cancel_casts(&mut self) -> Result {
        let casts = std::mem::take(&mut self.types.casts);
        for &split in &casts {
            if !self.is_erased(split)
                && let &[whole] = self.operands(split)
                && let Some(join) = self.defining_op(whole).filter(|join| casts.contains(join))
                && self.types(self.operands(join)) == self.types(self.results(split))
            {
                let parts = Parts::from(self.operands(join));
                self.replace(split, &parts);
            }
        }
        let mut left: Vec<Op> = casts.into_iter().collect();
        loop {
            let count = left.len();
            left.retain(|&cast| {
                if !self.is_erased(cast) && self.is_dead(cast) {
                    self.erase(cast);
                }
                !self.is_erased(cast)
            });
            match left.first() {
                None => return Ok(()),
                Some(&cast) if left.len() == count => return Err(self.leftover(cast)),
                Some(_) => {}
            }
        }
    }

    fn leftover(&self, cast: Op) -> crate::Diagnostic {
        let list = |types: &[Type]| types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
        let (from, to) = (list(&self.types(self.operands(cast))), list(&self.types(self.results(cast))));
        let message = format_args!("a template gave ({from}) where the change of types needs ({to})");
        crate::Diagnostic::error(self.location(cast), message)
    }
}
