//! The loop whose trips are independent, and may each fill in part of a tensor.

use terrace_ir::constraint::{AnyType, Index};
use terrace_ir::interpret::{self, Flow, Interpret, Machine, Stop};
use terrace_ir::text::{OpParser, OpPrinter, RegionStyle};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{
    AttrKind, Attribute, Canonicalize, Edge, Edges, Ir, KnownInts, Op, OpKind, OpState, RegionFlow, Result,
    Rewriter, Syntax, Value, Verify, constraints, op,
};

use super::parallel::after_a_trip;
use crate::arith;
use crate::check::check_types;
use crate::loops::syntax::{Assignments, parse_variables, print_carried, print_tuple};
use crate::loops::{LoopRange, bad_step, run_box, takes_stack};

const LIMITS: [&str; 3] = ["staticLowerBound", "staticUpperBound", "staticStep"];

constraints! {
    RankedTensor = "a tensor of known rank", |ty| ty.as_tensor().is_some();
}

/// Runs its body for each point of a box. The trips run one after another, with the last variable changing
/// fastest. One with outputs can be read and printed, but not run.
#[op(
    "scf.forall",
    terminator = "scf.forall.in_parallel",
    RecursiveEffects,
    AllocationScope,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Interpret
)]
pub struct Forall {
    dynamic_lower: Vec<In<Index>>,
    dynamic_upper: Vec<In<Index>>,
    dynamic_steps: Vec<In<Index>>,
    #[name = "staticLowerBound"]
    static_lower: Attr<[i64]>,
    #[name = "staticUpperBound"]
    static_upper: Attr<[i64]>,
    #[name = "staticStep"]
    static_steps: Attr<[i64]>,
    /// The tensors that the trips share.
    outputs: Vec<In<RankedTensor>>,
    /// The processors that each dimension is meant for.
    mapping: Option<Attr<[Attribute]>>,
    results: Vec<Out<AnyType>>,
    #[one_block]
    body: Region,
}

/// Ends the body of an `scf.forall`, and holds the operations that write a trip's part of the outputs.
#[op(
    "scf.forall.in_parallel",
    syntax = "$body attr-dict",
    parent = "scf.forall",
    Terminator,
    RecursiveEffects,
    NoTerminator,
    GraphRegions,
    NoRegionArguments,
    Verify,
    Interpret
)]
pub struct InParallel {
    #[one_block]
    body: Region,
}

impl Forall {
    /// How many induction variables it has.
    pub fn rank(self, ir: &Ir) -> usize {
        self.static_upper(ir).len()
    }

    /// Its lower bounds, its upper bounds and its steps. Each is a list of values and a list of numbers, in
    /// which every `DYNAMIC` stands for the next value.
    #[doc(hidden)]
    pub fn limits(self, ir: &Ir) -> [(&[Value], &'static [i64]); 3] {
        [
            (self.dynamic_lower(ir), self.static_lower(ir)),
            (self.dynamic_upper(ir), self.static_upper(ir)),
            (self.dynamic_steps(ir), self.static_steps(ir)),
        ]
    }

    /// Whether its trips write to tensors, in which case it can be neither run nor lowered.
    #[doc(hidden)]
    pub fn writes_tensors(self, ir: &Ir) -> bool {
        !self.outputs(ir).is_empty() || ir.children(ir.terminator(self.body(ir))).next().is_some()
    }

    /// Its [`limits`](Self::limits), with a number for each that is static or a constant.
    fn constant_limits(self, ir: &Ir) -> [Vec<Option<i64>>; 3] {
        self.limits(ir).map(|(values, numbers)| {
            let mut constants = values.iter().map(|&value| ir.constant_i64(value));
            numbers
                .iter()
                .map(|&number| if number == DYNAMIC { constants.next()? } else { Some(number) })
                .collect()
        })
    }

    /// Whether every variable counts from zero in steps of one.
    fn is_normalized(self, ir: &Ir) -> bool {
        let [lower, _, steps] = self.constant_limits(ir);
        lower.iter().all(|&first| first == Some(0)) && steps.iter().all(|&step| step == Some(1))
    }

    fn verify_mapping(self, ir: &Ir) -> Result {
        let mapping = self.mapping(ir).unwrap_or_default();
        if !mapping.iter().all(|entry| matches!(entry.kind(), AttrKind::Opaque(..) | AttrKind::Dialect(_))) {
            return Err(ir.error(self, "can only be mapped to a dialect's attributes"));
        }
        // There may be more, since some entries mask processors and stand for no dimension.
        if (1..self.rank(ir)).contains(&mapping.len()) {
            return Err(ir.error(self, "must map all its dimensions, or none"));
        }
        Ok(())
    }
}

impl Verify for Forall {
    fn verify(self, ir: &Ir) -> Result {
        let rank = self.rank(ir);
        for ((values, numbers), name) in self.limits(ir).into_iter().zip(LIMITS) {
            if numbers.len() != rank {
                return Err(
                    ir.error(self, format_args!("has {rank} dimensions, but {} in '{name}'", numbers.len()))
                );
            }
            if numbers.iter().filter(|&&number| number == DYNAMIC).count() != values.len() {
                return Err(
                    ir.error(self, format_args!("needs an operand for each dynamic entry of '{name}'"))
                );
            }
        }
        let variables = ir.region_arguments(self.body(ir)).iter().take(rank);
        check_types(
            ir,
            self.op(),
            "induction variable",
            variables,
            &vec![ir.context().index_type(); rank],
            "its bounds",
        )?;
        self.verify_mapping(ir)
    }
}

impl Verify for InParallel {
    fn verify(self, ir: &Ir) -> Result {
        // Only other projects' dialects have operations that combine in parallel.
        match ir.children(self.op()).find(|&op| ir.def(op).is_registered()) {
            Some(op) => {
                Err(ir
                    .error(self, format_args!("may hold only writes to the outputs, not '{}'", ir.name(op))))
            }
            None => Ok(()),
        }
    }
}

impl RegionFlow for Forall {
    fn edges(self, ir: &Ir, from: Op, _: &KnownInts<'_>) -> Edges {
        if from != self.op() {
            return after_a_trip(ir, self.op(), self.body(ir));
        }
        let outputs = self.outputs_range(ir);
        Edges::from([Edge::enter(self.body(ir), self.rank(ir), outputs.clone()), Edge::leave(self, outputs)])
    }
}

impl Canonicalize for Forall {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let ir: &Ir = rewriter;
        let [lower, upper, steps] = self.constant_limits(ir);
        let trips = |dimension: usize| {
            Some(LoopRange::of_indices(lower[dimension]?, upper[dimension]?, steps[dimension]?)?.trip_count())
        };
        let mut trips = (0..lower.len()).map(trips);
        if trips.clone().any(|trips| trips == Some(0)) {
            let outputs = self.outputs(ir).to_vec();
            rewriter.replace(self, &outputs);
            return true;
        }
        let inlines =
            trips.all(|trips| trips == Some(1)) && !self.writes_tensors(ir) && !takes_stack(ir, self.op());
        if inlines {
            let variables: Vec<Value> =
                lower.iter().flatten().map(|&first| arith::index(rewriter, first)).collect();
            rewriter.replace_with_region(self, self.body(rewriter), &variables);
        }
        inlines
    }
}

impl Interpret for Forall {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        if self.writes_tensors(ir) {
            return Err(Stop::unsupported("'scf.forall' with tensor outputs"));
        }
        let [lower, upper, steps] = self.limits(ir).map(|(values, numbers)| m.mixed_indices(values, numbers));
        let limits = lower?.into_iter().zip(upper?).zip(steps?);
        let ranges: Option<Vec<_>> =
            limits.map(|((lower, upper), step)| LoopRange::of_indices(lower, upper, step)).collect();
        run_box(m, self.body(ir), &ranges.ok_or_else(bad_step)?, |_, _| {})
    }
}

impl Interpret for InParallel {
    fn interpret(self, _: &mut Machine<'_>) -> interpret::Result<Flow> {
        Ok(Flow::Leave)
    }
}

/// Reads `(%n, 4)` as the limits called `name`, and gives the number of operands among them.
fn parse_limits(p: &mut OpParser<'_>, state: &mut OpState, name: &str) -> Result<usize> {
    p.expect("(")?;
    let (operands, numbers) = p.mixed_list()?;
    p.expect(")")?;
    state.set_attribute(name, p.context().i64_array_attr(&numbers));
    p.add_operands(state, &operands, p.context().index_type()).map(|()| operands.len())
}

impl Syntax for Forall {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let (variables, [lower, upper, steps]) = (parse_variables(p)?, LIMITS);
        let mut segments = [0; 4];
        if p.eat_keyword("in") {
            segments[1] = parse_limits(p, state, upper)?;
            state.set_attribute(lower, p.context().i64_array_attr(&vec![0; variables.len()]));
            state.set_attribute(steps, p.context().i64_array_attr(&vec![1; variables.len()]));
        } else {
            p.expect("=")?;
            segments[0] = parse_limits(p, state, lower)?;
            p.expect_keyword("to")?;
            segments[1] = parse_limits(p, state, upper)?;
            p.expect_keyword("step")?;
            segments[2] = parse_limits(p, state, steps)?;
        }
        Assignments::parse_carried(p, state, "shared_outs")?.parse_body(p, state, &variables)?;
        segments[3] = state.result_types.len();
        state.set_operand_segments(p.context(), &segments);
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        let (variables, shared) = ir.region_arguments(self.body(ir)).split_at(self.rank(ir));
        print_tuple(p, " ", variables);
        let [lower, upper, steps] = self.limits(ir);
        let lists: &[_] = if self.is_normalized(ir) {
            &[(" in (", upper)]
        } else {
            &[(" = (", lower), (" to (", upper), (" step (", steps)]
        };
        for &(before, (values, numbers)) in lists {
            p.write(before);
            p.mixed_list(values, numbers);
            p.write(")");
        }
        print_carried(p, "shared_outs", shared, self.outputs(ir));
        p.write(" ");
        let style = if shared.is_empty() {
            RegionStyle::NamedArguments
        } else {
            RegionStyle::NamedArgumentsWithTerminator
        };
        p.region(self.body(ir), style);
        p.attr_dict(self, &LIMITS);
    }
}
