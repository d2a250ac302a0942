//! What compiled code asks of the C library. It needs no other.

use inkwell::IntPredicate;
use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::values::{CallSiteValue, FastMathFlags, FunctionValue};

use super::{Emitter, Opcode, Ty, Val, built, result_of, width};

/// What `malloc` promises, to a request of at least this size.
const MALLOC_ALIGNMENT: u64 = 16;
const STANDARD_ERROR: u32 = 2;
const TRAP: &str = "terrace.trap";

/// The format that makes `printf` print this text, but for any zero bytes.
pub(crate) fn literal_format(text: &str) -> String {
    text.replace('%', "%%").replace('\0', "")
}

impl<'c> Emitter<'c> {
    fn call_c_function(
        &self,
        name: &str,
        arguments: &[Val<'c>],
        fixed: Option<usize>,
        result: Option<Ty<'c>>,
    ) -> CallSiteValue<'c> {
        let inputs: Vec<_> =
            arguments[..fixed.unwrap_or(arguments.len())].iter().map(Val::get_type).collect();
        let ty = self.function_type(&inputs, result, fixed.is_some());
        self.needs(name);
        // C's `static` functions keep their names, until the library's function of that name is needed.
        if let Some(own) = self.module.get_function(name).filter(|it| it.get_linkage() == Linkage::Internal) {
            own.as_global_value().set_name(&format!("{name}.local"));
        }
        // The module may have declared the name already, in any way.
        let function =
            || self.module.get_function(name).unwrap_or_else(|| self.module.add_function(name, ty, None));
        let symbol = self.module.get_global(name).unwrap_or_else(|| function().as_global_value());
        self.call(ty, symbol.as_pointer_value(), arguments)
    }

    /// Notes that the code may call this function of the C library.
    pub fn needs(&self, name: &str) {
        self.hidden.set(self.hidden.get().or(self.exported.get(name).copied()));
    }

    /// The name of the maths library's function for lanes of this type, and whether the module hides it.
    fn libm_name(&self, name: &str, ty: Ty<'c>) -> (String, bool) {
        let usual = match width(ty) {
            32 => format!("{name}f"),
            64 => name.to_owned(),
            128 if cfg!(target_arch = "x86_64") => format!("{name}f128"),
            _ => format!("{name}l"),
        };
        // C23 gives each function a second name.
        if self.exported.contains(&*usual) { (format!("{name}f{}", width(ty)), true) } else { (usual, false) }
    }

    /// Computes a function that has one right answer. `instruction` does so, though on some processors it
    /// becomes a call of the maths library's function `name`.
    pub fn exact_function(
        &self,
        name: &str,
        arguments: &[Val<'c>],
        instruction: impl FnOnce() -> Val<'c>,
    ) -> Val<'c> {
        match self.libm_name(name, arguments[0].get_type()) {
            (_, true) => self.call_libm(name, arguments),
            (_, false) => self.relaxed(instruction()),
        }
    }

    /// Calls a function of the C library.
    pub fn call_c(&self, name: &str, arguments: &[Val<'c>], result: Option<Ty<'c>>) -> CallSiteValue<'c> {
        self.call_c_function(name, arguments, None, result)
    }

    /// Calls the maths library's function on lanes of `f32` or wider. Unless approximation is allowed LLVM
    /// is not told which function it is, lest it fold or rewrite the call into other bits.
    pub fn call_libm(&self, name: &str, arguments: &[Val<'c>]) -> Val<'c> {
        let (name, _) = self.libm_name(name, arguments[0].get_type());
        self.lane_by_lane(arguments, |arguments| {
            let call = self.call_c(&name, arguments, Some(arguments[0].get_type()));
            // Nothing in the IR reads errno. A `memory` of zero is `memory(none)`.
            self.mark(call, &["memory", "nounwind", "willreturn"]);
            if !self.liberties.get().contains(FastMathFlags::ApproxFunc) {
                self.mark(call, &["nobuiltin"]);
            }
            self.relaxed(result_of(call))
        })
    }

    /// The address of constant bytes, followed by a zero.
    pub fn string(&self, bytes: &[u8]) -> Val<'c> {
        let data = self.context.const_string(bytes, true);
        let global = self.module.add_global(data.get_type(), None, ".text");
        global.set_initializer(&data);
        global.set_linkage(Linkage::Private);
        global.set_constant(true);
        global.set_unnamed_addr(true);
        global.as_pointer_value().into()
    }

    pub fn printf(&self, format: &str, arguments: &[Val<'c>]) {
        let arguments = [&[self.string(format.as_bytes())], arguments].concat();
        self.call_c_function("printf", &arguments, Some(1), Some(self.int_type(32)));
    }

    /// Prints an integer in decimal, and then `after`, which has no `%`.
    pub fn print_int(&self, value: Val<'c>, signed: bool, after: &str) {
        if width(value.get_type()) <= 64 {
            let conversion = if signed { "%lld" } else { "%llu" };
            return self.printf(&format!("{conversion}{after}"), &[self.resize(value, 64, signed)]);
        }
        // printf has no 128-bit conversion, so it is given three groups of digits. A precision of zero
        // prints a leading group of zero as nothing.
        const DIGITS: u32 = 19;
        let (group, value) = (10_u128.pow(DIGITS), self.resize(value, 128, signed));
        let is_negative = self.test(if signed { IntPredicate::SLT } else { IntPredicate::ULT }, value);
        let magnitude = self.select(is_negative, self.binary(Opcode::Sub, self.like(value, 0), value), value);
        let upper = self.with(Opcode::UDiv, magnitude, group);
        let top = self.with(Opcode::UDiv, upper, group);
        let digits = |part| self.resize(self.with(Opcode::URem, part, group), 64, false);
        let precision =
            |above, least| self.select(self.test(IntPredicate::NE, above), self.i32(DIGITS), self.i32(least));
        let sign = self.select(is_negative, self.string(b"-"), self.string(b""));
        let arguments =
            [sign, digits(top), precision(top, 0), digits(upper), precision(upper, 1), digits(magnitude)];
        self.printf(&format!("%s%.0llu%.*llu%.*llu{after}"), &arguments);
    }

    pub fn flush(&self) {
        self.call_c("fflush", &[self.ptr_type().const_zero()], Some(self.int_type(32)));
    }

    /// Goes on if `condition` holds, and otherwise ends the program with status 1 and a message: a format
    /// for `printf` and at most two `i64`s.
    pub fn trap_unless(&self, condition: Val<'c>, format: &str, numbers: &[Val<'c>]) {
        let (trap, rest) = (self.trap_function(), self.new_block());
        let failure = self.new_block();
        built(self.builder.build_conditional_branch(condition.into_int_value(), rest, failure));
        self.builder.position_at_end(failure);
        let number = |index| numbers.get(index).copied().unwrap_or_else(|| self.i64(0));
        let arguments = [self.string(format.as_bytes()), number(0), number(1)];
        self.call(trap.get_type(), trap.as_global_value().as_pointer_value(), &arguments);
        built(self.builder.build_unreachable());
        self.builder.position_at_end(rest);
    }

    fn trap_function(&self) -> FunctionValue<'c> {
        self.module.get_function(TRAP).unwrap_or_else(|| {
            let ty =
                self.function_type(&[self.ptr_type(), self.int_type(64), self.int_type(64)], None, false);
            let function = self.module.add_function(TRAP, ty, Some(Linkage::Internal));
            for name in ["cold", "noinline", "noreturn", "nounwind"] {
                function.add_attribute(AttributeLoc::Function, self.attribute(name, 0));
            }
            self.elsewhere(self.context.append_basic_block(function, ""), || {
                let arguments = [vec![self.i32(STANDARD_ERROR)], function.get_params()].concat();
                self.flush();
                self.call_c_function("dprintf", &arguments, Some(2), Some(self.int_type(32)));
                self.call_c("exit", &[self.i32(1)], None);
                built(self.builder.build_unreachable());
            });
            function
        })
    }

    /// Takes memory that `free` can give back, or traps with `complaint` and the size.
    pub fn allocate(&self, size: Val<'c>, align: u64, complaint: &str) -> Val<'c> {
        // Both functions keep their promise only for sizes that are multiples of the alignment.
        let padded = self.intrinsic("uadd.sat", &[size, self.i64(align - 1)]);
        let padded = self.with(Opcode::And, padded, !u128::from(align - 1));
        let call = if align <= MALLOC_ALIGNMENT {
            self.call_c("malloc", &[padded], Some(self.ptr_type()))
        } else {
            self.call_c("aligned_alloc", &[self.i64(align), padded], Some(self.ptr_type()))
        };
        call.add_attribute(AttributeLoc::Return, self.attribute("noalias", 0));
        call.add_attribute(AttributeLoc::Return, self.attribute("align", align));
        let address = result_of(call);
        let (is_empty, has_room) = (self.test(IntPredicate::EQ, size), self.test(IntPredicate::NE, address));
        self.trap_unless(self.binary(Opcode::Or, has_room, is_empty), complaint, &[size]);
        address
    }
}
