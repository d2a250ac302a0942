use terrace_dialects::arith;
use terrace_ir::prelude::*;

export_plugin!(Plugin::new().pass::<MulToShift>());

/// Replaces multiplication by a power of two with a shift.
#[pass("mul-to-shift", on = Function, accepts = any, produces = [arith, ub])]
struct MulToShift;

impl Pass for MulToShift {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        Greedy::default().with(to_shift).run(cx);
        Ok(())
    }
}

fn to_shift(product: arith::MulI, rewriter: &mut Rewriter<'_>) -> bool {
    let factor = rewriter.constant_int(product.rhs(rewriter)).map(Int::unsigned);
    let Some(factor) = factor.filter(|factor| factor.is_power_of_two()) else { return false };
    let (input, ty) = (product.lhs(rewriter), rewriter.ty(product.result(rewriter)));
    let amount = arith::int(rewriter, factor.ilog2().into(), ty);
    // The shift gets no `nsw` or `nuw`, since those of the product need not hold for it.
    let shift = arith::ShLI::build(rewriter, input, amount);
    rewriter.replace_with_op(product, shift);
    true
}
