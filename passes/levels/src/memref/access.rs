//! Templates for reading and writing elements.

use terrace_dialects::{arith, memref, quad, scf};
use terrace_ir::expand::{Expander, Parts};
use terrace_ir::{Attribute, Builder, Handle, Ir, Layout, Op, Result, Type, Value};

use super::allocation::inline_body;
use super::descriptor::{Descriptor, Record, advance, element_layout};
use super::unranked::{Unranked, is_unranked};

/// How far back through views of views the storage is looked for.
const LONGEST_CHAIN: usize = 32;

/// What a memref is a view of, as far back as that is looked for.
fn origin(ir: &Ir, memref: Value) -> Value {
    let views = std::iter::successors(Some(memref), |&view| memref::viewed(ir, view));
    views.take(LONGEST_CHAIN).last().unwrap_or(memref)
}

/// The name of the storage that a memref is a view of, if it can be found.
///
/// Allocations and globals are of one family, so differently named ones are apart. An argument may overlap
/// anything, so it is a family of its own.
fn storage_name(ir: &Ir, memref: Value) -> Option<String> {
    let origin = origin(ir, memref);
    let function = ir.symbol_name(ir.root())?.replace('/', "_");
    let Some(op) = ir.defining_op(origin) else {
        let arguments = ir.arguments(ir.entry_block(*ir.regions(ir.root()).first()?)?);
        return Some(format!("{function}.arg{}", arguments.iter().position(|&argument| argument == origin)?));
    };
    if let Some(global) = ir.cast::<memref::GetGlobal>(op) {
        return Some(format!("object/@{}", global.name(ir)));
    }
    let allocates = ir.is::<memref::Alloc>(op) || ir.is::<memref::Alloca>(op) || ir.is::<memref::Realloc>(op);
    allocates.then(|| format!("object/{function}.{}", origin.index()))
}

/// Where an operation accesses a memref, and what is known of the access.
pub(super) struct Place {
    pub(super) address: Value,
    op: Op,
    storage: Option<Attribute>,
    align: Option<u64>,
}

impl Place {
    /// If the element is `certain` to be accessed, its subscripts are in bounds.
    pub(super) fn of(
        x: &mut Expander<'_, '_>,
        op: Op,
        memref: Value,
        indices: &[Value],
        certain: bool,
    ) -> Result<Self> {
        let size = element_layout(x, memref)?.size;
        let view = x.defined_by::<quad::View>(origin(x, memref));
        let inbounds = certain && view.is_none_or(|view| view.inbounds(x));
        let descriptor = Descriptor::of(x, memref)?;
        let place = descriptor.place(x, indices, certain);
        let (address, context) = (advance(x, descriptor.aligned, place, size, inbounds), x.context());
        let storage = match view {
            Some(view) => x.attribute(view.into(), "storage"),
            None => storage_name(x, memref).map(|name| context.array_attr([context.string_attr(&name)])),
        };
        let stated = x.attribute(op, "alignment").and_then(Attribute::as_i64);
        Ok(Self { address, op, storage, align: stated.map(|align| (align as u64).min(quad::Alignment::MAX)) })
    }

    /// The same place, with this alignment unless its operation states one.
    pub(super) fn aligned_by_default(self, align: u64) -> Self {
        Self { align: self.align.or(Some(align)), ..self }
    }

    /// Gives a load or a store what is known, and the annotations of the operation that it comes from.
    pub(super) fn describe(&self, b: &mut Builder<'_>, access: impl Into<Op>) {
        let access = access.into();
        b.copy_annotations(self.op, access);
        b.set_attribute(access, "storage", self.storage);
        b.set_attribute(access, "align", self.align.map(|align| b.context().i64_attr(align as i64)));
        if b.attribute(self.op, "nontemporal").and_then(Attribute::as_bool) == Some(true) {
            b.set_attribute(access, "nontemporal", Some(b.context().unit_attr()));
        }
    }

    /// The places of the parts of an element, with their types.
    fn parts(&self, b: &mut Builder<'_>, record: &Record) -> Vec<(Type, Self)> {
        let part = |(ty, address)| {
            let align =
                self.align.map(|align| if address == self.address { align } else { align.min(Layout::WORD) });
            (ty, Self { address, align, ..*self })
        };
        record.members(b, self.address).into_iter().map(part).collect()
    }
}

pub(super) fn expand_load(op: memref::Load, x: &mut Expander<'_, '_>) -> Result {
    let (ty, indices) = (x.ty(op.result(x)), Parts::from(op.indices(x)));
    let place = Place::of(x, op.into(), op.memref(x), &indices, true)?;
    let types = x.part_types(ty);
    let (record, mut parts) = (Record::of(x, &types)?, Parts::new());
    for (ty, place) in place.parts(x, &record) {
        let load = quad::Load::build(x, place.address, ty);
        place.describe(x, load);
        parts.push(load.result(x));
    }
    x.replace_parts(op, &[&parts]);
    Ok(())
}

pub(super) fn expand_store(op: memref::Store, x: &mut Expander<'_, '_>) -> Result {
    let (value, indices) = (op.value(x), Parts::from(op.indices(x)));
    let place = Place::of(x, op.into(), op.memref(x), &indices, true)?;
    let parts = if is_unranked(x, value) {
        Parts::from_slice(&Unranked::of(x, value).copy_to_heap(x).parts(x))
    } else {
        x.parts(value)
    };
    let record = Record::of(x, &x.types(&parts))?;
    for ((_, place), part) in place.parts(x, &record).into_iter().zip(parts) {
        let store = quad::Store::build(x, part, place.address);
        place.describe(x, store);
    }
    x.erase(op);
    Ok(())
}

pub(super) fn expand_prefetch(op: memref::Prefetch, x: &mut Expander<'_, '_>) -> Result {
    let indices = Parts::from(op.indices(x));
    let place = Place::of(x, op.into(), op.memref(x), &indices, false)?;
    let b: &mut Builder<'_> = x;
    let prefetch = quad::Prefetch::build(b, place.address, op.locality(b) as u64);
    prefetch.set_write(b, op.is_write(b));
    prefetch.set_code(b, !op.is_data(b));
    b.erase(op);
    Ok(())
}

pub(super) fn expand_atomic_rmw(op: memref::AtomicRmw, x: &mut Expander<'_, '_>) -> Result {
    let indices = Parts::from(op.indices(x));
    let place = Place::of(x, op.into(), op.memref(x), &indices, true)?;
    let b: &mut Builder<'_> = x;
    let atomic = quad::Atomic::build(b, op.kind(b).into(), op.value(b), place.address);
    b.copy_annotations(op.into(), atomic.into());
    b.replace_with_op(op, atomic);
    Ok(())
}

/// Tries the body on the value last seen, until no other thread has changed the element meanwhile.
pub(super) fn expand_generic_atomic_rmw(op: memref::GenericAtomicRmw, x: &mut Expander<'_, '_>) -> Result {
    let (ty, indices) = (x.ty(op.result(x)), Parts::from(op.indices(x)));
    let address = Place::of(x, op.into(), op.memref(x), &indices, true)?.address;
    let first = quad::VolatileLoad::emit(x, address, ty);
    let attempt = |b: &mut Builder<'_>, seen: &[Value]| {
        let new = inline_body(b, op.into(), b.point().expect("the builder is in the loop"), seen)[0];
        let exchange = quad::CompareExchange::build(b, new, address, seen[0]);
        let yes = arith::int(b, 1, b.context().bool_type());
        (arith::XOrI::emit(b, exchange.stored(b), yes), vec![exchange.old(b)])
    };
    let retries = scf::While::with_bodies(x, &[first], &[ty], attempt, |_, seen| seen.to_vec());
    x.replace_with_op(op, retries);
    Ok(())
}
