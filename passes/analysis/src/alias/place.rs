//! Parts of objects, and how two parts of one object lie.

use terrace_dialects::affine::AnyAccess;
use terrace_dialects::{memref, quad};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{AttrClass, Ir, Layout, Name, Op, Type, Value};

use super::origin::{Origins, derived_from, global_of};
use super::sum::Sum;
use super::{Alias, Origin, Transfer};

/// How many views or offsets are looked through.
const LONGEST_CHAIN: usize = 16;

/// Some memory: an object, and what is known of the part of it that is meant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    origin: Origin,
    spot: Option<Spot>,
    storage: Option<quad::Storage>,
    /// The `memref.distinct_objects` that it is reached through, and by which result.
    promise: Option<(Op, Value)>,
    /// An array that holds it and is named by a `fact.disjoint`.
    asserted: Option<Value>,
}

/// Exactly which bytes a [`Place`] is. Equal spots are the same bytes, so they can be the keys of a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spot {
    base: Base,
    part: Part,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Base {
    Value(Value),
    Global(Name),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Register,
    /// An offset and a size.
    Bytes(Sum, u64),
    /// One element of a memref of this type.
    Element(Subscripts, Type),
    /// A vector of this type that starts at an element.
    Lanes(Subscripts, Type),
}

type Subscripts = Box<[Sum]>;

impl Place {
    /// Any part of an object.
    pub(crate) fn anywhere_in(origin: Origin) -> Self {
        Self { origin, spot: None, storage: None, promise: None, asserted: None }
    }

    /// The part of what `reference` refers to that `op` touches.
    pub(super) fn touched_by(ir: &Ir, op: Op, reference: Value, origins: &Origins) -> Self {
        let is_quad = quad::is_ptr(ir.ty(reference)) && ir.name(op).starts_with("quad.");
        let mut views =
            std::iter::successors(Some(reference), |&view| memref::viewed(ir, view)).take(LONGEST_CHAIN);
        let storage = match is_quad {
            true => ir.attribute(op, "storage").and_then(quad::Storage::read),
            false => views.clone().find_map(|view| ir.defined_by::<quad::View>(view)?.storage(ir)),
        };
        let promise =
            views.find_map(|view| Some((ir.defined_by::<memref::DistinctObjects>(view)?.into(), view)));
        let (origin, asserted) = (origins.of(ir, reference), origins.asserted_array(ir, reference));
        Self { origin, spot: Spot::touched_by(ir, op, reference), storage, promise, asserted }
    }

    /// The object.
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// Exactly which bytes it is, if that is known.
    pub fn spot(&self) -> Option<&Spot> {
        self.spot.as_ref()
    }

    /// The place without what depends on the values of subscripts and offsets. It holds whatever this
    /// place is on any trip of any loop.
    #[must_use]
    pub fn widened(&self) -> Self {
        self.widened_where(|_| true)
    }

    pub(crate) fn widened_where(&self, varies: impl Fn(Value) -> bool) -> Self {
        let promise = self.promise.filter(|&(_, result)| !varies(result));
        let asserted = self.asserted.filter(|&array| !varies(array));
        Self { origin: self.origin, spot: None, storage: self.storage, promise, asserted }
    }

    /// Whether the program promises that the two are apart.
    pub(super) fn is_promised_apart_from(&self, other: &Self, origins: &Origins) -> bool {
        // C programs often read a variable as another type, and expect that to work where it is plain to see.
        let plainly_overlap = || {
            self.spot
                .as_ref()
                .zip(other.spot.as_ref())
                .is_some_and(|(own, other)| own.covers(other) || other.covers(own))
        };
        self.storage
            .zip(other.storage)
            .is_some_and(|(own, other)| own.is_distinct_from(other) && !plainly_overlap())
            || self
                .promise
                .zip(other.promise)
                .is_some_and(|(own, other)| own.0 == other.0 && own.1 != other.1)
            || self
                .asserted
                .zip(other.asserted)
                .is_some_and(|(own, other)| origins.are_asserted_apart(own, other))
    }
}

impl Spot {
    /// The bytes that a plain load or store moves, unless its type has no layout.
    #[doc(hidden)]
    pub fn of(ir: &Ir, transfer: Transfer) -> Option<Self> {
        Self::touched_by(ir, transfer.op, transfer.reference)
    }

    fn touched_by(ir: &Ir, op: Op, reference: Value) -> Option<Self> {
        let Some(transfer) = Transfer::of(ir, op) else {
            let has_size = ir.is::<quad::CopyBytes>(op) || ir.is::<quad::Fill>(op);
            let size = ir.constant_i64(*ir.operands(op).last().filter(|_| has_size)?)?;
            return Some(Self::of_bytes(ir, reference, size.try_into().ok()?));
        };
        let (ty, moved) = (ir.ty(reference), ir.ty(transfer.value));
        if quad::is_ptr(ty) {
            return Some(Self::of_bytes(ir, reference, Layout::of(moved)?.stored));
        }
        let Some(memref) = ty.as_memref() else {
            return Some(Self { base: Base::Value(reference), part: Part::Register });
        };
        let subscripts: Subscripts = match AnyAccess::of(ir, op).map(|access| access.subscripts(ir)) {
            Some(applied) => {
                applied.map.results.iter().map(|&result| Sum::of_expression(ir, result, applied)).collect()
            }
            None => transfer.indices(ir).iter().map(|&index| Sum::of(ir, index)).collect(),
        };
        Some(if moved == memref.element {
            Self::of_element(ir, reference, subscripts)
        } else {
            Self { base: Base::of(ir, reference), part: Part::Lanes(subscripts, moved) }
        })
    }

    fn of_bytes(ir: &Ir, mut address: Value, size: u64) -> Self {
        let mut offset = Sum::default();
        for _ in 0..LONGEST_CHAIN {
            if let Some(step) = ir.defined_by::<quad::Offset>(address) {
                offset.add(&Sum::of(ir, step.index(ir)), step.scale(ir).cast_signed());
            }
            let Some(base) = derived_from(ir, address) else { break };
            address = base;
        }
        Self { base: Base::of(ir, address), part: Part::Bytes(offset, size) }
    }

    fn of_element(ir: &Ir, mut memref: Value, mut subscripts: Subscripts) -> Self {
        for _ in 0..LONGEST_CHAIN {
            let Some((view, source)) = ir.defining_op(memref).zip(memref::viewed(ir, memref)) else { break };
            if let Some(slice) = ir.cast::<memref::SubView>(view) {
                let Some(in_source) = subscripts_in_source(ir, slice, &subscripts) else { break };
                subscripts = in_source;
            } else if !ir.is::<memref::Cast>(view) && !ir.is::<memref::AssumeAlignment>(view)
                || ir.ty(source).as_memref().is_none()
            {
                break;
            }
            memref = source;
        }
        Self { base: Base::of(ir, memref), part: Part::Element(subscripts, ir.ty(memref)) }
    }

    pub(crate) fn part(&self) -> &Part {
        &self.part
    }

    pub(crate) fn has_same_base(&self, other: &Self) -> bool {
        self.base == other.base
    }

    /// The values that say where it is. It is other memory once one of them is defined again.
    #[doc(hidden)]
    pub fn values(&self) -> impl Iterator<Item = Value> + '_ {
        let sums = match &self.part {
            Part::Register => &[],
            Part::Bytes(offset, _) => std::slice::from_ref(offset),
            Part::Element(subscripts, _) | Part::Lanes(subscripts, _) => &**subscripts,
        };
        self.base().into_iter().chain(sums.iter().flat_map(Sum::values))
    }

    /// Where it would be with each value in its position replaced. Its base must stay as it is.
    #[doc(hidden)]
    pub fn with_values(&self, ir: &Ir, replacement: &dyn Fn(Value) -> Option<Value>) -> Option<Self> {
        let all =
            |sums: &[Sum]| sums.iter().map(|sum| sum.with_values(ir, replacement)).collect::<Option<_>>();
        let part = match &self.part {
            Part::Register => Part::Register,
            Part::Bytes(offset, size) => Part::Bytes(offset.with_values(ir, replacement)?, *size),
            Part::Element(subscripts, ty) => Part::Element(all(subscripts)?, *ty),
            Part::Lanes(subscripts, ty) => Part::Lanes(all(subscripts)?, *ty),
        };
        self.base()
            .is_none_or(|base| replacement(base) == Some(base))
            .then_some(Self { base: self.base, part })
    }

    /// The reference that it is counted from, unless that is a global.
    #[doc(hidden)]
    pub fn base(&self) -> Option<Value> {
        if let Base::Value(value) = self.base { Some(value) } else { None }
    }

    /// Whether it is at a constant position from its base.
    #[doc(hidden)]
    pub fn is_fixed(&self) -> bool {
        self.values().count() == usize::from(self.base().is_some())
    }

    /// Its bytes, counted from its base, if it is at a constant offset from an address.
    #[doc(hidden)]
    pub fn byte_range(&self) -> Option<std::ops::Range<u64>> {
        let Part::Bytes(offset, size) = &self.part else { return None };
        let start = u64::try_from(offset.as_constant()?).ok()?;
        Some(start..start.checked_add(*size)?)
    }

    /// Whether it is one element of a memref.
    #[doc(hidden)]
    pub fn is_element(&self) -> bool {
        matches!(self.part, Part::Element(..))
    }

    /// Whether all of `other` is within this.
    #[doc(hidden)]
    pub fn covers(&self, other: &Self) -> bool {
        match (&self.part, &other.part) {
            (Part::Bytes(start, size), Part::Bytes(inner, inner_size)) if self.base == other.base => {
                let end =
                    inner.distance_from(start).and_then(|gap| gap.cast_unsigned().checked_add(*inner_size));
                end.is_some_and(|end| end <= *size)
            }
            _ => self == other,
        }
    }

    pub(super) fn alias(&self, other: &Self) -> Alias {
        if self == other {
            return Alias::Must;
        }
        let are_apart = self.base == other.base
            && match (&self.part, &other.part) {
                (Part::Bytes(start, size), Part::Bytes(other, other_size)) => {
                    other.distance_from(start).is_some_and(|gap| {
                        gap.cast_unsigned() >= *size && gap.wrapping_neg().cast_unsigned() >= *other_size
                    })
                }
                (Part::Element(own, ty), Part::Element(other, _)) => are_different_elements(own, other, *ty),
                _ => false,
            };
        if are_apart { Alias::No } else { Alias::May }
    }
}

impl Base {
    fn of(ir: &Ir, reference: Value) -> Self {
        global_of(ir, reference).map_or(Self::Value(reference), Self::Global)
    }
}

fn subscripts_in_source(ir: &Ir, slice: memref::SubView, subscripts: &[Sum]) -> Option<Subscripts> {
    let mut dynamic = slice.offsets(ir).iter();
    let start = |&offset: &i64| match offset {
        DYNAMIC => dynamic.next().map(|&value| Sum::of(ir, value)),
        _ => Some(Sum::constant(offset)),
    };
    let mut in_source: Subscripts = slice.static_offsets(ir).iter().map(start).collect::<Option<_>>()?;
    for (subscript, dim) in subscripts.iter().zip(slice.kept_dims(ir)) {
        in_source[dim]
            .add(subscript, Some(slice.static_strides(ir)[dim]).filter(|&stride| stride != DYNAMIC)?);
    }
    Some(in_source)
}

/// Only in the identity layout are different subscripts sure to be different elements: strides may overlap.
fn are_different_elements(first: &[Sum], second: &[Sum], ty: Type) -> bool {
    let Some(memref) = ty.as_memref() else { return false };
    let mut distances = first.iter().zip(second).map(|(first, second)| first.distance_from(second));
    if memref.layout.is_none() {
        return distances.any(|distance| distance.is_some_and(|distance| distance != 0));
    }
    let Some((strides, _)) = memref.strides_and_offset() else { return false };
    let gap = distances.zip(strides).try_fold(0_i64, |gap, (distance, stride)| match distance? {
        0 => Some(gap),
        distance => gap.checked_add(distance.checked_mul(Some(stride).filter(|&stride| stride != DYNAMIC)?)?),
    });
    gap.is_some_and(|gap| gap != 0)
}
