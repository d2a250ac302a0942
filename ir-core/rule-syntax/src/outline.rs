//! The items of a file, with their bodies still as tokens.

use crate::{Cursor, Error, Result, Span, Token, TokenKind, tokenize};

/// What an item declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    /// `rule NAME { match ... act ... }`. The body is what the braces hold.
    Transformation,
    /// `rule NAME { pattern => replacement }`. The body is what the braces hold.
    Expression,
    /// `define NAME(parameters) = expression`. The body is all that follows the name.
    Definition,
}

/// One declaration in a file.
#[derive(Clone, Debug)]
pub struct Item<'a> {
    /// What it declares.
    pub kind: ItemKind,
    /// The `///` lines before it.
    pub doc: String,
    /// Its name.
    pub name: &'a str,
    /// Where its name is.
    pub name_span: Span,
    /// All of it, from its keyword.
    pub span: Span,
    text: &'a str,
    body: Vec<Token<'a>>,
    end: Span,
}

impl Item<'_> {
    /// Reads its body.
    pub fn body(&self) -> Cursor<'_> {
        Cursor::new(self.text, &self.body, self.end)
    }
}

/// What [`outline`] found.
#[derive(Clone, Debug, Default)]
pub struct Outline<'a> {
    /// The items whose outline is whole, in order.
    pub items: Vec<Item<'a>>,
    /// What is wrong with the rest.
    pub errors: Vec<Error>,
}

/// Cuts a file into items. After an error, it goes on at the next line that starts one.
pub fn outline(text: &str) -> Outline<'_> {
    let mut found = Outline::default();
    let tokens = tokenize(text, &mut found.errors);
    let mut next = 0;
    while next < tokens.len() {
        let start = next;
        match item(text, &tokens, &mut next) {
            Ok(item) => found.items.push(item),
            Err(error) => {
                found.errors.push(error);
                next = next_item(&tokens, after_docs(&tokens, start) + 1);
            }
        }
    }
    found.errors.sort_by_key(|error| error.span);
    found
}

fn after_docs(tokens: &[Token<'_>], start: usize) -> usize {
    start + tokens[start..].iter().take_while(|token| token.kind == TokenKind::Doc).count()
}

/// Where the first item at or after `from` starts, with its `///` lines.
fn next_item(tokens: &[Token<'_>], from: usize) -> usize {
    let is_keyword = |&at: &usize| tokens[at].starts_line && matches!(tokens[at].text, "rule" | "define");
    let Some(keyword) = (from..tokens.len()).find(is_keyword) else { return tokens.len() };
    keyword - tokens[from..keyword].iter().rev().take_while(|token| token.kind == TokenKind::Doc).count()
}

fn item<'a>(text: &'a str, tokens: &[Token<'a>], next: &mut usize) -> Result<Item<'a>> {
    let limit = next_item(tokens, after_docs(tokens, *next) + 1);
    let tokens = &tokens[..limit];
    let last = tokens[limit - 1].span;
    let mut cursor = Cursor::new(text, &tokens[*next..], Span { start: last.end, end: last.end });
    let doc = cursor.docs();
    let keyword = cursor.peek().span;
    let is_rule = cursor.eat("rule");
    if !is_rule && !cursor.eat("define") {
        return Err(cursor.expected("'rule' or 'define'"));
    }
    let name_span =
        if is_rule { cursor.joined_name("-", "the rule's name") } else { cursor.name("a name") }?.span;
    let after = |span: Span| tokens.partition_point(|token| token.span.start < span.end);
    let (kind, body, end) = if is_rule {
        let open = after(cursor.expect("{")?);
        let close = closing_brace(tokens, open)
            .ok_or_else(|| Error::new(cursor.previous(), "this '{' is never closed"))?;
        *next = close + 1;
        (rule_kind(&tokens[open..close]), &tokens[open..close], tokens[close].span)
    } else {
        *next = limit;
        (ItemKind::Definition, &tokens[after(name_span)..], Span { start: last.end, end: last.end })
    };
    Ok(Item {
        kind,
        doc,
        name: name_span.of(text),
        name_span,
        span: keyword.to(end),
        text,
        body: body.to_vec(),
        end,
    })
}

fn closing_brace(tokens: &[Token<'_>], from: usize) -> Option<usize> {
    let mut depth = 1_usize;
    (from..tokens.len()).find(|&at| {
        match tokens[at].text {
            "{" => depth += 1,
            "}" => depth -= 1,
            _ => {}
        }
        depth == 0
    })
}

fn rule_kind(body: &[Token<'_>]) -> ItemKind {
    // One that starts with the name of an operation has lost its arrow.
    let is_pattern = body.get(1).is_some_and(|token| token.text == ".");
    match is_pattern || body.iter().any(|token| token.text == "=>") {
        true => ItemKind::Expression,
        false => ItemKind::Transformation,
    }
}
