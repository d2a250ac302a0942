//! An operation that has effects, described for the tests.

use std::cell::OnceCell;

use smallvec::SmallVec;
use terrace_dialects::{fact, quad};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{EffectKind, Ir, Op, Traits, Type, Value};

use super::body::Body;
use super::domain::Domain;
use super::linear::Linear;
use super::numbers::{INDEX_WIDTH, Reader};
use crate::alias::{Part, Place, Sum, Usage};
use crate::cycles::may_loop_for_ever;
use crate::facts::may_stop;
use crate::speculation::is_safe_to_speculate;

pub(super) struct Site {
    pub op: Op,
    pub touches: Vec<Touch>,
    pub effect: Option<Effect>,
    domain: OnceCell<Domain>,
}

/// What an operation does besides using memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    /// It asserts something, which need not be true if the program stops first.
    Asserts,
    /// It may be undefined, as a division or an access is, where the program would have stopped first.
    Faults,
    Prints,
    /// It may stop the program, and may print.
    Stops,
}

impl Effect {
    /// Whether an operation with the `later` effect must not run before one with this.
    pub fn holds_back(self, later: Self) -> bool {
        use Effect::{Asserts, Prints, Stops};
        matches!((self, later), (Stops, _) | (Asserts | Prints, Stops) | (Prints, Prints))
    }
}

/// One use of memory.
pub(super) struct Touch {
    pub place: Place,
    pub usage: Usage,
    /// The operand through which it is made, unless a call makes it.
    pub reference: Option<Value>,
    position: OnceCell<Option<Position>>,
}

/// Where a touch is, from the base of its spot. Two with one base and unit meet if all their coordinates do.
pub(super) struct Position {
    /// The type of the memref whose elements are counted, or `None` for bytes.
    pub unit: Option<Type>,
    pub coordinates: Vec<Linear>,
}

impl Site {
    pub fn of(ir: &Ir, body: &Body, op: Op) -> Option<Self> {
        let footprint = body.aliases.own_footprint(ir, op);
        let effect = (footprint.is_observable || may_loop_for_ever(ir, op)).then(|| match op {
            _ if fact::is_fact(ir, op) => Effect::Asserts,
            _ if may_stop(ir, op) => Effect::Stops,
            _ => Effect::Prints,
        });
        let effect = effect.or_else(|| may_fault(ir, op).then_some(Effect::Faults));
        // A footprint lists declared effects in their order.
        let declared =
            ir.own_effects(op).into_iter().flatten().filter(|effect| effect.kind != EffectKind::Allocate);
        let mut references =
            declared.map(|effect| effect.on).chain(ir.cast::<fact::Contents>(op).map(|fact| fact.array(ir)));
        let touch =
            |(place, usage)| Touch { place, usage, reference: references.next(), position: OnceCell::new() };
        let touches: Vec<_> = footprint.touches.into_iter().map(touch).collect();
        (effect.is_some() || !touches.is_empty()).then(|| Self {
            op,
            touches,
            effect,
            domain: OnceCell::new(),
        })
    }

    pub fn domain(&self, ir: &Ir, body: &Body) -> &Domain {
        self.domain.get_or_init(|| Domain::of(ir, body, self.op))
    }
}

fn may_fault(ir: &Ir, op: Op) -> bool {
    let is_on_register = ir.is::<quad::Register>(op) || ir.is::<quad::Set>(op);
    ir.regions(op).is_empty()
        && !ir.has(op, Traits::TERMINATOR)
        && !is_on_register
        && !is_safe_to_speculate(ir, op)
}

impl Touch {
    pub fn position(&self, ir: &Ir, body: &Body) -> Option<&Position> {
        self.position.get_or_init(|| body.read(ir, |reader| self.find_position(reader))).as_ref()
    }

    fn find_position(&self, reader: &mut Reader<'_>) -> Option<Position> {
        let (unit, sums, length) = match self.place.spot()?.part() {
            Part::Register => return None,
            Part::Bytes(offset, size) => (None, std::slice::from_ref(offset), i128::from(*size)),
            Part::Element(subscripts, ty) => (Some(*ty), &**subscripts, 1),
            Part::Lanes(subscripts, moved) => {
                let vector = moved.as_vector().filter(|vector| !vector.scalable.contains(&true))?;
                let &[lanes] = &*vector.shape else { return None };
                (Some(reader.ir.ty(self.reference?)), &**subscripts, lanes.into())
            }
        };
        let mut coordinates: Vec<Linear> =
            sums.iter().map(|sum: &Sum| reader.sum(sum)).collect::<Option<_>>()?;
        if length != 1 {
            let last = coordinates.last_mut()?;
            *last = last.plus(1, &reader.numbers.variables.any_in((Some(0), Some(length - 1))))?;
        }
        if let Some(memref) = unit.and_then(Type::as_memref).filter(|memref| memref.layout.is_some()) {
            let (strides, _) =
                memref.strides_and_offset().filter(|(strides, _)| !strides.contains(&DYNAMIC))?;
            if !is_one_to_one(&memref.shape, &strides) {
                let add = |sum: Linear, (form, &stride): (_, &i64)| {
                    sum.wrapping_plus(stride.into(), form, INDEX_WIDTH)
                };
                coordinates = vec![coordinates.iter().zip(&strides).fold(Linear::default(), add)];
            }
        }
        Some(Position { unit, coordinates })
    }
}

/// Whether each stride steps over all that the shorter ones reach, so that no two elements coincide.
fn is_one_to_one(sizes: &[i64], strides: &[i64]) -> bool {
    let mut dimensions: SmallVec<[(u64, i64); 4]> =
        strides.iter().map(|stride| stride.unsigned_abs()).zip(sizes.iter().copied()).collect();
    dimensions.sort_unstable();
    let mut reach = 0_u64;
    dimensions.into_iter().all(|(stride, size)| {
        let steps = u64::try_from(size).map_or(u64::MAX, |size| size.saturating_sub(1));
        let further = reach.saturating_add(stride.saturating_mul(steps));
        stride > std::mem::replace(&mut reach, further) || steps == 0
    })
}
