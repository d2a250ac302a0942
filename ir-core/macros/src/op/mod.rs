//! `#[op]`: reads a declaration, then writes its tables and its methods.

mod declaration;
mod format;
mod methods;
mod tables;
mod type_rules;

use proc_macro2::TokenStream;
use quote::quote;

use declaration::Declaration;

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> syn::Result<TokenStream> {
    let declaration = Declaration::parse(arguments, item)?;
    let Declaration { attributes, visibility, ident, name, .. } = &declaration;
    let definition = tables::definition(&declaration)?;
    let methods = methods::all(&declaration);
    Ok(quote! {
        #(#attributes)*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #visibility struct #ident(::terrace_ir::Op);

        impl ::core::convert::From<#ident> for ::terrace_ir::Op {
            #[inline]
            fn from(op: #ident) -> Self {
                op.0
            }
        }

        impl ::terrace_ir::OpKind for #ident {
            const NAME: &'static str = #name;

            #[inline]
            fn wrap(op: ::terrace_ir::Op) -> Self {
                Self(op)
            }

            fn definition() -> ::terrace_ir::OpDef {
                #definition
            }
        }

        #[allow(dead_code, clippy::too_many_arguments, clippy::wrong_self_convention)]
        impl #ident {
            #methods
        }
    })
}
