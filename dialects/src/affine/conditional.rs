//! `affine.if`, and the terminator of every affine region.

use terrace_ir::affine::{AffineExpr, IntegerSet};
use terrace_ir::constraint::{AnyType, Index};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{
    Builder, Canonicalize, Edges, Ir, KnownInts, Op, OpKind, OpState, Region, RegionFlow, Result, Syntax,
    Value, Verify, op,
};

use super::maps::{check_input_count, known_indices, parse_inputs, print_inputs, required_attribute};
use crate::arith::{self, CmpIPredicate};
use crate::check::check_yielded;
use crate::loops::conditional_edges;
use crate::loops::syntax::{parse_then_else, print_then_else};

/// Runs its first region if its operands are a point of a set, and otherwise its second.
#[op(
    "affine.if",
    terminator = "affine.yield",
    SingleBlock,
    NoRegionArguments,
    RecursiveEffects,
    Forwarding,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Interpret
)]
pub struct If {
    condition: Attr<IntegerSet>,
    operands: Vec<In<Index>>,
    results: Vec<Out<AnyType>>,
    #[one_block]
    then_region: Region,
    /// It may have no block if there are no results.
    else_region: Region,
}

impl If {
    /// The values of the set's dimensions, and those of its symbols.
    pub fn dims_and_symbols(self, ir: &Ir) -> (&[Value], &[Value]) {
        self.operands(ir).split_at(self.condition(ir).dims as usize)
    }

    /// Whether its operands are a point of the set, if they are known and every divisor is positive.
    pub fn holds(self, ir: &Ir, known: &KnownInts<'_>) -> Option<bool> {
        self.condition(ir).evaluate(&known_indices(self.operands(ir), known)?)
    }

    /// Builds the `i1` that says whether a point is in the set. `compute` builds the value of an expression there.
    #[doc(hidden)]
    pub fn emit_test(
        b: &mut Builder<'_>,
        set: &IntegerSet,
        compute: impl Fn(&mut Builder<'_>, AffineExpr) -> Value,
    ) -> Value {
        let (zero, truth, mut all_hold) = (arith::index(b, 0), b.context().bool_type(), None);
        for constraint in &set.constraints {
            let value = compute(b, constraint.expr);
            let predicate = if constraint.is_equality { CmpIPredicate::Eq } else { CmpIPredicate::Sge };
            let holds = arith::CmpI::emit(b, predicate, value, zero);
            all_hold = Some(all_hold.map_or(holds, |earlier| arith::AndI::emit(b, earlier, holds)));
        }
        all_hold.unwrap_or_else(|| arith::int(b, 1, truth))
    }

    /// The region that runs when the condition is `truth`, unless it has no block.
    pub(super) fn region_for(self, ir: &Ir, truth: bool) -> Option<Region> {
        Some(if truth { self.then_region(ir) } else { self.else_region(ir) })
            .filter(|&region| ir.entry_block(region).is_some())
    }
}

impl RegionFlow for If {
    fn edges(self, ir: &Ir, from: Op, known: &KnownInts<'_>) -> Edges {
        conditional_edges(ir, self.op(), from, self.holds(ir, known))
    }
}

impl Verify for If {
    fn verify(self, ir: &Ir) -> Result {
        check_input_count(ir, self.op(), "set", self.condition(ir).inputs(), self.operands(ir).len())?;
        if !self.results(ir).is_empty() && ir.entry_block(self.else_region(ir)).is_none() {
            return Err(ir.error(self, "has results, so it needs an 'else' region"));
        }
        Ok(())
    }
}

impl Syntax for If {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let start = p.mark();
        let condition = p.attribute()?;
        let set = condition.as_integer_set().ok_or_else(|| p.error_at(start, "expected an affine set"))?;
        state.set_attribute("condition", condition);
        parse_inputs(p, state, set.dims, set.symbols)?;
        state.result_types.extend(p.eat_arrow_types()?);
        parse_then_else(p, state)?;
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.attribute(required_attribute(ir, self.op(), "condition"));
        print_inputs(p, self.dims_and_symbols(ir));
        p.arrow_types(&ir.types(self.results(ir)));
        print_then_else(p, self.then_region(ir), self.else_region(ir));
        p.attr_dict(self, &["condition"]);
    }
}

/// Ends a region, giving a value for each result of the operation around it.
#[op(
    "affine.yield",
    syntax = "attr-dict ($operands^ `:` type($operands))?",
    parent = ["affine.for", "affine.if", "affine.parallel"],
    Pure,
    ReturnLike,
    Forwarding,
    Verify
)]
pub struct Yield {
    operands: Vec<In<AnyType>>,
}

impl Verify for Yield {
    fn verify(self, ir: &Ir) -> Result {
        check_yielded(ir, self.op(), "its parent's results")
    }
}
