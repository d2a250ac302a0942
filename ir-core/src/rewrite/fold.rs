//! Folding: replacing an operation by constants or by values that exist already.

use smallvec::SmallVec;

use crate::{AnyEvaluate, AnyFold, AttrKind, Attribute, Float, Folded, Int, Ir, Op, Outcome, Scalar, Type};

/// Longer constants that are not splats are left for run time.
const MAX_FOLDED_LANES: usize = 4096;

impl Ir {
    /// What each result of the operation is known to be, from its meaning or its identities.
    pub fn fold(&self, op: Op) -> Option<SmallVec<[Folded; 2]>> {
        self.evaluate_constants(op).or_else(|| {
            let folded = AnyFold::of(self, op)?.fold(self)?;
            // Only code that cannot be reached uses its own result.
            (folded != Folded::Value(self.results(op).get(0)?)).then(|| smallvec::smallvec![folded])
        })
    }

    fn evaluate_constants(&self, op: Op) -> Option<SmallVec<[Folded; 2]>> {
        let operands = self.operands(op).iter().map(|&operand| self.constant(operand));
        let operands: SmallVec<[Attribute; 3]> = operands.collect::<Option<_>>()?;
        Some(self.evaluate(op, &operands)?.into_iter().map(Folded::Constant).collect())
    }

    /// The operation's results if its operands were these constants. `None` if it has no such meaning, or
    /// would give poison or trap.
    pub fn evaluate(&self, op: Op, operands: &[Attribute]) -> Option<SmallVec<[Attribute; 2]>> {
        let evaluate = AnyEvaluate::of(self, op)?;
        let types = self.types(self.results(op));
        if types.len() > 2 || types.iter().any(|ty| ty.scalar().bit_width().is_none_or(|width| width > 128)) {
            return None;
        }
        let lengths = operands.iter().filter_map(|operand| operand.elements()).filter(|all| !all.is_splat());
        let lanes = lengths.map(|all| all.len()).max().unwrap_or(1);
        let has_static_shape = |ty: &Type| {
            ty.scalar() == *ty || ty.shape().is_some_and(|shape| shape.iter().all(|&size| size > 0))
        };
        if lanes > MAX_FOLDED_LANES || !types.iter().all(has_static_shape) {
            return None;
        }
        let mut results = [SmallVec::<[Attribute; 1]>::new(), SmallVec::new()];
        for lane in 0..lanes {
            let inputs: SmallVec<[Scalar; 3]> =
                operands.iter().map(|&operand| lane_of(operand, lane)).collect::<Option<_>>()?;
            // Poison and undefined behaviour stay in the program, where the interpreter can point at them.
            let Outcome::Results(first, second) = evaluate.evaluate_lane(self, &inputs) else { return None };
            for ((result, scalar), ty) in results.iter_mut().zip([first, second]).zip(&types) {
                result.push(match scalar {
                    Scalar::Int(int) => Attribute::int(int, ty.scalar()),
                    Scalar::Float(float) => Attribute::float(float, ty.scalar()),
                    Scalar::Poison => return None,
                });
            }
        }
        let whole = |(&ty, lanes): (&Type, &SmallVec<_>)| {
            if ty.scalar() == ty { lanes[0] } else { Attribute::dense(ty, lanes) }
        };
        Some(types.iter().zip(&results).map(whole).collect())
    }
}

fn lane_of(constant: Attribute, lane: usize) -> Option<Scalar> {
    match *constant.kind() {
        AttrKind::Integer(int, _) => Some(Scalar::Int(int)),
        AttrKind::Float(float, _) => Some(Scalar::Float(float)),
        _ => {
            let (elements, ty) = (constant.elements()?, constant.ty()?.scalar());
            let width = ty.bit_width().filter(|&width| width <= 128)?;
            let bits = elements.bits(if elements.is_splat() { 0 } else { lane });
            Some(
                ty.float_kind()
                    .map_or(Scalar::Int(Int::new(width, bits)), |kind| Float::from_bits(kind, bits).into()),
            )
        }
    }
}
