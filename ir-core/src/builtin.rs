//! The `builtin` dialect, which every registry holds.

use crate::constraint::AnyType;
use crate::{
    Block, Context, Dialect, Ir, Location, OpKind, Result, Rewriter, SymbolName, Verify, dialect, op,
};

pub(crate) fn dialect() -> Dialect {
    dialect!(
        "builtin",
        "What every IR has: modules, and a cast for conversions under way.",
        [Module, UnrealizedCast]
    )
}

/// A container of functions, globals and other modules, which finds them by name.
#[op(
    "builtin.module",
    syntax = "($sym_name^)? attr-dict-with-keyword $body",
    default_dialect = "builtin",
    SymbolTable,
    Symbol,
    AffineScope,
    NoTerminator,
    GraphRegions,
    NoRegionArguments,
    Verify
)]
pub struct Module {
    sym_name: Option<Attr<SymbolName>>,
    sym_visibility: Option<Attr<str>>,
    #[one_block]
    body: Region,
}

impl Module {
    /// An empty module.
    pub fn new_ir(context: Context, location: Location) -> Ir {
        let mut ir = Ir::with_root(context, context.op_def::<Self>(), location);
        let region = ir.create_region();
        ir.attach_region(ir.root(), region);
        Rewriter::new(&mut ir).append_block(region, &[]);
        ir
    }

    /// The block that holds its contents.
    pub fn block(self, ir: &Ir) -> Block {
        ir.entry_block(self.body(ir)).expect("a module has a block")
    }
}

impl Verify for Module {
    fn verify(self, ir: &Ir) -> Result {
        match ir.discardable_attributes(self.op()).iter().find(|(name, _)| !name.as_str().contains('.')) {
            Some((name, _)) => Err(ir.error(self, format_args!("attribute '{name}' needs a dialect prefix"))),
            None => Ok(()),
        }
    }
}

/// Stands between values of types that a conversion has not yet reconciled. It cannot be run.
#[op(
    "builtin.unrealized_conversion_cast",
    syntax = "($inputs^ `:` type($inputs))? `to` type($outputs) attr-dict",
    Pure,
    Verify
)]
pub struct UnrealizedCast {
    inputs: Vec<In<AnyType>>,
    outputs: Vec<Out<AnyType>>,
}

impl Verify for UnrealizedCast {
    fn verify(self, ir: &Ir) -> Result {
        if self.outputs(ir).is_empty() { Err(ir.error(self, "needs at least one result")) } else { Ok(()) }
    }
}
