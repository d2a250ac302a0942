//! A builder of LLVM instructions that treats a number and a vector of numbers alike.

mod narrow;
mod numbers;
mod runtime;
mod vectors;

use std::cell::Cell;
use std::num::NonZeroU32;

use inkwell::AddressSpace;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::basic_block::BasicBlock;
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::intrinsics::Intrinsic;
use inkwell::module::Module;
use inkwell::types::{BasicType, BasicTypeEnum, FunctionType};
use inkwell::values::{
    BasicValueEnum, CallSiteValue, FastMathFlags, InstructionValue, MetadataValue, PointerValue,
};
use rustc_hash::FxHashSet;

pub(crate) use self::runtime::literal_format;

pub(crate) type Val<'c> = BasicValueEnum<'c>;
pub(crate) type Ty<'c> = BasicTypeEnum<'c>;
pub(crate) use inkwell::values::InstructionOpcode as Opcode;

/// What the builder made. It fails only if it has no position or is given the wrong types.
#[track_caller]
pub(crate) fn built<T>(outcome: Result<T, BuilderError>) -> T {
    outcome.expect("verified IR translates to well-typed instructions")
}

/// The number of lanes, if the type is a vector.
pub(crate) fn lanes(ty: Ty<'_>) -> Option<u32> {
    if let Ty::VectorType(vector) = ty { Some(vector.get_size()) } else { None }
}

/// The type of one lane.
pub(crate) fn lane_type(ty: Ty<'_>) -> Ty<'_> {
    if let Ty::VectorType(vector) = ty { vector.get_element_type() } else { ty }
}

/// A vector of `count` lanes of a number or pointer type.
pub(crate) fn vector_of(lane: Ty<'_>, count: u32) -> Ty<'_> {
    match lane {
        Ty::IntType(lane) => lane.vec_type(count).into(),
        Ty::FloatType(lane) => lane.vec_type(count).into(),
        _ => lane.into_pointer_type().vec_type(count).into(),
    }
}

/// `lane`, or a vector of it with the shape of `model`.
pub(crate) fn shaped_like<'c>(lane: impl Into<Ty<'c>>, model: Val<'c>) -> Ty<'c> {
    let lane = lane.into();
    lanes(model.get_type()).map_or(lane, |count| vector_of(lane, count))
}

/// The bits in one lane of a number or a pointer.
pub(crate) fn width(ty: Ty<'_>) -> u32 {
    match lane_type(ty) {
        Ty::IntType(int) => int.get_bit_width(),
        Ty::FloatType(float) => float.get_bit_width(),
        _ => 64,
    }
}

/// The value of this type that is poison in every lane.
pub(crate) fn poison(ty: Ty<'_>) -> Val<'_> {
    match ty {
        Ty::IntType(ty) => ty.get_poison().into(),
        Ty::FloatType(ty) => ty.get_poison().into(),
        Ty::VectorType(ty) => ty.get_poison().into(),
        Ty::StructType(ty) => ty.get_poison().into(),
        _ => ty.into_pointer_type().get_poison().into(),
    }
}

/// A module being built, and the place in it where instructions go.
pub(crate) struct Emitter<'c> {
    pub context: &'c Context,
    pub module: Module<'c>,
    pub builder: Builder<'c>,
    /// The liberties of the operation being translated, which [`Self::relaxed`] passes on.
    pub liberties: Cell<FastMathFlags>,
    /// The names that the module exports, which hide the C library's.
    exported: FxHashSet<&'static str>,
    /// A function of the C library that is needed, and is hidden.
    pub hidden: Cell<Option<&'static str>>,
}

impl<'c> Emitter<'c> {
    pub fn new(context: &'c Context, module: Module<'c>, exported: FxHashSet<&'static str>) -> Self {
        let builder = context.create_builder();
        Self {
            context,
            module,
            builder,
            liberties: Cell::new(FastMathFlags::empty()),
            exported,
            hidden: Cell::new(None),
        }
    }

    pub fn int_type(&self, width: u32) -> Ty<'c> {
        let ty = NonZeroU32::new(width).and_then(|width| self.context.custom_width_int_type(width).ok());
        ty.expect("widths are checked when types are translated").into()
    }

    pub fn ptr_type(&self) -> Ty<'c> {
        self.context.ptr_type(AddressSpace::default()).into()
    }

    pub fn function_type(
        &self,
        inputs: &[Ty<'c>],
        result: Option<Ty<'c>>,
        variadic: bool,
    ) -> FunctionType<'c> {
        let inputs: Vec<_> = inputs.iter().map(|&input| input.into()).collect();
        match result {
            Some(result) => result.fn_type(&inputs, variadic),
            None => self.context.void_type().fn_type(&inputs, variadic),
        }
    }

    pub fn attribute(&self, name: &str, value: u64) -> Attribute {
        self.context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), value)
    }

    pub fn field(&self, aggregate: Val<'c>, index: u32) -> Val<'c> {
        built(self.builder.build_extract_value(aggregate.into_struct_value(), index, ""))
    }

    pub fn call(
        &self,
        ty: FunctionType<'c>,
        callee: PointerValue<'c>,
        arguments: &[Val<'c>],
    ) -> CallSiteValue<'c> {
        let arguments: Vec<_> = arguments.iter().map(|&argument| argument.into()).collect();
        built(self.builder.build_indirect_call(ty, callee, &arguments, ""))
    }

    /// Calls `llvm.NAME`, in its version for the types `overloads`.
    pub fn call_intrinsic(
        &self,
        name: &str,
        overloads: &[Ty<'c>],
        arguments: &[Val<'c>],
    ) -> CallSiteValue<'c> {
        let intrinsic = Intrinsic::find(&format!("llvm.{name}"));
        let function = intrinsic.and_then(|intrinsic| intrinsic.get_declaration(&self.module, overloads));
        let function = function.expect("LLVM has this intrinsic");
        self.call(function.get_type(), function.as_global_value().as_pointer_value(), arguments)
    }

    /// The result of `llvm.NAME`, in its version for the type of the first argument.
    pub fn intrinsic(&self, name: &str, arguments: &[Val<'c>]) -> Val<'c> {
        result_of(self.call_intrinsic(name, &[arguments[0].get_type()], arguments))
    }

    pub fn current_block(&self) -> BasicBlock<'c> {
        self.builder.get_insert_block().expect("the builder has a position")
    }

    /// A new block, laid out after the current one.
    pub fn new_block(&self) -> BasicBlock<'c> {
        self.context.insert_basic_block_after(self.current_block(), "")
    }

    /// A loop. `step` takes the state, and gives the next one and whether that is the last.
    pub fn repeat<const N: usize>(
        &self,
        start: [Val<'c>; N],
        step: impl FnOnce([Val<'c>; N]) -> ([Val<'c>; N], Val<'c>),
    ) -> [Val<'c>; N] {
        let (before, after) = (self.current_block(), self.new_block());
        let top = self.new_block();
        built(self.builder.build_unconditional_branch(top));
        self.builder.position_at_end(top);
        let phis = start.map(|value| built(self.builder.build_phi(value.get_type(), "")));
        let (next, is_last) = step(phis.map(|phi| phi.as_basic_value()));
        for (index, phi) in phis.iter().enumerate() {
            phi.add_incoming(&[(&start[index], before), (&next[index], self.current_block())]);
        }
        built(self.builder.build_conditional_branch(is_last.into_int_value(), after, top));
        self.builder.position_at_end(after);
        next
    }

    /// Builds somewhere else, and then comes back to the end of the current block.
    pub fn elsewhere<T>(&self, block: BasicBlock<'c>, build: impl FnOnce() -> T) -> T {
        let (current, location) = (self.current_block(), self.builder.get_current_debug_location());
        match block.get_terminator() {
            Some(terminator) => self.builder.position_before(&terminator),
            None => self.builder.position_at_end(block),
        }
        self.builder.unset_current_debug_location();
        let outcome = build();
        self.builder.position_at_end(current);
        location.into_iter().for_each(|location| self.builder.set_current_debug_location(location));
        outcome
    }

    /// Attaches metadata of this kind to an instruction.
    pub fn annotate(&self, instruction: InstructionValue<'c>, kind: &str, node: MetadataValue<'c>) {
        instruction.set_metadata(node, self.context.get_kind_id(kind)).expect("it is a node");
    }

    /// Marks a call with attributes that take no value.
    pub fn mark(&self, call: CallSiteValue<'c>, attributes: &[&str]) {
        attributes
            .iter()
            .for_each(|name| call.add_attribute(AttributeLoc::Function, self.attribute(name, 0)));
    }
}

/// The result of a call that has one.
pub(crate) fn result_of(call: CallSiteValue<'_>) -> Val<'_> {
    call.try_as_basic_value().expect_basic("the callee has a result")
}
