//! Taking away attributes, and making numbers smaller.

use terrace_ir::{Attribute, Int, Ir, Op};

use super::Edit;

pub(super) const DROP: Edit = Edit {
    name: "dropping attributes",
    choices: |ir, op, _| attributes_of(ir, op).len(),
    apply: |rewriter, op, index, _| {
        rewriter.set_attribute(op, attributes_of(rewriter, op)[index].0, None);
        Some(())
    },
};

/// What an integer may become, boldest first.
const SMALLER: [fn(i128) -> i128; 3] = [|_| 0, |_| 1, |number| number / 2];

pub(super) const SHRINK: Edit = Edit {
    name: "shrinking numbers",
    choices: |ir, op, _| SMALLER.len() * integers_of(ir, op).len(),
    apply: |rewriter, op, choice, _| {
        let (name, old) = integers_of(rewriter, op)[choice / SMALLER.len()];
        let (int, ty) = (old.as_int()?, old.ty()?);
        let smaller = Int::from_signed(int.width(), SMALLER[choice % SMALLER.len()](int.signed()));
        rewriter.set_attribute(op, name, Some(Attribute::int(smaller, ty)));
        Some(())
    },
};

/// The operation's attributes, declared and discardable.
pub(crate) fn attributes_of(ir: &Ir, op: Op) -> Vec<(&'static str, Attribute)> {
    let stored: Vec<Attribute> = ir.stored_attributes(op).collect();
    // A default that is only implied is not there to be dropped.
    let declared = ir.declared_attributes(op).into_iter().filter(|(_, value)| stored.contains(value));
    declared
        .chain(ir.discardable_attributes(op).iter().map(|&(name, value)| (name.as_str(), value)))
        .collect()
}

fn integers_of(ir: &Ir, op: Op) -> Vec<(&'static str, Attribute)> {
    attributes_of(ir, op).into_iter().filter(|(_, value)| value.as_int().is_some()).collect()
}
