//! What nests compute: stencils, recurrences, contractions and reductions.

use crate::affine::Header;
use crate::arrays::{Array, SIDE, View};
use crate::subscripts::{Expr, Index, Operands};
use crate::values::Value;
use crate::writer::{Writer, define, emit, list};

/// An array, with subscripts that fit it. Accesses through one of these are a constant distance apart.
struct Reference {
    array: Array,
    subscripts: Vec<Expr>,
}

impl Writer {
    /// Some array, subscripted by as many of the enclosing loops' indices as it has room for.
    fn reference(&mut self) -> Reference {
        let mut indices = self.loop_indices();
        let widest = indices.iter().map(|index| index.most - index.least).max().unwrap_or(0);
        let roomy = (0..3).find_map(|_| Some(self.any_array()).filter(|it| it.view.shape()[0] > widest));
        let array = roomy.unwrap_or_else(|| self.any_array());
        let is_linearised = array.view == View::Whole && self.random.percent(60);
        let shape = if is_linearised { View::Square.shape() } else { array.view.shape() };
        if indices.len() > 1 && self.random.percent(25) {
            let (from, to) = (self.random.below(indices.len()), self.random.below(indices.len() - 1));
            let moved = indices.remove(from);
            indices.insert(to, moved);
        }
        let kept = shape.len() - usize::from(self.random.percent(15));
        while indices.len() > kept {
            indices.remove(self.random.below(indices.len()));
        }
        let mut subscripts: Vec<_> = indices.iter().map(|&it| self.subscript_on(it, shape[0])).collect();
        while subscripts.len() < shape.len() {
            let fixed = Expr::constant(self.random.within(0..=3));
            subscripts.insert(self.random.below(subscripts.len() + 1), fixed);
        }
        if is_linearised {
            subscripts = vec![subscripts[0].clone().times(SIDE).plus(&subscripts[1])];
        }
        Reference { array, subscripts }
    }

    /// The index itself, most often.
    fn subscript_on(&mut self, index: Index, size: i64) -> Expr {
        let plain = Operands::inline().mention(index);
        let other = Operands::inline().mention(self.random.pick(&self.scope.indices));
        let varied = match self.random.below(30) {
            0 => plain.clone().times(-1).plus(&Expr::constant(size - 1)),
            1 => plain.clone().times(2),
            2 => plain.clone().apply("floordiv", 2, |x| x.div_euclid(2)),
            3 | 4 => plain.clone().plus(&other),
            _ => plain.clone(),
        };
        [varied, plain.clone()].into_iter().find(|it| it.fits(size)).unwrap_or_else(|| plain.modulo(size))
    }

    /// `%array[...] : type`, with this chance that each subscript is off centre.
    fn near(&mut self, Reference { array, subscripts }: &Reference, chance: usize) -> String {
        let subscripts = list(subscripts.iter().zip(array.view.shape()).map(|(subscript, &size)| {
            let shift =
                if self.random.percent(chance) { self.random.pick(&[-2, -1, -1, 1, 1, 2]) } else { 0 };
            subscript.clone().shifted_inside(shift, size).text
        }));
        format!("{}[{subscripts}] : {}", array.name, array.ty)
    }

    fn some_element(&mut self) -> String {
        let reference = self.reference();
        self.near(&reference, 20)
    }

    pub(super) fn read(&mut self, element: &str) -> Value {
        self.cost += self.repeats;
        define!(self, self.element, "affine.load {element}")
    }

    pub(super) fn read_some(&mut self) -> Value {
        let element = self.some_element();
        self.read(&element)
    }

    pub(super) fn write_some(&mut self, value: Value) {
        let target = self.some_element();
        let value = if self.random.percent(50) { self.accumulated(&target, value) } else { value };
        emit!(self, "affine.store {value}, {target}");
    }

    /// A function of both values that loses little of either, and in which their order matters.
    pub(super) fn mix(&mut self, lhs: Value, rhs: Value) -> Value {
        if !lhs.ty.is_float() {
            let (scaled, name) =
                (self.immediate("muli", lhs, 3), self.random.pick(&["addi", "subi", "xori"]));
            return self.binary(name, scaled, rhs);
        }
        let factor = self.float_constant(lhs.ty, "0.75");
        let (scaled, name) = (self.binary("mulf", lhs, factor), self.random.pick(&["addf", "subf"]));
        self.binary(name, scaled, rhs)
    }

    /// A step of a reduction, which may or may not be one that can be reordered.
    fn accumulate(&mut self, total: Value, term: Value) -> Value {
        match self.random.below(5) {
            0 => self.combine(total, term),
            1 | 2 => self.mix(total, term),
            _ => self.binary(if total.ty.is_float() { "addf" } else { "addi" }, total, term),
        }
    }

    /// What an element becomes when a term is added to it.
    pub(super) fn accumulated(&mut self, element: &str, term: Value) -> Value {
        let total = self.read(element);
        self.accumulate(total, term)
    }

    /// An element, the product of two, or an element mixed with a scalar such as an index.
    pub(super) fn term(&mut self) -> Value {
        let first = self.read_some();
        match self.random.below(5) {
            0 | 1 => {
                let second = self.read_some();
                self.binary(if first.ty.is_float() { "mulf" } else { "muli" }, first, second)
            }
            2 => {
                let index = self.random.pick(&self.scope.indices);
                let scalar = self.convert(index.value, first.ty);
                self.mix(first, scalar)
            }
            _ => first,
        }
    }

    pub(super) fn nest_statement(&mut self) {
        match self.random.below(40) {
            0 => {
                let value = self.read_some();
                self.observe(value);
            }
            1 => self.plain_access(),
            2 | 3 => self.array_update(),
            4..22 => self.stencil(),
            _ => {
                let value = self.term();
                self.write_some(value);
            }
        }
    }

    /// Stores a function of neighbouring elements. If they are the target's own, it is a recurrence.
    fn stencil(&mut self) {
        let (target, other) = (self.reference(), self.reference());
        let source = if self.random.percent(65) { &target } else { &other };
        let mut value = self.term_or_constant();
        for _ in 0..self.random.pick(&[1, 1, 2, 3]) {
            let neighbour = self.near(source, 65);
            let neighbour = self.read(&neighbour);
            value = self.mix(value, neighbour);
        }
        let target = self.near(&target, 20);
        emit!(self, "affine.store {value}, {target}");
    }

    pub(super) fn term_or_constant(&mut self) -> Value {
        match self.element {
            _ if self.random.percent(25) => self.term(),
            ty if ty.is_float() => self.float_constant(ty, "1.1"),
            ty => self.constant(ty),
        }
    }

    /// A nest whose inner loops, or all of them, carry a total.
    pub(super) fn carried_reduction(&mut self, headers: &[Header]) {
        let (outer, inner) = headers.split_at(self.random.below(headers.len()));
        self.perfect_nest(outer, &mut |writer| {
            let initial = writer.term_or_constant();
            let total = writer.carry_through(inner, initial);
            if outer.is_empty() { writer.offer(&[total]) } else { writer.write_some(total) }
        });
    }

    fn carry_through(&mut self, headers: &[Header], total: Value) -> Value {
        let Some((outermost, inner)) = headers.split_first() else {
            // A total that is seen on the way is no reduction.
            if self.random.percent(15) {
                self.write_some(total);
            }
            let term = self.term();
            return self.accumulate(total, term);
        };
        self.affine_for(outermost, &[total], |writer, carried| vec![writer.carry_through(inner, carried[0])])
            [0]
    }
}
