//! The operations of quad.
#![allow(unsafe_code)]

mod atomic;
mod masked;

use inkwell::types::BasicType;
use inkwell::values::{BasicValue, InstructionValue};
use inkwell::{AtomicOrdering, IntPredicate};
use terrace_dialects::quad::{self, Alignment, Ordering, Predicate};
use terrace_ir::{AttrClass, Layout, Op, OpKind, Result, Type, Value};

use super::body::Body;
use super::{types, untranslatable};
use crate::emit::{Opcode, Ty, Val, built, lanes, result_of, vector_of, width};

/// LLVM refuses a frame that is not much larger.
const MAX_SLOT_BYTES: u64 = 1 << 31;
const ORDERING: AtomicOrdering = AtomicOrdering::SequentiallyConsistent;

fn layout(ty: Type) -> Layout {
    Layout::of(ty).expect("the verifier checks what is loaded and stored")
}

fn ordering(ordering: Ordering) -> AtomicOrdering {
    match ordering {
        Ordering::Relaxed => AtomicOrdering::Monotonic,
        Ordering::Acquire => AtomicOrdering::Acquire,
        Ordering::Release => AtomicOrdering::Release,
        Ordering::AcquireRelease => AtomicOrdering::AcquireRelease,
        Ordering::Sequential => AtomicOrdering::SequentiallyConsistent,
    }
}

fn instruction(value: Val<'_>) -> InstructionValue<'_> {
    value.as_instruction_value().expect("the builder folds no access to memory")
}

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn quad(&mut self, op: Op) -> Result {
        let (ir, code, operands) = (self.ir, self.code, self.operands(op));
        let (ptr, no) = (code.ptr_type(), code.constant(code.int_type(1), 0));
        match ir.name(op) {
            quad::Null::NAME => self.define(op, &[ptr.const_zero()])?,
            quad::Address::NAME => self.address(op, quad::Address::wrap(op).symbol(ir))?,
            quad::Offset::NAME => self.define(op, &[self.offset(quad::Offset::wrap(op))])?,
            quad::ToInt::NAME => self.define(op, &[code.bits(operands[0])])?,
            quad::FromInt::NAME => self.define(op, &[code.of_bits(operands[0], ptr)])?,
            quad::Cmp::NAME => {
                let predicate = match quad::Cmp::wrap(op).predicate(ir) {
                    Predicate::Eq => IntPredicate::EQ,
                    Predicate::Ne => IntPredicate::NE,
                    Predicate::Lt => IntPredicate::ULT,
                    Predicate::Le => IntPredicate::ULE,
                    Predicate::Gt => IntPredicate::UGT,
                    Predicate::Ge => IntPredicate::UGE,
                };
                self.define(op, &[code.icmp(predicate, operands[0], operands[1])])?;
            }
            quad::AssumeAligned::NAME => {
                // LLVM turns this form into its `align` assumption.
                let low_bits = u128::from(quad::AssumeAligned::wrap(op).align(ir) - 1);
                let remainder = code.with(Opcode::And, code.bits(operands[0]), low_bits);
                code.call_intrinsic("assume", &[], &[code.test(IntPredicate::EQ, remainder)]);
                self.define(op, &operands)?;
            }
            quad::Slot::NAME => self.define(op, &[self.slot(quad::Slot::wrap(op))?])?,
            quad::Lifetime::NAME if self.stack.keeps(ir, quad::Lifetime::wrap(op)) => {
                code.call_intrinsic(
                    &format!("lifetime.{}", quad::Lifetime::wrap(op).edge(ir).word()),
                    &[ptr],
                    &operands,
                );
            }
            quad::Lifetime::NAME => {}
            quad::Freeze::NAME => self.define(op, &[code.freeze(operands[0])])?,
            quad::Fence::NAME => {
                let fence = quad::Fence::wrap(op);
                if fence.ordering(ir) != Ordering::Relaxed {
                    built(code.builder.build_fence(ordering(fence.ordering(ir)), fence.signal(ir), ""));
                }
            }
            quad::StackSave::NAME if self.stack.moves => {
                self.define(op, &[result_of(code.call_intrinsic("stacksave", &[ptr], &[]))])?
            }
            quad::StackSave::NAME => self.define(op, &[ptr.const_zero()])?,
            quad::StackRestore::NAME if self.stack.moves => {
                _ = code.call_intrinsic("stackrestore", &[ptr], &operands)
            }
            quad::StackRestore::NAME => {}
            quad::Alloc::NAME => {
                let complaint = self.complaint(op, "there is no room to allocate %llu bytes");
                self.define(op, &[code.allocate(operands[0], quad::Alloc::wrap(op).align(ir), &complaint)])?;
            }
            quad::Free::NAME => _ = code.call_c("free", &operands, None),
            quad::Load::NAME | quad::VolatileLoad::NAME | quad::MaskedLoad::NAME => {
                self.load(op, &operands)?
            }
            quad::Store::NAME | quad::VolatileStore::NAME | quad::MaskedStore::NAME => {
                self.store(op, &operands)?
            }
            quad::CopyBytes::NAME => {
                let name = if quad::CopyBytes::wrap(op).disjoint(ir) { "memcpy" } else { "memmove" };
                code.needs(name);
                code.call_intrinsic(
                    name,
                    &[ptr, ptr, code.int_type(64)],
                    &[operands[1], operands[0], operands[2], no],
                );
            }
            quad::Fill::NAME => {
                code.needs("memset");
                code.call_intrinsic(
                    "memset",
                    &[ptr, code.int_type(64)],
                    &[operands[1], operands[0], operands[2], no],
                );
            }
            quad::Prefetch::NAME => {
                let hint = quad::Prefetch::wrap(op);
                // LLVM has no instruction for code that is about to be written.
                let (writes, is_data) = (hint.write(ir) && !hint.code(ir), !hint.code(ir));
                let [writes, locality, is_data] =
                    [writes.into(), hint.locality(ir) as u32, is_data.into()].map(|it| code.i32(it));
                code.call_intrinsic("prefetch", &[ptr], &[operands[0], writes, locality, is_data]);
            }
            quad::Atomic::NAME => self.atomic(quad::Atomic::wrap(op))?,
            quad::CompareExchange::NAME => {
                let [value, expected] = [operands[0], operands[2]].map(|it| self.atomic_bits(op, it));
                let [old, stored] = self.compare_exchange(operands[1], expected?, value?);
                self.define(op, &[code.of_bits(old, operands[0].get_type()), stored])?;
            }
            quad::Fork::NAME => self.fork(quad::Fork::wrap(op))?,
            quad::Call::NAME => {
                let call = quad::Call::wrap(op);
                let fixed = call.variadic(ir).map(|count| count as usize);
                self.call(op, self.pointer(call.callee(ir)), call.arguments(ir), fixed)?;
            }
            quad::Check::NAME => {
                let is_inside = code.icmp(IntPredicate::ULT, operands[0], operands[1]);
                let complaint = self.complaint(op, "range check failed: %lld is not in [0, %lld)");
                code.trap_unless(is_inside, &complaint, &operands);
            }
            quad::Register::NAME => {
                let content = quad::register_content(ir.ty(ir.result(op, 0))).expect("it is a register");
                let ty = types::value_type(code, ir, op, content)?;
                self.define(
                    op,
                    &[code.elsewhere(self.prologue, || built(code.builder.build_alloca(ty, ""))).into()],
                )?;
            }
            quad::Get::NAME => {
                let value =
                    code.builder.build_load(self.result_type(op)?, operands[0].into_pointer_value(), "");
                self.define(op, &[built(value)])?;
            }
            quad::Set::NAME => {
                _ = built(code.builder.build_store(operands[0].into_pointer_value(), operands[1]))
            }
            _ => return Err(untranslatable(ir, op)),
        }
        Ok(())
    }

    fn offset(&self, op: quad::Offset) -> Val<'c> {
        let (ir, code) = (self.ir, self.code);
        let (base, index, byte) = (self.pointer(op.base(ir)), self.get(op.index(ir)), code.int_type(8));
        let (element, index) = match u32::try_from(op.scale(ir)) {
            Ok(1) => (byte, index),
            Ok(scale) => (byte.array_type(scale).into(), index),
            Err(_) => (byte, code.with(Opcode::Mul, index, op.scale(ir).into())),
        };
        let index = [index.into_int_value()];
        // SAFETY: one index suits any element type; only further ones can be out of range.
        let address = unsafe {
            if op.inbounds(ir) {
                code.builder.build_in_bounds_gep(element, base, &index, "")
            } else {
                code.builder.build_gep(element, base, &index, "")
            }
        };
        built(address).into()
    }

    fn slot(&self, op: quad::Slot) -> Result<Val<'c>> {
        let (ir, code) = (self.ir, self.code);
        if let Some(size) =
            ir.constant_i64(op.size(ir)).map(i64::cast_unsigned).filter(|&size| size > MAX_SLOT_BYTES)
        {
            return Err(ir.error(op, format_args!("takes {size} bytes, which is too many for the stack")));
        }
        let size = self.get(op.size(ir)).into_int_value();
        // LLVM's first passes split only a slot that is of one value.
        let take = || {
            Val::from(built(
                match size.get_zero_extended_constant().and_then(|size| u32::try_from(size).ok()) {
                    Some(size) => code.builder.build_alloca(code.int_type(8).array_type(size), ""),
                    None => code.builder.build_array_alloca(code.int_type(8), size, ""),
                },
            ))
        };
        let slot = if self.stack.is_fixed(op.into()) { code.elsewhere(self.prologue, take) } else { take() };
        instruction(slot).set_alignment(op.align(ir) as u32).expect("an alloca has an alignment");
        Ok(slot)
    }

    /// The type that has quad's layout. LLVM would pack the lanes of `vector<8xi1>` into one byte.
    fn stored_type(&self, ty: Type, held: Ty<'c>) -> Ty<'c> {
        let lane = layout(ty.scalar());
        let bits = 8 * if lanes(held).is_some() { lane.size } else { lane.stored } as u32;
        match lanes(held) {
            _ if bits == width(held) => held,
            Some(count) => vector_of(self.code.int_type(bits), count),
            None => self.code.int_type(bits),
        }
    }

    fn stored(&self, value: Value) -> Val<'c> {
        let held = self.get(value);
        self.code.cast(Opcode::ZExt, held, self.stored_type(self.ir.ty(value), held.get_type()))
    }

    fn alignment(&self, op: Op, ty: Type) -> u64 {
        self.ir.attribute(op, "align").and_then(Alignment::read).unwrap_or(layout(ty.scalar()).align)
    }

    /// Gives a plain load or store the facts that `op` states.
    fn describe(&self, op: Op, ty: Type, access: InstructionValue<'c>) -> Result {
        let (ir, code) = (self.ir, self.code);
        let is_volatile = ir.is::<quad::VolatileLoad>(op) || ir.is::<quad::VolatileStore>(op);
        let described =
            access.set_alignment(self.alignment(op, ty) as u32).and(access.set_volatile(is_volatile));
        described.expect("it is a load or a store");
        if ir.attribute(op, "nontemporal").is_some() {
            code.annotate(access, "nontemporal", code.context.metadata_node(&[code.i32(1).into()]));
        }
        self.scopes.describe(code, ir, op, access);
        match ir.attribute(op, "atomic").and_then(Ordering::read).filter(|_| is_volatile) {
            Some(stated) => access
                .set_atomic_ordering(ordering(stated))
                .map_err(|_| ir.error(op, "cannot be ordered in this way")),
            None => Ok(()),
        }
    }

    fn load(&mut self, op: Op, operands: &[Val<'c>]) -> Result {
        let (ir, code, held) = (self.ir, self.code, self.result_type(op)?);
        let ty = ir.ty(ir.result(op, 0));
        let stored = self.stored_type(ty, held);
        let value = if let Some(masked) = ir.cast::<quad::MaskedLoad>(op) {
            self.masked_load(op, ty, operands[0], operands[1], self.stored(masked.otherwise(ir)))?
        } else {
            let value = built(code.builder.build_load(stored, operands[0].into_pointer_value(), ""));
            self.describe(op, ty, instruction(value))?;
            value
        };
        self.define(op, &[code.cast(Opcode::Trunc, value, held)])
    }

    fn store(&self, op: Op, operands: &[Val<'c>]) -> Result {
        let (ir, code) = (self.ir, self.code);
        let (ty, value) = (ir.ty(ir.operands(op)[0]), self.stored(ir.operands(op)[0]));
        if ir.is::<quad::MaskedStore>(op) {
            self.masked_store(op, ty, operands[1], operands[2], value)
        } else {
            self.describe(op, ty, built(code.builder.build_store(operands[1].into_pointer_value(), value)))
        }
    }
}
