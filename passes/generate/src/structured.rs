//! The loops and conditionals of scf.

use crate::values::{Ty, Value, assignment, declarations, types_of, with_types};
use crate::writer::{Writer, define, emit, list};

const MAX_TRIPS: i64 = 5;

fn bindings(arguments: &[Value], initial: &[Value]) -> String {
    list(arguments.iter().zip(initial).map(|(argument, value)| format!("{argument} = {value}")))
}

fn result_clause(types: &[Ty]) -> String {
    if types.is_empty() { String::new() } else { format!(" -> ({})", list(types)) }
}

impl Writer {
    /// The values that a loop carries, and the clause that declares them.
    pub fn iter_args(&mut self, types: &[Ty]) -> (Vec<Value>, String) {
        let initial = self.variables(types);
        self.iter_args_from(&initial)
    }

    /// The same, given what they start as.
    pub fn iter_args_from(&mut self, initial: &[Value]) -> (Vec<Value>, String) {
        if initial.is_empty() {
            return Default::default();
        }
        let types = types_of(initial);
        let carried = self.fresh_values(&types);
        let clause = format!(" iter_args({}){}", bindings(&carried, initial), result_clause(&types));
        (carried, clause)
    }

    /// What the carried values become: each is updated, replaced, or takes its neighbour's place.
    pub fn next_values(&mut self, carried: &[Value]) -> Vec<Value> {
        let rotates = self.random.percent(35);
        let next = |(position, &current): (usize, &Value)| {
            let neighbour = carried[(position + 1) % carried.len()];
            if rotates && neighbour.ty == current.ty && neighbour != current {
                return neighbour;
            }
            let other = self.variable(current.ty);
            if self.random.percent(75) { self.combine(current, other) } else { other }
        };
        carried.iter().enumerate().map(next).collect()
    }

    fn yield_carried(&mut self, carried: &[Value]) {
        let next = self.next_values(carried);
        emit!(self, "scf.yield {}", with_types(&next));
    }

    fn arm(&mut self, dialect: &str, types: &[Ty]) {
        self.nested(1, |writer| {
            writer.few_statements();
            let values = writer.variables(types);
            emit!(writer, "{dialect}.yield {}", with_types(&values));
        });
    }

    /// The `if` of either dialect.
    pub fn two_armed(&mut self, dialect: &str, condition: &str) {
        let types = self.some_types(0, 2);
        let results = self.fresh_values(&types);
        emit!(self, "{}{dialect}.if {condition}{} {{", assignment(&results), result_clause(&types));
        self.arm(dialect, &types);
        if !types.is_empty() || self.random.percent(50) {
            self.line("} else {");
            self.arm(dialect, &types);
        }
        self.line("}");
        self.offer(&results);
    }

    pub fn conditional(&mut self) {
        let condition = self.condition();
        self.two_armed("scf", &condition.to_string());
    }

    /// What `compute` gives, which is defined only if the condition holds; otherwise the fallback.
    pub fn guarded(
        &mut self,
        condition: Value,
        fallback: Value,
        compute: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let ty = fallback.ty;
        let result = define!(self, ty, "scf.if {condition} -> ({ty}) {{");
        self.nested(1, |writer| {
            let value = compute(writer);
            emit!(writer, "scf.yield {value} : {ty}");
        });
        self.line("} else {");
        emit!(self, "  scf.yield {fallback} : {ty}");
        self.line("}");
        result
    }

    pub fn index_switch(&mut self) {
        let (selector, ty) = (self.index_below(4), self.any_type());
        let result = define!(self, ty, "scf.index_switch {selector} -> {ty}");
        for label in ["case 2", "case 0", "default"] {
            emit!(self, "{label} {{");
            self.arm("scf", &[ty]);
            self.line("}");
        }
        self.offer(&[result]);
    }

    /// An `scf.for` of any width, often at an edge of its type, whose counter never overflows.
    pub fn counted_loop(&mut self) {
        let ty = self.type_that(|ty| !ty.is_float() && ty.width() >= 8);
        let ty = if self.random.percent(40) { Ty::Index } else { ty };
        let is_unsigned = self.random.percent(25);
        let greatest = !ty.least();
        let starts =
            if is_unsigned { [0, 2, greatest - 2, -16] } else { [0, -3, ty.least() + 2, greatest - 16] };
        let (start, step) = (self.random.pick(&starts), self.random.pick(&[1, 1, 2, 3]));
        // The end may come before the start.
        let nearest = start - if is_unsigned && start == 0 { 0 } else { 2 };
        let end = if self.random.percent(50) {
            let any = self.variable(ty);
            let distance = self.immediate("andi", any, 7);
            self.immediate("addi", distance, nearest)
        } else {
            let distance = self.random.within(0..=7);
            self.integer(ty, nearest.wrapping_add(distance.into()))
        };
        let (start, step) = (self.integer(ty, start), self.integer(ty, step));
        let types = self.some_types(0, 3);
        let (carried, clause) = self.iter_args(&types);
        let (results, counter) = (self.fresh_values(&types), self.fresh(ty));
        let sign = if is_unsigned { " unsigned" } else { "" };
        emit!(
            self,
            "{}scf.for{sign} {counter} = {start} to {end} step {step}{clause} : {ty} {{",
            assignment(&results)
        );
        self.nested(7, |writer| {
            writer.offer(&[counter]);
            writer.scope.values.extend(&carried);
            writer.few_statements();
            writer.yield_carried(&carried);
        });
        self.line("}");
        self.offer(&results);
    }

    /// A loop with an invariant division, load or store that is right only if the loop runs.
    pub fn guarding_loop(&mut self) {
        let (ty, array) = (self.element, self.any_array());
        let (trips, dividend) = (self.index_below(3), self.variable(Ty::Index));
        let (zero, one) = (self.integer(Ty::Index, 0), self.integer(Ty::Index, 1));
        let last = self.binary("subi", trips, one);
        let (carried, clause) = self.iter_args(&[ty]);
        let counter = self.fresh(Ty::Index);
        let result = define!(self, ty, "scf.for {counter} = {zero} to {trips} step {one}{clause} {{");
        self.nested(2, |writer| {
            let invariant = match writer.random.below(3) {
                0 => writer.load_at(&array, last),
                1 => {
                    let subscripts = list(array.view.shape().iter().map(|_| zero));
                    let value = writer.constant(ty);
                    emit!(writer, "memref.store {value}, {}[{subscripts}] : {}", array.name, array.ty);
                    value
                }
                _ => {
                    let name = writer.random.pick(&["divsi", "divui", "remsi", "remui"]);
                    let quotient = writer.binary(name, dividend, trips);
                    writer.convert(quotient, ty)
                }
            };
            let next = writer.combine(carried[0], invariant);
            emit!(writer, "scf.yield {next} : {ty}");
        });
        self.line("}");
        self.offer(&[result]);
    }

    /// An `scf.while` with statements in both regions. Its first value counts down.
    pub fn while_loop(&mut self) {
        let types = self.some_types(1, 2);
        let initial = [vec![self.index_below(MAX_TRIPS)], self.variables(&types)].concat();
        let types = types_of(&initial);
        let [before, after, results] = [(); 3].map(|()| self.fresh_values(&types));
        let signature = format!("({0}) -> ({0})", list(&types));
        emit!(self, "{}scf.while ({}) : {signature} {{", assignment(&results), bindings(&before, &initial));
        self.nested(MAX_TRIPS as u64, |writer| {
            writer.scope.values.extend(&before);
            writer.statement();
            let mut goes_on = writer.compare_with("sgt", before[0], 0);
            if writer.random.percent(30) {
                let also = writer.condition();
                goes_on = writer.binary("andi", goes_on, also);
            }
            let passed = [vec![before[0]], writer.next_values(&before[1..])].concat();
            emit!(writer, "scf.condition({goes_on}) {}", with_types(&passed));
        });
        self.line("} do {");
        emit!(self, "^body({}):", declarations(&after));
        self.nested(MAX_TRIPS as u64, |writer| {
            writer.scope.values.extend(&after);
            writer.statement();
            let next =
                [vec![writer.immediate("subi", after[0], 1)], writer.next_values(&after[1..])].concat();
            emit!(writer, "scf.yield {}", with_types(&next));
        });
        self.line("}");
        self.offer(&results);
    }
}
