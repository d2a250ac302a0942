//! The outline of a file.

use serde_json::{Value, json};

use super::File;
use crate::index::{Definition, Kind, Role};

impl File<'_> {
    /// The definitions that belong in an outline, in the order of the text, each with its `SymbolKind`.
    fn outline(&self) -> Vec<(usize, &Definition, u8)> {
        let kind = |definition: &Definition| match definition.kind {
            Kind::Value | Kind::Block | Kind::Variable => None,
            Kind::Symbol(Role::Table) => Some(2),
            Kind::Symbol(Role::Function) => Some(12),
            Kind::Symbol(Role::Data) => Some(13),
            Kind::Rule => Some(5),
            Kind::Option => Some(7),
            Kind::Function => Some(12),
            Kind::AttributeAlias => Some(14),
            Kind::TypeAlias => Some(26),
        };
        let definitions = self.index.definitions.iter().enumerate();
        let mut outline: Vec<_> =
            definitions.filter_map(|(number, it)| Some((number, it, kind(it)?))).collect();
        outline.sort_by_key(|(_, definition, _)| definition.extent.start);
        outline
    }

    /// A symbol is shown without its `@`, but an alias with its sigil, which tells its kind.
    fn title(&self, definition: &Definition) -> String {
        let name = definition.name(self.text.as_str());
        name.strip_prefix('@').unwrap_or(&name).to_owned()
    }

    pub fn symbol_tree(&self) -> Vec<Value> {
        let mut children = rustc_hash::FxHashMap::<Option<usize>, Vec<Value>>::default();
        // From the last to the first, so that each finds its children made.
        for (number, definition, kind) in self.outline().into_iter().rev() {
            let mut symbol = json!({
                "name": self.title(definition),
                "detail": definition.detail(self.text.as_str()).lines().next().unwrap_or_default(),
                "kind": kind,
                "range": self.text.range(&definition.extent),
                "selectionRange": self.text.range(&definition.span),
            });
            symbol["children"] = children.remove(&Some(number)).into_iter().flatten().rev().collect();
            children.entry(definition.parent).or_default().push(symbol);
        }
        children.remove(&None).into_iter().flatten().rev().collect()
    }

    /// The symbols whose names have the letters of `query`, in order and in either case.
    pub fn symbol_list(&self, query: &str) -> Vec<Value> {
        let query = query.trim_start_matches('@').to_lowercase();
        let symbol = |(_, definition, kind): (usize, &Definition, u8)| {
            let name = self.title(definition);
            let mut letters = name.chars().flat_map(char::to_lowercase);
            query.chars().all(|wanted| letters.any(|letter| letter == wanted)).then_some(())?;
            let mut symbol =
                json!({ "name": name, "kind": kind, "location": self.location(&definition.extent) });
            if let Some(parent) = definition.parent {
                symbol["containerName"] = self.title(&self.index.definitions[parent]).into();
            }
            Some(symbol)
        };
        self.outline().into_iter().filter_map(symbol).collect()
    }
}
