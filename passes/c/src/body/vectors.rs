//! The operations of vector. A vector is a struct around an array, and is computed by a loop over its lanes.

use terrace_dialects::arith::CmpIPredicate;
use terrace_dialects::{quad, vector};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Attribute, Op, Result, Type};

use super::format::Format;
use super::integers::compare;
use super::operations::literal;
use super::{Body, unwritable};
use crate::expr::{Expr, listed};
use crate::integer::index;
use crate::types::CType;
use crate::unit::lanes;

impl Body<'_> {
    /// Writes a loop over the lanes of a type, starting from `first`.
    pub(super) fn each_lane(
        &mut self,
        ty: Type,
        first: i64,
        inside: impl FnOnce(&mut Self, &Expr) -> Result,
    ) -> Result {
        let scope = self.names.open_scope();
        let lane = Expr::atom(self.names.fresh("lane"))
            .typed(&CType::Int { width: 32, is_unsigned: false })
            .known_natural()
            .resized(64, true);
        self.lane = Some(lane.clone());
        let outcome = self
            .braced(format!("for (int {lane} = {first}; {lane} < {}; {lane}++)", lanes(ty)), |body| {
                inside(body, &lane)
            });
        self.lane = None;
        self.names.close_scope(scope);
        outcome
    }

    /// Declares the operation's results, each lane of which `inside` defines.
    pub(super) fn lane_by_lane(&mut self, op: Op, inside: impl FnOnce(&mut Self) -> Result) -> Result {
        self.declare_all(op, self.ir.results(op))?;
        self.each_lane(self.ir.ty(self.ir.result(op, 0)), 0, |body, _| inside(body))
    }

    pub(super) fn vector(&mut self, op: Op, name: &str) -> Result {
        let (ir, operands) = (self.ir, self.ir.operands(op));
        if let Some(print) = ir.cast(op) {
            return self.print(print);
        } else if let Some(reduction) = ir.cast(op) {
            return self.reduction(reduction);
        }
        let result = ir.results(op).get(0).ok_or_else(|| unwritable(ir, op))?;
        let numbers = |name| ir.attribute(op, name).and_then(Attribute::as_i64_array).unwrap_or_default();
        // A position out of range gives poison, so any lane will do for it.
        let position = |body: &Self, count: i64| match *numbers("static_position") {
            [DYNAMIC] => body.get(operands[operands.len() - 1]).exact("%", &index(count), false),
            [at] if (0..count).contains(&at) => index(at),
            _ => index(0),
        };
        let scalar = |body: &Self, value, lane: &Expr| {
            if ir.ty(value).as_vector().is_some() {
                body.lane_of(value, lane).expr()
            } else {
                body.get(value)
            }
        };
        let is_copy = operands.first().is_some_and(|&first| ir.ty(first) == ir.ty(result))
            && numbers("static_position").is_empty();
        let lane = match name {
            "broadcast" | "extract" | "insert" if is_copy => {
                return self.define(op, 0, self.get(operands[0]));
            }
            "extract" => {
                let lane = scalar(self, operands[0], &position(self, lanes(ir.ty(operands[0]))));
                if ir.ty(result).as_vector().is_none() {
                    return self.define(op, 0, lane);
                }
                lane
            }
            "broadcast" if lanes(ir.ty(operands[0])) > 1 => return Err(unwritable(ir, op)),
            "broadcast" => scalar(self, operands[0], &index(0)),
            "insert" => {
                self.declare(op, result, Some(&self.get(operands[1])))?;
                self.assign(
                    &self.lane_of(result, &position(self, lanes(ir.ty(result)))),
                    &scalar(self, operands[0], &index(0)),
                );
                return Ok(());
            }
            "from_elements" => return self.declare_lanes(op, self.operands(op)),
            "shuffle" => {
                let split = lanes(ir.ty(operands[0]));
                let pick = |&at: &i64| match at {
                    ..0 => literal(ir.ty(result).scalar(), 0),
                    _ if at < split => scalar(self, operands[0], &index(at)),
                    _ => scalar(self, operands[1], &index(at - split)),
                };
                return self.declare_lanes(op, numbers("mask").iter().map(pick).collect());
            }
            "fma" => return self.lane_by_lane(op, |body| body.arithmetic(op, name)),
            "step" => return self.declare_lanes(op, (0..lanes(ir.ty(result))).map(index).collect()),
            "create_mask" | "constant_mask" => {
                let count = operands
                    .first()
                    .map_or_else(|| index(numbers("mask_dim_sizes")[0]), |&count| self.get(count));
                self.declare(op, result, None)?;
                return self.each_lane(ir.ty(result), 0, |body, lane| {
                    body.define(op, 0, compare(CmpIPredicate::Slt, lane, &count))
                });
            }
            _ => return Err(unwritable(ir, op)),
        };
        self.lane_by_lane(op, |body| body.define(op, 0, lane))
    }

    fn declare_lanes(&mut self, op: Op, lanes: Vec<Expr>) -> Result {
        let result = self.ir.result(op, 0);
        let ty = self.unit.ty(self.ir, op, self.ir.ty(result).scalar())?;
        let lanes = listed(lanes.iter().map(|lane| lane.converted(&ty)));
        self.declare(op, result, Some(&Expr::atom(format!("{{{{{lanes}}}}}")))).map(drop)
    }

    /// Combines the start and then each lane in order. As in MLIR, a sum of floats starts by default from +0.
    fn reduction(&mut self, op: vector::Reduction) -> Result {
        let (ir, vector) = (self.ir, op.vector(self.ir));
        let ty = ir.ty(vector);
        let name = quad::AtomicKind::from(op.kind(ir).for_numbers(Format::of(ty).is_some())).word();
        let identity =
            Format::of(ty).zip([("addf", 0.0), ("mulf", 1.0)].into_iter().find(|kind| kind.0 == name));
        let start = op
            .acc(ir)
            .map(|start| self.get(start))
            .or(identity.map(|(format, (_, number))| format.number(number)));
        let first = i64::from(start.is_none());
        let start = start.unwrap_or_else(|| self.lane_of(vector, &index(0)).expr());
        let total = self.declare(op.into(), op.result(ir), Some(&start))?;
        self.each_lane(ty, first, |body, _| {
            let next = body
                .combine(name, ty, &total.expr(), &body.get(vector))?
                .ok_or_else(|| unwritable(ir, op.into()))?;
            body.assign(&total, &next);
            Ok(())
        })
    }
}
