//! Declaring functions, calling them and returning from them.

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::values::{CallSiteValue, GlobalValue, PointerValue};
use terrace_dialects::func::{Func, is_variadic};
use terrace_ir::{Op, Result, Type, Value};

use super::body::Body;
use super::{Pending, Unit, types};
use crate::annotations;
use crate::emit::{Emitter, Val, built, result_of};

/// What C expects of an argument or result, and what its dictionary, as MLIR spells it, promises.
fn passing_attributes(
    code: &Emitter<'_>,
    ty: Type,
    dictionary: Option<terrace_ir::Attribute>,
) -> Vec<Attribute> {
    let stated = |name| dictionary.and_then(|dictionary| dictionary.get(name));
    let mut attributes = Vec::new();
    if ty.int_width().is_some_and(|width| width < 32) {
        let is_signed_type = !ty.is_signless_int() && !ty.is_unsigned_int();
        if stated("llvm.signext").is_some() || is_signed_type {
            attributes.push(code.attribute("signext", 0));
        } else if stated("llvm.zeroext").is_some() || ty.is_bool() || ty.is_unsigned_int() {
            attributes.push(code.attribute("zeroext", 0));
        }
    } else if terrace_dialects::quad::is_ptr(ty) {
        attributes.extend(stated("llvm.noalias").map(|_| code.attribute("noalias", 0)));
        let align =
            stated("llvm.align").and_then(<terrace_dialects::quad::Alignment as terrace_ir::AttrClass>::read);
        attributes.extend(align.map(|align| code.attribute("align", align)));
    }
    attributes
}

impl<'c> Unit<'_, 'c> {
    pub(super) fn declare_function(
        &mut self,
        op: Op,
        name: &str,
        is_defined: bool,
    ) -> Result<GlobalValue<'c>> {
        let (ir, code) = (self.ir, self.code);
        let func = ir.cast::<Func>(op).expect("a symbol that is not a global is a function");
        let (inputs, results) = (&func.types(ir).inputs, &func.types(ir).results);
        let ty = types::signature(code, ir, op, inputs, results, is_variadic(ir, op))?;
        let function = code.module.add_function(name, ty, None);
        let add = |attribute| function.add_attribute(AttributeLoc::Function, attribute);
        if is_defined {
            if func.no_inline(ir) {
                add(code.attribute("noinline", 0));
            }
            self.pending.push_back(Pending::Function(op, function));
        }
        if self.is_imported {
            self.describe_function(op, function, results.len() == 1, is_defined);
            return Ok(function.as_global_value());
        }
        let describe = |place, ty, dictionary| {
            passing_attributes(code, ty, dictionary)
                .into_iter()
                .for_each(|it| function.add_attribute(place, it));
        };
        for (index, &ty) in inputs.iter().enumerate() {
            describe(AttributeLoc::Param(index as u32), ty, func.arg_attrs(ir).map(|all| all[index]));
        }
        if let [ty] = results[..] {
            describe(AttributeLoc::Return, ty, func.res_attrs(ir).map(|all| all[0]));
        }
        add(code.attribute("nounwind", 0));
        if is_defined {
            const ASYNCHRONOUS: u64 = 2;
            add(code.attribute("uwtable", ASYNCHRONOUS));
            // A large slot must fault on the guard page, and not reach past it.
            add(code.context.create_string_attribute("probe-stack", "inline-asm"));
        }
        Ok(function.as_global_value())
    }
}

impl<'c> Body<'_, '_, 'c> {
    /// The value in the form in which it is passed.
    pub(super) fn passed(&self, value: Value) -> Val<'c> {
        let held = self.get(value);
        self.code.bitcast(held, types::passed_type(self.code, self.ir.ty(value), held.get_type()))
    }

    /// Gives `value` what was passed for it.
    pub(super) fn receive(&mut self, op: Op, value: Value, passed: Val<'c>) -> Result {
        self.set(value, self.code.bitcast(passed, self.ty(op, value)?));
        Ok(())
    }

    pub(super) fn call_symbol(&mut self, call: terrace_dialects::func::Call) -> Result {
        let (ir, name) = (self.ir, call.callee(self.ir));
        let (module, declaration) =
            (self.unit.ir, self.unit.symbols.get(name).expect("the verifier checks calls"));
        if let Some(intrinsic) = module.attribute(declaration, annotations::INTRINSIC) {
            return self.call_declared_intrinsic(
                call.into(),
                intrinsic,
                module.attribute(declaration, annotations::IMMEDIATES),
            );
        }
        let callee = self.unit.symbol(name.as_str())?.as_pointer_value();
        let fixed = is_variadic(module, declaration).then_some(call.operands(ir).len());
        self.call(call.into(), callee, call.operands(ir), fixed)
    }

    /// LLVM's verifier will say if there is no such intrinsic.
    fn call_declared_intrinsic(
        &mut self,
        op: Op,
        name: terrace_ir::Attribute,
        immediates: Option<terrace_ir::Attribute>,
    ) -> Result {
        let (ir, code, mut arguments) = (self.ir, self.code, self.operands(op));
        let malformed = || ir.error(op, "calls an intrinsic whose declaration is malformed");
        let name = name
            .as_str()
            .filter(|name| name.starts_with("llvm.") && !name.contains('\0'))
            .ok_or_else(malformed)?;
        for (index, immediate) in
            immediates.and_then(terrace_ir::Attribute::as_array).unwrap_or_default().iter().enumerate()
        {
            match immediate.as_int().filter(|int| int.width() > 0) {
                Some(_) if index > arguments.len() => return Err(malformed()),
                Some(int) => {
                    arguments.insert(index, code.constant(code.int_type(int.width()), int.unsigned()))
                }
                None => {}
            }
        }
        let result = types::signature(code, ir, op, &[], &ir.types(ir.results(op)), false)?.get_return_type();
        let ty = code.function_type(&arguments.iter().map(Val::get_type).collect::<Vec<_>>(), result, false);
        let function =
            code.module.get_function(name).unwrap_or_else(|| code.module.add_function(name, ty, None));
        self.receive_results(op, code.call(ty, function.as_global_value().as_pointer_value(), &arguments))
    }

    /// Calls `callee`, which is variadic if it has a number of `fixed` arguments.
    pub(super) fn call(
        &mut self,
        op: Op,
        callee: PointerValue<'c>,
        arguments: &[Value],
        fixed: Option<usize>,
    ) -> Result {
        let (ir, code, results) = (self.ir, self.code, self.ir.results(op));
        let inputs = ir.types(&arguments[..fixed.unwrap_or(arguments.len())]);
        let ty = types::signature(code, ir, op, &inputs, &ir.types(results), fixed.is_some())?;
        let call =
            code.call(ty, callee, &arguments.iter().map(|&value| self.passed(value)).collect::<Vec<_>>());
        if self.unit.is_imported {
            let named = ir.cast::<terrace_dialects::func::Call>(op).map(|call| call.callee(ir));
            self.unit.describe_call(ir, op, named.and_then(|name| self.unit.symbols.get(name)), call);
        } else {
            for (index, &ty) in (0..).zip(&inputs) {
                passing_attributes(code, ty, None)
                    .into_iter()
                    .for_each(|it| call.add_attribute(AttributeLoc::Param(index), it));
            }
            // A call means what the callee does, whatever LLVM believes of functions with that name.
            code.mark(call, &["nobuiltin"]);
        }
        if ir.attribute(op, "no_inline").is_some() {
            code.mark(call, &["noinline"]);
        }
        self.receive_results(op, call)
    }

    fn receive_results(&mut self, op: Op, call: CallSiteValue<'c>) -> Result {
        let (code, results) = (self.code, self.ir.results(op));
        for (index, result) in (0..).zip(results) {
            let passed =
                if results.len() == 1 { result_of(call) } else { code.field(result_of(call), index) };
            self.receive(op, result, passed)?;
        }
        Ok(())
    }

    pub(super) fn return_values(&self, values: &[Value]) {
        let builder = &self.code.builder;
        built(match &values.iter().map(|&value| self.passed(value)).collect::<Vec<_>>()[..] {
            [] => builder.build_return(None),
            [value] => builder.build_return(Some(value)),
            values => builder.build_aggregate_return(values),
        });
    }
}
