//! Terrace's dialects, a folder for each: every operation's declaration, checks and meaning.

pub mod affine;
pub mod arith;
pub mod cf;
mod check;
pub mod fact;
pub mod func;
pub mod loops;
pub mod math;
pub mod memref;
pub mod quad;
pub mod scf;
pub mod ub;
pub mod vector;

use terrace_ir::Registry;

/// A registry of all the dialects here, to which a host can add its own.
pub fn registry() -> Registry {
    let mut registry = Registry::default();
    #[rustfmt::skip]
    let dialects = [
        affine::dialect(),
        arith::dialect(),
        cf::dialect(),
        fact::dialect(),
        func::dialect(),
        math::dialect(),
        memref::dialect(),
        quad::dialect(),
        scf::dialect(),
        ub::dialect(),
        vector::dialect(),
    ];
    for dialect in dialects {
        registry.add(dialect).expect("the standard dialects do not clash");
    }
    registry
}
