//! Passes that move values between memory, pseudo-registers and SSA form.

mod mem2reg;
mod promote;
mod reg2pseudo;
mod ssa;

pub(crate) use mem2reg::Mem2Reg;
pub(crate) use promote::{Order, Promote};
pub(crate) use reg2pseudo::Reg2Pseudo;
pub(crate) use ssa::{Obstacles, add_else, replace_registers};
