//! What stands between `<` and `>` after an operation's name.

use terrace_ir::internal::spec::AttrSpec;
use terrace_ir::internal::{did_you_mean, nearest_name};
use terrace_ir::{Context, OpDef};
use terrace_rules_syntax::{Error, Result, Span, Token, TokenKind};

use super::terms::Side;
use super::{Meaning, Reader, spelling, take_until};
use crate::tree::{ExprKind, MAX_ATTRIBUTES, Origin, Setting, number_of, union};

type Entry = (&'static AttrSpec, usize, Setting);

/// What a bare word has been found to mean for an operation. Finding out takes several tries.
pub(super) struct KnownWord {
    def: &'static OpDef,
    word: Box<str>,
    entry: Entry,
}

fn declared(def: &'static OpDef) -> impl Iterator<Item = (&'static AttrSpec, usize)> + Clone {
    def.spec().attributes.iter().zip(1..)
}

impl<'a> Reader<'a> {
    pub(super) fn attributes(&mut self, def: &'static OpDef, span: Span, side: Side) -> Result<Vec<Entry>> {
        let mut entries: Vec<Entry> = Vec::new();
        let mut goes_on = self.cursor.eat("<");
        while goes_on {
            let start = self.cursor.peek().span;
            let (spec, slot, setting) = match self.eat_name_before("=") {
                Some(name) => self.named_attribute(def, name, side)?,
                None => self.word(def)?,
            };
            match (entries.iter_mut().find(|entry| entry.1 == slot), setting) {
                (None, setting) => entries.push((spec, slot, setting)),
                (Some((_, _, Setting::Flags(known))), Setting::Flags(more)) => *known = union(*known, more),
                _ => return Err(Error::new(start, format_args!("'{}' is given twice", spec.name))),
            }
            goes_on = self.cursor.eat(",");
            if !goes_on {
                self.cursor.expect(">")?;
            }
        }
        let is_missing = |&(spec, slot): &(&AttrSpec, usize)| {
            !spec.optional && spec.default.is_none() && entries.iter().all(|entry| entry.1 != slot)
        };
        match declared(def).find(is_missing).filter(|_| side == Side::Replacement) {
            Some((spec, _)) => {
                Err(Error::new(span, format_args!("a new '{}' needs its '{}'", def.name(), spec.name)))
            }
            None => Ok(entries),
        }
    }

    /// Reads a flag, such as `nsw`, or a keyword, such as `slt`.
    fn word(&mut self, def: &'static OpDef) -> Result<Entry> {
        let word = self.cursor.name("a flag, a keyword or 'name = value'")?;
        let words = &mut self.loader.words;
        if let Some(known) =
            words.iter().find(|known| std::ptr::eq(known.def, def) && *known.word == *word.text)
        {
            return Ok(known.entry.clone());
        }
        let context = self.loader.context;
        let meaning = |(spec, slot)| Some((spec, slot, word_setting(context, spec, word.text)?));
        let Some(entry) = declared(def).find_map(meaning) else {
            let each: Vec<_> =
                declared(def).map(|(spec, _)| format!("'{}' is {}", spec.name, spec.description)).collect();
            let known = if each.is_empty() { "it has no attributes".to_owned() } else { each.join("; ") };
            let message = format_args!("'{}' is no flag or keyword of '{}': {known}", word.text, def.name());
            return Err(Error::new(word.span, message));
        };
        words.push(KnownWord { def, word: word.text.into(), entry: entry.clone() });
        Ok(entry)
    }

    /// Reads what follows `name =`.
    fn named_attribute(&mut self, def: &'static OpDef, name: Token<'a>, side: Side) -> Result<Entry> {
        let Some((spec, slot)) = declared(def).find(|(spec, _)| spec.name == name.text) else {
            let hint = did_you_mean(nearest_name(name.text, declared(def).map(|(spec, _)| spec.name)));
            let message = format_args!("'{}' has no attribute '{}'{hint}", def.name(), name.text);
            return Err(Error::new(name.span, message));
        };
        let first = self.cursor.peek();
        if side == Side::Pattern && self.cursor.eat("const") {
            let (name, variable) = (self.cursor.name("a name for the attribute")?, self.attribute_count);
            if variable == MAX_ATTRIBUTES {
                return Err(Error::new(
                    name.span,
                    format_args!("a pattern may name at most {MAX_ATTRIBUTES} attributes"),
                ));
            }
            self.attribute_count += 1;
            let ty = self.types.from(Origin::Attribute(variable), name.span);
            self.bind(name, Meaning::Attribute(variable, ty))?;
            return Ok((spec, slot, Setting::Binds(variable)));
        }
        let mut ahead = self.cursor;
        let tokens = take_until(&mut ahead, |text| text == ",");
        if tokens.iter().any(|token| token.kind == TokenKind::Name && self.meaning(token.text).is_some()) {
            let (number, ty) = self.number()?;
            return match number.kind {
                ExprKind::Attribute(variable) => Ok((spec, slot, Setting::Variable(variable))),
                _ if side == Side::Pattern => {
                    Err(Error::new(first.span, "name this attribute with 'const', and compare it after 'if'"))
                }
                _ => {
                    self.types.must_be_known(ty);
                    Ok((spec, slot, Setting::Computed(number)))
                }
            };
        }
        self.cursor = ahead;
        let value = spec.read(self.loader.context, &spelling(tokens));
        match value.map_err(|error| Error::new(first.span, error.message()))? {
            value if (spec.accepts)(value) => Ok((spec, slot, Setting::Is(value))),
            _ => Err(Error::new(first.span, format_args!("'{}' must be {}", spec.name, spec.description))),
        }
    }
}

fn word_setting(context: Context, spec: &AttrSpec, word: &str) -> Option<Setting> {
    // MLIR stores the flag `exact` as `isExact`.
    if spec.name == word || spec.name.strip_prefix("is").is_some_and(|rest| rest.eq_ignore_ascii_case(word)) {
        return Some(context.unit_attr()).filter(|&unit| (spec.accepts)(unit)).map(Setting::Is);
    }
    let read = |text: &str| spec.read(context, text).ok().filter(|&value| (spec.accepts)(value));
    if let Some(keyword) = read(word) {
        return Some(Setting::Is(keyword));
    }
    let value = read(&format!("<{word}>"))?;
    let is_set = read(&format!("<{word}, {word}>")) == Some(value) && number_of(value).is_some();
    Some(if is_set { Setting::Flags(value) } else { Setting::Is(value) })
}
