//! The elements that stay in registers while a block's loops run.

use itertools::Itertools;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_ir::{Builder, Value};

use super::block::Block;
use super::lanes;
use super::memory::{Accessor, Overlap, Place};
use crate::kernel::{Family, Pattern};
use crate::linear::{Linear, Var};
use crate::model::{Action, Reduction, Statement, Step};

/// Elements that stay in a register while loops run.
#[derive(Clone)]
pub(super) struct Held {
    pub place: Place,
    pub masks: Vec<Linear>,
    pub value: Value,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Read,
    Written,
    /// Written only under a guard, and so stored only where it has changed.
    Changed,
    /// The register is not the element, but has in each lane a part of what is to be combined into it.
    Partial(Reduction),
}

impl Held {
    pub fn fetch(
        b: &mut Builder<'_>,
        accessor: Accessor<'_>,
        place: Place,
        masks: Vec<Linear>,
        role: Role,
    ) -> Self {
        let value = if let Role::Partial(how) = role {
            lanes::identity(b, how, lanes::vector_of(accessor.element(b, &place), accessor.shape.lanes()))
        } else {
            let on = accessor.mask(b, &masks);
            accessor.load(b, &place, on, (0, 0))
        };
        Self { place, masks, value, role }
    }

    /// For elements that are stored before they are loaded, and so may be uninitialised.
    pub fn blank(b: &mut Builder<'_>, accessor: Accessor<'_>, place: Place, masks: Vec<Linear>) -> Self {
        let zero = lanes::zero(b, accessor.element(b, &place));
        Self { place, masks, value: lanes::spread(b, zero, accessor.lanes()), role: Role::Written }
    }

    pub fn put_back(&self, b: &mut Builder<'_>, accessor: Accessor<'_>) {
        let (mut on, mut value) = (accessor.mask(b, &self.masks), self.value);
        match self.role {
            Role::Read => return,
            Role::Written => {}
            Role::Changed => {
                let [old, new] = [accessor.load(b, &self.place, on, (0, 0)), value].map(|it| {
                    match b.ty(it).scalar().float_kind() {
                        Some(_) => {
                            let bits = b
                                .context()
                                .int_type(b.ty(it).scalar().bit_width().expect("a float has a width"));
                            arith::Bitcast::emit(b, it, b.ty(it).with_scalar(bits))
                        }
                        None => it,
                    }
                });
                let differs = arith::CmpI::emit(b, CmpIPredicate::Ne, old, new);
                on = lanes::both(b, on, Some(differs));
            }
            Role::Partial(how) => {
                let (total, old) = (lanes::reduce(b, how, value), accessor.load_lane(b, &self.place, 0));
                value = lanes::combine(b, how, old, total);
            }
        }
        accessor.store(b, &self.place, value, on);
    }
}

impl Block<'_> {
    /// Loads the elements that stay the same while the `inner` loops run, where nothing else touches them.
    pub fn held(&self, b: &mut Builder<'_>, accessor: Accessor<'_>, inner: &[usize]) -> Vec<Held> {
        let sites = || {
            self.statements
                .iter()
                .flat_map(|it| it.accesses().map(move |(_, step, access)| (it, step, access)))
        };
        let (mut held, mut seen) = (Vec::new(), Vec::new());
        for family in sites().map(|(.., access)| Family::of(access)) {
            let own = sites().filter(|(.., access)| Family::of(access) == family).collect_vec();
            let is_written = own.iter().any(|(_, step, _)| step.writes());
            let is_disturbed = sites().any(|(_, step, access)| {
                let other = Family::of(access);
                other.array == family.array
                    && other != family
                    && (is_written || step.writes())
                    && !self.apart.contains(&[family.clone(), other])
            });
            // An element that is accessed only under a guard need not exist, unless the guard itself reads it.
            let is_temporary = accessor.scope.arrays[&family.array].first.is_some();
            let exists = own.iter().all(|&(statement, step, access)| {
                let is_plain_load = |it: &Step| {
                    it.guard.is_none() && matches!(&it.action, Action::Load(loaded) if loaded == access)
                };
                is_temporary || step.guard.is_none_or(|guard| depends_on(statement, guard, &is_plain_load))
            });
            let moves = !family.is_linear() || inner.iter().any(|&dim| family.has(Var::Point(dim)));
            if seen.contains(&family) || moves || is_disturbed || !exists {
                continue;
            }
            seen.push(family.clone());

            let is_uniform =
                self.shape.lane_var().is_none_or(|lane| family.pattern(lane) == Pattern::Uniform);
            let mut reductions = own
                .iter()
                .map(|(_, step, _)| if let Action::Update(_, how) = step.action { Some(how) } else { None });
            let role = match reductions.all_equal_value() {
                _ if !is_written => Role::Read,
                Ok(Some(how))
                    if is_uniform
                        && self.shape.lane.is_some()
                        && own.iter().all(|it| is_temporary || it.1.guard.is_none()) =>
                {
                    Role::Partial(how)
                }
                _ if is_uniform && self.shape.lane.is_some() => continue,
                _ if !is_temporary
                    && own.iter().any(|(_, step, _)| step.writes() && step.guard.is_some()) =>
                {
                    Role::Changed
                }
                _ => Role::Written,
            };
            let (mut places, mut overwritten) = (Vec::<(Place, Vec<Linear>)>::new(), Vec::new());
            for (offset, (_, step, access)) in self.offsets().iter().cartesian_product(&own) {
                let masks = if is_uniform || accessor.is_padded(family.array) {
                    Vec::new()
                } else {
                    self.masks_at(offset)
                };
                let place = (Place::at(access, offset, &[]), masks);
                if !places.contains(&place) {
                    places.push(place);
                    overwritten.push(
                        role == Role::Written
                            && step.guard.is_none()
                            && matches!(step.action, Action::Store(_)),
                    );
                }
            }
            if !is_written
                || places
                    .iter()
                    .tuple_combinations()
                    .all(|((one, _), (other, _))| accessor.overlap(one, other) == Overlap::None)
            {
                for ((place, masks), is_overwritten) in places.into_iter().zip(overwritten) {
                    held.push(match is_overwritten {
                        true => Held::blank(b, accessor, place, masks),
                        false => Held::fetch(b, accessor, place, masks, role),
                    });
                }
            }
        }
        held
    }
}

fn depends_on(statement: &Statement, step: usize, test: &impl Fn(&Step) -> bool) -> bool {
    let mut found: Vec<bool> = Vec::new();
    statement.body[..=step]
        .iter()
        .for_each(|own| found.push(test(own) || own.inputs().any(|input| found[input])));
    found[step]
}
