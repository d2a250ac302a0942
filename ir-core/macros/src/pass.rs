//! `#[pass]`: a pass's name, contract, options and counters.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Error, Expr, Ident, ItemStruct, LitStr, Result, Token};

use crate::{doc_text, split_type};

struct Arguments {
    name: LitStr,
    anchor: Ident,
    interprocedural: bool,
    accepts: TokenStream,
    removes: TokenStream,
    produces: TokenStream,
}

fn arguments(input: ParseStream<'_>) -> Result<Arguments> {
    let name: LitStr =
        input.parse().map_err(|error| Error::new(error.span(), "expected a name, such as \"my-pass\""))?;
    let is_legal = |letter: char| letter.is_ascii_alphanumeric() || letter == '-';
    if !name.value().starts_with(|first: char| first.is_ascii_alphabetic())
        || !name.value().chars().all(is_legal)
    {
        return Err(Error::new(
            name.span(),
            "a pass's name is its flag: letters, digits and hyphens, a letter first",
        ));
    }
    let nothing = quote!(Only(&[]));
    let (mut anchor, mut accepts, mut removes, mut produces) = (None, None, nothing.clone(), nothing);
    let mut interprocedural = false;
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        let key: Ident = input.parse()?;
        if key == "interprocedural" {
            interprocedural = true;
            continue;
        }
        input.parse::<Token![=]>()?;
        match key.to_string().as_str() {
            "on" => anchor = Some(parse_anchor(input)?),
            "accepts" => accepts = Some(op_set(input)?),
            "removes" => removes = op_set(input)?,
            "produces" => produces = op_set(input)?,
            _ => return Err(Error::new(key.span(), "expected `on`, `accepts`, `removes` or `produces`")),
        }
    }
    let missing = |what| Error::new(Span::call_site(), format!("a pass must say {what}"));
    let anchor = anchor.ok_or_else(|| missing("what it runs on: `on = Function`, `Module` or `Any`"))?;
    let accepts = accepts
        .ok_or_else(|| missing("what it accepts: `accepts = any`, or a list such as `[arith, scf]`"))?;
    Ok(Arguments { name, anchor, interprocedural, accepts, removes, produces })
}

fn parse_anchor(input: ParseStream<'_>) -> Result<Ident> {
    let anchor: Ident = input.parse()?;
    match anchor.to_string().as_str() {
        "Func" => Ok(Ident::new("Function", anchor.span())),
        "Function" | "Module" | "Any" => Ok(anchor),
        _ => Err(Error::new(anchor.span(), "expected `Function`, `Module` or `Any`")),
    }
}

fn op_set(input: ParseStream<'_>) -> Result<TokenStream> {
    let variant = match input.parse::<Option<Ident>>()? {
        None => quote!(Only),
        Some(word) if word == "any" => return Ok(quote!(AllBut(&[]))),
        Some(word) if word == "any_but" => quote!(AllBut),
        Some(word) if word == "templates" => return Ok(quote!(WithTemplates)),
        Some(word) => {
            return Err(Error::new(word.span(), "expected `any`, `any_but[...]` or a list such as `[scf]`"));
        }
    };
    let list;
    syn::bracketed!(list in input);
    let entry = |input: ParseStream<'_>| {
        if input.peek(LitStr) {
            return Ok(input.parse::<LitStr>()?.value());
        }
        let words = Punctuated::<Ident, Token![.]>::parse_separated_nonempty_with(input, Ident::parse_any)?;
        Ok(words.iter().map(Ident::to_string).collect::<Vec<_>>().join("."))
    };
    let entries = Punctuated::<String, Token![,]>::parse_terminated_with(&list, entry)?.into_iter();
    Ok(quote!(#variant(&[#(#entries),*])))
}

pub(crate) fn expand(tokens: TokenStream, mut item: ItemStruct) -> Result<TokenStream> {
    let Arguments { name, anchor, interprocedural, accepts, removes, produces } = arguments.parse2(tokens)?;
    let (mut initial, mut options, mut setters, mut counters) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for field in &mut item.fields {
        let ident =
            field.ident.clone().ok_or_else(|| Error::new_spanned(&field, "each field needs a name"))?;
        let (flag, doc) =
            (ident.unraw().to_string().replace('_', "-"), doc_text(&field.attrs).replace('\n', " "));
        let default = field.attrs.extract_if(.., |attribute| attribute.path().is_ident("default")).last();
        let default = default.map(|attribute| attribute.parse_args::<Expr>()).transpose()?;
        let value = default
            .as_ref()
            .map_or_else(|| quote!(::core::default::Default::default()), Expr::to_token_stream);
        initial.push(quote!(#ident: #value));
        if split_type(&field.ty).is_some_and(|(name, _)| name == "Counter") {
            counters.push(
                quote!(::terrace_ir::internal::Statistic { name: #flag, doc: #doc, value: self.#ident.get() }),
            );
        } else {
            let (ty, shown) = (&field.ty, default.to_token_stream().to_string().replace(' ', ""));
            options.push(quote!(::terrace_ir::pass::OptionInfo::new(#flag, #doc, #shown)));
            setters.push(quote!(if name == #flag { self.#ident = <#ty as ::terrace_ir::pass::OptionValue>::parse(text)?; }));
        }
    }
    let (ident, doc) = (&item.ident, doc_text(&item.attrs));
    Ok(quote! {
        #item

        impl ::core::default::Default for #ident {
            fn default() -> Self {
                Self { #(#initial),* }
            }
        }

        impl ::terrace_ir::pass::Declared for #ident {
            const INFO: &'static ::terrace_ir::pass::PassInfo = &::terrace_ir::pass::PassInfo::new(
                [#name, stringify!(#ident), #doc],
                ::terrace_ir::pass::Anchor::#anchor,
                #interprocedural,
                [
                    ::terrace_ir::pass::OpSet::#accepts,
                    ::terrace_ir::pass::OpSet::#removes,
                    ::terrace_ir::pass::OpSet::#produces,
                ],
                &[#(#options),*],
            );

            #[allow(unused_variables)]
            fn set_option(&mut self, name: &str, text: &str) -> ::core::result::Result<(), ::std::string::String> {
                #(#setters)*
                Ok(())
            }

            fn counters(&self) -> ::std::vec::Vec<::terrace_ir::internal::Statistic> {
                ::std::vec![#(#counters),*]
            }
        }
    })
}
