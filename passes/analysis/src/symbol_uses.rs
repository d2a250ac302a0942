//! The symbols that operations name.

use smallvec::SmallVec;
use terrace_ir::{AttrKind, Attribute, Ir, Op};

/// Gets each name in a reference to a symbol, with how many come before it there.
pub type Visit<'a> = dyn FnMut(&'static str, usize) + 'a;

/// Visits the references of the operation and of all inside it.
pub fn for_each_name(ir: &Ir, op: Op, visit: &mut Visit<'_>) {
    for op in std::iter::once(op).chain(ir.descendants(op)) {
        match ir.nested(op) {
            Some(nested) => for_each_name(nested, nested.root(), visit),
            None => names_in_attributes(ir, op, visit),
        }
    }
}

/// Visits the references of the operation alone. In the attribute of an unknown dialect, any `@name` is one.
pub fn names_in_attributes(ir: &Ir, op: Op, visit: &mut Visit<'_>) {
    let mut pending: SmallVec<[Attribute; 8]> = ir.stored_attributes(op).collect();
    while let Some(attribute) = pending.pop() {
        match attribute.kind() {
            AttrKind::SymbolRef(path) => {
                path.iter().enumerate().for_each(|(depth, name)| visit(name.as_str(), depth))
            }
            AttrKind::Array(elements) => pending.extend_from_slice(elements),
            AttrKind::Dictionary(entries) => pending.extend(entries.iter().map(|&(_, value)| value)),
            AttrKind::Dialect(attribute) => pending.extend_from_slice(&attribute.parameters),
            AttrKind::Distinct(_, inner) => pending.push(*inner),
            AttrKind::Opaque(_, text, _) => {
                let ends_name = |letter: char| !letter.is_alphanumeric() && !"_$.".contains(letter);
                text.split('@')
                    .skip(1)
                    .filter_map(|rest| rest.split(ends_name).next())
                    .for_each(|name| visit(name, 0));
            }
            _ => {}
        }
    }
}
