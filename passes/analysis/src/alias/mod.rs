//! Aliasing: whether one operation may read or write what another touches.

mod calls;
mod footprint;
mod origin;
mod place;
mod sum;
mod transfer;

use std::sync::Arc;

pub use calls::CallEffects;
pub use footprint::{Footprint, Usage};
pub use origin::Origin;
use origin::Origins;
pub(crate) use origin::{allocation_of, enclosing_arrays, global_of};
pub(crate) use place::Part;
pub use place::{Place, Spot};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use sum::{Sum, Term};
use terrace_dialects::{affine, cf, fact, quad, vector};
use terrace_ir::{AnyCall, Attribute, Callee, EffectKind, Ir, Op, Symbols, Traits, Value};
pub use transfer::Transfer;

/// The most places in the footprint of an operation with regions, which keeps questions about it cheap.
const MOST_PLACES: usize = 64;

/// How two places lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alias {
    /// They share no byte.
    No,
    /// Nothing is known, or they overlap in part.
    May,
    /// They are the same bytes.
    Must,
}

/// What the references in one body may refer to.
///
/// Different names are not different memory: arguments and globals overlap unless something proves
/// otherwise. Answers about subscripts and offsets take each SSA value to be the same in both places. That
/// holds within one trip of a loop, or if either place is invariant; otherwise ask about
/// [`Place::widened`].
///
/// It borrows nothing, and stays true while a pass moves, erases and clones operations, so long as no
/// allocation is made to escape. To learn what calls do, the pass must set
/// `const SURVEY: Option<Survey> = Some(CallEffects::survey)`.
pub struct Aliases {
    origins: Arc<Origins>,
    calls: Arc<CallEffects>,
    given_away: FxHashSet<Origin>,
    /// The arguments that are `restrict`: what is written through one is reached in no other way.
    restricted: Vec<Origin>,
}

impl Aliases {
    /// Analyses `ir`, whose module has these `symbols`: those of `PassContext::symbols`.
    pub fn new(ir: &Ir, symbols: Option<&Symbols<'_>>) -> Self {
        let module = symbols.map(Symbols::ir).filter(|_| !ir.has(ir.root(), Traits::SYMBOL_TABLE));
        let calls: Arc<CallEffects> = module.and_then(Ir::cached_analysis).unwrap_or_default();
        Self::with_calls(ir, calls)
    }

    /// Analyses the same body again, after it has changed.
    pub(crate) fn renewed(&self, ir: &Ir) -> Self {
        Self::with_calls(ir, self.calls.clone())
    }

    fn with_calls(ir: &Ir, calls: Arc<CallEffects>) -> Self {
        let origins = ir.analysis::<Origins>();
        let stated =
            ir.attribute(ir.root(), "arg_attrs").filter(|_| calls.is_imported).and_then(Attribute::as_array);
        let restricted =
            stated.unwrap_or_default().iter().enumerate().filter(|(_, it)| it.get("llvm.noalias").is_some());
        let restricted = restricted.map(|(position, _)| Origin::Argument(position)).collect();
        Self { given_away: calls.given_away(&origins).collect(), restricted, origins, calls }
    }

    /// The object that a memref, an address or a pseudo-register refers to.
    pub fn origin(&self, ir: &Ir, reference: Value) -> Origin {
        self.origins.of(ir, reference)
    }

    /// Whether the object is an allocation of this body that only the references traced to it can reach.
    #[doc(hidden)]
    pub fn is_private(&self, origin: Origin) -> bool {
        matches!(origin, Origin::Allocation(_)) && self.is_traced(origin)
    }

    /// Whether every reference that is derived from the object's is traced to it.
    fn is_traced(&self, origin: Origin) -> bool {
        !self.origins.escaped.contains(&origin) && !self.given_away.contains(&origin)
    }

    /// Where a plain load or store moves its value from or to.
    pub fn place(&self, ir: &Ir, transfer: Transfer) -> Place {
        Place::touched_by(ir, transfer.op, transfer.reference, &self.origins)
    }

    /// How two places lie.
    pub fn alias(&self, first: &Place, second: &Place) -> Alias {
        if !self.may_be_one_object(first.origin(), second.origin())
            || first.is_promised_apart_from(second, &self.origins)
        {
            return Alias::No;
        }
        first.spot().zip(second.spot()).map_or(Alias::May, |(first, second)| first.alias(second))
    }

    /// Whether two origins may have a byte in common.
    #[doc(hidden)]
    pub fn may_be_one_object(&self, first: Origin, second: Origin) -> bool {
        use Origin::{Allocation, Any, Argument, Global, Unknown};
        match (first, second) {
            (Any, _) | (_, Any) => true,
            (Unknown, other) | (other, Unknown) if self.restricted.contains(&other) => !self.is_traced(other),
            (Unknown, other) | (other, Unknown) => !self.is_private(other),
            (Allocation(_), _) | (_, Allocation(_)) | (Global(_), Global(_)) => first == second,
            (Argument(_), _) | (_, Argument(_)) => {
                first == second || !self.restricted.iter().any(|&origin| origin == first || origin == second)
            }
        }
    }

    /// How an operation with this footprint may use the place.
    pub fn usage(&self, footprint: &Footprint, place: &Place) -> Usage {
        let mut total = Usage::default();
        for (touched, usage) in &footprint.touches {
            if self.alias(touched, place) != Alias::No {
                total |= *usage;
            }
        }
        total.writes &= !matches!(place.origin(), Origin::Global(name) if self.calls.is_constant(name));
        total
    }

    /// Whether the order of two operations with these footprints may matter.
    pub fn conflict(&self, first: &Footprint, second: &Footprint) -> bool {
        first.is_observable && second.is_observable
            || first.touches.iter().any(|(place, own)| {
                let other = self.usage(second, place);
                other.writes || own.writes && other.reads
            })
    }

    /// What the operation may do, apart from the operations inside it.
    #[doc(hidden)]
    pub fn own_footprint(&self, ir: &Ir, op: Op) -> Footprint {
        own_footprint(ir, op, &self.origins, &self.calls)
    }

    /// What the operation and all inside it may do, on all the trips of any loop that it is or holds.
    pub fn footprint(&self, ir: &Ir, op: Op) -> Footprint {
        if ir.regions(op).is_empty() {
            return self.own_footprint(ir, op);
        }
        self.footprint_of_all(ir, std::iter::once(op).chain(ir.descendants(op)), |value| {
            ir.is_defined_inside(value, op)
        })
    }

    /// What some operations may do, those inside them apart, while each value that `varies` is defined any
    /// number of times.
    #[doc(hidden)]
    pub fn footprint_of_all(
        &self,
        ir: &Ir,
        ops: impl IntoIterator<Item = Op>,
        varies: impl Fn(Value) -> bool,
    ) -> Footprint {
        let mut total = Footprint::default();
        let mut positions = FxHashMap::default();
        for op in ops {
            let own = self.own_footprint(ir, op);
            total.is_observable |= own.is_observable;
            total.allocates |= own.allocates;
            for (mut place, usage) in own.touches {
                let is_full =
                    |place: &Place, most| total.touches.len() >= most && !positions.contains_key(place);
                if is_full(&place, MOST_PLACES / 2)
                    || place.spot().is_some_and(|spot| spot.values().any(&varies))
                {
                    place = place.widened_where(&varies);
                }
                if is_full(&place, MOST_PLACES) {
                    place = Place::anywhere_in(
                        if self.is_private(place.origin()) || place.origin() == Origin::Any {
                            Origin::Any
                        } else {
                            Origin::Unknown
                        },
                    );
                }
                let position = *positions.entry(place).or_insert_with_key(|place: &Place| {
                    total.touches.push((place.clone(), Usage::default()));
                    total.touches.len() - 1
                });
                total.touches[position].1 |= usage;
            }
        }
        total
    }
}

fn own_footprint(ir: &Ir, op: Op, origins: &Origins, calls: &CallEffects) -> Footprint {
    let mut footprint = Footprint::default();
    if ir.has(op, Traits::NO_EFFECTS) {
        return footprint;
    }
    if let Some(effects) = ir.own_effects(op) {
        for effect in effects {
            let origin = origins.of(ir, effect.on);
            footprint.allocates |= effect.kind == EffectKind::Allocate;
            footprint.touches.extend(match effect.kind {
                EffectKind::Read => Some((Place::touched_by(ir, op, effect.on, origins), Usage::READ)),
                EffectKind::Write => Some((Place::touched_by(ir, op, effect.on, origins), Usage::WRITE)),
                EffectKind::Free => Some((Place::anywhere_in(origin), Usage::WRITE)),
                EffectKind::Allocate => None,
            });
        }
    } else if let Some(call) = AnyCall::of(ir, op)
        && let Callee::Symbol(callee) = call.target(ir)
        && let Some(summary) = calls.summary(callee)
    {
        let arguments = &ir.operands(op)[call.argument_range(ir)];
        return summary.at_call(|position| {
            arguments.get(position).map_or(Origin::Unknown, |&argument| origins.of(ir, argument))
        });
    } else {
        footprint.is_observable = true;
        if ir.is::<quad::StackRestore>(op) {
            footprint.touches.push((Place::anywhere_in(Origin::Any), Usage::WRITE));
        } else if let Some(contents) = ir.cast::<fact::Contents>(op) {
            footprint.touches.push((Place::touched_by(ir, op, contents.array(ir), origins), Usage::READ));
        } else if !leaves_memory_alone(ir, op) {
            footprint.allocates = true;
            let mut given = ir.operands(op).iter().filter(|&&operand| origin::is_reference(ir, operand));
            let is_new = given.any(|&operand| origins.of(ir, operand) == Origin::Any);
            footprint
                .touches
                .push((Place::anywhere_in(if is_new { Origin::Any } else { Origin::Unknown }), Usage::BOTH));
        }
    }
    footprint
}

/// Whether an operation whose effects are not declared is known to have none on memory.
fn leaves_memory_alone(ir: &Ir, op: Op) -> bool {
    ir.is::<quad::Check>(op)
        || ir.is::<cf::Assert>(op)
        || ir.is::<vector::Print>(op)
        || ir.is::<fact::Range>(op)
        || ir.is::<fact::Disjoint>(op)
        || ir.is::<quad::StackSave>(op)
        || ir.is::<quad::Prefetch>(op)
        || ir.is::<affine::Prefetch>(op)
}
