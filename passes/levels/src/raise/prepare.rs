//! Clearing away what C's front end leaves in a nest beside its loops, loads and stores.

use rustc_hash::FxHashSet;
use terrace_analysis::alias::Transfer;
use terrace_dialects::{arith, cf, quad, scf, ub};
use terrace_ir::{Block, Ir, Layout, Op, Region, Rewriter, Type, Value};

use super::is_loop;

/// Makes a jump of each switch that has only one place to go. A `continue` from a scope with variables is one.
pub(super) fn remove_idle_switches(r: &mut Rewriter<'_>, body: Region) {
    let switches: Vec<cf::Switch> = r.blocks(body).filter_map(|block| r.cast(r.last_op(block)?)).collect();
    for switch in switches {
        let is_possible = |block: Block| !r.first_op(block).is_some_and(|op| r.is::<ub::Unreachable>(op));
        let default = (switch.default_dest(r), switch.default_operands(r));
        let ways = switch.cases(r).map(|case| (case.dest, case.operands)).chain([default]);
        let mut ways = ways.filter(|way| is_possible(way.0));
        let only = ways.next().filter(|first| ways.all(|other| other == *first));
        drop(ways);
        if let Some((block, passed)) = only.map(|(block, passed)| (block, passed.to_vec())) {
            r.before(switch);
            cf::Br::build(r, block, &passed);
            r.erase(switch);
        }
    }
}

/// Makes loops of the `memset`s in the loops of a nest, and lets their local arrays live throughout.
pub(super) fn expose_arrays(r: &mut Rewriter<'_>, nest: Op) {
    let inner: Vec<Op> = r.descendants(nest).filter(|&op| r.ancestors(op).any(|it| is_loop(r, it))).collect();
    let marked = inner.iter().filter(|&&op| r.is::<quad::Lifetime>(op)).map(|&op| r.operands(op)[0]);
    let slots: FxHashSet<Value> = marked.filter(|&it| r.defined_by::<quad::Slot>(it).is_some()).collect();
    for &op in &inner {
        if let Some(fill) = r.cast::<quad::Fill>(op)
            && let Some(element) = element_at(r, &inner, root(r, fill.target(r)))
        {
            fill_by_elements(r, fill, element);
        }
    }
    for slot in slots {
        let marks: Vec<Op> = r.users(slot).filter(|&user| r.is::<quad::Lifetime>(user)).collect();
        marks.into_iter().for_each(|mark| r.erase(mark));
    }
}

fn root(ir: &Ir, address: Value) -> Value {
    let bases = std::iter::successors(Some(address), |&it| Some(ir.defined_by::<quad::Offset>(it)?.base(ir)));
    bases.last().unwrap_or(address)
}

/// The type of all that these operations load and store through an address, if that is one type of number.
fn element_at(ir: &Ir, ops: &[Op], address: Value) -> Option<Type> {
    let transfers = ops.iter().filter(|&&op| !ir.is_erased(op)).filter_map(|&op| Transfer::of(ir, op));
    let mut types = transfers.filter(|it| root(ir, it.reference) == address).map(|it| ir.ty(it.value));
    types.next().filter(|&first| {
        super::arrays::is_element(first) && !first.is_index() && types.all(|other| other == first)
    })
}

/// How many of the lowest bits of an integer are sure to be zero.
fn low_zeros(ir: &Ir, value: Value, depth: u32) -> u32 {
    if let Some(number) = ir.constant_i64(value) {
        return number.trailing_zeros();
    }
    let Some(op) = ir.defining_op(value).filter(|_| depth > 0) else { return 0 };
    match (ir.name(op), ir.operands(op)) {
        ("arith.muli", &[lhs, rhs]) => low_zeros(ir, lhs, depth - 1) + low_zeros(ir, rhs, depth - 1),
        ("arith.shli", &[_, amount]) => ir.constant_i64(amount).map_or(0, |it| it.clamp(0, 64) as u32),
        _ => super::read::integer_cast(ir, op).map_or(0, |(operand, _)| low_zeros(ir, operand, depth - 1)),
    }
}

fn fill_by_elements(r: &mut Rewriter<'_>, fill: quad::Fill, element: Type) {
    let (target, size) = (fill.target(r), fill.size(r));
    let bytes = Layout::of(element).expect("it is a number").size;
    let Some(byte) = r.constant_i64(fill.value(r)).filter(|_| low_zeros(r, size, 6) >= bytes.ilog2()) else {
        return;
    };
    r.before(fill);
    let (pattern, bits) = (i64::from_ne_bytes([byte as u8; 8]), r.context().int_type(8 * bytes as u32));
    let mut value = super::emit::constant(r, (pattern >> (64 - 8 * bytes)).into(), bits);
    if element != bits {
        value = arith::Bitcast::emit(r, value, element);
    }
    let [lower, step, shift] = [0, 1, bytes.ilog2().into()].map(|number| arith::index(r, number));
    let upper = arith::ShRSI::emit(r, size, shift);
    scf::For::with_body(r, scf::Bounds { lower, upper, step }, &[], |b, index, _| {
        let offset = quad::Offset::build(b, target, index);
        offset.set_scale(b, bytes);
        offset.set_inbounds(b, true);
        quad::Store::build(b, value, offset.result(b)).set_align(b, 1);
        Vec::new()
    });
    r.erase(fill);
}
