//! How the values of the trips reach the totals, through a buffer of records that one thread combines.

use terrace_dialects::arith::{self, AtomicRMWKind, FastMath};
use terrace_dialects::{quad, scf};
use terrace_ir::{AttrClass, Builder, Ir, Mapping, OpKind, Region, Value};

use crate::memref::Record;

const COMBINERS: [(&str, AtomicRMWKind); 13] = [
    (arith::AddI::NAME, AtomicRMWKind::AddI),
    (arith::MulI::NAME, AtomicRMWKind::MulI),
    (arith::AndI::NAME, AtomicRMWKind::AndI),
    (arith::OrI::NAME, AtomicRMWKind::OrI),
    (arith::XOrI::NAME, AtomicRMWKind::XOrI),
    (arith::MaxSI::NAME, AtomicRMWKind::MaxS),
    (arith::MinSI::NAME, AtomicRMWKind::MinS),
    (arith::MaxUI::NAME, AtomicRMWKind::MaxU),
    (arith::MinUI::NAME, AtomicRMWKind::MinU),
    (arith::MaximumF::NAME, AtomicRMWKind::MaximumF),
    (arith::MinimumF::NAME, AtomicRMWKind::MinimumF),
    (arith::AddF::NAME, AtomicRMWKind::AddF),
    (arith::MulF::NAME, AtomicRMWKind::MulF),
];

/// Whether values combined in this way give the same bits in any order and grouping.
pub(super) fn is_order_free(kind: AtomicRMWKind) -> bool {
    COMBINERS.iter().any(|&(_, known)| known == kind)
        && !matches!(kind, AtomicRMWKind::AddF | AtomicRMWKind::MulF)
}

/// The reductions of one loop.
pub(super) struct Reductions {
    pub record: Record,
    /// If no reduction cares for order, how each combines. There is then a record for each thread, and
    /// otherwise one for each trip.
    pub kinds: Option<Vec<AtomicRMWKind>>,
}

impl Reductions {
    pub fn of(b: &Builder<'_>, op: scf::Parallel) -> Result<Self, String> {
        let (reduce, types) = (op.reduce(b), b.types(op.results(b)));
        let record =
            Record::of(b, &types).map_err(|_| "it reduces values that memory cannot hold".to_owned())?;
        let each = reduce.reductions(b).iter().zip(&types);
        let kinds: Option<Vec<_>> = each
            .map(|(&region, &ty)| free_kind(b, region).filter(|kind| kind.identity(ty).is_some()))
            .collect();
        let is_of_trip = |&value: &Value| {
            b.is_defined_inside(value, op.into()) && !b.is_defined_inside(value, reduce.into())
        };
        let uses_trip = b.descendants(reduce.into()).any(|inner| b.operands(inner).iter().any(is_of_trip));
        if uses_trip || !b.is_free_of_effects(reduce.into()) {
            return Err("a reduction uses more than its two values".to_owned());
        }
        Ok(Self { record, kinds })
    }

    pub fn keeps_order(&self) -> bool {
        self.kinds.is_none()
    }

    pub fn record_size(&self) -> u64 {
        self.record.size.cast_unsigned().next_multiple_of(self.record.align)
    }

    pub fn address(&self, b: &mut Builder<'_>, buffer: Value, number: Value) -> Value {
        let offset = quad::Offset::build(b, buffer, number);
        offset.set_scale(b, self.record_size());
        offset.result(b)
    }

    /// Adds some values to the totals, and gives the new totals.
    pub fn combine(
        &self,
        b: &mut Builder<'_>,
        op: scf::Parallel,
        totals: &[Value],
        values: &[Value],
    ) -> Vec<Value> {
        let combine = |(number, (&total, &value)): (usize, (&Value, &Value))| match &self.kinds {
            Some(kinds) => kinds[number].combine(b, total, value),
            None => copy_region(b, op.reduce(b).reductions(b)[number], [total, value]),
        };
        totals.iter().zip(values).enumerate().map(combine).collect()
    }
}

/// How the region combines its two arguments, if that is all it does and their order is of no account.
fn free_kind(ir: &Ir, region: Region) -> Option<AtomicRMWKind> {
    let (end, pair) = (ir.terminator(region), ir.region_arguments(region));
    let op = ir.defining_op(ir.operands(end)[0])?;
    let &(_, kind) = COMBINERS.iter().find(|&&(name, _)| name == ir.name(op))?;
    let may_reorder =
        ir.attribute(op, "fastmath").and_then(FastMath::read).is_some_and(|flags| flags.reassoc);
    let takes_both = ir.operands(op) == pair || ir.operands(op) == [pair[1], pair[0]];
    (takes_both && (is_order_free(kind) || may_reorder)).then_some(kind)
}

fn copy_region(b: &mut Builder<'_>, region: Region, pair: [Value; 2]) -> Value {
    let (mut mapping, end) = (Mapping::default(), b.terminator(region));
    b.region_arguments(region)
        .iter()
        .zip(pair)
        .for_each(|(&argument, value)| mapping.insert(argument, value));
    let ops: Vec<_> = b.blocks(region).flat_map(|block| b.ops(block)).filter(|&op| op != end).collect();
    ops.into_iter().for_each(|op| _ = b.clone_op(op, &mut mapping));
    mapping.value(b.operands(end)[0])
}
