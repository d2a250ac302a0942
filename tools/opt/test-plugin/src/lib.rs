//! A plugin that uses each way of extending Terrace, and misbehaves on request.

use std::ops::Range;

use terrace_dialects::arith;
use terrace_ir::pass::Level;
use terrace_ir::prelude::*;
use terrace_ir::{Branch, interpret};

export_plugin!(
    Plugin::new()
        .dialect(dialect!(
            "t",
            "For tests.",
            [Pair, Tag, Add, Pack, First, Jump, Peek, Triple, Stuck, Cursed]
        ))
        .pass::<LowerTriple>()
        .pass::<Panic>()
        .pass::<Weigh>()
        .level(Level::new("no-triples", &["builtin", "func", "arith", "t"], &["t.triple"]))
);

/// The sum of two integers, which wraps.
#[op("t.add", syntax = "$a `,` $b attr-dict `:` type($sum)", Pure, SameType, Cost,
     evaluate = |a: Int, b: Int| a + b)]
pub struct Add {
    a: In<IntLike>,
    b: In<IntLike>,
    sum: Out<IntLike>,
}

/// What an operation costs.
#[interface]
pub trait Cost {
    /// In cycles.
    fn cycles(self, ir: &Ir) -> u32;
}

impl Cost for Add {
    fn cycles(self, ir: &Ir) -> u32 {
        ir.ty(self.sum(ir)).bit_width().map_or(1, |width| width.div_ceil(64))
    }
}

/// Remarks on the cost of each operation that has one.
#[pass("weigh", on = Function, accepts = any)]
pub struct Weigh;

impl Pass for Weigh {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        for op in cx.descendants(cx.root()).filter_map(|op| AnyCost::of(cx, op)).collect::<Vec<_>>() {
            let cycles = op.cycles(cx);
            cx.remark(op.op(), format_args!("takes {cycles} cycles"));
        }
        Ok(())
    }
}

/// Two values of one type.
#[dialect_type("t.pair", expand = both)]
pub struct Pair {
    of_type: Type,
}

fn both(pair: Pair) -> Vec<Type> {
    vec![pair.of_type(); 2]
}

/// A label and a shape.
#[dialect_attr("t.tag", syntax = "`<` $label `:` dimensions($shape) $element `>`")]
pub struct Tag {
    label: str,
    shape: [i64],
    element: Type,
}

/// Makes a pair.
#[op("t.pack", syntax = "$first `,` $second attr-dict `:` type($pair)", Pure, Expand)]
pub struct Pack {
    #[ty(member_of(pair))]
    first: In<AnyType>,
    #[ty(first)]
    second: In<AnyType>,
    tag: Option<Attr<Tag>>,
    pair: Out<Pair>,
}

fn member_of(pair: Type) -> Option<Type> {
    Pair::of(pair).map(Pair::of_type)
}

impl Expand for Pack {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let parts = [self.first(x), self.second(x)];
        x.replace_parts(self, &[&parts]);
        Ok(())
    }
}

/// The first of a pair.
#[op("t.first", syntax = "$pair attr-dict `:` type($pair)", Pure, Expand)]
pub struct First {
    pair: In<Pair>,
    #[ty(member_of(pair))]
    result: Out<AnyType>,
}

impl Expand for First {
    fn expand(self, x: &mut Expander<'_, '_>) -> Result {
        let first = x.part(self.pair(x));
        x.replace(self, &[first]);
        Ok(())
    }
}

/// Branches.
#[op(
    "t.jump",
    syntax = "$target (`(` $values^ `:` type($values) `)`)? attr-dict",
    Pure,
    Terminator,
    Forwarding,
    Branch,
    Interpret
)]
pub struct Jump {
    values: Vec<In<AnyType>>,
    target: Successor,
}

impl Branch for Jump {
    fn successor_operands(self, ir: &Ir, _: usize) -> Range<usize> {
        self.values_range(ir)
    }
}

impl Interpret for Jump {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        m.branch(0)
    }
}

/// Reads memory.
#[op("t.peek", syntax = "$cell attr-dict `:` type($cell)")]
pub struct Peek {
    #[effect(Read)]
    cell: In<RankedMemRef>,
    #[ty(element_of(cell))]
    result: Out<AnyType>,
}

/// Three times an integer. Only a pass lowers it.
#[op("t.triple", syntax = "$input attr-dict `:` type($result)", Pure, SameType)]
pub struct Triple {
    input: In<IntLike>,
    result: Out<IntLike>,
}

/// Replaces `t.triple` by a product.
#[pass("lower-triple", on = Function, accepts = any, removes = [t.triple], produces = [arith])]
pub struct LowerTriple;

impl Pass for LowerTriple {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let templates = Templates::new().with(|op: Triple, x| {
            let (input, ty) = (op.input(x), x.ty(op.result(x)));
            let three = arith::int(x, 3, ty);
            let product = arith::MulI::build(x, input, three);
            x.replace_with_op(op, product);
            Ok(())
        });
        templates.expand(cx)
    }
}

/// Has no way down.
#[op("t.stuck", syntax = "attr-dict")]
pub struct Stuck {}

/// Its template panics.
#[op("t.cursed", syntax = "attr-dict", Expand)]
pub struct Cursed {}

impl Expand for Cursed {
    fn expand(self, _: &mut Expander<'_, '_>) -> Result {
        panic!("a template gave up")
    }
}

/// Panics.
#[pass("panic", on = Module, accepts = any)]
pub struct Panic;

impl Pass for Panic {
    fn run(&self, _: &mut PassContext<'_>) -> Result {
        panic!("a pass gave up")
    }
}
