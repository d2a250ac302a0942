//! Atomic updates.

use inkwell::AtomicRMWBinOp;
use terrace_dialects::quad::{self, AtomicKind};
use terrace_ir::{Op, Result};

use super::ORDERING;
use crate::emit::{Val, built, width};
use crate::translate::arith::combine;
use crate::translate::body::Body;

impl<'c> Body<'_, '_, 'c> {
    /// The value as an integer that processors can update atomically.
    pub(super) fn atomic_bits(&self, op: Op, value: Val<'c>) -> Result<Val<'c>> {
        match width(value.get_type()).next_multiple_of(8) {
            bits @ (8 | 16 | 32 | 64 | 128) => Ok(self.code.resize(self.code.bits(value), bits, false)),
            bits => Err(self.ir.error(
                op,
                format_args!("cannot be compiled for {} bytes, only for 1, 2, 4, 8 or 16", bits / 8),
            )),
        }
    }

    /// What was in memory, and whether it was replaced.
    pub(super) fn compare_exchange(
        &self,
        address: Val<'c>,
        expected: Val<'c>,
        value: Val<'c>,
    ) -> [Val<'c>; 2] {
        let pair = built(self.code.builder.build_cmpxchg(
            address.into_pointer_value(),
            expected,
            value,
            ORDERING,
            ORDERING,
        ));
        [0, 1].map(|index| self.code.field(pair.into(), index))
    }

    pub(super) fn atomic(&mut self, op: quad::Atomic) -> Result {
        let (ir, code) = (self.ir, self.code);
        let (value, address, kind) = (self.get(op.value(ir)), self.get(op.address(ir)), op.kind(ir));
        let (ty, bits) = (value.get_type(), self.atomic_bits(op.into(), value)?);
        let instruction = match kind {
            AtomicKind::Exchange => Some(AtomicRMWBinOp::Xchg),
            _ if bits.get_type() != ty => None,
            AtomicKind::AddI => Some(AtomicRMWBinOp::Add),
            AtomicKind::AndI => Some(AtomicRMWBinOp::And),
            AtomicKind::OrI => Some(AtomicRMWBinOp::Or),
            AtomicKind::XOrI => Some(AtomicRMWBinOp::Xor),
            _ => None,
        };
        if let Some(instruction) = instruction {
            let old = code.builder.build_atomicrmw(
                instruction,
                address.into_pointer_value(),
                bits.into_int_value(),
                ORDERING,
            );
            return self.define(op.into(), &[code.of_bits(built(old).into(), ty)]);
        }
        // Guess what is there, and try again with what was, until the guess is right.
        let [old] = code.repeat([code.like(bits, 0)], |[guess]| {
            let new =
                combine(code, kind.word(), code.of_bits(guess, ty), value).expect("it names an operation");
            let new = code.resize(code.bits(new), width(bits.get_type()), false);
            let [found, stored] = self.compare_exchange(address, guess, new);
            ([found], stored)
        });
        self.define(op.into(), &[code.of_bits(old, ty)])
    }
}
