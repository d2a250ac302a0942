//! Applying a map to values.

use terrace_ir::affine::AffineMap;
use terrace_ir::constraint::Index;
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{Canonicalize, Fold, Ir, Op, OpKind, OpState, Result, Syntax, Verify, op};

use super::maps::{AppliedMap, parse_any_inputs, parse_inputs, parse_map, required_attribute};

// None of these is `Pure`, since a symbol may be a divisor.

/// The one result of a map.
#[op("affine.apply", NoEffects, Syntax, Verify, Fold, Canonicalize, Interpret)]
pub struct Apply {
    map: Attr<AffineMap>,
    operands: Vec<In<Index>>,
    result: Out<Index>,
}

/// The least of the results of a map.
#[op("affine.min", NoEffects, Syntax, Verify, Fold, Canonicalize, Interpret)]
pub struct Min {
    map: Attr<AffineMap>,
    operands: Vec<In<Index>>,
    result: Out<Index>,
}

/// The greatest of the results of a map.
#[op("affine.max", NoEffects, Syntax, Verify, Fold, Canonicalize, Interpret)]
pub struct Max {
    map: Attr<AffineMap>,
    operands: Vec<In<Index>>,
    result: Out<Index>,
}

macro_rules! map_ops {
    ($($op:ident: $counts:pat, $wanted:literal;)*) => {$(
        impl $op {
            /// Its map and operands.
            pub fn applied(self, ir: &Ir) -> AppliedMap<'_> {
                AppliedMap { map: self.map(ir), operands: ir.operands(self.op()) }
            }
        }

        impl Verify for $op {
            fn verify(self, ir: &Ir) -> Result {
                self.applied(ir).check_operand_count(ir, self.op(), "map")?;
                match self.map(ir).results.len() {
                    $counts => Ok(()),
                    found => Err(ir.error(self, format_args!("needs a map with {}, not {found}", $wanted))),
                }
            }
        }

        impl Syntax for $op {
            fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
                parse(p, state)
            }

            fn print(self, p: &mut OpPrinter<'_>) {
                print(p, self.op(), self.applied(p.ir()));
            }
        }
    )*};
}

map_ops! {
    Apply: 1, "one result";
    Min: 1.., "one result or more";
    Max: 1.., "one result or more";
}

fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
    let (attribute, map) = parse_map(p)?;
    state.set_attribute("map", attribute);
    state.result_types.push(p.context().index_type());
    if state.def().name() == Apply::NAME {
        parse_inputs(p, state, map.dims, map.symbols)?;
    } else {
        // MLIR lets these put a value in either list.
        parse_any_inputs(p, state)?;
    }
    p.attr_dict(state)
}

fn print(p: &mut OpPrinter<'_>, op: Op, applied: AppliedMap<'_>) {
    p.write(" ");
    applied.print(p, required_attribute(p.ir(), op, "map"));
    p.attr_dict(op, &["map"]);
}
