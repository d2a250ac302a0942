//! `#[interface]`: a trait, a table of its methods, and a handle that calls through the table.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Error, FnArg, ItemTrait, Pat, Result, TraitItem};

struct Method {
    entry: TokenStream,
    filler: TokenStream,
    forwarder: TokenStream,
}

pub(crate) fn expand(mut item: ItemTrait) -> Result<TokenStream> {
    let (name, visibility) = (item.ident.clone(), item.vis.clone());
    let (table, handle) = (format_ident!("{name}Table"), format_ident!("Any{name}"));
    let methods: Vec<Method> =
        item.items.iter().map(|member| method(&item, member)).collect::<Result<_>>()?;
    let entries: Vec<&TokenStream> = methods.iter().map(|method| &method.entry).collect();
    let fillers = methods.iter().map(|method| &method.filler);
    let forwarders = methods.iter().map(|method| &method.forwarder);
    let identity = format!("::{name} {}", quote!(#(#entries)*));
    let handle_doc = format!("Any operation that offers [`{name}`].");

    item.supertraits.push(syn::parse_quote!(::terrace_ir::OpKind));
    let listed = name.to_string();
    item.supertraits
        .push(syn::parse_quote!(::terrace_ir::internal::spec::Lists<{ ::terrace_ir::internal::spec::name_id(#listed) }>));
    item.items.push(syn::parse_quote! {
        #[doc(hidden)]
        fn attach(def: &mut ::terrace_ir::OpDef) {
            def.add_interface(&const { #table { #(#fillers),* } });
        }
    });
    Ok(quote! {
        #item

        #[allow(clippy::type_complexity)]
        struct #table {
            #(#entries),*
        }

        impl ::terrace_ir::internal::spec::InterfaceTable for #table {
            const ID: u64 = ::terrace_ir::internal::spec::name_id(concat!(module_path!(), #identity));
        }

        #[doc = #handle_doc]
        #[derive(Clone, Copy)]
        #visibility struct #handle {
            op: ::terrace_ir::Op,
            table: &'static #table,
        }

        #[allow(dead_code, clippy::wrong_self_convention)]
        impl #handle {
            /// The operation, if it offers the interface.
            #[inline]
            pub fn of(ir: &::terrace_ir::Ir, op: ::terrace_ir::Op) -> Option<Self> {
                Some(Self { op, table: ir.def(op).interface()? })
            }

            /// Whether operations of this kind offer the interface.
            pub fn is_offered_by(def: &::terrace_ir::OpDef) -> bool {
                def.interface::<#table>().is_some()
            }

            /// The untyped handle.
            #[inline]
            pub fn op(self) -> ::terrace_ir::Op {
                self.op
            }

            #(#forwarders)*
        }
    })
}

fn method(item: &ItemTrait, member: &TraitItem) -> Result<Method> {
    let TraitItem::Fn(function) = member else {
        return Err(Error::new_spanned(member, "an interface holds only methods"));
    };
    let signature = &function.sig;
    if signature.receiver().is_none_or(|receiver| !matches!(receiver.kind, syn::ReceiverKind::Value)) {
        return Err(Error::new_spanned(
            signature,
            "an interface method takes `self`: an operation is a handle",
        ));
    }
    if let Some(parameter) = signature.generics.type_params().next() {
        return Err(Error::new_spanned(parameter, "an interface method cannot be generic over types"));
    }
    let (mut names, mut types) = (Vec::new(), Vec::new());
    for input in &signature.inputs {
        let FnArg::Typed(input) = input else { continue };
        let Pat::Ident(pattern) = &*input.pat else {
            return Err(Error::new_spanned(&input.pat, "each parameter of an interface method needs a name"));
        };
        names.push(&pattern.ident);
        types.push(&input.ty);
    }
    let (interface, name, output, docs) = (&item.ident, &signature.ident, &signature.output, &function.attrs);
    let returned = match output {
        syn::ReturnType::Default => quote!(()),
        syn::ReturnType::Type(_, ty) => quote!(#ty),
    };
    let lifetimes = signature.generics.lifetimes();
    let docs = docs.iter().filter(|attribute| attribute.path().is_ident("doc"));
    Ok(Method {
        entry: quote!(#name: for<#(#lifetimes),*> fn(::terrace_ir::Op, #(#types),*) -> ::terrace_ir::internal::spec::Contained<#returned>),
        filler: quote! {
            #name: |__op, #(#names),*| ::terrace_ir::internal::spec::contain_panic(move || {
                <Self as #interface>::#name(<Self as ::terrace_ir::OpKind>::wrap(__op), #(#names),*)
            })
        },
        forwarder: quote! {
            #(#docs)*
            #[inline]
            pub #signature {
                ::terrace_ir::internal::spec::resume_panic((self.table.#name)(self.op, #(#names),*))
            }
        },
    })
}
