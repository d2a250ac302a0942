//! Slots, addresses, loads, stores and atomics.

use inkwell::llvm_sys::LLVMAtomicOrdering::*;
use inkwell::llvm_sys::LLVMAtomicRMWBinOp::*;
use smallvec::smallvec;
use terrace_dialects::arith;
use terrace_dialects::quad::{self, Alignment, AtomicKind, Ordering};
use terrace_ir::{AttrClass, Layout, Location, Op, OpKind, Type, Value};

use super::body::{Body, Parts};
use super::types::has_same_layout;
use super::view::{Form, Item};
use super::{Said, Source, unsaid};

/// One index of a `getelementptr`.
pub(super) struct Step {
    /// The index, or the offset of a field.
    index: Result<Item, i64>,
    pub scale: u64,
}

impl Step {
    pub fn constant(&self) -> Option<i64> {
        self.index.map_or_else(Some, Item::small_int)
    }
}

impl Source<'_> {
    pub(super) fn steps(&self, address: Item) -> Said<Vec<Step>> {
        let (mut ty, _) = address.stepping().expect("it is a getelementptr");
        let mut steps = Vec::new();
        for index in address.operands().into_iter().skip(1) {
            match ty.form() {
                _ if steps.is_empty() => {}
                Form::Array(element, _) | Form::Vector(element, _) => ty = element,
                _ => {
                    let (field, offset) =
                        self.part_of(ty, index.small_int().map_or(u32::MAX, |it| it as u32))?;
                    steps.push(Step { index: Err(offset.cast_signed()), scale: 1 });
                    ty = field;
                    continue;
                }
            }
            steps.push(Step { index: Ok(index), scale: self.size_of(ty)? });
        }
        Ok(steps)
    }
}

fn ordering(access: Item) -> Option<Ordering> {
    Some(match access.ordering() {
        LLVMAtomicOrderingNotAtomic => return None,
        LLVMAtomicOrderingUnordered | LLVMAtomicOrderingMonotonic => Ordering::Relaxed,
        LLVMAtomicOrderingAcquire => Ordering::Acquire,
        LLVMAtomicOrderingRelease => Ordering::Release,
        LLVMAtomicOrderingAcquireRelease => Ordering::AcquireRelease,
        LLVMAtomicOrderingSequentiallyConsistent => Ordering::Sequential,
    })
}

fn is_plain(access: Item) -> bool {
    !access.is_volatile() && ordering(access).is_none()
}

impl Body<'_, '_, '_> {
    pub(super) fn slot(&mut self, size: Value, align: u64, location: Location) -> Said<Value> {
        if align > Alignment::MAX {
            return unsaid("the alignment of a variable");
        }
        let slot = quad::Slot::build(self.out, size, align);
        slot.set_arbitrary(self.out, true);
        self.out.set_location(slot.op(), location);
        Ok(slot.result(self.out))
    }

    pub(super) fn alloca(&mut self, alloca: Item) -> Said<Value> {
        self.source.ty(alloca.ty())?;
        let (each, count) = (self.source.size_of(alloca.allocated_type())?.cast_signed(), alloca.operand(0));
        let size =
            match count.small_int().filter(|&count| count >= 0).and_then(|count| count.checked_mul(each)) {
                Some(size) => self.index(size),
                None => {
                    let count = self.value(count)?;
                    let (count, each) = (self.index_from(count, false), self.index(each));
                    arith::MulI::emit(self.out, count, each)
                }
            };
        self.slot(size, alloca.align(), self.named(alloca))
    }

    pub(super) fn element_address(&mut self, item: Item) -> Said<Value> {
        self.source.ty(item.ty())?;
        let (mut address, is_inside) = (self.value(item.operand(0))?, item.stepping().is_some_and(|it| it.1));
        for step in self.source.steps(item)? {
            let index = match (step.constant(), step.index) {
                (Some(0), _) => continue,
                (Some(number), _) | (_, Err(number)) => self.index(number),
                (None, Ok(index)) => self.value(index).map(|index| self.index_from(index, true))?,
            };
            let offset = quad::Offset::build(self.out, address, index);
            offset.set_scale(self.out, step.scale);
            offset.set_inbounds(self.out, is_inside);
            address = offset.result(self.out);
        }
        Ok(address)
    }

    pub(super) fn displaced(&mut self, address: Value, bytes: i64, is_inside: bool) -> Value {
        if bytes == 0 {
            return address;
        }
        let bytes = self.index(bytes);
        let offset = quad::Offset::build(self.out, address, bytes);
        offset.set_inbounds(self.out, is_inside);
        offset.result(self.out)
    }

    pub(super) fn load(&mut self, load: Item) -> Said<Parts> {
        let base = self.value(load.operand(0))?;
        let leaves = self.source.leaves(load.ty())?;
        let each = leaves.iter().map(|&(ty, offset)| {
            let address = self.displaced(base, offset.cast_signed(), true);
            let op = if is_plain(load) {
                quad::Load::build(self.out, address, ty).op()
            } else {
                quad::VolatileLoad::build(self.out, address, ty).op()
            };
            self.describe_access(op, load, ty, offset).map(|()| self.out.result(op, 0))
        });
        each.collect()
    }

    pub(super) fn store(&mut self, store: Item) -> Said {
        let (values, base) = (self.parts(store.operand(0))?, self.value(store.operand(1))?);
        for (&(ty, offset), value) in self.source.leaves(store.operand(0).ty())?.iter().zip(values) {
            let address = self.displaced(base, offset.cast_signed(), true);
            let op = if is_plain(store) {
                quad::Store::build(self.out, value, address).op()
            } else {
                quad::VolatileStore::build(self.out, value, address).op()
            };
            self.describe_access(op, store, ty, offset)?;
        }
        Ok(())
    }

    /// Says of `op`, which moves the `ty` at `offset`, what is known of the whole `access`.
    fn describe_access(&mut self, op: Op, access: Item, ty: Type, offset: u64) -> Said {
        let context = self.source.context;
        let Some(natural) = Layout::of(ty.scalar()).filter(|_| has_same_layout(ty)) else {
            return unsaid(format_args!("a '{ty}' in memory"));
        };
        let align = 1 << (access.align() | offset | Alignment::MAX).trailing_zeros();
        // More alignment than a number needs is of no use, and would keep equal accesses apart.
        let is_worth_saying =
            align < natural.align || align > natural.align && (ty.as_vector().is_some() || !is_plain(access));
        let mut say = |name, value| self.out.set_attribute(op, name, Some(value));
        if is_worth_saying {
            say("align", Alignment::make(align, context));
        }
        if let Some(ordering) = ordering(access) {
            say("atomic", Ordering::make(ordering, context));
        } else if is_plain(access) {
            self.source.storage(access).into_iter().for_each(|names| say("storage", names));
            access.metadata("nontemporal").into_iter().for_each(|_| say("nontemporal", context.unit_attr()));
        }
        Ok(())
    }

    pub(super) fn fence(&mut self, fence: Item) -> Said {
        let op = quad::Fence::build(self.out, ordering(fence).unwrap_or(Ordering::Sequential));
        op.set_signal(self.out, fence.is_single_thread());
        Ok(())
    }

    /// The operands of an atomic update, the last of which is a value that quad can update with.
    fn atomic_operands(&mut self, update: Item) -> Said<Parts> {
        let operands = self.all_values(&update.operands())?;
        let ty = self.out.ty(operands[operands.len() - 1]);
        match Layout::of(ty).filter(|_| ty.as_vector().is_none()) {
            Some(layout) if layout.size == layout.stored && update.align() >= layout.size => Ok(operands),
            _ => unsaid(format_args!("an atomic update of a '{ty}' with alignment {}", update.align())),
        }
    }

    /// Quad's updates are all sequentially consistent, which is never less than was asked for.
    pub(super) fn update(&mut self, update: Item) -> Said<Value> {
        let operands = self.atomic_operands(update)?;
        let (address, mut value) = (operands[0], operands[1]);
        let kind = match update.update() {
            LLVMAtomicRMWBinOpXchg => AtomicKind::Exchange,
            LLVMAtomicRMWBinOpAdd => AtomicKind::AddI,
            LLVMAtomicRMWBinOpSub => {
                let zero = arith::int(self.out, 0, self.out.ty(value));
                value = arith::SubI::emit(self.out, zero, value);
                AtomicKind::AddI
            }
            LLVMAtomicRMWBinOpAnd => AtomicKind::AndI,
            LLVMAtomicRMWBinOpOr => AtomicKind::OrI,
            LLVMAtomicRMWBinOpXor => AtomicKind::XOrI,
            LLVMAtomicRMWBinOpMax => AtomicKind::MaxSI,
            LLVMAtomicRMWBinOpMin => AtomicKind::MinSI,
            LLVMAtomicRMWBinOpUMax => AtomicKind::MaxUI,
            LLVMAtomicRMWBinOpUMin => AtomicKind::MinUI,
            LLVMAtomicRMWBinOpFAdd => AtomicKind::AddF,
            LLVMAtomicRMWBinOpFSub => {
                value = arith::NegF::emit(self.out, value);
                AtomicKind::AddF
            }
            LLVMAtomicRMWBinOpFMax => AtomicKind::MaxNumF,
            LLVMAtomicRMWBinOpFMin => AtomicKind::MinNumF,
            _ => return unsaid("a kind of atomic update"),
        };
        Ok(quad::Atomic::emit(self.out, kind, value, address))
    }

    pub(super) fn compare_exchange(&mut self, exchange: Item) -> Said<Parts> {
        let operands = self.atomic_operands(exchange)?;
        let op = quad::CompareExchange::build(self.out, operands[2], operands[0], operands[1]);
        Ok(smallvec![op.old(self.out), op.stored(self.out)])
    }
}
