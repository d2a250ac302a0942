use terrace_ir::prelude::*;

#[op("t.unlisted")]
struct Unlisted {}

impl Verify for Unlisted {
    fn verify(self, _: &Ir) -> Result {
        Ok(())
    }
}

#[op("t.short", Evaluate)]
struct TooFewParameters {
    lhs: In<IntLike>,
    rhs: In<IntLike>,
    result: Out<IntLike>,
}

#[evaluate]
impl Evaluate for TooFewParameters {
    fn evaluate(lhs: Int) -> Int {
        lhs
    }
}

#[op("t.unimplemented", Fold)]
struct Unimplemented {}

#[op("t.untyped", syntax = "$input attr-dict")]
struct Untyped {
    input: In<IntLike>,
}

fn main() {}
