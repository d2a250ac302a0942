//! `#[enum_attr]` and `#[flags_attr]`: attributes whose values are written as keywords.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{
    Attribute, Error, Expr, Fields, Ident, ItemEnum, ItemStruct, Lit, LitStr, Result, Token, parse_quote,
};

use crate::doc_text;

pub(crate) fn expand_enum(arguments: TokenStream, mut item: ItemEnum) -> Result<TokenStream> {
    let mut keywords = Vec::new();
    for variant in &mut item.variants {
        if !matches!(variant.fields, Fields::Unit) {
            return Err(Error::new_spanned(&variant.fields, "a case is a keyword, so it cannot hold data"));
        }
        keywords.push(take_keyword(&variant.ident, &mut variant.attrs)?);
    }
    let (ident, visibility) = (&item.ident, &item.vis);
    let cases: Vec<_> = item.variants.iter().map(|variant| &variant.ident).collect();
    let choices = format!("one of {}", keywords.join(", "));
    let class = match syn::parse2::<LitStr>(arguments.clone()) {
        Ok(name) => dialect_class(ident, &name, &doc_text(&item.attrs)),
        Err(_) => integer_class(ident, &arguments, &choices)?,
    };
    Ok(quote! {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #item

        impl #ident {
            /// Every case, in order.
            #visibility const ALL: &'static [Self] = &[#(Self::#cases),*];

            /// How it is written.
            #visibility fn keyword(self) -> &'static str {
                match self { #(Self::#cases => #keywords),* }
            }
        }

        impl ::core::fmt::Display for #ident {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.write_str(self.keyword())
            }
        }

        impl ::terrace_ir::internal::spec::Keywords for #ident {
            #[inline]
            fn from_number(number: i64) -> Option<Self> {
                match number {
                    #(_ if number == Self::#cases as i64 => Some(Self::#cases),)*
                    _ => None,
                }
            }

            fn number(self) -> i64 {
                self as i64
            }

            fn parse(p: &mut ::terrace_ir::text::Parser<'_>) -> ::terrace_ir::Result<Self> {
                Ok(Self::ALL[::terrace_ir::internal::spec::parse_keyword(p, &[#(#keywords),*])?])
            }

            fn print(self, p: &mut ::terrace_ir::text::Printer<'_>) {
                p.write(self.keyword());
            }
        }

        #class
    })
}

struct FlagOptions {
    name: LitStr,
    separator: String,
    all: Option<String>,
}

fn flag_options(input: ParseStream<'_>) -> Result<FlagOptions> {
    let mut options = FlagOptions { name: input.parse()?, separator: ", ".to_owned(), all: None };
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        let (key, _, value): (Ident, Token![=], LitStr) = (input.parse()?, input.parse()?, input.parse()?);
        match key.to_string().as_str() {
            "separator" if value.value().trim() == "," => options.separator = value.value(),
            "separator" => return Err(Error::new(value.span(), "expected a comma, with or without spaces")),
            "all" => options.all = Some(value.value()),
            _ => return Err(Error::new(key.span(), "expected `separator` or `all`")),
        }
    }
    Ok(options)
}

pub(crate) fn expand_flags(arguments: TokenStream, mut item: ItemStruct) -> Result<TokenStream> {
    let FlagOptions { name, separator, all } = flag_options.parse2(arguments)?;
    if !(1..=32).contains(&item.fields.len()) {
        return Err(Error::new_spanned(&item.ident, "a set has from 1 to 32 flags"));
    }
    let (mut flags, mut keywords) = (Vec::new(), Vec::new());
    for field in &mut item.fields {
        let is_bool = crate::split_type(&field.ty).is_some_and(|(name, _)| name == "bool");
        let Some(flag) = field.ident.clone().filter(|_| is_bool) else {
            return Err(Error::new_spanned(field, "a flag is a named field of type `bool`"));
        };
        keywords.push(take_keyword(&flag, &mut field.attrs)?);
        flags.push(flag);
    }
    let (ident, visibility) = (&item.ident, &item.vis);
    let bits: Vec<_> = (0..flags.len()).collect();
    let all = all.map_or(quote!(None), |all| quote!(Some(#all)));
    let syntax = quote!(::terrace_ir::internal::spec::FlagSyntax { flags: &[#(#keywords),*], all: #all, separator: #separator });
    let class = dialect_class(ident, &name, &doc_text(&item.attrs));
    Ok(quote! {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #item

        impl #ident {
            /// No flag.
            #visibility const NONE: Self = Self { #(#flags: false),* };
            /// Every flag.
            #visibility const ALL: Self = Self { #(#flags: true),* };
        }

        impl ::core::ops::BitAnd for #ident {
            type Output = Self;

            fn bitand(self, other: Self) -> Self {
                Self { #(#flags: self.#flags & other.#flags),* }
            }
        }

        impl ::core::ops::BitOr for #ident {
            type Output = Self;

            fn bitor(self, other: Self) -> Self {
                Self { #(#flags: self.#flags | other.#flags),* }
            }
        }

        impl ::terrace_ir::internal::spec::Keywords for #ident {
            #[inline]
            fn from_number(number: i64) -> Option<Self> {
                Some(Self { #(#flags: number >> #bits & 1 != 0),* })
            }

            fn number(self) -> i64 {
                #((self.#flags as i64) << #bits)|*
            }

            fn parse(p: &mut ::terrace_ir::text::Parser<'_>) -> ::terrace_ir::Result<Self> {
                Ok(Self::from_number(#syntax.parse(p)?).unwrap_or_default())
            }

            fn print(self, p: &mut ::terrace_ir::text::Printer<'_>) {
                #syntax.print(self.number(), p);
            }
        }

        #class
    })
}

/// The keyword of a case or flag. Removes any `#[name]`, and documents the member if nobody has.
fn take_keyword(ident: &Ident, attributes: &mut Vec<Attribute>) -> Result<String> {
    let mut keyword = ident.unraw().to_string().to_lowercase();
    if let Some(position) = attributes.iter().position(|attribute| attribute.path().is_ident("name")) {
        keyword = match &attributes.remove(position).meta.require_name_value()?.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(name), .. }) => name.value(),
            other => return Err(Error::new_spanned(other, "expected a string")),
        };
    }
    if doc_text(attributes).is_empty() {
        let doc = format!("`{keyword}`.");
        attributes.push(parse_quote!(#[doc = #doc]));
    }
    Ok(keyword)
}

fn integer_class(ident: &Ident, integer: &TokenStream, choices: &str) -> Result<TokenStream> {
    if !matches!(integer.to_string().as_str(), "i32" | "i64") {
        return Err(Error::new_spanned(integer, "expected `i32`, `i64` or a name such as \"dialect.kind\""));
    }
    let description = format!("an {integer} that stands for {choices}");
    let keywords = quote!(<Self as ::terrace_ir::internal::spec::Keywords>);
    Ok(quote! {
        impl ::terrace_ir::AttrClass for #ident {
            type Value = Self;
            type Input<'a> = Self;
            const DESCRIPTION: &'static str = #description;

            #[inline]
            fn read(attribute: ::terrace_ir::Attribute) -> Option<Self> {
                #keywords::from_number(<#integer as ::terrace_ir::AttrClass>::read(attribute)?.into())
            }

            fn make(input: Self, context: ::terrace_ir::Context) -> ::terrace_ir::Attribute {
                <#integer as ::terrace_ir::AttrClass>::make(input as #integer, context)
            }

            fn parse(p: &mut ::terrace_ir::text::Parser<'_>) -> ::terrace_ir::Result<::terrace_ir::Attribute> {
                Ok(<Self as ::terrace_ir::AttrClass>::make(#keywords::parse(p)?, p.context()))
            }

            fn print(attribute: ::terrace_ir::Attribute, p: &mut ::terrace_ir::text::Printer<'_>) {
                match <Self as ::terrace_ir::AttrClass>::read(attribute) {
                    Some(case) => #keywords::print(case, p),
                    None => p.attribute(attribute),
                }
            }
        }
    })
}

fn dialect_class(ident: &Ident, name: &LitStr, doc: &str) -> TokenStream {
    let description = format!("a #{}<...>", name.value());
    let member = crate::dialect_member(ident, &quote!(with_attribute));
    quote! {
        #member

        impl #ident {
            const DEFINITION: &'static ::terrace_ir::internal::ParametricDef =
                &::terrace_ir::internal::ParametricDef::of_keywords::<Self>(#name, #doc);
        }

        impl ::terrace_ir::AttrClass for #ident {
            type Value = Self;
            type Input<'a> = Self;
            const DESCRIPTION: &'static str = #description;

            #[inline]
            fn read(attribute: ::terrace_ir::Attribute) -> Option<Self> {
                Self::DEFINITION.read_keywords(attribute)
            }

            fn make(input: Self, context: ::terrace_ir::Context) -> ::terrace_ir::Attribute {
                Self::DEFINITION.attribute(context, &[context.i64_attr(::terrace_ir::internal::spec::Keywords::number(input))])
            }

            fn parse(p: &mut ::terrace_ir::text::Parser<'_>) -> ::terrace_ir::Result<::terrace_ir::Attribute> {
                Self::DEFINITION.parse_short(p)
            }

            fn print(attribute: ::terrace_ir::Attribute, p: &mut ::terrace_ir::text::Printer<'_>) {
                Self::DEFINITION.print_short(attribute, p);
            }
        }
    }
}
