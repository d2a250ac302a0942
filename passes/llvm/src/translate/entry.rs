//! The C `main` that starts a program.

use terrace_dialects::func::entry_point;
use terrace_ir::Result;

use super::{Unit, types};
use crate::emit::{built, result_of};

impl Unit<'_, '_> {
    /// Defines a `main` that calls `entry`. It prints the result as mlir-runner does, unless that is an
    /// `i32` and `gives_status`.
    pub(super) fn define_main(&mut self, entry: &str, gives_status: bool) -> Result {
        let (ir, code) = (self.ir, self.code);
        let func = entry_point(ir, entry)?;
        let (op, results) = (func.into(), &func.types(ir).results);

        // An imported program has a `main` of its own, which is then just a function.
        if self.is_imported && self.symbols.get_str("main").is_some() {
            self.symbol("main")?.set_name("main.local");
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
