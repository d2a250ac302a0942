//! Maps together with their operands, and the two ways of writing them.

use smallvec::SmallVec;
use terrace_ir::affine::{AffineExpr, AffineMap};
use terrace_ir::text::{OpParser, OpPrinter, Operand, Operands, Parser};
use terrace_ir::{Attribute, Ir, KnownInts, Op, OpState, Result, Value};

/// A map and the values given to it.
#[derive(Clone, Copy, Debug)]
pub struct AppliedMap<'a> {
    /// The map.
    pub map: &'static AffineMap,
    /// A value for each dimension, then one for each symbol.
    pub operands: &'a [Value],
}

impl<'a> AppliedMap<'a> {
    /// The values of the dimensions, and those of the symbols.
    pub fn dims_and_symbols(self) -> (&'a [Value], &'a [Value]) {
        self.operands.split_at(self.map.dims as usize)
    }

    /// The results, if every operand is known and every divisor is positive.
    pub fn evaluate(self, known: &KnownInts<'_>) -> Option<SmallVec<[i64; 4]>> {
        self.map.evaluate(&known_indices(self.operands, known)?)
    }

    /// Checks that the map, called `what`, has a value for each input.
    pub(super) fn check_operand_count(self, ir: &Ir, op: Op, what: &str) -> Result {
        check_input_count(ir, op, what, self.map.inputs(), self.operands.len())
    }

    /// Prints `#map(%i)[%n]`. The `attribute` is the one that holds the map.
    pub(super) fn print(self, p: &mut OpPrinter<'_>, attribute: Attribute) {
        p.attribute(attribute);
        print_inputs(p, self.dims_and_symbols());
    }

    /// Prints some of the map's results as `%i + 1, symbol(%n)`.
    pub(super) fn print_inline(self, p: &mut OpPrinter<'_>, results: &[AffineExpr]) {
        let (dims, symbols) = self.dims_and_symbols();
        p.separated(results, |p, &result| p.affine_expr_of_operands(result, dims, symbols));
    }
}

pub(super) fn known_index(value: Value, known: &KnownInts<'_>) -> Option<i64> {
    known(value).map(|number| number.signed() as i64)
}

pub(super) fn known_indices(values: &[Value], known: &KnownInts<'_>) -> Option<SmallVec<[i64; 4]>> {
    values.iter().map(|&value| known_index(value, known)).collect()
}

pub(super) fn check_input_count(ir: &Ir, op: Op, what: &str, inputs: usize, operands: usize) -> Result {
    if inputs == operands {
        return Ok(());
    }
    Err(ir.error(op, format_args!("gives {operands} operands to its {what}, which takes {inputs}")))
}

/// Reads `affine_map<...>`, or an alias of one.
pub(super) fn parse_map(p: &mut Parser<'_>) -> Result<(Attribute, &'static AffineMap)> {
    let start = p.mark();
    let attribute = p.attribute()?;
    let map = attribute.as_affine_map().ok_or_else(|| p.error_at(start, "expected an affine map"))?;
    Ok((attribute, map))
}

/// Reads `(%i)[%n]` as the next operands, for a map or set with so many dimensions and symbols.
pub(super) fn parse_inputs(p: &mut OpParser<'_>, state: &mut OpState, dims: u32, symbols: u32) -> Result {
    let start = p.mark();
    let (found_dims, found_symbols) = parse_any_inputs(p, state)?;
    if (found_dims, found_symbols) != (dims as usize, symbols as usize) {
        let message = format_args!(
            "expected values for {dims} dimensions and {symbols} symbols, not {found_dims} and {found_symbols}"
        );
        return Err(p.error_at(start, message));
    }
    Ok(())
}

/// Reads `(%i)[%n]` as the next operands, and counts those in each list.
pub(super) fn parse_any_inputs(p: &mut OpParser<'_>, state: &mut OpState) -> Result<(usize, usize)> {
    let mut operands = p.operands_in("(", ")")?;
    let dims = operands.len();
    if p.at("[") {
        operands.extend(p.operands_in("[", "]")?);
    }
    p.add_operands(state, &operands, p.context().index_type())?;
    Ok((dims, operands.len() - dims))
}

/// Prints `(%i)[%n]`.
pub(super) fn print_inputs(p: &mut OpPrinter<'_>, (dims, symbols): (&[Value], &[Value])) {
    p.write("(");
    p.values(dims);
    p.write(")");
    if !symbols.is_empty() {
        p.write("[");
        p.values(symbols);
        p.write("]");
    }
}

/// A map that is being read from expressions over values, such as `%i + 1, symbol(%n)`.
#[derive(Default)]
pub(super) struct InlineMap<'s> {
    pub(super) dims: Operands<'s>,
    pub(super) symbols: Operands<'s>,
    pub(super) results: SmallVec<[AffineExpr; 4]>,
}

impl<'s> InlineMap<'s> {
    /// Reads one more result. A value's first mention settles whether it is a dimension or a symbol.
    pub(super) fn parse_result(&mut self, p: &mut Parser<'s>) -> Result {
        let result = p.affine_expr_of_values(&mut |p, is_marked| {
            let operand = p.operand()?;
            let is_symbol = !self.dims.contains(&operand) && (is_marked || self.symbols.contains(&operand));
            Ok(if is_symbol {
                p.context().affine_symbol(position_in(&mut self.symbols, operand))
            } else {
                p.context().affine_dim(position_in(&mut self.dims, operand))
            })
        })?;
        self.results.push(result);
        Ok(())
    }

    /// Reads any number of results between `open` and `close`.
    pub(super) fn parse_results(&mut self, p: &mut Parser<'s>, open: &str, close: &str) -> Result {
        p.delimited(open, close, |p| self.parse_result(p))
    }

    /// Adds the values to the operands of `state`, and the map as its attribute `name`.
    pub(super) fn add_to(&self, p: &mut OpParser<'s>, state: &mut OpState, name: &str) -> Result {
        let context = p.context();
        let (dims, symbols) = (self.dims.len() as u32, self.symbols.len() as u32);
        let map = AffineMap { dims, symbols, results: self.results.as_slice().into() };
        state.set_attribute(name, context.affine_map_attr(map));
        p.add_operands(state, &self.dims, context.index_type())?;
        p.add_operands(state, &self.symbols, context.index_type())
    }
}

/// Where `operand` is in `list`, to which it is added if it is new.
pub(super) fn position_in<'s>(list: &mut Operands<'s>, operand: Operand<'s>) -> u32 {
    let position = list.iter().position(|known| *known == operand).unwrap_or_else(|| {
        list.push(operand);
        list.len() - 1
    });
    position as u32
}

/// The attribute that holds the map or set of this name, which a valid operation has.
pub(super) fn required_attribute(ir: &Ir, op: Op, name: &str) -> Attribute {
    ir.attribute(op, name).expect("the operation is valid")
}
