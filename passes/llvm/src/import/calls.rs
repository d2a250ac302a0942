//! Calls.

use inkwell::llvm_sys::{LLVMTailCallKind, LLVMValueKind};
use terrace_dialects::{func, quad};
use terrace_ir::OpKind;

use super::attributes::has_attribute;
use super::body::{Body, Parts};
use super::view::Item;
use super::{Said, unsaid};
use crate::annotations;

impl Body<'_, '_, '_> {
    pub(super) fn call(&mut self, call: Item) -> Said<Parts> {
        let callee = call.callee();
        let function = Some(callee).filter(|callee| callee.is_function());
        if callee.kind() == LLVMValueKind::LLVMInlineAsmValueKind {
            return unsaid("inline assembly");
        } else if function.into_iter().chain([call]).any(|it| has_attribute(it, None, "returns_twice")) {
            return unsaid("a call that may return twice, as that of 'setjmp' does");
        } else if matches!(call.tail_kind(), LLVMTailCallKind::LLVMTailCallKindMustTail) {
            return unsaid("a call that must become a jump");
        } else if function.is_some_and(|function| function.name().starts_with(b"llvm.")) {
            return self.intrinsic(call);
        } else if call.has_bundles() {
            return unsaid("a call with an operand bundle");
        }
        let signature = self.source.signature(call.called_type())?;
        let arguments = self.all_values(&call.arguments())?;
        let is_direct =
            !signature.is_variadic && function.is_some_and(|it| it.content_type() == call.called_type());
        let (op, names) = if is_direct {
            let op = func::Call::build(self.out, self.source.name(callee), &arguments, &signature.results);
            (op.op(), ["arg_attrs", "res_attrs"])
        } else {
            let address = self.value(callee)?;
            let op = quad::Call::build(self.out, address, &arguments, &signature.results);
            if signature.is_variadic {
                op.set_variadic(self.out, signature.inputs.len() as u64);
            }
            (op.op(), [annotations::ARGUMENTS, annotations::RESULTS])
        };
        self.source.describe(self.out, (op, call), (arguments.len(), signature.results.len()), names)?;
        Ok(self.out.results(op).iter().collect())
    }
}
