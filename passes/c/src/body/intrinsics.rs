//! Calls of those of LLVM's functions that imported code uses, and that have no operation of their own.

use terrace_ir::{Attribute, Int, Op, Result};

use super::Body;
use super::format::Format;
use super::integers::helper;
use crate::expr::Expr;
use crate::integer::{index, literal};
use crate::library;
use crate::types::CType;

impl Body<'_> {
    /// `constants` has an entry for each of LLVM's arguments, of which the call passes only the variable ones.
    pub(super) fn intrinsic(&mut self, op: Op, name: &str, constants: &[Attribute]) -> Result {
        let (ir, operands) = (self.ir, self.operands(op));
        let refusal = || ir.error(op, format_args!("cannot be written as C, which has no '{name}'"));
        if ir.operands(op).iter().any(|&operand| ir.ty(operand).as_vector().is_some()) {
            return Err(refusal());
        }
        let mut words = name.split('.').skip(1);
        let (stem, next) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        let constant = constants.iter().find_map(|constant| constant.as_int());
        let format = ir.operands(op).first().and_then(|&first| Format::of(ir.ty(first)));
        let width = ir.results(op).get(0).and_then(|result| ir.ty(result).bit_width()).unwrap_or(1);
        let result = match (stem, &operands[..], format) {
            _ if ir.results(op).is_empty() => {
                return self.procedure(stem, &operands).unwrap_or_else(|| Err(refusal()));
            }
            ("is", [float], Some(format)) if next == "fpclass" => {
                format.is_among(float, constant.ok_or_else(refusal)?.unsigned() as i64)
            }
            ("is", _, _) if next == "constant" => literal(Int::from_bool(false)),
            // The size is unknown, and the first constant says whether a lower bound is wanted.
            ("objectsize", _, _) => literal(if constant.is_some_and(Int::is_one) {
                Int::zero(width)
            } else {
                Int::all_ones(width)
            }),
            ("bitreverse", [bits], _) => {
                Expr::call(helper("reverse_bits", width, false), &[bits.unsigned(), index(width.into())])
                    .loose(width, true)
            }
            ("lround" | "llround" | "lrint" | "llrint", [float], Some(format)) => {
                let whole = self.call_maths(format, stem.trim_start_matches('l'), &[float])?;
                format.truncate(&whole, width, true)
            }
            ("maxnum" | "minnum", [lhs, rhs], Some(format)) => {
                self.call_maths(format, &format!("f{}", &stem[..3]), &[lhs, rhs])?
            }
            ("roundeven", [float], Some(format)) => self.call_maths(format, "nearbyint", &[float])?,
            (_, _, Some(format)) if library::is_maths(stem) => {
                self.call_maths(format, stem, &operands.iter().collect::<Vec<_>>())?
            }
            _ => return Err(refusal()),
        };
        self.define(op, 0, result)
    }

    /// One that gives nothing, if it is known.
    fn procedure(&mut self, stem: &str, operands: &[Expr]) -> Option<Result> {
        let list = |pointer: &Expr| pointer.cast("va_list *").unary("*");
        let statement = match (stem, operands) {
            ("va_start", [pointer]) => Expr::call(stem, &[list(pointer), Expr::atom(&self.last_parameter)]),
            ("va_end", [pointer]) => Expr::call(stem, &[list(pointer)]),
            ("va_copy", [target, source]) => Expr::call(stem, &[list(target), list(source)]),
            // Unless they are volatile, these are operations of quad.
            ("memcpy" | "memmove" | "memset", [target, source, size]) => {
                let function = if stem == "memset" { "fill_volatile" } else { "copy_volatile" };
                Expr::call(function, &[target.converted(&CType::POINTER), source.clone(), size.unsigned()])
            }
            ("trap" | "debugtrap" | "ubsantrap", []) => return Some(self.abort()),
            ("assume" | "sideeffect", _) => return Some(Ok(())),
            _ => return None,
        };
        self.statement(statement);
        Some(Ok(()))
    }

    pub(super) fn abort(&mut self) -> Result {
        self.statement(Expr::call(self.unit.library("abort")?, &[]));
        Ok(())
    }
}
