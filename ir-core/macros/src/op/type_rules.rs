//! How the types of an operation's fields follow from one another.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Path, Result};

use super::declaration::{Arity, Declaration, Field, Kind, TypeHint};

#[derive(Clone, Copy)]
pub(super) struct Rule<'a> {
    pub target: &'a Field,
    /// `None` where the target's constraint fixes its type.
    pub source: Option<&'a Field>,
    pub function: Option<&'a Path>,
}

/// The rules that the declaration states.
pub(super) fn stated(declaration: &Declaration) -> Result<Vec<Rule<'_>>> {
    let mut rules = Vec::new();
    let is_tied = |field: &&Field| {
        field.type_hint.is_none()
            && (declaration.says("SameType") && field.has_values()
                || declaration.says("SameOperandType") && field.kind == Kind::Operand)
    };
    let mut tied = declaration.fields.iter().filter(is_tied);
    if let Some(first) = tied.next() {
        let members = (first.arity == Arity::Many).then_some(first).into_iter().chain(tied);
        rules.extend(members.map(|target| Rule { target, source: Some(first), function: None }));
    }
    for target in &declaration.fields {
        if let Some(TypeHint::From { source, function }) = &target.type_hint {
            let found = declaration.field(&source.unraw().to_string());
            let found = found.filter(|field| field.has_values() || field.kind == Kind::Attribute);
            let message = format!("there is no operand, result or attribute named `{source}`");
            let source = Some(found.ok_or_else(|| Error::new(source.span(), message))?);
            rules.push(Rule { target, source, function: function.as_ref() });
        }
    }
    Ok(rules)
}

/// An order in which to work out types, starting from the fields that are `given`.
pub(super) fn plan<'a>(declaration: &'a Declaration, given: impl Fn(&Field) -> bool) -> Vec<Rule<'a>> {
    let mut candidates = stated(declaration).unwrap_or_default();
    // Equality can be read in either direction.
    for index in 0..candidates.len() {
        if let Rule { target, source: Some(source), function: None } = candidates[index] {
            candidates.push(Rule { target: source, source: Some(target), function: None });
        }
    }
    let fixed = declaration.fields.iter().filter(|field| matches!(field.type_hint, Some(TypeHint::Fixed)));
    candidates.extend(fixed.map(|target| Rule { target, source: None, function: None }));

    let mut plan = Vec::<Rule<'a>>::new();
    loop {
        let known = |field: &Field| {
            field.kind == Kind::Attribute
                || given(field)
                || plan.iter().any(|rule| rule.target.ident == field.ident)
        };
        let applies = |rule: &&Rule<'a>| !known(rule.target) && rule.source.is_none_or(known);
        match candidates.iter().find(applies) {
            Some(&rule) => plan.push(rule),
            None => return plan,
        }
    }
}

impl Rule<'_> {
    /// The function that gives a fixed type. If there is none, the error points at the constraint.
    pub fn fixed_type(&self) -> TokenStream {
        let class = &self.target.class;
        quote_spanned!(class.span()=> <#class as ::terrace_ir::constraint::FixedType>::get)
    }

    pub fn table_entry(&self) -> TokenStream {
        let (target, fixed) = (self.target.reference(), self.fixed_type());
        let source = match (self.source.map(Field::reference), self.function) {
            (None, _) => quote!(TypeSource::Fixed(#fixed)),
            (Some(source), None) => quote!(TypeSource::Same(#source)),
            (Some(source), Some(function)) => quote!(TypeSource::Derived(#source, #function)),
        };
        quote!(TypeRule { target: #target, source: #source })
    }
}
