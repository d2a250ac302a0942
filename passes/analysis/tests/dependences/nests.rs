//! Random nests, as text. Their one symbol, `%n`, is asserted to be one of [`SYMBOL_VALUES`].

use std::ops::RangeInclusive;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

pub const SYMBOL_VALUES: RangeInclusive<i64> = 0..=3;

/// How a nest is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Affine,
    /// With `scf`, `arith` and `memref`, on this type of integer.
    Structured(&'static str),
}

pub fn random_function(seed: u64, style: Style) -> String {
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    let mut writer =
        Writer { random, style, text: String::new(), counters: Vec::new(), names: 0, accesses: 0 };
    for _ in 0..writer.pick(&[1, 1, 2]) {
        writer.accesses = 0;
        writer.a_loop();
    }
    let (ty, (least, most)) = (writer.ty(), SYMBOL_VALUES.into_inner());
    format!(
        "func.func @f(%n: {ty}, %a: memref<?x?xi32>, %x: i32) {{\n\
         fact.range %n in [{least}, {most}] : {ty}\n{}return\n}}",
        writer.text
    )
}

struct Writer {
    random: TestRng,
    style: Style,
    text: String,
    counters: Vec<String>,
    names: usize,
    accesses: usize,
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.next_u32() as usize % choices.len()]
    }

    fn one_in(&mut self, cases: u32) -> bool {
        self.random.next_u32().is_multiple_of(cases)
    }

    fn ty(&self) -> &'static str {
        if let Style::Structured(ty) = self.style { ty } else { "index" }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("%v{}", self.names)
    }

    fn line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    fn define(&mut self, definition: &str) -> String {
        let name = self.name();
        self.line(&format!("{name} = {definition}"));
        name
    }

    fn constant(&mut self, number: i64) -> String {
        match self.style {
            Style::Affine => number.to_string(),
            Style::Structured(ty) => self.define(&format!("arith.constant {number} : {ty}")),
        }
    }

    /// An expression in the affine style, and the name of a value in the other.
    fn binary(&mut self, [affine, arith]: [&str; 2], lhs: &str, rhs: &str) -> String {
        match self.style {
            Style::Affine => format!("({lhs} {affine} {rhs})"),
            Style::Structured(ty) => self.define(&format!("arith.{arith} {lhs}, {rhs} : {ty}")),
        }
    }

    fn expression(&mut self, offsets: &[i64], factors: &[i64]) -> String {
        let offset = self.pick(offsets);
        let mut sum = self.constant(offset);
        let (dims, symbol) = match self.style {
            Style::Affine => ((0..self.counters.len()).map(|dim| format!("d{dim}")).collect(), "s0"),
            Style::Structured(_) => (self.counters.clone(), "%n"),
        };
        let symbol = self.one_in(3).then(|| symbol.to_owned());
        for variable in dims.into_iter().chain(symbol) {
            let factor = self.pick(factors);
            if factor != 0 {
                let factor = self.constant(factor);
                let product = self.binary(["*", "muli"], &variable, &factor);
                sum = self.binary(["+", "addi"], &sum, &product);
            }
        }
        if self.one_in(6) {
            let op = self.pick(&[["mod", "remui"], ["floordiv", "floordivsi"], ["ceildiv", "ceildivsi"]]);
            let divisor = self.pick(&[2, 3]);
            let divisor = self.constant(divisor);
            sum = self.binary(op, &sum, &divisor);
        }
        sum
    }

    /// Applies a map or a set with this body to the counters and the symbol.
    fn applied(&self, kind: &str, body: &str) -> String {
        let dims: Vec<_> = (0..self.counters.len()).map(|dim| format!("d{dim}")).collect();
        format!("affine_{kind}<({})[s0] {body}>({})[%n]", dims.join(", "), self.counters.join(", "))
    }

    fn bound(&mut self, offsets: &[i64], [affine, arith]: [&str; 2]) -> String {
        let terms: Vec<_> =
            (0..self.pick(&[1, 1, 1, 2])).map(|_| self.expression(offsets, &[0, 0, 0, 1, 1, -1])).collect();
        match (self.style, terms.as_slice()) {
            (Style::Affine, _) => {
                format!("{affine} {}", self.applied("map", &format!("-> ({})", terms.join(", "))))
            }
            (_, [first, second]) => self.binary([affine, arith], first, second),
            _ => terms.concat(),
        }
    }

    fn a_loop(&mut self) {
        let (counter, step) = (self.name(), self.pick(&[1, 1, 1, 2, 3]));
        let mut counters = vec![counter.clone()];
        if self.style == Style::Affine && self.counters.len() < 2 && self.one_in(8) {
            counters.push(self.name());
            self.line(&format!(
                "affine.parallel ({}) = (0, 1) to (4, symbol(%n) + 1) step ({step}, 1) {{",
                counters.join(", ")
            ));
        } else {
            let (lower, upper) =
                (self.bound(&[-1, 0, 1], ["max", "maxsi"]), self.bound(&[3, 4, 6], ["min", "minsi"]));
            let step = self.constant(step);
            self.line(&match self.style {
                Style::Affine => format!("affine.for {counter} = {lower} to {upper} step {step} {{"),
                Style::Structured(ty) => {
                    format!("scf.for {counter} = {lower} to {upper} step {step} : {ty} {{")
                }
            });
        }
        let depth = self.counters.len();
        self.counters.extend(counters);
        for _ in 0..self.pick(&[1, 2, 2]) {
            if self.counters.len() < 3 && self.accesses < 3 && self.one_in(2) {
                self.a_loop();
            } else if self.accesses < 3 && self.one_in(4) {
                self.guard();
            } else {
                self.access();
            }
        }
        self.counters.truncate(depth);
        self.line("}");
    }

    fn guard(&mut self) {
        let tests: Vec<_> = (0..2).map(|_| self.expression(&[-2, -1, 0, 1], &[0, 1, -1])).collect();
        let head = if self.style == Style::Affine {
            let (relation, second) = (self.pick(&[">=", "=="]), self.pick(&[&*tests[1], "0"]));
            format!(
                "affine.if {}",
                self.applied("set", &format!(": ({} {relation} 0, {second} >= 0)", tests[0]))
            )
        } else {
            let predicate = self.pick(&["eq", "ne", "slt", "sge", "ule", "ugt"]);
            format!("scf.if {}", self.binary(["", &format!("cmpi {predicate},")], &tests[0], &tests[1]))
        };
        self.line(&format!("{head} {{"));
        self.access();
        self.line("} else {");
        self.access();
        self.line("}");
    }

    fn subscript(&mut self) -> String {
        // The large factor makes the subscript wrap.
        let quarter_turn = if self.ty() == "i8" { 64 } else { 1 << 62 };
        let rare = if self.one_in(8) { quarter_turn } else { 3 };
        let expression = self.expression(&[-1, 0, 0, 1, 2], &[0, 0, 0, 0, 1, 1, 1, -1, 2, rare]);
        match self.style {
            Style::Affine => {
                self.define(&format!("affine.apply {}", self.applied("map", &format!("-> ({expression})"))))
            }
            Style::Structured("index") => expression,
            Style::Structured(ty) => {
                let cast = self.pick(&["index_cast", "index_castui"]);
                self.define(&format!("arith.{cast} {expression} : {ty} to index"))
            }
        }
    }

    fn access(&mut self) {
        self.accesses += 1;
        let element = format!("%a[{}, {}] : memref<?x?xi32>", self.subscript(), self.subscript());
        let dialect = if self.style == Style::Affine { "affine" } else { "memref" };
        if self.one_in(2) {
            self.line(&format!("{dialect}.store %x, {element}"));
        } else {
            self.define(&format!("{dialect}.load {element}"));
        }
    }
}
