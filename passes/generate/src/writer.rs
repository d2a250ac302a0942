//! The text so far, what is in scope at its end, and the choice of the next statement.

use std::fmt::{Display, Write};

use crate::Random;
use crate::arrays::Array;
use crate::functions::Function;
use crate::subscripts::Index;
use crate::values::{Ty, Value};

/// How deeply regions nest.
const MAX_DEPTH: usize = 4;
/// How often a statement may run in one call of its function.
const MAX_REPEATS: u64 = 250;

/// Writes a line.
macro_rules! emit {
    ($writer:expr, $($format:tt)*) => {{
        let text = format!($($format)*);
        $writer.line(text)
    }};
}

/// Writes an operation with one result, and gives that. Later statements do not see it unless it is offered.
macro_rules! define {
    ($writer:expr, $ty:expr, $($format:tt)*) => {{
        let text = format!($($format)*);
        let value = $writer.fresh($ty);
        $writer.line(format_args!("{value} = {text}"));
        value
    }};
}

pub(crate) use {define, emit};

/// What statements may use.
#[derive(Default)]
pub(crate) struct Scope {
    pub values: Vec<Value>,
    /// Those of the values that nothing uses yet.
    pub unused: Vec<Value>,
    /// The dimensions and symbols of affine expressions.
    pub indices: Vec<Index>,
    pub arrays: Vec<Array>,
}

pub(crate) struct Writer {
    pub random: Random,
    pub text: String,
    /// The few types that this program favours, so that its values meet.
    pub palette: Vec<Ty>,
    /// The type of every array's elements, so that any two may overlap.
    pub element: Ty,
    /// Whether every function is one of loop nests.
    pub has_only_nests: bool,
    pub functions: Vec<Function>,
    pub scope: Scope,
    /// How many more statements the function is to have.
    pub statements_left: u32,
    /// At most how often the current block runs in one call of its function.
    pub repeats: u64,
    /// At most how many statements one call of the function runs.
    pub cost: u64,
    pub depth: usize,
    names: u32,
}

type Statement = fn(&mut Writer);

impl Writer {
    pub fn new(seed: u64, has_only_nests: bool) -> Self {
        let mut random = Random::new(seed);
        let element = random.pick(&[8, 16, 32, 32, 64].map(Ty::Int));
        let element = if random.percent(25) { random.pick(&[Ty::F32, Ty::F64]) } else { element };
        let usual = random.pick(&[Ty::Int(8), Ty::Int(16), Ty::Int(32), Ty::I64, Ty::Int(128), Ty::Index]);
        let widest = random.pick(&[8, 64, 128]);
        let any_width = Ty::Int(random.within(1..=widest) as u32);
        let float = random.pick(&[Ty::F16, Ty::BF16, Ty::F32, Ty::F32, Ty::F64, Ty::F64]);
        Self {
            random,
            text: String::new(),
            palette: vec![element, usual, any_width, float],
            element,
            has_only_nests,
            functions: Vec::new(),
            scope: Scope::default(),
            statements_left: 0,
            repeats: 1,
            cost: 0,
            depth: 0,
            names: 0,
        }
    }

    pub fn line(&mut self, text: impl Display) {
        writeln!(self.text, "{:1$}{text}", "", 2 * self.depth).expect("a string can be written to");
    }

    /// A number for a name that nothing else has.
    pub fn unique(&mut self) -> u32 {
        self.names += 1;
        self.names
    }

    /// Writes a block that runs up to `trips` times. What it defines goes out of scope afterwards.
    pub fn nested(&mut self, trips: u64, body: impl FnOnce(&mut Self)) {
        let Scope { values, indices, arrays, .. } = &self.scope;
        let (values, indices, arrays, repeats) = (values.len(), indices.len(), arrays.len(), self.repeats);
        self.repeats *= trips.max(1);
        self.depth += 1;
        body(self);
        self.depth -= 1;
        self.repeats = repeats;
        self.scope.values.truncate(values);
        self.scope.indices.truncate(indices);
        self.scope.arrays.truncate(arrays);
        self.scope.unused.retain(|value| self.scope.values.contains(value));
    }

    /// Whether there is room for another loop.
    pub fn may_loop(&self) -> bool {
        self.depth <= MAX_DEPTH && self.repeats * 8 <= MAX_REPEATS
    }

    /// The statements of a nested block.
    pub fn few_statements(&mut self) {
        for _ in 0..self.random.within(1..=3) {
            self.statement();
        }
    }

    /// One statement, unless the function is long enough.
    pub fn statement(&mut self) {
        if !self.spend_statement() {
            return;
        }
        let loops = usize::from(self.may_loop());
        let regions = usize::from(self.depth <= MAX_DEPTH);
        let choices: [(usize, Statement); _] = [
            (14, Self::integer_operation),
            (5, Self::integer_idiom),
            (5, Self::flagged_operation),
            (5, Self::division),
            (4, Self::selection),
            (3, Self::conversion),
            (6, Self::float_operation),
            (3, Self::float_idiom),
            (6, Self::array_update),
            (5, Self::plain_access),
            (4, Self::reload),
            (2, Self::new_view),
            (2, Self::affine_value),
            (5, Self::call),
            (2, Self::observe_any),
            (4 * regions, Self::conditional),
            (regions, Self::index_switch),
            (2 * regions, Self::affine_conditional),
            (12 * loops, Self::affine_loop),
            (5 * loops, Self::counted_loop),
            (2 * loops, Self::while_loop),
            (2 * loops, Self::guarding_loop),
            (3 * loops, Self::branches),
        ];
        self.random.weighted(&choices)(self);
    }

    /// Counts a statement, if the function has room for one.
    pub fn spend_statement(&mut self) -> bool {
        let has_room = self.statements_left > 0;
        self.statements_left = self.statements_left.saturating_sub(1);
        self.cost += self.repeats;
        has_room
    }
}

/// The items, with commas between them.
pub(crate) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
