//! The choice of a form for each operation, and those that need no more: constants, addresses and selections.

use terrace_dialects::{arith, quad, ub};
use terrace_ir::{Block, Float, Int, Op, Result, Traits, Type};

use super::{Body, folding, format, unwritable};
use crate::expr::{Expr, Kind};
use crate::integer;
use crate::types::CType;

impl Body<'_> {
    /// Writes all of a block but its terminator, and gives that.
    pub(super) fn straight_code(&mut self, block: Block) -> Result<Op> {
        let ir = self.ir;
        folding::plan(ir, block, &mut self.is_folded);
        for op in ir.ops(block) {
            self.block = Some(block);
            if ir.next_op(op).is_none() {
                return Ok(op);
            }
            self.operation(op)?;
        }
        Err(ir.error(ir.block_op(block).unwrap_or(ir.root()), "cannot be written as C with an empty block"))
    }

    fn operation(&mut self, op: Op) -> Result {
        let ir = self.ir;
        if !ir.def(op).is_registered() {
            return Err(unwritable(ir, op));
        } else if !ir.is::<quad::Register>(op) {
            ir.results(op).iter().try_for_each(|result| self.unit.ty(ir, op, ir.ty(result)).map(drop))?;
        }
        let has_lanes = ir.results(op).get(0).is_some_and(|result| ir.ty(result).as_vector().is_some());
        match ir.name(op).split_once('.').unwrap_or_default() {
            _ if ir.is::<arith::Constant>(op) || ir.is::<ub::Poison>(op) => self.constant(op),
            ("arith" | "math", name) if has_lanes => self.lane_by_lane(op, |body| body.arithmetic(op, name)),
            ("arith" | "math", name) => self.arithmetic(op, name),
            ("vector", name) => self.vector(op, name),
            ("quad", "fork") => self.fork(ir.cast(op).ok_or_else(|| unwritable(ir, op))?),
            ("quad", name) => self.quad(op, name),
            ("scf", _) => self.structured(op),
            ("func", _) if ir.has(op, Traits::CONSTANT) => self.address(op, "value"),
            ("func", _) => self.call(op),
            ("cf", "assert") => self.assert(op),
            _ => Err(unwritable(ir, op)),
        }
    }

    pub(super) fn arithmetic(&mut self, op: Op, name: &str) -> Result {
        let ir = self.ir;
        let is_float = |value| ir.ty(value).scalar().float_kind().is_some();
        let results = if name == "select" {
            let [condition, then, otherwise] = &self.operands(op)[..] else { return Err(unwritable(ir, op)) };
            Some(vec![choose(&condition.unsigned(), then, otherwise)])
        } else if ir.operands(op).iter().copied().chain(ir.results(op)).any(is_float) {
            self.float_operation(op, name)?
        } else {
            self.integer_operation(op, name)
        };
        let mut results = results.ok_or_else(|| unwritable(ir, op))?.into_iter().enumerate();
        results.try_for_each(|(index, result)| self.define(op, index, result))
    }

    /// A scalar is written wherever it is used. Poison is zero.
    pub(super) fn constant(&mut self, op: Op) -> Result {
        let (ir, result) = (self.ir, self.ir.result(op, 0));
        let (ty, value) = (ir.ty(result), ir.cast::<arith::Constant>(op).map(|constant| constant.value(ir)));
        if ty.as_vector().is_none() {
            let bits = value.and_then(|it| it.as_int().map(Int::unsigned).or(it.as_float().map(Float::bits)));
            self.values[result] = Some(literal(ty, bits.unwrap_or(0)));
            return Ok(());
        }
        let lane = CType::of_scalar(ty.scalar()).map_err(|_| unwritable(ir, op))?;
        let lanes = match value.map(terrace_ir::Attribute::elements) {
            Some(Some(all)) => crate::expr::listed(
                (0..all.len()).map(|at| literal(ty.scalar(), all.bits(at)).converted(&lane)),
            ),
            Some(None) => return Err(ir.error(op, "cannot be written as C with no usable data")),
            None => "0".to_owned(),
        };
        self.declare(op, result, Some(&Expr::atom(format!("{{{{{lanes}}}}}")))).map(drop)
    }

    /// The address of the symbol that an attribute names, which is written wherever it is used.
    pub(super) fn address(&mut self, op: Op, attribute: &str) -> Result {
        let name = self.ir.attribute(op, attribute).and_then(|it| it.as_symbol_ref()?.first());
        let name = name.ok_or_else(|| unwritable(self.ir, op))?.as_str();
        self.values[self.ir.result(op, 0)] = Some(self.unit.symbol(self.ir, op, name)?.address());
        Ok(())
    }
}

pub(super) fn literal(ty: Type, bits: u128) -> Expr {
    match (ty.float_kind(), ty.bit_width()) {
        (Some(kind), _) => format::literal(Float::from_bits(kind, bits)),
        (None, Some(width)) => integer::literal(Int::new(width, bits)),
        (None, None) => Expr::atom("NULL").typed(&CType::POINTER),
    }
}

pub(super) fn choose(condition: &Expr, then: &Expr, otherwise: &Expr) -> Expr {
    match &then.kind {
        Kind::Int(_) => condition.choose_int(then, otherwise),
        kind if *kind == otherwise.kind => condition.choose(then, otherwise).of_kind(kind.clone()),
        _ => {
            let [then, otherwise] = [then, otherwise].map(|it| it.pointing_to(&crate::types::Pointee::VOID));
            condition.choose(&then, &otherwise).typed(&CType::POINTER)
        }
    }
}
