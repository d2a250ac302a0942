//! Irreducible control flow.

use crate::values::{Ty, Value, assignment, declarations, types_of, with_types};
use crate::writer::{Writer, emit, list};

/// How many blocks may run before control must leave.
const FUEL: i64 = 6;

impl Writer {
    /// A graph of blocks: in the function's own body, or else in an `scf.execute_region`.
    pub fn branches(&mut self) {
        let types = self.some_types(1, 3);
        let results = if self.depth == 1 {
            self.block_graph(&types)
        } else {
            let results = self.fresh_values(&types);
            emit!(self, "{}scf.execute_region -> ({}) {{", assignment(&results), list(&types));
            self.nested(1, |writer| {
                let values = writer.block_graph(&types);
                emit!(writer, "scf.yield {}", with_types(&values));
            });
            self.line("}");
            results
        };
        self.offer(&results);
    }

    /// A ring of blocks with two entries and some chords. Gives the arguments of the block after it.
    fn block_graph(&mut self, types: &[Ty]) -> Vec<Value> {
        let labels: Vec<_> = (0..self.random.within(2..=3)).map(|_| format!("^b{}", self.unique())).collect();
        let exit = format!("^b{}", self.unique());
        let (fuel, condition) = (self.integer(Ty::Int(32), FUEL), self.condition());
        let [first, second] = [(); 2].map(|()| with_types(&[vec![fuel], self.variables(types)].concat()));
        emit!(self, "cf.cond_br {condition}, {}({first}), {}({second})", labels[0], labels[1]);
        self.depth -= 1;
        for (position, label) in labels.iter().enumerate() {
            let arguments = [vec![self.fresh(fuel.ty)], self.fresh_values(types)].concat();
            emit!(self, "{label}({}):", declarations(&arguments));
            let targets = [labels[(position + 1) % labels.len()].clone(), self.random.pick(&labels)];
            self.nested(FUEL as u64, |writer| writer.ring_block(&arguments, &targets, &exit));
        }
        let results = self.fresh_values(types);
        emit!(self, "{exit}({}):", declarations(&results));
        self.depth += 1;
        results
    }

    fn ring_block(&mut self, arguments: &[Value], [next, other]: &[String; 2], exit: &str) {
        let carried = &arguments[1..];
        self.scope.values.extend(arguments);
        // A graph nested here must not take this block for the function's own.
        self.depth += 1;
        self.statement();
        self.depth -= 1;
        let fuel = self.immediate("subi", arguments[0], 1);
        let passed = self.next_values(carried);
        let leave = format!("{exit}({})", with_types(&passed));
        let onward = with_types(&[vec![fuel], passed].concat());
        let has_fuel = self.compare_with("sgt", fuel, 0);
        if self.random.percent(50) {
            return emit!(self, "cf.cond_br {has_fuel}, {next}({onward}), {leave}");
        }
        let aside = with_types(&[vec![fuel], self.variables(&types_of(carried))].concat());
        let (any, out) = (self.variable(fuel.ty), self.integer(fuel.ty, -1));
        let way = self.immediate("andi", any, 1);
        let way = self.select(has_fuel, way, out);
        emit!(self, "cf.switch {way} : i32, [default: {leave}, 0: {next}({onward}), 1: {other}({aside})]");
    }
}
