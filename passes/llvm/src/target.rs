//! LLVM's description of the machine, and its optimiser, set up as clang sets them up.

use std::ffi::CStr;

use inkwell::OptimizationLevel;
use inkwell::attributes::AttributeLoc;
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{CodeModel, InitializationConfig, RelocMode, Target, TargetMachine};
use inkwell::values::{FunctionValue, InstructionOpcode, InstructionValue};
use terrace_ir::Ir;

use crate::{Cpu, Options, Vectors, is_imported};

/// With more data than this, some may be out of reach of a 32-bit offset.
const NEAR_DATA_BYTES: u64 = 1 << 30;

/// The machine for a module whose globals take `data_bytes`.
pub(crate) fn machine(options: &Options, data_bytes: u64) -> Result<TargetMachine, String> {
    Target::initialize_native(&InitializationConfig::default())?;
    let (cpu, features) = match options.cpu.0 {
        Some(name) => (name.to_owned(), String::new()),
        None => (
            TargetMachine::get_host_cpu_name().to_string(),
            TargetMachine::get_host_cpu_features().to_string(),
        ),
    };
    let level = match options.codegen_level {
        0 => OptimizationLevel::None,
        1 => OptimizationLevel::Less,
        2 => OptimizationLevel::Default,
        _ => OptimizationLevel::Aggressive,
    };
    let is_far = cfg!(target_arch = "x86_64") && data_bytes > NEAR_DATA_BYTES;
    let model = if is_far { CodeModel::Medium } else { CodeModel::Small };
    let triple = TargetMachine::get_default_triple();
    let target = Target::from_triple(&triple).map_err(|error| error.to_string())?;
    // Without `cmpxchg16b`, which only the very first x86-64 processors lack, wide atomics need a library.
    let features =
        if features.is_empty() && cfg!(target_arch = "x86_64") { "+cx16".to_owned() } else { features };
    let machine = target.create_target_machine(&triple, &cpu, &features, level, RelocMode::PIC, model);
    machine.ok_or_else(|| format!("there is no code generator for {triple}"))
}

/// Spares the optimiser the making of names for values. No text can be read into the context afterwards.
#[allow(unsafe_code)]
pub(crate) fn discard_names(context: &Context) {
    // SAFETY: this sets a flag of a live context.
    unsafe { inkwell::llvm_sys::core::LLVMContextSetDiscardValueNames(context.raw(), 1) }
}

/// Fits the module to the machine, checks it and optimises it.
pub(crate) fn optimize(
    module: &Module<'_>,
    machine: &TargetMachine,
    options: &Options,
    source: &Ir,
) -> Result<(), String> {
    module.set_triple(&machine.get_triple());
    module.set_data_layout(&machine.get_target_data().get_data_layout());
    let cpu = machine.get_cpu().to_string();
    let features = machine.get_feature_string().to_string_lossy();
    let tuning = if options.cpu == Cpu::BASELINE { "generic" } else { &cpu };
    let attributes = [("target-cpu", &*cpu), ("target-features", &features), ("tune-cpu", tuning)]
        .map(|(key, value)| module.get_context().create_string_attribute(key, value));
    // An imported function may have been compiled for a processor of its own.
    let is_open = |function: &FunctionValue<'_>| {
        function.count_basic_blocks() > 0
            && function.get_string_attribute(AttributeLoc::Function, "target-cpu").is_none()
    };
    for function in module.get_functions().filter(is_open) {
        let is_stated = |key: &CStr| {
            function.get_string_attribute(AttributeLoc::Function, &key.to_string_lossy()).is_some()
        };
        let attributes = attributes.iter().filter(|attribute| !is_stated(attribute.get_string_kind_id()));
        attributes.for_each(|&attribute| function.add_attribute(AttributeLoc::Function, attribute));
    }
    // With this attribute, processors that prefer narrow vectors would split the optimiser's wide ones.
    for function in
        module.get_functions().filter(|&function| options.codegen_level > 2 && has_vectors(function))
    {
        function.remove_string_attribute(AttributeLoc::Function, "min-legal-vector-width");
    }
    module.verify().map_err(|error| error.to_string())?;

    let level = options.optimizer_level.min(3);
    // Even at level 0, C inlines what is `always_inline`.
    if level == 0 && !is_imported(source) {
        return Ok(());
    }
    let tuning = PassBuilderOptions::create();
    tuning.set_loop_unrolling(level > 1);
    tuning.set_loop_interleaving(level > 1);
    tuning.set_loop_vectorization(level > 1);
    tuning.set_loop_slp_vectorization(level > 1);
    module.run_passes(&format!("default<O{level}>"), machine, tuning).map_err(|error| error.to_string())?;
    if level > 2 && Vectors::of(source, options.cpu).bits == 256 {
        module.get_functions().for_each(keep_stores_whole);
    }
    Ok(())
}

/// The code generator turns a store that puts back some lanes as they were into a masked one, unless it is
/// volatile. Before AVX-512, that takes AMD's processors ten times as long.
fn keep_stores_whole(function: FunctionValue<'_>) {
    fn operand(
        user: InstructionValue<'_>,
        position: u32,
        opcode: InstructionOpcode,
    ) -> Option<InstructionValue<'_>> {
        let value = user.get_operand(position)?.value().filter(|value| value.is_vector_value())?;
        value.into_vector_value().as_instruction().filter(|it| it.get_opcode() == opcode)
    }
    let instructions = function.get_basic_block_iter().flat_map(|block| block.get_instructions());
    for store in instructions.filter(|it| it.get_opcode() == InstructionOpcode::Store) {
        let Some(choice) = operand(store, 0, InstructionOpcode::Select) else { continue };
        let mut loads = [1, 2].into_iter().filter_map(|side| operand(choice, side, InstructionOpcode::Load));
        if loads.any(|load| load.get_operand(0) == store.get_operand(1)) {
            store.set_volatile(true).expect("it is a store");
        }
    }
}

fn has_vectors(function: FunctionValue<'_>) -> bool {
    let mut instructions = function.get_basic_block_iter().flat_map(|block| block.get_instructions());
    instructions.any(|instruction| instruction.get_type().is_vector_type())
}
