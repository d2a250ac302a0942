//! The accesses and the arithmetic of a kernel.

use super::{IMAGES, Index, Kernel, LARGEST_OFFSET, OFFSETS, RANKS};

/// An element of an array: the dialect whose operations can reach it, and its text with the array's type.
type Element = (&'static str, String);

impl Index {
    fn plus(&self, other: &Self, factor: i64) -> Self {
        let ends = [other.least * factor, other.most * factor];
        let (least, most) = (self.least + ends[0].min(ends[1]), self.most + ends[0].max(ends[1]));
        Self { text: format!("{} + {} * {factor}", self.text, other.text), least, most }
    }

    fn constant(number: i64) -> Self {
        Self { text: number.to_string(), least: number, most: number }
    }
}

impl Kernel {
    pub(super) fn constant(&mut self, value: i64) -> String {
        let (fraction, number) = (if self.is_float() { ".25" } else { "" }, self.number);
        self.define(format_args!("arith.constant {value}{fraction} : {number}"))
    }

    /// Some of the counters, most often the innermost in order.
    fn counters_for(&mut self, rank: usize) -> Vec<Index> {
        let long = self.counters.iter().filter(|(_, is_window)| !is_window);
        let mut chosen: Vec<Index> = long.map(|(counter, _)| counter.clone()).collect();
        while chosen.len() > rank {
            chosen.remove(self.random.below(chosen.len()));
        }
        if self.random.percent(20) {
            chosen.reverse();
        }
        while chosen.len() < rank {
            let windows = self
                .counters
                .iter()
                .filter(|(counter, is_window)| *is_window && counter.most < 8)
                .map(|(counter, _)| counter.clone());
            let others: Vec<Index> = windows.chain([Index::constant(0)]).collect();
            // An array that is long in all of three dimensions would take too long to fill.
            let position = if rank < 3 { self.random.below(chosen.len() + 1) } else { 0 };
            chosen.insert(position, self.random.pick(&others));
        }
        chosen
    }

    /// An element whose subscripts are affine if it `is_plain`.
    pub(super) fn element_near(&mut self, array: usize, is_plain: bool) -> Element {
        let (is_computed, mut subscripts) = (!is_plain && self.random.percent(20), Vec::new());
        for (dim, counter) in self.counters_for(RANKS[array]).into_iter().enumerate() {
            let factor =
                if RANKS[array] < 3 { self.random.weighted(&[(20, 1), (2, -1), (2, 2), (1, 3)]) } else { 1 };
            let mut subscript = Index::constant(0).plus(&counter, factor);
            let window = self.random.pick(&self.counters);
            if window.1 && RANKS[array] < 3 && self.random.percent(80) {
                subscript = subscript.plus(&window.0, self.random.pick(&[1, 1, -1]));
            }
            let shift = self.random.pick(&[1, 1, 1, 1, 0, 2, 3]) - subscript.least.min(0);
            subscript = subscript.plus(&Index::constant(shift), 1);
            if is_computed {
                subscript = self.computed(&subscript);
            }
            self.shapes[array][dim] = self.shapes[array][dim].max(subscript.most + 1);
            subscripts.push(subscript.text);
        }
        (
            if is_computed { "memref" } else { "affine" },
            format!("%a{array}[{}] : @{array}", subscripts.join(", ")),
        )
    }

    /// The value of an affine expression.
    fn value_of(&mut self, expression: &Index) -> String {
        let names: Vec<&str> = self.counters.iter().map(|(counter, _)| &*counter.text).collect();
        let (operands, text) = (names.join(", "), expression.text.replace('%', ""));
        self.define(format_args!(
            "affine.apply affine_map<({}) -> ({text})>({operands})",
            operands.replace('%', "")
        ))
    }

    /// A subscript near this one: clamped, moved by data, or the same.
    fn computed(&mut self, subscript: &Index) -> Index {
        let value = self.value_of(subscript);
        match self.random.below(4) {
            0 => Index { text: value, ..*subscript },
            1 => {
                let (_, element) = self.element_near(OFFSETS, true);
                let offset = self.define(format_args!("affine.load {element}"));
                let offset = self.define(format_args!("arith.index_cast {offset} : i32 to index"));
                let text = self.define(format_args!("arith.addi {value}, {offset} : index"));
                Index { text, least: 0, most: subscript.most + LARGEST_OFFSET }
            }
            _ => {
                let (least, size) = (self.random.within(0..=3), self.random.pick(&self.sizes[..3]));
                let lowest = self.define(format_args!("arith.constant {least} : index"));
                let above = self.define(format_args!("arith.maxsi {value}, {lowest} : index"));
                let text = self.define(format_args!("arith.minsi {above}, {} : index", size.text));
                Index { text, least: 0, most: size.most.min(subscript.most.max(least)) }
            }
        }
    }

    pub(super) fn load(&mut self, (dialect, element): &Element) -> String {
        let (value, sign) =
            (self.define(format_args!("{dialect}.load {element}")), self.random.pick(&["si", "ui", "ui"]));
        let (element, number) = (self.element, self.number);
        if element == number {
            value
        } else {
            self.define(format_args!("arith.ext{sign} {value} : {element} to {number}"))
        }
    }

    pub(super) fn store(&mut self, value: &str, (dialect, place): &Element) {
        let (element, number) = (self.element, self.number);
        let stored = (element != number)
            .then(|| self.define(format_args!("arith.trunci {value} : {number} to {element}")));
        self.line(format_args!("{dialect}.store {}, {place}", stored.as_deref().unwrap_or(value)));
    }

    /// A function of a few elements, which are often neighbours.
    pub(super) fn term(&mut self) -> String {
        let mut array = self.random.below(IMAGES);
        let mut value = None::<String>;
        for _ in 0..self.random.pick(&[1, 2, 2, 3, 4]) {
            if self.random.percent(50) {
                array = self.random.below(IMAGES);
            }
            let element = self.element_near(array, false);
            let mut next = self.load(&element);
            if self.random.percent(40) {
                next = self.scaled(&next);
            }
            value = Some(value.map_or(next.clone(), |value| self.combine(&value, &next)));
        }
        let value = value.expect("there is at least one");
        if self.random.percent(30) { self.scaled(&value) } else { value }
    }

    fn scaled(&mut self, value: &str) -> String {
        let integers = ["muli", "muli", "shli", "shrsi", "shrui", "divsi", "subi", "minsi", "maxui"];
        let name = self.random.pick(if self.is_float() { &["mulf", "divf"][..] } else { &integers });
        let by = if name.starts_with("sh") {
            self.random.within(1..=8)
        } else {
            self.random.pick(&[1, 2, 3, 25, 129, 257])
        };
        let (by, number) = (self.constant(by), self.number);
        self.define(format_args!("arith.{name} {value}, {by} : {number}"))
    }

    pub(super) fn combine(&mut self, lhs: &str, rhs: &str) -> String {
        let integers =
            ["addi", "addi", "addi", "subi", "subi", "muli", "maxsi", "minsi", "xori", "select", "abs"];
        let name = self.random.pick(if self.is_float() {
            &["addf", "addf", "subf", "mulf", "select"][..]
        } else {
            &integers
        });
        let number = self.number;
        let text = match name {
            "select" => format!("arith.select {}, {lhs}, {rhs}", self.is_less(lhs, rhs)),
            "abs" => format!("math.absi {}", self.define(format_args!("arith.subi {lhs}, {rhs} : {number}"))),
            _ => format!("arith.{name} {lhs}, {rhs}"),
        };
        self.define(format_args!("{text} : {number}"))
    }

    fn is_less(&mut self, lhs: &str, rhs: &str) -> String {
        let comparison =
            if self.is_float() { "cmpf olt" } else { self.random.pick(&["cmpi slt", "cmpi ult"]) };
        let number = self.number;
        self.define(format_args!("arith.{comparison}, {lhs}, {rhs} : {number}"))
    }

    /// A test of data, or of a counter.
    pub(super) fn condition(&mut self) -> String {
        if self.random.percent(40) {
            let (lhs, rhs) = (self.term(), self.constant(100));
            return self.is_less(&lhs, &rhs);
        }
        let (counter, size) = (self.random.pick(&self.counters).0.text, self.random.pick(&self.sizes).text);
        let limit = if self.random.percent(50) { size } else { self.define("arith.constant 1 : index") };
        let predicate = self.random.pick(&["sgt", "sge", "slt", "sle", "ne", "eq"]);
        self.define(format_args!("arith.cmpi {predicate}, {counter}, {limit} : index"))
    }
}
