//! Conditions inside nests: some narrow a loop, some pin it to one trip, some are invariant.

use crate::subscripts::{Expr, Operands};
use crate::values::{Ty, Value};
use crate::writer::{Writer, emit};

impl Writer {
    /// Puts what `body` writes under a condition. There must be an enclosing loop.
    pub(super) fn guard(&mut self, body: &mut dyn FnMut(&mut Self)) {
        if self.random.percent(55) {
            let set = self.guarding_set();
            emit!(self, "affine.if {set} {{");
        } else {
            let condition = self.guarding_condition();
            emit!(self, "scf.if {condition} {{");
        }
        self.nested(1, body);
        if self.random.percent(20) {
            self.line("} else {");
            self.nested(1, Self::nest_statement);
        }
        self.line("}");
    }

    fn guarding_set(&mut self) -> String {
        let (indices, mut operands) = (self.loop_indices(), Operands::default());
        let mut constraints = Vec::new();
        for _ in 0..self.random.pick(&[1, 1, 1, 1, 2]) {
            let subject = match self.random.below(10) {
                0 | 1 => self.any_symbol(),
                2 | 3 => self.random.pick(&indices),
                _ => indices[indices.len() - 1],
            };
            let others = [self.any_symbol(), self.random.pick(&self.scope.indices)];
            let (lhs, other) = (operands.mention(subject), self.random.pick(&others));
            let lhs = match self.random.below(12) {
                0 => lhs.times(2),
                1 => lhs.modulo(2),
                _ => lhs,
            };
            let rhs = if other.value != subject.value && self.random.percent(75) {
                operands.mention(other).plus(&Expr::constant(self.random.pick(&[-1, 0, 0, 1])))
            } else {
                Expr::constant(self.random.within(lhs.least - 1..=lhs.most + 1))
            };
            constraints.push(format!("{} {} {}", lhs.text, self.random.pick(&["<=", ">=", "=="]), rhs.text));
        }
        operands.applied("affine_set", ":", &constraints.join(", "))
    }

    fn guarding_condition(&mut self) -> Value {
        let indices = self.loop_indices();
        let innermost = indices[indices.len() - 1].value;
        let number = self.random.within(-1..=6);
        let (lhs, rhs) = match self.random.below(10) {
            0 => {
                let (lhs, rhs) = (self.read_some(), self.read_some());
                return self.compare_anyhow(lhs, rhs);
            }
            1 | 2 => (self.any_symbol().value, self.integer(Ty::Index, number)),
            3 | 4 => (innermost, self.integer(Ty::Index, number)),
            5 => (self.random.pick(&self.scope.indices).value, innermost),
            // Any number at all, so that one more than it may overflow.
            6 => (innermost, self.constant(Ty::Index)),
            _ => (innermost, self.any_symbol().value),
        };
        match self.random.below(3) {
            0 => self.compare("slt", lhs, rhs),
            1 => self.compare("eq", lhs, rhs),
            _ => self.compare_anyhow(lhs, rhs),
        }
    }
}
