//! Constants, arithmetic, casts and comparisons, of a number and of a vector alike.

use inkwell::llvm_sys::core::LLVMBuildFreeze;
use inkwell::types::VectorType;
use inkwell::values::{AsValueRef, BasicValue};
use inkwell::{FloatPredicate, IntPredicate};

use super::{Emitter, Opcode, Ty, Val, built, lane_type, lanes, shaped_like, width};

impl<'c> Emitter<'c> {
    /// The constant that has these low bits in every lane.
    pub fn constant(&self, ty: Ty<'c>, bits: u128) -> Val<'c> {
        if let Some(count) = lanes(ty) {
            return VectorType::const_vector(&vec![self.constant(lane_type(ty), bits); count as usize])
                .into();
        }
        let int = self.int_type(width(ty)).into_int_type();
        self.bitcast(int.const_int_arbitrary_precision(&[bits as u64, (bits >> 64) as u64]).into(), ty)
    }

    /// The constant with the type of `model` and these low bits in every lane.
    pub fn like(&self, model: Val<'c>, bits: u128) -> Val<'c> {
        self.constant(model.get_type(), bits)
    }

    /// The float nearest to `number`, in every lane of the type of `model`.
    pub fn float_like(&self, model: Val<'c>, number: f64) -> Val<'c> {
        self.splat(lane_type(model.get_type()).into_float_type().const_float(number).into(), model.get_type())
    }

    pub fn i32(&self, number: u32) -> Val<'c> {
        self.constant(self.int_type(32), number.into())
    }

    pub fn i64(&self, number: u64) -> Val<'c> {
        self.constant(self.int_type(64), number.into())
    }

    pub fn binary(&self, opcode: Opcode, lhs: Val<'c>, rhs: Val<'c>) -> Val<'c> {
        built(self.builder.build_binop(opcode, lhs, rhs, ""))
    }

    /// A binary operation whose second operand is a constant.
    pub fn with(&self, opcode: Opcode, lhs: Val<'c>, bits: u128) -> Val<'c> {
        self.binary(opcode, lhs, self.like(lhs, bits))
    }

    pub fn negate(&self, float: Val<'c>) -> Val<'c> {
        match float {
            Val::VectorValue(vector) => built(self.builder.build_float_neg(vector, "")).into(),
            _ => built(self.builder.build_float_neg(float.into_float_value(), "")).into(),
        }
    }

    pub fn cast(&self, opcode: Opcode, value: Val<'c>, ty: Ty<'c>) -> Val<'c> {
        if value.get_type() == ty { value } else { built(self.builder.build_cast(opcode, value, ty, "")) }
    }

    pub fn bitcast(&self, value: Val<'c>, ty: Ty<'c>) -> Val<'c> {
        self.cast(Opcode::BitCast, value, ty)
    }

    /// The bits of each lane, as an integer.
    pub fn bits(&self, value: Val<'c>) -> Val<'c> {
        let opcode =
            if lane_type(value.get_type()).is_pointer_type() { Opcode::PtrToInt } else { Opcode::BitCast };
        self.cast(opcode, value, shaped_like(self.int_type(width(value.get_type())), value))
    }

    /// The value of type `ty` whose lanes have the low bits of those of `bits`.
    pub fn of_bits(&self, bits: Val<'c>, ty: Ty<'c>) -> Val<'c> {
        let opcode = if lane_type(ty).is_pointer_type() { Opcode::IntToPtr } else { Opcode::BitCast };
        self.cast(opcode, self.resize(bits, width(ty), false), ty)
    }

    /// Truncates or extends each lane of an integer to `to` bits.
    pub fn resize(&self, value: Val<'c>, to: u32, signed: bool) -> Val<'c> {
        let extend = if signed { Opcode::SExt } else { Opcode::ZExt };
        let opcode = if to < width(value.get_type()) { Opcode::Trunc } else { extend };
        self.cast(opcode, value, shaped_like(self.int_type(to), value))
    }

    pub fn icmp(&self, predicate: IntPredicate, lhs: Val<'c>, rhs: Val<'c>) -> Val<'c> {
        let b = &self.builder;
        match lhs {
            Val::VectorValue(lhs) => {
                built(b.build_int_compare(predicate, lhs, rhs.into_vector_value(), "")).into()
            }
            Val::PointerValue(lhs) => {
                built(b.build_int_compare(predicate, lhs, rhs.into_pointer_value(), "")).into()
            }
            _ => built(b.build_int_compare(predicate, lhs.into_int_value(), rhs.into_int_value(), "")).into(),
        }
    }

    /// Compares an integer or a pointer with zero.
    pub fn test(&self, predicate: IntPredicate, value: Val<'c>) -> Val<'c> {
        self.icmp(predicate, value, value.get_type().const_zero())
    }

    pub fn fcmp(&self, predicate: FloatPredicate, lhs: Val<'c>, rhs: Val<'c>) -> Val<'c> {
        let b = &self.builder;
        match lhs {
            Val::VectorValue(lhs) => {
                built(b.build_float_compare(predicate, lhs, rhs.into_vector_value(), "")).into()
            }
            _ => built(b.build_float_compare(predicate, lhs.into_float_value(), rhs.into_float_value(), ""))
                .into(),
        }
    }

    pub fn select(&self, condition: Val<'c>, then: Val<'c>, otherwise: Val<'c>) -> Val<'c> {
        built(match condition {
            Val::VectorValue(mask) => self.builder.build_select(mask, then, otherwise, ""),
            _ => self.builder.build_select(condition.into_int_value(), then, otherwise, ""),
        })
    }

    /// The value, with some fixed number where it is poison. inkwell cannot build this.
    #[allow(unsafe_code)]
    pub fn freeze(&self, value: Val<'c>) -> Val<'c> {
        // SAFETY: the builder has a position, and any such value may be frozen, which gives one like it.
        unsafe { Val::new(LLVMBuildFreeze(self.builder.as_mut_ptr(), value.as_value_ref(), c"".as_ptr())) }
    }

    /// Gives a new float instruction the liberties of the operation being translated.
    pub fn relaxed(&self, value: Val<'c>) -> Val<'c> {
        if let Some(instruction) = value.as_instruction_value() {
            // An instruction that has no use for them refuses them.
            let _ = instruction.set_fast_math_flags(self.liberties.get());
        }
        value
    }
}
