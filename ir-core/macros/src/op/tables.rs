//! The tables that describe an operation to the reader, the printer and the verifier.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Result};

use super::declaration::{Arity, Declaration, Field, Kind};
use super::{format, type_rules};

/// The body of `OpKind::definition`.
pub(super) fn definition(declaration: &Declaration) -> Result<TokenStream> {
    let Declaration { ident, name, parents, .. } = declaration;
    let doc = crate::doc_text(&declaration.attributes);
    let plumbing = ["Syntax", "Verify", "VerifySymbolUses", "ResultName", "Interpret", "Regroup"];
    let interfaces = declaration.interface_names().filter(|name| !plumbing.contains(&name.as_str()));
    let listed =
        declaration.traits.iter().map(Ident::to_string).chain(interfaces).collect::<Vec<_>>().join(", ");
    let mut traits: Vec<Ident> = declaration.traits.iter().map(constant_name).collect();
    if declaration.terminator.is_some() {
        traits.push(format_ident!("SINGLE_BLOCK"));
    }
    if declaration.fields.iter().any(|field| !field.effects.is_empty()) {
        traits.push(format_ident!("DECLARED_EFFECTS"));
    }
    let operands = declaration.of_kind(Kind::Operand).map(value_spec);
    let results = declaration.of_kind(Kind::Result).map(value_spec);
    let segments = declaration
        .segments_slot()
        .map(|_| quote!(AttrSpec::new::<[i32]>("operandSegmentSizes", false, None)));
    let attributes = declaration.of_kind(Kind::Attribute).map(attribute_spec).chain(segments);
    let regions = declaration.of_kind(Kind::Region).map(|Field { text_name, arity, one_block, .. }| {
        quote!(RegionSpec { name: #text_name, arity: #arity, one_block: #one_block })
    });
    let successors = declaration.of_kind(Kind::Successor).map(|field| field.arity);
    let operand_segments = option(declaration.segments_slot());
    let rules = type_rules::stated(declaration)?;
    let rules = rules.iter().map(type_rules::Rule::table_entry);
    let format =
        option(declaration.syntax.as_ref().map(|syntax| format::compile(declaration, syntax)).transpose()?);
    let terminator = option(declaration.terminator.as_ref());
    let default_dialect = declaration.default_dialect.as_ref().map(syn::LitStr::value).unwrap_or_default();
    let attach = declaration.interfaces.iter().map(|path| {
        let ident = Ident::new(&ident.to_string(), path.span());
        quote_spanned!(path.span()=> <#ident as #path>::attach)
    });
    Ok(quote! {
        #[allow(unused_imports)]
        use ::terrace_ir::internal::spec::{
            Arity, AttrDefault, AttrSpec, Directive, Field, Format, OpSpec, RegionSpec, TypeRule, TypeSource, ValueSpec,
        };
        const SPEC: OpSpec = OpSpec {
            name: #name,
            id: <#ident as ::terrace_ir::OpKind>::ID,
            doc: #doc,
            listed: #listed,
            traits: ::terrace_ir::Traits::NONE #(.with(::terrace_ir::Traits::#traits))*,
            operands: &[#(#operands),*],
            results: &[#(#results),*],
            attributes: &[#(#attributes),*],
            regions: &[#(#regions),*],
            successors: &[#(#successors),*],
            operand_segments: #operand_segments,
            type_rules: &[#(#rules),*],
            format: #format,
            parents: &[#(#parents),*],
            terminator: #terminator,
            default_dialect: #default_dialect,
        };
        ::terrace_ir::OpDef::new(SPEC, &[#(#attach),*])
    })
}

pub(super) fn option(value: Option<impl quote::ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}

/// `SingleBlock` as `SINGLE_BLOCK`.
fn constant_name(ident: &Ident) -> Ident {
    let mut name = String::new();
    for letter in ident.to_string().chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_uppercase());
    }
    Ident::new(&name, ident.span())
}

fn value_spec(field: &Field) -> TokenStream {
    let Field { text_name, arity, class, effects, .. } = field;
    let printed_as = option(field.printed_as.as_ref());
    quote!(ValueSpec::new::<#class>(#text_name, #arity, &[#(::terrace_ir::EffectKind::#effects),*], #printed_as))
}

fn attribute_spec(field: &Field) -> TokenStream {
    let Field { text_name, class, .. } = field;
    let optional = field.arity == Arity::Optional;
    let default = option(field.default.as_ref().map(|value| {
        quote!(AttrDefault {
            make: |context| <#class as ::terrace_ir::AttrClass>::make(#value, context),
            matches: |attribute| <#class as ::terrace_ir::AttrClass>::read(attribute) == Some(#value),
        })
    }));
    quote!(AttrSpec::new::<#class>(#text_name, #optional, #default))
}
