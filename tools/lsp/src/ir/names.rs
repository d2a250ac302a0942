//! Values, blocks and aliases: which definition each use means.

use rustc_hash::FxHashMap;
use terrace_ir::Traits;

use super::Part;
use super::tokens::Token;
use crate::index::{About, Definition, Index, Kind, Mention, Spelling};

/// The definitions of one kind of name, by region and by the offset at which each is written.
#[derive(Default)]
struct Table<'a> {
    by_name: FxHashMap<(Option<usize>, &'a str), usize>,
    by_place: FxHashMap<usize, (Option<usize>, usize)>,
}

impl<'a> Table<'a> {
    fn add(&mut self, region: Option<usize>, name: &'a str, offset: usize, definition: usize) {
        self.by_name.entry((region, name)).or_insert(definition);
        self.by_place.insert(offset, (region, definition));
    }

    /// What `token` means in the first of `regions` that has its name, unless it is a definition. One that
    /// wrongly takes a name again has it from there on.
    fn resolve(
        &mut self,
        token: &Token<'a>,
        regions: impl IntoIterator<Item = Option<usize>>,
    ) -> Option<usize> {
        if let Some(&(region, definition)) = self.by_place.get(&token.span.start) {
            self.by_name.insert((region, token.text), definition);
            return None;
        }
        regions.into_iter().find_map(|region| self.by_name.get(&(region, token.text)).copied())
    }
}

impl Part<'_> {
    /// `region` and those around it, as far as one whose operation has `boundary`.
    pub(super) fn outwards(
        &self,
        region: Option<usize>,
        boundary: Traits,
    ) -> impl Iterator<Item = Option<usize>> {
        std::iter::successors(Some(region), move |&region| {
            let op = &self.survey.ops[self.survey.regions[region?].op];
            (!op.def.has(boundary)).then_some(op.region)
        })
    }

    pub(super) fn add_values(&self, index: &mut Index) {
        let mut table = Table::default();
        for value in &self.survey.values {
            let op = value.op.map(|op| &self.survey.ops[op]);
            let about = About::Values(value.types.clone(), op.map(|op| op.def.name()));
            let (span, extent) =
                (self.in_file(&value.name), self.in_file(op.map_or(&value.name, |op| &op.span)));
            let definition = Definition::new(Kind::Value, span, extent, self.scope(value.region), about);
            let number = index.define(definition, Spelling::Plain);
            table.add(value.region, &self.text[value.name.clone()], value.name.start, number);
        }
        for (position, token) in self.tokens.iter().enumerate().filter(|(_, it)| it.text.starts_with('%')) {
            let Some(definition) = table.resolve(token, self.outwards(token.region, Traits::ISOLATED)) else {
                continue;
            };
            let number = self.tokens.get(position + 1).filter(|next| next.is_result_number());
            let spelling = number.and_then(|it| {
                Some(Spelling::Numbered(it.text[1..].parse().ok()?, self.start + it.span.end))
            });
            let span = self.in_file(&token.span);
            index.mentions.push(Mention { span, definition, spelling: spelling.unwrap_or(Spelling::Plain) });
        }
    }

    pub(super) fn add_blocks_and_aliases(&self, index: &mut Index) {
        let mut table = Table::default();
        for extent in self.survey.labels.iter().chain(&self.survey.aliases) {
            let position = self.tokens.binary_search_by_key(&extent.start, |token| token.span.start);
            let Ok(Token { span, text, region, .. }) = position.map(|position| &self.tokens[position]) else {
                continue;
            };
            let kind = match text.as_bytes()[0] {
                b'^' => Kind::Block,
                b'#' => Kind::AttributeAlias,
                _ => Kind::TypeAlias,
            };
            let extent = self.in_file(extent);
            let about = About::Excerpt(extent.clone());
            let definition = Definition::new(kind, self.in_file(span), extent, self.scope(*region), about);
            table.add(*region, text, span.start, index.define(definition, Spelling::Plain));
        }
        for token in &self.tokens {
            let region = match token.text.as_bytes()[0] {
                b'^' => token.region,
                b'#' | b'!' if !token.is_dialect_member(self.text) && !token.is_result_number() => None,
                _ => continue,
            };
            if let Some(definition) = table.resolve(token, [region]) {
                index.mentions.push(Mention {
                    span: self.in_file(&token.span),
                    definition,
                    spelling: Spelling::Plain,
                });
            }
        }
    }
}
