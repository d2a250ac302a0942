//! The forms of operation already found to match their declarations.
//!
//! That check reads only an operation's kind, attributes, types and counts, and most operations repeat
//! those of one a few lines up.

use crate::{Attribute, Ir, Op, Result, Type};

const ENTRIES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
struct Form {
    id: u64,
    /// How many operands, results and successors.
    counts: [u8; 3],
    types: [Option<Type>; 4],
    attributes: [Option<Attribute>; 2],
}

impl Form {
    /// `None` for an operation too large to be described so.
    #[inline(always)]
    fn of(ir: &Ir, op: Op) -> Option<Self> {
        let (operands, results, successors) = (ir.operands(op), ir.results(op), ir.successors(op));
        if operands.len() > 3 || results.len() > 1 || successors.len() > 2 || !ir.regions(op).is_empty() {
            return None;
        }
        let attributes = match *ir.slots(op) {
            [] | [_] => [None, None],
            [_, first] => [first, None],
            [_, first, second] => [first, second],
            _ => return None,
        };
        let values =
            [operands.first().copied(), operands.get(1).copied(), operands.get(2).copied(), results.get(0)];
        Some(Self {
            id: ir.def(op).id,
            counts: [operands.len() as u8, results.len() as u8, successors.len() as u8],
            types: values.map(|value| value.map(|value| ir.ty(value))),
            attributes,
        })
    }
}

#[derive(Default)]
pub(super) struct SeenForms([Option<Form>; ENTRIES]);

impl SeenForms {
    /// Runs `check`, unless it has passed for an operation of the same form.
    #[inline(always)]
    pub(super) fn check_once(&mut self, ir: &Ir, op: Op, check: fn(&Ir, Op) -> Result) -> Result {
        let form = Form::of(ir, op);
        let entry = &mut self.0[ir.def(op).ordinal % ENTRIES];
        if form.is_none() || *entry != form {
            check(ir, op)?;
            *entry = form.or(*entry);
        }
        Ok(())
    }
}
