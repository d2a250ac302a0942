//! `quad.fork`, as a parallel region of OpenMP.

use inkwell::IntPredicate;
use inkwell::module::Linkage;
use inkwell::types::StructType;
use inkwell::values::{FunctionValue, PointerValue};
use terrace_dialects::quad;
use terrace_ir::Result;

use super::body::Body;
use crate::emit::{Opcode, Val, built, result_of};

/// GNU's run-time library and LLVM's both offer this.
pub(crate) const START_THREADS: &str = "GOMP_parallel";

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn fork(&mut self, fork: quad::Fork) -> Result {
        let (ir, code) = (self.ir, self.code);
        let callee = self.unit.symbol(fork.callee(ir).as_str())?.as_pointer_value();
        let operands: Vec<Val<'c>> = ir.operands(fork.into()).iter().map(|&it| self.passed(it)).collect();
        let record = code.context.struct_type(&operands.iter().map(Val::get_type).collect::<Vec<_>>(), false);
        let shared = code.elsewhere(self.prologue, || built(code.builder.build_alloca(record, "")));
        for (index, &operand) in (0..).zip(&operands) {
            built(
                code.builder
                    .build_store(built(code.builder.build_struct_gep(record, shared, index, "")), operand),
            );
        }
        let start = self.start_of_thread(callee, record).as_global_value().as_pointer_value();
        let [alone, together, rest] = [(); 3].map(|()| code.new_block());
        let is_alone = code.icmp(IntPredicate::EQ, operands[0], code.i64(1));
        built(code.builder.build_conditional_branch(is_alone.into_int_value(), alone, together));

        code.builder.position_at_end(alone);
        // One copy of the callee is enough.
        code.mark(self.call_for_thread(callee, code.i64(0), &operands[1..]), &["noinline"]);
        built(code.builder.build_unconditional_branch(rest));

        code.builder.position_at_end(together);
        let threads = code.resize(operands[0], 32, false);
        code.call_c(START_THREADS, &[start.into(), shared.into(), threads, code.i32(0)], None);
        built(code.builder.build_unconditional_branch(rest));
        code.builder.position_at_end(rest);
        Ok(())
    }

    fn call_for_thread(
        &self,
        callee: PointerValue<'c>,
        thread: Val<'c>,
        rest: &[Val<'c>],
    ) -> inkwell::values::CallSiteValue<'c> {
        let arguments = [&[thread], rest].concat();
        let types: Vec<_> = arguments.iter().map(Val::get_type).collect();
        self.code.call(self.code.function_type(&types, None, false), callee, &arguments)
    }

    /// Defines what each thread of the team runs. The team may be smaller than was asked for, as it is inside
    /// another, and then a thread makes several of the calls.
    fn start_of_thread(&self, callee: PointerValue<'c>, record: StructType<'c>) -> FunctionValue<'c> {
        let code = self.code;
        let ty = code.function_type(&[code.ptr_type()], None, false);
        let function = code.module.add_function("terrace.thread", ty, Some(Linkage::Internal));
        let [entry, again, done] = [(); 3].map(|()| code.context.append_basic_block(function, ""));
        code.elsewhere(entry, || {
            let shared = function.get_params()[0].into_pointer_value();
            let load = |(index, ty)| {
                built(code.builder.build_load(
                    ty,
                    built(code.builder.build_struct_gep(record, shared, index, "")),
                    "",
                ))
            };
            let operands: Vec<Val<'c>> = (0..).zip(record.get_field_types()).map(load).collect();
            let [first, team] = ["omp_get_thread_num", "omp_get_num_threads"].map(|name| {
                code.resize(result_of(code.call_c(name, &[], Some(code.int_type(32)))), 64, false)
            });
            built(code.builder.build_unconditional_branch(again));

            code.builder.position_at_end(again);
            let thread = built(code.builder.build_phi(code.int_type(64), ""));
            code.mark(self.call_for_thread(callee, thread.as_basic_value(), &operands[1..]), &["noinline"]);
            let next = code.binary(Opcode::Add, thread.as_basic_value(), team);
            thread.add_incoming(&[(&first, entry), (&next, again)]);
            let goes_on = code.icmp(IntPredicate::ULT, next, operands[0]).into_int_value();
            built(code.builder.build_conditional_branch(goes_on, again, done));
            code.builder.position_at_end(done);
            built(code.builder.build_return(None));
        });
        function
    }
}
