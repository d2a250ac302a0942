//! What stays LLVM IR, and what that needs of the rest.

use rustc_hash::FxHashSet;
use terrace_ir::{Attribute, Context};

use super::view::{Item, Unit};
use crate::annotations;

/// The symbols of a module, by what became of them.
#[derive(Default)]
pub(super) struct Sorted {
    kept: Vec<Item>,
    imported: Vec<Item>,
}

impl Sorted {
    pub fn add(&mut self, symbol: Item, is_imported: bool) {
        if is_imported { &mut self.imported } else { &mut self.kept }.push(symbol);
    }

    pub fn keeps_any(&self) -> bool {
        !self.kept.is_empty()
    }

    /// The module's annotations that hold what is kept.
    pub fn annotations(mut self, context: Context, unit: Unit<'_>) -> [(&'static str, Option<Attribute>); 2] {
        let used = self.reached();
        let name = |symbol: &Item| context.name(&String::from_utf8_lossy(symbol.name()));
        let needed = self.imported.iter().filter(|symbol| used.contains(symbol) && !symbol.is_declaration());
        let needed: Vec<_> = needed.map(|symbol| context.symbol_attr(name(symbol))).collect();
        // A declaration stays as it is, since the kept code relies on attributes such as `returns_twice`.
        self.imported.retain(|symbol| !(used.contains(symbol) && symbol.is_declaration()));
        let text = unit.print_without(&self.imported, |symbol| used.contains(&symbol));
        let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with(';'));
        [
            (annotations::KEPT, Some(context.array_attr(lines.map(|line| context.string_attr(line))))),
            (annotations::USES, (!needed.is_empty()).then(|| context.array_attr(needed))),
        ]
    }

    /// The constants that the kept symbols hold, and so the symbols that they name.
    fn reached(&self) -> FxHashSet<Item> {
        let (mut pending, mut reached) = (self.kept.clone(), FxHashSet::default());
        let functions = self.kept.iter().filter(|symbol| symbol.is_function());
        pending.extend(functions.flat_map(|function| function.blocks()).flat_map(Item::instructions));
        while let Some(item) = pending.pop() {
            let new = item.operands().into_iter().filter(|&it| it.is_constant() && reached.insert(it));
            pending.extend(new.filter(|it| !it.is_symbol()));
        }
        reached
    }
}
