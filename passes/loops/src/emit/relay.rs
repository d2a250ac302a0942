//! The elements that one trip of a kernel's own loop stores and the next loads.

use itertools::Itertools;
use terrace_ir::{Builder, Value};

use super::block::Block;
use super::memory::{Accessor, Overlap, Place};
use crate::kernel::{Family, Pattern};
use crate::linear::Var;
use crate::model::{Action, Statement};

pub(super) struct Relay {
    pub read: Place,
    /// Where `read` will be on the next trip.
    pub written: Place,
    /// What is at `read` when a trip starts.
    pub value: Value,
}

impl Relay {
    /// Loads them for the first trip.
    pub fn find(b: &mut Builder<'_>, block: &Block<'_>, accessor: Accessor<'_>) -> Vec<Self> {
        let (shape, time) = (block.shape, block.shape.inner[0]);
        if !block.masks.is_empty() || shape.lane == Some(time) {
            return Vec::new();
        }
        let sites = block.statements.iter().flat_map(Statement::accesses).collect_vec();
        let (mut loads, mut stores) = (Vec::new(), Vec::new());
        for (offset, &(_, step, access)) in block.offsets().iter().cartesian_product(&sites) {
            let family = Family::of(access);
            let is_disturbed = sites.iter().any(|&(_, step, other)| {
                let is_apart = || block.apart.contains(&[family.clone(), Family::of(other)]);
                step.writes() && other.array == family.array && Family::of(other) != family && !is_apart()
            });
            let pattern = shape.lane_var().map(|lane| family.pattern(lane));
            let is_simple = family.is_linear() && pattern.is_none_or(|it| it == Pattern::Contiguous);
            if is_simple && family.has(Var::Point(time)) && !is_disturbed {
                let place = Place::at(access, offset, &[]);
                if step.writes() {
                    stores.push((place, step.guard.is_none()));
                } else if step.guard.is_none()
                    && matches!(step.action, Action::Load(_))
                    && !loads.contains(&place)
                {
                    loads.push(place);
                }
            }
        }
        let relay = |read: Place| {
            let mut written = read.clone();
            let strides = read.family.strides(Var::Point(time));
            written
                .constants
                .iter_mut()
                .zip(strides)
                .for_each(|(it, stride)| *it += stride * shape.extents[time]);
            // What the trip itself stores first may be uninitialised before it.
            let is_kept = |(place, _): &(Place, bool)| {
                place.family != read.family || accessor.overlap(&read, place) == Overlap::None
            };
            let is_relayed = stores.contains(&(written.clone(), true)) && stores.iter().all(is_kept);
            is_relayed.then(|| Self { value: accessor.load(b, &read, None, (0, 0)), read, written })
        };
        loads.into_iter().filter_map(relay).collect()
    }
}
