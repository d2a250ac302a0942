//! The accessors, setters and builders of an operation's handle.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::declaration::{Arity, Declaration, Field, Kind};
use super::type_rules::{self, Rule};

pub(super) fn all(declaration: &Declaration) -> TokenStream {
    let per_field =
        declaration.fields.iter().map(|field| [accessor(declaration, field), extras(declaration, field)]);
    per_field.flatten().chain([builders(declaration)]).collect()
}

fn accessor(declaration: &Declaration, field: &Field) -> TokenStream {
    let Field { ident, index, class, .. } = field;
    let visibility = &declaration.visibility;
    let is_in_place = declaration.of_kind(field.kind).take(*index).all(|earlier| earlier.arity == Arity::One);
    let operands = quote!(ir.operands(self.0)[ir.operand_range(self.0, #index)]);
    let results = quote!(ir.result_field(self.0, #index));
    let value = quote!(::terrace_ir::Value);
    let class = quote!(<#class as ::terrace_ir::AttrClass>);
    let attribute = quote!(ir.slot(self.0, #index).and_then(#class::read));
    let (returns, body) = match (field.kind, field.arity) {
        (Kind::Operand, Arity::One) if is_in_place => (value, quote!(ir.operands(self.0)[#index])),
        (Kind::Operand, Arity::One) => (value, quote!(#operands[0])),
        (Kind::Operand, Arity::Optional) => (quote!(Option<#value>), quote!(#operands.first().copied())),
        (Kind::Operand, Arity::Many) => (quote!(&[#value]), quote!(&#operands)),
        (Kind::Result, Arity::One) if is_in_place => (value, quote!(ir.result(self.0, #index))),
        (Kind::Result, Arity::One) => (value, quote!(#results.get(0).expect("the operation is valid"))),
        (Kind::Result, Arity::Optional) => (quote!(Option<#value>), quote!(#results.get(0))),
        (Kind::Result, Arity::Many) => (quote!(::terrace_ir::Results), results),
        (Kind::Attribute, arity) => match &field.default {
            _ if field.is_flag => (quote!(bool), quote!(#attribute.is_some())),
            Some(default) => (quote!(#class::Value), quote!(#attribute.unwrap_or(#default))),
            None if arity == Arity::Optional => (quote!(Option<#class::Value>), attribute),
            None => (quote!(#class::Value), quote!(#attribute.expect("the operation is valid"))),
        },
        (Kind::Region, Arity::Many) => {
            (quote!(&[::terrace_ir::Region]), quote!(&ir.regions(self.0)[#index..]))
        }
        (Kind::Region, _) => (quote!(::terrace_ir::Region), quote!(ir.regions(self.0)[#index])),
        (Kind::Successor, Arity::Many) => {
            (quote!(&[::terrace_ir::Block]), quote!(&ir.successors(self.0)[#index..]))
        }
        (Kind::Successor, _) => (quote!(::terrace_ir::Block), quote!(ir.successors(self.0)[#index])),
    };
    let (docs, fallback) = (&field.docs, format!("Its `{}`.", field.text_name));
    let docs = if docs.is_empty() { quote!(#[doc = #fallback]) } else { quote!(#(#docs)*) };
    quote! {
        #docs
        #[inline]
        #visibility fn #ident(self, ir: &::terrace_ir::Ir) -> #returns {
            #body
        }
    }
}

/// The type by which a builder or a setter takes this field.
fn input_type(field: &Field) -> TokenStream {
    let class = &field.class;
    let item = match field.kind {
        Kind::Operand => quote!(::terrace_ir::Value),
        Kind::Result => quote!(::terrace_ir::Type),
        Kind::Successor => quote!(::terrace_ir::Block),
        Kind::Region => return quote!(usize),
        Kind::Attribute if field.is_flag => return quote!(bool),
        Kind::Attribute => return quote!(<#class as ::terrace_ir::AttrClass>::Input<'_>),
    };
    match field.arity {
        Arity::One => item,
        Arity::Optional => quote!(Option<#item>),
        Arity::Many => quote!(&[#item]),
    }
}

/// The input named `ident` as a slice.
fn as_slice(field: &Field, ident: &Ident) -> TokenStream {
    match field.arity {
        Arity::One => quote!(&[#ident]),
        Arity::Optional => quote!(#ident.as_slice()),
        Arity::Many => quote!(#ident),
    }
}

fn extras(declaration: &Declaration, field: &Field) -> TokenStream {
    let Field { ident, index, class, text_name, .. } = field;
    let (visibility, input, value) = (&declaration.visibility, input_type(field), format_ident!("value"));
    let set = match field.kind {
        Kind::Operand => {
            let values = as_slice(field, &value);
            quote!(rewriter.set_operand_field(self.0, #index, #values))
        }
        Kind::Attribute if field.is_flag => {
            quote!(rewriter.set_slot(self.0, #index, #value.then(|| rewriter.context().unit_attr())))
        }
        Kind::Attribute => quote! {
            rewriter.set_slot(self.0, #index, Some(<#class as ::terrace_ir::AttrClass>::make(#value, rewriter.context())))
        },
        _ => return TokenStream::new(),
    };
    let (setter, setter_doc) = (format_ident!("set_{}", ident), format!("Sets its `{text_name}`."));
    let (range, range_doc) =
        (format_ident!("{}_range", ident), format!("Where `{text_name}` is among its operands."));
    let range = (field.kind == Kind::Operand && field.arity == Arity::Many).then(|| {
        quote! {
            #[doc = #range_doc]
            #[inline]
            #visibility fn #range(self, ir: &::terrace_ir::Ir) -> ::core::ops::Range<usize> {
                ir.operand_range(self.0, #index)
            }
        }
    });
    quote! {
        #[doc = #setter_doc]
        #[inline]
        #visibility fn #setter(self, rewriter: &mut ::terrace_ir::Rewriter<'_>, #value: #input) {
            #set;
        }

        #range
    }
}

fn builders(declaration: &Declaration) -> TokenStream {
    let is_single = |field: &Field| field.arity == Arity::One;
    let mut inferred = type_rules::plan(declaration, |field| field.kind == Kind::Operand && is_single(field));
    let is_required = |field: &Field| is_single(field) && field.default.is_none();
    inferred.retain(|rule| {
        rule.target.kind == Kind::Result && is_single(rule.target) && rule.source.is_none_or(is_required)
    });
    let is_parameter = |field: &&Field| match field.kind {
        Kind::Operand | Kind::Successor => true,
        Kind::Result => !inferred.iter().any(|rule| rule.target.ident == field.ident),
        Kind::Attribute => is_required(field),
        Kind::Region => field.arity == Arity::Many,
    };
    let given = declaration.fields.iter().filter(is_parameter);
    let names: Vec<&Ident> = given.clone().map(|field| &field.ident).collect();
    let types: Vec<TokenStream> = given.clone().map(input_type).collect();
    let attributes =
        given.filter(|field| field.kind == Kind::Attribute).map(|Field { ident, class, index, .. }| {
            quote! {
                let #ident = <#class as ::terrace_ir::AttrClass>::make(#ident, builder.context());
                __state.set_slot(#index, #ident);
            }
        });
    let inferences = inferred.iter().map(infer_result);
    let parts = declaration.fields.iter().map(|field| {
        let (ident, slice) = (&field.ident, as_slice(field, &field.ident));
        match field.kind {
            Kind::Operand => quote!(__state.operands.extend_from_slice(#slice);),
            Kind::Result => quote!(__state.result_types.extend_from_slice(#slice);),
            Kind::Successor => quote!(__state.successors.extend_from_slice(#slice);),
            Kind::Region if is_single(field) => quote!(builder.add_region(&mut __state);),
            Kind::Region => quote!(for _ in 0..#ident { builder.add_region(&mut __state); }),
            Kind::Attribute => TokenStream::new(),
        }
    });
    let segments = declaration.segments_slot().map(|_| {
        let slices = declaration.of_kind(Kind::Operand).map(|field| as_slice(field, &field.ident));
        quote!(__state.set_operand_segments(builder.context(), &[#(<[_]>::len(#slices)),*]);)
    });
    let visibility = &declaration.visibility;
    let parameters = quote!(builder: &mut ::terrace_ir::Builder<'_>, #(#names: #types),*);
    let emit = declaration.only_result().map(|Field { ident, .. }| {
        quote! {
            /// Makes one at the builder's point, and gives its result.
            #[inline]
            #visibility fn emit(#parameters) -> ::terrace_ir::Value {
                Self::build(builder, #(#names),*).#ident(builder)
            }
        }
    });
    quote! {
        /// Makes one at the builder's point.
        #[inline]
        #[allow(unused_mut)]
        #visibility fn build(#parameters) -> Self {
            let mut __state = builder.state::<Self>();
            #(#attributes)*
            #(#inferences)*
            #(#parts)*
            #segments
            Self(builder.create(__state))
        }

        #emit
    }
}

fn infer_result(rule: &Rule<'_>) -> TokenStream {
    let (target, fixed) = (&rule.target.ident, rule.fixed_type());
    let Some(Field { ident: source, kind, .. }) = rule.source else {
        return quote!(let #target = #fixed(builder.context()););
    };
    let ty = match kind {
        Kind::Operand => quote!(builder.ty(#source)),
        Kind::Attribute => quote!(#source.ty().expect("the attribute has a type")),
        _ => quote!(#source),
    };
    let misfit = format!("the type of `{source}` suits this operation");
    match rule.function {
        Some(function) => quote!(let #target = #function(#ty).expect(#misfit);),
        None => quote!(let #target = #ty;),
    }
}
