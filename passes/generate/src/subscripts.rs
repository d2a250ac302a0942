//! Affine expressions. Each carries its range, which is how subscripts are kept in bounds.

use crate::values::Value;
use crate::writer::list;

/// A dimension or a symbol.
#[derive(Clone, Copy)]
pub(crate) struct Index {
    pub value: Value,
    pub is_symbol: bool,
    pub least: i64,
    pub most: i64,
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub text: String,
    pub least: i64,
    pub most: i64,
}

impl Expr {
    pub fn constant(number: i64) -> Self {
        Self { text: number.to_string(), least: number, most: number }
    }

    pub fn plus(self, other: &Self) -> Self {
        if (other.least, other.most) == (0, 0) {
            return self;
        }
        let text = format!("{} + {}", self.text, other.text);
        Self { text, least: self.least + other.least, most: self.most + other.most }
    }

    /// Applies an operator that is monotonic in its left operand.
    pub fn apply(self, operator: &str, rhs: i64, meaning: impl Fn(i64) -> i64) -> Self {
        let (a, b) = (meaning(self.least), meaning(self.most));
        Self { text: format!("({}) {operator} {rhs}", self.text), least: a.min(b), most: a.max(b) }
    }

    pub fn times(self, factor: i64) -> Self {
        self.apply("*", factor, |x| x * factor)
    }

    /// Whether some shift of it stays inside a dimension of this size.
    pub fn fits(&self, size: i64) -> bool {
        self.most - self.least < size
    }

    /// Adds the number nearest to `shift` that keeps it inside a dimension that it fits.
    pub fn shifted_inside(self, shift: i64, size: i64) -> Self {
        let shift = shift.clamp(-self.least, size - 1 - self.most);
        self.plus(&Self::constant(shift))
    }

    pub fn modulo(self, modulus: i64) -> Self {
        Self { text: format!("({}) mod {modulus}", self.text), least: 0, most: modulus - 1 }
    }
}

/// The operands of a map or set, gathered as its expressions are made.
#[derive(Default)]
pub(crate) struct Operands {
    /// Whether expressions name the values themselves, as in a subscript.
    inline: bool,
    pub dimensions: Vec<Value>,
    symbols: Vec<Value>,
}

impl Operands {
    pub fn inline() -> Self {
        Self { inline: true, ..Self::default() }
    }

    pub fn mention(&mut self, Index { value, is_symbol, least, most }: Index) -> Expr {
        let (prefix, known) = if is_symbol { ('s', &mut self.symbols) } else { ('d', &mut self.dimensions) };
        if !known.contains(&value) {
            known.push(value);
        }
        let position = known.iter().take_while(|&&other| other != value).count();
        let text = match (self.inline, is_symbol) {
            (true, true) => format!("symbol({value})"),
            (true, false) => value.to_string(),
            (false, _) => format!("{prefix}{position}"),
        };
        Expr { text, least, most }
    }

    /// A map or a set, applied to these operands.
    pub fn applied(&self, keyword: &str, separator: &str, results: &str) -> String {
        let names = |prefix, values: &[Value]| list((0..values.len()).map(|at| format!("{prefix}{at}")));
        let Self { dimensions, symbols, .. } = self;
        let header = format!("({})[{}]", names('d', dimensions), names('s', symbols));
        format!("{keyword}<{header} {separator} ({results})>({})[{}]", list(dimensions), list(symbols))
    }

    pub fn map(&self, results: &[Expr]) -> String {
        self.applied("affine_map", "->", &list(results.iter().map(|result| &result.text)))
    }
}
