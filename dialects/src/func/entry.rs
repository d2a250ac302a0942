//! The function that a program starts in.

use terrace_ir::internal::nearest_name;
use terrace_ir::{Diagnostic, Ir, Result};

use super::Func;

/// The function of this name, if the module defines one and a program can start in it.
pub fn entry_point(module: &Ir, name: &str) -> Result<Func> {
    let functions = module.children(module.root()).filter_map(|op| module.cast::<Func>(op));
    let definitions: Vec<Func> = functions.filter(|func| !func.is_declaration(module)).collect();
    let name_of = |func: &Func| func.sym_name(module);
    let Some(&entry) = definitions.iter().find(|func| name_of(func) == name) else {
        let hint = nearest_name(name, definitions.iter().map(name_of));
        let hint = hint.map(|name| format!("; did you mean '@{name}'?")).unwrap_or_default();
        let message = format!("the module defines no function '@{name}' to start in{hint}");
        return Err(Diagnostic::error(module.location(module.root()), message));
    };
    let (inputs, results) = (&entry.types(module).inputs, &entry.types(module).results);
    if !inputs.is_empty() || results.len() > 1 || results.iter().any(|ty| ty.bit_width().is_none()) {
        return Err(module
            .error(entry, "cannot start a program: it must take nothing, and give nothing or one number"));
    }
    Ok(entry)
}
