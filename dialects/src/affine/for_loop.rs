//! `affine.for`: the counted loop whose bounds are the results of maps.

use terrace_ir::affine::{AffineExprKind, AffineMap};
use terrace_ir::constraint::{AnyType, Index};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter, RegionStyle};
use terrace_ir::{
    Canonicalize, Edges, IndexAttr, Ir, KnownInts, Op, OpKind, OpState, RegionFlow, Result, Syntax, Value,
    Verify, op,
};

use super::maps::{AppliedMap, parse_inputs, parse_map, required_attribute};
use crate::loops::syntax::{Assignments, parse_index_argument, print_carried};
use crate::loops::{LoopRange, counted_edges};

const LOWER: &str = "lowerBoundMap";
const UPPER: &str = "upperBoundMap";

/// Runs its body for each value from the greatest result of the lower map up to, but not including,
/// the least result of the upper one.
///
/// What the body yields becomes the carried values of the next trip, and at the end the results. The loop
/// ends even if its last increment would wrap. A step of zero is undefined behaviour.
#[op(
    "affine.for",
    terminator = "affine.yield",
    RecursiveEffects,
    AllocationScope,
    Forwarding,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Interpret
)]
pub struct For {
    #[name = "lowerBoundMap"]
    lower_map: Attr<AffineMap>,
    lower_operands: Vec<In<Index>>,
    #[name = "upperBoundMap"]
    upper_map: Attr<AffineMap>,
    upper_operands: Vec<In<Index>>,
    step: Attr<IndexAttr>,
    /// What the carried values are on the first trip.
    initial: Vec<In<AnyType>>,
    results: Vec<Out<AnyType>>,
    #[one_block]
    body: Region,
}

impl For {
    /// Its lower bound and its upper bound.
    pub fn bounds(self, ir: &Ir) -> [AppliedMap<'_>; 2] {
        [
            AppliedMap { map: self.lower_map(ir), operands: self.lower_operands(ir) },
            AppliedMap { map: self.upper_map(ir), operands: self.upper_operands(ir) },
        ]
    }

    /// Its induction variable.
    pub fn variable(self, ir: &Ir) -> Value {
        ir.region_arguments(self.body(ir))[0]
    }

    /// The arguments of its body that carry values from one trip to the next.
    pub fn carried(self, ir: &Ir) -> &[Value] {
        &ir.region_arguments(self.body(ir))[1..]
    }

    /// The values that its variable takes, if the operands of its bounds are known.
    pub fn range(self, ir: &Ir, known: &KnownInts<'_>) -> Option<LoopRange> {
        let [lower, upper] = self.bounds(ir);
        let (lower, upper) =
            (lower.evaluate(known)?.into_iter().max()?, upper.evaluate(known)?.into_iter().min()?);
        LoopRange::of_indices(lower, upper, self.step(ir))
    }

    /// How many times its body runs, if constants tell.
    pub fn trip_count(self, ir: &Ir) -> Option<u128> {
        self.range(ir, &|value| ir.constant_int(value)).map(LoopRange::trip_count)
    }
}

impl Verify for For {
    fn verify(self, ir: &Ir) -> Result {
        for (bound, what) in self.bounds(ir).into_iter().zip(["lower bound", "upper bound"]) {
            bound.check_operand_count(ir, self.op(), what)?;
            if bound.map.results.is_empty() {
                return Err(ir.error(self, format_args!("needs one result or more in the map of its {what}")));
            }
        }
        if self.step(ir) < 0 {
            return Err(ir.error(self, "cannot have a negative step"));
        }
        if !ir.region_arguments(self.body(ir)).first().is_some_and(|&variable| ir.ty(variable).is_index()) {
            return Err(ir.error(self, "needs an index as the first argument of its body"));
        }
        Ok(())
    }
}

impl RegionFlow for For {
    fn edges(self, ir: &Ir, from: Op, known: &KnownInts<'_>) -> Edges {
        // Those who know nothing get every edge, even if the bounds are constant: the edges are what ties
        // the initial values, the body's arguments and the results together.
        let mut operands = self.bounds(ir).into_iter().flat_map(|bound| bound.operands);
        let is_informed = operands.any(|&operand| known(operand).is_some());
        let trips = self.range(ir, known).filter(|_| is_informed).map(LoopRange::trip_count);
        counted_edges(ir, self.op(), from, self.initial_range(ir), trips)
    }
}

/// Reads `4`, `%n` or `#map(%i)[%n]` as the attribute `name`, and counts the operands that it adds.
fn parse_bound(p: &mut OpParser<'_>, state: &mut OpState, name: &str, extreme: &str) -> Result<usize> {
    let (context, earlier) = (p.context(), state.operands.len());
    let has_extreme = p.eat_keyword(extreme);
    let attribute = if p.at("%") {
        let symbol = p.operand()?;
        p.add_operands(state, &[symbol], context.index_type())?;
        context.affine_map_attr(AffineMap::symbol_identity(context))
    } else if let Some(number) = p.eat_integer()? {
        context.affine_map_attr(AffineMap::constant(context, number))
    } else {
        let start = p.mark();
        let (attribute, map) = parse_map(p)?;
        if map.results.len() > 1 && !has_extreme {
            return Err(
                p.error_at(start, format_args!("a bound with several results needs '{extreme}' before it"))
            );
        }
        parse_inputs(p, state, map.dims, map.symbols)?;
        attribute
    };
    state.set_attribute(name, attribute);
    Ok(state.operands.len() - earlier)
}

fn print_bound(p: &mut OpPrinter<'_>, op: Op, bound: AppliedMap<'_>, name: &str, extreme: &str) {
    match (&*bound.map.results, bound.operands) {
        (&[result], []) if let Some(number) = result.as_constant() => return p.int(number),
        (&[result], &[symbol]) if result.kind() == AffineExprKind::Symbol(0) => return p.value(symbol),
        ([_], _) => {}
        _ => p.write(extreme),
    }
    bound.print(p, required_attribute(p.ir(), op, name));
}

impl Syntax for For {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let variable = parse_index_argument(p)?;
        p.expect("=")?;
        let lower = parse_bound(p, state, LOWER, "max")?;
        p.expect_keyword("to")?;
        let upper = parse_bound(p, state, UPPER, "min")?;
        let step = if p.eat_keyword("step") { p.integer()? } else { 1 };
        state.set_attribute("step", p.context().index_attr(step));
        Assignments::parse_carried(p, state, "iter_args")?.parse_body(p, state, &[variable])?;
        state.set_operand_segments(p.context(), &[lower, upper, state.result_types.len()]);
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        let [lower, upper] = self.bounds(ir);
        p.write(" ");
        p.value(self.variable(ir));
        p.location_of_argument(self.variable(ir));
        p.write(" = ");
        print_bound(p, self.op(), lower, LOWER, "max ");
        p.write(" to ");
        print_bound(p, self.op(), upper, UPPER, "min ");
        if self.step(ir) != 1 {
            p.write(" step ");
            p.int(self.step(ir));
        }
        print_carried(p, "iter_args", self.carried(ir), self.initial(ir));
        p.write(" ");
        p.region(self.body(ir), RegionStyle::NamedArguments);
        p.attr_dict(self, &[LOWER, UPPER, "step"]);
    }
}
