//! The body of one function: its values, its lines, and the choice of a form for each operation.

mod branches;
mod calls;
mod floats;
mod folding;
mod integers;
mod intrinsics;
mod loops;
mod memory;
mod pointees;
mod printing;
mod stack;
mod vectors;

use std::fmt::{Display, Write};
use std::sync::Arc;

pub(crate) use floats::finite_literal;
pub(crate) use pointees::Pointees;
pub(crate) use printing::write_main;
use terrace_analysis::ranges::{IntRange, Ranges};
use terrace_dialects::{arith, quad, ub};
use terrace_ir::{Block, Diagnostic, Float, Int, Ir, Op, Result, SideTable, Traits, Type, Value};

use crate::expr::{Expr, Kind};
use crate::integer;
use crate::names::Names;
use crate::types::{CType, Signature};
use crate::unit::{Symbol, Unit};

/// The state of writing one function.
struct Body<'a> {
    unit: &'a Unit<'a>,
    ir: &'a Ir,
    signature: &'a Signature,
    ranges: Arc<Ranges>,
    names: Names<'a>,
    pointees: Pointees,
    values: SideTable<Value, Option<Expr>>,
    /// Operations that are written inside the expression of their one user.
    is_folded: SideTable<Op, bool>,
    /// The block being written.
    block: Option<Block>,
    /// Inside a loop over lanes, its variable. A vector then stands for one lane of itself.
    lane: Option<Expr>,
    /// The variable that heads the list of the slots that cannot be declared, if there are any.
    frame: Option<String>,
    /// What `va_start` is given.
    last_parameter: String,
    regions_with_labels: usize,
    text: String,
    depth: usize,
}

/// Something that can be assigned.
#[derive(Clone)]
struct Variable {
    name: String,
    ty: CType,
}

impl Variable {
    fn expr(&self) -> Expr {
        Expr::atom(&self.name).typed(&self.ty)
    }
}

/// The definition of a function.
pub(crate) fn write(unit: &Unit<'_>, symbol: &Symbol, signature: &Signature) -> Result<String> {
    let ir = unit.ir.nested(symbol.op).expect("a function is isolated");
    let mut body = Body::new(unit, ir, signature);
    let parameters = body.receive_parameters();
    body.open(format!("{}{}", unit.specifiers(symbol), signature.declare(&symbol.name, parameters)));
    body.begin_frame();
    body.region(ir.regions(ir.root())[0], &[])?;
    body.close();
    Ok(body.text + "\n")
}

fn unwritable(ir: &Ir, op: Op) -> Diagnostic {
    ir.error(op, "cannot be written as C")
}

impl<'a> Body<'a> {
    fn new(unit: &'a Unit<'a>, ir: &'a Ir, signature: &'a Signature) -> Self {
        let (pointees, values, is_folded, block, lane, frame) = Default::default();
        let (last_parameter, regions_with_labels, text, depth) = Default::default();
        let (ranges, names) = (ir.analysis::<Ranges>(), Names::inside(&unit.names));
        Self {
            unit,
            ir,
            signature,
            ranges,
            names,
            pointees,
            values,
            is_folded,
            block,
            lane,
            frame,
            last_parameter,
            regions_with_labels,
            text,
            depth,
        }
    }

    fn line(&mut self, line: impl Display) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{:1$}{line}", "", 2 * self.depth);
    }

    fn statement(&mut self, statement: impl Display) {
        self.line(format_args!("{statement};"));
    }

    fn open(&mut self, head: impl Display) {
        self.line(format_args!("{head} {{"));
        self.depth += 1;
    }

    fn close(&mut self) {
        self.depth -= 1;
        self.line("}");
    }

    /// Writes lines in braces, whose names are free again afterwards.
    fn braced<T>(&mut self, head: impl Display, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (scope, block) = (self.names.open_scope(), self.block);
        self.open(head);
        let outcome = inside(self);
        self.close();
        self.names.close_scope(scope);
        self.block = block;
        outcome
    }

    /// The type of a variable for the value. `op` is blamed if there is none.
    fn type_of(&mut self, op: Op, value: Value) -> Result<CType> {
        Ok(match self.unit.ty(self.ir, op, self.ir.ty(value))? {
            CType::Pointer(_) => CType::Pointer(self.pointees.of(self.ir, value)),
            ty => ty,
        })
    }

    fn name_for(&mut self, value: Value) -> String {
        self.names.fresh(self.unit.source.name_of(self.ir, value).unwrap_or_default())
    }

    /// Declares a variable that stands for the value from now on.
    fn declare(&mut self, op: Op, value: Value, initial: Option<&Expr>) -> Result<Variable> {
        let variable = Variable { ty: self.type_of(op, value)?, name: self.name_for(value) };
        self.introduce(&variable, initial);
        self.values[value] = Some(variable.expr());
        Ok(variable)
    }

    fn declare_all(&mut self, op: Op, values: impl IntoIterator<Item = Value>) -> Result<Vec<Variable>> {
        values.into_iter().map(|value| self.declare(op, value, None)).collect()
    }

    fn temporary(&mut self, wish: &str, ty: CType, initial: Option<&Expr>) -> Variable {
        let variable = Variable { ty, name: self.names.fresh(wish) };
        self.introduce(&variable, initial);
        variable
    }

    fn introduce(&mut self, variable: &Variable, initial: Option<&Expr>) {
        let initial =
            initial.map(|initial| format!(" = {}", initial.converted(&variable.ty))).unwrap_or_default();
        self.statement(variable.ty.declare(&variable.name) + &initial);
    }

    fn assign(&mut self, variable: &Variable, value: &Expr) {
        self.statement(format_args!("{} = {}", variable.name, value.converted(&variable.ty)));
    }

    /// One lane of a vector.
    fn lane_of(&self, vector: Value, lane: &Expr) -> Variable {
        let whole = self.values[vector].as_ref().expect("a definition is written before its uses");
        let ty = CType::of_scalar(self.ir.ty(vector).scalar()).expect("the vector has been declared");
        Variable { name: format!("{}.lane[{lane}]", whole.primary()), ty }
    }

    fn range(&self, value: Value) -> Option<IntRange> {
        self.ranges.in_block(value, self.block?)
    }

    fn get(&self, value: Value) -> Expr {
        if let Some(lane) = self.lane.as_ref().filter(|_| self.ir.ty(value).as_vector().is_some()) {
            return self.lane_of(value, lane).expr();
        }
        let expr = self.values[value].clone().expect("a definition is written before its uses");
        let is_natural =
            matches!(expr.kind, Kind::Int(_)) && self.range(value).is_some_and(IntRange::is_non_negative);
        if is_natural { expr.known_natural() } else { expr }
    }

    fn operands(&self, op: Op) -> Vec<Expr> {
        self.ir.operands(op).iter().map(|&operand| self.get(operand)).collect()
    }

    /// Gives a result of the operation its value.
    fn define(&mut self, op: Op, index: usize, expr: Expr) -> Result {
        let result = self.ir.result(op, index);
        if let Some(lane) = &self.lane {
            self.assign(&self.lane_of(result, lane), &expr);
        } else if self.is_folded[op] {
            self.values[result] = Some(expr);
        } else if self.ir.is_used(result) {
            self.declare(op, result, Some(&expr))?;
        }
        Ok(())
    }

    /// Writes all of a block but its terminator, and gives that.
    fn straight_code(&mut self, block: Block) -> Result<Op> {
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

    fn arithmetic(&mut self, op: Op, name: &str) -> Result {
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
    fn constant(&mut self, op: Op) -> Result {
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
    fn address(&mut self, op: Op, attribute: &str) -> Result {
        let name = self.ir.attribute(op, attribute).and_then(|it| it.as_symbol_ref()?.first());
        let name = name.ok_or_else(|| unwritable(self.ir, op))?.as_str();
        self.values[self.ir.result(op, 0)] = Some(self.unit.symbol(self.ir, op, name)?.address());
        Ok(())
    }
}

fn literal(ty: Type, bits: u128) -> Expr {
    match (ty.float_kind(), ty.bit_width()) {
        (Some(kind), _) => floats::literal(Float::from_bits(kind, bits)),
        (None, Some(width)) => integer::literal(Int::new(width, bits)),
        (None, None) => Expr::atom("NULL").typed(&CType::POINTER),
    }
}

fn choose(condition: &Expr, then: &Expr, otherwise: &Expr) -> Expr {
    match &then.kind {
        Kind::Int(_) => condition.choose_int(then, otherwise),
        kind if *kind == otherwise.kind => condition.choose(then, otherwise).of_kind(kind.clone()),
        _ => {
            let [then, otherwise] = [then, otherwise].map(|it| it.pointing_to(&crate::types::Pointee::VOID));
            condition.choose(&then, &otherwise).typed(&CType::POINTER)
        }
    }
}
