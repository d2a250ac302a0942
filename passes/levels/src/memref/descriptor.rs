//! The parts of a memref, in values and in memory.

use terrace_dialects::arith::Overflow;
use terrace_dialects::quad;
use terrace_ir::constraint::Constraint;
use terrace_ir::expand::{Expander, Parts};
use terrace_ir::types::{MemRefType, Shape};
use terrace_ir::{Builder, Diagnostic, Layout, Op, Result, Type, TypeKind, Value};

use super::number::Number::{self, Dynamic, Static};
use super::number::{Numbers, dense_strides};

/// How many parts come before the sizes: two pointers and the offset.
pub(super) const HEADER: usize = 3;

/// What a memref type turns into.
pub(super) fn part_types(ty: Type) -> Option<Vec<Type>> {
    let context = ty.context();
    match ty.kind() {
        TypeKind::MemRef(memref) => {
            let mut types = vec![context.index_type(); HEADER + 2 * memref.rank()];
            types[..2].fill(quad::ptr_type(context));
            Some(types)
        }
        TypeKind::UnrankedMemRef(..) => Some(vec![context.index_type(), quad::ptr_type(context)]),
        _ => None,
    }
}

/// What a list of types turns into, once the memrefs in it and in its function types are parts.
pub(super) fn flattened(types: &[Type]) -> Vec<Type> {
    let parts = |&ty: &Type| match ty.as_function() {
        Some(function) => {
            vec![ty.context().function_type(&flattened(&function.inputs), &flattened(&function.results))]
        }
        None => part_types(ty).unwrap_or_else(|| vec![ty]),
    };
    types.iter().flat_map(parts).collect()
}

pub(super) fn refusal(b: &Builder<'_>, what: std::fmt::Arguments<'_>) -> Diagnostic {
    Diagnostic::error(b.current_location(), format_args!("cannot expand {what}"))
}

/// The type of a value that is declared to be a memref of known rank.
pub(super) fn ranked(b: &Builder<'_>, memref: Value) -> &'static MemRefType {
    b.ty(memref).as_memref().expect("the value is a ranked memref")
}

pub(super) fn strides_and_offset(b: &Builder<'_>, memref: Value) -> Result<(Shape, i64)> {
    let no_strides = || refusal(b, format_args!("'{}', whose layout has no strides", b.ty(memref)));
    ranked(b, memref).strides_and_offset().ok_or_else(no_strides)
}

pub(super) fn element_layout(b: &Builder<'_>, memref: Value) -> Result<Layout> {
    let ty = b.ty(memref);
    ty.element()
        .and_then(Layout::of)
        .ok_or_else(|| refusal(b, format_args!("'{ty}', whose elements have no size")))
}

/// The address `index * scale` bytes after `base`. With `inbounds`, both are promised to be in one allocation.
pub(super) fn advance(b: &mut Builder<'_>, base: Value, index: Number, scale: u64, inbounds: bool) -> Value {
    if index == Static(0) {
        return base;
    }
    let index = index.value(b);
    let offset = quad::Offset::build(b, base, index);
    offset.set_scale(b, scale);
    offset.set_inbounds(b, inbounds);
    offset.result(b)
}

/// Values side by side in memory, as the members of a C struct are.
pub(crate) struct Record {
    members: Vec<(Type, i64)>,
    pub(crate) size: i64,
    pub(crate) align: u64,
}

impl Record {
    pub(crate) fn of(b: &Builder<'_>, types: &[Type]) -> Result<Self> {
        let mut record = Self { members: Vec::new(), size: 0, align: Layout::WORD };
        for &ty in types {
            let unfit =
                || refusal(b, format_args!("a load or a store of '{ty}', which quad cannot hold in memory"));
            let layout = Layout::of(ty).filter(|_| quad::Storable::accepts(ty)).ok_or_else(unfit)?;
            let start = (record.size as u64).next_multiple_of(layout.align);
            record.members.push((ty, start as i64));
            record.size = i64::try_from(start + layout.size).map_err(|_| unfit())?;
            record.align = record.align.max(layout.align);
        }
        Ok(record)
    }

    /// Each member's type and address.
    pub(super) fn members(&self, b: &mut Builder<'_>, start: Value) -> Vec<(Type, Value)> {
        self.members.iter().map(|&(ty, offset)| (ty, advance(b, start, Static(offset), 1, true))).collect()
    }

    pub(crate) fn load(&self, b: &mut Builder<'_>, start: Value) -> Parts {
        self.members(b, start).into_iter().map(|(ty, address)| quad::Load::emit(b, address, ty)).collect()
    }

    pub(crate) fn store(&self, b: &mut Builder<'_>, values: &[Value], start: Value) {
        for ((_, address), &value) in self.members(b, start).into_iter().zip(values) {
            quad::Store::build(b, value, address);
        }
    }
}

/// A memref of known rank. The offset and the strides count elements.
#[derive(Clone)]
pub(super) struct Descriptor {
    pub(super) allocated: Value,
    pub(super) aligned: Value,
    pub(super) offset: Number,
    pub(super) sizes: Numbers,
    pub(super) strides: Numbers,
}

impl Descriptor {
    /// A dense, row-major array.
    pub(super) fn dense(b: &mut Builder<'_>, allocated: Value, aligned: Value, sizes: Numbers) -> Self {
        Self { allocated, aligned, offset: Static(0), strides: dense_strides(b, &sizes, Static(1)), sizes }
    }

    /// The parts of a ranked memref, with all that its type says of them.
    pub(super) fn of(x: &mut Expander<'_, '_>, memref: Value) -> Result<Self> {
        Self::from_parts(&x.parts(memref)).with_type_of(x, memref)
    }

    pub(super) fn from_parts(parts: &[Value]) -> Self {
        let (sizes, strides) = parts[HEADER..].split_at((parts.len() - HEADER) / 2);
        let [sizes, strides] = [sizes, strides].map(|list| list.iter().copied().map(Dynamic).collect());
        Self { allocated: parts[0], aligned: parts[1], offset: Dynamic(parts[2]), sizes, strides }
    }

    fn with_type_of(mut self, b: &Builder<'_>, memref: Value) -> Result<Self> {
        let (strides, offset) = strides_and_offset(b, memref)?;
        self.offset = self.offset.or_stated(offset);
        let stated = ranked(b, memref).shape.iter().chain(&strides);
        for (number, &stated) in self.sizes.iter_mut().chain(&mut self.strides).zip(stated) {
            *number = number.or_stated(stated);
        }
        Ok(self)
    }

    pub(super) fn parts(&self, b: &mut Builder<'_>) -> Parts {
        let numbers = [&self.offset].into_iter().chain(&self.sizes).chain(&self.strides);
        [self.allocated, self.aligned].into_iter().chain(numbers.map(|number| number.value(b))).collect()
    }

    /// Replaces an operation whose one result is this memref.
    pub(super) fn replace(self, x: &mut Expander<'_, '_>, op: impl Into<Op>) -> Result {
        let op = op.into();
        let parts = self.with_type_of(x, x.result(op, 0))?.parts(x);
        x.replace_parts(op, &[&parts]);
        Ok(())
    }

    /// How many elements after the aligned pointer one is. If it is `certain` to be accessed, the subscripts
    /// are in bounds and nothing wraps.
    pub(super) fn place(&self, b: &mut Builder<'_>, indices: &[Value], certain: bool) -> Number {
        let is_natural = |number| matches!(number, Static(0..));
        let (mut place, mut all_natural) = (self.offset, is_natural(self.offset));
        for (&index, &stride) in indices.iter().zip(&self.strides) {
            all_natural &= is_natural(stride);
            let promise = |natural| Overflow { nsw: certain, nuw: certain && natural };
            let step = Dynamic(index).times_promising(b, stride, promise(is_natural(stride)));
            place = place.plus_promising(b, step, promise(all_natural));
        }
        place
    }
}
