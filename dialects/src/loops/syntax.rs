//! Syntax that loops and conditionals share.

use smallvec::SmallVec;
use terrace_ir::text::{Argument, OpParser, OpPrinter, Operand, Operands, Parser, RegionStyle};
use terrace_ir::{OpState, Region, Result, Type, Value};

/// The arguments of a region whose operation names them.
pub(crate) type Arguments<'s> = SmallVec<[Argument<'s>; 4]>;

/// `(%argument = %initial, ...)`: arguments of a region, and the operands that they start as.
#[derive(Default)]
pub(crate) struct Assignments<'s> {
    /// They get their types in [`bind`](Self::bind).
    arguments: Arguments<'s>,
    initial: Operands<'s>,
}

impl<'s> Assignments<'s> {
    pub(crate) fn parse(p: &mut Parser<'s>) -> Result<Self> {
        let mut list = Self::default();
        p.delimited("(", ")", |p| {
            list.arguments.push(parse_index_argument(p)?);
            p.expect("=")?;
            p.operand().map(|operand| list.initial.push(operand))
        })?;
        Ok(list)
    }

    /// Reads `keyword(%argument = %initial, ...) -> types` if it is next. The types are those of the results.
    pub(crate) fn parse_carried(p: &mut Parser<'s>, state: &mut OpState, keyword: &str) -> Result<Self> {
        if !p.eat_keyword(keyword) {
            return Ok(Self::default());
        }
        let list = Self::parse(p)?;
        p.expect("->")?;
        state.result_types.extend(p.function_results()?);
        Ok(list)
    }

    /// Adds the initial values to the operands, and gives the arguments.
    pub(crate) fn bind(
        mut self,
        p: &mut OpParser<'s>,
        state: &mut OpState,
        types: &[Type],
    ) -> Result<Arguments<'s>> {
        p.add_typed_operands(state, &self.initial, types)?;
        self.arguments.iter_mut().zip(types).for_each(|(argument, &ty)| argument.ty = ty);
        Ok(self.arguments)
    }

    /// Adds the initial values to the operands, typed as the results are, and reads the loop's body.
    pub(crate) fn parse_body(
        self,
        p: &mut OpParser<'s>,
        state: &mut OpState,
        variables: &[Argument<'s>],
    ) -> Result {
        let types = state.result_types.clone();
        let mut arguments = self.bind(p, state, &types)?;
        arguments.insert_from_slice(0, variables);
        p.region(state, &arguments)
    }
}

/// Reads `%name`, and the location that may follow, as an argument of type `index`.
pub(crate) fn parse_index_argument<'s>(p: &mut Parser<'s>) -> Result<Argument<'s>> {
    let name: Operand<'s> = p.value_name()?;
    Ok(Argument::new(name, p.context().index_type()).located(p.trailing_location()?))
}

/// Reads `(%i, %j)`: the induction variables of a loop with any number of dimensions.
pub(crate) fn parse_variables<'s>(p: &mut Parser<'s>) -> Result<Arguments<'s>> {
    let mut variables = Arguments::new();
    p.delimited("(", ")", |p| parse_index_argument(p).map(|variable| variables.push(variable)))?;
    Ok(variables)
}

/// Prints `before(values)`.
pub(crate) fn print_tuple(p: &mut OpPrinter<'_>, before: &str, values: &[Value]) {
    p.write(before);
    p.write("(");
    p.values(values);
    p.write(")");
}

/// Prints ` keyword(%argument = %initial, ...)`, unless there are none.
pub(crate) fn print_assignments(
    p: &mut OpPrinter<'_>,
    keyword: &str,
    arguments: &[Value],
    initial: &[Value],
) {
    if initial.is_empty() {
        return;
    }
    p.write(" ");
    p.write(keyword);
    p.write("(");
    p.separated(arguments.iter().zip(initial), |p, (&argument, &initial)| {
        p.value(argument);
        p.write(" = ");
        p.value(initial);
    });
    p.write(")");
}

/// Prints what [`Assignments::parse_carried`] reads.
pub(crate) fn print_carried(p: &mut OpPrinter<'_>, keyword: &str, arguments: &[Value], initial: &[Value]) {
    print_assignments(p, keyword, arguments, initial);
    print_arrow_tuple(p, initial.iter().copied());
}

/// Prints ` -> (types)`, unless there are no values.
pub(crate) fn print_arrow_tuple(p: &mut OpPrinter<'_>, values: impl ExactSizeIterator<Item = Value>) {
    if values.len() != 0 {
        p.write(" -> (");
        p.types_of(values);
        p.write(")");
    }
}

/// Reads `{ ... }`, and the `else { ... }` that may follow, as two regions.
pub(crate) fn parse_then_else(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
    p.region(state, &[])?;
    if p.eat_keyword("else") {
        return p.region(state, &[]);
    }
    p.empty_region(state);
    Ok(())
}

/// Prints what [`parse_then_else`] reads, after a space.
pub(crate) fn print_then_else(p: &mut OpPrinter<'_>, then: Region, otherwise: Region) {
    p.write(" ");
    p.region(then, RegionStyle::NamedArguments);
    if p.ir().entry_block(otherwise).is_some() {
        p.write(" else ");
        p.region(otherwise, RegionStyle::NamedArguments);
    }
}
