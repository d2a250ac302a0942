//! Reading one field of a declaration.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Error, Ident, LitStr, Path, Result, Token};

use super::{Arity, Field, Kind, TypeHint};
use crate::split_type;

impl Field {
    pub(super) fn parse(field: &syn::Field) -> Result<Self> {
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
