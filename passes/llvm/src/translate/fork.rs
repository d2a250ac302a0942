//! `quad.fork`, as a parallel region of OpenMP.

use inkwell::IntPredicate;
use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::types::StructType;
use inkwell::values::{FunctionValue, PointerValue};
use terrace_dialects::quad;
use terrace_ir::Result;

use super::body::Body;
use crate::emit::{Emitter, Opcode, Val, built, result_of};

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
            let place = built(code.builder.build_struct_gep(record, shared, index, ""));
            built(code.builder.build_store(place, operand));
        }
        let unpack = define_unpacking(code, callee, record);
        let start = define_start_of_thread(code, unpack).as_global_value().as_pointer_value();
        let [alone, together, rest] = [(); 3].map(|()| code.new_block());
        let is_alone = code.icmp(IntPredicate::EQ, operands[0], code.i64(1));
        built(code.builder.build_conditional_branch(is_alone.into_int_value(), alone, together));

        code.builder.position_at_end(alone);
        call_for_thread(code, unpack, shared.into(), code.i64(0));
        built(code.builder.build_unconditional_branch(rest));

        code.builder.position_at_end(together);
        let threads = code.resize(operands[0], 32, false);
        code.call_c(START_THREADS, &[start.into(), shared.into(), threads, code.i32(0)], None);
        built(code.builder.build_unconditional_branch(rest));
        code.builder.position_at_end(rest);
        Ok(())
    }
}

fn call_for_thread<'c>(code: &Emitter<'c>, unpack: FunctionValue<'c>, shared: Val<'c>, thread: Val<'c>) {
    let call = code.call(unpack.get_type(), unpack.as_global_value().as_pointer_value(), &[shared, thread]);
    // One copy of the callee is enough.
    code.mark(call, &["noinline"]);
}

/// Defines a function of the record and a thread's number, which makes that thread's call.
fn define_unpacking<'c>(
    code: &Emitter<'c>,
    callee: PointerValue<'c>,
    record: StructType<'c>,
) -> FunctionValue<'c> {
    let ty = code.function_type(&[code.ptr_type(), code.int_type(64)], None, false);
    let function = code.module.add_function("terrace.unpack", ty, Some(Linkage::Internal));
    // How a vector is passed depends on the processor, so the two must be compiled for the same one.
    let declared = callee.get_name().to_str().ok().and_then(|name| code.module.get_function(name));
    let stated = declared.into_iter().flat_map(|it| it.attributes(AttributeLoc::Function));
    stated.filter(|it| it.is_string()).for_each(|it| function.add_attribute(AttributeLoc::Function, it));
    code.elsewhere(code.context.append_basic_block(function, ""), || {
        let (parameters, types) = (function.get_params(), record.get_field_types());
        let load = |(index, &ty)| {
            let place = code.builder.build_struct_gep(record, parameters[0].into_pointer_value(), index, "");
            built(code.builder.build_load(ty, built(place), ""))
        };
        let arguments: Vec<_> = [parameters[1]].into_iter().chain((1..).zip(&types[1..]).map(load)).collect();
        code.call(code.function_type(&types, None, false), callee, &arguments);
        built(code.builder.build_return(None));
    });
    function
}

/// Defines what each thread of the team runs. The team may be smaller than was asked for, as it is inside
/// another, and then a thread makes several of the calls.
fn define_start_of_thread<'c>(code: &Emitter<'c>, unpack: FunctionValue<'c>) -> FunctionValue<'c> {
    let ty = code.function_type(&[code.ptr_type()], None, false);
    let function = code.module.add_function("terrace.thread", ty, Some(Linkage::Internal));
    let [entry, again, done] = [(); 3].map(|()| code.context.append_basic_block(function, ""));
    code.elsewhere(entry, || {
        let shared = function.get_params()[0];
        let calls = built(code.builder.build_load(code.int_type(64), shared.into_pointer_value(), ""));
        let ask = |name| code.resize(result_of(code.call_c(name, &[], Some(code.int_type(32)))), 64, false);
        let [first, team] = ["omp_get_thread_num", "omp_get_num_threads"].map(ask);
        built(code.builder.build_unconditional_branch(again));

        code.builder.position_at_end(again);
        let thread = built(code.builder.build_phi(code.int_type(64), ""));
        call_for_thread(code, unpack, shared, thread.as_basic_value());
        let next = code.binary(Opcode::Add, thread.as_basic_value(), team);
        thread.add_incoming(&[(&first, entry), (&next, again)]);
        let goes_on = code.icmp(IntPredicate::ULT, next, calls).into_int_value();
        built(code.builder.build_conditional_branch(goes_on, again, done));
        code.builder.position_at_end(done);
        built(code.builder.build_return(None));
    });
    function
}
