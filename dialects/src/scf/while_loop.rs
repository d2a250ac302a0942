//! The loop that runs for as long as a condition holds.

use terrace_ir::constraint::{AnyType, Bool};
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::text::{OpParser, OpPrinter, RegionStyle};
use terrace_ir::{
    Builder, Canonicalize, Edge, Edges, Ir, KnownInts, Op, OpKind, OpState, RegionFlow, Result, Rewriter,
    Syntax, Type, Value, Verify, op,
};

use super::Yield;
use super::regions::{fill, fill_yielding};
use crate::loops::syntax::{Assignments, print_assignments};

/// Runs its two regions in turn until the condition that ends the first one fails.
#[op(
    "scf.while",
    RecursiveEffects,
    SingleBlock,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Forwarding,
    Interpret
)]
pub struct While {
    /// The arguments of `before`, the first time it runs.
    initial: Vec<In<AnyType>>,
    results: Vec<Out<AnyType>>,
    /// The region that decides whether to go on.
    #[one_block]
    before: Region,
    /// The region that yields the next arguments of `before`.
    #[one_block]
    after: Region,
}

/// Passes its operands to the second region of an `scf.while` if the condition holds, and otherwise ends the
/// loop with them as its results.
#[op(
    "scf.condition",
    syntax = "`(` $condition `)` attr-dict ($operands^ `:` type($operands))?",
    parent = "scf.while",
    Pure,
    Terminator,
    Forwarding,
    Interpret
)]
pub struct Condition {
    condition: In<Bool>,
    operands: Vec<In<AnyType>>,
}

impl While {
    /// Makes one. `before` returns the condition and values of the types `results`, which `after` gets.
    pub fn with_bodies(
        builder: &mut Builder<'_>,
        initial: &[Value],
        results: &[Type],
        before: impl FnOnce(&mut Builder<'_>, &[Value]) -> (Value, Vec<Value>),
        after: impl FnOnce(&mut Builder<'_>, &[Value]) -> Vec<Value>,
    ) -> Self {
        let op = Self::build(builder, initial, results);
        fill(builder, op.before(builder), &builder.types(initial), |builder, arguments| {
            let (condition, values) = before(builder, arguments);
            Condition::build(builder, condition, &values);
        });
        fill_yielding(builder, op.after(builder), results, after);
        op
    }

    /// The operation that ends its first region.
    pub fn test(self, ir: &Ir) -> Condition {
        Condition::wrap(ir.terminator(self.before(ir)))
    }
}

impl Verify for While {
    fn verify(self, ir: &Ir) -> Result {
        if !ir.is::<Condition>(ir.terminator(self.before(ir))) {
            return Err(ir.error(self, "must end its first region with 'scf.condition'"));
        }
        if !ir.is::<Yield>(ir.terminator(self.after(ir))) {
            return Err(ir.error(self, "must end its second region with 'scf.yield'"));
        }
        Ok(())
    }
}

impl RegionFlow for While {
    fn edges(self, ir: &Ir, from: Op, known: &KnownInts<'_>) -> Edges {
        let Some(test) = ir.cast::<Condition>(from) else {
            return Edges::from_iter([Edge::enter(self.before(ir), 0, 0..ir.operands(from).len())]);
        };
        let (known, values) = (known(test.condition(ir)), test.operands_range(ir));
        let run =
            known.is_none_or(|truth| truth.is_one()).then(|| Edge::enter(self.after(ir), 0, values.clone()));
        let end = known.is_none_or(|truth| truth.is_zero()).then(|| Edge::leave(self, values));
        run.into_iter().chain(end).collect()
    }
}

impl Interpret for While {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        let (before, after, test) = (self.before(ir), self.after(ir), self.test(ir));
        let mut values = self.initial(ir);
        loop {
            m.assign(ir.region_arguments(before), values);
            m.run_region(before)?;
            if !m.bool(test.condition(ir))? {
                m.assign(self.results(ir), test.operands(ir));
                return Ok(Flow::Next);
            }
            m.assign(ir.region_arguments(after), test.operands(ir));
            values = m.run_region(after)?;
        }
    }
}

impl Interpret for Condition {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        // Observed here so that poison is reported here.
        m.bool(self.condition(m.ir())).map(|_| Flow::Leave)
    }
}

impl Canonicalize for While {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let condition = rewriter.constant_int(self.test(rewriter).condition(rewriter));
        let never_repeats = condition.is_some_and(|truth| truth.is_zero());
        if never_repeats {
            let (before, initial) = (self.before(rewriter), self.initial(rewriter).to_vec());
            let tested = rewriter.inline_region(before, &initial);
            rewriter.replace(self, &tested[1..]);
        }
        never_repeats
    }
}

impl Syntax for While {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let assignments = if p.at("(") { Assignments::parse(p)? } else { Assignments::default() };
        p.expect(":")?;
        let (inputs, results) = p.function_signature()?;
        state.result_types.extend(results);
        let arguments = assignments.bind(p, state, &inputs)?;
        p.region(state, &arguments)?;
        p.expect_keyword("do")?;
        p.region(state, &[])?;
        p.attr_dict_with_keyword(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        print_assignments(p, "", ir.region_arguments(self.before(ir)), self.initial(ir));
        p.write(" : ");
        p.function_type(&ir.types(self.initial(ir)), &ir.types(self.results(ir)));
        p.write(" ");
        p.region(self.before(ir), RegionStyle::NamedArguments);
        p.write(" do ");
        p.region(self.after(ir), RegionStyle::Plain);
        p.attr_dict_with_keyword(self, &[]);
    }
}
