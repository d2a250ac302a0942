//! Poison and undefined behaviour, stated outright.

use smallvec::SmallVec;
use terrace_ir::constraint::AnyType;
use terrace_ir::internal::ParametricDef;
use terrace_ir::interpret::{Datum, Flow, Interpret, Machine, Result, Stop};
use terrace_ir::{AttrClass, Attribute, Context, Dialect, dialect, op};

/// The `ub` dialect.
pub fn dialect() -> Dialect {
    dialect!("ub", "Poison and undefined behaviour, stated outright.", [Poison, Unreachable])
        .with_attribute(&POISON)
        .with_constants(|builder, value, ty| PoisonAttr::read(value).map(|_| Poison::emit(builder, ty)))
}

static POISON: ParametricDef = ParametricDef {
    name: "ub.poison",
    syntax: "",
    expand: None,
    doc: "The constant that is poison, of whatever type.",
    parse: |_| Ok(SmallVec::new()),
    print: |_, _| {},
};

/// The attribute `#ub.poison`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PoisonAttr;

impl AttrClass for PoisonAttr {
    type Value = Self;
    type Input<'a> = Self;
    const DESCRIPTION: &'static str = "#ub.poison";

    fn read(attribute: Attribute) -> Option<Self> {
        POISON.parameters_of(attribute).map(|_| Self)
    }

    fn make(_: Self, context: Context) -> Attribute {
        POISON.attribute(context, &[])
    }
}

/// Poison: a value that is harmless until the program's behaviour depends on it.
#[op("ub.poison", syntax = "attr-dict (`<` $value^ `>`)? `:` type($result)", Pure, Constant, Interpret)]
pub struct Poison {
    #[default(PoisonAttr)]
    value: Attr<PoisonAttr>,
    result: Out<AnyType>,
}

impl Interpret for Poison {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        m.set(self.result(m.ir()), Datum::POISON);
        Ok(Flow::Next)
    }
}

/// Ends a block that is never reached. Reaching it is undefined behaviour.
#[op("ub.unreachable", syntax = "attr-dict", Terminator, Interpret)]
pub struct Unreachable {}

impl Interpret for Unreachable {
    fn interpret(self, _: &mut Machine<'_>) -> Result<Flow> {
        Err(Stop::undefined("code that is marked unreachable is reached"))
    }
}
