//! Affine loops, conditionals and accesses.

use crate::arrays::Array;
use crate::subscripts::{Expr, Index, Operands};
use crate::values::{Ty, Value, assignment, types_of, with_types};
use crate::writer::{Writer, define, emit, list};

/// The range of the arguments that serve as symbols.
pub(crate) const SYMBOL_RANGE: std::ops::RangeInclusive<i64> = -2..=6;
const MAX_TRIPS: i64 = 8;

/// The expressions of which a loop's bound is the tightest.
#[derive(Default)]
pub(crate) struct Bound {
    pub operands: Operands,
    pub results: Vec<Expr>,
}

/// The header of an `affine.for`, which several loops may share.
#[derive(Clone)]
pub(crate) struct Header {
    pub index: Index,
    pub step: i64,
    /// Whether the index always starts at its least value.
    pub has_fixed_start: bool,
    /// The indices of other loops that the bounds mention.
    dimensions: Vec<Value>,
    text: String,
}

impl Header {
    pub fn depends_on(&self, index: Index) -> bool {
        self.dimensions.contains(&index.value)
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
        if self.random.percent(20) { index.times(factor) } else { index }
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
        let mut operands = Operands::inline();
        let fitting = (0..3).find_map(|_| Some(self.affine_expr(&mut operands)).filter(|it| it.fits(size)));
        let Some(expr) = fitting else { return self.affine_expr(&mut operands).modulo(size).text };
        expr.shifted_inside(self.random.within(-1..=2), size).text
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
    fn affine_bound(&mut self, usual: i64, variable_chance: usize) -> Bound {
        let mut bound = Bound::default();
        if self.random.percent(variable_chance) {
            bound.results.push(self.affine_expr(&mut bound.operands));
        }
        if bound.results.is_empty() || self.random.percent(30) {
            bound.results.push(Expr::constant(usual));
        }
        bound
    }

    /// A header with these bounds, and one more if the index could pass over more than `span` numbers.
    pub fn header(&mut self, lower: &Bound, mut upper: Bound, step: i64, span: i64) -> Header {
        let least = lower.results.iter().fold(i64::MIN, |least, bound| least.max(bound.least));
        let mut limit = upper.results.iter().fold(i64::MAX, |limit, bound| limit.min(bound.most));
        if limit > least + span {
            limit = least + span;
            upper.results.push(Expr::constant(limit));
        }
        let value = self.fresh(Ty::Index);
        let [from, to] = [lower, &upper].map(|bound| bound.operands.map(&bound.results));
        Header {
            index: Index { value, is_symbol: false, least, most: least.max(limit - 1) },
            step,
            has_fixed_start: lower.results.iter().all(|bound| bound.most <= least),
            dimensions: [&lower.operands.dimensions[..], &upper.operands.dimensions].concat(),
            text: format!("affine.for {value} = max {from} to min {to} step {step}"),
        }
    }

    /// A loop that carries values from `initial` on, and its results. The body gives their next values.
    pub fn affine_for(
        &mut self,
        header: &Header,
        initial: &[Value],
        body: impl FnOnce(&mut Self, &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        let Header { index, step, text, .. } = header;
        let (carried, clause) = self.iter_args_from(initial);
        let results = self.fresh_values(&types_of(initial));
        emit!(self, "{}{text}{clause} {{", assignment(&results));
        self.nested(((index.most - index.least) / step + 1) as u64, |writer| {
            writer.scope.indices.push(*index);
            writer.scope.values.push(index.value);
            writer.scope.values.extend(&carried);
            let next = body(writer, &carried);
            if !next.is_empty() {
                emit!(writer, "affine.yield {}", with_types(&next));
            }
        });
        self.line("}");
        results
    }

    /// A loop that carries nothing.
    pub fn plain_for(&mut self, header: &Header, body: impl FnOnce(&mut Self)) {
        self.affine_for(header, &[], |writer, _| {
            body(writer);
            Vec::new()
        });
    }

    pub fn affine_loop(&mut self) {
        let start = self.random.pick(&[0, 0, 0, 0, 1, 1, 2, -2]);
        let end = self.random.pick(&[0, 1, 3, 4, 4, 4, 5, 5, 6, 7]);
        let step = self.random.pick(&[1, 1, 1, 1, 2, 3]);
        let (lower, upper) = (self.affine_bound(start, 25), self.affine_bound(end, 45));
        let header = self.header(&lower, upper, step, MAX_TRIPS * step);
        let types = if self.random.percent(35) { self.some_types(1, 3) } else { Vec::new() };
        let initial = self.variables(&types);
        let results = self.affine_for(&header, &initial, |writer, carried| {
            writer.affine_body();
            writer.next_values(carried)
        });
        self.offer(&results);
        // A neighbour with the same bounds invites fusion.
        if self.random.percent(20) && self.spend_statement() {
            self.plain_for(&header, Self::array_update);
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
