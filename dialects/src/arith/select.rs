//! Choosing between two values.

use terrace_ir::constraint::{AnyType, BoolLike, bool_like};
use terrace_ir::interpret::{self, Datum, Flow, Interpret, Machine};
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{
    Canonicalize, Evaluate, Fold, Int, Ir, OpState, Result, Scalar, Syntax, Verify, evaluate, op,
};

/// One of two values of any type; poison in the other does no harm. An `i1` chooses a whole value, and a
/// vector or tensor of them chooses lane by lane.
#[op("arith.select", Pure, Elementwise, Syntax, Verify, Evaluate, Fold, Canonicalize, Interpret)]
pub struct Select {
    condition: In<BoolLike>,
    true_value: In<AnyType>,
    #[ty(true_value)]
    false_value: In<AnyType>,
    #[ty(true_value)]
    result: Out<AnyType>,
}

#[evaluate]
impl Evaluate for Select {
    fn evaluate(condition: Int, true_value: Scalar, false_value: Scalar) -> Scalar {
        if condition.is_zero() { false_value } else { true_value }
    }
}

impl Interpret for Select {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        if ir.ty(self.result(ir)).as_vector().is_some() {
            return m.evaluate().map(|()| Flow::Next);
        }
        let chosen = match m.scalar(self.condition(ir)) {
            Scalar::Int(truth) if truth.is_zero() => m.get(self.false_value(ir)).clone(),
            Scalar::Int(_) => m.get(self.true_value(ir)).clone(),
            _ => Datum::POISON,
        };
        m.set(self.result(ir), chosen);
        Ok(Flow::Next)
    }
}

impl Verify for Select {
    fn verify(self, ir: &Ir) -> Result {
        let (condition, result) = (ir.ty(self.condition(ir)), ir.ty(self.result(ir)));
        if condition.is_bool() || Some(condition) == bool_like(result) {
            return Ok(());
        }
        Err(ir.error(self, format_args!("cannot choose the lanes of '{result}' with '{condition}'")))
    }
}

impl Syntax for Select {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let condition = p.operand()?;
        p.expect(",")?;
        let true_value = p.operand()?;
        p.expect(",")?;
        let false_value = p.operand()?;
        p.attr_dict(state)?;
        let first = p.colon_type()?;
        let (condition_type, ty) =
            if p.eat(",") { (first, p.ty()?) } else { (p.context().bool_type(), first) };
        state.result_types.push(ty);
        p.add_typed_operands(state, &[condition, true_value, false_value], &[condition_type, ty, ty])
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.values(ir.operands(self.into()));
        p.attr_dict(self, &[]);
        p.write(" : ");
        let condition = ir.ty(self.condition(ir));
        if !condition.is_bool() {
            p.ty(condition);
            p.write(", ");
        }
        p.ty(ir.ty(self.result(ir)));
    }
}
