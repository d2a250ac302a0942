//! `--insert-range-checks`.

use smallvec::SmallVec;
use terrace_dialects::affine::{self, AnyAccess};
use terrace_dialects::{arith, memref, quad, vector};
use terrace_ir::affine::{AffineExprKind, AffineMap};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Builder, Ir, Op, OpKind, Result, Value, pass};

/// The longest mask that is taken apart.
const MOST_MASKED_LANES: i64 = 4096;

/// Puts a `quad.check` of each subscript before every access to a memref, with the access's location.
///
/// It covers the loads, stores and atomic operations of `memref`, `affine` and `vector`. A vector must lie
/// wholly inside each dimension, apart from the lanes that a mask turns off. Prefetches may go out of range,
/// and `quad` addresses have no bounds, so run this before `--expand-memref`.
#[pass(
    "insert-range-checks",
    on = Any,
    accepts = any,
    produces = [quad.check, arith, memref.dim, affine.apply, vector.extract]
)]
pub(crate) struct InsertRangeChecks {
    /// Accesses that were given checks
    accesses: Counter,
}

type Values = SmallVec<[Value; 4]>;

impl Pass for InsertRangeChecks {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let root = cx.root();
        let accesses: Vec<(Op, Value)> =
            cx.descendants(root).filter_map(|op| Some((op, accessed(cx, op)?))).collect();
        for &(op, array) in &accesses {
            let lanes = lanes(cx, op, array);
            let mask = mask(cx, op);
            if mask.is_some() && !matches!(lanes, [1..=MOST_MASKED_LANES]) {
                let problem =
                    format_args!("can be checked only with a 1-D mask of up to {MOST_MASKED_LANES} lanes");
                return Err(cx.error(op, problem));
            }
            cx.before(op);
            let subscripts = subscripts(cx, op, array);
            match mask {
                Some(mask) => check_masked(cx, array, &subscripts, mask, lanes[0]),
                None => check(cx, array, &subscripts, lanes),
            }
        }
        self.accesses.add(accesses.len());
        if !accesses.is_empty() {
            cx.remark(root, format_args!("added range checks to {} accesses", accesses.len()));
        }
        Ok(())
    }
}

/// The memref that `op` reads or writes at some subscripts.
fn accessed(ir: &Ir, op: Op) -> Option<Value> {
    let position = match ir.name(op) {
        memref::Load::NAME | memref::GenericAtomicRmw::NAME | vector::Load::NAME => 0,
        vector::MaskedLoad::NAME | vector::MaskedStore::NAME => 0,
        memref::Store::NAME | memref::AtomicRmw::NAME | vector::Store::NAME => 1,
        _ => return Some(AnyAccess::of(ir, op)?.accessed_memref(ir)),
    };
    Some(ir.operands(op)[position])
}

fn mask(ir: &Ir, op: Op) -> Option<Value> {
    let of_load = ir.cast::<vector::MaskedLoad>(op).map(|load| load.mask(ir));
    of_load.or_else(|| Some(ir.cast::<vector::MaskedStore>(op)?.mask(ir)))
}

/// How far the access reaches in the last dimensions of `array`. It is empty for a single element.
fn lanes(ir: &Ir, op: Op, array: Value) -> &'static [i64] {
    let moved = match ir.cast::<vector::MaskedStore>(op) {
        Some(store) => store.value(ir),
        None => ir.results(op).get(0).unwrap_or(ir.operands(op)[0]),
    };
    let ty = ir.ty(moved);
    ty.shape().filter(|_| ty.as_vector().is_some() && Some(ty) != ir.ty(array).element()).unwrap_or_default()
}

fn subscripts(builder: &mut Builder<'_>, op: Op, array: Value) -> Values {
    let Some(access) = AnyAccess::of(builder, op) else {
        let rank = builder.ty(array).shape().map_or(0, <[i64]>::len);
        let mut after = builder.operands(op).iter().copied().skip_while(|&operand| operand != array);
        after.next();
        return after.take(rank).collect();
    };
    let applied = access.subscripts(builder);
    let (map, operands) = (applied.map, Values::from(applied.operands));
    let compute = |&expr: &terrace_ir::affine::AffineExpr| match expr.kind() {
        AffineExprKind::Dim(position) => operands[position as usize],
        AffineExprKind::Symbol(position) => operands[(map.dims + position) as usize],
        AffineExprKind::Constant(number) => arith::index(builder, number),
        AffineExprKind::Binary(..) => {
            let single = AffineMap { dims: map.dims, symbols: map.symbols, results: [expr].into() };
            affine::Apply::emit(builder, single, &operands)
        }
    };
    map.results.iter().map(compute).collect()
}

/// The size of a dimension of a ranked memref.
pub(super) fn extent(builder: &mut Builder<'_>, array: Value, dimension: usize) -> Value {
    match builder.ty(array).shape().map(|shape| shape[dimension]) {
        Some(size) if size != DYNAMIC => arith::index(builder, size),
        _ => {
            let dimension = arith::index(builder, dimension as i64);
            memref::Dim::emit(builder, array, dimension)
        }
    }
}

fn check(builder: &mut Builder<'_>, array: Value, subscripts: &[Value], lanes: &[i64]) {
    for (dimension, &first) in subscripts.iter().enumerate() {
        let bound = extent(builder, array, dimension);
        quad::Check::build(builder, first, bound);
        if let Some(&count @ 2..) = lanes.iter().rev().nth(subscripts.len() - 1 - dimension) {
            let reach = arith::index(builder, count - 1);
            let last = arith::AddI::emit(builder, first, reach);
            quad::Check::build(builder, last, bound);
        }
    }
}

/// Checks the first and the last lane that is on. If none is, it checks that 0 is below 1.
fn check_masked(builder: &mut Builder<'_>, array: Value, subscripts: &[Value], mask: Value, lanes: i64) {
    let boolean = builder.context().bool_type();
    let [zero, one] = [0, 1].map(|number| arith::index(builder, number));
    let (mut is_any_on, mut first, mut last) = (arith::int(builder, 0, boolean), zero, zero);
    for lane in 0..lanes {
        let is_on = vector::Extract::emit(builder, mask, &[], &[lane], boolean);
        let lane = arith::index(builder, lane);
        first = arith::Select::emit(builder, is_any_on, first, lane);
        last = arith::Select::emit(builder, is_on, lane, last);
        is_any_on = arith::OrI::emit(builder, is_any_on, is_on);
    }
    for (dimension, &start) in subscripts.iter().enumerate() {
        let bound = extent(builder, array, dimension);
        let bound = arith::Select::emit(builder, is_any_on, bound, one);
        let offsets = if dimension + 1 == subscripts.len() { vec![first, last] } else { vec![zero] };
        for offset in offsets {
            let index = arith::AddI::emit(builder, start, offset);
            let index = arith::Select::emit(builder, is_any_on, index, zero);
            quad::Check::build(builder, index, bound);
        }
    }
}
