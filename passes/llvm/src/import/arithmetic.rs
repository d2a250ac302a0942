//! The instructions that only compute, and the constant expressions that are like them.

use std::ops::Range;

use inkwell::llvm_sys::LLVMOpcode::{self, *};
use inkwell::llvm_sys::{self as sys, LLVMIntPredicate, LLVMRealPredicate};
use smallvec::smallvec;
use terrace_dialects::arith::{self, CmpFPredicate, CmpIPredicate, FastMath, Overflow};
use terrace_dialects::{quad, vector};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{AttrClass, Layout, OpState, Type, Value};

use super::body::{Body, Parts};
use super::types::has_same_layout;
use super::view::{Form, Item};
use super::{Said, unsaid};

/// The operation that has the same operands, result and meaning.
fn counterpart(opcode: LLVMOpcode) -> Option<&'static str> {
    Some(match opcode {
        LLVMAdd => "arith.addi",
        LLVMSub => "arith.subi",
        LLVMMul => "arith.muli",
        LLVMUDiv => "arith.divui",
        LLVMSDiv => "arith.divsi",
        LLVMURem => "arith.remui",
        LLVMSRem => "arith.remsi",
        LLVMShl => "arith.shli",
        LLVMLShr => "arith.shrui",
        LLVMAShr => "arith.shrsi",
        LLVMAnd => "arith.andi",
        LLVMOr => "arith.ori",
        LLVMXor => "arith.xori",
        LLVMFNeg => "arith.negf",
        LLVMFAdd => "arith.addf",
        LLVMFSub => "arith.subf",
        LLVMFMul => "arith.mulf",
        LLVMFDiv => "arith.divf",
        LLVMFRem => "arith.remf",
        LLVMTrunc => "arith.trunci",
        LLVMZExt => "arith.extui",
        LLVMSExt => "arith.extsi",
        LLVMFPToUI => "arith.fptoui",
        LLVMFPToSI => "arith.fptosi",
        LLVMUIToFP => "arith.uitofp",
        LLVMSIToFP => "arith.sitofp",
        LLVMFPTrunc => "arith.truncf",
        LLVMFPExt => "arith.extf",
        _ => return None,
    })
}

pub(super) fn liberties(item: Item) -> FastMath {
    let has = |flag| item.fast_math() & flag != 0;
    FastMath {
        reassoc: has(sys::LLVMFastMathAllowReassoc),
        nnan: has(sys::LLVMFastMathNoNaNs),
        ninf: has(sys::LLVMFastMathNoInfs),
        nsz: has(sys::LLVMFastMathNoSignedZeros),
        arcp: has(sys::LLVMFastMathAllowReciprocal),
        contract: has(sys::LLVMFastMathAllowContract),
        afn: has(sys::LLVMFastMathApproxFunc),
    }
}

/// Whether the value is loaded with the promise that it is 0 or 1, as a `_Bool` is.
fn is_truth_value(item: Item) -> bool {
    let range =
        Some(item).filter(|item| item.opcode() == Some(LLVMLoad)).and_then(|load| load.metadata("range"));
    range.is_some_and(|range| range.parts().into_iter().map(|end| end?.small_int()).eq([Some(0), Some(2)]))
}

impl Body<'_, '_, '_> {
    pub(super) fn compute(&mut self, item: Item) -> Said<Parts> {
        let opcode = item.opcode().expect("it is an instruction or an expression");
        match opcode {
            LLVMGetElementPtr => return Ok(smallvec![self.element_address(item)?]),
            LLVMSelect | LLVMFreeze | LLVMExtractValue | LLVMInsertValue => {
                return self.rearrange(item, opcode);
            }
            LLVMVAArg => return unsaid("a 'va_arg' instruction"),
            _ => {}
        }
        let (ty, operands) = (self.source.ty(item.ty())?, self.all_values(&item.operands())?);
        let value = match (opcode, &operands[..]) {
            _ if let Some(name) = counterpart(opcode) => {
                let value = self.emit(name, &operands, ty, liberties(item));
                self.pass_on_promises(item, opcode, value);
                value
            }
            (LLVMICmp, &[lhs, rhs]) => self.compare(item.int_predicate(), lhs, rhs),
            (LLVMFCmp, &[lhs, rhs]) => {
                let test = arith::CmpF::build(self.out, float_predicate(item.float_predicate()), lhs, rhs);
                test.set_fastmath(self.out, liberties(item));
                test.result(self.out)
            }
            (LLVMPtrToInt | LLVMPtrToAddr, &[address]) => {
                let number = quad::ToInt::emit(self.out, address);
                self.emit("arith.index_castui", &[number], ty, FastMath::NONE)
            }
            (LLVMIntToPtr, &[number]) => {
                let number = self.index_from(number, false);
                quad::FromInt::emit(self.out, number)
            }
            (LLVMBitCast, &[value]) => self.reinterpret(value, ty)?,
            (LLVMExtractElement, &[vector, lane]) => {
                let (dynamic, fixed) = self.lane(item.operand(1), lane, vector);
                vector::Extract::emit(self.out, vector, dynamic.as_slice(), &[fixed], ty)
            }
            (LLVMInsertElement, &[vector, value, lane]) => {
                let (dynamic, fixed) = self.lane(item.operand(2), lane, vector);
                vector::Insert::emit(self.out, value, vector, dynamic.as_slice(), &[fixed])
            }
            (LLVMShuffleVector, &[first, second]) => {
                vector::Shuffle::emit(self.out, first, second, &item.mask(), ty)
            }
            _ => return unsaid(format_args!("an instruction of the kind {opcode:?}")),
        };
        Ok(smallvec![value])
    }

    /// The result of the operation of this name.
    pub(super) fn emit(&mut self, name: &str, operands: &[Value], ty: Type, liberties: FastMath) -> Value {
        let mut state = OpState::new(self.source.context.op_def_named(name), self.out.current_location());
        state.operands.extend_from_slice(operands);
        state.result_types.push(ty);
        if liberties != FastMath::NONE && ty.scalar().float_kind().is_some() && !name.ends_with("tofp") {
            state.set_attribute("fastmath", FastMath::make(liberties, self.source.context));
        }
        let op = self.out.create(state);
        self.out.result(op, 0)
    }

    fn pass_on_promises(&mut self, item: Item, opcode: LLVMOpcode, value: Value) {
        let (context, op) = (self.source.context, self.out.defining_op(value).expect("it was just made"));
        match opcode {
            _ if !item.is_instruction() => {}
            LLVMAdd | LLVMSub | LLVMMul | LLVMShl | LLVMTrunc => {
                let (nsw, nuw) = item.no_wrap();
                let nuw = nuw || opcode == LLVMTrunc && is_truth_value(item.operand(0));
                if nsw || nuw {
                    self.out.set_attribute(
                        op,
                        "overflowFlags",
                        Some(Overflow::make(Overflow { nsw, nuw }, context)),
                    );
                }
            }
            LLVMUDiv | LLVMSDiv | LLVMLShr | LLVMAShr if item.is_exact() => {
                self.out.set_attribute(op, "isExact", Some(context.unit_attr()));
            }
            _ => {}
        }
    }

    pub(super) fn index_from(&mut self, number: Value, is_signed: bool) -> Value {
        let name = if is_signed { "arith.index_cast" } else { "arith.index_castui" };
        self.emit(name, &[number], self.source.context.index_type(), FastMath::NONE)
    }

    /// The position of a lane, as a value or as a number.
    fn lane(&mut self, item: Item, value: Value, vector: Value) -> (Option<Value>, i64) {
        let count = self.out.ty(vector).shape().map_or(0, |shape| shape[0]);
        match item.small_int().filter(|lane| (0..count).contains(lane)) {
            Some(lane) => (None, lane),
            None => (Some(self.index_from(value, false)), DYNAMIC),
        }
    }

    fn compare(&mut self, predicate: LLVMIntPredicate, mut lhs: Value, mut rhs: Value) -> Value {
        use {CmpIPredicate as Int, LLVMIntPredicate::*, quad::Predicate as Address};
        let (of_ints, of_addresses) = match predicate {
            LLVMIntEQ => (Int::Eq, Some(Address::Eq)),
            LLVMIntNE => (Int::Ne, Some(Address::Ne)),
            LLVMIntULT => (Int::Ult, Some(Address::Lt)),
            LLVMIntULE => (Int::Ule, Some(Address::Le)),
            LLVMIntUGT => (Int::Ugt, Some(Address::Gt)),
            LLVMIntUGE => (Int::Uge, Some(Address::Ge)),
            LLVMIntSLT => (Int::Slt, None),
            LLVMIntSLE => (Int::Sle, None),
            LLVMIntSGT => (Int::Sgt, None),
            LLVMIntSGE => (Int::Sge, None),
        };
        if quad::is_ptr(self.out.ty(lhs)) {
            if let Some(predicate) = of_addresses {
                return quad::Cmp::emit(self.out, predicate, lhs, rhs);
            }
            [lhs, rhs] = [lhs, rhs].map(|address| quad::ToInt::emit(self.out, address));
        }
        arith::CmpI::emit(self.out, of_ints, lhs, rhs)
    }

    /// The same bits as a `ty`. Where the lanes differ they go through memory, which LLVM sees through.
    fn reinterpret(&mut self, value: Value, ty: Type) -> Said<Value> {
        let from = self.out.ty(value);
        if from == ty {
            return Ok(value);
        } else if from.shape() == ty.shape() {
            return Ok(self.emit("arith.bitcast", &[value], ty, FastMath::NONE));
        }
        let Some(layout) = Layout::of(ty).filter(|_| has_same_layout(from) && has_same_layout(ty)) else {
            return unsaid(format_args!("a cast from '{from}' to '{ty}'"));
        };
        let (size, location) = (self.index(layout.size.cast_signed()), self.out.current_location());
        let slot = self.in_prologue(|body| body.slot(size, layout.align.max(16), location))?;
        quad::Store::build(self.out, value, slot);
        Ok(quad::Load::emit(self.out, slot, ty))
    }

    /// The instructions that may work on aggregates.
    fn rearrange(&mut self, item: Item, opcode: LLVMOpcode) -> Said<Parts> {
        let mut first = self.parts(item.operand(0))?;
        Ok(match opcode {
            LLVMFreeze => first.into_iter().map(|part| quad::Freeze::emit(self.out, part)).collect(),
            LLVMExtractValue => first[self.chosen_leaves(item)?].into(),
            LLVMInsertValue => {
                first[self.chosen_leaves(item)?].copy_from_slice(&self.parts(item.operand(1))?);
                first
            }
            _ => {
                let choices = self.parts(item.operand(1))?.into_iter().zip(self.parts(item.operand(2))?);
                choices.map(|(yes, no)| arith::Select::emit(self.out, first[0], yes, no)).collect()
            }
        })
    }

    /// The leaves of the first operand that an `extractvalue` or an `insertvalue` is about.
    fn chosen_leaves(&self, item: Item) -> Said<Range<usize>> {
        let (count, mut ty, mut start) =
            (|ty| self.source.leaves(ty).map(|it| it.len()), item.operand(0).ty(), 0);
        for index in item.indices() {
            start += match ty.form() {
                Form::Struct(fields) => {
                    fields[..index as usize].iter().map(|&it| count(it)).sum::<Said<usize>>()?
                }
                Form::Array(element, _) => count(element)? * index as usize,
                _ => 0,
            };
            ty = self.source.part_of(ty, index)?.0;
        }
        Ok(start..start + count(ty)?)
    }
}

fn float_predicate(predicate: LLVMRealPredicate) -> CmpFPredicate {
    use LLVMRealPredicate::*;
    match predicate {
        LLVMRealPredicateFalse => CmpFPredicate::False,
        LLVMRealOEQ => CmpFPredicate::Oeq,
        LLVMRealOGT => CmpFPredicate::Ogt,
        LLVMRealOGE => CmpFPredicate::Oge,
        LLVMRealOLT => CmpFPredicate::Olt,
        LLVMRealOLE => CmpFPredicate::Ole,
        LLVMRealONE => CmpFPredicate::One,
        LLVMRealORD => CmpFPredicate::Ord,
        LLVMRealUNO => CmpFPredicate::Uno,
        LLVMRealUEQ => CmpFPredicate::Ueq,
        LLVMRealUGT => CmpFPredicate::Ugt,
        LLVMRealUGE => CmpFPredicate::Uge,
        LLVMRealULT => CmpFPredicate::Ult,
        LLVMRealULE => CmpFPredicate::Ule,
        LLVMRealUNE => CmpFPredicate::Une,
        LLVMRealPredicateTrue => CmpFPredicate::True,
    }
}
