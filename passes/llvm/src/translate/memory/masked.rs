//! Loads and stores of some of a vector's lanes.
//!
//! Where the processor has no instruction for one, LLVM would write a branch for each lane. That is slow to compile
//! and to run, and most masks are full. So a full one gets a plain access, and any other a short loop.

use inkwell::IntPredicate;
use inkwell::attributes::AttributeLoc;
use inkwell::values::{BasicValue, PointerValue};
use terrace_ir::{Op, Result, Type};

use crate::emit::{Opcode, Ty, Val, built, lane_type, lanes, result_of, width};
use crate::translate::body::Body;

/// With fewer lanes, LLVM's branches do as well.
const FEWEST_LANES: u32 = 8;

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn masked_load(
        &self,
        op: Op,
        ty: Type,
        address: Val<'c>,
        mask: Val<'c>,
        otherwise: Val<'c>,
    ) -> Result<Val<'c>> {
        let (code, stored) = (self.code, otherwise.get_type());
        if !self.needs_loop(stored) {
            let call =
                code.call_intrinsic("masked.load", &[stored, code.ptr_type()], &[address, mask, otherwise]);
            call.add_attribute(AttributeLoc::Param(0), code.attribute("align", self.alignment(op, ty)));
            self.describe_last(op);
            return Ok(result_of(call));
        }
        let load = |place| built(code.builder.build_load(stored, place, ""));
        let whole = || {
            let value = load(address.into_pointer_value());
            self.describe(op, ty, value.as_instruction_value().expect("it is a load")).map(|()| Some(value))
        };
        let in_part = |bits| {
            let slot = self.in_slot(otherwise);
            self.copy_lanes(address.into_pointer_value(), slot, stored, bits);
            Some(load(slot))
        };
        Ok(self.by_mask(mask, whole, in_part)?.expect("both ways give a value"))
    }

    pub(super) fn masked_store(
        &self,
        op: Op,
        ty: Type,
        address: Val<'c>,
        mask: Val<'c>,
        value: Val<'c>,
    ) -> Result {
        let (code, stored) = (self.code, value.get_type());
        if !self.needs_loop(stored) {
            let call =
                code.call_intrinsic("masked.store", &[stored, code.ptr_type()], &[value, address, mask]);
            call.add_attribute(AttributeLoc::Param(1), code.attribute("align", self.alignment(op, ty)));
            self.describe_last(op);
            return Ok(());
        }
        let address = address.into_pointer_value();
        let whole = || self.describe(op, ty, built(code.builder.build_store(address, value))).map(|()| None);
        let in_part = |bits| {
            self.copy_lanes(self.in_slot(value), address, stored, bits);
            None
        };
        self.by_mask(mask, whole, in_part).map(drop)
    }

    fn needs_loop(&self, stored: Ty<'c>) -> bool {
        let has_many = lanes(stored).is_some_and(|count| (FEWEST_LANES..=128).contains(&count));
        has_many && [8, 16, 32, 64].contains(&width(stored)) && !self.unit.vectors.can_mask(width(stored))
    }

    fn describe_last(&self, op: Op) {
        let access = self.code.current_block().get_last_instruction().expect("the call is there");
        self.scopes.describe(self.code, self.ir, op, access);
    }

    /// Runs `whole` if every lane is on, and otherwise `in_part`, which is given a bit for each lane.
    fn by_mask(
        &self,
        mask: Val<'c>,
        whole: impl FnOnce() -> Result<Option<Val<'c>>>,
        in_part: impl FnOnce(Val<'c>) -> Option<Val<'c>>,
    ) -> Result<Option<Val<'c>>> {
        let code = self.code;
        let bits = code.bitcast(mask, code.int_type(lanes(mask.get_type()).expect("a mask is a vector")));
        let is_full =
            code.icmp(IntPredicate::EQ, bits, bits.get_type().into_int_type().const_all_ones().into());
        let is_full = code.intrinsic("expect", &[is_full, code.like(is_full, 1)]);
        let [rest, partial, full] = [(); 3].map(|()| code.new_block());
        built(code.builder.build_conditional_branch(is_full.into_int_value(), full, partial));
        let leave = |value: Option<Val<'c>>| {
            built(code.builder.build_unconditional_branch(rest));
            value.map(|value| (value, code.current_block()))
        };
        code.builder.position_at_end(full);
        let first = leave(whole()?);
        code.builder.position_at_end(partial);
        let second = leave(in_part(bits));
        code.builder.position_at_end(rest);
        Ok(first.zip(second).map(|(first, second)| {
            let phi = built(code.builder.build_phi(first.0.get_type(), ""));
            phi.add_incoming(&[(&first.0, first.1), (&second.0, second.1)]);
            phi.as_basic_value()
        }))
    }

    /// The address of a copy of the vector on the stack.
    fn in_slot(&self, vector: Val<'c>) -> PointerValue<'c> {
        let code = self.code;
        let slot = code.elsewhere(self.prologue, || built(code.builder.build_alloca(vector.get_type(), "")));
        built(code.builder.build_store(slot, vector));
        slot
    }

    /// Copies the lanes whose `bits` are set.
    fn copy_lanes(&self, from: PointerValue<'c>, to: PointerValue<'c>, vector: Ty<'c>, bits: Val<'c>) {
        let (code, lane) = (self.code, lane_type(vector));
        let [done, some] = [(); 2].map(|()| code.new_block());
        built(code.builder.build_conditional_branch(
            code.test(IntPredicate::EQ, bits).into_int_value(),
            done,
            some,
        ));
        code.builder.position_at_end(some);
        code.repeat([bits], |[left]| {
            let first = code.intrinsic("cttz", &[left, code.constant(code.int_type(1), 1)]);
            let first = code.resize(first, 64, false).into_int_value();
            // SAFETY: one index suits any type of element.
            let [from, to] =
                [from, to].map(|base| built(unsafe { code.builder.build_gep(lane, base, &[first], "") }));
            let value = built(code.builder.build_load(lane, from, ""));
            let accesses = [value.as_instruction_value(), Some(built(code.builder.build_store(to, value)))];
            accesses
                .into_iter()
                .flatten()
                .for_each(|access| access.set_alignment(1).expect("it is an access"));
            let left = code.binary(Opcode::And, left, code.with(Opcode::Sub, left, 1));
            ([left], code.test(IntPredicate::EQ, left))
        });
        built(code.builder.build_unconditional_branch(done));
        code.builder.position_at_end(done);
    }
}
