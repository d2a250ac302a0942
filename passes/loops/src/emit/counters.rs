//! The values of counters across the lanes, and comparisons of them.

use itertools::Itertools;
use terrace_analysis::overlap::clamp;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::vector;
use terrace_ir::affine::AffineOp;
use terrace_ir::{Builder, Op, Value};

use super::block::moved;
use super::lanes;
use super::memory::Accessor;
use super::scope::plus;
use super::steps::{Instance, affine_operation};
use crate::linear::Linear;
use crate::model::{Action, Step};

impl Instance<'_> {
    pub fn index(&self, b: &mut Builder<'_>, accessor: Accessor<'_>, linear: &Linear) -> Value {
        let first = accessor.scope.value(b, &moved(linear, self.offset));
        let Some(lane) = accessor.shape.lane_var().filter(|&lane| linear.has(lane)) else { return first };
        let ty = lanes::vector_of(b.ty(first), accessor.shape.lanes());
        let (numbers, stride) = (vector::Step::emit(b, ty), arith::int(b, linear.coefficient(lane), ty));
        let rises = arith::MulI::emit(b, numbers, stride);
        affine_operation(b, AffineOp::Add, first, rises)
    }

    /// Narrower operands for a comparison of a counter with a number that all lanes share.
    pub fn compared_sides(
        &self,
        b: &mut Builder<'_>,
        accessor: Accessor<'_>,
        op: Op,
        step: &Step,
        operands: &[Value],
    ) -> Option<[Value; 2]> {
        use CmpIPredicate::{Uge, Ugt, Ule, Ult};
        b.cast::<arith::CmpI>(op).filter(|test| ![Ult, Ule, Ugt, Uge].contains(&test.predicate(b)))?;
        let side = (0..2).find(|&side| lanes::count(b, operands[1 - side]).is_none())?;
        let Action::Index(linear) = &self.statement.body[step.operands[side]].action else { return None };
        let mut sides = self.narrowed_comparison(b, accessor, linear, operands[1 - side])?;
        sides.rotate_left(side);
        Some(sides)
    }

    /// Vectors of 32-bit numbers that compare, with signs, as an expression in the lanes does with `other`.
    pub fn narrowed_comparison(
        &self,
        b: &mut Builder<'_>,
        accessor: Accessor<'_>,
        linear: &Linear,
        other: Value,
    ) -> Option<[Value; 2]> {
        let (stride, count) = (linear.coefficient(accessor.shape.lane_var()?), accessor.shape.lanes());
        let reach = Some(stride.saturating_abs()).filter(|stride| (1..1 << 16).contains(stride))? * count;
        let (first, narrow) =
            (accessor.scope.value(b, &moved(linear, self.offset)), b.context().int_type(32));
        let [low, high] = [-reach, reach].map(|by| plus(b, first, by));
        let near = clamp(b, other, low, high);
        let distance = arith::SubI::emit(b, near, first);
        let distance = arith::IndexCast::emit(b, distance, narrow);
        let rises = (0..count).map(|lane| arith::int(b, lane * stride, narrow)).collect_vec();
        let rises = vector::FromElements::emit(b, &rises, lanes::vector_of(narrow, count));
        Some(lanes::alike(b, [rises, distance]))
    }
}
