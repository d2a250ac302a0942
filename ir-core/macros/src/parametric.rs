//! `#[dialect_type]` and `#[dialect_attr]`: a name and a list of typed parameters.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Error, Ident, ItemStruct, LitStr, Path, Result, Token};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sort {
    Type,
    Attribute,
}

struct Arguments {
    name: LitStr,
    syntax: Option<LitStr>,
    check: Option<Path>,
    expand: Option<Path>,
}

fn arguments(input: ParseStream<'_>, sort: Sort) -> Result<Arguments> {
    let mut found =
        Arguments { name: crate::qualified_name(input)?, syntax: None, check: None, expand: None };
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        let key: Ident = input.parse()?;
        input.parse::<Token![=]>()?;
        match key.to_string().as_str() {
            "syntax" => found.syntax = Some(input.parse()?),
            "check" => found.check = Some(input.parse()?),
            "expand" if sort == Sort::Type => found.expand = Some(input.parse()?),
            _ => return Err(Error::new(key.span(), "expected `syntax`, `check` or, for a type, `expand`")),
        }
    }
    Ok(found)
}

struct Parameter<'a> {
    ident: &'a Ident,
    docs: &'a [syn::Attribute],
    /// The class, qualified as an `AttrClass`.
    class: TokenStream,
}

/// The statements that read the parameters into variables of their names, and those that print them.
fn compile_syntax(text: &str, parameters: &[Parameter<'_>]) -> std::result::Result<[TokenStream; 2], String> {
    let (mut parse, mut print, mut shown) = (TokenStream::new(), TokenStream::new(), Vec::new());
    let mut words = text.split_whitespace().peekable();
    while let Some(word) = words.next() {
        if let Some(token) = word.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) {
            let is_keyword = token.starts_with(char::is_alphabetic);
            parse.extend(if is_keyword {
                quote!(p.expect_keyword(#token)?;)
            } else {
                quote!(p.expect(#token)?;)
            });
            let printed = match token {
                "," => ", ".to_owned(),
                "=" | ":" | "->" => format!(" {token} "),
                _ if is_keyword && words.peek().is_some_and(|next| !next.starts_with('`')) => {
                    format!("{token} ")
                }
                _ => token.to_owned(),
            };
            print.extend(quote!(p.write(#printed);));
            continue;
        }
        let dimensions = word.strip_prefix("dimensions(").and_then(|rest| rest.strip_suffix(')'));
        let name = dimensions.unwrap_or(word).strip_prefix('$');
        let name =
            name.ok_or(format!("unknown element \"{word}\"; keywords and punctuation go in backquotes"))?;
        let index = parameters.iter().position(|parameter| parameter.ident.unraw() == name);
        let index = index.ok_or(format!("there is no field named `{name}`"))?;
        if shown.contains(&index) {
            return Err(format!("`${name}` appears twice"));
        }
        shown.push(index);
        let Parameter { ident, class, .. } = &parameters[index];
        if dimensions.is_some() {
            parse.extend(quote!(let #ident = #class::make(&p.dimension_list(true)?, p.context());));
            print.extend(quote! {
                for &size in #class::read(parameters[#index]).unwrap_or_default() {
                    p.dimension(size);
                    p.write("x");
                }
            });
        } else {
            parse.extend(quote!(let #ident = p.parameter(#name, #class::DESCRIPTION, #class::parse, |it| #class::read(it).is_some())?;));
            print.extend(quote!(#class::print(parameters[#index], p);));
        }
    }
    match (0..parameters.len()).find(|index| !shown.contains(index)) {
        Some(index) => Err(format!("the syntax does not show `${}`", parameters[index].ident)),
        None if !(text.is_empty() || text.trim().starts_with("`<`") && text.trim().ends_with("`>`")) => {
            Err("the syntax must begin with `<` and end with `>`".to_owned())
        }
        None => Ok([parse, print]),
    }
}

pub(crate) fn expand(sort: Sort, tokens: TokenStream, item: ItemStruct) -> Result<TokenStream> {
    let Arguments { name, syntax, check, expand } =
        (|input: ParseStream<'_>| arguments(input, sort)).parse2(tokens)?;
    let mut parameters = Vec::new();
    for field in &item.fields {
        let (ident, ty) = (
            field.ident.as_ref().ok_or_else(|| Error::new_spanned(field, "each field needs a name"))?,
            &field.ty,
        );
        crate::check_field_name(ident, &["new", "of"])?;
        parameters.push(Parameter {
            ident,
            docs: &field.attrs,
            class: quote_spanned!(ty.span()=> <#ty as ::terrace_ir::AttrClass>),
        });
    }
    let names: Vec<&Ident> = parameters.iter().map(|parameter| parameter.ident).collect();
    let classes: Vec<&TokenStream> = parameters.iter().map(|parameter| &parameter.class).collect();
    let listed = names.iter().map(|name| format!("${}", name.unraw())).collect::<Vec<_>>().join(" `,` ");
    let text = syntax.as_ref().map_or_else(
        || if names.is_empty() { listed.clone() } else { format!("`<` {listed} `>`") },
        LitStr::value,
    );
    let [parse, print] =
        compile_syntax(&text, &parameters).map_err(|problem| Error::new(syntax.span(), problem))?;

    let ItemStruct { attrs, vis, ident, .. } = &item;
    let (handle, intern) = match sort {
        Sort::Type => (quote!(::terrace_ir::Type), quote!(ty)),
        Sort::Attribute => (quote!(::terrace_ir::Attribute), quote!(attribute)),
    };
    let check = check.map(|check| {
        quote!(#check(Self(Self::DEFINITION.#intern(p.context(), &parameters))).map_err(|problem| p.error_at(start, problem))?;)
    });
    let expand = expand.map_or_else(|| quote!(None), |expand| quote!(Some(|ty| #expand(Self(ty)))));
    let accessors = parameters.iter().enumerate().map(|(index, Parameter { ident, docs, class })| {
        let fallback = docs.is_empty().then(|| format!("Its `{ident}`.")).into_iter();
        quote! {
            #(#docs)* #(#[doc = #fallback])*
            #vis fn #ident(self) -> #class::Value {
                self.0.as_dialect().and_then(|it| #class::read(it.parameters[#index])).expect("it has this parameter")
            }
        }
    });
    let (doc, roles) = (crate::doc_text(attrs), roles(sort, ident, &name, names.is_empty()));
    Ok(quote! {
        #(#attrs)*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #vis struct #ident(#handle);

        #[allow(dead_code, unused_variables, clippy::too_many_arguments)]
        impl #ident {
            const DEFINITION: &'static ::terrace_ir::internal::ParametricDef = &::terrace_ir::internal::ParametricDef {
                name: #name,
                doc: #doc,
                syntax: #text,
                parse: |p| {
                    let start = p.mark();
                    #parse
                    let parameters = [#(#names),*];
                    #check
                    Ok(parameters.into_iter().collect())
                },
                print: |parameters, p| { #print },
                expand: #expand,
            };

            /// The one with these parameters.
            #vis fn new(context: ::terrace_ir::Context, #(#names: #classes::Input<'_>),*) -> Self {
                Self(Self::DEFINITION.#intern(context, &[#(#classes::make(#names, context)),*]))
            }

            /// The same, if it is one of these.
            #[inline]
            #vis fn of(any: #handle) -> Option<Self> {
                any.as_dialect().filter(|it| it.def.name == #name).map(|_| Self(any))
            }

            #(#accessors)*
        }

        impl ::core::convert::From<#ident> for #handle {
            fn from(it: #ident) -> Self {
                it.0
            }
        }

        #roles
    })
}

/// Makes a type a constraint, or an attribute a class, and either a member of a dialect.
fn roles(sort: Sort, ident: &Ident, name: &LitStr, is_single: bool) -> TokenStream {
    let description = format!("a {}{}", if sort == Sort::Type { '!' } else { '#' }, name.value());
    let add = if sort == Sort::Type { quote!(with_type) } else { quote!(with_attribute) };
    let member = crate::dialect_member(ident, &add);
    if sort == Sort::Attribute {
        return quote! {
            #member

            impl ::terrace_ir::AttrClass for #ident {
                type Value = Self;
                type Input<'a> = Self;
                const DESCRIPTION: &'static str = #description;

                fn read(attribute: ::terrace_ir::Attribute) -> Option<Self> {
                    Self::of(attribute)
                }

                fn make(it: Self, _: ::terrace_ir::Context) -> ::terrace_ir::Attribute {
                    it.0
                }
            }
        };
    }
    let fixed = is_single.then(|| {
        quote! {
            impl ::terrace_ir::constraint::FixedType for #ident {
                fn get(context: ::terrace_ir::Context) -> ::terrace_ir::Type {
                    Self::new(context).0
                }
            }
        }
    });
    quote! {
        #member
        #fixed

        impl ::terrace_ir::constraint::Constraint for #ident {
            const DESCRIPTION: &'static str = #description;

            fn accepts(ty: ::terrace_ir::Type) -> bool {
                Self::of(ty).is_some()
            }
        }
    }
}
