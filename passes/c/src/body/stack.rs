//! Stack slots. One of fixed size that is taken once in a function, or once in a loop's trip, is a variable.
//! C has no portable way to take the others from the stack, so they come from the heap.

use terrace_dialects::{quad, scf};
use terrace_ir::{Ir, Op, Result};

use super::Body;
use crate::expr::{Expr, Kind, string_literal};
use crate::integer::index;
use crate::types::{CType, Pointee};

const MAX_VARIABLE_BYTES: u64 = 1 << 31;
/// Compilers refuse much more.
const MAX_VARIABLE_ALIGN: u64 = 1 << 12;

/// The size of the slot, if it can be a variable.
fn variable_size(ir: &Ir, slot: quad::Slot) -> Option<u64> {
    let (scope, region) = (ir.parent_op(slot.into())?, ir.parent_region(slot.into())?);
    let runs_once = ir.entry_block(region) == ir.parent_block(slot.into())
        && (scope == ir.root() || ir.is::<scf::For>(scope));
    let size = ir.constant_i64(slot.size(ir))?.cast_unsigned();
    (runs_once && size < MAX_VARIABLE_BYTES && slot.align(ir) <= MAX_VARIABLE_ALIGN).then_some(size.max(1))
}

/// Whether a slot inside `scope` comes from the heap.
fn uses_frame(ir: &Ir, scope: Op) -> bool {
    ir.descendants(scope).any(|op| ir.cast(op).is_some_and(|slot| variable_size(ir, slot).is_none()))
}

impl Body<'_> {
    pub(super) fn begin_frame(&mut self) {
        if uses_frame(self.ir, self.ir.root()) {
            self.frame = Some(
                self.temporary("frame", CType::POINTER, Some(&Expr::atom("NULL").typed(&CType::POINTER)))
                    .name,
            );
        }
    }

    /// A mark for the start of a loop's trip, if the trip has slots to give back.
    pub(super) fn mark_frame(&mut self, scope: Op) -> Option<Expr> {
        let frame =
            Expr::atom(self.frame.clone().filter(|_| uses_frame(self.ir, scope))?).typed(&CType::POINTER);
        Some(self.temporary("mark", CType::POINTER, Some(&frame)).expr())
    }

    pub(super) fn pop_frame(&mut self, mark: &Expr) {
        if let Some(frame) = self.frame.clone() {
            self.statement(format_args!("frame_pop(&{frame}, {mark})"));
        }
    }

    pub(super) fn stack(&mut self, op: Op) -> Result {
        let ir = self.ir;
        let Some(slot) = ir.cast::<quad::Slot>(op) else {
            match (ir.results(op).get(0), &self.frame) {
                (Some(mark), Some(frame)) => {
                    _ = self.declare(op, mark, Some(&Expr::atom(frame).typed(&CType::POINTER)))?
                }
                (Some(_), None) => self.constant(op)?,
                (None, _) => self.pop_frame(&self.get(ir.operands(op)[0])),
            }
            return Ok(());
        };
        let (result, align) = (slot.result(ir), slot.align(ir));
        let Some(size) = variable_size(ir, slot) else {
            let frame =
                Expr::atom(self.frame.clone().expect("a function with such a slot has a frame")).unary("&");
            let arguments = [
                frame,
                self.get(slot.size(ir)),
                index(align as i64),
                string_literal(self.place(op).as_bytes()),
            ];
            return self.define(op, 0, Expr::call("frame_push", &arguments).typed(&CType::POINTER));
        };
        let row = Some(self.pointees.of(ir, result))
            .filter(|row| size.is_multiple_of(row.size()))
            .unwrap_or(Pointee::CHAR);
        let (name, count) = (self.name_for(result), size / row.size());
        let alignment = if align > row.element.size { format!("_Alignas({align}) ") } else { String::new() };
        let (declarator, address) = if count == 1 && row.rows.is_empty() {
            (name.clone(), Expr::address_of(&name, row.clone()))
        } else {
            (format!("{name}[{count}]"), Expr::atom(&name).of_kind(Kind::Pointer(row.clone())))
        };
        self.statement(alignment + &row.declare(&declarator));
        self.values[result] = Some(address);
        Ok(())
    }
}
