//! `#[evaluate]`: wraps a function of plain numbers as an `Evaluate` implementation.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, FnArg, ImplItem, ItemImpl, Pat, Result};

use crate::split_type;

/// The same for `evaluate = |lhs: Int, rhs: Int| lhs + rhs` in the declaration of `op`.
pub(crate) fn expand_closure(op: &syn::Ident, closure: &syn::ExprClosure) -> Result<TokenStream> {
    let syn::ExprClosure { inputs, body, .. } = closure;
    if let Some(input) = inputs.iter().find(|input| !matches!(input, Pat::Type(_))) {
        return Err(Error::new_spanned(input, "give this parameter its type, such as `Int`"));
    }
    let name = syn::Ident::new("evaluate", syn::spanned::Spanned::span(closure));
    expand(syn::parse2(quote! {
        impl ::terrace_ir::Evaluate for #op {
            fn #name(#inputs) -> impl ::core::convert::Into<::terrace_ir::Outcome> { #body }
        }
    })?)
}

pub(crate) fn expand(item: ItemImpl) -> Result<TokenStream> {
    let (Some((interface, _)), [ImplItem::Fn(function)]) = (&item.trait_, item.items.as_slice()) else {
        return Err(Error::new_spanned(
            &item.self_ty,
            "expected `impl Evaluate` with one function, `evaluate`",
        ));
    };
    let mut function = function.clone();
    let (mut observations, mut arguments, mut operand) = (Vec::new(), Vec::new(), 0_usize);
    for input in &mut function.sig.inputs {
        let FnArg::Typed(input) = input else {
            return Err(Error::new_spanned(input, "`evaluate` takes operands and attributes, not `self`"));
        };
        let kind = split_type(&input.ty).map(|(name, _)| name).unwrap_or_default();
        if let Some(position) = input.attrs.iter().position(|attribute| attribute.path().is_ident("observed"))
        {
            input.attrs.remove(position);
            observations.push(quote! {
                if let ::terrace_ir::Scalar::Poison = operands[#operand] {
                    return ::terrace_ir::Outcome::Undefined("an operand that must be known is poison");
                }
            });
        }
        let ty = &input.ty;
        arguments.push(match (kind.as_str(), &*input.pat) {
            ("Int" | "Float" | "Scalar", _) => {
                let position = operand;
                operand += 1;
                quote! {
                    match <#ty as ::terrace_ir::internal::spec::FromScalar>::from_scalar(operands[#position]) {
                        Some(number) => number,
                        None => return ::terrace_ir::Outcome::without_number(operands[#position]),
                    }
                }
            }
            ("Type", _) => quote!(ir.ty(ir.result(self.into(), 0)).scalar()),
            (_, Pat::Ident(pattern)) => {
                let attribute = &pattern.ident;
                quote!(self.#attribute(ir))
            }
            (_, pattern) => {
                return Err(Error::new_spanned(pattern, "name this parameter after an attribute"));
            }
        });
    }
    let (op, name) = (&item.self_ty, &function.sig.ident);
    let count_check = quote::quote_spanned! {name.span()=>
        const _: () = assert!(
            !matches!(<#op as ::terrace_ir::OpKind>::OPERANDS, Some(count) if count != #operand),
            "`evaluate` needs one `Int`, `Float` or `Scalar` parameter for each operand",
        );
    };
    Ok(quote! {
        #count_check

        impl #interface for #op {
            #[allow(unused_variables)]
            fn evaluate_lane(self, ir: &::terrace_ir::Ir, operands: &[::terrace_ir::Scalar]) -> ::terrace_ir::Outcome {
                #function
                #(#observations)*
                ::core::convert::Into::into(#name(#(#arguments),*))
            }
        }
    })
}
