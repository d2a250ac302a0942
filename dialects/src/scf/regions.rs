//! Running a region once, and yielding from one.

use terrace_ir::constraint::AnyType;
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::text::{OpParser, OpPrinter, RegionStyle};
use terrace_ir::{
    Builder, Canonicalize, Edge, Edges, Ir, KnownInts, Op, OpKind, OpState, Region, RegionFlow, Result,
    Rewriter, Syntax, Type, Value, Verify, op,
};

/// Ends a region, giving values to the operation around it.
#[op(
    "scf.yield",
    syntax = "attr-dict ($operands^ `:` type($operands))?",
    parent = ["scf.execute_region", "scf.for", "scf.if", "scf.index_switch", "scf.while"],
    Pure,
    ReturnLike, Forwarding)]
pub struct Yield {
    operands: Vec<In<AnyType>>,
}

/// Gives `region` a block with arguments of these types, and runs `body` on them at its end.
pub(super) fn fill<T>(
    builder: &mut Builder<'_>,
    region: Region,
    types: &[Type],
    body: impl FnOnce(&mut Builder<'_>, &[Value]) -> T,
) -> T {
    let block = builder.append_block(region, types);
    let arguments = builder.arguments(block).to_vec();
    builder.inside(block, |builder| body(builder, &arguments))
}

/// As [`fill`], and yields what `body` returns.
pub(super) fn fill_yielding(
    builder: &mut Builder<'_>,
    region: Region,
    types: &[Type],
    body: impl FnOnce(&mut Builder<'_>, &[Value]) -> Vec<Value>,
) {
    fill(builder, region, types, |builder, arguments| {
        let values = body(builder, arguments);
        Yield::build(builder, &values);
    });
}

/// Runs `region`, and makes what it yields the results of `op`.
pub(super) fn run_for_results(m: &mut Machine<'_>, op: Op, region: Region) -> interpret::Result<Flow> {
    let yielded = m.run_region(region)?;
    m.assign(m.ir().results(op), yielded);
    Ok(Flow::Next)
}

/// Runs its region once. The region may have many blocks, even where the one around it may not.
#[op(
    "scf.execute_region",
    RecursiveEffects,
    NoRegionArguments,
    Syntax,
    Verify,
    RegionFlow,
    Canonicalize,
    Forwarding,
    Interpret
)]
pub struct ExecuteRegion {
    /// Whether canonicalization must leave it in place.
    no_inline: Flag,
    results: Vec<Out<AnyType>>,
    body: Region,
}

impl Verify for ExecuteRegion {
    fn verify(self, ir: &Ir) -> Result {
        ir.entry_block(self.body(ir)).map(drop).ok_or_else(|| ir.error(self, "needs a block to run"))
    }
}

impl RegionFlow for ExecuteRegion {
    fn edges(self, ir: &Ir, from: Op, _: &KnownInts<'_>) -> Edges {
        if from == self.op() {
            return Edges::from_iter([Edge::enter(self.body(ir), 0, 0..0)]);
        }
        ir.cast::<Yield>(from).map(|end| Edge::leave(self, end.operands_range(ir))).into_iter().collect()
    }
}

impl Interpret for ExecuteRegion {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        run_for_results(m, self.op(), self.body(m.ir()))
    }
}

impl Canonicalize for ExecuteRegion {
    fn canonicalize(self, rewriter: &mut Rewriter<'_>) -> bool {
        let body = self.body(rewriter);
        let is_straight =
            rewriter.blocks(body).nth(1).is_none() && rewriter.is::<Yield>(rewriter.terminator(body));
        let inlines = is_straight && !self.no_inline(rewriter);
        if inlines {
            rewriter.replace_with_region(self, body, &[]);
        }
        inlines
    }
}

impl Syntax for ExecuteRegion {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        state.result_types.extend(p.eat_arrow_types()?);
        if p.eat_keyword("no_inline") {
            state.set_attribute("no_inline", p.context().unit_attr());
        }
        p.region(state, &[])?;
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.arrow_types(&ir.types(self.results(ir)));
        p.write(if self.no_inline(ir) { " no_inline " } else { " " });
        p.region(self.body(ir), RegionStyle::Plain);
        p.attr_dict(self, &["no_inline"]);
    }
}
