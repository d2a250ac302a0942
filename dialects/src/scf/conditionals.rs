//! Operations that run one of their regions.

use terrace_ir::constraint::{AnyType, Bool, Index};
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::text::{OpParser, OpPrinter, RegionStyle};
use terrace_ir::{
    Builder, Canonicalize, Edge, Edges, Ir, KnownInts, Op, OpKind, OpState, Region, RegionFlow, Result,
    Rewriter, Syntax, Type, Value, Verify, op,
};

use super::regions::{fill_yielding, run_for_results};
use crate::loops::conditional_edges;
use crate::loops::syntax::{parse_then_else, print_arrow_tuple, print_then_else};

/// Runs the first region if the condition holds, and otherwise the second, which may be empty.
#[op(
    "scf.if",
    terminator = "scf.yield",
    RecursiveEffects,
    NoRegionArguments,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Forwarding,
    Interpret
)]
pub struct If {
    condition: In<Bool>,
    results: Vec<Out<AnyType>>,
    #[one_block]
    then_region: Region,
    else_region: Region,
}

impl If {
    /// Makes one with no results and no `else`.
    pub fn with_then(
        builder: &mut Builder<'_>,
        condition: Value,
        then: impl FnOnce(&mut Builder<'_>),
    ) -> Self {
        let op = Self::build(builder, condition, &[]);
        fill_yielding(builder, op.then_region(builder), &[], |builder, _| {
            then(builder);
            Vec::new()
        });
        op
    }

    /// Makes one with results of these types, which each closure returns.
    pub fn with_branches(
        builder: &mut Builder<'_>,
        condition: Value,
        results: &[Type],
        then: impl FnOnce(&mut Builder<'_>) -> Vec<Value>,
        otherwise: impl FnOnce(&mut Builder<'_>) -> Vec<Value>,
    ) -> Self {
        let op = Self::build(builder, condition, results);
        fill_yielding(builder, op.then_region(builder), &[], |builder, _| then(builder));
        fill_yielding(builder, op.else_region(builder), &[], |builder, _| otherwise(builder));
        op
    }

    /// The region that runs when the condition is `truth`, unless that one is empty.
    pub fn region_for(self, ir: &Ir, truth: bool) -> Option<Region> {
        let region = if truth { self.then_region(ir) } else { self.else_region(ir) };
        ir.entry_block(region).map(|_| region)
    }
}

impl Verify for If {
    fn verify(self, ir: &Ir) -> Result {
        if !self.results(ir).is_empty() && self.region_for(ir, false).is_none() {
            return Err(ir.error(self, "has results, so it needs an 'else' region"));
        }
        Ok(())
    }
}

impl RegionFlow for If {
    fn edges(self, ir: &Ir, from: Op, known: &KnownInts<'_>) -> Edges {
        conditional_edges(ir, self.op(), from, known(self.condition(ir)).map(|truth| truth.is_one()))
    }
}

fn entering(region: Region) -> Edge {
    Edge::enter(region, 0, 0..0)
}

fn yielding(ir: &Ir, op: Op, terminator: Op) -> Edges {
    Edges::from_iter([Edge::leave(op, 0..ir.operands(terminator).len())])
}

impl Interpret for If {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        let region = if m.bool(self.condition(ir))? { self.then_region(ir) } else { self.else_region(ir) };
        run_for_results(m, self.op(), region)
    }
}

impl Canonicalize for If {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let Some(truth) = rewriter.constant_int(self.condition(rewriter)) else { return false };
        match self.region_for(rewriter, truth.is_one()) {
            Some(region) => rewriter.replace_with_region(self, region, &[]),
            None => rewriter.erase(self),
        }
        true
    }
}

impl Syntax for If {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let condition = p.operand()?;
        p.add_operands(state, &[condition], p.context().bool_type())?;
        state.result_types.extend(p.eat_arrow_types()?);
        parse_then_else(p, state)?;
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.value(self.condition(ir));
        print_arrow_tuple(p, self.results(ir).iter());
        print_then_else(p, self.then_region(ir), self.else_region(ir));
        p.attr_dict(self, &[]);
    }
}

/// Runs the region of the case that equals the selector, or the default region if none does.
#[op(
    "scf.index_switch",
    terminator = "scf.yield",
    RecursiveEffects,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Forwarding,
    Interpret
)]
pub struct IndexSwitch {
    selector: In<Index>,
    cases: Attr<[i64]>,
    results: Vec<Out<AnyType>>,
    #[one_block]
    default_region: Region,
    #[one_block]
    case_regions: Vec<Region>,
}

impl IndexSwitch {
    /// The region that runs when the selector is `selector`.
    pub fn region_for(self, ir: &Ir, selector: i64) -> Region {
        let case = self.cases(ir).iter().position(|&case| case == selector);
        case.map_or(self.default_region(ir), |case| self.case_regions(ir)[case])
    }
}

impl Verify for IndexSwitch {
    fn verify(self, ir: &Ir) -> Result {
        let (mut cases, regions) = (self.cases(ir).to_vec(), self.case_regions(ir).len());
        if cases.len() != regions {
            return Err(
                ir.error(self, format_args!("has {} cases, but {regions} regions for them", cases.len()))
            );
        }
        cases.sort_unstable();
        match cases.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(ir.error(self, format_args!("has more than one case for {}", pair[0]))),
            None => Ok(()),
        }
    }
}

impl RegionFlow for IndexSwitch {
    fn edges(self, ir: &Ir, from: Op, known: &KnownInts<'_>) -> Edges {
        if from != self.op() {
            return yielding(ir, self.op(), from);
        }
        match known(self.selector(ir)) {
            Some(selector) => Edges::from_iter([entering(self.region_for(ir, selector.signed() as i64))]),
            None => ir.regions(from).iter().copied().map(entering).collect(),
        }
    }
}

impl Interpret for IndexSwitch {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let selector = m.index(self.selector(m.ir()))?;
        run_for_results(m, self.op(), self.region_for(m.ir(), selector))
    }
}

impl Canonicalize for IndexSwitch {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let region = match rewriter.constant_i64(self.selector(rewriter)) {
            Some(selector) => self.region_for(rewriter, selector),
            None if self.cases(rewriter).is_empty() => self.default_region(rewriter),
            None => return false,
        };
        rewriter.replace_with_region(self, region, &[]);
        true
    }
}

impl Syntax for IndexSwitch {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let selector = p.operand()?;
        p.add_operands(state, &[selector], p.context().index_type())?;
        p.attr_dict(state)?;
        if p.eat("->") {
            state.result_types.extend(p.type_list()?);
        }
        let mut cases = Vec::new();
        while p.eat_keyword("case") {
            cases.push(p.integer()?);
            p.region_as_written(state, &[])?;
        }
        state.set_attribute("cases", p.context().i64_array_attr(&cases));
        p.expect_keyword("default")?;
        p.region(state, &[])?;
        state.regions_mut().rotate_right(1);
        Ok(())
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.value(self.selector(ir));
        p.attr_dict(self, &["cases"]);
        if !self.results(ir).is_empty() {
            p.write(" -> ");
            p.types_of(self.results(ir));
        }
        p.write(" ");
        for (case, &region) in self.cases(ir).iter().zip(self.case_regions(ir)) {
            p.newline(0);
            p.display(format_args!("case {case} "));
            p.region(region, RegionStyle::PlainWithTerminator);
        }
        p.newline(0);
        p.write("default ");
        p.region(self.default_region(ir), RegionStyle::Plain);
    }
}
