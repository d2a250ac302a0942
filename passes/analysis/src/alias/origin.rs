//! Which object each memref or address refers to, and which objects others may come to refer to.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use terrace_dialects::{arith, fact, memref, quad};
use terrace_ir::{
    Analysis, AnyCall, Callee, Definition, EffectKind, Handle, Ir, Name, Op, SideTable, Traits, Use, Value,
};

use super::Transfer;
use crate::facts::is_sure_to_be_reached;
use crate::forwarding::{forwarded_operands, produced_inputs};

/// How far a value that is newer than the analysis is followed back.
const LONGEST_CHAIN: usize = 32;

/// The object that a memref, an address or a pseudo-register refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// What some run of the operation that defines this value allocated.
    Allocation(Value),
    /// The global of this name.
    Global(Name),
    /// What the function's argument at this position refers to, which existed before the call.
    Argument(usize),
    /// Anything but an allocation that does not escape.
    Unknown,
    /// Anything at all.
    Any,
}

/// The origins of the references in one body.
pub(crate) struct Origins {
    origins: SideTable<Value, Option<Origin>>,
    value_bound: usize,
    /// The objects to which there may be a reference that is not traced to them, calls apart.
    pub escaped: FxHashSet<Origin>,
    /// The objects given to a function, with its name and the position of the argument.
    pub passed: Vec<(Origin, Name, usize)>,
    /// For each array, those that a fact keeps apart from it wherever both are defined.
    apart: FxHashMap<Value, FxHashSet<Value>>,
}

/// Whether a value is of a type that could refer to memory.
pub(crate) fn is_reference(ir: &Ir, value: Value) -> bool {
    let ty = ir.ty(value);
    ty.bit_width().is_none() && ty.as_vector().is_none()
}

/// The reference that this one is a view of, or an offset from.
pub(super) fn derived_from(ir: &Ir, value: Value) -> Option<Value> {
    let op = ir.defining_op(value)?;
    if ir.is::<quad::Offset>(op) || ir.is::<quad::AssumeAligned>(op) || ir.is::<quad::View>(op) {
        return Some(ir.operands(op)[0]);
    }
    memref::viewed(ir, value)
}

/// The memref, and then each that holds all the elements of the one before.
pub(crate) fn enclosing_arrays(ir: &Ir, array: Value) -> impl Iterator<Item = Value> + '_ {
    std::iter::successors(Some(array), |&view| memref::enclosing(ir, view)).take(LONGEST_CHAIN)
}

/// The result of an allocation that the reference is derived from by views and offsets alone. It is that of
/// the allocation's latest run, which an [`Origin`] need not be.
pub(crate) fn allocation_of(ir: &Ir, reference: Value) -> Option<Value> {
    let root = std::iter::successors(Some(reference), |&value| derived_from(ir, value))
        .take(LONGEST_CHAIN)
        .last()?;
    (own_origin(ir, root) == Some(Origin::Allocation(root))).then_some(root)
}

/// The global whose address or memref the value is.
pub(crate) fn global_of(ir: &Ir, value: Value) -> Option<Name> {
    let of_memref = ir.defined_by::<memref::GetGlobal>(value).map(|op| op.name(ir));
    of_memref.or_else(|| ir.defined_by::<quad::Address>(value).map(|op| op.symbol(ir)))
}

/// The origin that the value's definition alone gives it.
fn own_origin(ir: &Ir, value: Value) -> Option<Origin> {
    match ir.definition(value) {
        Definition::Argument(block, position) => {
            let entry = ir.regions(ir.root()).first().and_then(|&body| ir.entry_block(body));
            (entry == Some(block)).then_some(Origin::Argument(position))
        }
        Definition::Result(op, _) => {
            let mut effects = ir.own_effects(op).into_iter().flatten();
            let allocates = effects.any(|effect| effect.kind == EffectKind::Allocate && effect.on == value);
            global_of(ir, value).map(Origin::Global).or(allocates.then_some(Origin::Allocation(value)))
        }
    }
}

/// Each operand of `op` that becomes another reference to the same object, with that reference.
fn copies(ir: &Ir, op: Op) -> SmallVec<[(Use, Value); 4]> {
    let mut pairs = forwarded_operands(ir, op);
    for (index, result) in ir.results(op).iter().enumerate().filter(|&(_, result)| is_reference(ir, result)) {
        if derived_from(ir, result).is_some() {
            pairs.push((Use { op, index }, result));
        } else if ir.is::<arith::Select>(op) {
            pairs.extend([1, 2].map(|index| (Use { op, index }, result)));
        }
    }
    pairs.retain(|&mut (_, copy)| is_reference(ir, copy));
    pairs
}

/// Whether `op` uses the reference at `index` without keeping it or giving it to anything.
fn only_inspects(ir: &Ir, op: Op, index: usize) -> bool {
    let reference = ir.operands(op)[index];
    if let Some(transfer) = Transfer::of(ir, op) {
        return !transfer.is_store || transfer.value != reference;
    }
    let is_query = ir.is::<memref::Dim>(op)
        || ir.is::<memref::Rank>(op)
        || ir.is::<quad::Cmp>(op)
        || fact::is_fact(ir, op)
        || ir.is::<memref::Reshape>(op)
        || ir.is::<memref::Realloc>(op);
    is_query
        || ir.has(op, Traits::DECLARED_EFFECTS)
            && !ir.results(op).iter().any(|result| is_reference(ir, result))
            && ir
                .regions(op)
                .iter()
                .flat_map(|&region| ir.region_arguments(region))
                .all(|&argument| !is_reference(ir, argument))
            && ir.own_effects(op).into_iter().flatten().any(|effect| effect.on == reference)
}

impl Analysis for Origins {
    const NAME: &'static str = "origins";

    fn compute(ir: &Ir) -> Self {
        let mut this = Self {
            origins: SideTable::default(),
            value_bound: ir.value_bound(),
            escaped: FxHashSet::default(),
            passed: Vec::new(),
            apart: FxHashMap::default(),
        };
        let (mut references, mut produced, mut users) = (Vec::new(), Vec::new(), Vec::new());
        let mut copied_to: FxHashMap<Value, SmallVec<[Value; 2]>> = FxHashMap::default();
        let mut is_copy: SideTable<Value, bool> = SideTable::default();
        for op in std::iter::once(ir.root()).chain(ir.descendants(ir.root())) {
            let blocks = ir.regions(op).iter().flat_map(|&region| ir.blocks(region));
            let defined = blocks.flat_map(|block| ir.arguments(block)).copied().chain(ir.results(op));
            references.extend(defined.filter(|&value| is_reference(ir, value)));
            if ir.next_op(op).is_none() || !ir.regions(op).is_empty() {
                produced.extend(produced_inputs(ir, op));
            }
            if ir.operands(op).iter().any(|&operand| is_reference(ir, operand)) {
                users.push(op);
                if ir.is::<fact::Disjoint>(op) {
                    this.note_disjoint(ir, op);
                }
                for (source, copy) in copies(ir, op) {
                    copied_to.entry(ir.operands(op)[source.index]).or_default().push(copy);
                    is_copy[copy] = true;
                }
            }
        }
        let sources = references.into_iter().filter(|&value| !is_copy[value]);
        let sources = sources.map(|value| (value, own_origin(ir, value).unwrap_or(Origin::Unknown)));
        let mut pending: Vec<_> =
            sources.chain(produced.into_iter().map(|value| (value, Origin::Unknown))).collect();
        while let Some((value, arriving)) = pending.pop() {
            let known = this.origins[value];
            let met = if known.is_none_or(|known| known == arriving) { arriving } else { Origin::Unknown };
            if known != Some(met) {
                this.origins[value] = Some(met);
                pending.extend(copied_to.get(&value).into_iter().flatten().map(|&copy| (copy, met)));
            }
        }
        users.into_iter().for_each(|op| this.note_escapes(ir, op));
        this
    }
}

impl Origins {
    pub fn of(&self, ir: &Ir, reference: Value) -> Origin {
        for value in
            std::iter::successors(Some(reference), |&value| derived_from(ir, value)).take(LONGEST_CHAIN)
        {
            if value.index() < self.value_bound {
                return self.origins[value].unwrap_or(Origin::Unknown);
            }
        }
        Origin::Any
    }

    /// The nearest array around the reference that a fact keeps apart from some other.
    pub fn asserted_array(&self, ir: &Ir, reference: Value) -> Option<Value> {
        if self.apart.is_empty() {
            return None;
        }
        enclosing_arrays(ir, reference).find(|array| self.apart.contains_key(array))
    }

    pub fn are_asserted_apart(&self, first: Value, second: Value) -> bool {
        self.apart.get(&first).is_some_and(|others| others.contains(&second))
    }

    /// Places do not say where they are used, so only a fact that goes with a definition counts.
    fn note_disjoint(&mut self, ir: &Ir, op: Op) {
        let arrays = ir.operands(op);
        for (position, &first) in arrays.iter().enumerate() {
            for &second in arrays[..position].iter().filter(|&&second| second != first) {
                let is_defined_here = |array| ir.defining_block(array) == ir.parent_block(op);
                if (is_defined_here(first) || is_defined_here(second))
                    && is_sure_to_be_reached(ir, op, &[first, second])
                {
                    self.apart.entry(first).or_default().insert(second);
                    self.apart.entry(second).or_default().insert(first);
                }
            }
        }
    }

    fn note_escapes(&mut self, ir: &Ir, op: Op) {
        let mut is_traced: SmallVec<[Option<bool>; 8]> = SmallVec::from_elem(None, ir.operands(op).len());
        for (source, copy) in copies(ir, op) {
            let keeps_origin = self.origins[copy] == self.origins[ir.operands(op)[source.index]];
            *is_traced[source.index].get_or_insert(true) &= keeps_origin;
        }
        let call = AnyCall::of(ir, op);
        for (index, &operand) in ir.operands(op).iter().enumerate() {
            let Some(origin @ (Origin::Allocation(_) | Origin::Argument(_))) = self.origins[operand] else {
                continue;
            };
            if let Some(call) = call
                && let Callee::Symbol(callee) = call.target(ir)
                && call.argument_range(ir).contains(&index)
            {
                self.passed.push((origin, callee, index - call.argument_range(ir).start));
            } else if !is_traced[index].unwrap_or_else(|| only_inspects(ir, op, index)) {
                self.escaped.insert(origin);
            }
        }
    }
}
