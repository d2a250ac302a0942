//! The body of one function: its lines, its variables and what stands for each value.

mod branches;
mod calls;
mod floats;
mod folding;
mod format;
mod integers;
mod intrinsics;
mod loops;
mod memory;
mod operations;
mod pointees;
mod printing;
mod stack;
mod vectors;

use std::fmt::{Display, Write};
use std::sync::Arc;

pub(crate) use format::finite_literal;
pub(crate) use pointees::Pointees;
pub(crate) use printing::write_main;
use terrace_analysis::ranges::{IntRange, Ranges};
use terrace_ir::{Block, Diagnostic, Ir, Op, Result, SideTable, Value};

use crate::expr::{Expr, Kind};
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
}
