//! Allocating and freeing, on the heap and on the stack.

use terrace_ir::constraint::{AnyMemRef, AnyType, Index, RankedMemRef};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter, RegionStyle};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{
    AttrKind, Attribute, Edge, Edges, Ir, KnownInts, Op, OpKind, OpState, RegionFlow, Result, Syntax, Traits,
    Value, Verify, op,
};

use super::classes::{Alignment, RankOne};
use super::layout::{check_count, check_identity_layouts, check_same_element, check_same_space, ranked};
use crate::check::check_yielded;

/// Allocates an array on the heap, with no values in it yet.
#[op(
    "memref.alloc",
    syntax = "`(` $dynamic_sizes `)` (`` `[` $symbols^ `]`)? attr-dict `:` type($memref)",
    Verify,
    Interpret
)]
pub struct Alloc {
    /// A size for each `?` in the shape.
    dynamic_sizes: Vec<In<Index>>,
    /// A value for each symbol of the layout. In a strided one, they are the dynamic offset and strides.
    symbols: Vec<In<Index>>,
    alignment: Option<Attr<Alignment>>,
    #[effect(Allocate)]
    #[printed_as = "alloc"]
    memref: Out<RankedMemRef>,
}

impl Verify for Alloc {
    fn verify(self, ir: &Ir) -> Result {
        check_operands(ir, self.op(), self.dynamic_sizes(ir), self.symbols(ir))
    }
}

fn check_operands(ir: &Ir, op: Op, sizes: &[Value], symbols: &[Value]) -> Result {
    let ty = ranked(ir, ir.result(op, 0));
    check_count(ir, op, "dynamic sizes", sizes.len(), ty.dynamic_dims())?;
    let wanted = match ty.layout.map(Attribute::kind) {
        Some(AttrKind::Strided(strides, offset)) => {
            strides.iter().chain([offset]).filter(|&&number| number == DYNAMIC).count()
        }
        Some(AttrKind::AffineMap(map)) => map.symbols as usize,
        // Only its own dialect knows what another layout takes.
        Some(_) => symbols.len(),
        None => 0,
    };
    check_count(ir, op, "layout symbols", symbols.len(), wanted)
}

/// Allocates an array on the stack, which lasts until the nearest allocation scope ends.
#[op(
    "memref.alloca",
    syntax = "`(` $dynamic_sizes `)` (`` `[` $symbols^ `]`)? attr-dict `:` type($memref)",
    Verify,
    Interpret
)]
pub struct Alloca {
    /// A size for each `?` in the shape.
    dynamic_sizes: Vec<In<Index>>,
    /// A value for each symbol of the layout. In a strided one, they are the dynamic offset and strides.
    symbols: Vec<In<Index>>,
    alignment: Option<Attr<Alignment>>,
    #[effect(Allocate)]
    #[printed_as = "alloca"]
    memref: Out<RankedMemRef>,
}

impl Verify for Alloca {
    fn verify(self, ir: &Ir) -> Result {
        let may_be_scope = |op| ir.has(op, Traits::ALLOCATION_SCOPE) || !ir.def(op).is_registered();
        if !ir.ancestors(self.op()).any(may_be_scope) {
            return Err(ir.error(self, "must be inside a function or another allocation scope"));
        }
        check_operands(ir, self.op(), self.dynamic_sizes(ir), self.symbols(ir))
    }
}

/// Runs its body once, then frees the stack memory that the body allocated.
#[op(
    "memref.alloca_scope",
    terminator = "memref.alloca_scope.return",
    AllocationScope,
    RecursiveEffects,
    NoRegionArguments,
    Forwarding,
    RegionFlow,
    Syntax,
    Interpret
)]
pub struct AllocaScope {
    results: Vec<Out<AnyType>>,
    #[one_block]
    body: Region,
}

impl RegionFlow for AllocaScope {
    fn edges(self, ir: &Ir, from: Op, _: &KnownInts<'_>) -> Edges {
        let enters = from == self.into();
        Edges::from_iter([if enters {
            Edge::enter(self.body(ir), 0, 0..0)
        } else {
            Edge::leave(self, 0..ir.operands(from).len())
        }])
    }
}

impl Syntax for AllocaScope {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        state.result_types.extend(p.eat_arrow_types()?);
        p.region(state, &[])?;
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let (results, body) = (self.results(p.ir()), self.body(p.ir()));
        p.write("  ");
        if !results.is_empty() {
            p.write("-> (");
            p.types_of(results);
            p.write(") ");
        }
        p.region(body, RegionStyle::NamedArguments);
        p.attr_dict(self, &[]);
    }
}

/// Ends a `memref.alloca_scope`, giving its results.
#[op(
    "memref.alloca_scope.return",
    syntax = "attr-dict ($operands^ `:` type($operands))?",
    parent = "memref.alloca_scope",
    Pure,
    ReturnLike,
    Forwarding,
    Verify
)]
pub struct AllocaScopeReturn {
    operands: Vec<In<AnyType>>,
}

impl Verify for AllocaScopeReturn {
    fn verify(self, ir: &Ir) -> Result {
        check_yielded(ir, self.op(), "the scope")
    }
}

/// Frees a heap array and gives one of another size, which begins with as many of the same elements as fit.
#[op(
    "memref.realloc",
    syntax = "$source (`(` $dynamic_size^ `)`)? attr-dict `:` type($source) `to` type($result)",
    Verify,
    Interpret
)]
pub struct Realloc {
    #[effect(Read, Free)]
    source: In<RankOne>,
    dynamic_size: Option<In<Index>>,
    alignment: Option<Attr<Alignment>>,
    #[effect(Allocate, Write)]
    result: Out<RankOne>,
}

impl Verify for Realloc {
    fn verify(self, ir: &Ir) -> Result {
        let (source, result) = (self.source(ir), self.result(ir));
        check_identity_layouts(ir, self, [source, result])?;
        check_same_space(ir, self, source, result)?;
        check_same_element(ir, self, source, result)?;
        let given = usize::from(self.dynamic_size(ir).is_some());
        check_count(ir, self, "dynamic sizes", given, ranked(ir, result).dynamic_dims())
    }
}

/// Frees an array that was allocated on the heap.
#[op("memref.dealloc", syntax = "$memref attr-dict `:` type($memref)", Interpret)]
pub struct Dealloc {
    #[effect(Free)]
    memref: In<AnyMemRef>,
}
