//! The declaration macros. Use them through `terrace_ir`, which documents them.
//!
//! This crate is internal to Terrace: its API may change in any release.

mod evaluate;
mod interface;
mod keywords;
mod op;
mod parametric;
mod pass;

use proc_macro::TokenStream;

fn finish(expanded: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expanded.unwrap_or_else(syn::Error::into_compile_error).into()
}

#[doc = include_str!("op/manual.md")]
#[proc_macro_attribute]
pub fn op(arguments: TokenStream, item: TokenStream) -> TokenStream {
    finish(op::expand(arguments.into(), item.into()))
}

/// Declares a type of a dialect: its handle, parameters, syntax and manual entry. The handle is also the
/// `Constraint` that accepts it, so operands can be declared as `In<Matrix>`.
///
/// Each field is a parameter, whose type is an `AttrClass`: `i64`, `Type`, `[i64]`, `str`, an enum and so
/// on. The handle gets `new(context, parameters...)`, `of(ty)`, an accessor for each, and `Into<Type>`.
///
/// | Argument | Means |
/// |---|---|
/// | `"array.matrix"` | its name |
/// | `syntax = "..."` | what follows the name; by default the parameters, with commas, in `<` and `>` |
/// | `check = f` | `f(handle) -> Result<(), String>` refuses parameters when they are read |
/// | `expand = f` | `f(handle) -> Vec<Type>` gives the types that it is lowered to |
///
/// The syntax is a list, with spaces, of `` `literals` ``, `$fields`, and `dimensions($field)` for an
/// `[i64]` written as `4x?x`.
#[proc_macro_attribute]
pub fn dialect_type(arguments: TokenStream, item: TokenStream) -> TokenStream {
    finish(
        syn::parse(item).and_then(|item| parametric::expand(parametric::Sort::Type, arguments.into(), item)),
    )
}

/// Declares an attribute of a dialect, as [`macro@dialect_type`] does a type. The handle is also the
/// `AttrClass` for a field declared as `Attr<Handle>`.
#[proc_macro_attribute]
pub fn dialect_attr(arguments: TokenStream, item: TokenStream) -> TokenStream {
    finish(
        syn::parse(item)
            .and_then(|item| parametric::expand(parametric::Sort::Attribute, arguments.into(), item)),
    )
}

/// Declares a pass: its flag, contract, options, counters and manual entry. Implement `Pass` to give it
/// something to do.
///
/// | Argument | Means |
/// |---|---|
/// | `"my-pass"` | its flag |
/// | `on = Function`, `Module` or `Any` | what it runs on: see `Anchor` |
/// | `interprocedural` | though not only on modules, it uses what callers pass to private functions |
/// | `accepts = SET` | what its input may hold |
/// | `removes = SET` | what its output never holds; by default nothing |
/// | `produces = SET` | what it may add; by default nothing new |
///
/// A set is `any`, a list of dialects and operations such as `[scf, vector.load]`, or `any_but[...]`.
///
/// A field of type `Counter` is a statistic. Any other is an option, named with hyphens for underscores,
/// whose default can be given with `#[default(value)]`.
#[proc_macro_attribute]
pub fn pass(arguments: TokenStream, item: TokenStream) -> TokenStream {
    finish(syn::parse(item).and_then(|item| pass::expand(arguments.into(), item)))
}

/// Turns a trait into an interface that operations can offer by listing it in `#[op]`.
///
/// Each method takes `self`. For `trait Loop` it also makes `AnyLoop`, a handle to any operation that
/// offers the interface: `AnyLoop::of(ir, op)` finds one, and it has the trait's methods.
#[proc_macro_attribute]
pub fn interface(_: TokenStream, item: TokenStream) -> TokenStream {
    finish(syn::parse(item).and_then(interface::expand))
}

/// States what an operation computes on one lane, for both the interpreter and the folder.
///
/// It goes on an `impl Evaluate` that holds one function, `evaluate`:
///
/// | Parameter | Is |
/// |---|---|
/// | `Int` or `Float` | the next operand; if that is poison, so is the result |
/// | `#[observed] Int` | the same, but poison there is undefined behaviour |
/// | `Scalar` | the next operand, poison or not |
/// | `Type` | the type of one lane of the first result |
/// | any other type | the attribute with the parameter's name |
///
/// It returns `Int`, `Float`, `bool` or `Scalar`, or a pair for two results. Wrapped in `Option`, `None`
/// is poison. Wrapped in `Result<_, &'static str>`, an error is undefined behaviour, and in
/// `Result<_, Unsupported>` it is a refusal to compute.
#[proc_macro_attribute]
pub fn evaluate(_: TokenStream, item: TokenStream) -> TokenStream {
    finish(syn::parse(item).and_then(evaluate::expand))
}

/// Makes an enum a class of attributes, each case written as a keyword, for use as `Attr<Kind>`.
///
/// | Declared with | Is stored as | `$field` in a syntax is |
/// |---|---|---|
/// | `#[enum_attr(i64)]`, `#[enum_attr(i32)]` | the case's discriminant: `1 : i64` | `add` |
/// | `#[enum_attr("dialect.kind")]` | `#dialect.kind<add>` | `<add>` |
///
/// A keyword is the name of its case in lower case, unless `#[name = "other_word"]` gives another. The enum
/// gets `ALL`, `keyword`, `Display` and the usual derives. The second form must be listed in its
/// `dialect!`. `arith::CmpIPredicate` is an example.
#[proc_macro_attribute]
pub fn enum_attr(arguments: TokenStream, item: TokenStream) -> TokenStream {
    finish(syn::parse(item).and_then(|item| keywords::expand_enum(arguments.into(), item)))
}

/// Makes a struct of `bool`s a class of attributes, written `#dialect.name<first, second>` or
/// `#dialect.name<none>`. `$field` in a syntax is the part in angle brackets.
///
/// | Argument | Means |
/// |---|---|
/// | `"dialect.name"` | the attribute's name; it comes first |
/// | `all = "word"` | a keyword that stands for every flag |
/// | `separator = ","` | what is printed between flags, by default `", "` |
///
/// A keyword is the name of its field, unless `#[name = "other_word"]` gives another. The struct gets `NONE`,
/// `ALL`, `&`, `|`, and the usual derives, and must be listed in its `dialect!`.
/// `arith::FastMath` is an example.
#[proc_macro_attribute]
pub fn flags_attr(arguments: TokenStream, item: TokenStream) -> TokenStream {
    finish(syn::parse(item).and_then(|item| keywords::expand_flags(arguments.into(), item)))
}

/// The text of the `///` comments among `attributes`.
fn doc_text(attributes: &[syn::Attribute]) -> String {
    let lines =
        attributes.iter().filter(|attribute| attribute.path().is_ident("doc")).filter_map(|attribute| {
            let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(line), .. }) =
                &attribute.meta.require_name_value().ok()?.value
            else {
                return None;
            };
            let line = line.value();
            Some(line.strip_prefix(' ').unwrap_or(&line).to_owned())
        });
    lines.collect::<Vec<_>>().join("\n")
}

/// The last name in a type's path, and its first type argument.
fn split_type(ty: &syn::Type) -> Option<(String, Option<&syn::Type>)> {
    let path = match ty {
        syn::Type::Group(group) => return split_type(&group.elem),
        syn::Type::Path(path) => path,
        _ => return None,
    };
    let last = path.path.segments.last()?;
    let argument = match &last.arguments {
        syn::PathArguments::AngleBracketed(arguments) => match arguments.args.first() {
            Some(syn::GenericArgument::Type(argument)) => Some(argument),
            _ => None,
        },
        _ => None,
    };
    Some((last.ident.to_string(), argument))
}

/// Reads a name such as `"toy.add"`.
fn qualified_name(input: syn::parse::ParseStream<'_>) -> syn::Result<syn::LitStr> {
    let message = "expected a name that begins with its dialect's, such as \"toy.add\"";
    let name: syn::LitStr = input.parse().map_err(|error| syn::Error::new(error.span(), message))?;
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "_.".contains(letter))
    };
    let is_valid =
        name.value().split_once('.').is_some_and(|(dialect, rest)| is_word(dialect) && is_word(rest));
    if is_valid { Ok(name) } else { Err(syn::Error::new(name.span(), message)) }
}

fn check_field_name(name: &syn::Ident, methods: &[&str]) -> syn::Result<()> {
    if methods.iter().any(|method| name == method) {
        return Err(syn::Error::new(
            name.span(),
            format!("a field cannot be called `{name}`, which is a method's name"),
        ));
    }
    Ok(())
}

/// Lets `dialect!` list a type or an attribute, which the method `add` registers.
fn dialect_member(ident: &syn::Ident, add: &proc_macro2::TokenStream) -> proc_macro2::TokenStream {
    quote::quote! {
        impl ::terrace_ir::internal::DialectMember for #ident {
            fn add_to(dialect: ::terrace_ir::Dialect) -> ::terrace_ir::Dialect {
                dialect.#add(Self::DEFINITION)
            }
        }
    }
}
