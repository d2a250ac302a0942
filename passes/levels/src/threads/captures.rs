//! What a loop takes from around it.

use indexmap::IndexSet;
use terrace_analysis::alias::{Aliases, Origin};
use terrace_dialects::{memref, quad, scf};
use terrace_ir::{Ir, Op, Value};

/// How long a chain of views is made again.
const MAX_DEPTH: usize = 16;

#[derive(Default)]
pub(super) struct Captures {
    /// The values that are passed to the threads.
    pub passed: IndexSet<Value>,
    /// For each of those, whether it is the loop's only way to its memory.
    pub is_exclusive: Vec<bool>,
    /// The operations that the threads run again, in order, because they say more than their results would:
    /// constants, globals and views.
    pub repeated: IndexSet<Op>,
}

impl Captures {
    pub fn of(ir: &Ir, parallel: scf::Parallel, aliases: &Aliases) -> Result<Self, String> {
        let (op, mut this) = (parallel.into(), Self::default());
        for &value in ir.descendants(op).chain([op]).flat_map(|inner| ir.operands(inner)) {
            if !ir.is_defined_inside(value, op) {
                this.add(ir, value, MAX_DEPTH);
            }
        }
        if this.passed.iter().any(|&value| quad::register_content(ir.ty(value)).is_some()) {
            return Err("its trips share a pseudo-register".to_owned());
        }
        let origin = |value| (!is_number(ir, value)).then(|| aliases.origin(ir, value));
        let footprint = aliases.footprint(ir, op);
        let is_exclusive = |&value: &Value| {
            let Some(own @ (Origin::Allocation(_) | Origin::Argument(_))) = origin(value) else {
                return false;
            };
            let others =
                this.passed.iter().filter(|&&other| other != value).filter_map(|&other| origin(other));
            let touched = footprint.touches.iter().map(|(place, _)| place.origin()).filter(|&it| it != own);
            (ir.ty(value).as_memref().is_some() || quad::is_ptr(ir.ty(value)))
                && !others.chain(touched).any(|other| aliases.may_be_one_object(own, other))
        };
        // What another thread updates atomically changes behind this one's back.
        let has_updates = ir.descendants(op).any(|inner| ir.is::<memref::AtomicRmw>(inner));
        this.is_exclusive = this.passed.iter().map(|value| !has_updates && is_exclusive(value)).collect();
        Ok(this)
    }

    fn add(&mut self, ir: &Ir, value: Value, depth: usize) {
        let is_telling = |&op: &Op| {
            let is_view =
                ir.is::<quad::View>(op) || ir.is::<quad::Offset>(op) || memref::viewed(ir, value).is_some();
            ir.constant(value).is_some()
                || ir.is::<memref::GetGlobal>(op)
                || is_view && depth > 0 && ir.is_free_of_effects(op)
        };
        match ir.defining_op(value).filter(is_telling) {
            Some(op) if self.repeated.contains(&op) => {}
            Some(op) => {
                ir.operands(op).iter().for_each(|&operand| self.add(ir, operand, depth.saturating_sub(1)));
                self.repeated.insert(op);
            }
            None => _ = self.passed.insert(value),
        }
    }
}

fn is_number(ir: &Ir, value: Value) -> bool {
    ir.ty(value).scalar().bit_width().is_some()
}
