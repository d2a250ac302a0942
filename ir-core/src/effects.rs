//! What an operation does besides giving its results. Every pass asks here.

use smallvec::SmallVec;

use crate::{Ir, Op, Traits, Value};

/// A way of touching memory. Declare one on a field with `#[effect(Read)]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EffectKind {
    /// Reads it.
    Read,
    /// Writes it.
    Write,
    /// Allocates it.
    Allocate,
    /// Frees it.
    Free,
}

/// One effect of an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Effect {
    /// What is done.
    pub kind: EffectKind,
    /// The operand or result that refers to the memory.
    pub on: Value,
}

impl Ir {
    /// The operation's own effects, apart from those inside it. `None` means it may do anything.
    pub fn own_effects(&self, op: Op) -> Option<SmallVec<[Effect; 2]>> {
        let def = self.def(op);
        let mut effects = SmallVec::new();
        if !def.has(Traits::DECLARED_EFFECTS) {
            return (def.has(Traits::NO_EFFECTS) || def.has(Traits::RECURSIVE_EFFECTS)).then_some(effects);
        }
        for (field, spec) in def.spec.operands.iter().enumerate() {
            for &kind in spec.effects {
                let values = &self.operands(op)[self.operand_range(op, field)];
                effects.extend(values.iter().map(|&on| Effect { kind, on }));
            }
        }
        for (field, spec) in def.spec.results.iter().enumerate() {
            for &kind in spec.effects {
                effects.extend(self.result_field(op, field).iter().map(|on| Effect { kind, on }));
            }
        }
        Some(effects)
    }

    /// Whether all the effects of the operation, and of those inside it, are known and pass `test`.
    #[inline]
    pub fn all_effects(&self, op: Op, mut test: impl FnMut(Effect) -> bool) -> bool {
        let mut passes = |op| {
            // What is inside an isolated operation cannot be seen from here.
            let hides_effects = self.has(op, Traits::ISOLATED) && self.has(op, Traits::RECURSIVE_EFFECTS);
            self.has(op, Traits::NO_EFFECTS)
                || !hides_effects
                    && self.own_effects(op).is_some_and(|effects| effects.into_iter().all(&mut test))
        };
        passes(op) && (self.regions(op).is_empty() || self.descendants(op).all(passes))
    }

    /// Whether the operation touches no memory and does nothing else that can be seen. It may still trap.
    #[inline]
    pub fn is_free_of_effects(&self, op: Op) -> bool {
        self.all_effects(op, |_| false)
    }

    /// Whether nothing would notice if the operation were erased.
    #[inline]
    pub fn is_dead(&self, op: Op) -> bool {
        !self.results(op).iter().any(|result| self.is_used(result))
            && !self.has(op, Traits::TERMINATOR)
            && !self.has(op, Traits::SYMBOL)
            && self.all_effects(op, |effect| matches!(effect.kind, EffectKind::Read | EffectKind::Allocate))
    }
}
