//! Affine expressions, maps and integer sets.

use rustc_hash::FxHashMap;

use super::{Mark, Parser};
use crate::affine::{AffineExpr, AffineMap, AffineOp, Constraint, IntegerSet};
use crate::{Context, Result};

/// Reads a dimension or a symbol, however the surrounding syntax names them.
type Variable<'a, 's> = dyn FnMut(&mut Parser<'s>) -> Result<AffineExpr> + 'a;

/// The dimensions and symbols that a map or set declares.
#[derive(Default)]
struct Inputs<'s> {
    dims: u32,
    symbols: u32,
    names: FxHashMap<&'s str, AffineExpr>,
}

impl<'s> Inputs<'s> {
    fn parse(parser: &mut Parser<'s>) -> Result<Self> {
        let mut inputs = Self::default();
        inputs.dims = inputs.declare(parser, "(", ")", Context::affine_dim)?;
        if parser.at("[") {
            inputs.symbols = inputs.declare(parser, "[", "]", Context::affine_symbol)?;
        }
        Ok(inputs)
    }

    /// Reads a list of new names and counts them.
    fn declare(
        &mut self,
        parser: &mut Parser<'s>,
        open: &str,
        close: &str,
        variable: fn(Context, u32) -> AffineExpr,
    ) -> Result<u32> {
        let mut count = 0;
        parser.delimited(open, close, |parser| {
            let mark = parser.mark();
            let name =
                parser.eat_identifier().ok_or_else(|| parser.expected("a name for a dimension or symbol"))?;
            if self.names.insert(name, variable(parser.context(), count)).is_some() {
                return Err(
                    parser.error_at(mark, format_args!("'{name}' already names a dimension or symbol"))
                );
            }
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// Reads an expression over these inputs.
    fn expr(&self, parser: &mut Parser<'s>) -> Result<AffineExpr> {
        parser.affine_sum(&mut |parser| {
            let mark = parser.mark();
            match parser.eat_identifier() {
                None => Err(parser.expected("a dimension, a symbol, an integer or '('")),
                Some("symbol") => {
                    Err(parser.error_at(mark, "'symbol' is reserved for marking values in subscripts"))
                }
                Some(name) => self.names.get(name).copied().ok_or_else(|| {
                    parser.error_at(mark, format_args!("'{name}' is not a declared dimension or symbol"))
                }),
            }
        })
    }

    fn constraint(&self, parser: &mut Parser<'s>) -> Result<Constraint> {
        let lhs = self.expr(parser)?;
        let mark = parser.mark();
        // The two characters of a comparison are separate tokens.
        let Some(relation) = [">", "<", "="].into_iter().find(|first| parser.eat(first)) else {
            return Err(parser.expected("'>=', '<=' or '=='"));
        };
        if !parser.eat("=") {
            return Err(parser.error("a constraint compares with '>=', '<=' or '=='"));
        }
        let rhs = self.expr(parser)?;
        let expr = parser.within_depth(mark, if relation == "<" { rhs - lhs } else { lhs - rhs })?;
        Ok(Constraint { expr, is_equality: relation == "=" })
    }
}

impl<'s> Parser<'s> {
    /// Reads `(d0)[s0] -> (results)`.
    #[doc(hidden)]
    pub fn affine_map_body(&mut self) -> Result<AffineMap> {
        let inputs = Inputs::parse(self)?;
        self.expect("->")?;
        let mut results = Vec::new();
        self.delimited("(", ")", |parser| inputs.expr(parser).map(|result| results.push(result)))?;
        Ok(AffineMap { dims: inputs.dims, symbols: inputs.symbols, results: results.into() })
    }

    /// Reads `(d0)[s0] : (constraints)`. An empty list stands for `0 == 0`.
    pub(crate) fn integer_set_body(&mut self) -> Result<IntegerSet> {
        let inputs = Inputs::parse(self)?;
        self.expect(":")?;
        let mut constraints = Vec::new();
        self.delimited("(", ")", |parser| inputs.constraint(parser).map(|read| constraints.push(read)))?;
        if constraints.is_empty() {
            constraints.push(Constraint { expr: self.context().affine_constant(0), is_equality: true });
        }
        Ok(IntegerSet { dims: inputs.dims, symbols: inputs.symbols, constraints: constraints.into() })
    }

    /// Reads an expression such as `%i + symbol(%n)`. `value` is told whether it is inside
    /// `symbol(...)`, reads the `%name`, and answers with the dimension or symbol for it.
    #[doc(hidden)]
    pub fn affine_expr_of_values(
        &mut self,
        value: &mut dyn FnMut(&mut Parser<'s>, bool) -> Result<AffineExpr>,
    ) -> Result<AffineExpr> {
        self.affine_sum(&mut |parser| {
            if parser.at("%") {
                return value(parser, false);
            }
            if !parser.eat_keyword("symbol") {
                return Err(parser.expected("a value, 'symbol', an integer or '('"));
            }
            parser.expect("(")?;
            let symbol = value(parser, true)?;
            parser.expect(")")?;
            Ok(symbol)
        })
    }

    fn affine_sum(&mut self, variable: &mut Variable<'_, 's>) -> Result<AffineExpr> {
        let mut sum = self.affine_product(variable)?;
        loop {
            let mark = self.mark();
            let subtract = self.eat("-");
            if !subtract && !self.eat("+") {
                return Ok(sum);
            }
            let term = self.affine_product(variable)?;
            sum = self.within_depth(mark, if subtract { sum - term } else { sum + term })?;
        }
    }

    fn affine_product(&mut self, variable: &mut Variable<'_, 's>) -> Result<AffineExpr> {
        let mut product = self.affine_operand(variable)?;
        loop {
            let mark = self.mark();
            let Some(op) = self.eat_product_operator() else { return Ok(product) };
            let rhs = self.affine_operand(variable)?;
            product = self.affine_if_allowed(mark, op, product, rhs)?;
        }
    }

    fn eat_product_operator(&mut self) -> Option<AffineOp> {
        if self.eat("*") {
            return Some(AffineOp::Mul);
        }
        [AffineOp::FloorDiv, AffineOp::CeilDiv, AffineOp::Mod]
            .into_iter()
            .find(|op| self.eat_keyword(op.spelling()))
    }

    /// A product or a division, unless it is not affine.
    fn affine_if_allowed(
        &self,
        mark: Mark,
        op: AffineOp,
        lhs: AffineExpr,
        rhs: AffineExpr,
    ) -> Result<AffineExpr> {
        if rhs.is_symbolic_or_constant() || (op == AffineOp::Mul && lhs.is_symbolic_or_constant()) {
            return self.within_depth(mark, AffineExpr::binary(op, lhs, rhs));
        }
        let culprit = if op == AffineOp::Mul { "both sides" } else { "the right side" };
        let spelling = op.spelling();
        Err(self
            .error_at(mark, format_args!("not affine: there is a dimension on {culprit} of '{spelling}'")))
    }

    fn affine_operand(&mut self, variable: &mut Variable<'_, 's>) -> Result<AffineExpr> {
        if self.peek().is_ascii_digit() {
            return self.affine_literal();
        }
        if !self.at("(") && !self.at("-") {
            return variable(self);
        }
        let depth = self.depth;
        let nested = self.descend().and_then(|()| self.affine_nested(variable));
        self.depth = depth;
        nested
    }

    fn affine_nested(&mut self, variable: &mut Variable<'_, 's>) -> Result<AffineExpr> {
        if self.eat("-") {
            return Ok(-self.affine_operand(variable)?);
        }
        self.expect("(")?;
        let inner = self.affine_sum(variable)?;
        self.expect(")")?;
        Ok(inner)
    }

    fn affine_literal(&mut self) -> Result<AffineExpr> {
        let (prefix, radix) = match self.rest() {
            [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => (2, 16),
            _ => (0, 10),
        };
        let digits = &self.text[self.at.offset + prefix..];
        let length = digits.bytes().take_while(|&byte| char::from(byte).is_digit(radix)).count();
        if radix == 10 && digits[length..].starts_with('.') {
            return Err(self.error("the numbers in an affine expression must be integers"));
        }
        let value = i64::from_str_radix(&digits[..length], radix)
            .map_err(|_| self.error("this integer does not fit in an index"))?;
        self.advance(prefix + length);
        Ok(self.context().affine_constant(value))
    }

    fn within_depth(&self, mark: Mark, expr: AffineExpr) -> Result<AffineExpr> {
        let limit = AffineExpr::MAX_DEPTH;
        if expr.depth() > limit {
            return Err(
                self.error_at(mark, format_args!("affine expression chains more than {limit} operations"))
            );
        }
        Ok(expr)
    }
}
