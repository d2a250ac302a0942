//! What quad's operations do when interpreted. The machine runs `quad.call` as it does any call.

use terrace_ir::interpret::{self, Datum, Flow, Initial, Interpret, Machine, Pointer, Result, Stop};
use terrace_ir::{Float, Int, Ir, Scalar, Type, Value};

use super::*;

/// Implements [`Interpret`] for operations after which control goes on to the next.
macro_rules! meanings {
    ($($($kind:ident)|+ => |$op:pat_param, $m:pat_param, $ir:pat_param| $body:block)*) => {
        $(meanings!(@each $($kind)+, $op, $m, $ir, $body);)*
    };
    (@each $($kind:ident)+, $op:pat, $m:pat, $ir:pat, $body:block) => {$(
        impl Interpret for $kind {
            fn interpret(self, machine: &mut Machine<'_>) -> Result<Flow> {
                let ($op, $ir, $m) = (self, machine.ir(), machine);
                $body
                Ok(Flow::Next)
            }
        }
    )+};
}

meanings! {
    Null => |op, m, ir| {
        m.set(op.result(ir), Pointer::NULL);
    }
    Address => |op, m, ir| {
        let address = m.address_of(op.symbol(ir))?;
        m.set(op.result(ir), address);
    }
    Offset => |op, m, ir| {
        let moved = offset(op, m);
        m.set(op.result(ir), moved.map_or(Datum::POISON, Datum::from));
    }
    ToInt => |op, m, ir| {
        m.set(op.result(ir), address_in(m, op.address(ir)).map(|address| Int::index(address.cast_signed())));
    }
    FromInt => |op, m, ir| {
        let pointer = match m.scalar(op.number(ir)) {
            Scalar::Int(number) => m.memory().pointer_at(number.unsigned() as u64).into(),
            _ => Datum::POISON,
        };
        m.set(op.result(ir), pointer);
    }
    Cmp => |op, m, ir| {
        let addresses = address_in(m, op.lhs(ir)).zip(address_in(m, op.rhs(ir)));
        m.set(op.result(ir), addresses.map(|(lhs, rhs)| compare(op.predicate(ir), lhs, rhs)));
    }
    AssumeAligned => |op, m, ir| {
        m.set(op.result(ir), aligned(m.pointer(op.address(ir))?, op.align(ir))?);
    }

    Slot => |op, m, ir| {
        let size = byte_count(m, op.size(ir))?;
        let slot = m.allocate_in_frame(size, op.align(ir))?;
        if op.arbitrary(ir) && size > 0 {
            m.fill(slot, size, Scalar::Int(Int::zero(8)))?;
        }
        m.set(op.result(ir), slot);
    }
    StackSave => |op, m, ir| {
        m.set(op.mark(ir), Pointer::NULL.offset(m.stack_mark() as i64));
    }
    StackRestore => |op, m, ir| {
        m.release_stack(m.pointer(op.mark(ir))?.address() as usize);
    }
    Alloc => |op, m, ir| {
        let block = m.allocate_heap(byte_count(m, op.size(ir))?, op.align(ir))?;
        m.set(op.result(ir), block);
    }
    Free => |op, m, ir| {
        m.free(m.pointer(op.address(ir))?)?;
    }

    Load | VolatileLoad => |op, m, ir| {
        m.load(op.result(ir), access(m, op.address(ir), op.align(ir), op.result(ir))?)?;
    }
    Store | VolatileStore => |op, m, ir| {
        m.store(op.value(ir), access(m, op.address(ir), op.align(ir), op.value(ir))?)?;
    }
    MaskedLoad => |op, m, ir| {
        let lanes = Lanes::new(m, op.address(ir), op.mask(ir), op.align(ir), op.result(ir))?;
        m.set_lanes(op.result(ir), |m, lane| match lanes.address(m, lane)? {
            Some(address) => Ok(m.load_as(lanes.ty, address)?.lane(0)),
            None => Ok(m.lane(op.otherwise(ir), lane)),
        })?;
    }
    MaskedStore => |op, m, ir| {
        let lanes = Lanes::new(m, op.address(ir), op.mask(ir), op.align(ir), op.value(ir))?;
        for lane in 0..m.lane_count(op.value(ir)) {
            if let Some(address) = lanes.address(m, lane)? {
                m.store_as(lanes.ty, &m.lane(op.value(ir), lane).into(), address)?;
            }
        }
    }
    CopyBytes => |op, m, ir| {
        let size = byte_count(m, op.size(ir))?;
        if size > 0 {
            let (target, source) = (m.pointer(op.target(ir))?, m.pointer(op.source(ir))?);
            m.copy(target, source, size)?;
            if op.disjoint(ir) && (1..size).contains(&target.address().abs_diff(source.address())) {
                return Err(Stop::undefined("the ranges of a 'disjoint' copy overlap"));
            }
        }
    }
    Fill => |op, m, ir| {
        let size = byte_count(m, op.size(ir))?;
        if size > 0 {
            m.fill(m.pointer(op.target(ir))?, size, m.scalar(op.value(ir)))?;
        }
    }
    Prefetch | Lifetime | Fence => |_, _, _| {}

    Atomic => |op, m, ir| {
        let address = access(m, op.address(ir), None, op.value(ir))?;
        m.load(op.result(ir), address)?;
        let new = op.kind(ir).combine(m.get(op.result(ir)), m.get(op.value(ir)));
        m.store_as(ir.ty(op.value(ir)), &new, address)?;
    }
    CompareExchange => |op, m, ir| {
        let address = access(m, op.address(ir), None, op.value(ir))?;
        m.load(op.old(ir), address)?;
        let is_expected = match (m.get(op.old(ir)), m.get(op.expected(ir))) {
            (Datum::Pointer(old), Datum::Pointer(expected)) => old.address() == expected.address(),
            (old, expected) if old.has_poison() || expected.has_poison() => {
                return Err(Stop::undefined("whether to store depends on poison"));
            }
            (old, expected) => old == expected,
        };
        m.set(op.stored(ir), is_expected);
        if is_expected {
            m.store(op.value(ir), address)?;
        }
    }
    Check => |op, m, ir| {
        let (index, bound) = (m.index(op.index(ir))?, m.index(op.bound(ir))?);
        if index.cast_unsigned() >= bound.cast_unsigned() {
            return Err(Stop::trap(format_args!("range check failed: {index} is not in [0, {bound})")));
        }
    }
    Freeze => |op, m, ir| {
        let (value, ty) = (op.value(ir), ir.ty(op.value(ir)).scalar());
        let zero = match (ty.float_kind(), ty.bit_width()) {
            (Some(kind), _) => Some(Scalar::Float(Float::from_bits(kind, 0))),
            (None, width) => width.map(|width| Scalar::Int(Int::zero(width))),
        };
        match zero {
            _ if !m.get(value).has_poison() => m.set(op.result(ir), m.get(value).clone()),
            Some(zero) if ty == ir.ty(value) => m.set(op.result(ir), zero),
            Some(zero) => m.set_lanes(op.result(ir), |m, lane| {
                Ok(Some(m.lane(value, lane)).filter(|lane| !matches!(lane, Scalar::Poison)).unwrap_or(zero))
            })?,
            None => m.set(op.result(ir), Pointer::NULL),
        }
    }

    // Nothing else can name a pseudo-register, so its own value holds its content.
    Register => |op, m, ir| {
        m.set(op.result(ir), Datum::POISON);
    }
    Get => |op, m, ir| {
        m.set(op.result(ir), m.get(op.register(ir)).clone());
    }
    Set => |op, m, ir| {
        m.set(op.register(ir), m.get(op.value(ir)).clone());
    }
}

impl interpret::Global for Global {
    fn storage(self, ir: &Ir) -> Result<interpret::Storage> {
        let initial = match self.initial(ir) {
            _ if self.external(ir) => Initial::External,
            None => Initial::Uninitialized,
            Some(_) => initial_data(self, ir)?,
        };
        Ok(interpret::Storage::new(self.size(ir), self.align(ir), self.constant(ir), initial))
    }
}

fn initial_data(global: Global, ir: &Ir) -> Result<Initial> {
    let refusal = |why: &str| Stop::unsupported(format_args!("the global '@{}': {why}", global.sym_name(ir)));
    let (mut image, mut addresses) = (Vec::new(), Vec::new());
    for piece in global.pieces(ir).map_err(|error| refusal(error.message()))? {
        let end = image.len() + piece.size() as usize;
        image.try_reserve(end - image.len()).map_err(|_| refusal("it does not fit in memory"))?;
        match piece {
            Piece::Bytes(bytes, _) => image.extend(bytes.iter().cycle().take(end - image.len())),
            Piece::Address(name) => addresses.push((image.len() as u64, name)),
            Piece::Offset(name, bytes) => {
                addresses.push((image.len() as u64, name));
                image.extend(bytes.to_le_bytes());
            }
        }
        image.resize(end, 0);
    }
    Ok(Initial::Linked(image, addresses))
}

fn address_in(m: &Machine<'_>, pointer: Value) -> Option<u64> {
    if let Datum::Pointer(pointer) = m.get(pointer) { Some(pointer.address()) } else { None }
}

fn byte_count(m: &Machine<'_>, size: Value) -> Result<u64> {
    m.index(size).map(i64::cast_unsigned)
}

fn offset(op: Offset, m: &mut Machine<'_>) -> Option<Pointer> {
    let ir = m.ir();
    let (&Datum::Pointer(base), Scalar::Int(index)) = (m.get(op.base(ir)), m.scalar(op.index(ir))) else {
        return None;
    };
    let (bytes, overflows) = (index.signed() as i64).overflowing_mul(op.scale(ir).cast_signed());
    let (moved, memory) = (base.offset(bytes), m.memory());
    let in_bounds = || !overflows && (bytes == 0 || memory.is_in_bounds(base) && memory.is_in_bounds(moved));
    (!op.inbounds(ir) || in_bounds()).then_some(moved)
}

fn compare(predicate: Predicate, lhs: u64, rhs: u64) -> bool {
    match predicate {
        Predicate::Eq => lhs == rhs,
        Predicate::Ne => lhs != rhs,
        Predicate::Lt => lhs < rhs,
        Predicate::Le => lhs <= rhs,
        Predicate::Gt => lhs > rhs,
        Predicate::Ge => lhs >= rhs,
    }
}

fn aligned(pointer: Pointer, align: u64) -> Result<Pointer> {
    if pointer.address() & (align - 1) == 0 {
        Ok(pointer)
    } else {
        Err(Stop::undefined(format_args!("the address is not a multiple of {align}")))
    }
}

/// Observes the address at which `value` is loaded or stored, and checks its alignment.
fn access(m: &Machine<'_>, address: Value, align: Option<u64>, value: Value) -> Result<Pointer> {
    let natural = m.layout(m.ir().ty(value).scalar())?.align;
    aligned(m.pointer(address)?, align.unwrap_or(natural))
}

/// The memory of a masked access. The address matters only if some lane is set.
struct Lanes {
    base: Value,
    mask: Value,
    align: u64,
    ty: Type,
    size: i64,
}

impl Lanes {
    fn new(m: &Machine<'_>, base: Value, mask: Value, align: Option<u64>, vector: Value) -> Result<Self> {
        let ty = m.ir().ty(vector).scalar();
        let layout = m.layout(ty)?;
        Ok(Self { base, mask, align: align.unwrap_or(layout.align), ty, size: layout.size as i64 })
    }

    fn address(&self, m: &Machine<'_>, lane: usize) -> Result<Option<Pointer>> {
        match m.lane(self.mask, lane) {
            Scalar::Int(bit) if bit.is_zero() => Ok(None),
            Scalar::Int(_) => {
                Ok(Some(aligned(m.pointer(self.base)?, self.align)?.offset(lane as i64 * self.size)))
            }
            _ => Err(Stop::undefined("poison is used as a mask")),
        }
    }
}

impl AtomicKind {
    pub(crate) fn combine(self, old: &Datum, value: &Datum) -> Datum {
        use Scalar::{Float, Int};
        match (self, old.lane(0), value.lane(0)) {
            (Self::Exchange, ..) => value.clone(),
            (Self::AddI, Int(a), Int(b)) => (a + b).into(),
            (Self::MulI, Int(a), Int(b)) => (a * b).into(),
            (Self::AndI, Int(a), Int(b)) => (a & b).into(),
            (Self::OrI, Int(a), Int(b)) => (a | b).into(),
            (Self::XOrI, Int(a), Int(b)) => (a ^ b).into(),
            (Self::MaxSI, Int(a), Int(b)) => a.signed_max(b).into(),
            (Self::MinSI, Int(a), Int(b)) => a.signed_min(b).into(),
            (Self::MaxUI, Int(a), Int(b)) => a.unsigned_max(b).into(),
            (Self::MinUI, Int(a), Int(b)) => a.unsigned_min(b).into(),
            (Self::AddF, Float(a), Float(b)) => (a + b).into(),
            (Self::MulF, Float(a), Float(b)) => (a * b).into(),
            (Self::MaximumF, Float(a), Float(b)) => a.maximum(b).into(),
            (Self::MinimumF, Float(a), Float(b)) => a.minimum(b).into(),
            (Self::MaxNumF, Float(a), Float(b)) => a.maxnum(b).into(),
            (Self::MinNumF, Float(a), Float(b)) => a.minnum(b).into(),
            _ => Datum::POISON,
        }
    }
}
