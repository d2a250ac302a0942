//! `#[op]`: reads a declaration, then writes its tables and its methods.

mod declaration;
mod format;
mod methods;
mod tables;
mod type_rules;

use proc_macro2::TokenStream;
use quote::quote;

use declaration::{Arity, Declaration, Kind};

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> syn::Result<TokenStream> {
    let declaration = Declaration::parse(arguments, item)?;
    let Declaration { attributes, visibility, ident, name, .. } = &declaration;
    let definition = tables::definition(&declaration)?;
    let methods = methods::all(&declaration);
    let fields = declaration.fields.iter().map(|field| format!(" {}:{}", field.text_name, field.kind as u8));
    let identity = name.value() + &fields.collect::<String>();
    let operands = declaration
        .of_kind(Kind::Operand)
        .try_fold(0_usize, |count, field| (field.arity == Arity::One).then_some(count + 1));
    let (operands, interfaces) = (tables::option(operands), declaration.interface_names());
    let meaning = declaration
        .evaluate
        .as_ref()
        .map(|closure| crate::evaluate::expand_closure(ident, closure))
        .transpose()?;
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

        #(impl ::terrace_ir::internal::spec::Lists<{ ::terrace_ir::internal::spec::name_id(#interfaces) }> for #ident {})*

        impl ::terrace_ir::OpKind for #ident {
            const NAME: &'static str = #name;
            const ID: u64 = ::terrace_ir::internal::spec::name_id(#identity);
            const OPERANDS: Option<usize> = #operands;

            #[inline]
            fn wrap(op: ::terrace_ir::Op) -> Self {
                Self(op)
            }

            fn definition() -> ::terrace_ir::OpDef {
                #definition
            }
        }

        #meaning

        #[allow(dead_code, clippy::too_many_arguments, clippy::wrong_self_convention)]
        impl #ident {
            #methods
        }
    })
}
