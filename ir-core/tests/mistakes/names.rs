use terrace_ir::prelude::*;

#[op("t.misspelt", Puer)]
struct MisspeltTrait {
    input: In<IntLik>,
}

fn main() {}
