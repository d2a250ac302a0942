//! Symbols: which definition each reference means.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_ir::Traits;
use terrace_ir::internal::survey::token_length;
use terrace_ir::text::parse_attribute;

use super::Part;
use super::tokens::Token;
use crate::index::{About, Definition, Index, Kind, Mention, Role, Spelling};

/// Whether a symbol of this name needs no quotes.
pub(crate) fn is_bare_symbol(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && token_length(name) == name.len()
}

/// A symbol, as its number among the definitions and that of its operation.
#[derive(Clone, Copy)]
struct Symbol {
    definition: usize,
    op: usize,
}

impl<'a> Part<'a> {
    /// The name that a token gives a symbol, with any escapes worked out.
    fn symbol_name(&self, token: &Token<'a>) -> Option<&'a str> {
        match token.text.strip_prefix('@').unwrap_or(token.text) {
            quoted if quoted.starts_with('"') => {
                parse_attribute(self.vocabulary.context, quoted).ok()?.as_str()
            }
            bare => token.text.starts_with('@').then_some(bare),
        }
    }

    fn holder(&self, region: Option<usize>) -> Option<usize> {
        region.map(|region| self.survey.regions[region].op)
    }

    pub(super) fn add_symbols(&self, index: &mut Index) {
        let (mut table, mut defined, mut places) =
            (FxHashMap::default(), FxHashMap::default(), FxHashSet::default());
        let names = || self.tokens.iter().filter_map(|token| Some((token, self.symbol_name(token)?)));
        for (token, name) in names() {
            let Some((number, op)) = token.op.map(|op| (op, &self.survey.ops[op])) else { continue };
            let is_generic = self.text[op.name.clone()].starts_with('"');
            let is_string = token.text.starts_with('"');
            if op.symbol != Some(name) || is_generic && !is_string || defined.contains_key(&number) {
                continue;
            }
            let spelling = if is_string { Spelling::Quoted } else { Spelling::Plain };
            let definition = index.define(self.symbol_definition(token, number), spelling);
            table.entry((self.holder(op.region), name)).or_insert(Symbol { definition, op: number });
            defined.insert(number, definition);
            places.insert(token.span.start);
        }
        for (&op, &definition) in &defined {
            let mut around =
                std::iter::successors(Some(op), |&op| self.holder(self.survey.ops[op].region)).skip(1);
            index.definitions[definition].parent = around.find_map(|op| defined.get(&op).copied());
        }

        let mut previous: Option<Symbol> = None;
        for (token, name) in
            names().filter(|(it, _)| it.text.starts_with('@') && !places.contains(&it.span.start))
        {
            let find = |holder| table.get(&(holder, name)).copied();
            previous = if token.before == [":", ":"] {
                previous.and_then(|outer| find(Some(outer.op)))
            } else {
                self.outwards(token.region, Traits::SYMBOL_TABLE).find_map(|region| find(self.holder(region)))
            };
            if let Some(Symbol { definition, .. }) = previous {
                index.mentions.push(Mention {
                    span: self.in_file(&token.span),
                    definition,
                    spelling: Spelling::Plain,
                });
            }
        }
    }

    fn symbol_definition(&self, token: &Token<'_>, number: usize) -> Definition {
        let (op, regions) = (&self.survey.ops[number], &self.survey.regions);
        let next = regions.partition_point(|region| region.span.start <= op.span.start);
        let body = regions.get(next).filter(|region| region.op == number);
        let role = match op.def {
            def if def.has(Traits::SYMBOL_TABLE) => Role::Table,
            def if body.is_some() || def.has(Traits::ISOLATED) => Role::Function,
            _ => Role::Data,
        };
        let header = op.span.start..body.map_or(op.span.end, |body| body.span.start - 1);
        let (span, extent) = (self.in_file(&token.span), self.in_file(&op.span));
        Definition::new(
            Kind::Symbol(role),
            span,
            extent,
            self.scope(op.region),
            About::Excerpt(self.in_file(&header)),
        )
    }
}
