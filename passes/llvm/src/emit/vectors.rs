//! Taking vectors apart and putting them together.

use inkwell::types::VectorType;

use super::{Emitter, Ty, Val, built, lanes, poison, vector_of};

impl<'c> Emitter<'c> {
    pub fn extract(&self, vector: Val<'c>, index: Val<'c>) -> Val<'c> {
        built(self.builder.build_extract_element(vector.into_vector_value(), index.into_int_value(), ""))
    }

    pub fn insert(&self, vector: Val<'c>, lane: Val<'c>, index: Val<'c>) -> Val<'c> {
        built(self.builder.build_insert_element(vector.into_vector_value(), lane, index.into_int_value(), ""))
            .into()
    }

    /// Picks lanes from two vectors of one type, laid end to end. `None` is a poison lane.
    pub fn shuffle(
        &self,
        first: Val<'c>,
        second: Val<'c>,
        picks: impl Iterator<Item = Option<u32>>,
    ) -> Val<'c> {
        let picks: Vec<_> =
            picks.map(|pick| pick.map_or(poison(self.int_type(32)), |pick| self.i32(pick))).collect();
        let (first, second) = (first.into_vector_value(), second.into_vector_value());
        built(self.builder.build_shuffle_vector(first, second, VectorType::const_vector(&picks), "")).into()
    }

    /// `lane` in every lane of `ty`.
    pub fn splat(&self, lane: Val<'c>, ty: Ty<'c>) -> Val<'c> {
        let Some(count) = lanes(ty) else { return lane };
        self.shuffle(self.insert(poison(ty), lane, self.i32(0)), poison(ty), (0..count).map(|_| Some(0)))
    }

    /// The lanes of a vector, or the number itself.
    pub fn split(&self, value: Val<'c>) -> Vec<Val<'c>> {
        let Some(count) = lanes(value.get_type()) else { return vec![value] };
        (0..count).map(|index| self.extract(value, self.i32(index))).collect()
    }

    /// The vector of these lanes, of which there is at least one.
    pub fn join(&self, lanes: &[Val<'c>]) -> Val<'c> {
        let empty = poison(vector_of(lanes[0].get_type(), lanes.len() as u32));
        (0..).zip(lanes).fold(empty, |vector, (index, &lane)| self.insert(vector, lane, self.i32(index)))
    }

    /// Computes on numbers, or on each lane of vectors of one shape in turn.
    pub fn lane_by_lane(&self, operands: &[Val<'c>], compute: impl Fn(&[Val<'c>]) -> Val<'c>) -> Val<'c> {
        let Some(count) = lanes(operands[0].get_type()) else { return compute(operands) };
        let lane = |index| {
            operands.iter().map(|&operand| self.extract(operand, self.i32(index))).collect::<Vec<_>>()
        };
        self.join(&(0..count).map(|index| compute(&lane(index))).collect::<Vec<_>>())
    }
}
