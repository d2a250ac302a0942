//! The values that affine operations depend on, which cannot be defined just anywhere.

use terrace_ir::{Analysis, Ir, SideTable, Value};

/// The values that the dimensions and symbols of affine operations are computed from. Such a value may be
/// valid only because it is defined at the top of its function, or by an operation without effects.
pub struct AffineInputs(SideTable<Value, bool>);

impl AffineInputs {
    /// Whether a dimension or a symbol is computed from the value.
    pub fn needs(&self, value: Value) -> bool {
        self.0[value]
    }
}

impl Analysis for AffineInputs {
    const NAME: &'static str = "affine-inputs";

    fn compute(ir: &Ir) -> Self {
        let users = ir.descendants(ir.root()).filter(|&op| ir.name(op).starts_with("affine."));
        let mut pending: Vec<Value> =
            users.flat_map(|op| ir.operands(op)).copied().filter(|&value| ir.ty(value).is_index()).collect();
        let mut is_needed = SideTable::<Value, bool>::default();
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut is_needed[value], true) {
                pending.extend(ir.defining_op(value).into_iter().flat_map(|op| ir.operands(op)));
            }
        }
        Self(is_needed)
    }
}
