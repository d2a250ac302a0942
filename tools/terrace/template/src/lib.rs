//! A Terrace plugin. `cargo lit` builds it and runs the tests in `test/`.

use terrace_dialects::arith;
use terrace_ir::prelude::*;

export_plugin!(
    Plugin::new().dialect(dialect!("mydialect", "A new dialect.", [Square])).pass::<FindSquares>()
);

/// An integer times itself.
#[op("mydialect.square", syntax = "$input attr-dict `:` type($result)", Pure, SameType, Expand)]
pub struct Square {
    input: In<IntLike>,
    result: Out<IntLike>,
}

impl Expand for Square {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let input = self.input(x);
        let product = arith::MulI::build(x, input, input);
        x.replace_with_op(self, product);
        Ok(())
    }
}

/// Replaces each product of a value with itself by a square.
#[pass("find-squares", on = Function, accepts = any, produces = [mydialect])]
pub struct FindSquares;

impl Pass for FindSquares {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let products: Vec<arith::MulI> = cx.descendants(cx.root()).filter_map(|op| cx.cast(op)).collect();
        for product in products {
            let input = product.lhs(cx);
            if input == product.rhs(cx) {
                cx.before(product);
                let square = Square::build(cx, input);
                cx.replace_with_op(product, square);
            }
        }
        Ok(())
    }
}
