//! Reading and setting the values of the running function.
//!
//! To *observe* a value is to let the program's behaviour depend on it: poison is then undefined.

use std::borrow::Borrow;
use std::rc::Rc;

use smallvec::SmallVec;

use super::datum::lane_count;
use super::encoding::refusal;
use super::{Datum, Machine, MemRef, Pointer, Result, Stop};
use crate::types::Shape;
use crate::{AnyEvaluate, Float, Handle, Int, Outcome, Scalar, Value};

/// Makes `slot` a vector, in the storage it has already unless another value shares that.
pub(super) fn fill_lanes(
    slot: &mut Datum,
    count: usize,
    mut lane: impl FnMut(usize) -> Result<Scalar>,
) -> Result {
    if !matches!(slot, Datum::Vector(lanes) if lanes.len() == count) {
        *slot = Datum::Vector(std::iter::repeat_n(Scalar::Poison, count).collect());
    }
    if let Datum::Vector(lanes) = slot {
        for (number, scalar) in Rc::make_mut(lanes).iter_mut().enumerate() {
            *scalar = lane(number)?;
        }
    }
    Ok(())
}

impl Machine<'_> {
    /// What the value holds.
    #[inline]
    pub fn get(&self, value: Value) -> &Datum {
        &self.values[self.base + value.index()]
    }

    /// Makes the value hold an `Int`, `Float`, `bool`, `Scalar`, [`Pointer`] or [`Datum`].
    #[inline]
    pub fn set(&mut self, value: Value, datum: impl Into<Datum>) {
        self.values[self.base + value.index()] = datum.into();
    }

    /// Gives each target what its source holds, all at once, so that values may change places.
    #[inline]
    pub fn assign<V: Borrow<Value>>(&mut self, targets: impl IntoIterator<Item = V>, sources: &[Value]) {
        let frame = &mut self.values[self.base..];
        self.in_transit.extend(sources.iter().map(|source| frame[source.index()].clone()));
        for (target, datum) in targets.into_iter().zip(self.in_transit.drain(..)) {
            frame[target.borrow().index()] = datum;
        }
    }

    /// A number that may be poison.
    #[inline]
    pub fn scalar(&self, value: Value) -> Scalar {
        self.lane(value, 0)
    }

    /// One lane of a vector, which may be poison. A scalar stands for the same in every lane.
    #[inline]
    pub fn lane(&self, value: Value, lane: usize) -> Scalar {
        self.get(value).lane(lane)
    }

    /// How many lanes the value has: one, unless it is a vector.
    #[inline]
    pub fn lane_count(&self, value: Value) -> usize {
        lane_count(self.ir().ty(value)).unwrap_or(1)
    }

    /// Sets a vector, each lane to what `lane` gives for its number.
    pub fn set_lanes(
        &mut self,
        vector: Value,
        mut lane: impl FnMut(&mut Self, usize) -> Result<Scalar>,
    ) -> Result {
        let ty = self.ir().ty(vector);
        let count = lane_count(ty).ok_or_else(|| refusal(ty))?;
        let mut datum = std::mem::replace(&mut self.values[self.base + vector.index()], Datum::POISON);
        fill_lanes(&mut datum, count, |number| lane(self, number))?;
        self.set(vector, datum);
        Ok(())
    }

    /// Sets a memref, ranked or not.
    pub fn set_memref(&mut self, value: Value, memref: MemRef) {
        match &mut self.values[self.base + value.index()] {
            Datum::MemRef(old) => *Rc::make_mut(old) = memref,
            slot => *slot = memref.into(),
        }
    }

    /// Sets an `index`.
    #[inline]
    pub fn set_index(&mut self, value: Value, index: i64) {
        self.set(value, Int::index(index));
    }

    /// Observes an integer or an index.
    #[inline]
    pub fn int(&self, value: Value) -> Result<Int> {
        self.get(value).int().map_err(|stop| self.explain_operand(value, stop))
    }

    /// Observes an index, or an integer of at most 64 bits, as signed.
    #[inline]
    pub fn index(&self, value: Value) -> Result<i64> {
        Ok(self.int(value)?.signed() as i64)
    }

    /// Observes several indices.
    #[inline]
    pub fn indices(&self, values: &[Value]) -> Result<Shape> {
        let mut indices = Shape::new();
        for &value in values {
            indices.push(self.index(value)?);
        }
        Ok(indices)
    }

    /// Observes a list of numbers in which each `DYNAMIC` stands for the next of `values`.
    #[doc(hidden)]
    pub fn mixed_indices(&self, values: &[Value], numbers: &[i64]) -> Result<Shape> {
        let mut values = self.indices(values)?.into_iter();
        let fill_in = |&number| if number == crate::types::DYNAMIC { values.next() } else { Some(number) };
        Ok(numbers.iter().filter_map(fill_in).collect())
    }

    /// Observes a condition.
    #[inline]
    pub fn bool(&self, value: Value) -> Result<bool> {
        match self.scalar(value) {
            Scalar::Int(int) => Ok(!int.is_zero()),
            _ => Err(self.explain_operand(value, Stop::undefined("poison is used as a condition"))),
        }
    }

    /// Observes a float.
    #[inline]
    pub fn float(&self, value: Value) -> Result<Float> {
        self.get(value).float().map_err(|stop| self.explain_operand(value, stop))
    }

    /// Observes a pointer or a reference to a function.
    #[inline]
    pub fn pointer(&self, value: Value) -> Result<Pointer> {
        self.get(value).pointer().map_err(|stop| self.explain_operand(value, stop))
    }

    /// Observes a memref, ranked or not.
    #[inline]
    pub fn memref(&self, value: Value) -> Result<Rc<MemRef>> {
        self.get(value).memref().cloned().map_err(|stop| self.explain_operand(value, stop))
    }

    #[cold]
    pub(super) fn explain_operand(&self, value: Value, stop: Stop) -> Stop {
        stop.with_note(self.ir().value_location(value), "the value is defined here")
    }

    /// Runs the current operation by its [`Evaluate`](crate::Evaluate), lane by lane. This is for an
    /// operation whose [`Interpret`](super::Interpret) deals only with operands that are not numbers.
    pub fn evaluate(&mut self) -> Result {
        let ir = self.ir();
        let op = AnyEvaluate::of(ir, self.op)
            .ok_or_else(|| Stop::unsupported(format_args!("'{}'", ir.name(self.op))))?;
        self.evaluate_lanes(op)
    }

    pub(super) fn evaluate_lanes(&mut self, op: AnyEvaluate) -> Result {
        for (position, result) in self.ir().results(op.op()).iter().enumerate() {
            let lane = |m: &mut Self, lane| {
                m.evaluate_lane(op, lane).map(|(first, second)| if position == 0 { first } else { second })
            };
            if self.ir().ty(result).as_vector().is_some() {
                self.set_lanes(result, lane)?;
            } else {
                let scalar = lane(self, 0)?;
                self.set(result, scalar);
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn evaluate_lane(&self, op: AnyEvaluate, lane: usize) -> Result<(Scalar, Scalar)> {
        let ir = self.ir();
        let outcome = match *ir.operands(op.op()) {
            [only] => op.evaluate_lane(ir, &[self.lane(only, lane)]),
            [lhs, rhs] => op.evaluate_lane(ir, &[self.lane(lhs, lane), self.lane(rhs, lane)]),
            ref operands => {
                let lanes: SmallVec<[Scalar; 4]> =
                    operands.iter().map(|&value| self.lane(value, lane)).collect();
                op.evaluate_lane(ir, &lanes)
            }
        };
        match outcome {
            Outcome::Results(first, second) => Ok((first, second)),
            Outcome::Undefined(why) => Err(Stop::undefined(why)),
            Outcome::Unsupported(what) => Err(Stop::unsupported(what.0)),
        }
    }
}
