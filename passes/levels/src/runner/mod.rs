//! MLIR's runner utilities, such as `printMemrefF32`, written in Terrace's own IR over the C library.
//!
//! They are linked into a program as ordinary functions, so the interpreter and compiled code share
//! one implementation, and an executable needs no library of ours.

mod adapter;
mod catalogue;

use std::collections::BTreeSet;

use terrace_dialects::func::Func;
use terrace_ir::text::{self, ParseOptions};
use terrace_ir::{Ir, Location, Mapping, Op, Result, Rewriter, Symbols};

use self::adapter::adapter;
use self::catalogue::Utility;

const LIBRARY: &str = concat!(
    include_str!("output.mlir"),
    include_str!("elements.mlir"),
    include_str!("arrays.mlir"),
    include_str!("random.mlir"),
    include_str!("system.mlir"),
);

/// Gives a body to each runner utility that a verified module declares, and adds what those need.
/// Returns the names of the symbols it defined. Their operations have no locations.
pub fn link_runner_utilities(module: &mut Ir) -> Result<Vec<&'static str>> {
    let (mut declarations, mut adapters) = (Vec::new(), String::new());
    for op in module.children(module.root()) {
        if let Some((name, text)) = adapter_for(module, op)? {
            declarations.push((name, op));
            adapters += &text;
        }
    }
    let Some(block) = declarations.first().and_then(|&(_, op)| module.parent_block(op)) else {
        return Ok(Vec::new());
    };
    let library = text::parse(module.context(), &format!("{LIBRARY}{adapters}"), ParseOptions::default())?.ir;
    let wanted = reachable(&library, declarations.iter().map(|&(name, _)| name).collect());

    let mut rewriter = Rewriter::new(module);
    declarations.iter().for_each(|&(_, op)| rewriter.erase(op));
    let existing = Symbols::new(&rewriter);
    let named = library.children(library.root()).filter_map(|op| Some((library.symbol_name(op)?, op)));
    let missing: Vec<_> =
        named.filter(|(name, _)| wanted.contains(name) && existing.get_str(name).is_none()).collect();
    rewriter.at_end(block);
    for &(_, op) in &missing {
        let copy = rewriter.import_op(&library, op, &mut Mapping::default());
        forget_locations(&mut rewriter, copy);
    }
    Ok(missing.into_iter().map(|(name, _)| name).collect())
}

/// The name and the text of a definition for the operation, if it declares a utility.
fn adapter_for(module: &Ir, op: Op) -> Result<Option<(&'static str, String)>> {
    let Some(func) = module.cast::<Func>(op).filter(|func| func.is_declaration(module)) else {
        return Ok(None);
    };
    let name = func.sym_name(module);
    let Some(utility) = Utility::named(name.strip_prefix("_mlir_ciface_").unwrap_or(name)) else {
        return Ok(None);
    };
    match adapter(name, func.types(module), &utility) {
        Some(text) => Ok(Some((name, text))),
        // The name is common enough to be some other library's.
        None if name == "shuffle" => Ok(None),
        None => {
            Err(module
                .error(op, format_args!("declares the runner utility '@{name}' with the wrong signature")))
        }
    }
}

/// These symbols of the library, and all that they lead to.
fn reachable(library: &Ir, mut pending: Vec<&'static str>) -> BTreeSet<&'static str> {
    let (symbols, mut reached) = (Symbols::new(library), BTreeSet::new());
    while let Some(name) = pending.pop() {
        if reached.insert(name)
            && let Some(body) = symbols.get_str(name).and_then(|op| library.nested(op))
        {
            let attributes = body.descendants(body.root()).flat_map(|op| body.stored_attributes(op));
            pending.extend(
                attributes.filter_map(|attribute| Some(attribute.as_symbol_ref()?.first()?.as_str())),
            );
        }
    }
    reached
}

/// So that an error inside a utility is reported where the program called it.
fn forget_locations(rewriter: &mut Rewriter<'_>, symbol: Op) {
    rewriter.set_location(symbol, Location::UNKNOWN);
    if rewriter.nested(symbol).is_some() {
        rewriter.edit_nested(symbol, |body| {
            let ops: Vec<Op> = body.descendants(body.root()).collect();
            ops.into_iter().for_each(|op| body.set_location(op, Location::UNKNOWN));
        });
    }
}
