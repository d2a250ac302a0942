//! The counted loop.

use terrace_ir::constraint::{AnyType, IntOrIndex};
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::text::{Argument, OpParser, OpPrinter, RegionStyle};
use terrace_ir::{
    Builder, Canonicalize, Edges, Ir, KnownInts, Op, OpKind, OpState, RegionFlow, Result, Rewriter, Syntax,
    Value, Verify, op,
};

use super::regions::fill_yielding;
use crate::check::check_types;
use crate::loops::syntax::{Assignments, print_carried};
use crate::loops::{LoopRange, Order, bad_step, counted_edges, run_counted, takes_stack};

/// The limits of one induction variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// Its first value.
    pub lower: Value,
    /// What it stays below.
    pub upper: Value,
    /// What is added to it after each trip.
    pub step: Value,
}

impl Bounds {
    /// The limits of each dimension, from a list of each kind.
    pub fn zip<'a>(
        lower: &'a [Value],
        upper: &'a [Value],
        steps: &'a [Value],
    ) -> impl Iterator<Item = Self> + 'a {
        lower.iter().zip(upper).zip(steps).map(|((&lower, &upper), &step)| Self { lower, upper, step })
    }

    /// The values that the variable takes, if all three limits are known and the step is positive.
    pub fn range(self, order: Order, known: &KnownInts<'_>) -> Option<LoopRange> {
        LoopRange::new(known(self.lower)?, known(self.upper)?, known(self.step)?, order)
    }

    /// How many times the body runs, if constants tell. A loop that starts at or beyond its end needs no
    /// constant step.
    pub fn trip_count(self, ir: &Ir, order: Order) -> Option<u128> {
        if self.lower == self.upper
            || !order.is_less(ir.constant_int(self.lower)?, ir.constant_int(self.upper)?)
        {
            return Some(0);
        }
        self.range(order, &|value| ir.constant_int(value)).map(LoopRange::trip_count)
    }

    /// The values that the variable takes in a running program.
    pub(super) fn observe(self, m: &Machine<'_>, order: Order) -> interpret::Result<LoopRange> {
        LoopRange::new(m.int(self.lower)?, m.int(self.upper)?, m.int(self.step)?, order).ok_or_else(bad_step)
    }
}

/// Runs its body for each value from the lower bound up to, but not including, the upper one.
///
/// What the body yields becomes the carried values of the next trip, and at the end the results. The loop
/// ends even if its last increment would wrap. A step that is not positive is undefined behaviour.
#[op(
    "scf.for",
    terminator = "scf.yield",
    RecursiveEffects,
    AllocationScope,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Forwarding,
    Interpret
)]
pub struct For {
    lower: In<IntOrIndex>,
    #[ty(lower)]
    upper: In<IntOrIndex>,
    #[ty(lower)]
    step: In<IntOrIndex>,
    /// What the carried values are on the first trip.
    initial: Vec<In<AnyType>>,
    /// Whether the bounds and the step are read as unsigned numbers.
    #[name = "unsignedCmp"]
    unsigned: Flag,
    results: Vec<Out<AnyType>>,
    #[one_block]
    body: Region,
}

impl For {
    /// Makes a signed loop. `body` gets the induction variable and the carried values, and returns the next.
    pub fn with_body(
        builder: &mut Builder<'_>,
        Bounds { lower, upper, step }: Bounds,
        initial: &[Value],
        body: impl FnOnce(&mut Builder<'_>, Value, &[Value]) -> Vec<Value>,
    ) -> Self {
        let types = builder.types([lower].iter().chain(initial));
        let op = Self::build(builder, lower, upper, step, initial, &types[1..]);
        fill_yielding(builder, op.body(builder), &types, |builder, arguments| {
            body(builder, arguments[0], &arguments[1..])
        });
        op
    }

    /// Its bounds and its step.
    pub fn bounds(self, ir: &Ir) -> Bounds {
        Bounds { lower: self.lower(ir), upper: self.upper(ir), step: self.step(ir) }
    }

    /// How it reads them.
    pub fn order(self, ir: &Ir) -> Order {
        if self.unsigned(ir) { Order::Unsigned } else { Order::Signed }
    }

    /// Its induction variable.
    pub fn variable(self, ir: &Ir) -> Value {
        ir.region_arguments(self.body(ir))[0]
    }

    /// The arguments of its body that carry values from one trip to the next.
    pub fn carried(self, ir: &Ir) -> &[Value] {
        &ir.region_arguments(self.body(ir))[1..]
    }

    /// How many times its body runs, if constants tell.
    pub fn trip_count(self, ir: &Ir) -> Option<u128> {
        self.bounds(ir).trip_count(ir, self.order(ir))
    }
}

impl Verify for For {
    fn verify(self, ir: &Ir) -> Result {
        let variable = ir.region_arguments(self.body(ir)).first();
        check_types(ir, self.op(), "induction variable", variable, &[ir.ty(self.lower(ir))], "its bounds")
    }
}

impl RegionFlow for For {
    fn edges(self, ir: &Ir, from: Op, known: &KnownInts<'_>) -> Edges {
        let trips = self.bounds(ir).range(self.order(ir), known).map(LoopRange::trip_count);
        counted_edges(ir, self.op(), from, self.initial_range(ir), trips)
    }
}

impl Interpret for For {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        let range = self.bounds(ir).observe(m, self.order(ir))?;
        run_counted(m, self.op(), range, self.initial(ir))
    }
}

impl Canonicalize for For {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let Some(trips @ 0..=1) = self.trip_count(rewriter) else { return false };
        if trips == 1 && takes_stack(rewriter, self.op()) {
            return false;
        }
        let arguments = [&[self.lower(rewriter)], self.initial(rewriter)].concat();
        if trips == 0 {
            rewriter.replace(self, &arguments[1..]);
        } else {
            rewriter.replace_with_region(self, self.body(rewriter), &arguments);
        }
        true
    }
}

impl Syntax for For {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        if p.eat_keyword("unsigned") {
            state.set_attribute("unsignedCmp", p.context().unit_attr());
        }
        let variable = p.value_name()?;
        p.expect("=")?;
        let lower = p.operand()?;
        p.expect_keyword("to")?;
        let upper = p.operand()?;
        p.expect_keyword("step")?;
        let step = p.operand()?;
        let carried = Assignments::parse_carried(p, state, "iter_args")?;
        let ty = if p.eat(":") { p.ty()? } else { p.context().index_type() };
        p.add_operands(state, &[lower, upper, step], ty)?;
        carried.parse_body(p, state, &[Argument::new(variable, ty)])?;
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        let (Bounds { lower, upper, step }, variable) = (self.bounds(ir), self.variable(ir));
        let start = if self.unsigned(ir) { " unsigned " } else { " " };
        for (before, value) in [(start, variable), (" = ", lower), (" to ", upper), (" step ", step)] {
            p.write(before);
            p.value(value);
        }
        print_carried(p, "iter_args", self.carried(ir), self.initial(ir));
        if !ir.ty(variable).is_index() {
            p.write("  : ");
            p.ty(ir.ty(variable));
        }
        p.write(" ");
        p.region(self.body(ir), RegionStyle::NamedArguments);
        p.attr_dict(self, &["unsignedCmp"]);
    }
}
