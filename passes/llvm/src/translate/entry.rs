//! The C `main` that starts a program.

use terrace_dialects::func::Func;
use terrace_ir::{Diagnostic, Result, nearest_name};

use super::{Unit, is_definition, types};
use crate::emit::{built, result_of};

impl Unit<'_, '_> {
    /// Defines a `main` that calls `entry`. It prints the result as mlir-runner does, unless that is an
    /// `i32` and `gives_status`.
    pub(super) fn define_main(&mut self, entry: &str, gives_status: bool) -> Result {
        let (ir, code) = (self.ir, self.code);
        let is_function = |&op: &_| ir.is::<Func>(op) && is_definition(ir, op);
        let Some(op) = self.symbols.get_str(entry).filter(is_function) else {
            let names = ir.children(ir.root()).filter(is_function).filter_map(|op| ir.symbol_name(op));
            let hint = nearest_name(entry, names).map(|name| format!("; did you mean '@{name}'?"));
            let message =
                format!("the module defines no function '@{entry}' to start in{}", hint.unwrap_or_default());
            return Err(Diagnostic::error(ir.location(ir.root()), message));
        };
        let func = ir.cast::<Func>(op).expect("it is a function");
        let (inputs, results) = (&func.types(ir).inputs, &func.types(ir).results);
        if !inputs.is_empty() || results.len() > 1 || results.iter().any(|ty| ty.bit_width().is_none()) {
            return Err(
                ir.error(op, "cannot start a program: it must take nothing, and give nothing or one number")
            );
        }

        let main =
            code.module.add_function("main", code.function_type(&[], Some(code.int_type(32)), false), None);
        code.builder.position_at_end(code.context.append_basic_block(main, ""));
        let callee = self.symbol(func.sym_name(ir))?.as_pointer_value();
        let call = code.call(types::signature(code, ir, op, &[], results, false)?, callee, &[]);
        let mut status = code.i32(0);
        if let Some(&ty) = results.first() {
            let result = code.bitcast(result_of(call), types::value_type(code, ir, op, ty)?);
            if ty.float_kind().is_some() {
                code.printf("%e\n", &[code.double(result)]);
            } else if gives_status && ty.int_width() == Some(32) {
                status = result;
            } else {
                code.print_int(result, !ty.is_bool() && !ty.is_unsigned_int(), "\n");
            }
        }
        code.flush();
        built(code.builder.build_return(Some(&status)));
        Ok(())
    }
}
