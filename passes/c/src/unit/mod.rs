//! The file as a whole, and the order of its parts.

mod signatures;
mod symbols;

use std::cell::RefCell;
use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
pub(crate) use signatures::lanes;
pub(crate) use symbols::{Shape, Symbol};
use terrace_dialects::func::{Func, entry_point};
use terrace_dialects::quad;
use terrace_ir::{Ir, Result, Symbols};

use crate::expr::identifiers;
use crate::names::{Names, Source};
use crate::support::Support;
use crate::{Options, body, library};

const OPENING: &str = include_str!("opening.c.in");

pub(crate) struct Unit<'a> {
    pub ir: &'a Ir,
    pub source: Source<'a>,
    pub names: Names<'a>,
    /// What is exported and all that it leads to, in the module's order.
    pub symbols: IndexMap<&'static str, Symbol>,
    table: Symbols<'a>,
    structs: RefCell<IndexSet<String>>,
}

pub(crate) fn write<'a>(ir: &'a Ir, options: Options<'a>) -> Result<String> {
    if ir.attribute(ir.root(), "llvm.kept").is_some() {
        return Err(ir.error(
            ir.root(),
            "cannot be written as C, since part of it is kept as LLVM IR; --remarks says why",
        ));
    }
    if let Some(op) = ir.children(ir.root()).find(|&op| !ir.is::<Func>(op) && !ir.is::<quad::Global>(op)) {
        return Err(ir.error(op, "cannot be written as C here: a module may hold only functions and globals"));
    }
    let entry = match entry_point(ir, options.entry) {
        Err(_) if options.entry == "main" => None,
        entry => Some(entry?),
    };
    let (names, symbols, structs) = Default::default();
    let mut unit =
        Unit { ir, source: Source::new(options.source), names, symbols, table: Symbols::new(ir), structs };
    // Any other entry is called by a `main` of our own.
    let wrapped = entry.filter(|entry| {
        let gives_status = matches!(entry.types(ir).results[..], [result] if result.int_width() == Some(32));
        options.entry != "main" || !gives_status || !ir.is_public((*entry).into())
    });
    unit.add_symbols(entry, wrapped.is_some())?;

    let mut parts = unit.symbols_in_order()?;
    if let Some(entry) = wrapped {
        parts[2] += &body::write_main(&unit, entry)?;
    }
    unit.assemble(parts)
}

impl Unit<'_> {
    /// The declarations, the data and the functions. A definition is declared only if something before it names it.
    fn symbols_in_order(&self) -> Result<[String; 3]> {
        let ([mut declarations, mut data, mut functions], mut named) =
            (<[String; 3]>::default(), FxHashSet::default());
        let (globals, rest): (Vec<_>, Vec<_>) =
            self.symbols.iter().partition(|(_, symbol)| matches!(symbol.shape, Shape::Global(_)));
        for (&linked_name, symbol) in globals.into_iter().chain(rest) {
            let has_label = !symbol.is_static && symbol.name != linked_name;
            let label = if has_label { format!(" __asm__(\"{linked_name}\")") } else { String::new() };
            let (declaration, part, definition) = match &symbol.shape {
                Shape::Literal(_) => continue,
                Shape::Function(_) if !symbol.is_defined && library::has(&symbol.name) => continue,
                Shape::Function(signature) => {
                    let definition =
                        symbol.is_defined.then(|| body::write(self, symbol, signature)).transpose()?;
                    (
                        self.specifiers(symbol) + &signature.declare(&symbol.name, &signature.parameters),
                        &mut functions,
                        definition,
                    )
                }
                Shape::Global(global) => {
                    declarations += &global.struct_definition(&symbol.name);
                    let storage = if symbol.is_static { "" } else { "extern " };
                    let declaration =
                        format!("{storage}{}{}", self.specifiers(symbol), global.declare(&symbol.name));
                    (declaration, &mut data, symbol.is_defined.then(|| global.definition(self, symbol)))
                }
            };
            if has_label || definition.is_none() || named.contains(&symbol.name) {
                declarations += &format!("{declaration}{label};\n");
            }
            let definition = definition.unwrap_or_default();
            named
                .extend(identifiers(&definition).filter(|word| self.names.is_taken(word)).map(str::to_owned));
            *part += &definition;
        }
        Ok([declarations, data, functions])
    }

    fn assemble(&self, parts: [String; 3]) -> Result<String> {
        let structs: String = self.structs.take().into_iter().collect();
        let mut support = Support::default();
        parts.iter().chain([&structs]).for_each(|code| support.add_for(code, ""));
        let words: BTreeSet<&str> = parts.iter().flat_map(|code| identifiers(code)).collect();
        let called =
            words.into_iter().filter(|word| library::has(word) && self.library(word).is_ok()).map(Ok);
        let called = called
            .chain(support.calls.iter().map(|name| self.library(name)))
            .collect::<Result<BTreeSet<_>>>()?;
        let prototypes: String = called.into_iter().filter_map(library::prototype).collect();
        let [types, helpers] = support.finish();
        let sections = [OPENING.to_owned(), types + &structs, prototypes, helpers].into_iter().chain(parts);
        let sections: Vec<String> =
            sections.filter(|text| !text.is_empty()).map(|text| text.trim_end().to_owned() + "\n").collect();
        Ok(sections.join("\n"))
    }
}
