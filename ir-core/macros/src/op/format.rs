//! Compiles `syntax = "..."` to directives, with spaces placed as MLIR's declarative format has them.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, LitStr, Result};

use super::declaration::{Arity, Declaration, Field, Kind};
use super::type_rules::{self, Rule};

const PUNCTUATION: &[&str] =
    &["->", "...", ":", ",", "=", "<", ">", "(", ")", "{", "}", "[", "]", "?", "+", "-", "*", "|"];

pub(super) fn compile(declaration: &Declaration, syntax: &LitStr) -> Result<TokenStream> {
    let text = syntax.value();
    let (shown, typed, anchor, has_attr_dict) = Default::default();
    let spacing = Spacing { wanted: true, after_punctuation: false };
    let mut compiler =
        Compiler { declaration, syntax, rest: &text, spacing, shown, typed, anchor, has_attr_dict };
    let directives = compiler.sequence()?;
    if !compiler.rest.is_empty() {
        return Err(compiler.error("this `)` closes no group"));
    }
    compiler.check_complete()?;

    let inference = compiler.inference()?;
    let inference = inference.iter().map(Rule::table_entry);
    let printed =
        compiler.shown.iter().filter(|field| field.kind == Kind::Attribute).map(|field| field.index);
    let printed_slots = printed.chain(declaration.segments_slot()).fold(0_u64, |bits, slot| bits | 1 << slot);
    Ok(
        quote!(Format { text: #text, directives: &[#(#directives),*], inference: &[#(#inference),*], printed_slots: #printed_slots }),
    )
}

#[derive(Clone, Copy)]
struct Spacing {
    wanted: bool,
    after_punctuation: bool,
}

struct Compiler<'a> {
    declaration: &'a Declaration,
    syntax: &'a LitStr,
    rest: &'a str,
    spacing: Spacing,
    shown: Vec<&'a Field>,
    typed: Vec<&'a Field>,
    anchor: Option<&'a Field>,
    has_attr_dict: bool,
}

fn contains(fields: &[&Field], field: &Field) -> bool {
    fields.iter().any(|other| other.ident == field.ident)
}

impl<'a> Compiler<'a> {
    fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(self.syntax.span(), message)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.error(format!("expected `{token}` at \"{}\"", self.rest)))
        }
    }

    fn word(&mut self) -> &'a str {
        let is_part = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
        let (word, rest) =
            self.rest.split_at(self.rest.find(|letter| !is_part(letter)).unwrap_or(self.rest.len()));
        self.rest = rest;
        word
    }

    fn field(&mut self, kinds: &[Kind], wanted: &str) -> Result<&'a Field> {
        self.expect("$")?;
        let name = self.word();
        match self.declaration.field(name) {
            Some(field) if kinds.contains(&field.kind) => Ok(field),
            Some(_) => Err(self.error(format!("`${name}` is not {wanted}"))),
            None => Err(self.error(format!("there is no field named `{name}`"))),
        }
    }

    fn shown_field(&mut self, kinds: &[Kind], wanted: &str) -> Result<&'a Field> {
        let field = self.field(kinds, wanted)?;
        if contains(&self.shown, field) {
            return Err(self.error(format!("`${}` appears twice", field.ident)));
        }
        self.shown.push(field);
        Ok(field)
    }

    fn typed_field(&mut self) -> Result<&'a Field> {
        let field = self.field(&[Kind::Operand, Kind::Result], "an operand or a result")?;
        if contains(&self.typed, field) {
            return Err(self.error(format!("the type of `${}` appears twice", field.ident)));
        }
        self.typed.push(field);
        self.eat_anchor(field);
        Ok(field)
    }

    fn eat_anchor(&mut self, field: &'a Field) {
        if self.eat("^") {
            self.anchor = Some(field);
        }
    }

    fn sequence(&mut self) -> Result<Vec<TokenStream>> {
        let mut directives = Vec::new();
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.is_empty() || self.rest.starts_with(')') {
                return Ok(directives);
            } else if self.eat("`") {
                directives.extend(self.literal()?);
            } else if self.eat("(") {
                directives.push(self.group()?);
            } else {
                self.element(&mut directives)?;
            }
        }
    }

    fn literal(&mut self) -> Result<Option<TokenStream>> {
        let (token, rest) =
            self.rest.split_once('`').ok_or_else(|| self.error("a literal has no closing backquote"))?;
        self.rest = rest;
        if token.trim().is_empty() {
            self.spacing = Spacing { wanted: false, after_punctuation: token.is_empty() };
            return Ok((!token.is_empty()).then(|| quote!(Directive::Space)));
        }
        let is_keyword = token.starts_with(|first: char| first.is_alphabetic() || first == '_');
        if !is_keyword && !PUNCTUATION.contains(&token) {
            return Err(self.error(format!("`{token}` is neither a keyword nor one piece of punctuation")));
        }
        let hugging = if self.spacing.after_punctuation { ">)}]," } else { "<>(){}[]," };
        let spaced = self.spacing.wanted && !(token.len() == 1 && hugging.contains(token));
        let printed = if spaced { format!(" {token}") } else { token.to_owned() };
        self.spacing =
            Spacing { wanted: !["<", "(", "{", "["].contains(&token), after_punctuation: !is_keyword };
        Ok(Some(if is_keyword {
            quote!(Directive::Keyword(#token, #printed))
        } else {
            quote!(Directive::Punctuation(#token, #printed))
        }))
    }

    fn group(&mut self) -> Result<TokenStream> {
        let (outer_anchor, spacing_before) = (self.anchor.take(), self.spacing);
        let opening = self.rest.trim_start();
        if ["attr-dict", "(", "functional-type", "mixed"].iter().any(|start| opening.starts_with(start)) {
            return Err(self.error("a group must begin with a literal, a field or `type(...)`"));
        }
        let then = self.sequence()?;
        self.expect(")")?;
        let anchor = std::mem::replace(&mut self.anchor, outer_anchor);
        let anchor = anchor
            .ok_or_else(|| self.error("a group needs a field marked `^`, which decides if it is printed"))?;
        if anchor.arity == Arity::One && anchor.default.is_none() && anchor.kind != Kind::Region {
            return Err(
                self.error(format!("`${}` is always present, so it cannot decide a group", anchor.ident))
            );
        }
        let mut otherwise = Vec::new();
        if self.eat(":") {
            self.expect("(")?;
            self.spacing = spacing_before;
            otherwise = self.sequence()?;
            self.expect(")")?;
        }
        self.expect("?")?;
        let anchor = anchor.reference();
        Ok(
            quote!(Directive::Optional { anchor: #anchor, then: &[#(#then),*], otherwise: &[#(#otherwise),*] }),
        )
    }

    fn element(&mut self, directives: &mut Vec<TokenStream>) -> Result<()> {
        let directive = if self.rest.starts_with('$') {
            let kinds = [Kind::Operand, Kind::Attribute, Kind::Region, Kind::Successor];
            let field =
                self.shown_field(&kinds, "something the syntax can show: a result has only `type(...)`")?;
            self.eat_anchor(field);
            let (reference, slot) = (field.reference(), field.index as u8);
            if field.is_flag {
                directives.push(quote!(Directive::Flag(#slot)));
                return Ok(());
            }
            quote!(Directive::Field(#reference))
        } else {
            let word = self.word();
            if let "attr-dict" | "attr-dict-with-keyword" = word {
                (self.has_attr_dict, self.spacing.after_punctuation) = (true, false);
                let plain = word == "attr-dict";
                directives.push(if plain {
                    quote!(Directive::AttrDict)
                } else {
                    quote!(Directive::AttrDictWithKeyword)
                });
                return Ok(());
            }
            self.call(word)?
        };
        if self.spacing.wanted || !self.spacing.after_punctuation {
            directives.push(quote!(Directive::Space));
        }
        self.spacing = Spacing { wanted: true, after_punctuation: false };
        directives.push(directive);
        Ok(())
    }

    fn call(&mut self, word: &str) -> Result<TokenStream> {
        if !["type", "qualified", "functional-type", "mixed"].contains(&word) {
            return Err(
                self.error(format!("unknown element at \"{word}{}\"; keywords go in backquotes", self.rest))
            );
        }
        self.expect("(")?;
        let (directive, field) = match word {
            "type" => {
                let field = self.typed_field()?;
                let reference = field.reference();
                (quote!(Directive::Type(#reference)), field)
            }
            "qualified" => {
                let field = self.shown_field(&[Kind::Attribute], "an attribute")?;
                let slot = field.index as u8;
                (quote!(Directive::Qualified(#slot)), field)
            }
            "functional-type" => {
                let inputs = self.typed_field()?.reference();
                self.expect(",")?;
                let field = self.typed_field()?;
                let results = field.reference();
                (quote!(Directive::FunctionalType(#inputs, #results)), field)
            }
            _ => {
                let operand = self.shown_field(&[Kind::Operand], "an operand")?.index as u8;
                self.expect(",")?;
                let field = self.shown_field(&[Kind::Attribute], "an attribute")?;
                let slot = field.index as u8;
                (quote!(Directive::Mixed { operand: #operand, slot: #slot }), field)
            }
        };
        self.expect(")")?;
        self.eat_anchor(field);
        Ok(directive)
    }

    fn check_complete(&self) -> Result<()> {
        if !self.has_attr_dict {
            return Err(self.error("the syntax needs an `attr-dict`, or annotations would be lost"));
        }
        let must_show = |field: &&Field| !matches!(field.kind, Kind::Result | Kind::Attribute);
        match self.declaration.fields.iter().filter(must_show).find(|field| !contains(&self.shown, field)) {
            Some(field) => {
                Err(Error::new(field.ident.span(), format!("the syntax does not show `${}`", field.ident)))
            }
            None => Ok(()),
        }
    }

    fn inference(&self) -> Result<Vec<Rule<'a>>> {
        let mut plan = type_rules::plan(self.declaration, |field| contains(&self.typed, field));
        for field in
            self.declaration.fields.iter().filter(|field| field.has_values() && !contains(&self.typed, field))
        {
            if field.kind == Kind::Result && field.arity != Arity::One {
                let message =
                    format!("the syntax needs `type(${})` to say how many results there are", field.ident);
                return Err(Error::new(field.ident.span(), message));
            }
            if !plan.iter().any(|rule| rule.target.ident == field.ident) {
                plan.push(Rule { target: field, source: None, function: None });
            }
        }
        Ok(plan)
    }
}
