//! Affine expressions, maps and integer sets.

use super::Printer;
use crate::affine::{AffineExpr, AffineExprKind, AffineMap, AffineOp, IntegerSet};

/// Prints the dimension or, if the flag is set, the symbol at a position.
type Variable<'a, 'p> = dyn FnMut(&mut Printer<'p>, u32, bool) + 'a;

impl<'p> Printer<'p> {
    /// Prints `(d0)[s0] -> (results)`.
    #[doc(hidden)]
    pub fn affine_map_body(&mut self, map: &AffineMap) {
        self.affine_inputs(map.dims, map.symbols);
        self.write(" -> (");
        for (index, &result) in map.results.iter().enumerate() {
            self.write(if index == 0 { "" } else { ", " });
            self.affine_expr_of_values(result, &mut Self::affine_input);
        }
        self.write(")");
    }

    /// Prints `(d0)[s0] : (constraints)`.
    pub(crate) fn integer_set_body(&mut self, set: &IntegerSet) {
        self.affine_inputs(set.dims, set.symbols);
        self.write(" : (");
        for (index, constraint) in set.constraints.iter().enumerate() {
            self.write(if index == 0 { "" } else { ", " });
            self.affine_expr_of_values(constraint.expr, &mut Self::affine_input);
            self.write(if constraint.is_equality { " == 0" } else { " >= 0" });
        }
        self.write(")");
    }

    fn affine_inputs(&mut self, dims: u32, symbols: u32) {
        self.affine_input_list("(", dims, false, ")");
        if symbols > 0 {
            self.affine_input_list("[", symbols, true, "]");
        }
    }

    fn affine_input_list(&mut self, open: &str, count: u32, is_symbol: bool, close: &str) {
        self.write(open);
        for position in 0..count {
            self.write(if position == 0 { "" } else { ", " });
            self.affine_input(position, is_symbol);
        }
        self.write(close);
    }

    fn affine_input(&mut self, position: u32, is_symbol: bool) {
        self.write(if is_symbol { "s" } else { "d" });
        self.int(i64::from(position));
    }

    /// Prints an expression. `name` is given the position of each dimension or symbol and whether it
    /// is a symbol, and prints all of it: `%i`, or `symbol(%n)`.
    pub(crate) fn affine_expr_of_values(&mut self, expr: AffineExpr, name: &mut Variable<'_, 'p>) {
        match expr.kind() {
            AffineExprKind::Dim(position) => name(self, position, false),
            AffineExprKind::Symbol(position) => name(self, position, true),
            // The magnitude is too great to be read back as a literal.
            AffineExprKind::Constant(i64::MIN) => self.write("(-9223372036854775807 - 1)"),
            AffineExprKind::Constant(value) => self.int(value),
            AffineExprKind::Binary(AffineOp::Add, lhs, rhs) => {
                self.affine_expr_of_values(lhs, name);
                self.affine_addend(rhs, name);
            }
            AffineExprKind::Binary(AffineOp::Mul, lhs, rhs) if rhs.as_constant() == Some(-1) => {
                self.write("-");
                self.affine_operand(lhs, name);
            }
            AffineExprKind::Binary(op, lhs, rhs) => {
                self.affine_operand(lhs, name);
                self.write(" ");
                self.write(op.spelling());
                self.write(" ");
                self.affine_operand(rhs, name);
            }
        }
    }

    /// Prints ` + term`, as a subtraction where the term is negated.
    fn affine_addend(&mut self, term: AffineExpr, name: &mut Variable<'_, 'p>) {
        let is_negated = |value: i64| value < 0 && value != i64::MIN;
        match (term.as_constant(), term.as_binary_with_constant(AffineOp::Mul)) {
            (Some(value), _) if is_negated(value) => {
                self.write(" - ");
                self.int(-value);
            }
            (_, Some((base, -1))) if base.as_binary(AffineOp::Add).is_none() => {
                self.write(" - ");
                self.affine_expr_of_values(base, name);
            }
            (_, Some((base, factor))) if is_negated(factor) => {
                self.write(" - ");
                self.affine_operand(base, name);
                if factor != -1 {
                    self.write(" * ");
                    self.int(-factor);
                }
            }
            _ => {
                self.write(" + ");
                self.affine_expr_of_values(term, name);
            }
        }
    }

    /// Prints an expression, in parentheses if it is an operation.
    fn affine_operand(&mut self, expr: AffineExpr, name: &mut Variable<'_, 'p>) {
        let is_operation = matches!(expr.kind(), AffineExprKind::Binary(..));
        self.write(if is_operation { "(" } else { "" });
        self.affine_expr_of_values(expr, name);
        self.write(if is_operation { ")" } else { "" });
    }
}
