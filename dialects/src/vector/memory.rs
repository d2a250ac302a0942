//! Loading and storing neighbouring elements. Each lane that is accessed must be in bounds.

use terrace_ir::constraint::{AnyVector, Index, RankedMemRef};
use terrace_ir::interpret::{self, Flow, Interpret, Machine, Pointer, Stop};
use terrace_ir::{Ir, Op, OpKind, Result, Scalar, Value, Verify, op};

use super::{Lanes, Mask, require, vector};
use crate::memref::{Alignment, check_subscripts};

/// Reads the elements that start at `indices`, or the one there if the memref holds vectors.
#[op(
    "vector.load",
    syntax = "$base `[` $indices `]` attr-dict `:` type($base) `,` type($result)",
    Verify,
    Interpret
)]
pub struct Load {
    #[effect(Read)]
    base: In<RankedMemRef>,
    indices: Vec<In<Index>>,
    #[default(false)]
    nontemporal: Option<Attr<bool>>,
    alignment: Option<Attr<Alignment>>,
    result: Out<AnyVector>,
}

/// Writes the elements that start at `indices`, or the one there if the memref holds vectors.
#[op(
    "vector.store",
    syntax = "$value `,` $base `[` $indices `]` attr-dict `:` type($base) `,` type($value)",
    Verify,
    Interpret
)]
pub struct Store {
    value: In<AnyVector>,
    #[effect(Write)]
    base: In<RankedMemRef>,
    indices: Vec<In<Index>>,
    #[default(false)]
    nontemporal: Option<Attr<bool>>,
    alignment: Option<Attr<Alignment>>,
}

/// Reads the lanes where `mask` is set and takes the rest from `pass_thru`, not touching their memory.
#[op(
    "vector.maskedload",
    syntax = "$base `[` $indices `]` `,` $mask `,` $pass_thru attr-dict `:` \
              type($base) `,` type($mask) `,` type($pass_thru) `into` type($result)",
    Verify,
    Interpret
)]
pub struct MaskedLoad {
    #[effect(Read)]
    base: In<RankedMemRef>,
    indices: Vec<In<Index>>,
    mask: In<Mask>,
    pass_thru: In<Lanes>,
    alignment: Option<Attr<Alignment>>,
    #[ty(pass_thru)]
    result: Out<Lanes>,
}

/// Writes the lanes where `mask` is set, not touching the memory of the rest.
#[op(
    "vector.maskedstore",
    syntax = "$base `[` $indices `]` `,` $mask `,` $value attr-dict `:` type($base) `,` type($mask) `,` type($value)",
    Verify,
    Interpret
)]
pub struct MaskedStore {
    #[effect(Write)]
    base: In<RankedMemRef>,
    indices: Vec<In<Index>>,
    mask: In<Mask>,
    value: In<Lanes>,
    alignment: Option<Attr<Alignment>>,
}

/// What the four operations share.
struct Access<'a> {
    op: Op,
    base: Value,
    indices: &'a [Value],
    mask: Option<Value>,
    /// The vector that is loaded or stored.
    moved: Value,
    alignment: Option<u64>,
}

macro_rules! accesses {
    ($($op:ident: |$this:ident, $ir:ident| $moved:ident, $mask:expr, $run:ident($($argument:expr)?);)*) => {$(
        impl $op {
            fn access(self, $ir: &Ir) -> Access<'_> {
                let $this = self;
                let (base, indices, moved) = (self.base($ir), self.indices($ir), self.$moved($ir));
                let alignment = self.alignment($ir).map(|alignment| alignment as u64);
                Access { op: $this.op(), base, indices, mask: $mask, moved, alignment }
            }
        }

        impl Verify for $op {
            fn verify(self, ir: &Ir) -> Result {
                self.access(ir).verify(ir)
            }
        }

        impl Interpret for $op {
            fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
                let ($this, $ir) = (self, m.ir());
                $this.access($ir).$run(m $(, $argument)?).map(|()| Flow::Next)
            }
        }
    )*};
}

accesses! {
    Load: |op, ir| result, None, load(None);
    Store: |op, ir| value, None, store();
    MaskedLoad: |op, ir| result, Some(op.mask(ir)), load(Some(op.pass_thru(ir)));
    MaskedStore: |op, ir| value, Some(op.mask(ir)), store();
}

impl Access<'_> {
    fn is_one_element(&self, ir: &Ir) -> bool {
        self.mask.is_none() && ir.ty(self.base).element() == Some(ir.ty(self.moved))
    }

    fn has_adjacent_lanes(&self, ir: &Ir) -> bool {
        let strides = ir.ty(self.base).as_memref().and_then(|memref| memref.strides_and_offset());
        let ty = vector(ir, self.moved);
        let has_one_lane = ty.shape.iter().all(|&size| size == 1) && !ty.scalable.contains(&true);
        has_one_lane || strides.is_some_and(|(strides, _)| strides.last().is_none_or(|&stride| stride == 1))
    }

    fn verify(&self, ir: &Ir) -> Result {
        let (op, ty) = (self.op, vector(ir, self.moved));
        check_subscripts(ir, op, self.base, self.indices)?;
        let fits = self.is_one_element(ir) || ir.ty(self.base).element() == Some(ty.element);
        require(ir, op, fits, "needs a memref of the vector's elements")?;
        if let Some(mask) = self.mask {
            return require(ir, op, vector(ir, mask).shape == ty.shape, "needs a mask of the vector's shape");
        }
        require(ir, op, self.has_adjacent_lanes(ir), "needs a memref whose last stride is 1")?;
        require(
            ir,
            op,
            ty.shape.len() <= self.indices.len(),
            "needs a memref with as many dimensions as the vector",
        )
    }

    /// The address of each lane, or `None` where it is masked off.
    fn addresses(&self, m: &Machine<'_>) -> interpret::Result<Vec<Option<Pointer>>> {
        let (ir, start) = (m.ir(), m.indices(self.indices)?);
        let lanes = if self.is_one_element(ir) { 1 } else { m.lane_count(self.moved) };
        if lanes > 1 && m.memref(self.base)?.strides.last().is_some_and(|&stride| stride != 1) {
            return Err(Stop::undefined("the memref's last stride is not 1"));
        }
        let address = |lane: usize| {
            match self.mask.map(|mask| m.lane(mask, lane)) {
                Some(Scalar::Int(bit)) if bit.is_zero() => return Ok(None),
                Some(Scalar::Poison) => return Err(Stop::undefined("poison is used as a mask")),
                _ => {}
            }
            let mut indices = start.clone();
            match indices.last_mut() {
                Some(last) => *last = last.saturating_add(lane as i64),
                None if lane > 0 => {
                    return Err(Stop::undefined("out-of-bounds access: the memref has one element"));
                }
                None => {}
            }
            let address = m.element_at(self.base, &indices)?;
            match self
                .alignment
                .filter(|&alignment| lane == 0 && !address.address().is_multiple_of(alignment))
            {
                Some(alignment) => {
                    Err(Stop::undefined(format_args!("the address is not a multiple of {alignment}")))
                }
                None => Ok(Some(address)),
            }
        };
        (0..lanes).map(address).collect()
    }

    fn load(&self, m: &mut Machine<'_>, otherwise: Option<Value>) -> interpret::Result {
        let (addresses, ty) = (self.addresses(m)?, m.ir().ty(self.moved).scalar());
        if let (true, &[Some(address)]) = (self.is_one_element(m.ir()), &addresses[..]) {
            return m.load(self.moved, address);
        }
        // As a vector, a lane that is uninitialised is poison and not an error.
        let one_lane = ty.context().vector_type(&[1], ty);
        m.set_lanes(self.moved, |m, lane| match addresses[lane] {
            Some(address) => Ok(m.load_as(one_lane, address)?.lane(0)),
            None => Ok(otherwise.map_or(Scalar::Poison, |otherwise| m.lane(otherwise, lane))),
        })
    }

    fn store(&self, m: &mut Machine<'_>) -> interpret::Result {
        let (addresses, ty) = (self.addresses(m)?, m.ir().ty(self.moved).scalar());
        if let (true, &[Some(address)]) = (self.is_one_element(m.ir()), &addresses[..]) {
            return m.store(self.moved, address);
        }
        let mut accessed =
            addresses.into_iter().enumerate().filter_map(|(lane, address)| Some((lane, address?)));
        accessed.try_for_each(|(lane, address)| m.store_as(ty, &m.lane(self.moved, lane).into(), address))
    }
}
