//! Affine nests. Every expression carries its range, which is how subscripts are kept in bounds.

use crate::arrays::Array;
use crate::values::{Ty, Value, assignment, types_of};
use crate::writer::{Writer, define, emit, list};

/// The range of the arguments that serve as symbols.
pub(crate) const SYMBOL_RANGE: std::ops::RangeInclusive<i64> = -2..=6;
const MAX_TRIPS: i64 = 8;

/// A dimension or a symbol.
#[derive(Clone, Copy)]
pub(crate) struct Index {
    pub value: Value,
    pub is_symbol: bool,
    pub least: i64,
    pub most: i64,
}

#[derive(Clone)]
struct Expr {
    text: String,
    least: i64,
    most: i64,
}

impl Expr {
    fn constant(number: i64) -> Self {
        Self { text: number.to_string(), least: number, most: number }
    }

    fn plus(self, other: &Self) -> Self {
        if (other.least, other.most) == (0, 0) {
            return self;
        }
        let text = format!("{} + {}", self.text, other.text);
        Self { text, least: self.least + other.least, most: self.most + other.most }
    }

    /// Applies an operator that is monotonic in its left operand.
    fn apply(self, operator: &str, rhs: i64, meaning: impl Fn(i64) -> i64) -> Self {
        let (a, b) = (meaning(self.least), meaning(self.most));
        Self { text: format!("({}) {operator} {rhs}", self.text), least: a.min(b), most: a.max(b) }
    }

    fn modulo(self, modulus: i64) -> Self {
        Self { text: format!("({}) mod {modulus}", self.text), least: 0, most: modulus - 1 }
    }
}

/// The operands of a map or set, gathered as its expressions are made.
#[derive(Default)]
struct Operands {
    /// Whether expressions name the values themselves, as in a subscript.
    inline: bool,
    dimensions: Vec<Value>,
    symbols: Vec<Value>,
}

impl Operands {
    fn mention(&mut self, Index { value, is_symbol, least, most }: Index) -> Expr {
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
    fn applied(&self, keyword: &str, separator: &str, results: &str) -> String {
        let names = |prefix, values: &[Value]| list((0..values.len()).map(|at| format!("{prefix}{at}")));
        let Self { dimensions, symbols, .. } = self;
        let header = format!("({})[{}]", names('d', dimensions), names('s', symbols));
        format!("{keyword}<{header} {separator} ({results})>({})[{}]", list(dimensions), list(symbols))
    }

    fn map(&self, results: &[Expr]) -> String {
        self.applied("affine_map", "->", &list(results.iter().map(|result| &result.text)))
    }
}

impl Writer {
    fn affine_term(&mut self, operands: &mut Operands) -> Expr {
        let count = self.scope.indices.len();
        if count == 0 {
            return Expr::constant(self.random.within(0..=5));
        }
        // Inner loops come last, and are favoured.
        let chosen = self.random.below(count).max(self.random.below(count));
        let index = operands.mention(self.scope.indices[chosen]);
        let factor = self.random.pick(&[-1, -1, 2, 3]);
        if self.random.percent(20) { index.apply("*", factor, |x| x * factor) } else { index }
    }

    fn affine_expr(&mut self, operands: &mut Operands) -> Expr {
        let mut expr = self.affine_term(operands);
        if self.random.percent(25) {
            expr = expr.plus(&self.affine_term(operands));
        }
        if self.random.percent(40) {
            expr = expr.plus(&Expr::constant(self.random.within(-2..=2)));
        }
        let divisor = self.random.within(2..=4);
        expr = match self.random.below(20) {
            0 => expr.apply("floordiv", divisor, |x| x.div_euclid(divisor)),
            1 => expr.apply("ceildiv", divisor, |x| -(-x).div_euclid(divisor)),
            2 => expr.modulo(divisor),
            _ => return expr,
        };
        if self.random.percent(40) { expr.plus(&self.affine_term(operands)) } else { expr }
    }

    fn subscript(&mut self, size: i64) -> String {
        let mut operands = Operands { inline: true, ..Operands::default() };
        let fitting =
            (0..3).find_map(|_| Some(self.affine_expr(&mut operands)).filter(|it| it.most - it.least < size));
        let Some(expr) = fitting else { return self.affine_expr(&mut operands).modulo(size).text };
        let shift = self.random.within(-1..=2).clamp(-expr.least, size - 1 - expr.most);
        expr.plus(&Expr::constant(shift)).text
    }

    fn affine_element(&mut self, array: &Array) -> String {
        let subscripts = list(array.view.shape().iter().map(|&size| self.subscript(size)));
        format!("{}[{subscripts}] : {}", array.name, array.ty)
    }

    /// Stores a function of some elements, as in a stencil or a reduction.
    pub fn array_update(&mut self) {
        let array = self.any_array();
        let target = self.affine_element(&array);
        let mut value = self.variable(self.element);
        for _ in 0..self.random.pick(&[0, 1, 1, 1, 2]) {
            let array = self.any_array();
            let source = if self.random.percent(25) { target.clone() } else { self.affine_element(&array) };
            let loaded = define!(self, self.element, "affine.load {source}");
            self.scope.values.push(loaded);
            value = self.combine(loaded, value);
        }
        emit!(self, "affine.store {value}, {target}");
    }

    pub fn affine_value(&mut self) {
        let (name, count) = self.random.pick(&[("apply", 1), ("apply", 1), ("min", 2), ("max", 2)]);
        let mut operands = Operands::default();
        let results: Vec<_> = (0..count).map(|_| self.affine_expr(&mut operands)).collect();
        let value = define!(self, Ty::Index, "affine.{name} {}", operands.map(&results));
        self.offer(&[value]);
    }

    pub fn affine_conditional(&mut self) {
        let mut operands = Operands::default();
        let constraints = list((0..self.random.within(1..=2)).map(|_| {
            let expr = self.affine_expr(&mut operands);
            let threshold = self.random.within(expr.least..=expr.most);
            format!("{} {} {threshold}", expr.text, self.random.pick(&[">=", "<=", "=="]))
        }));
        self.two_armed("affine", &operands.applied("affine_set", ":", &constraints));
    }

    /// A bound that is a constant in `usual`, or an expression, or the tighter of the two.
    fn affine_bound(&mut self, usual: i64, variable_chance: usize, operands: &mut Operands) -> Vec<Expr> {
        let mut results = Vec::new();
        if self.random.percent(variable_chance) {
            results.push(self.affine_expr(operands));
        }
        if results.is_empty() || self.random.percent(30) {
            results.push(Expr::constant(usual));
        }
        results
    }

    pub fn affine_loop(&mut self) {
        let (mut lower_operands, mut upper_operands) = (Operands::default(), Operands::default());
        let start = self.random.pick(&[0, 0, 0, 0, 1, 1, 2, -2]);
        let end = self.random.pick(&[0, 1, 3, 4, 4, 4, 5, 5, 6, 7]);
        let step = self.random.pick(&[1, 1, 1, 1, 2, 3]);
        let lower = self.affine_bound(start, 25, &mut lower_operands);
        let mut upper = self.affine_bound(end, 45, &mut upper_operands);
        let least = lower.iter().fold(i64::MIN, |least, bound| least.max(bound.least));
        let mut limit = upper.iter().fold(i64::MAX, |limit, bound| limit.min(bound.most));
        if limit > least + MAX_TRIPS * step {
            limit = least + MAX_TRIPS * step;
            upper.push(Expr::constant(limit));
        }
        let (lower, upper) = (lower_operands.map(&lower), upper_operands.map(&upper));
        let index =
            Index { value: self.fresh(Ty::Index), is_symbol: false, least, most: least.max(limit - 1) };

        let types = if self.random.percent(35) { self.some_types(1, 3) } else { Vec::new() };
        let (carried, clause) = self.iter_args(&types);
        let results = self.fresh_values(&types_of(&carried));
        let header = format!("affine.for {} = max {lower} to min {upper} step {step}", index.value);
        emit!(self, "{}{header}{clause} {{", assignment(&results));
        self.nested(((index.most - least) / step + 1) as u64, |writer| {
            writer.scope.indices.push(index);
            writer.scope.values.push(index.value);
            writer.scope.values.extend(&carried);
            writer.affine_body();
            writer.yield_carried("affine", &carried);
        });
        self.line("}");
        self.offer(&results);
        // A neighbour with the same bounds invites fusion.
        if self.random.percent(20) && self.spend_statement() {
            emit!(self, "{header} {{");
            self.nested(MAX_TRIPS as u64, |writer| {
                writer.scope.indices.push(index);
                writer.array_update();
            });
            self.line("}");
        }
    }

    /// Most bodies are free of calls and opaque subscripts, so that loop transformations apply.
    fn affine_body(&mut self) {
        if self.random.percent(30) {
            self.few_statements();
        }
        let is_nest = self.may_loop() && self.random.percent(55) && self.spend_statement();
        if is_nest {
            self.affine_loop();
        }
        if !is_nest || self.random.percent(25) {
            self.spend_statement();
            self.array_update();
        }
    }
}
