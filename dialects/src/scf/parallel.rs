//! The loop whose trips are independent but for their reductions.

use terrace_ir::constraint::{AnyType, Index};
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::text::{OpParser, OpPrinter, RegionStyle};
use terrace_ir::{
    Builder, Canonicalize, Edge, EdgeTarget, Edges, Ir, KnownInts, Op, OpKind, OpState, Region, RegionFlow,
    Result, Rewriter, Syntax, Value, Verify, op,
};

use super::Bounds;
use super::regions::fill;
use crate::check::check_types;
use crate::loops::syntax::{parse_variables, print_tuple};
use crate::loops::{Order, run_box, takes_stack};

/// Runs its body for each point of a box, and reduces what each trip gives into the initial values.
///
/// The trips run one after another, with the last variable changing fastest, and are reduced in that order.
#[op(
    "scf.parallel",
    terminator = "scf.reduce",
    RecursiveEffects,
    AllocationScope,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Interpret
)]
pub struct Parallel {
    lower: Vec<In<Index>>,
    upper: Vec<In<Index>>,
    steps: Vec<In<Index>>,
    /// Where each reduction starts.
    initial: Vec<In<AnyType>>,
    results: Vec<Out<AnyType>>,
    #[one_block]
    body: Region,
}

/// Ends the body of an `scf.parallel`. Each operand has a region, which gets the total so far and the
/// operand, and returns the new total.
#[op(
    "scf.reduce",
    syntax = "(`(` $operands^ `:` type($operands) `)`)? $reductions attr-dict",
    parent = "scf.parallel",
    Terminator,
    RecursiveEffects,
    Verify,
    Interpret
)]
pub struct Reduce {
    operands: Vec<In<AnyType>>,
    #[one_block]
    reductions: Vec<Region>,
}

/// Ends a region of an `scf.reduce` with the new total.
#[op(
    "scf.reduce.return",
    syntax = "$total attr-dict `:` type($total)",
    parent = "scf.reduce",
    Pure,
    ReturnLike
)]
pub struct ReduceReturn {
    total: In<AnyType>,
}

impl Parallel {
    /// Makes one. `body` gets the induction variables and returns a value for each reduction. `combine`
    /// gets the number of a reduction, its total so far and such a value, and returns the new total.
    pub fn with_body(
        builder: &mut Builder<'_>,
        bounds: &[Bounds],
        initial: &[Value],
        body: impl FnOnce(&mut Builder<'_>, &[Value]) -> Vec<Value>,
        mut combine: impl FnMut(&mut Builder<'_>, usize, Value, Value) -> Value,
    ) -> Self {
        let list = |part: fn(&Bounds) -> Value| bounds.iter().map(part).collect::<Vec<_>>();
        let (lower, upper, steps) = (list(|all| all.lower), list(|all| all.upper), list(|all| all.step));
        let types = builder.types(initial);
        let op = Self::build(builder, &lower, &upper, &steps, initial, &types);
        fill(builder, op.body(builder), &builder.types(&lower), |builder, variables| {
            let values = body(builder, variables);
            let reduce = Reduce::build(builder, &values, types.len());
            for (number, &ty) in types.iter().enumerate() {
                fill(builder, reduce.reductions(builder)[number], &[ty, ty], |builder, pair| {
                    let total = combine(builder, number, pair[0], pair[1]);
                    ReduceReturn::build(builder, total);
                });
            }
        });
        op
    }

    /// The limits of each induction variable.
    pub fn bounds(self, ir: &Ir) -> impl Iterator<Item = Bounds> + '_ {
        Bounds::zip(self.lower(ir), self.upper(ir), self.steps(ir))
    }

    /// The operation that ends its body.
    pub fn reduce(self, ir: &Ir) -> Reduce {
        Reduce::wrap(ir.terminator(self.body(ir)))
    }

    /// Moves its body to the rewriter's point, as one trip with these induction variables that adds to
    /// `totals`, and gives the new totals. It must then be replaced.
    #[doc(hidden)]
    pub fn inline_trip(
        self,
        rewriter: &mut Rewriter<'_>,
        variables: &[Value],
        totals: &[Value],
    ) -> Vec<Value> {
        let (reduce, point) = (self.reduce(rewriter), rewriter.point().expect("the rewriter has a point"));
        let body = rewriter.entry_block(self.body(rewriter)).expect("the operation is valid");
        rewriter.inline_block(body, point, variables);
        let combine = |(number, &total): (usize, &Value)| {
            let (region, operand) = (reduce.reductions(rewriter)[number], reduce.operands(rewriter)[number]);
            rewriter.inline_region(region, &[total, operand])[0]
        };
        let totals = totals.iter().enumerate().map(combine).collect();
        rewriter.erase(reduce);
        totals
    }
}

impl Verify for Parallel {
    fn verify(self, ir: &Ir) -> Result {
        let (rank, op) = (self.steps(ir).len(), self.op());
        if rank == 0 || self.lower(ir).len() != rank || self.upper(ir).len() != rank {
            return Err(ir.error(op, "needs one or more dimensions, each with two bounds and a step"));
        }
        if let Some(step) =
            self.steps(ir).iter().filter_map(|&step| ir.constant_i64(step)).find(|&step| step <= 0)
        {
            return Err(ir.error(op, format_args!("has a step of {step}, but steps must be positive")));
        }
        let variables = ir.region_arguments(self.body(ir));
        check_types(ir, op, "induction variable", variables, &ir.types(self.steps(ir)), "its bounds")?;
        check_types(
            ir,
            op,
            "reduced value",
            self.reduce(ir).operands(ir),
            &ir.types(self.results(ir)),
            "its results",
        )
    }
}

impl Verify for Reduce {
    fn verify(self, ir: &Ir) -> Result {
        let (operands, regions) = (self.operands(ir), self.reductions(ir));
        if operands.len() != regions.len() {
            return Err(
                ir.error(self, format_args!("has {} regions for {} operands", regions.len(), operands.len()))
            );
        }
        for (&operand, &region) in operands.iter().zip(regions) {
            let (ty, end) = (ir.ty(operand), ir.terminator(region));
            check_types(
                ir,
                self.op(),
                "region argument",
                ir.region_arguments(region),
                &[ty, ty],
                "the operand",
            )?;
            if !ir.is::<ReduceReturn>(end) {
                return Err(ir.error(self, "must end its regions with 'scf.reduce.return'"));
            }
            check_types(ir, end, "operand", ir.operands(end), &[ty], "the reduced value")?;
        }
        Ok(())
    }
}

impl RegionFlow for Parallel {
    fn edges(self, ir: &Ir, from: Op, _: &KnownInts<'_>) -> Edges {
        if from != self.op() {
            return after_a_trip(ir, self.op(), self.body(ir));
        }
        Edges::from([
            Edge::enter(self.body(ir), self.steps(ir).len(), 0..0),
            Edge::leave(self, self.initial_range(ir)),
        ])
    }
}

/// The edges from the end of a parallel loop's body, whose terminator combines values and forwards none.
pub(super) fn after_a_trip(ir: &Ir, op: Op, body: Region) -> Edges {
    Edges::from([EdgeTarget::Region(body), EdgeTarget::After(op)].map(|to| Edge::producing(ir, to)))
}

impl Interpret for Parallel {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        let ranges = self.bounds(ir).map(|bounds| bounds.observe(m, Order::Signed));
        let ranges = ranges.collect::<interpret::Result<Vec<_>>>()?;
        // The results hold the totals so far.
        m.assign(self.results(ir), self.initial(ir));
        run_box(m, self.body(ir), &ranges, |_, _| {})
    }
}

impl Interpret for Reduce {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        let totals = ir.parent_op(self.op()).into_iter().flat_map(|parallel| ir.results(parallel));
        for ((total, &operand), &region) in totals.zip(self.operands(ir)).zip(self.reductions(ir)) {
            m.assign(ir.region_arguments(region), &[total, operand]);
            let combined = m.run_region(region)?;
            m.assign([total], combined);
        }
        Ok(Flow::Leave)
    }
}

impl Canonicalize for Parallel {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let ir: &Ir = rewriter;
        let trips = || self.bounds(ir).map(|bounds| bounds.trip_count(ir, Order::Signed));
        let results = if trips().any(|trips| trips == Some(0)) {
            self.initial(ir).to_vec()
        } else if trips().all(|trips| trips == Some(1)) && !takes_stack(ir, self.op()) {
            let (lower, initial) = (self.lower(ir).to_vec(), self.initial(ir).to_vec());
            self.inline_trip(rewriter, &lower, &initial)
        } else {
            return false;
        };
        rewriter.replace(self, &results);
        true
    }
}

impl Syntax for Parallel {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let variables = parse_variables(p)?;
        let rank = variables.len();
        p.expect("=")?;
        for keyword in [None, Some("to"), Some("step")] {
            keyword.map_or(Ok(()), |keyword| p.expect_keyword(keyword))?;
            let (start, limits) = (p.mark(), p.operands_in("(", ")")?);
            if limits.len() != rank {
                return Err(p.error_at(
                    start,
                    format_args!("expected {rank} values, one for each induction variable"),
                ));
            }
            p.add_operands(state, &limits, p.context().index_type())?;
        }
        let initial = if p.eat_keyword("init") { p.operands_in("(", ")")? } else { Default::default() };
        let types = p.eat_arrow_types()?;
        p.add_typed_operands(state, &initial, &types)?;
        state.result_types.extend(types);
        state.set_operand_segments(p.context(), &[rank, rank, rank, initial.len()]);
        p.region(state, &variables)?;
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        print_tuple(p, " ", ir.region_arguments(self.body(ir)));
        print_tuple(p, " = ", self.lower(ir));
        print_tuple(p, " to ", self.upper(ir));
        print_tuple(p, " step ", self.steps(ir));
        if !self.initial(ir).is_empty() {
            print_tuple(p, " init ", self.initial(ir));
        }
        p.arrow_types(&ir.types(self.results(ir)));
        p.write(" ");
        p.region(self.body(ir), RegionStyle::NamedArgumentsWithTerminator);
        p.attr_dict(self, &[]);
    }
}
