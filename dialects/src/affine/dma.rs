//! Transfers between memrefs that run in the background.
//!
//! MLIR keeps their maps among the discardable attributes, and only the maps tell where each group of
//! operands ends, so these operations declare one plain list.

use terrace_ir::constraint::AnyType;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{Attribute, Ir, Op, OpKind, OpState, Result, Syntax, Value, Verify, op};

use super::AppliedMap;
use super::memory::{Subscripted, parse_memref_type, print_subscripted};

const START_MAPS: [&str; 3] = ["src_map", "dst_map", "tag_map"];
const WAIT_MAPS: [&str; 1] = ["tag_map"];

/// An element of a memref that a transfer starts at or signals through.
#[derive(Clone, Copy, Debug)]
pub struct DmaOperand<'a> {
    /// The memref.
    pub memref: Value,
    /// Where in it.
    pub subscripts: AppliedMap<'a>,
}

/// Starts copying elements from one memref to another, and signals the end through a tag.
#[op("affine.dma_start", Syntax, Verify)]
pub struct DmaStart {
    operands: Vec<In<AnyType>>,
}

/// Waits for the transfer that signals through a tag.
#[op("affine.dma_wait", Syntax, Verify)]
pub struct DmaWait {
    operands: Vec<In<AnyType>>,
}

impl DmaStart {
    /// The source, the destination and the tag; then the number of elements, which a stride and the
    /// number of elements in each stride may follow.
    #[doc(hidden)]
    pub fn parts(self, ir: &Ir) -> ([DmaOperand<'_>; 3], &[Value]) {
        split(ir, self.op(), START_MAPS).expect("the operation is valid")
    }
}

impl DmaWait {
    /// The tag, and the number of elements.
    #[doc(hidden)]
    pub fn parts(self, ir: &Ir) -> (DmaOperand<'_>, Value) {
        let ([tag], counts) = split(ir, self.op(), WAIT_MAPS).expect("the operation is valid");
        (tag, counts[0])
    }
}

/// Splits the operands into a memref and its subscripts for each of `maps`, and the rest.
fn split<'a, const N: usize>(
    ir: &'a Ir,
    op: Op,
    maps: [&str; N],
) -> Result<([DmaOperand<'a>; N], &'a [Value])> {
    let mut rest = ir.operands(op);
    let mut places = Vec::with_capacity(N);
    for name in maps {
        let map = ir.attribute(op, name).and_then(Attribute::as_affine_map);
        let map = map.ok_or_else(|| ir.error(op, format_args!("needs an affine map named '{name}'")))?;
        let Some((&[memref, ref operands @ ..], after)) = rest.split_at_checked(1 + map.inputs()) else {
            return Err(ir.error(op, format_args!("has too few operands for its '{name}'")));
        };
        if ir.ty(memref).as_memref().is_none() {
            return Err(ir.error(op, format_args!("needs a memref of known rank for its '{name}'")));
        }
        places.push(DmaOperand { memref, subscripts: AppliedMap { map, operands } });
        rest = after;
    }
    Ok((std::array::from_fn(|index| places[index]), rest))
}

fn check_indices(ir: &Ir, op: Op, places: &[DmaOperand<'_>], counts: &[Value]) -> Result {
    let mut indices = places.iter().flat_map(|place| place.subscripts.operands).chain(counts);
    match indices.find(|&&index| !ir.ty(index).is_index()) {
        Some(&other) => Err(
            ir.error(op, format_args!("takes its subscripts and counts as indices, not '{}'", ir.ty(other)))
        ),
        None => Ok(()),
    }
}

impl Verify for DmaStart {
    fn verify(self, ir: &Ir) -> Result {
        let (places, counts) = split(ir, self.op(), START_MAPS)?;
        if !matches!(counts.len(), 1 | 3) {
            return Err(ir.error(self, "needs a number of elements, then either two stride operands or none"));
        }
        check_indices(ir, self.op(), &places, counts)
    }
}

impl Verify for DmaWait {
    fn verify(self, ir: &Ir) -> Result {
        let (places, counts) = split(ir, self.op(), WAIT_MAPS)?;
        if counts.len() != 1 {
            return Err(ir.error(self, "needs just a number of elements after its tag"));
        }
        check_indices(ir, self.op(), &places, counts)
    }
}

fn parse(p: &mut OpParser<'_>, state: &mut OpState, maps: &[&str]) -> Result {
    let mut places = Vec::new();
    for _ in maps {
        places.push(Subscripted::parse(p)?);
        p.expect(",")?;
    }
    let counts = p.operands()?;
    for (index, (place, name)) in places.iter().zip(maps).enumerate() {
        p.expect(if index == 0 { ":" } else { "," })?;
        let (memref, _) = parse_memref_type(p)?;
        place.add_to(p, state, memref, name)?;
    }
    p.add_operands(state, &counts, p.context().index_type())
}

fn print(p: &mut OpPrinter<'_>, places: &[DmaOperand<'_>], counts: &[Value]) {
    p.write(" ");
    for place in places {
        print_subscripted(p, place.memref, place.subscripts);
        p.write(", ");
    }
    p.values(counts);
    p.write(" : ");
    p.types_of(places.iter().map(|place| place.memref));
}

impl Syntax for DmaStart {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        parse(p, state, &START_MAPS)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let (places, counts) = self.parts(p.ir());
        print(p, &places, counts);
    }
}

impl Syntax for DmaWait {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        parse(p, state, &WAIT_MAPS)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let (tag, count) = self.parts(p.ir());
        print(p, &[tag], &[count]);
    }
}
