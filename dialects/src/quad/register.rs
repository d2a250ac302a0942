//! Pseudo-registers: variables that can be assigned, and have no address.

use terrace_ir::constraint::AnyType;
use terrace_ir::interpret::Interpret;
use terrace_ir::{Ir, Op, Result, Value, Verify, op};

use super::register_content;
use super::types::Reg;

/// Declares a pseudo-register, which holds poison until it is set. Only `quad.get` and `quad.set` may
/// name it, so nothing else can alias it.
#[op("quad.register", syntax = "attr-dict `:` type($result)", Verify, Interpret)]
pub struct Register {
    #[effect(Allocate)]
    #[printed_as = "reg"]
    result: Out<Reg>,
}

impl Verify for Register {
    fn verify(self, ir: &Ir) -> Result {
        let register = self.result(ir);
        let is_access =
            |user| ir.is::<Get>(user) || ir.cast::<Set>(user).is_some_and(|set| set.value(ir) != register);
        match ir.users(register).find(|&user| !is_access(user)) {
            Some(user) => Err(ir.error(user, "uses a pseudo-register, which can only be got and set")),
            None => Ok(()),
        }
    }
}

/// The value that a pseudo-register was last set to.
#[op("quad.get", syntax = "$register attr-dict `:` type($result)", Verify, Interpret)]
pub struct Get {
    #[effect(Read)]
    #[ty(holding(result))]
    register: In<Reg>,
    #[ty(register_content(register))]
    result: Out<AnyType>,
}

impl Verify for Get {
    fn verify(self, ir: &Ir) -> Result {
        check_declared(ir, self.into(), self.register(ir))
    }
}

/// Assigns to a pseudo-register.
#[op("quad.set", syntax = "$register `=` $value attr-dict `:` type($value)", Verify, Interpret)]
pub struct Set {
    #[effect(Write)]
    #[ty(holding(value))]
    register: In<Reg>,
    value: In<AnyType>,
}

impl Verify for Set {
    fn verify(self, ir: &Ir) -> Result {
        check_declared(ir, self.into(), self.register(ir))
    }
}

fn holding(content: terrace_ir::Type) -> Option<terrace_ir::Type> {
    Some(super::register_type(content))
}

fn check_declared(ir: &Ir, user: Op, register: Value) -> Result {
    match ir.defined_by::<Register>(register) {
        Some(_) => Ok(()),
        None => Err(ir.error(user, "needs a pseudo-register that comes straight from 'quad.register'")),
    }
}
