//! The custom form of `func.func`.

use terrace_ir::text::{Argument, OpParser, OpPrinter, Parser, RegionStyle};
use terrace_ir::{Attribute, OpState, Result, Syntax, Type};

use super::Func;

const SHOWN: &[&str] = &["sym_name", "sym_visibility", "function_type", "arg_attrs", "res_attrs"];

/// The types of the arguments or the results, and the attributes of each.
#[derive(Default)]
struct Side {
    types: Vec<Type>,
    attributes: Vec<Option<Attribute>>,
}

impl Side {
    /// Reads `type {attributes}`.
    fn parse_entry(&mut self, p: &mut Parser<'_>) -> Result<Type> {
        let ty = p.ty()?;
        self.types.push(ty);
        self.attributes.push(p.at("{").then(|| p.dictionary()).transpose()?);
        Ok(ty)
    }

    fn store_attributes(&self, p: &Parser<'_>, state: &mut OpState, name: &str) {
        if self.attributes.iter().flatten().any(|dictionary| has_entries(*dictionary)) {
            let empty = p.context().dictionary_attr([]);
            let dictionaries = self.attributes.iter().map(|dictionary| dictionary.unwrap_or(empty));
            state.set_attribute(name, p.context().array_attr(dictionaries));
        }
    }
}

fn has_entries(dictionary: Attribute) -> bool {
    dictionary.as_dictionary().is_some_and(|entries| !entries.is_empty())
}

fn parse_arguments<'s>(p: &mut Parser<'s>, inputs: &mut Side) -> Result<Vec<Argument<'s>>> {
    let mut arguments = Vec::new();
    p.delimited("(", ")", |p| {
        if !inputs.types.is_empty() && p.at("%") == arguments.is_empty() {
            return Err(p.error("either every argument has a name or none has"));
        }
        let name = p.at("%").then(|| p.value_name()).transpose()?;
        if name.is_some() {
            p.expect(":")?;
        }
        let (ty, location) = (inputs.parse_entry(p)?, p.trailing_location()?);
        arguments.extend(name.map(|name| Argument::new(name, ty).located(location)));
        Ok(())
    })?;
    Ok(arguments)
}

impl Syntax for Func {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let context = p.context();
        if let Some(visibility) = ["public", "private", "nested"].into_iter().find(|word| p.eat_keyword(word))
        {
            state.set_attribute("sym_visibility", context.string_attr(visibility));
        }
        state.set_attribute("sym_name", context.string_attr(p.symbol_name()?.as_str()));
        let (mut inputs, mut results) = (Side::default(), Side::default());
        let arguments = parse_arguments(p, &mut inputs)?;
        if p.eat("->") {
            if p.at("(") {
                p.delimited("(", ")", |p| results.parse_entry(p).map(drop))?;
            } else {
                results.types.push(p.ty()?);
            }
        }
        state.set_attribute(
            "function_type",
            Attribute::of_type(context.function_type(&inputs.types, &results.types)),
        );
        inputs.store_attributes(p, state, "arg_attrs");
        results.store_attributes(p, state, "res_attrs");
        p.attr_dict_with_keyword(state)?;

        if !p.at("{") {
            p.empty_region(state);
            return Ok(());
        }
        let start = p.mark();
        p.region(state, &arguments)?;
        match p.last_region_arguments(state) {
            Some(_) => Ok(()),
            None => Err(p.error_at(start, "a function's body cannot be empty")),
        }
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        let (types, entry) = (self.types(ir), ir.entry_block(self.body(ir)));
        let at = |dictionaries: Option<&[Attribute]>, index: usize| dictionaries.map(|all| all[index]);
        let print_entry = |p: &mut OpPrinter<'_>, ty, dictionary| {
            p.ty(ty);
            p.optional_dictionary(dictionary);
        };
        p.write(" ");
        if let Some(visibility) = self.sym_visibility(ir) {
            p.write(visibility);
            p.write(" ");
        }
        p.symbol_name(self.sym_name(ir));
        p.write("(");
        p.separated(types.inputs.iter().enumerate(), |p, (index, &ty)| match entry {
            Some(entry) => {
                p.argument_with_attributes(ir.arguments(entry)[index], at(self.arg_attrs(ir), index))
            }
            None => print_entry(p, ty, at(self.arg_attrs(ir), index)),
        });
        p.write(")");
        match self.res_attrs(ir).filter(|all| all.iter().any(|&dictionary| has_entries(dictionary))) {
            Some(all) => {
                p.write(" -> (");
                p.separated(types.results.iter().zip(all), |p, (&ty, &dictionary)| {
                    print_entry(p, ty, Some(dictionary))
                });
                p.write(")");
            }
            None => p.arrow_types(&types.results),
        }
        p.attr_dict_with_keyword(self, SHOWN);
        if entry.is_some() {
            p.write(" ");
            p.region(self.body(ir), RegionStyle::NamedArguments);
        }
    }
}
