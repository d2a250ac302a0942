//! `fact.range`.

use terrace_ir::constraint::IntOrIndex;
use terrace_ir::interpret::{self, Flow, Interpret, Machine, Stop};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Int, Ir, Result, Value, Verify, op};

/// Asserts that an integer lies between two limits, both included. All three are read as signed.
///
/// Each limit is a number or a value: `fact.range %i in [0, %last] : index`.
#[op(
    "fact.range",
    syntax = "$value `in` ` ` `[` mixed($limits, $static_limits) `]` attr-dict `:` type($value)",
    Verify,
    Interpret
)]
pub struct Range {
    value: In<IntOrIndex>,
    #[ty(value)]
    limits: Vec<In<IntOrIndex>>,
    static_limits: Attr<[i64]>,
}

/// One end of a [`Range`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// This number.
    Constant(Int),
    /// This value.
    Value(Value),
}

impl Range {
    /// Its least and its greatest limit.
    pub fn ends(self, ir: &Ir) -> [Limit; 2] {
        let (mut values, width) = (self.limits(ir).iter(), self.width(ir));
        [0, 1].map(|end| match self.static_limits(ir)[end] {
            DYNAMIC => Limit::Value(*values.next().expect("the operation is valid")),
            number => Limit::Constant(Int::from_signed(width, number.into())),
        })
    }

    fn width(self, ir: &Ir) -> u32 {
        ir.ty(self.value(ir)).bit_width().expect("an integer has a width")
    }
}

impl Verify for Range {
    fn verify(self, ir: &Ir) -> Result {
        let (numbers, width) = (self.static_limits(ir), self.width(ir));
        let wanted = numbers.iter().filter(|&&number| number == DYNAMIC).count();
        if numbers.len() != 2 || wanted != self.limits(ir).len() {
            return Err(ir.error(self, "needs two limits, the least and the greatest"));
        }
        if !(1..=Int::MAX_WIDTH).contains(&width) {
            return Err(ir.error(self, format_args!("needs an integer of 1 to {} bits", Int::MAX_WIDTH)));
        }
        let fits = |number: i64| Int::from_signed(width, number.into()).signed() == number.into();
        if let Some(number) = numbers.iter().find(|&&number| number != DYNAMIC && !fits(number)) {
            return Err(ir.error(
                self,
                format_args!("has the limit {number}, which is no signed {width}-bit integer"),
            ));
        }
        if wanted == 0 && numbers[0] > numbers[1] {
            return Err(ir.error(self, "has its least limit above its greatest"));
        }
        Ok(())
    }
}

impl Interpret for Range {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let [least, most] = self.ends(m.ir()).map(|limit| match limit {
            Limit::Constant(number) => Ok(number),
            Limit::Value(value) => m.int(value),
        });
        let (least, most, number) = (least?.signed(), most?.signed(), m.int(self.value(m.ir()))?.signed());
        if (least..=most).contains(&number) {
            return Ok(Flow::Next);
        }
        Err(Stop::undefined(format_args!("the fact is false: {number} is not in [{least}, {most}]")))
    }
}
