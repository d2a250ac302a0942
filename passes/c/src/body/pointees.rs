//! What each pointer is best declared to point to, so that few of its uses need a cast.

use terrace_dialects::quad::{self, Alignment};
use terrace_ir::{AttrClass, Ir, Op, SideTable, Type, Use, Value};

use crate::prepare::arrays::Subscripts;
use crate::types::{Element, Pointee};

/// How far a chain of offsets is followed.
const MAX_DEPTH: usize = 8;

#[derive(Default)]
pub(crate) struct Pointees(SideTable<Value, Option<Pointee>>);

impl Pointees {
    pub fn of(&mut self, ir: &Ir, pointer: Value) -> Pointee {
        self.within(ir, pointer, MAX_DEPTH)
    }

    fn within(&mut self, ir: &Ir, pointer: Value, depth: usize) -> Pointee {
        if let Some(known) = &self.0[pointer] {
            return known.clone();
        }
        let wishes = ir.uses(pointer).filter(|_| depth > 0).filter_map(|it| self.wish(ir, it, depth));
        let pointee = wishes.max_by_key(|wish| (wish.rows.len(), wish.element.size)).unwrap_or(Pointee::VOID);
        self.0[pointer].insert(pointee).clone()
    }

    fn wish(&mut self, ir: &Ir, Use { op, index }: Use, depth: usize) -> Option<Pointee> {
        if let Some(offset) = ir.cast::<quad::Offset>(op) {
            let reached = self.within(ir, offset.result(ir), depth - 1);
            let rows = Subscripts::of(ir, offset).map_or(reached.rows, |subscripts| subscripts.row_shape);
            return (reached != Pointee::VOID).then_some(Pointee { rows, ..reached });
        }
        let accessed = match (ir.name(op), index) {
            ("quad.load" | "quad.volatile_load" | "quad.masked_load", 0) => ir.result(op, 0),
            ("quad.store" | "quad.volatile_store" | "quad.masked_store", 1) => ir.operands(op)[0],
            _ => return None,
        };
        aligned_element(ir, op, ir.ty(accessed).scalar()).map(Pointee::of)
    }
}

/// The type that an access can be made as, unless it has to be made by copying bytes.
pub(super) fn aligned_element(ir: &Ir, access: Op, ty: Type) -> Option<Element> {
    let stated = ir.attribute(access, "align").and_then(Alignment::read);
    Element::of(ty).filter(|element| stated.is_none_or(|align| align >= element.size))
}
