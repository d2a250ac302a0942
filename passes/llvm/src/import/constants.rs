//! The constants that instructions use.

use inkwell::llvm_sys::LLVMValueKind::*;
use smallvec::smallvec;
use terrace_dialects::{arith, quad, ub};
use terrace_ir::{Type, Value};

use super::body::{Body, Parts};
use super::data::{dense, number};
use super::view::{Form, Item};
use super::{Said, unsaid};

impl Body<'_, '_, '_> {
    pub(super) fn constant(&mut self, constant: Item) -> Said<Parts> {
        let types = self.source.types(constant.ty())?;
        let value = match (constant.kind(), constant.ty().form()) {
            (LLVMPoisonValueKind, _) => {
                return Ok(types.into_iter().map(|ty| ub::Poison::emit(self.out, ty)).collect());
            }
            // What is undefined may be any value, but not poison.
            (
                LLVMUndefValueValueKind
                | LLVMConstantAggregateZeroValueKind
                | LLVMConstantPointerNullValueKind,
                _,
            ) => {
                return Ok(types.into_iter().map(|ty| self.zero(ty)).collect());
            }
            (LLVMConstantExprValueKind, _) => return self.compute(constant),
            (_, Form::Struct(fields)) => return self.aggregate(constant, fields.len() as u32),
            (_, Form::Array(_, count)) => return self.aggregate(constant, count as u32),
            (_, Form::Vector(_, count)) if let Some(lanes) = dense(constant, count, types[0]) => {
                arith::Constant::emit(self.out, lanes)
            }
            (LLVMConstantIntValueKind | LLVMConstantFPValueKind, Form::Int(_) | Form::Float(_)) => {
                arith::Constant::emit(self.out, number(constant.bits(), types[0]))
            }
            (LLVMBlockAddressValueKind, _) => return unsaid("the address of a label"),
            _ if constant.is_symbol() => {
                let Some((Some(symbol), bytes)) = self.source.address(constant) else {
                    return unsaid(format_args!("its use of '@{}'", self.source.name(constant)));
                };
                let address = quad::Address::emit(self.out, self.source.name(symbol));
                self.displaced(address, bytes, false)
            }
            _ => return unsaid(format_args!("a constant of type '{}'", constant.ty())),
        };
        Ok(smallvec![value])
    }

    fn aggregate(&mut self, constant: Item, count: u32) -> Said<Parts> {
        let mut parts = Parts::new();
        for index in 0..count {
            let Some(element) = constant.element(index) else { return unsaid("the form of a constant") };
            parts.extend(self.parts(element)?);
        }
        Ok(parts)
    }

    fn zero(&mut self, ty: Type) -> Value {
        if quad::is_ptr(ty) {
            quad::Null::emit(self.out)
        } else if ty.scalar().float_kind().is_some() {
            arith::float(self.out, 0.0, ty)
        } else {
            arith::int(self.out, 0, ty)
        }
    }
}
