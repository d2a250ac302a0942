//! An operation's declaration, as the user wrote it.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Error, Expr, Ident, LitStr, Path, Result, Token};

use crate::split_type;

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

impl Field {
    fn parse(field: &syn::Field) -> Result<Self> {
        let ident =
            field.ident.clone().ok_or_else(|| Error::new_spanned(field, "each field needs a name"))?;
        let (arity, inner) = match split_type(&field.ty) {
            Some((name, Some(inner))) if name == "Option" => (Arity::Optional, inner),
            Some((name, Some(inner))) if name == "Vec" => (Arity::Many, inner),
            _ => (Arity::One, &field.ty),
        };
        let (name, class) = split_type(inner).unwrap_or_default();
        let (kind, arity) = match (name.as_str(), class, arity) {
            ("In", Some(_), _) => (Kind::Operand, arity),
            ("Out", Some(_), _) => (Kind::Result, arity),
            ("Attr", Some(_), Arity::One | Arity::Optional) => (Kind::Attribute, arity),
            ("Flag", None, Arity::One) => (Kind::Attribute, Arity::Optional),
            ("Region", None, Arity::One | Arity::Many) => (Kind::Region, arity),
            ("Successor", None, Arity::One | Arity::Many) => (Kind::Successor, arity),
            _ => {
                let message = "a field is `In<C>`, `Out<C>`, `Attr<T>`, `Flag`, `Region` or `Successor`, \
                               or an `Option` or `Vec` of one where that makes sense";
                return Err(Error::new_spanned(&field.ty, message));
            }
        };
        let has_fixed_type =
            class.and_then(split_type).is_some_and(|(name, _)| name == "Index" || name == "Bool");
        let mut parsed = Self {
            text_name: ident.unraw().to_string(),
            ident,
            docs: Vec::new(),
            kind,
            arity,
            index: 0,
            class: class.cloned().unwrap_or_else(|| syn::parse_quote!(())),
            is_flag: name == "Flag",
            default: None,
            type_hint: (has_fixed_type && kind != Kind::Attribute).then_some(TypeHint::Fixed),
            effects: Vec::new(),
            printed_as: None,
            one_block: false,
        };
        field.attrs.iter().try_for_each(|attribute| parsed.parse_attribute(attribute))?;
        Ok(parsed)
    }

    fn parse_attribute(&mut self, attribute: &syn::Attribute) -> Result<()> {
        let string = || syn::parse2::<LitStr>(attribute.meta.require_name_value()?.value.to_token_stream());
        let word = attribute.path().get_ident().map(Ident::to_string).unwrap_or_default();
        match (word.as_str(), self.kind) {
            ("doc", _) => self.docs.push(attribute.clone()),
            ("name", Kind::Attribute) => self.text_name = string()?.value(),
            ("default", Kind::Attribute) => self.default = Some(attribute.parse_args()?),
            ("printed_as", Kind::Result) => self.printed_as = Some(string()?),
            ("one_block", Kind::Region) => self.one_block = true,
            ("ty", Kind::Operand | Kind::Result) => {
                self.type_hint = Some(attribute.parse_args_with(TypeHint::parse)?)
            }
            ("effect", Kind::Operand | Kind::Result) => {
                self.effects
                    .extend(attribute.parse_args_with(Punctuated::<Ident, Token![,]>::parse_terminated)?);
            }
            _ => {
                return Err(Error::new_spanned(
                    attribute,
                    format!("`#[{word}]` does not apply to this kind of field"),
                ));
            }
        }
        Ok(())
    }

    pub fn has_values(&self) -> bool {
        matches!(self.kind, Kind::Operand | Kind::Result)
    }

    /// The `terrace_ir` `Field` that names this one.
    pub fn reference(&self) -> TokenStream {
        let index = self.index as u8;
        match self.kind {
            Kind::Operand => quote!(Field::Operand(#index)),
            Kind::Result => quote!(Field::Result(#index)),
            Kind::Attribute => quote!(Field::Attribute(#index)),
            Kind::Region => quote!(Field::Region(#index)),
            Kind::Successor => quote!(Field::Successor(#index)),
        }
    }
}

impl TypeHint {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let path: Path = input.parse()?;
        if !input.is_empty() {
            let argument;
            syn::parenthesized!(argument in input);
            return Ok(Self::From { source: argument.parse()?, function: Some(path) });
        }
        let source = path.require_ident()?.clone();
        Ok(if source == "fixed" { Self::Fixed } else { Self::From { source, function: None } })
    }
}
