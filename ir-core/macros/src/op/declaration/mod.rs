//! An operation's declaration, as the user wrote it.

mod field;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Error, Expr, Ident, LitStr, Path, Result, Token};

/// The same limit as `terrace_ir` gives its reader.
const MAX_VALUE_FIELDS: usize = 8;
const MAX_ATTRIBUTES: usize = 60;

#[rustfmt::skip]
const TRAITS: &[&str] = &[
    "NoEffects", "Pure", "RecursiveEffects", "Commutative", "Terminator", "ReturnLike", "Isolated", "SymbolTable",
    "Symbol", "SingleBlock", "NoTerminator", "GraphRegions", "NoRegionArguments", "AffineScope",
    "AllocationScope", "Constant", "Elementwise", "SameShape", "Forwarding",
];
/// Words that only this macro acts on.
const SHORTHANDS: &[&str] = &["SameType", "SameOperandType", "EqualLists"];

pub(super) struct Declaration {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    pub ident: Ident,
    pub name: LitStr,
    pub syntax: Option<LitStr>,
    pub parents: Vec<LitStr>,
    pub terminator: Option<LitStr>,
    pub default_dialect: Option<LitStr>,
    pub evaluate: Option<syn::ExprClosure>,
    pub traits: Vec<Ident>,
    shorthands: Vec<Ident>,
    pub interfaces: Vec<Path>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Operand,
    Result,
    Attribute,
    Region,
    Successor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arity {
    One,
    Optional,
    Many,
}

impl ToTokens for Arity {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Self::One => quote!(Arity::One),
            Self::Optional => quote!(Arity::Optional),
            Self::Many => quote!(Arity::Many),
        });
    }
}

pub(super) enum TypeHint {
    Fixed,
    From { source: Ident, function: Option<Path> },
}

pub(super) struct Field {
    pub ident: Ident,
    pub docs: Vec<syn::Attribute>,
    pub kind: Kind,
    pub arity: Arity,
    /// The position among the fields of its kind; for an attribute, its slot.
    pub index: usize,
    /// The constraint or attribute class.
    pub class: syn::Type,
    pub is_flag: bool,
    pub text_name: String,
    pub default: Option<Expr>,
    pub type_hint: Option<TypeHint>,
    pub effects: Vec<Ident>,
    pub printed_as: Option<LitStr>,
    pub one_block: bool,
}

impl Declaration {
    pub fn parse(arguments: TokenStream, item: TokenStream) -> Result<Self> {
        let item: syn::ItemStruct = syn::parse2(item)?;
        let mut fields = Vec::<Field>::new();
        for field in &item.fields {
            let mut field = Field::parse(field)?;
            let earlier = fields.iter().filter(|earlier| earlier.kind == field.kind).count();
            field.index = earlier + usize::from(field.kind == Kind::Attribute);
            fields.push(field);
        }
        let parse = |input: ParseStream<'_>| {
            let name = crate::qualified_name(input)?;
            let (syntax, parents, terminator, default_dialect, traits, shorthands, interfaces) =
                Default::default();
            let syn::ItemStruct { attrs: attributes, vis: visibility, ident, .. } = item;
            #[rustfmt::skip]
            let mut declaration = Self {
                attributes, visibility, ident, name, syntax, parents, terminator, default_dialect, traits, shorthands,
                interfaces, fields, evaluate: None,
            };
            while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
                declaration.parse_argument(input)?;
            }
            Ok(declaration)
        };
        let declaration = parse.parse2(arguments)?;
        declaration.check()?;
        Ok(declaration)
    }

    fn parse_argument(&mut self, input: ParseStream<'_>) -> Result<()> {
        let path: Path = input.parse()?;
        let word = path.get_ident().map(Ident::to_string).unwrap_or_default();
        if input.parse::<Option<Token![=]>>()?.is_none() {
            match path.get_ident() {
                Some(ident) if TRAITS.contains(&word.as_str()) => self.traits.push(ident.clone()),
                Some(ident) if SHORTHANDS.contains(&word.as_str()) => self.shorthands.push(ident.clone()),
                _ => self.interfaces.push(path),
            }
            return Ok(());
        }
        match word.as_str() {
            "syntax" => self.syntax = Some(input.parse()?),
            "evaluate" => {
                self.evaluate = Some(input.parse()?);
                self.interfaces.push(syn::parse_quote!(::terrace_ir::Evaluate));
            }
            "terminator" => self.terminator = Some(input.parse()?),
            "default_dialect" => self.default_dialect = Some(input.parse()?),
            "parent" if input.peek(LitStr) => self.parents.push(input.parse()?),
            "parent" => {
                let list;
                syn::bracketed!(list in input);
                self.parents.extend(Punctuated::<LitStr, Token![,]>::parse_terminated(&list)?);
            }
            _ => {
                return Err(Error::new_spanned(
                    path,
                    "expected `syntax`, `evaluate`, `parent`, `terminator` or `default_dialect`",
                ));
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let fail = |span: Span, message: &str| Err(Error::new(span, message));
        if let Some(syntax) =
            self.syntax.as_ref().filter(|_| self.interface_names().any(|name| name == "Syntax"))
        {
            return fail(syntax.span(), "give either `syntax = \"...\"` or `Syntax`, not both");
        }
        for field in &self.fields {
            crate::check_field_name(&field.ident, &["build", "emit", "op", "wrap", "builder"])?;
            let span = field.ident.span();
            let is_last = self.of_kind(field.kind).last().is_some_and(|last| last.ident == field.ident);
            match field.kind {
                Kind::Operand | Kind::Result | Kind::Successor
                    if self.says("Isolated") || self.says("SymbolTable") =>
                {
                    return fail(span, "an isolated operation has only attributes and regions");
                }
                Kind::Operand | Kind::Result if field.index >= MAX_VALUE_FIELDS => {
                    return fail(span, "an operation declares at most 8 operand fields and 8 result fields");
                }
                Kind::Attribute if field.index > MAX_ATTRIBUTES => {
                    return fail(span, "an operation declares at most 60 attributes");
                }
                Kind::Region | Kind::Successor if field.arity == Arity::Many && !is_last => {
                    return fail(span, "a list of regions or successors must be the last of its kind");
                }
                _ => {}
            }
            if let Some(effect) =
                field.effects.first().filter(|_| self.says("Pure") || self.says("NoEffects"))
            {
                return fail(
                    effect.span(),
                    "an operation that is `Pure` or `NoEffects` cannot have an effect",
                );
            }
        }
        if self.says("Constant")
            && (self.of_kind(Kind::Attribute).count() == 0 || self.only_result().is_none())
        {
            return fail(
                self.ident.span(),
                "a `Constant` has one result, and its first attribute is its value",
            );
        }
        Ok(())
    }

    pub fn interface_names(&self) -> impl Iterator<Item = String> {
        self.interfaces.iter().filter_map(|path| Some(path.segments.last()?.ident.to_string()))
    }

    /// Whether the arguments list this trait or shorthand.
    pub fn says(&self, word: &str) -> bool {
        self.traits.iter().chain(&self.shorthands).any(|ident| ident == word)
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Field> + Clone {
        self.fields.iter().filter(move |field| field.kind == kind)
    }

    pub fn only_result(&self) -> Option<&Field> {
        let mut results = self.of_kind(Kind::Result);
        results.next().filter(|first| first.arity == Arity::One && results.next().is_none())
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.ident.unraw() == name)
    }

    /// The slot of `operandSegmentSizes`, which comes after the declared attributes.
    pub fn segments_slot(&self) -> Option<usize> {
        let lists = self.of_kind(Kind::Operand).filter(|field| field.arity != Arity::One).count();
        (lists > 1 && !self.says("EqualLists")).then(|| self.of_kind(Kind::Attribute).count() + 1)
    }
}
