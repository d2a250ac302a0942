//! Templates for making and ending arrays.

use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::takes_stack;
use terrace_dialects::{cf, memref, quad};
use terrace_ir::expand::{Expander, Parts};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Builder, Op, Point, Result, Traits, Value};

use super::descriptor::{Descriptor, element_layout, ranked, refusal, strides_and_offset};
use super::frame::{fixed_slot, runs_once_per};
use super::number::Number::{self, Dynamic, Static};
use super::number::{Numbers, dense_strides, mixed};
use super::views::header;
use crate::affine::Inputs;

/// Arithmetic on sizes, none of which may be negative or overflow.
#[derive(Default)]
struct Checked {
    /// Each of these must not be negative.
    numbers: Vec<Number>,
    /// The high halves of products, each of which must be zero.
    carries: Vec<Value>,
}

impl Checked {
    const OVERFLOWED: Number = Static(-1);

    fn plus(&mut self, b: &mut Builder<'_>, lhs: Number, rhs: Number) -> Number {
        *self.numbers.push_mut(lhs.plus(b, rhs))
    }

    fn times(&mut self, b: &mut Builder<'_>, lhs: Number, rhs: Number) -> Number {
        *self.numbers.push_mut(match (lhs, rhs) {
            (Static(lhs), Static(rhs)) => lhs.checked_mul(rhs).map_or(Self::OVERFLOWED, Static),
            (Static(0 | 1), _) | (_, Static(0 | 1)) => lhs.times(b, rhs),
            _ => {
                let (lhs, rhs) = (lhs.value(b), rhs.value(b));
                let product = arith::MulUIExtended::build(b, lhs, rhs);
                self.carries.push(product.high(b));
                Dynamic(product.low(b))
            }
        })
    }

    /// Refuses a static overflow, and traps on a dynamic one.
    fn finish(self, b: &mut Builder<'_>, memref: Value) -> Result {
        if self.numbers.iter().any(|number| matches!(number, Static(..0))) {
            return Err(refusal(b, format_args!("'{}', which is too large to address", b.ty(memref))));
        }
        let dynamic = self
            .numbers
            .iter()
            .filter_map(|&number| if let Dynamic(value) = number { Some(value) } else { None });
        let Some(signs) = dynamic.reduce(|lhs, rhs| arith::OrI::emit(b, lhs, rhs)) else { return Ok(()) };
        let zero = arith::index(b, 0);
        let mut fits = arith::CmpI::emit(b, CmpIPredicate::Sge, signs, zero);
        for carry in self.carries {
            let is_clear = arith::CmpI::emit(b, CmpIPredicate::Eq, carry, zero);
            fits = arith::AndI::emit(b, fits, is_clear);
        }
        cf::Assert::build(b, fits, b"the array is too large to address");
        Ok(())
    }
}

/// All that is known of a new array before it has a buffer.
struct Plan {
    offset: Number,
    sizes: Numbers,
    strides: Numbers,
    bytes: Number,
    align: u64,
}

impl Plan {
    fn new(
        b: &mut Builder<'_>,
        result: Value,
        sizes: &[Value],
        symbols: &[Value],
        alignment: Option<u64>,
    ) -> Result<Self> {
        let (ty, element) = (ranked(b, result), element_layout(b, result)?);
        let align = checked_alignment(b, memref::allocation_alignment(element, alignment))?;
        let sizes = mixed(sizes, &ty.shape);
        let (offset, strides) = layout(b, result, &sizes, symbols)?;
        let mut checked = Checked { numbers: sizes.to_vec(), ..Checked::default() };
        let mut factors = sizes.clone();
        if ty.layout.is_some() {
            let mut last = offset.at_least_zero(b);
            for (size, stride) in sizes.iter().zip(&strides) {
                let (steps, stride) = (size.plus(b, Static(-1)).at_least_zero(b), stride.at_least_zero(b));
                let reach = checked.times(b, steps, stride);
                last = checked.plus(b, last, reach);
            }
            factors = Numbers::from_elem(checked.plus(b, last, Static(1)), 1);
        }
        // Static factors go first, to be multiplied now.
        factors.sort_by_key(|&factor| if let Static(size) = factor { size } else { i64::MAX });
        let bytes = factors
            .iter()
            .fold(Static(element.size as i64), |bytes, &factor| checked.times(b, bytes, factor));
        checked.finish(b, result)?;
        Ok(Self { offset, sizes, strides, bytes, align })
    }

    fn on_heap(self, b: &mut Builder<'_>) -> Descriptor {
        let bytes = self.bytes.value(b);
        let buffer = quad::Alloc::emit(b, bytes, self.align);
        self.at(buffer)
    }

    fn at(self, buffer: Value) -> Descriptor {
        Descriptor {
            allocated: buffer,
            aligned: buffer,
            offset: self.offset,
            sizes: self.sizes,
            strides: self.strides,
        }
    }
}

/// The offset and the strides of a new array, given the values of its layout's symbols.
fn layout(
    b: &mut Builder<'_>,
    result: Value,
    sizes: &[Number],
    symbols: &[Value],
) -> Result<(Number, Numbers)> {
    let Some(layout) = ranked(b, result).layout else {
        return Ok((Static(0), dense_strides(b, sizes, Static(1))));
    };
    let (strides, offset) = strides_and_offset(b, result)?;
    let Some(map) = layout.as_affine_map() else {
        let (for_offset, for_strides) = symbols.split_at(usize::from(offset == DYNAMIC));
        return Ok((mixed(for_offset, &[offset])[0], mixed(for_strides, &strides)));
    };
    let place_after_step = |b: &mut Builder<'_>, stepped: Option<usize>| {
        let dims: Parts =
            (0..sizes.len()).map(|dim| arith::index(b, (Some(dim) == stepped).into())).collect();
        Inputs::new((&dims, symbols)).emit(b, map.results[0])
    };
    let offset = if offset == DYNAMIC { Dynamic(place_after_step(b, None)) } else { Static(offset) };
    let stride = |(dim, &stride): (usize, &i64)| {
        if stride != DYNAMIC {
            return Static(stride);
        }
        let (place, start) = (place_after_step(b, Some(dim)), offset.value(b));
        Dynamic(arith::SubI::emit(b, place, start))
    };
    Ok((offset, strides.iter().enumerate().map(stride).collect()))
}

pub(super) fn checked_alignment(b: &Builder<'_>, align: u64) -> Result<u64> {
    if align > quad::Alignment::MAX {
        return Err(refusal(
            b,
            format_args!("an alignment of {align}: the greatest is {}", quad::Alignment::MAX),
        ));
    }
    Ok(align)
}

pub(super) fn expand_alloc(op: memref::Alloc, x: &mut Expander<'_, '_>) -> Result {
    let b: &mut Builder<'_> = x;
    let (sizes, symbols) = (Parts::from(op.dynamic_sizes(b)), Parts::from(op.symbols(b)));
    Plan::new(b, op.memref(b), &sizes, &symbols, op.alignment(b))?.on_heap(b).replace(x, op)
}

pub(super) fn expand_alloca(op: memref::Alloca, x: &mut Expander<'_, '_>) -> Result {
    let b: &mut Builder<'_> = x;
    let (sizes, symbols) = (Parts::from(op.dynamic_sizes(b)), Parts::from(op.symbols(b)));
    let plan = Plan::new(b, op.memref(b), &sizes, &symbols, op.alignment(b))?;
    // One run's array is over before the next one's begins, so they can all have the same slot.
    let can_share = runs_once_per(b, op.into(), |scope| b.has(scope, Traits::ALLOCATION_SCOPE));
    let slot = match plan.bytes {
        Static(bytes) if can_share => fixed_slot(b, op.into(), bytes, plan.align),
        bytes => {
            let bytes = bytes.value(b);
            quad::Slot::emit(b, bytes, plan.align)
        }
    };
    plan.at(slot).replace(x, op)
}

pub(super) fn expand_alloca_scope(op: memref::AllocaScope, x: &mut Expander<'_, '_>) -> Result {
    let b: &mut Builder<'_> = x;
    let mark = takes_stack(b, op.into()).then(|| quad::StackSave::emit(b));
    let yielded = inline_body(b, op.into(), Point::Before(op.into()), &[]);
    if let Some(mark) = mark {
        quad::StackRestore::build(b, mark);
    }
    b.replace(op, &yielded);
    Ok(())
}

/// Moves the one block of `op` to `point`, less its terminator, and gives that terminator's operands.
pub(super) fn inline_body(b: &mut Builder<'_>, op: Op, point: Point, arguments: &[Value]) -> Parts {
    let body = b.entry_block(b.regions(op)[0]).expect("the region has one block");
    let terminator = b.last_op(body).expect("the block has a terminator");
    b.inline_block(body, point, arguments);
    let yielded = Parts::from(b.operands(terminator));
    b.erase(terminator);
    yielded
}

pub(super) fn expand_realloc(op: memref::Realloc, x: &mut Expander<'_, '_>) -> Result {
    let old = Descriptor::of(x, op.source(x))?;
    let b: &mut Builder<'_> = x;
    let (result, size) = (op.result(b), op.dynamic_size(b));
    let new = Plan::new(b, result, size.as_slice(), &[], op.alignment(b))?.on_heap(b);
    let (old_size, new_size) = (old.sizes[0].value(b), new.sizes[0].value(b));
    let kept = Dynamic(arith::MinSI::emit(b, old_size, new_size));
    let bytes = kept.times(b, Static(element_layout(b, result)?.size as i64)).value(b);
    quad::CopyBytes::build(b, old.aligned, new.aligned, bytes).set_disjoint(b, true);
    quad::Free::build(b, old.allocated);
    new.replace(x, op)
}

pub(super) fn expand_dealloc(op: memref::Dealloc, x: &mut Expander<'_, '_>) -> Result {
    let allocated = header(x, op.memref(x)).allocated;
    quad::Free::build(x, allocated);
    x.erase(op);
    Ok(())
}

pub(super) fn expand_global(op: memref::Global, x: &mut Expander<'_, '_>) -> Result {
    let b: &mut Builder<'_> = x;
    let (size, align) = op.extent(b).map_err(|what| refusal(b, format_args!("{what}")))?;
    let global = quad::Global::build(b, op.sym_name(b), size, checked_alignment(b, align)?);
    if let Some(visibility) = op.sym_visibility(b) {
        global.set_sym_visibility(b, visibility);
    }
    if let Some(elements) = op.initial_elements(b) {
        if elements.elements().is_none() {
            return Err(refusal(b, format_args!("a global with no usable data")));
        }
        global.set_initial(b, &[elements]);
    }
    global.set_constant(b, op.constant(b));
    global.set_external(b, op.initial_value(b).is_none());
    b.copy_annotations(op.into(), global.into());
    b.erase(op);
    Ok(())
}

pub(super) fn expand_get_global(op: memref::GetGlobal, x: &mut Expander<'_, '_>) -> Result {
    let b: &mut Builder<'_> = x;
    let buffer = quad::Address::emit(b, op.name(b));
    Descriptor::dense(b, buffer, buffer, mixed(&[], &ranked(b, op.result(b)).shape)).replace(x, op)
}
