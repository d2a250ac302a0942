use terrace_ir::{dialect_type, interface, op, pass};

#[op("add")]
struct NoDialect {}

#[op("t.a", sintax = "attr-dict")]
struct UnknownArgument {}

#[op("t.b")]
struct PlainField {
    count: u32,
}

#[op("t.c", syntax = "$lhs attr-dict")]
struct UnknownField {}

#[op("t.d", syntax = "attr-dict")]
struct HiddenOperand {
    input: In<Index>,
}

#[op("t.e", syntax = "$input")]
struct NoAttrDict {
    input: In<Index>,
}

#[op("t.f", syntax = "(`of` $input^)? attr-dict")]
struct RequiredAnchor {
    input: In<Index>,
}

#[op("t.g", syntax = "attr-dict", Syntax)]
struct TwoSyntaxes {}

#[op("t.h", Pure)]
struct PureWithEffect {
    #[effect(Write)]
    cell: In<AnyType>,
}

#[op("t.i")]
struct UnknownSource {
    #[ty(inptu)]
    result: Out<AnyType>,
}

#[op("t.j")]
struct MethodName {
    build: Flag,
}

#[dialect_type("t.k", syntax = "`<` $rows `>`")]
struct HiddenParameter {
    rows: i64,
    columns: i64,
}

#[pass("my pass", on = Function, accepts = any)]
struct BadFlag;

#[pass("quiet", on = Function)]
struct NoContract;

#[interface]
trait ByReference {
    fn cost(&self) -> u32;
}

fn main() {}
