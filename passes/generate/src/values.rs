//! Scalar types and values: choosing operands, converting them, and making them visible.

use std::fmt::{self, Display};

use crate::writer::{Writer, define, emit, list};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ty {
    Int(u32),
    Index,
    Float { name: &'static str, width: u32, fraction: u32 },
}

impl Ty {
    pub const BOOL: Self = Self::Int(1);
    pub const I64: Self = Self::Int(64);
    pub const F16: Self = Self::Float { name: "f16", width: 16, fraction: 10 };
    pub const BF16: Self = Self::Float { name: "bf16", width: 16, fraction: 7 };
    pub const F32: Self = Self::Float { name: "f32", width: 32, fraction: 23 };
    pub const F64: Self = Self::Float { name: "f64", width: 64, fraction: 52 };

    pub fn width(self) -> u32 {
        match self {
            Self::Int(width) | Self::Float { width, .. } => width,
            Self::Index => 64,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float { .. })
    }

    /// The least signed integer of this width.
    pub fn least(self) -> i128 {
        i128::MIN >> (128 - self.width())
    }

    /// The signed integer of this width that has the number's low bits.
    pub fn wrap(self, number: i128) -> i128 {
        let spare = 128 - self.width();
        number << spare >> spare
    }
}

impl Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(width) => write!(f, "i{width}"),
            Self::Index => f.write_str("index"),
            Self::Float { name, .. } => f.write_str(name),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Value {
    number: u32,
    pub ty: Ty,
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "%v{}", self.number)
    }
}

pub(crate) fn types_of(values: &[Value]) -> Vec<Ty> {
    values.iter().map(|value| value.ty).collect()
}

/// `%a, %b : i8, f32`, or nothing.
pub(crate) fn with_types(values: &[Value]) -> String {
    if values.is_empty() { String::new() } else { format!("{} : {}", list(values), list(types_of(values))) }
}

/// `%a: i8, %b: f32`.
pub(crate) fn declarations(values: &[Value]) -> String {
    list(values.iter().map(|value| format!("{value}: {}", value.ty)))
}

/// `%a, %b = `, or nothing.
pub(crate) fn assignment(results: &[Value]) -> String {
    if results.is_empty() { String::new() } else { format!("{} = ", list(results)) }
}

impl Writer {
    pub fn fresh(&mut self, ty: Ty) -> Value {
        Value { number: self.unique(), ty }
    }

    pub fn fresh_values(&mut self, types: &[Ty]) -> Vec<Value> {
        types.iter().map(|&ty| self.fresh(ty)).collect()
    }

    /// Lets later statements use the values, none of which may be poison.
    pub fn offer(&mut self, values: &[Value]) {
        self.scope.values.extend(values);
        self.scope.unused.extend(values);
    }

    pub fn any_type(&mut self) -> Ty {
        self.random.pick(&self.palette)
    }

    pub fn type_that(&mut self, suits: impl Fn(Ty) -> bool) -> Ty {
        let suitable: Vec<_> = self.palette.iter().copied().filter(|&ty| suits(ty)).collect();
        self.random.pick(&suitable)
    }

    /// Some types, often the same one, so that their values can change places.
    pub fn some_types(&mut self, least: i64, most: i64) -> Vec<Ty> {
        let usual = self.any_type();
        let count = self.random.within(least..=most);
        (0..count).map(|_| if self.random.percent(70) { usual } else { self.any_type() }).collect()
    }

    /// A literal, most often one at an edge of the type.
    pub fn literal(&mut self, ty: Ty) -> String {
        match ty {
            Ty::Float { width, fraction, .. } => format!("{:#X}", self.float_bits(width, fraction)),
            _ => self.edge_integer(ty).to_string(),
        }
    }

    pub fn constant(&mut self, ty: Ty) -> Value {
        let literal = self.literal(ty);
        define!(self, ty, "arith.constant {literal} : {ty}")
    }

    pub fn integer(&mut self, ty: Ty, number: impl Into<i128>) -> Value {
        define!(self, ty, "arith.constant {} : {ty}", ty.wrap(number.into()))
    }

    /// A variable or a constant.
    pub fn operand(&mut self, ty: Ty) -> Value {
        if self.random.percent(30) { self.constant(ty) } else { self.variable(ty) }
    }

    /// A value in scope, converted if need be. Unused ones are preferred, so that little is dead.
    pub fn variable(&mut self, ty: Ty) -> Value {
        let of_type = |values: &[Value]| values.iter().copied().filter(|value| value.ty == ty).collect();
        let pools: [(usize, Vec<Value>); _] = [
            (75, of_type(&self.scope.unused)),
            (25, self.scope.unused.clone()),
            (100, of_type(&self.scope.values)),
            (100, self.scope.values.clone()),
        ];
        let pool = pools.into_iter().find(|(chance, pool)| !pool.is_empty() && self.random.percent(*chance));
        let Some((_, pool)) = pool else { return self.constant(ty) };
        let chosen = pool[self.random.below(pool.len()).max(self.random.below(pool.len()))];
        self.scope.unused.retain(|&value| value != chosen);
        self.convert(chosen, ty)
    }

    pub fn variables(&mut self, types: &[Ty]) -> Vec<Value> {
        types.iter().map(|&ty| self.variable(ty)).collect()
    }

    /// An arith operation whose operands and result have one type.
    pub fn binary(&mut self, name: &str, lhs: Value, rhs: Value) -> Value {
        define!(self, lhs.ty, "arith.{name} {lhs}, {rhs} : {}", lhs.ty)
    }

    /// The same, with an integer constant on the right.
    pub fn immediate(&mut self, name: &str, lhs: Value, rhs: impl Into<i128>) -> Value {
        let rhs = self.integer(lhs.ty, rhs);
        self.binary(name, lhs, rhs)
    }

    pub fn compare(&mut self, predicate: &str, lhs: Value, rhs: Value) -> Value {
        let name = if lhs.ty.is_float() { "cmpf" } else { "cmpi" };
        define!(self, Ty::BOOL, "arith.{name} {predicate}, {lhs}, {rhs} : {}", lhs.ty)
    }

    pub fn compare_with(&mut self, predicate: &str, lhs: Value, rhs: impl Into<i128>) -> Value {
        let rhs = self.integer(lhs.ty, rhs);
        self.compare(predicate, lhs, rhs)
    }

    pub fn compare_anyhow(&mut self, lhs: Value, rhs: Value) -> Value {
        let predicates: &[&str] = if lhs.ty.is_float() {
            &[
                "oeq", "ogt", "oge", "olt", "ole", "one", "ord", "ueq", "ugt", "uge", "ult", "ule", "une",
                "uno",
            ]
        } else {
            &["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"]
        };
        let predicate = self.random.pick(predicates);
        self.compare(predicate, lhs, rhs)
    }

    pub fn condition(&mut self) -> Value {
        let ty = self.any_type();
        let (lhs, rhs) = (self.variable(ty), self.operand(ty));
        self.compare_anyhow(lhs, rhs)
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        define!(self, then.ty, "arith.select {condition}, {then}, {otherwise} : {}", then.ty)
    }

    pub fn cast(&mut self, name: &str, value: Value, to: Ty) -> Value {
        define!(self, to, "arith.{name} {value} : {} to {to}", value.ty)
    }

    /// An index from zero to `limit - 1`.
    pub fn index_below(&mut self, limit: i64) -> Value {
        let any = self.variable(Ty::Index);
        self.immediate("remui", any, limit)
    }

    pub fn convert(&mut self, value: Value, to: Ty) -> Value {
        let name = match (value.ty, to) {
            (from, to) if from == to => return value,
            (Ty::Float { .. }, _) | (_, Ty::Float { .. }) => return self.convert_float(value, to),
            (Ty::Index, _) | (_, Ty::Index) => self.random.pick(&["index_cast", "index_castui"]),
            (from, to) if from.width() > to.width() => "trunci",
            _ => self.random.pick(&["extsi", "extui"]),
        };
        self.cast(name, value, to)
    }

    /// An `i64` that depends on every bit of the value, except that all NaNs are alike.
    pub fn fingerprint(&mut self, value: Value) -> Value {
        match value.ty {
            Ty::Float { width, .. } => {
                let is_nan = self.compare("uno", value, value);
                let bits = self.cast("bitcast", value, Ty::Int(width));
                let any_nan = self.integer(bits.ty, -1);
                let bits = self.select(is_nan, any_nan, bits);
                self.convert(bits, Ty::I64)
            }
            Ty::Int(65..) => {
                let high = self.immediate("shrui", value, 64);
                let high = self.immediate("muli", high, 31);
                let both = self.binary("addi", value, high);
                self.convert(both, Ty::I64)
            }
            _ => self.convert(value, Ty::I64),
        }
    }

    /// Prints the value's fingerprint and adds it to the checksum.
    pub fn observe(&mut self, value: Value) {
        let fingerprint = self.fingerprint(value);
        emit!(self, "func.call @observe({fingerprint}) : (i64) -> ()");
    }

    pub fn observe_any(&mut self) {
        let ty = self.any_type();
        let value = self.variable(ty);
        self.observe(value);
    }

    pub fn selection(&mut self) {
        let (condition, ty) = (self.condition(), self.any_type());
        let (then, otherwise) = (self.variable(ty), self.operand(ty));
        let result = self.select(condition, then, otherwise);
        self.offer(&[result]);
    }

    /// A conversion, and often the way back, which need not give the same value.
    pub fn conversion(&mut self) {
        let (from, to) = (self.any_type(), self.any_type());
        let value = self.variable(from);
        let converted = self.convert(value, to);
        let result = if self.random.percent(50) { self.convert(converted, from) } else { converted };
        self.offer(&[result]);
    }
}
