//! Putting induction variables into words.

use terrace_dataflow::Report;
use terrace_ir::Ir;
use terrace_ir::text::ValueNames;

use super::{InductionVariables, Polynomial, Symbol};

impl InductionVariables {
    /// Notes `{start, +, step}` for each value that is linear in the trips of its innermost loop.
    pub(crate) fn report(&self, ir: &Ir, names: &ValueNames) -> Report {
        let mut sequences = self.sequences(ir);
        Report::of_values(ir, names, |value| {
            let sequence = sequences.of(self.loops.of_value(ir, value)?, value)?;
            let [start, step] = [&sequence.start, &sequence.step].map(|part| self.spell(ir, names, part));
            (!sequence.step.is_zero()).then(|| format!("{{{start}, +, {step}}}"))
        })
    }

    fn spell(&self, ir: &Ir, names: &ValueNames, polynomial: &Polynomial) -> String {
        // A loop has no name, so its first induction variable stands for it.
        let of_loop = |id| {
            let counter = self.variables(id).first().map(|variable| variable.argument);
            counter
                .or(ir.arguments(self.loops[id].header).first().copied())
                .map_or_else(String::new, |it| names.of(it))
        };
        let factor = |symbol: &Symbol| match *symbol {
            Symbol::Value(value) => names.of(value),
            Symbol::Widened(value) => format!("extsi({})", names.of(value)),
            Symbol::Count(id) => format!("count({})", of_loop(id)),
            Symbol::Trip(id) => format!("trip({})", of_loop(id)),
        };
        let products = polynomial.terms().map(|(symbols, coefficient)| {
            let coefficient = (!coefficient.is_one()).then(|| coefficient.signed().to_string());
            coefficient.into_iter().chain(symbols.iter().map(factor)).collect::<Vec<_>>().join(" * ")
        });
        let mut terms: Vec<String> = products.collect();
        if terms.is_empty() || !polynomial.constant().is_zero() {
            terms.push(polynomial.constant().signed().to_string());
        }
        terms.join(" + ")
    }
}
