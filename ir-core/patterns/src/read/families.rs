//! `for p in [eq, ne]`: one text that stands for several cases.

use std::borrow::Cow;

use terrace_rules_syntax::{Cursor, Error, Result, Span, Token, TokenKind};

use super::{spelling, take_until};

const MAX_CASES: usize = 1024;

/// The `for` lines of a rule, and the rest of its body.
pub(super) struct Family<'a> {
    choices: Vec<Choice<'a>>,
    body: Vec<Token<'a>>,
    /// At the end of the body.
    rest: Cursor<'a>,
}

struct Choice<'a> {
    names: Vec<&'a str>,
    /// For each option, the tokens that each name stands for.
    options: Vec<Vec<Vec<Token<'a>>>>,
}

impl<'a> Family<'a> {
    pub fn read(mut cursor: Cursor<'a>) -> Result<Self> {
        let (mut choices, mut cases) = (Vec::new(), 1);
        cursor.docs();
        while cursor.eat("for") {
            let keyword = cursor.previous();
            let choice = Choice::read(&mut cursor)?;
            cases *= choice.options.len();
            if cases > MAX_CASES {
                return Err(Error::new(keyword, format_args!("a rule may have at most {MAX_CASES} cases")));
            }
            choices.push(choice);
        }
        let mut body = Vec::with_capacity(48);
        body.extend(std::iter::from_fn(|| (!cursor.is_at_end()).then(|| cursor.advance())));
        Ok(Self { choices, body, rest: cursor })
    }

    pub fn len(&self) -> usize {
        self.choices.iter().map(|choice| choice.options.len()).product()
    }

    pub fn text(&self) -> &'a str {
        self.rest.text()
    }

    pub fn end(&self) -> Span {
        self.rest.peek().span
    }

    /// What each name stands for in one case.
    fn meanings(&self, mut member: usize) -> Vec<(&'a str, &[Token<'a>])> {
        let mut meanings = Vec::new();
        for Choice { names, options } in &self.choices {
            meanings
                .extend(names.iter().copied().zip(options[member % options.len()].iter().map(Vec::as_slice)));
            member /= options.len();
        }
        meanings
    }

    pub fn tokens(&self, member: usize) -> Cow<'_, [Token<'a>]> {
        if self.choices.is_empty() {
            return Cow::Borrowed(&self.body);
        }
        let (meanings, mut tokens) = (self.meanings(member), Vec::with_capacity(self.body.len() + 8));
        for (position, token) in self.body.iter().enumerate() {
            let is_dot = |at: usize| self.body.get(at).is_some_and(|beside| beside.text == ".");
            let meaning =
                meanings.iter().find(|(name, _)| token.kind == TokenKind::Name && *name == token.text);
            match meaning.filter(|_| !is_dot(position.wrapping_sub(1)) && !is_dot(position + 1)) {
                Some((_, meaning)) => tokens.extend_from_slice(meaning),
                None => tokens.push(*token),
            }
        }
        Cow::Owned(tokens)
    }

    pub fn label(&self, member: usize) -> String {
        let meanings = self.meanings(member).into_iter();
        let each = meanings.map(|(name, tokens)| format!("{name} = {}", spelling(tokens.iter().copied())));
        each.collect::<Vec<_>>().join(", ")
    }
}

impl<'a> Choice<'a> {
    fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        let is_tuple = cursor.is_at("(");
        let names = tuple(cursor, is_tuple, |cursor| Ok(cursor.name("a name")?.text))?;
        cursor.expect("in")?;
        cursor.expect("[")?;
        let mut options = Vec::new();
        while options.is_empty() || cursor.eat(",") && !cursor.is_at("]") {
            let start = cursor.peek().span;
            let option = tuple(cursor, is_tuple, |cursor| {
                let tokens = take_until(cursor, |text| text == ",");
                if tokens.is_empty() {
                    Err(cursor.expected("a word, a number or a type"))
                } else {
                    Ok(tokens)
                }
            })?;
            if option.len() != names.len() {
                return Err(Error::new(
                    start,
                    format_args!("expected {} entries, one for each name", names.len()),
                ));
            }
            options.push(option);
        }
        cursor.expect("]")?;
        Ok(Self { names, options })
    }
}

/// Reads several entries in parentheses, or else just one.
fn tuple<'a, T>(
    cursor: &mut Cursor<'a>,
    is_tuple: bool,
    entry: impl Fn(&mut Cursor<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    if !is_tuple {
        return Ok(vec![entry(cursor)?]);
    }
    cursor.expect("(")?;
    let mut entries = vec![entry(cursor)?];
    while cursor.eat(",") {
        entries.push(entry(cursor)?);
    }
    cursor.expect(")")?;
    Ok(entries)
}
