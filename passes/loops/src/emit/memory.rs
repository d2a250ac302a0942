//! Loads and stores of the elements that the lanes of an access touch.

use itertools::Itertools;
use terrace_dialects::{arith, memref, scf, vector};
use terrace_ir::{Builder, Type, Value};

use super::block::moved;
use super::lanes;
use super::scope::Scope;
use crate::kernel::{Family, Pattern, Shape};
use crate::linear::Linear;
use crate::model::{Access, Subscript};

const LINE_BITS: usize = 512;

/// An access at one point of a block.
#[derive(Clone, PartialEq)]
pub(super) struct Place {
    pub family: Family,
    /// Those of the first lane.
    pub constants: Vec<i64>,
    /// The subscripts that the family lacks, in order.
    computed: Vec<Value>,
    /// Whether the last is that of the first lane, which the other lanes follow.
    is_run: bool,
}

/// How the elements of one place lie among those of another of the same array.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Overlap {
    None,
    /// Each lane is the other's lane so many further on, if there is one.
    Shifted(i64),
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Accessor<'a> {
    pub scope: &'a Scope,
    pub shape: &'a Shape,
}

impl Place {
    /// `values` are those of the statement's steps.
    pub fn at(access: &Access, offset: &[i64], values: &[Value]) -> Self {
        let constant =
            |subscript: &Subscript| subscript.linear().map_or(0, |linear| moved(linear, offset).constant);
        let computed = access.computed().map(|step| values[step]).collect();
        Self {
            family: Family::of(access),
            constants: access.subscripts.iter().map(constant).collect(),
            computed,
            is_run: false,
        }
    }

    /// The same, given that its last subscript is a vector of consecutive numbers.
    pub fn into_run(mut self, b: &mut Builder<'_>) -> Self {
        self.computed.last_mut().into_iter().for_each(|last| *last = lanes::lane(b, *last, 0));
        Self { is_run: true, ..self }
    }

    /// The place so many elements further along its row.
    pub fn further(&self, by: i64) -> Self {
        let mut place = self.clone();
        place.constants.last_mut().into_iter().for_each(|last| *last += by);
        place
    }
}

impl Accessor<'_> {
    pub fn lanes(&self) -> Option<i64> {
        self.shape.lane.map(|_| self.shape.lanes())
    }

    fn strides(&self, place: &Place) -> Vec<i64> {
        self.shape.lane_var().map_or(vec![0; place.constants.len()], |lane| place.family.strides(lane))
    }

    pub fn pattern(&self, b: &Builder<'_>, place: &Place) -> Pattern {
        match self.shape.lane_var() {
            _ if place.is_run => Pattern::Contiguous,
            _ if place.computed.iter().any(|&subscript| lanes::count(b, subscript).is_some()) => {
                Pattern::Scattered
            }
            Some(lane) => place.family.pattern(lane),
            None => Pattern::Uniform,
        }
    }

    /// Whether it is a buffer that is only read here, and has room for the lanes that are off.
    pub fn is_padded(&self, array: usize) -> bool {
        self.shape.packed.contains(&array)
    }

    pub fn element(&self, b: &Builder<'_>, place: &Place) -> Type {
        b.ty(self.scope.arrays[&place.family.array].memref).element().expect("it is a memref")
    }

    pub fn overlap(&self, place: &Place, other: &Place) -> Overlap {
        if place.family != other.family || place.computed != other.computed || place.is_run != other.is_run {
            return Overlap::Unknown;
        }
        let (strides, gaps) =
            (self.strides(place), place.constants.iter().zip(&other.constants).map(|(a, b)| a - b));
        let shift = gaps
            .clone()
            .zip(&strides)
            .find(|&(_, &stride)| stride != 0)
            .map_or(0, |(gap, stride)| gap / stride);
        match shift.abs() < self.shape.lanes()
            && gaps.zip(&strides).all(|(gap, stride)| gap == shift * stride)
        {
            true if shift == 0 || place.computed.is_empty() => Overlap::Shifted(shift),
            false if place.computed.is_empty() => Overlap::None,
            _ => Overlap::Unknown,
        }
    }

    /// The memref and the indices of one lane.
    fn address(&self, b: &mut Builder<'_>, place: &Place, lane: i64) -> (Value, Vec<Value>) {
        let (memory, mut computed) = (&self.scope.arrays[&place.family.array], place.computed.iter());
        let each = place.family.subscripts.iter().zip(self.strides(place)).enumerate().map(
            |(dim, (subscript, stride))| {
                let Some(subscript) = subscript else {
                    return lanes::lane(b, *computed.next().expect("it has one"), lane);
                };
                let first = memory.first.as_ref().map_or(Linear::default(), |first| first[dim].clone());
                self.scope.value(b, &(subscript.clone() + (place.constants[dim] + stride * lane) - first))
            },
        );
        (memory.memref, each.collect())
    }

    /// Which lanes meet all the constraints.
    pub fn mask(&self, b: &mut Builder<'_>, rows: &[Linear]) -> Option<Value> {
        let lane = self.shape.lane_var().filter(|_| !rows.is_empty())?;
        let ty = lanes::vector_of(b.context().bool_type(), self.shape.lanes());
        let before = |b: &mut Builder<'_>, bound: Value| {
            let count = arith::SubI::emit(b, bound, self.scope.get(lane));
            vector::CreateMask::emit(b, &[count], ty)
        };
        let below_end = self.scope.end(b, rows, lane).map(|end| before(b, end));
        let from_start = self.scope.start(b, rows, lane).map(|start| {
            let (early, all) = (before(b, start), arith::int(b, -1, ty));
            arith::XOrI::emit(b, early, all)
        });
        lanes::both(b, below_end, from_start)
    }

    /// Asks for each line of the cache that a place has a part in.
    pub fn prefetch(&self, b: &mut Builder<'_>, place: &Place) {
        let in_line = LINE_BITS / self.element(b, place).bit_width().unwrap_or(64).max(8) as usize;
        let in_line = if self.pattern(b, place) == Pattern::Contiguous { in_line } else { 1 };
        for lane in (0..self.shape.lanes()).step_by(in_line).chain([self.shape.lanes() - 1]).dedup() {
            let (memref, indices) = self.address(b, place, lane);
            memref::Prefetch::build(b, memref, &indices, false, 3, true);
        }
    }

    pub fn load_lane(&self, b: &mut Builder<'_>, place: &Place, lane: i64) -> Value {
        if self.scope.arrays[&place.family.array].is_speculated {
            // Only as a lane of a vector may an uninitialised element be loaded.
            let row = self.load_row(b, place, lane, 1);
            return lanes::lane(b, row, 0);
        }
        let (memref, indices) = self.address(b, place, lane);
        memref::Load::emit(b, memref, &indices)
    }

    /// So many consecutive elements, from that of a lane on.
    pub fn load_row(&self, b: &mut Builder<'_>, place: &Place, lane: i64, length: i64) -> Value {
        let ((memref, indices), ty) =
            (self.address(b, place, lane), lanes::vector_of(self.element(b, place), length));
        vector::Load::emit(b, memref, &indices, ty)
    }

    pub fn store_row(&self, b: &mut Builder<'_>, place: &Place, lane: i64, row: Value) {
        let (memref, indices) = self.address(b, place, lane);
        vector::Store::build(b, row, memref, &indices);
    }

    /// Loads the lanes that are `on`; a mask needs a place that is uniform or contiguous. The elements from
    /// `around.0` before each lane's to `around.1` after it are known to exist too.
    pub fn load(&self, b: &mut Builder<'_>, place: &Place, on: Option<Value>, around: (i64, i64)) -> Value {
        let (count, element) = (self.shape.lanes(), self.element(b, place));
        match (self.pattern(b, place), on) {
            (Pattern::Uniform, None) => self.load_lane(b, place, 0),
            (Pattern::Uniform, Some(on)) => {
                let any = lanes::any(b, on);
                let choice = scf::If::with_branches(
                    b,
                    any,
                    &[element],
                    |b| vec![self.load_lane(b, place, 0)],
                    |b| vec![lanes::zero(b, element)],
                );
                b.result(choice.into(), 0)
            }
            (_, Some(on)) => {
                let (on, (memref, indices)) = (lanes::spread(b, on, Some(count)), self.address(b, place, 0));
                let otherwise = lanes::zero(b, lanes::vector_of(element, count));
                vector::MaskedLoad::emit(b, memref, &indices, on, otherwise)
            }
            (Pattern::Contiguous, None) => self.load_row(b, place, 0, count),
            (Pattern::Spaced(-1), None) => {
                let row = self.load_row(b, place, count - 1, count);
                lanes::shuffle(b, row, row, (0..count).rev())
            }
            (Pattern::Spaced(stride), None) => {
                // Neighbours share their loads. None may go past the last element known, so the last starts early.
                let skipped = (around.0 % stride).max((stride - 1 - around.1).min(around.0));
                let early = (stride - 1 - skipped - around.1).max(0);
                let start =
                    |piece: i64| piece * count - skipped - if piece == stride - 1 { early } else { 0 };
                let pieces = (0..stride)
                    .map(|piece| self.load_row(b, &place.further(start(piece)), 0, count))
                    .collect_vec();
                let row = lanes::join(b, &pieces);
                let places = (0..count).map(|lane| skipped + lane * stride);
                lanes::shuffle(
                    b,
                    row,
                    row,
                    places.map(|at| if at < (stride - 1) * count { at } else { at + early }),
                )
            }
            (Pattern::Scattered, None) => {
                let elements = (0..count).map(|lane| self.load_lane(b, place, lane)).collect_vec();
                vector::FromElements::emit(b, &elements, lanes::vector_of(element, count))
            }
        }
    }

    pub fn store(&self, b: &mut Builder<'_>, place: &Place, value: Value, on: Option<Value>) {
        let store_lane = |b: &mut Builder<'_>, lane| {
            let (element, (memref, indices)) = (lanes::lane(b, value, lane), self.address(b, place, lane));
            memref::Store::build(b, element, memref, &indices);
        };
        match (self.pattern(b, place), on) {
            (Pattern::Uniform, None) => store_lane(b, 0),
            (Pattern::Uniform, Some(on)) => {
                let any = lanes::any(b, on);
                scf::If::with_then(b, any, |b| store_lane(b, 0));
            }
            (_, Some(on)) => {
                let [value, on] = [value, on].map(|it| lanes::spread(b, it, self.lanes()));
                let (memref, indices) = self.address(b, place, 0);
                vector::MaskedStore::build(b, memref, &indices, on, value);
            }
            (Pattern::Contiguous, None) => {
                let row = lanes::spread(b, value, self.lanes());
                self.store_row(b, place, 0, row);
            }
            (Pattern::Spaced(-1), None) => {
                let row = lanes::spread(b, value, self.lanes());
                let reversed = lanes::shuffle(b, row, row, (0..self.shape.lanes()).rev());
                self.store_row(b, place, self.shape.lanes() - 1, reversed);
            }
            (_, None) => (0..self.shape.lanes()).for_each(|lane| store_lane(b, lane)),
        }
    }
}
